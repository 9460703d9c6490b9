"""Warnings and progress."""

from __future__ import annotations

import os
import sys
import time
import warnings
from collections.abc import Iterable
from typing import Self

from .errors import ScedlabWarning

_PACKAGE = os.path.dirname(__file__) + os.sep
_SILENT_SECONDS = 2.0


def warn(kind: type[ScedlabWarning], messages: Iterable[str]) -> None:
    """At the line of the user's that called the package."""
    for message in messages:
        level, frame = 1, sys._getframe()
        while frame.f_back and frame.f_code.co_filename.startswith(_PACKAGE):
            level, frame = level + 1, frame.f_back
        warnings.warn(message, kind, stacklevel=level)


class Progress:
    """Says what long work is busy with: on one line in a terminal or a notebook, and ever more rarely in a log."""

    def __init__(self, is_shown: bool = True) -> None:
        self.is_shown, self.started, self.next_line, self.width = is_shown, time.monotonic(), _SILENT_SECONDS, 0

    def __enter__(self) -> Self:
        return self

    def __call__(self, activity: str) -> None:
        seconds = time.monotonic() - self.started
        if not self.is_shown or seconds < self.next_line or sys.stderr is None:
            return
        line = f"{seconds:.0f} s: {activity}"
        if sys.stderr.isatty() or "ipykernel" in sys.modules:
            print(f"\r{line:<{self.width}}", end="", file=sys.stderr, flush=True)
            self.width, self.next_line = len(line), seconds + 0.5
        else:
            print(line, file=sys.stderr, flush=True)
            self.next_line = seconds + max(_SILENT_SECONDS, seconds / 4)

    def __exit__(self, *exception: object) -> None:
        if self.width:
            print(f"\r{'':<{self.width}}\r", end="", file=sys.stderr, flush=True)
