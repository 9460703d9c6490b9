"""Each test works in a folder of its own, with the bundled manifests and a case to follow with a pencil.

In that case, bus 1 has a farm that is forecast at 50 MW, and a unit of up to 150 MW that costs 10 g + 0.01 g². A line
of 120 MW leads to bus 2, with a load of 200 MW and a unit of up to 180 MW at 30 $/MWh.
"""

import os
import shutil
import subprocess
import sys
from collections.abc import Callable
from pathlib import Path

import pytest

ROOT = Path(__file__).resolve().parents[2]

GRID = """mpc.version = '2'; mpc.baseMVA = 100;
mpc.bus = [1 1 0 0 0 0 1 1 0 230 1 1.1 0.9; 2 3 200 0 0 0 1 1 0 230 1 1.1 0.9];
mpc.gen = [1 0 0 0 0 1 100 1 150 0; 2 0 0 0 0 1 100 1 180 0];
mpc.branch = [1 2 0 0.1 0 120 0 0 0 0 1 -360 360];
mpc.gencost = [2 0 0 3 0.01 10 0; 2 0 0 3 0 30 0];
"""
CASE = """grid = 'grid.m'
forecast = 0.5
region = [{ name = 'hills', farms = [{ bus = 1, capacity_mw = 100 }] }]
errors = { kind = 'normal', sd = 0.1 }
"""
# The cheap unit fills the line with 70 MW, and answers the whole error.
COST = 10 * 70 + 0.01 * 70**2 + 30 * 80
QUICKSTART = "experiments/cases/quickstart.toml"

Command = Callable[..., subprocess.CompletedProcess[str]]


@pytest.fixture(autouse=True)
def project(tmp_path: Path, monkeypatch: pytest.MonkeyPatch) -> Path:
    folder = tmp_path / "étude 1"
    shutil.copytree(ROOT / "experiments", folder / "experiments")
    (folder / "grid.m").write_text(GRID)
    (folder / "case.toml").write_text(CASE)
    monkeypatch.chdir(folder)
    return folder


def runner(program: str | Path) -> Command:
    def run(*arguments: str, status: int = 0, **variables: str) -> subprocess.CompletedProcess[str]:
        done = subprocess.run(
            [program, *arguments], capture_output=True, text=True, env=os.environ | variables, check=False
        )
        assert done.returncode == status, done.stdout + done.stderr
        return done

    return run


@pytest.fixture
def command() -> Command:
    """The one in the wheel."""
    return runner(Path(sys.executable).with_name("scedlab"))


@pytest.fixture
def binary() -> Command:
    """The one that Cargo builds."""
    return runner(os.environ.get("SCEDLAB_BINARY", ROOT / "target" / "release" / "scedlab"))
