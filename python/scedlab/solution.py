"""What solving and checking give. Power is in MW, cost in $/h and prices in $/MWh. Rows count from 1."""

from __future__ import annotations

import html
import json
from functools import cached_property
from pathlib import Path
from typing import TYPE_CHECKING, Any

import pandas as pd

from . import _arguments, _frames, _native
from ._arguments import PathLike
from ._telling import Progress
from .case import Case
from .errors import InputError, NoDispatch

_RANGES = ("solution_risk", "compression_risk", "violation_interval", "escape_interval")
_TABLES = ("units", "lines", "prices", "curtailment", "shedding", "dc_lines", "overloads")
_LINE_LIMIT = ["row", "from_bus", "to_bus", "outage", "rating_mw", "scenarios", "shadow_price", "lacking_mw"]
_ROUND = ["scenarios", "beta", "status", "cost", "complexity", "certified_risk", "seconds"]


def _take(owner: object, fields: dict[str, Any]) -> None:
    """Each key of the command's JSON becomes an attribute, unless the class has a table of that name."""
    attributes = vars(owner)
    attributes.update(fields)
    for key in fields.keys() & vars(type(owner)).keys():
        del attributes[key]
    attributes.update({key: tuple(fields[key]) for key in _RANGES if fields.get(key)})


def _as_html(text: str) -> str:
    return f'<pre style="white-space: pre-wrap">{html.escape(text)}</pre>'


class _PickledOutcome:
    """All that a solution may still ask of the library, in a form that can travel to another process."""

    def __init__(self, outcome: _native.Outcome | _PickledOutcome) -> None:
        self._tables = {name: outcome.table(name) for name in _TABLES}
        self._json, self._sample, self._summary = outcome.json(), outcome.sample(), outcome.summary()

    def json(self) -> str:
        return self._json

    def table(self, name: str) -> _native._Table | None:
        return self._tables[name]

    def sample(self) -> _native._Table | None:
        return self._sample

    def summary(self) -> str:
        return self._summary


class Validation:
    """How a dispatch fared on errors that it was not made from. Each rate is a share of the `samples`."""

    samples: int
    violation_rate: float
    violation_interval: tuple[float, float]
    """The exact 95 % interval of that rate."""
    line_violation_rate: float
    unit_violation_rate: float
    ramp_violation_rate: float
    reserve_violation_rate: float | None
    most_violated_lines: pd.DataFrame
    escape_rate: float | None
    """Of the errors outside the hull or the box."""
    escape_interval: tuple[float, float] | None
    outside_bounds: bool | None
    contradicts_certificate: bool | None
    seconds: float
    seconds_drawing: float

    def __init__(self, fields: dict[str, Any]) -> None:
        _take(self, fields)
        self.most_violated_lines = pd.DataFrame(fields["most_violated_lines"], columns=["row", "outage", "rate"])

    def __repr__(self) -> str:
        low, high = self.violation_interval
        return f"<scedlab.Validation: {self.violation_rate:.3%} of {self.samples} violate ({low:.3%} to {high:.3%})>"


class Measurement:
    """What `check` finds. The costs are those of generation."""

    cost: float
    expected_cost: float
    curtailed_mw: float
    shed_mw: float
    validation: Validation
    notes: list[str]

    def __init__(self, fields: dict[str, Any], summary: str) -> None:
        _take(self, fields)
        self.validation, self._summary = Validation(fields["validation"]), summary

    def __repr__(self) -> str:
        return self._summary

    def _repr_html_(self) -> str:
        return _as_html(self._summary)


