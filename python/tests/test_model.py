"""The model's matrices, solved by CVXPY."""

from pathlib import Path
from typing import Any

import cvxpy as cp
import numpy as np
import pytest
from conftest import QUICKSTART
from pytest import approx

import scedlab

# Two islands that a DC line joins. Unit 2 has a piecewise cost, unit 3 cannot move, and branch 3 shifts the phase.
ODD_GRID = """mpc.version = '2'; mpc.baseMVA = 100;
mpc.bus = [1 3 0 0 0 0 1; 2 2 40 0 0 0 1; 3 1 220 0 5 0 1; 7 3 0 0 0 0 1; 8 1 90 0 0 0 1];
mpc.gen = [1 0 0 0 0 1 100 1 300 10; 2 0 0 0 0 1 100 1 180 0; 2 0 0 0 0 1 100 1 15 15; 7 0 0 0 0 1 100 1 80 0;
           8 0 0 0 0 1 100 1 80 0];
mpc.branch = [1 2 0 0.2 0 90 0 0 0 0 1; 2 3 0 0.1 0 160 0 0 0 0 1; 1 3 0 0.2 0 110 0 0 0 2 1; 7 8 0 0.1 0 60 0 0 0 0 1];
mpc.gencost = [2 0 0 3 0.01 12 7 0 0 0; 1 0 0 3 0 0 30 600 180 6600; 2 0 0 2 9 0 0 0 0 0; 2 0 0 2 25 0 0 0 0 0;
               2 0 0 2 50 0 0 0 0 0];
mpc.dcline = [1 8 1 0 0 0 0 1 1 0 20 0 0 0 0 1 0.05];
"""
ODD_CASE = {
    "grid": "odd.m",
    "forecast": 0.5,
    "dc_lines": True,
    "region": [
        {"name": "west", "farms": [{"bus": 1, "capacity_mw": 80}, {"bus": 7, "capacity_mw": 40}]},
        {"name": "town", "kind": "load", "buses": [3]},
    ],
    "errors": {"kind": "normal", "sd": [0.3, 0.02]},
}


def objective(model: scedlab.Model, errors: np.ndarray) -> float:
    """Of the operator's model, written out in full."""
    g = cp.Variable(len(model.row), bounds=[model.min_mw, model.max_mw])
    eta = cp.Variable(len(model.row), bounds=[model.min_participation, model.max_participation])
    up, down = cp.Variable((2, len(model.row)), nonneg=True)
    cost = (
        model.constant_cost.sum()
        + model.linear_cost @ g
        + model.quadratic_cost @ g**2
        + model.reserve_price @ (up + down)
    )
    cost += sum(jump * cp.pos(g[unit] - mw) for unit, mw, jump in zip(model.kink_unit, model.kink_mw, model.kink_cost))
    rows = [model.balance @ g == model.demand_mw, model.balance @ eta == model.participation_sum]
    all_lines = [model.lines(outage=outage) for outage in [None, *model.outages]]
    for error, totals, least in zip(errors, model.total_errors(errors), model.min_output(errors)):
        answer = -cp.multiply(totals[model.island], eta)
        rows += [g + answer >= least, g + answer <= model.max_mw, answer <= up, -answer <= down]
        rows += [cp.abs(answer) <= np.minimum(model.ramp_mw, 1e4)]
        for lines in all_lines:
            excess = (
                cp.abs(lines.ptdf @ (g + answer) + lines.fixed_flow_mw + lines.error_flow_mw @ error) - lines.rating_mw
            )
            if model.overload_price is None:
                rows.append(excess <= 0)
            else:
                cost += model.overload_price / len(errors) * cp.sum(cp.pos(excess))
    return cp.Problem(cp.Minimize(cost), rows).solve(solver=cp.CLARABEL)


@pytest.mark.filterwarnings("ignore::scedlab.ScedlabWarning")
@pytest.mark.parametrize(
    ("source", "keys"),
    [
        (QUICKSTART, {}),
        (QUICKSTART, {"ramp": 0.08, "participation": "nonnegative"}),
        (QUICKSTART, {"outages": "all", "emergency_scale": 1.3, "reserve_price": 2}),
        (QUICKSTART, {"forecast": 0.9, "line_scale": 0.6, "curtailment_price": 1, "overload_price": 30}),
        (QUICKSTART, {"load_scale": 1.6, "shortage_price": 900}),
        (ODD_CASE, {}),
        (ODD_CASE, {"curtailment_price": 0, "reserve_price": 9, "outages": [1], "emergency_scale": 1.2}),
    ],
)
def test_cvxpy_finds_our_objective(source: Any, keys: dict[str, Any]) -> None:  # noqa: ANN401
    Path("odd.m").write_text(ODD_GRID)
    case = scedlab.Case.open(source, keys)
    errors = case.draw(12)
    solution = scedlab.solve(case, errors)
    assert solution.objective == approx(objective(case.model, errors.to_numpy()), rel=1e-6)
    assert case.model.row[case.model.kind == "unit"].tolist() == solution.units["row"].tolist()


def test_the_arrays_of_the_pencil_case() -> None:
    model = scedlab.Case.open("case.toml").model
    assert (model.injection_bus.tolist(), model.injection_mw.tolist(), model.regions) == ([1], [[50]], ["hills"])
    assert set(vars(model)) - {"_fetch_lines"} == set(scedlab.Model.__annotations__)
    assert set(vars(model.lines())) == set(scedlab.Lines.__annotations__)
    assert model.lines([]).ptdf.shape == (0, 2)
    for arguments in ({"rows": [0]}, {"rows": [2]}, {"rows": [True]}, {"outage": 1}):
        with pytest.raises(ValueError, match="row"):
            model.lines(**arguments)
