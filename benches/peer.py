"""The paper's three methods as a good Python user would write them: CVXPY, SciPy's Qhull and key lines.

Usage: peer.py CASE SCENARIOS METHOD RUNS. Prints the cost and the seconds of each run as JSON.

The clock covers compression, formulation and one solve. Reading files, the sensitivities and the choice of key
lines are free, and nothing is certified, so every doubt about the ratio favours the peer.
"""

import itertools
import json
import sys
import time
import warnings
from dataclasses import dataclass, replace
from pathlib import Path

import cvxpy as cp
import numpy as np
from cases import Case, read_case, read_scenarios
from grids import Array
from scipy.spatial import ConvexHull

KEY_LOADING = 0.6


@dataclass(frozen=True)
class Model:
    """A case in per unit. It has one island and polynomial costs, as both of the paper's grids do."""

    demand: float
    forecasts: Array
    minimum: Array
    maximum: Array
    ramp: Array
    linear: Array
    quadratic: Array
    ratings: Array
    fixed_flows: Array
    unit_flows: Array
    wind_flows: Array


def make_model(case: Case) -> Model:
    network, units, rated = case.network, case.units, np.isfinite(case.ratings)
    injections = case.wind.sum(axis=1) - case.load
    placed = np.zeros((len(injections), len(units.buses)))
    placed[units.buses, np.arange(len(units.buses))] = 1
    return Model(
        demand=-injections.sum(),
        forecasts=case.wind.sum(axis=0),
        minimum=units.minimum,
        maximum=units.maximum,
        ramp=units.ramp,
        linear=units.costs.linear,
        quadratic=units.costs.quadratic,
        ratings=case.ratings[rated],
        fixed_flows=network.flows(injections[:, None])[rated, 0],
        unit_flows=network.transfers(placed)[rated],
        wind_flows=network.transfers(case.wind)[rated],
    )


def cost_of(model: Model, output: cp.Variable) -> cp.Minimize:
    cost = model.linear @ output
    return cp.Minimize(cost + model.quadratic @ cp.square(output) if model.quadratic.any() else cost)


def keep_key_lines(model: Model) -> Model:
    """The lines above 60 % in the deterministic dispatch, which is found by adding overloaded lines."""
    watched = np.zeros(len(model.ratings), dtype=bool)
    while True:
        output = cp.Variable(len(model.linear), bounds=[model.minimum, model.maximum])
        rows = [cp.sum(output) == model.demand]
        if watched.any():
            rows.append(
                cp.abs(model.unit_flows[watched] @ output + model.fixed_flows[watched]) <= model.ratings[watched]
            )
        cp.Problem(cost_of(model, output), rows).solve(solver=cp.CLARABEL)
        loading = np.abs(model.unit_flows @ np.asarray(output.value) + model.fixed_flows) / model.ratings
        if not (loading[~watched] > 1).any():
            key = loading > KEY_LOADING
            by_line = ("ratings", "fixed_flows", "unit_flows", "wind_flows")
            return replace(model, **{name: getattr(model, name)[key] for name in by_line})
        watched |= loading > 1


def compress(scenarios: Array, method: str) -> Array:
    if method == "hull":
        return np.asarray(scenarios[ConvexHull(scenarios).vertices])
    if method == "box":
        return np.array(list(itertools.product(*zip(scenarios.min(axis=0), scenarios.max(axis=0), strict=True))))
    return scenarios


def formulate(model: Model, scenarios: Array) -> cp.Problem:
    totals = scenarios @ model.forecasts
    ones = np.ones(len(scenarios))
    output = cp.Variable(len(model.linear), bounds=[model.minimum, model.maximum])
    share = cp.Variable(len(model.linear))
    nominal, response = cp.Variable(len(model.ratings)), cp.Variable(len(model.ratings))
    outputs = cp.outer(output, ones) - cp.outer(share, totals)
    flows = cp.outer(nominal, ones) - cp.outer(response, totals) + model.wind_flows @ scenarios.T
    rows = [
        cp.sum(output) == model.demand,
        cp.sum(share) == 1,
        nominal == model.unit_flows @ output + model.fixed_flows,
        response == model.unit_flows @ share,
        outputs <= model.maximum[:, None],
        outputs >= model.minimum[:, None],
        flows <= model.ratings[:, None],
        flows >= -model.ratings[:, None],
    ]
    limited = np.flatnonzero(np.isfinite(model.ramp))
    if len(limited):
        changes = cp.outer(share[limited], totals)
        rows += [changes <= model.ramp[limited, None], changes >= -model.ramp[limited, None]]
    return cp.Problem(cost_of(model, output), rows)


def timed(model: Model, scenarios: Array, method: str, solver: str, limit: float) -> tuple[float, float]:
    """The seconds and the cost; infinite seconds if the solver does not finish."""
    started = time.perf_counter()
    problem = formulate(model, compress(scenarios, method))
    try:
        problem.solve(solver=solver, time_limit=limit)
    except cp.SolverError:
        return np.inf, np.nan
    return (time.perf_counter() - started, float(problem.value)) if problem.status == cp.OPTIMAL else (np.inf, np.nan)


def main() -> None:
    case_file, scenario_file, method, runs = sys.argv[1:]
    warnings.simplefilter("ignore")
    case = read_case(case_file)
    scenarios = read_scenarios(Path(scenario_file), case.regions)
    model = keep_key_lines(make_model(case))
    trials = {cp.CLARABEL: timed(model, scenarios, method, cp.CLARABEL, 3600)}
    trials[cp.HIGHS] = timed(model, scenarios, method, cp.HIGHS, min(trials[cp.CLARABEL][0] + 1, 3600))
    solver = min(trials, key=lambda name: trials[name][0])
    results = [trials[solver]] + [timed(model, scenarios, method, solver, 3600) for _ in range(int(runs) - 1)]
    print(json.dumps({"solver": solver, "cost": results[0][1], "seconds": [seconds for seconds, _ in results]}))


if __name__ == "__main__":
    main()
