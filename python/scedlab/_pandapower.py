"""A pandapower network. The library reads it, as it reads the file that `to_json` writes."""

from __future__ import annotations

from typing import Any

from ._network import Network
from .errors import InputError


def network(net: Any) -> Network:  # noqa: ANN401
    if type(net).__name__ != "pandapowerNet":
        raise InputError(f"this is a {type(net).__name__}; give a pandapower network")
    import pandapower

    def names(table: str, only_controllable: bool = False) -> list[str]:
        rows = net[table].sort_index()
        if only_controllable:
            rows = rows[rows["controllable"].isin([True])] if "controllable" in rows else rows[:0]
        return [f"{table} {index}" for index in rows.index]

    legs = [f"{name} {side}" for name in names("trafo3w") for side in ("hv", "mv", "lv")]
    elements = {
        "units": names("ext_grid") + names("gen") + names("sgen") + names("load", True) + names("storage", True),
        "lines": names("line") + names("trafo") + legs + names("impedance"),
        "dc_lines": names("dcline"),
    }
    return Network(str(net.name or "the pandapower network"), elements, text=pandapower.to_json(net))
