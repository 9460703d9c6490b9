"""Running a manifest, loading its results, and stopping long work."""

import multiprocessing
import os
import signal
import threading
from collections.abc import Callable
from pathlib import Path

import pandas as pd
import pytest
from conftest import COST, ROOT
from pytest import approx

import scedlab
from scedlab._telling import Progress

SWEEP = "repetitions = 3\n[sweep]\ncase = 'case.toml'\nscenarios = [20, 40]\n"


def test_the_cells_are_those_of_the_parquet_file() -> None:
    Path("sweep.toml").write_text(SWEEP)
    cells = scedlab.run("sweep.toml", out="out", overrides={"validation.samples": 100}, load_scale=[1, 3])
    assert cells["status"].tolist() == (["optimal"] * 3 + ["infeasible"] * 3) * 2
    assert cells["cost"].dropna().tolist() == approx([COST] * 6)
    stored = pd.read_parquet("out/cells.parquet")
    assert cells.astype(object).where(cells.notna(), None).equals(stored.astype(object).where(stored.notna(), None))
    assert scedlab.load("out").equals(cells) and Path("out/report.html").exists()


def test_kept_tables_are_those_of_the_present_cells() -> None:
    Path("sweep.toml").write_text("keep_tables = true\n" + SWEEP)
    scedlab.run("sweep.toml", reserve_price=["none", 2])
    cells = scedlab.run("sweep.toml", reserve_price=["none", 2], scenarios=20)
    units = scedlab.load("results/sweep", "units").merge(cells, on="cell")
    assert units["dispatch_mw"].tolist() == approx([70, 80] * 6)
    assert len(pd.read_parquet("results/sweep/dispatch/lines")) == 12
    with pytest.raises(scedlab.InputError, match="keep_tables"):
        scedlab.load("results/sweep", "shedding")


@pytest.mark.filterwarnings("ignore::scedlab.Note")
def test_the_results_of_the_first_release_load() -> None:
    folder = next((ROOT / "tests" / "data" / "stored_run").rglob("run.json")).parent
    assert scedlab.load(folder)["cost"].notna().any()


def test_a_forked_process_can_run_a_sweep_after_its_parent() -> None:
    Path("sweep.toml").write_text(SWEEP + "[[figure]]\nx = 'scenarios'\ny = 'cost'")
    scedlab.run("sweep.toml")
    child = multiprocessing.get_context("fork").Process(target=scedlab.run, args=["sweep.toml", "forked"])
    child.start()
    child.join()
    assert len(scedlab.load("forked")) == 6


@pytest.fixture
def interrupt_at(monkeypatch: pytest.MonkeyPatch) -> Callable[[str], None]:
    """Another thread presses Ctrl-C once the progress has these words. It can run only while the GIL is free."""

    # A job in the background starts with Ctrl-C ignored.
    signal.signal(signal.SIGINT, signal.default_int_handler)

    def arm(words: str) -> None:
        seen = threading.Event()
        monkeypatch.setattr(Progress, "__call__", lambda _, activity: words in activity and seen.set())
        threading.Thread(target=lambda: seen.wait() and os.kill(os.getpid(), signal.SIGINT), daemon=True).start()

    return arm


def test_ctrl_c_stops_an_endless_validation(interrupt_at: Callable[[str], None]) -> None:
    case = scedlab.Case.open("case.toml")
    interrupt_at("validating")
    with pytest.raises(KeyboardInterrupt):
        scedlab.solve(case, validate=1e17)
    assert scedlab.solve(case).cost == approx(COST)


def test_ctrl_c_keeps_the_finished_cells_and_ends_the_method(interrupt_at: Callable[[str], None]) -> None:
    Path("endless.py").write_text("def wait(model, errors):\n    while True: pass")
    Path("sweep.toml").write_text("[sweep]\ncase = 'case.toml'\nmethod = ['box', 'endless.py:wait']")
    interrupt_at("1 of 2 cells")
    with pytest.raises(KeyboardInterrupt):
        scedlab.run("sweep.toml", jobs=2)
    with pytest.warns(scedlab.DispatchWarning, match="Partial run: 1 of 2"):
        assert scedlab.load("results/sweep")["method"].tolist() == ["box"]


def test_progress_goes_to_standard_error_once_the_work_is_long(capsys: pytest.CaptureFixture[str]) -> None:
    for is_shown, age, printed in [(True, -1000, ""), (False, 1000, ""), (True, 1000, "solving\n")]:
        with Progress(is_shown) as show:
            show.started -= age
            show("solving")
        assert capsys.readouterr().err.partition(": ")[2] == printed
