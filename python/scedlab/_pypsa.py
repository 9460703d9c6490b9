"""One snapshot of a PyPSA network, as its optimiser sees it, written as a MATPOWER case."""

from __future__ import annotations

from collections.abc import Iterable, Mapping
from dataclasses import dataclass, field
from typing import Any

import numpy as np
import pandas as pd

from ._network import Network
from .errors import InputError

# A rating of 0 is no limit to MATPOWER, and no flow to PyPSA.
_NO_FLOW_MW = 1e-9
_TABLES = {
    "Bus": "buses",
    "Generator": "generators",
    "Load": "loads",
    "Line": "lines",
    "Transformer": "transformers",
    "Link": "links",
}
_LEFT_OUT = {
    "storage_units": "storage units",
    "stores": "stores",
    "processes": "processes",
    "shunt_impedances": "shunt impedances",
    "global_constraints": "global constraints",
}
_BETWEEN_SNAPSHOTS = ("ramp_limit_up", "ramp_limit_down", "e_sum_min", "e_sum_max")


@dataclass
class Snapshot(Network):
    """Its `text` lacks the generators: a farm has the capacity `p_nom`, and another unit only what is available."""

    generators: pd.DataFrame = field(default_factory=pd.DataFrame)

    def case(self, keys: Mapping[str, Any]) -> tuple[str, dict[str, Any], list[str]]:
        if "regions" in keys:
            raise InputError(f"{self.name}: `regions` would ignore `p_max_pu`; name the generators of each `region`")
        if any(key.startswith("region.") and key.endswith(".units") for key in keys):
            raise InputError(f"{self.name}: the forecasts go with the generators; give `region` as a whole")
        text, keys, notes = super().case(keys)
        units = self.generators.copy()
        for region in keys["region"] if isinstance(keys.get("region"), list) else ():
            rows = region.get("units", []) if isinstance(region, dict) else []
            if rows and all(row in units.index for row in rows):
                units.loc[rows, "max"] = units.loc[rows, "capacity"]
                if priced := _listed(self.names["units"][row - 1] for row in rows if units.at[row, "linear"] != 0):
                    notes.append(f"{self.name}: a farm has no cost, so the model leaves out that of {priced}")
                if "forecast" not in keys and "farms" not in region:
                    region.setdefault("forecast", units.loc[rows, "available"].tolist())
        if self.names["dc_lines"]:
            keys.setdefault("dc_lines", True)
        text += _matrix("gen", units["bus"], 0, 0, 0, 0, 1, 1, units["active"], units["max"], units["min"])
        return text + _matrix("gencost", 2, 0, 0, 3, units["quadratic"], units["linear"], 0), keys, notes


def _matrix(name: str, *columns: Any) -> str:  # noqa: ANN401
    rows = np.column_stack(np.broadcast_arrays(*(np.asarray(column, dtype=np.float64) for column in columns)))
    lines = (
        " ".join(repr(number).replace("inf", "Inf").replace("nan", "NaN") for number in row) for row in rows.tolist()
    )
    return f"mpc.{name} = [\n" + ";\n".join(lines) + "];\n"


def _listed(names: Iterable[object]) -> str:
    names = list(names)
    return ", ".join(map(repr, names[:5])) + (f" and {len(names) - 5} more" if len(names) > 5 else "")