class Solution:
    """A dispatch with its certificate. It has each key of `scedlab solve --json`; what does not apply is `None`."""

    case: Case
    status: str
    """`optimal`, `infeasible` or `failed`."""
    reason: str | None
    """Why there is no dispatch."""
    method: str
    function: str | None
    scenarios: int
    beta: float
    cost: float | None
    deterministic_cost: float | None
    uncertainty_cost: float | None
    expected_cost: float | None
    objective: float | None
    deterministic_objective: float | None
    reserve_cost: float | None
    penalty_cost: float | None
    overload_cost: float | None
    curtailed_mw: float | None
    shed_mw: float | None
    solution_risk: tuple[float, float] | None
    """With confidence 1 − β, the chance that a new error breaks a limit lies within these bounds."""
    compression_risk: tuple[float, float] | None
    """Likewise for the chance that it falls outside the hull or the box."""
    certified_risk: float | None
    """The upper bound on the chance that a new error breaks a limit, whichever kind of risk gives it."""
    certificate_in_doubt: bool
    """Whether one of the `warnings` says that the certificate may not hold."""
    solution_complexity: int | None
    compression_complexity: int | None
    support: list[int] | None
    """The scenarios that decide the dispatch. They count from 1, so they are `sample.loc[support]`."""
    cost_support: list[int] | None
    overloading_scenarios: list[int] | None
    discarded: list[int] | None
    kept_scenarios: int | None
    violated_scenarios: int | None
    degenerate: bool | None
    complexity_is_bound: bool | None
    repeated_scenarios: bool | None
    distinct_scenarios: int | None
    serial_correlation: float | None
    outages: dict[str, Any] | None
    validation: Validation | None
    seconds: dict[str, float]
    warnings: list[dict[str, str]]
    notes: list[str]

    def __init__(self, case: Case, outcome: _native.Outcome) -> None:
        self._outcome: _native.Outcome | _PickledOutcome = outcome
        self.case = case
        vars(self).update(outcome.gist())

    @cached_property
    def _fields(self) -> dict[str, Any]:
        """Reading the JSON takes a tenth as long as a small solve, so it waits until some key is asked for."""
        fields: dict[str, Any] = json.loads(self._outcome.json())
        _take(self, fields)
        self.validation = fields["validation"] and Validation(fields["validation"])
        return fields

    if not TYPE_CHECKING:

        def __getattr__(self, name: str) -> object:
            if name in Solution.__annotations__ and name in self._fields:
                return vars(self)[name]
            raise AttributeError(f"a solution has no attribute {name!r}", name=name, obj=self)

    def __dir__(self) -> list[str]:
        return sorted({*super().__dir__(), *Solution.__annotations__})

    def __getstate__(self) -> dict[str, Any]:
        return vars(self) | {"_outcome": _PickledOutcome(self._outcome)}

    def _table(self, name: str) -> pd.DataFrame | None:
        if self.status != "optimal":
            raise NoDispatch(f"there is no dispatch, since the solve is {self.status}: {self.reason}")
        table, network = self._outcome.table(name), self.case._network
        if table is None:
            return None
        return network.named(name, _frames.frame(table)) if network else _frames.frame(table)

    def _usual_table(self, name: str) -> pd.DataFrame:
        table = self._table(name)
        assert table is not None
        return table

    @cached_property
    def units(self) -> pd.DataFrame:
        """`row`, `bus`, `dispatch_mw` and `participation`, and the reserves if they have a price."""
        return self._usual_table("units")

    @cached_property
    def lines(self) -> pd.DataFrame:
        """Each branch in service, with its `flow_mw` at the forecast, its `rating_mw` and its `shadow_price`."""
        return self._usual_table("lines")

    @cached_property
    def prices(self) -> pd.DataFrame:
        """Each bus's `price`, and its parts for `energy` and for `congestion`."""
        return self._usual_table("prices")

    @cached_property
    def curtailment(self) -> pd.DataFrame | None:
        return self._table("curtailment")

    @cached_property
    def shedding(self) -> pd.DataFrame | None:
        return self._table("shedding")

    @cached_property
    def dc_lines(self) -> pd.DataFrame | None:
        return self._table("dc_lines")

    @cached_property
    def overloads(self) -> pd.DataFrame | None:
        return self._table("overloads")

    @cached_property
    def binding_lines(self) -> pd.DataFrame:
        """The limits that bind, each in the whole grid or after an outage. The dearest is first."""
        return self._line_limits("binding_lines").drop(columns="lacking_mw")

    @cached_property
    def overloaded_lines(self) -> pd.DataFrame:
        """The limits that make the case infeasible, or the soft ones that are passed. The worst is first."""
        return self._line_limits("overloaded_lines").drop(columns="shadow_price")

    def _line_limits(self, key: str) -> pd.DataFrame:
        limits = pd.DataFrame(self._fields[key] or [], columns=_LINE_LIMIT).astype({"outage": "Int64"})
        return self.case._network.named("lines", limits) if self.case._network else limits

    @cached_property
    def rounds(self) -> pd.DataFrame:
        """Of a tuning."""
        return pd.DataFrame(self._fields.get("rounds", []), columns=_ROUND)

    @cached_property
    def sample(self) -> pd.DataFrame:
        """The errors that it was solved on, as shares. Its index counts from 1, as `support` does."""
        sample = _frames.frame(self._outcome.sample() or [])
        return sample.set_axis(pd.RangeIndex(1, len(sample) + 1, name="scenario"))

    def report(self, path: PathLike) -> None:
        """Writes the HTML page of `scedlab solve --report`."""
        file = Path(_arguments.path(path, "path"))
        if file.suffix.lower() not in (".html", ".htm"):
            raise InputError(f"{file}: end the name in .html")
        if isinstance(self._outcome, _PickledOutcome):
            raise InputError("a copy of a solution cannot draw its page; call `report` on the original")
        changes = _arguments.assignments(self.case._keys) if isinstance(self.case._source, str) else []
        page = self._outcome.page(changes, Progress(False))
        file.parent.mkdir(parents=True, exist_ok=True)
        file.write_text(page, encoding="utf-8")

    def __repr__(self) -> str:
        return self._outcome.summary()

    def _repr_html_(self) -> str:
        units = self.units.round(4).to_html(index=False, max_rows=10) if self.status == "optimal" else ""
        return _as_html(self._outcome.summary()) + units
