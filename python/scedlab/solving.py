"""Solving, tuning, checking, and the risk bounds."""

from __future__ import annotations

import json
import os
from collections.abc import Mapping
from typing import TYPE_CHECKING, NamedTuple, TypeAlias

import pandas as pd
from numpy.typing import ArrayLike

from . import _arguments, _frames, _native
from ._arguments import PathLike
from ._telling import Progress, warn
from .case import Case
from .errors import CertificateWarning, DispatchWarning, InputError, Note
from .solution import Measurement, Solution

if TYPE_CHECKING:
    from ._native import _Input

Errors: TypeAlias = pd.DataFrame | Mapping[str, ArrayLike] | ArrayLike | PathLike


def solve(
    case: Case,
    errors: Errors | None = None,
    *,
    method: str = "line-hull",
    beta: float = 1e-3,
    scenarios: float | None = None,
    seed: int = 1,
    validate: float | None = None,
    time_limit: float | None = None,
    options: Mapping[str, object] | None = None,
    progress: bool = True,
) -> Solution:
    """Finds the cheapest dispatch that holds in every scenario, and certifies its risk with confidence 1 − `beta`.

    `errors` is a DataFrame by region name, an array in the order of the regions, or a file. Without it, the scenarios
    are drawn from the case with this `seed`. `scenarios` is how many to draw, or how many first rows to take.

    `validate` checks the dispatch on so many fresh draws, or on the rows that it did not take. `method` may name your
    own as `"FILE.py:FUNCTION"`, with `options` for its keyword arguments. `time_limit` is in seconds.
    """
    size = {"scenarios": _arguments.optional_count(scenarios, "scenarios", 1), "risk": None}
    return _solve(case, errors, size, method, beta, seed, validate, time_limit, options, progress)


def tune(
    case: Case,
    errors: Errors | None = None,
    *,
    risk: float,
    method: str = "line-hull",
    beta: float = 1e-3,
    seed: int = 1,
    validate: float | None = None,
    time_limit: float | None = None,
    options: Mapping[str, object] | None = None,
    progress: bool = True,
) -> Solution:
    """As `solve`, on as many scenarios as it takes to certify `risk`. Of `errors`, those are the first rows."""
    size = {"scenarios": None, "risk": _arguments.number(risk, "risk")}
    return _solve(case, errors, size, method, beta, seed, validate, time_limit, options, progress)


def _require_case(case: object) -> None:
    if not isinstance(case, Case):
        raise InputError(f"`case` is a {type(case).__name__}; open it first, as in scedlab.Case.open('case.toml')")


def _solve(
    case: Case,
    errors: Errors | None,
    size: Mapping[str, float | None],
    method: str,
    beta: float,
    seed: int,
    validate: float | None,
    time_limit: float | None,
    options: Mapping[str, object] | None,
    progress: bool,
) -> Solution:
    _require_case(case)
    if not isinstance(method, str):
        raise InputError('`method` is no text; give a name, or save your function and name it as "FILE.py:FUNCTION"')
    if time_limit is not None and not _arguments.number(time_limit, "time_limit") > 0:
        raise InputError(f"`time_limit` is {time_limit}; give a number of seconds above 0")
    asked = {
        **size,
        "errors": None if errors is None else _frames.errors(errors, case._region_names),
        "method": method,
        "options": [] if options is None else _arguments.assignments(_arguments.merged(options, {})),
        "beta": _arguments.number(beta, "beta"),
        "seed": _arguments.count(seed, "seed"),
        "validate": _arguments.optional_count(validate, "validate"),
        "time_limit": time_limit,
    }
    with Progress(progress) as show:
        outcome = case._native.solve(asked, show)
    solution = Solution(case, outcome)
    warn(Note, outcome.new_notes())
    if solution.status != "optimal" or outcome.has_warnings():
        _warn_of(solution)
    return solution


def _warn_of(solution: Solution) -> None:
    if solution.status == "skipped":
        raise InputError(solution.reason)
    if solution.status != "optimal":
        warn(DispatchWarning, [f"{solution.status}: {solution.reason}"])
    for warning in solution.warnings:
        warn(CertificateWarning if warning["kind"] == "serial_correlation" else DispatchWarning, [warning["message"]])
    if solution.validation and solution.validation.contradicts_certificate:
        warn(CertificateWarning, ["the validation contradicts the certificate beyond sampling error"])


def check(
    case: Case,
    dispatch: Solution | pd.DataFrame | Mapping[str, pd.DataFrame | ArrayLike] | tuple[ArrayLike, ArrayLike] | PathLike,
    errors: Errors | None = None,
    *,
    validate: float | None = None,
    seed: int = 1,
    progress: bool = True,
) -> Measurement:
    """Measures the cost and the risk of any dispatch, on `errors` or on `validate` draws from the case.

    `dispatch` is a solution, a file, a table with `row`, `dispatch_mw` and `participation`, or just the last two as a
    method returns them. For curtailment, shedding or DC lines, give a dict of tables by the names that a solution has
    for them, with `units` among them.
    """
    _require_case(case)
    if (errors is None) == (validate is None):
        raise InputError("give either `errors` or `validate`, which is a number of draws from the case")
    trials = None if errors is None else _frames.errors(errors, case._region_names)
    count, seed = _arguments.optional_count(validate, "validate", 1) or 0, _arguments.count(seed, "seed")
    with Progress(progress) as show:
        fields, summary = case._native.check(_tables(case, dispatch), trials, count, seed, show)
    found = Measurement(json.loads(fields), summary)
    warn(Note, (note for note in found.notes if note not in case.notes))
    return found


def _tables(case: Case, dispatch: object) -> _Input:
    if isinstance(dispatch, str | os.PathLike):
        return _arguments.path(dispatch, "dispatch")
    if isinstance(dispatch, tuple) and len(dispatch) == 2:
        if (case.model.kind != "unit").any():
            raise InputError("the case has curtailment, shortage or DC lines; give the dispatch as a dict of tables")
        dispatch = {"row": case.model.row, "dispatch_mw": dispatch[0], "participation": dispatch[1]}
    if isinstance(dispatch, Solution):
        dispatch = {name: getattr(dispatch, name) for name in ("units", "curtailment", "shedding", "dc_lines")}
    tables = dispatch if isinstance(dispatch, Mapping) and "units" in dispatch else {"units": dispatch}
    frames = {str(name): _frames.as_frame(table, name) for name, table in tables.items() if table is not None}
    for name, frame in frames.items():
        if frame.index.name in ("row", "name") and frame.index.name not in frame:
            frame = frame.reset_index()
        frames[name] = case._network.numbered(name, frame) if case._network else frame
    return [(name, _frames.columns(frame)) for name, frame in frames.items()]


class Bounds(NamedTuple):
    """Bounds on a risk. Each theory holds with confidence 1 − β."""

    lower: float
    upper: float
    wait_and_judge: float
    a_priori: float | None
    """Valid only for a complexity that is known before solving."""


def risk(scenarios: float, complexity: int, beta: float = 1e-3) -> Bounds:
    """The bounds for `complexity` decisive scenarios among `scenarios`."""
    counts = _arguments.count(scenarios, "scenarios"), _arguments.count(complexity, "complexity")
    return Bounds(*_native.risk_bounds(*counts, _arguments.number(beta, "beta")))
