"""Runs a process, and measures its time and peak memory."""

import json
import subprocess
import sys
import tempfile
from dataclasses import dataclass
from pathlib import Path
from statistics import median
from typing import Any

Word = str | int | Path


class OutOfTime(Exception):
    """A process was ended at its limit."""


@dataclass(frozen=True)
class Run:
    """One finished process."""

    output: Any
    wall: float
    megabytes: float

    @property
    def certified(self) -> float:
        return float(sum(value for phase, value in self.output["seconds"].items() if phase != "load"))


@dataclass(frozen=True)
class Timing:
    """The medians of several runs."""

    output: Any
    certified: float
    wall: float
    megabytes: float
    solve: float
    support: float


# A child inherits its parent's peak memory, so each is started by an interpreter that has loaded next to nothing.
LAUNCHER = """
import os, signal, sys, time
started = time.perf_counter()
child = os.posix_spawn(sys.argv[2], sys.argv[2:], os.environ)
signal.signal(signal.SIGALRM, lambda *_: os.kill(child, signal.SIGKILL))
signal.setitimer(signal.ITIMER_REAL, float(sys.argv[1]))
_, status, usage = os.wait4(child, 0)
signal.setitimer(signal.ITIMER_REAL, 0)
print("\\n", time.perf_counter() - started, usage.ru_maxrss, os.waitstatus_to_exitcode(status), file=sys.stderr)
"""


def run(*command: Word, limit: float = 0) -> Run:
    """Exit status 1, no dispatch, is a result. A limit of 0 seconds is none."""
    with tempfile.TemporaryFile("w+") as output:
        launch = [sys.executable, "-S", "-c", LAUNCHER, str(limit), *map(str, command)]
        errors = subprocess.run(launch, stdout=output, stderr=subprocess.PIPE, text=True, check=True).stderr
        output.seek(0)
        text = output.read()
    wall, peak, status = map(float, errors.split()[-3:])
    if status < 0 < limit <= wall:
        raise OutOfTime
    if status != 0 and not text.startswith("{"):
        sys.exit(f"{command} failed:\n{errors}")
    megabytes = peak / 1024 ** (2 if sys.platform == "darwin" else 1)
    return Run(json.loads(text) if text.startswith("{") else text, wall, megabytes)


def medians(done: list[Run]) -> Timing:
    certified, wall = median(one.certified for one in done), median(one.wall for one in done)
    phases = {phase: median(one.output["seconds"][phase] for one in done) for phase in ("solve", "support")}
    return Timing(done[0].output, certified, wall, max(one.megabytes for one in done), **phases)
