"""DataFrames and arrays on their way to the library, and back."""

from __future__ import annotations

import os
from collections.abc import Mapping, Sequence
from typing import TYPE_CHECKING, Any

import numpy as np
import pandas as pd

from . import _arguments
from .errors import InputError
from .model import Numbers

if TYPE_CHECKING:
    from ._native import _Input, _Matrices, _Table

Columns = list[tuple[str, Numbers | list[str | None]]]


def frame(table: _Table) -> pd.DataFrame:
    return pd.DataFrame({name: _column(kind, cells) for name, kind, cells in table}, copy=False)


def _column(kind: str, cells: Any) -> Any:  # noqa: ANN401
    if isinstance(cells, bytearray):
        return np.frombuffer(cells, dtype=kind)
    if kind == "boolean" and None not in cells:
        return np.array(cells, dtype=bool)
    # Text gets the type that this version of pandas prefers.
    return pd.Series(cells, dtype=object).infer_objects() if kind == "string" else pd.array(cells, dtype=kind)


def arrays(matrices: _Matrices) -> dict[str, Numbers]:
    return {name: np.frombuffer(cells).reshape(shape) for name, (shape, cells) in matrices.items()}


def is_table(value: object) -> bool:
    """A DataFrame of pandas or Polars, or a dict of columns."""
    return isinstance(value, Mapping) or hasattr(value, "columns")


def as_frame(table: Any, name: str) -> pd.DataFrame:  # noqa: ANN401
    if isinstance(table, pd.DataFrame):
        return table
    try:
        return pd.DataFrame(table.to_pandas() if hasattr(table, "to_pandas") else table)
    except (TypeError, ValueError) as error:
        raise InputError(f"{name}: this is no table ({error}); give a DataFrame") from None


def columns(table: pd.DataFrame) -> Columns:
    headers, values = [str(header) for header in table.columns.tolist()], table.to_numpy()
    # Taking columns one by one from pandas would cost a tenth of a solve.
    if values.dtype == np.float64:
        return list(zip(headers, values.T, strict=True))
    return [(header, _cells(table.iloc[:, place])) for place, header in enumerate(headers)]


def _cells(column: pd.Series[Any]) -> Numbers | list[str | None]:
    """What is not plainly a number goes as text, and is read as a cell of a file would be."""
    if column.dtype.kind in "iuf":
        return column.to_numpy(dtype=np.float64, na_value=np.nan)
    return [None if is_empty else str(cell) for cell, is_empty in zip(column, column.isna(), strict=True)]


def errors(given: Any, regions: Sequence[str]) -> _Input:  # noqa: ANN401
    """A file, a table by region name, or an array in the order of the regions."""
    if isinstance(given, pd.DataFrame):
        # Labels of mixed kinds may betray a row of sums or means, as the first column of a file does.
        labels: Columns = [("", list(map(str, given.index)))] if given.index.dtype == np.object_ else []
        return [("errors", labels + columns(given))]
    if isinstance(given, str | os.PathLike):
        return _arguments.path(given, "errors")
    if isinstance(given, pd.Series) and given.name in regions:
        return errors(given.to_frame(), regions)
    if is_table(given):
        return errors(as_frame(given, "errors"), regions)
    try:
        array = np.ma.filled(given.astype(np.float64), np.nan) if np.ma.isMaskedArray(given) else np.asarray(given)
    except ValueError:
        raise InputError("errors: the rows differ in length; give each one number for each region") from None
    if array.ndim == 1 and len(regions) == 1:
        array = array[:, None]
    if regions and (array.ndim != 2 or array.shape[1] != len(regions)):
        raise InputError(
            f"errors: the array has the shape {array.shape}; give a row for each scenario and a column for each of "
            f"the {len(regions)} regions, in the order of `case.regions`"
        )
    if regions and array.dtype == np.float64:
        return [("errors", list(zip(regions, array.T, strict=True)))]
    return [("errors", columns(pd.DataFrame(array, columns=list(regions))) if regions else [])]
