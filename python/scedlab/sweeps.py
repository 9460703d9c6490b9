"""Running a manifest, and loading its results."""

from __future__ import annotations

from collections.abc import Mapping
from pathlib import Path
from typing import TYPE_CHECKING, Any

import pandas as pd

from . import _arguments, _frames, _native
from ._arguments import PathLike
from ._telling import Progress, warn
from .errors import CertificateWarning, DispatchWarning, InputError, Note

if TYPE_CHECKING:
    from ._native import _Cells

# A longer list is left to the report.
_MOST_WARNINGS = 10


def run(
    manifest: PathLike,
    out: PathLike | None = None,
    *,
    overrides: Mapping[str, Any] | None = None,
    jobs: int | None = None,
    force: bool = False,
    progress: bool = True,
    **keys: object,
) -> pd.DataFrame:
    """Solves the cells that `out` lacks, writes the figures and the report there, and gives a row for each cell.

    `overrides` and further keywords change the manifest, as `--set` does. Without `out`, the folder is
    `results/<manifest name>`. After Ctrl-C, the finished cells stay stored.
    """
    changes = _arguments.assignments(_arguments.merged(overrides, keys))
    manifest, out = _arguments.path(manifest, "manifest"), None if out is None else _arguments.path(out, "out")
    with Progress(progress) as show:
        found = _native.run(manifest, out, changes, _arguments.optional_count(jobs, "jobs", 1), bool(force), show)
    return _cells(found)


def load(folder: PathLike, table: str = "cells") -> pd.DataFrame:
    """The finished cells in an output folder; or a table that `keep_tables` has kept of them, with the column `cell`.

    It writes nothing, and runs no method.
    """
    folder = _arguments.path(folder, "folder")
    with Progress() as show:
        found = _native.load(folder, show)
    cells = _cells(found)
    if table == "cells":
        return cells
    # The folder may also hold the tables of cells that the manifest no longer has.
    solved = cells.loc[cells["status"] == "optimal", "cell"].unique()
    files = [file for cell in solved if (file := Path(folder, "dispatch", table, f"{cell}.parquet")).is_file()]
    if not files:
        raise InputError(f"{folder} has no table `{table}`; name it in the manifest's `keep_tables`, and run it again")
    if len(files) < len(solved):
        warn(Note, [f"{len(solved) - len(files)} of the {len(solved)} cells with a dispatch have no table `{table}`"])
    import pyarrow.dataset

    kept: pd.DataFrame = pyarrow.dataset.dataset(files, format="parquet").to_table().to_pandas()
    return kept


def _cells(found: _Cells) -> pd.DataFrame:
    table, folder, (notes, warnings, contradictions) = found
    doubts = [warning for warning in warnings if "the certificate may not hold" in warning]
    doubts += [f"contradicts its certificate: {cell}" for cell in contradictions]
    others = [warning for warning in warnings if "the certificate may not hold" not in warning]
    for kind, messages in ((Note, notes), (DispatchWarning, others), (CertificateWarning, doubts)):
        more = len(messages) - _MOST_WARNINGS
        warn(kind, messages[:_MOST_WARNINGS] + [f"and {more} more in {folder / 'report.html'}"] * (more > 0))
    return _frames.frame(table)
