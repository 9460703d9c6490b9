"""A method of the user's own."""

import hashlib
import json
import os
import shlex
import subprocess
import sys
from pathlib import Path
from typing import Any

import pandas as pd
import pytest
from conftest import COST, QUICKSTART, Command
from pytest import approx
from scipy.spatial import ConvexHull

import scedlab

METHODS = """import os
import numpy as np

def fixed(model, errors, mw=70, share=1.0):
    print("chatter")
    return [mw, 150 - mw], [share, 1 - share]

def hull(model, errors):
    from scipy.spatial import ConvexHull
    return ConvexHull(errors).vertices

def first(model, errors):
    return np.arange(len(errors)) < 3

def answer(model, errors, code):
    return eval(code)

def moody(model, errors):
    if len(errors) == 20:
        raise RuntimeError("not twenty")
    if len(errors) == 30:
        os.abort()
    while len(errors) == 40:
        pass
    return fixed(model, errors)
"""


@pytest.fixture(autouse=True)
def methods(project: Path) -> None:
    Path("own.py").write_text(METHODS)


def solve(function: str, case: str = "case.toml", **options: object) -> scedlab.Solution:
    return scedlab.solve(scedlab.Case.open(case), method=f"own.py:{function}", options=options, validate=1e4)


def test_a_dispatch_that_no_scenario_violates_has_the_certificate_of_the_hull() -> None:
    solution = solve("fixed")
    assert (solution.cost, solution.violated_scenarios, solution.solution_risk) == (approx(COST), 0, None)
    # The hull of one region is its least and its greatest error.
    assert (solution.compression_complexity, solution.certified_risk) == (2, scedlab.risk(500, 2).upper)
    assert solution.lines["flow_mw"].tolist() == approx([120]) and solution.prices.empty


def test_a_dispatch_that_some_violate_has_none() -> None:
    # The line has 5 MW of room, which is one standard deviation of the error.
    solution = solve("fixed", mw=65, share=0)
    assert (solution.certified_risk, solution.violated_scenarios) == (None, (solution.sample["hills"] > 0.1).sum())
    assert solution.validation.violation_rate == approx(0.1587, abs=0.015)
    assert "No certificate" in repr(solution)


@pytest.mark.filterwarnings("ignore:participation")
def test_a_compression_has_a_certificate_only_if_it_is_exact() -> None:
    exact, kept, rough = (
        scedlab.solve(scedlab.Case.open(QUICKSTART)),
        solve("hull", QUICKSTART),
        solve("first", QUICKSTART),
    )
    assert kept.kept_scenarios == len(ConvexHull(exact.sample).vertices)
    assert (kept.cost, kept.solution_risk, kept.support) == (approx(exact.cost), exact.solution_risk, exact.support)
    assert rough.cost == approx(scedlab.solve(exact.case, exact.sample[:3]).cost)
    assert rough.certified_risk is None and rough.violated_scenarios > 0
    assert rough.violated_scenarios == round(
        500 * scedlab.check(exact.case, rough, exact.sample).validation.violation_rate
    )


@pytest.mark.filterwarnings("ignore::scedlab.DispatchWarning")
def test_a_compression_that_leaves_out_an_overload_of_a_soft_line_is_not_exact() -> None:
    case = scedlab.Case.open(QUICKSTART, overload_price=30)
    everything = scedlab.solve(case, method="own.py:answer", options={"code": "range(500)"})
    assert everything.solution_risk == scedlab.solve(case).solution_risk and everything.violated_scenarios > 20
    assert scedlab.solve(case, method="own.py:hull").certified_risk is None


@pytest.mark.parametrize(
    "form", ["{}", "{}.astype(int)", "np.where({})", "np.argwhere({})", "__import__('pandas').Series({})"]
)
def test_a_mask_in_any_form_keeps_the_same_scenarios(form: str) -> None:
    solution = solve("answer", code=form.format("(abs(errors[:, 0]) > 0.2)"))
    assert solution.kept_scenarios == (solution.sample["hills"].abs() > 0.2).sum() > 2


