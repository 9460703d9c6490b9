"""The dispatch problem as NumPy arrays, for a method of your own.

The command carries a copy of this file for the processes that call such methods, so it imports only NumPy.
"""

from __future__ import annotations

import operator
from collections.abc import Callable, Iterable, Mapping, Sequence
from typing import Any

import numpy as np
from numpy.typing import ArrayLike, NDArray

Numbers = NDArray[np.float64]
Integers = NDArray[np.int64]

KINDS = ("unit", "curtailment", "shortage", "dc_terminal")
_INTEGERS = ("row", "bus", "island", "kink_unit", "injection_bus", "line_rows", "outages")


def _take(owner: object, arrays: Mapping[str, Numbers]) -> None:
    for name, array in arrays.items():
        setattr(owner, name, array.astype(np.int64) if name in _INTEGERS else array)


def _row(row: int) -> int:
    if isinstance(row, bool | np.bool_) or not 1 <= operator.index(row) < 2**32:
        raise ValueError(f"{row} is no row of a branch; rows count from 1, as those in `model.line_rows` do")
    return operator.index(row)


class Lines:
    """Some branches. Their flows are `ptdf @ output + fixed_flow_mw + error_flow_mw @ error`, in MW."""

    row: Integers
    """In the grid's branch table, counting from 1."""
    island: Integers
    """The row of `Model.error_mw` that gives the total error there."""
    rating_mw: Numbers
    """The limit in either direction. After an outage, it is the emergency rating."""
    ptdf: Numbers
    """Lines × units: the flow that 1 MW of output causes, with the reference bus taking it up."""
    fixed_flow_mw: Numbers
    """The flow that the loads, the farms' forecasts and the phase shifters cause."""
    error_flow_mw: Numbers
    """Lines × regions: the flow that a relative error of 1 causes, before any unit answers it."""

    def __init__(self, arrays: Mapping[str, Numbers]) -> None:
        _take(self, arrays)

    def __len__(self) -> int:
        return len(self.row)

    def __repr__(self) -> str:
        return f"<scedlab.Lines: {len(self)} branches>"


class Model:
    """A unit with the set-point `g` and the participation factor `η` produces `g − Ωη` at a total error of Ω MW.

    The units are those of `Solution.units`, in that order. If the case has curtailment, shortage or DC lines, the units
    that stand for those follow. An array has one entry for each unit, unless it says otherwise.
    """

    regions: list[str]
    """The names of the columns of the errors."""
    kind: NDArray[np.str_]
    """`unit`, `curtailment`, `shortage` or `dc_terminal`."""
    row: Integers
    """In the grid's table of units or of DC lines, counting from 1. It is 0 for curtailment and shortage."""
    bus: Integers
    island: Integers
    """The row of `error_mw` that gives the unit's total error."""
    min_mw: Numbers
    max_mw: Numbers
    """Both are finite. Where the grid has no limit, they are far beyond any sensible dispatch."""
    ramp_mw: Numbers
    """The limit of `|Ωη|`. It is infinite where there is none."""
    min_participation: Numbers
    max_participation: Numbers
    """The range of `η`. It may be infinite."""
    constant_cost: Numbers
    linear_cost: Numbers
    quadratic_cost: Numbers
    """A set-point costs `constant_cost + linear_cost × g + quadratic_cost × g²` in $/h, and what its kinks add."""
    kink_unit: Integers
    kink_mw: Numbers
    kink_cost: Numbers
    """Each kink of a piecewise cost adds `kink_cost × max(0, g[kink_unit] − kink_mw)`."""
    reserve_price: Numbers
    """In $/MW per hour, for the upward and for the downward reserve. It is 0 where reserves are free."""
    overload_price: float | None
    """In $/MWh, if lines are soft."""
    balance: Numbers
    """A row for each island, then for each DC line: the weights of the set-points and of the factors."""
    demand_mw: Numbers
    participation_sum: Numbers
    """`balance @ g == demand_mw` and `balance @ η == participation_sum`."""
    error_mw: Numbers
    """Islands × regions: the total errors Ω are `error_mw @ error`."""
    injection_bus: Integers
    injection_mw: Numbers
    """Those buses × regions: the power that a relative error of 1 feeds in."""
    farm_error_mw: Numbers
    """Units × regions: for curtailment, what a relative error of 1 adds to the output of the farm."""
    line_rows: Integers
    """The branches that have a rating."""
    outages: Integers
    """The branches whose loss a dispatch must survive."""

    def __init__(
        self,
        regions: Sequence[str],
        arrays: Mapping[str, Numbers],
        fetch_lines: Callable[[list[int] | None, int | None], Mapping[str, Numbers]],
    ) -> None:
        _take(self, arrays)
        self.regions, self._fetch_lines = list(regions), fetch_lines
        self.kind = np.array(KINDS)[arrays["kind"].astype(np.int64)]
        self.overload_price = next(map(float, arrays["overload_price"]), None)

    def lines(self, rows: Iterable[int] | int | None = None, outage: int | None = None) -> Lines:
        """The branches in `rows`, or all that have a rating. With an `outage`, they are as after the loss of that one.

        Each call computes its PTDFs, so on a large grid ask only for the rows that matter.
        """
        wanted = None if rows is None else [_row(row) for row in (rows if isinstance(rows, Iterable) else [rows])]
        return Lines(self._fetch_lines(wanted, None if outage is None else _row(outage)))

    def _in_order(self, errors: Any) -> Numbers:  # noqa: ANN401
        """A DataFrame goes by the names of its columns."""
        return np.asarray(errors[self.regions] if hasattr(errors, "columns") else errors, dtype=np.float64)

    def total_errors(self, errors: ArrayLike) -> Numbers:
        """Scenarios × islands: Ω in MW. `[:, model.island]` makes that one column for each unit."""
        return self._in_order(errors) @ self.error_mw.T

    def min_output(self, errors: ArrayLike) -> Numbers:
        """Scenarios × units: the least `g − Ωη`. It is `min_mw`, but that of curtailment follows its farm."""
        moved = self.min_mw - self._in_order(errors) @ self.farm_error_mw.T
        return np.where(self.kind == "curtailment", np.minimum(moved, 0.0), moved)

    def __repr__(self) -> str:
        return f"<scedlab.Model: {len(self.row)} units, {len(self.line_rows)} rated lines, {len(self.regions)} regions>"
