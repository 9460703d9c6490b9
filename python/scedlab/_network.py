"""A network from another tool, whose elements have names where ours have rows."""

from __future__ import annotations

from collections.abc import Mapping
from dataclasses import dataclass, field
from typing import Any

import pandas as pd

from .errors import InputError

# For each table of a dispatch, the elements that it lists and the column that numbers them.
_NAMED_BY = {
    "units": ("units", "row"),
    "curtailment": ("units", "row"),
    "lines": ("lines", "row"),
    "overloads": ("lines", "row"),
    "dc_lines": ("dc_lines", "row"),
    "prices": ("buses", "bus"),
    "shedding": ("buses", "bus"),
}


@dataclass
class Network:
    name: str
    names: dict[str, list[str]]
    """Of the `units`, `lines`, `dc_lines` and perhaps `buses`, in the order of their rows."""
    notes: list[str] = field(default_factory=list)
    text: str = ""
    """What a file of the grid would hold."""

    def case(self, keys: Mapping[str, Any]) -> tuple[str, dict[str, Any], list[str]]:
        """The grid's text, the keys with a row in place of each name, and the notes."""
        keys = dict(keys)
        for key, elements in (("online", "units"), ("offline", "units"), ("outages", "lines")):
            if key in keys and not (isinstance(keys[key], str) and keys[key] in ("all", "none")):
                keys[key] = self.rows(keys[key], elements)
        for key in keys:
            if key.startswith("region.") and (elements := key.rpartition(".")[2]) in ("units", "buses"):
                keys[key] = self.rows(keys[key], elements)
        if isinstance(keys.get("region"), list | tuple):
            keys["region"] = [
                self._region(region) if isinstance(region, Mapping) else region for region in keys["region"]
            ]
        return self.text, keys, list(self.notes)

    def _region(self, given: Mapping[str, Any]) -> dict[str, Any]:
        region = dict(given)
        for key in ("units", "buses"):
            if key in region:
                region[key] = self.rows(region[key], key)
        if isinstance(region.get("farms"), list | tuple):
            has_bus = [isinstance(farm, Mapping) and "bus" in farm for farm in region["farms"]]
            farms = zip(region["farms"], has_bus, strict=True)
            region["farms"] = [
                {**farm, "bus": self.rows(farm["bus"], "buses")[0]} if has else farm for farm, has in farms
            ]
        return region

    def rows(self, given: Any, elements: str) -> list[Any]:  # noqa: ANN401
        """What is no name stays as it is."""
        known = {name: row for row, name in enumerate(self.names.get(elements, ()), start=1)}
        items = list(given) if pd.api.types.is_list_like(given) else [given]
        for item in items:
            if isinstance(item, str) and item not in known:
                examples = ", ".join(map(repr, list(known)[:3])) or "its number"
                raise InputError(f"{self.name}: none of its {elements} is named {item!r}; give one like {examples}")
        return [known[item] if isinstance(item, str) else item for item in items]

    def named(self, table: str, frame: pd.DataFrame) -> pd.DataFrame:
        """With the column `name` first."""
        elements, column = _NAMED_BY[table]
        if elements in self.names:
            frame.insert(0, "name", frame[column].map(dict(enumerate(self.names[elements], start=1))))
        return frame

    def numbered(self, table: str, frame: pd.DataFrame) -> pd.DataFrame:
        """Undoes `named`. A table may have the names alone."""
        if table not in _NAMED_BY or "name" not in frame:
            return frame
        elements, column = _NAMED_BY[table]
        if column not in frame:
            frame = frame.assign(**{column: self.rows(frame["name"], elements)})
        return frame.drop(columns="name")
