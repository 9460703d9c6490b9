"""By how much a dispatch breaks each family of limits, from a power flow of every scenario."""

import numpy as np
from cases import BASE_MW, Case
from grids import Array


def outputs(case: Case, scenarios: Array, output: Array, participation: Array) -> Array:
    """By unit and scenario."""
    totals = case.total_errors(scenarios)[case.network.islands[case.units.buses]]
    return np.asarray(output[:, None] - participation[:, None] * totals)


def violations(case: Case, scenarios: Array, output: Array, participation: Array) -> dict[str, float]:
    """The worst of each family, in MW. Each outage gets a network of its own, so no outage factor is trusted."""
    network, units = case.network, case.units
    # The first column is the forecast, at which the lines' limits need not hold.
    errors = np.vstack([case.no_errors(), scenarios])
    produced = outputs(case, errors, output, participation)
    injections = case.wind @ (1 + errors).T - case.load[:, None]
    np.add.at(injections, units.buses, produced)
    excesses = {
        "balance": np.abs(network.by_island(injections)),
        "unit limit": np.maximum(produced - units.maximum[:, None], units.minimum[:, None] - produced),
        "ramp": np.abs(produced - output[:, None]) - units.ramp[:, None],
        "sign of participation": -participation * np.abs(case.total_errors(errors)).max() * case.nonnegative,
        "line limit": np.abs(network.flows(injections[:, 1:])).max(axis=1) - case.ratings,
    }
    for lost in case.outages:
        flows = np.abs(network.without(lost).flows(injections[:, 1:])).max(axis=1)
        excesses[f"line limit without branch {network.rows[lost] + 1}"] = flows - np.delete(
            case.emergency_ratings, lost
        )
    return {family: float(excess.max(initial=0)) * BASE_MW for family, excess in excesses.items()}