def test_options_given_as_a_table_replace_those_of_the_manifest() -> None:
    Path("study").mkdir()
    Path("own.py").rename("study/own.py")
    Path("study/sweep.toml").write_text("[sweep]\ncase = '../case.toml'\noptions.mw = [60, 65]")
    for options in ({"mw": 70}, [{"mw": 70}]):
        cells = scedlab.run("study/sweep.toml", method="own.py:fixed", options=options)
        assert cells["cost"].tolist() == approx([COST])


def test_a_backtest_tests_only_the_intervals_that_have_a_certificate(command: Command) -> None:
    keys = ["--set=method=own.py:answer", "--set=options.code='range(160)'", "--set=time.every=5h"]
    printed = command("run", "experiments/backtest.toml", *keys).stdout
    cells = pd.read_parquet("results/backtest/cells.parquet")
    certified = cells.dropna(subset="certified_risk")
    assert 0 < len(certified) < len(cells)
    assert (
        f"Only {len(certified)} of them have a certificate, and it violated {certified['violated'].sum()} of" in printed
    )


def test_a_solvers_rounding_violates_nothing() -> None:
    assert solve("answer", code="[-1e-4, 150.0001], [3e-5, 1]").validation.unit_violation_rate == 0


@pytest.mark.parametrize(
    ("code", "reason"),
    [
        ("None", "it returns None"),
        ("(None, None)", "found no dispatch"),
        ("([70, 70], [1, 0])", "10.00 MW less than the load"),
        ("([70, 80], [1, 1])", "adds up to 2"),
        ("([160, -10], [1, 0])", "unit row 1 has a set-point of 160 MW"),
        ("([70, 80], [1e308, -1e308])", "beyond 1e12"),
        ("([150], [1])", "give 2 of each"),
        ("([70, np.nan], [1, 0])", "finite"),
        ("{'row': [2, 1], 'dispatch_mw': [80, 70], 'participation': [0, 1]}", "differs from `model.row`"),
        ("[]", "keeps no scenario"),
        ("[500]", "count from 0 to 499"),
        ("errors[:20]", "float64 with the shape (20, 1)"),
        ("[70, 80], [1, 0], 5.0", "it returns 3 things"),
        ("[True] * 3", "its mask has 3 entries"),
        ("model.lines([9])", "line 16: ValueError: grid.m: no branch in service has the row 9"),
        ("exit(3)", "SystemExit"),
        ("input()", "EOFError"),
    ],
)
def test_a_bad_answer_is_named(code: str, reason: str) -> None:
    with pytest.warns(scedlab.DispatchWarning) as heard:
        assert solve("answer", code=code).cost is None
    assert "own.py" in str(heard[0].message) and reason in str(heard[0].message)


@pytest.mark.parametrize(
    ("source", "message"),
    [("def f(:", "bad.py, line 1: SyntaxError"), ("import nowhere", "SCEDLAB_PYTHON"), ("", "no function `f`")],
)
def test_a_file_that_cannot_be_loaded_is_bad_input(source: str, message: str) -> None:
    Path("bad.py").write_text(source)
    with pytest.raises(scedlab.InputError, match=message):
        scedlab.solve(scedlab.Case.open("case.toml"), method="bad.py:f")


def test_random_numbers_follow_the_seed() -> None:
    case, options = scedlab.Case.open(QUICKSTART), {"code": "np.random.choice(500, 50)"}
    errors = case.draw()
    costs = [scedlab.solve(case, errors, method="own.py:answer", options=options, seed=seed).cost for seed in (1, 1, 2)]
    assert costs[0] == costs[1] != costs[2]


def test_an_exception_or_a_crash_fails_its_own_cell() -> None:
    Path("sweep.toml").write_text("[sweep]\ncase = 'case.toml'\nmethod = 'own.py:moody'\nscenarios = [10, 20, 30, 50]")
    with pytest.warns(scedlab.DispatchWarning):
        cells = scedlab.run("sweep.toml", jobs=1)
    assert cells["status"].tolist() == ["optimal", "failed", "failed", "optimal"]
    assert cells["reason"][1] == "own.py, line 20: RuntimeError: not twenty" and "SIGABRT" in cells["reason"][2]
    with pytest.warns(scedlab.DispatchWarning, match="time limit"):
        assert scedlab.run("sweep.toml", scenarios=40, time_limit=0.2)["status"].tolist() == ["failed"]