class _Reader:
    def __init__(self, network: Any, snapshot: Any) -> None:  # noqa: ANN401
        self.network, self.name = network, str(network.name or "the PyPSA network")
        self.notes: list[str] = []
        if getattr(network, "has_scenarios", False):
            raise InputError(f"{self.name} has scenarios of its own; give one of them, by `get_scenario`")
        self.place = self._find(snapshot)
        self.numbers = pd.Series(range(1, len(network.buses) + 1), network.buses.index)

    def _find(self, snapshot: Any) -> int:  # noqa: ANN401
        snapshots = self.network.snapshots
        try:
            place = 0 if snapshot is None and len(snapshots) == 1 else snapshots.get_loc(snapshot)
        except (KeyError, TypeError, pd.errors.InvalidIndexError):
            place = None
        if not isinstance(place, int | np.integer):
            raise InputError(f"{self.name}: {snapshot!r} is not one of its snapshots; give one like {snapshots[0]!r}")
        return int(place)

    def note(self, what: str, names: Iterable[object]) -> None:
        if listed := _listed(names):
            self.notes.append(f"{self.name}: {what}: {listed}")

    def table(self, component: str) -> pd.DataFrame:
        """With each series at the snapshot, and each bus as its number."""
        table: pd.DataFrame = getattr(self.network, _TABLES[component]).copy()
        for attribute, series in getattr(self.network, f"{_TABLES[component]}_t").items():
            if attribute in table and not series.empty:
                values = series.iloc[self.place].reindex(table.index)
                table[attribute] = values.where(table.index.isin(series.columns), table[attribute])
        snapshot = self.network.snapshots[self.place]
        if isinstance(snapshot, tuple) and len(table):
            table["active"] = self.network.get_active_assets(component, snapshot[0])
        table["active"] = table["active"].astype(bool) if "active" in table else True
        for column in {"bus", "bus0", "bus1"} & set(table):
            self.require(
                table[column].isin(self.numbers.index), component, f"has a `{column}` that is not there; add it"
            )
            table[column] = table[column].map(self.numbers)
        return table

    def require(self, holds: pd.Series[bool], component: str, fault: str) -> None:
        if listed := _listed(holds.index[~holds]):
            raise InputError(f"{self.name}: {component} {listed} {fault}")

    def capacity(self, table: pd.DataFrame, component: str, nominal: str) -> pd.Series[float]:
        """Nothing is built here, so an extendable asset has the capacity that PyPSA last chose, or else its own."""
        is_extendable = table[f"{nominal}_extendable"] & table["active"]
        held_at = f"{nominal}_opt" if (self.network.generators["p_nom_opt"] > 0).any() else nominal
        self.note(f"each extendable {component} is held at its `{held_at}`", table.index[is_extendable])
        return table[held_at].where(is_extendable, table[nominal])

    def limits(self, table: pd.DataFrame, component: str) -> tuple[pd.Series[float], ...]:
        """The capacity, and the least and the greatest `p`."""
        capacity, active = self.capacity(table, component, "p_nom"), table[table["active"]]
        self.note(f"each committable {component} is on, at no cost for that", active.index[active["committable"]])
        coupled = active.filter(_BETWEEN_SNAPSHOTS).astype(float).abs().lt(np.inf).any(axis=1)
        self.note(f"the model leaves out the ramp and energy limits of {component}", active.index[coupled])
        if "maintainable" in active:
            self.note(f"the model leaves out the maintenance of {component}", active.index[active["maintainable"]])
        # No share of an endless capacity is 0.
        least, most = ((capacity * table[share]).where(table[share] != 0, 0.0) for share in ("p_min_pu", "p_max_pu"))
        # A `p_set` holds beside the limits, and is empty where there is none.
        least, most = least.clip(lower=table["p_set"]), most.clip(upper=table["p_set"])
        fault = "has limits that are missing, or that leave no `p`; check `p_min_pu`, `p_max_pu` and `p_set`"
        self.require((least <= most) | ~table["active"], component, fault)
        return capacity, least, most

    def buses(self) -> str:
        loads = self.table("Load").query("active")
        load_mw = (
            (-loads["sign"] * loads["p_set"]).groupby(loads["bus"]).sum(min_count=1).reindex(self.numbers, fill_value=0)
        )
        self.require(loads["p_set"].notna(), "Load", "has no `p_set` at this snapshot; give it one")
        return _matrix("bus", self.numbers, 1, load_mw, 0, 0, 0, 1)

    def generators(self) -> pd.DataFrame:
        table = self.table("Generator")
        capacity, least, most = self.limits(table, "Generator")
        sign = table["sign"]
        columns = {
            "bus": table["bus"],
            "active": table["active"],
            "min": sign * least.where(sign > 0, most),
            "max": sign * most.where(sign > 0, least),
            "linear": table["marginal_cost"] / sign,
            "quadratic": table["marginal_cost_quadratic"] / sign**2,
            "capacity": sign * capacity,
            "available": (most / capacity).where(table["p_set"].notna() & (capacity > 0), table["p_max_pu"]),
        }
        return pd.DataFrame(columns).set_axis(range(1, len(table) + 1))

    def branches(self, component: str) -> pd.DataFrame:
        table = self.table(component)
        rating = self.capacity(table, component, "s_nom") * table["s_max_pu"]
        # PyPSA goes by the resistance in any network but one of AC.
        carriers = table["bus0"].map(self.network.buses["carrier"].set_axis(pd.Index(self.numbers)))
        self.note(
            f"as in PyPSA, flows follow `r` and not `x` where the buses' carrier is not AC, on {component}",
            table.index[~carriers.isin(["AC", "DC"])],
        )
        reactance = table["x_pu_eff"].where(carriers == "AC", table["r_pu_eff"])
        self.require(
            (reactance != 0) | ~table["active"],
            component,
            "has no impedance, so its flow is undefined; give it an `x`, or in a DC network an `r`",
        )
        self.require(rating.notna() | ~table["active"], component, "has no `s_nom` or no `s_max_pu`; give both")
        columns = {
            "from": table["bus0"],
            "to": table["bus1"],
            "reactance": reactance,
            "rating": rating.where(rating != 0, _NO_FLOW_MW),
            "shift": self.shifts(table, component),
            "active": table["active"],
        }
        return pd.DataFrame(columns).rename(index=lambda name: f"{component} {name}")

    def shifts(self, table: pd.DataFrame, component: str) -> pd.Series[float] | float:
        """In degrees. PyPSA's optimiser has them from version 1.3 on, which also brought `phase_shift_min`."""
        self.note(f"the model leaves out the angle limits of {component}", table.index[table["v_ang_max"] < 180])
        if "phase_shift_min" in table:
            is_free = table["phase_shift_min"] < table["phase_shift_max"]
            self.note("each phase shift that could be optimised is held at `phase_shift`", table.index[is_free])
            return table["phase_shift"]
        if "phase_shift" in table:
            shifted = table.index[table["phase_shift"] != 0]
            self.note("the model leaves out each `phase_shift`, as the optimiser of this PyPSA does", shifted)
        return 0.0

    def links(self) -> tuple[list[str], str]:
        table = self.table("Link").query("active")
        further = table.filter(regex=r"^bus(?![01]$)\d+$")
        is_plain = (further.fillna("") == "").all(axis=1) & (table["efficiency"] > 0)
        self.note("the model leaves out each Link with a third bus or no positive efficiency", table.index[~is_plain])
        table = table[is_plain]
        if "delay" in table:
            self.note("the model leaves out the delay of Link", table.index[table["delay"] > 0])
        # MATPOWER has a negative limit at the far end.
        least, most = (mw.where(mw >= 0, mw * table["efficiency"]) for mw in self.limits(table, "Link")[1:])
        ends, loss = [table["bus0"], table["bus1"]], 1 - table["efficiency"]
        lines = _matrix("dcline", *ends, 1, 0, 0, 0, 0, 1, 1, least, most, 0, 0, 0, 0, 0, loss)
        costs = _matrix("dclinecost", 2, 0, 0, 3, table["marginal_cost_quadratic"], table["marginal_cost"], 0)
        return list(table.index), lines + costs if len(table) else ""


