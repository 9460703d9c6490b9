"""A method of one's own, as an example: a dispatch under conditional value-at-risk (CVaR) constraints, in CVXPY.

Each limit must hold on average over the share `alpha` of the scenarios that are worst for it. The linear form of that
constraint is from Rockafellar and Uryasev, "Optimization of conditional value-at-risk", Journal of Risk, 2000.
Lines are held to this even where the case has an `overload_price`.
"""

from typing import Any

import cvxpy as cp
import numpy as np


def dispatch(model: Any, errors: Any, alpha: float = 0.05) -> tuple[Any, Any]:  # noqa: ANN401
    """`model` is a `scedlab.Model`, and `errors` has a row for each scenario and a column for each region."""
    if not 0 < alpha <= 1:
        raise ValueError(f"alpha is {alpha}; give a share above 0, and at most 1")
    g = cp.Variable(len(model.row), bounds=[model.min_mw, model.max_mw])
    eta = cp.Variable(len(model.row), bounds=[model.min_participation, model.max_participation])
    totals = model.total_errors(errors)

    # Each of these has a row for each scenario, and a column for each limit with the MW by which it is passed.
    answers = -cp.multiply(totals[:, model.island], eta[None, :])
    excesses = [g + answers - model.max_mw, model.min_output(errors) - g - answers]
    if (ramped := np.isfinite(model.ramp_mw)).any():
        excesses += [sign * answers[:, ramped] - model.ramp_mw[ramped] for sign in (1, -1)]
    for lines in filter(len, (model.lines(outage=outage) for outage in [None, *model.outages])):
        flows = lines.ptdf @ g + lines.fixed_flow_mw + errors @ lines.error_flow_mw.T
        flows -= cp.multiply(totals[:, lines.island], (lines.ptdf @ eta)[None, :])
        excesses += [sign * flows - lines.rating_mw for sign in (1, -1)]

    constraints = [model.balance @ g == model.demand_mw, model.balance @ eta == model.participation_sum]
    for excess in excesses:
        value_at_risk = cp.Variable(excess.shape[1])
        constraints.append(value_at_risk + cp.mean(cp.pos(excess - value_at_risk), axis=0) / alpha <= 0)

    spread = np.maximum(totals.max(axis=0), 0) - np.minimum(totals.min(axis=0), 0)
    cost = model.linear_cost @ g + model.quadratic_cost @ cp.square(g)
    cost += (model.reserve_price * spread[model.island]) @ cp.abs(eta)
    if len(model.kink_unit):
        cost += model.kink_cost @ cp.pos(g[model.kink_unit] - model.kink_mw)
    cp.Problem(cp.Minimize(cost), constraints).solve(solver=cp.CLARABEL, canon_backend=cp.SCIPY_CANON_BACKEND)
    # Both are None if the problem is infeasible.
    return g.value, eta.value