def test_cells_resume_by_the_files_hash_and_reports_run_no_code(binary: Command) -> None:
    Path("own.py").write_text(METHODS + "open('ran', 'w')\n")
    Path("sweep.toml").write_text(
        "[sweep]\ncase = 'case.toml'\nmethod = ['box', 'own.py:fixed']\noptions.mw = [60, 70]\n"
        "[[figure]]\nx = 'options.mw'\ny = 'cost'\n[[table]]\ncolumns = ['cost']\nwhere = { method = 'own.py:fixed' }"
    )
    binary("run", "sweep.toml", "--dry-run")
    assert not Path("ran").exists()
    assert "SCEDLAB_PYTHON" in binary("run", "sweep.toml", status=1, SCEDLAB_PYTHON="./nowhere").stderr
    assert "chatter" not in binary("run", "sweep.toml").stdout
    Path("ran").unlink()
    for arguments in (["report", "results/sweep"], ["status", "results/sweep"], ["run", "sweep.toml"]):
        binary(*arguments)
    cells = scedlab.load("results/sweep")
    assert not Path("ran").exists()
    assert cells["cost"].tolist() == approx([COST, COST, 10 * 60 + 0.01 * 60**2 + 30 * 90, COST])
    assert hashlib.sha256(Path("own.py").read_bytes()).hexdigest() in Path("results/sweep/report.html").read_text()
    assert "own.py:fixed" in Path("results/sweep/figures/sweep.svg").read_text()
    assert json.loads(binary("replay", "results/sweep", cells["cell"][2], "--json").stdout)["cost"] == cells["cost"][2]

    Path("own.py").write_text(METHODS)
    planned = binary("run", "sweep.toml", "--dry-run").stdout
    assert "the method's file has changed" in planned and "2 of 4 cells would run" in planned
    assert "has changed" in binary("replay", "results/sweep", cells["cell"][2], status=2).stderr


@pytest.mark.filterwarnings("ignore::scedlab.ScedlabWarning")
def test_an_exact_compression_is_backtested_as_line_hull_is() -> None:
    week = {
        "time.to": "2024-01-20T00:00:00Z",
        "method": ["line-hull", "own.py:hull", "experiments/methods/cvar.py:dispatch"],
    }
    cells = scedlab.run("experiments/backtest.toml", overrides=week, scenarios=30)
    ours, theirs, cvar = (cells[cells["method"] == method].reset_index() for method in week["method"])
    assert (cells["status"] == "optimal").all() and ours["violated"].any()
    assert theirs["realised_cost"].tolist() == approx(ours["realised_cost"].tolist(), rel=1e-6)
    assert theirs[["violated", "certified_risk"]].equals(ours[["violated", "certified_risk"]])
    assert (cvar["objective"] <= ours["objective"] * (1 + 1e-6)).all() and cvar["realised_cost"].notna().all()


@pytest.mark.parametrize("launcher", ["command", "binary"])
def test_slurms_jobs_find_python_without_any_inherited_variable(launcher: str, request: Any) -> None:  # noqa: ANN401
    Path("sweep.toml").write_text("[sweep]\ncase = 'case.toml'\nmethod = 'own.py:fixed'")
    Path("scedlab.py").write_text("raise SystemExit('this is not the package')")
    script = request.getfixturevalue(launcher)("submit", "sweep.toml", "--print").stdout
    job = next(
        word
        for word in shlex.split(script.replace("\\\n", "").replace(")\n", "\n"), comments=True)
        if word.startswith("--wrap=")
    )
    subprocess.run(
        ["/bin/sh", "-c", job.removeprefix("--wrap=")], env={"SLURM_ARRAY_TASK_ID": "0"}, cwd=os.sep, check=True
    )
    assert scedlab.load("results/sweep")["cost"].tolist() == approx([COST])
    assert str(Path(sys.executable).parent) in job


@pytest.mark.filterwarnings("ignore::scedlab.ScedlabWarning")
def test_cvar_at_one_scenario_is_the_scenario_approach() -> None:
    case = scedlab.Case.open(QUICKSTART, ramp=0.1, outages="all", emergency_scale=1.3, reserve_price=2)
    cvar = scedlab.solve(case, scenarios=40, method="experiments/methods/cvar.py:dispatch", options={"alpha": 1 / 40})
    assert cvar.objective == approx(scedlab.solve(case, scenarios=40).objective, rel=1e-6)