def network(given: Any, snapshot: Any) -> Snapshot:  # noqa: ANN401
    if not hasattr(given, "calculate_dependent_values"):
        raise InputError(f"this is a {type(given).__name__}; give a PyPSA network")
    import pypsa

    if pypsa.__version__.startswith("0."):
        raise InputError(f"PyPSA {pypsa.__version__} gives `p_set` another meaning; use 1.0 or later")
    reader = _Reader(given, snapshot)
    given.calculate_dependent_values()
    for table, words in _LEFT_OUT.items():
        reader.note(f"the model leaves out the {words}", getattr(given, table, pd.DataFrame()).index)
    branches = pd.concat([reader.branches("Line"), reader.branches("Transformer")])
    (links, dc_lines), generators = reader.links(), reader.generators()
    ends, status = [branches["from"], branches["to"]], [branches["shift"], branches["active"]]
    text = "mpc.version = '2';\nmpc.baseMVA = 1;\n" + reader.buses() + dc_lines
    text += _matrix("branch", *ends, 0, branches["reactance"], 0, branches["rating"], 0, 0, 0, *status)
    names = {"units": given.generators.index, "lines": branches.index, "dc_lines": links, "buses": given.buses.index}
    return Snapshot(
        reader.name, {key: list(map(str, all)) for key, all in names.items()}, reader.notes, text, generators
    )
