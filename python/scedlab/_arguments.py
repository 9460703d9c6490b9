"""Python's values as the library takes them."""

from __future__ import annotations

import datetime
import json
import numbers
import os
from collections.abc import Mapping
from typing import Any, TypeAlias

import numpy as np
import pandas as pd

from .errors import InputError

PathLike: TypeAlias = str | os.PathLike[str]


def path(value: object, name: str) -> str:
    if not isinstance(value, str | os.PathLike):
        raise InputError(f"`{name}` is a {type(value).__name__}; give a path")
    return os.path.expanduser(os.fsdecode(value))


def count(value: object, name: str, least: int = 0) -> int:
    """`1e4` is one too."""
    match value:
        case bool():
            pass
        case int() | float() | np.integer() | np.floating() if least <= value < 2**63 and value == int(value):
            return int(value)
    raise InputError(f"`{name}` is {value!r:.60}; give a whole number that is {least} or more")


def optional_count(value: object, name: str, least: int = 0) -> int | None:
    return None if value is None else count(value, name, least)


def number(value: object, name: str) -> float:
    """Its range is for the library to check, which can say what the number means."""
    if isinstance(value, numbers.Real) and not isinstance(value, bool):
        return float(value)
    raise InputError(f"`{name}` is {value!r:.60}; give a number")


def merged(overrides: Mapping[str, Any] | None, keys: Mapping[str, Any]) -> dict[str, Any]:
    if not isinstance(overrides, Mapping | None):
        raise InputError(f"the keys are a {type(overrides).__name__}; give a dict, such as {{'errors.sd': 0.1}}")
    return {**(overrides or {}), **keys}


def assignments(keys: Mapping[str, object]) -> list[str]:
    """Each as `KEY=VALUE`, as after `--set`."""
    return [f"{key}={toml(value, str(key))}" for key, value in keys.items()]


def toml(value: object, key: str) -> str:
    if isinstance(value, pd.Series) and value.index.dtype.kind not in "iu":
        raise InputError(f"`{key}` is a Series, whose labels would be lost; give a list in the right order")
    if isinstance(value, np.datetime64):
        value = pd.Timestamp(value)
    elif isinstance(value, np.ndarray | np.generic | pd.Series | pd.Index):
        value = value.tolist()
    match value:
        case bool():
            return str(value).lower()
        case int() | float():
            return repr(value)
        case str():
            return json.dumps(value, ensure_ascii=False).replace("\x7f", "\\u007f")
        case os.PathLike():
            return toml(path(value, key), key)
        case datetime.date():
            return toml(value.isoformat(), key)
        case Mapping():
            pairs = (f"{toml(str(name), key)} = {toml(item, f'{key}.{name}')}" for name, item in value.items())
            return "{" + ", ".join(pairs) + "}"
        case list() | tuple() | range():
            return "[" + ", ".join(toml(item, key) for item in value) + "]"
        case None:
            raise InputError(f"`{key}` is None, which TOML lacks; leave the key out")
    raise InputError(f"`{key}` is a {type(value).__name__}; give a number, a text, a list or a dict")
