"""Cases, solving, tuning and checking."""

import json
import pickle
import subprocess
import sys
from concurrent.futures import ThreadPoolExecutor
from pathlib import Path
from typing import Any

import numpy as np
import pandas as pd
import pytest
from conftest import COST, QUICKSTART, Command
from pytest import approx

import scedlab

ERRORS = [-0.5, 0.0, 0.3, 0.5]


@pytest.fixture
def case() -> scedlab.Case:
    return scedlab.Case.open("case.toml")


@pytest.mark.parametrize(
    "errors",
    [
        pd.DataFrame({"Hills": ERRORS}),
        pd.DataFrame({"time": pd.date_range("2024", periods=4), "hills (%)": [-50, 0, 30, 50]}),
        pd.Series(ERRORS, name="hills", dtype="Float32"),
        {"hills": list(map(str, ERRORS))},
        np.array(ERRORS)[::-1, None],
        np.array(ERRORS, dtype=">f8"),
        ERRORS,
    ],
)
def test_errors_in_any_form_give_the_dispatch_of_the_pencil(case: scedlab.Case, errors: Any) -> None:  # noqa: ANN401
    solution = scedlab.solve(case, errors)
    assert (solution.status, solution.scenarios, solution.cost) == ("optimal", 4, approx(COST))
    assert solution.units["dispatch_mw"].tolist() == approx([70, 80])
    assert solution.lines.loc[0, ["flow_mw", "rating_mw", "shadow_price"]].tolist() == approx(
        [120, 120, 18.6], rel=1e-6
    )
    assert solution.prices["price"].tolist() == approx([11.4, 30], rel=1e-6)


def test_a_solution_has_all_that_the_command_prints(command: Command) -> None:
    case = scedlab.Case.open(Path(QUICKSTART), {"errors.sd": 0.15}, reserve_price=np.int64(2))
    keys = ["--set", "errors.sd=0.15", "--set", "reserve_price=2"]
    printed = json.loads(command("solve", QUICKSTART, *keys, "--validate", "1e4", "--json").stdout)
    solution = scedlab.solve(case, validate=1e4)
    assert set(printed) <= set(scedlab.Solution.__annotations__) | set(dir(scedlab.Solution))
    assert set(printed["validation"]) == set(scedlab.Validation.__annotations__)
    assert (solution.objective, list(solution.solution_risk)) == (printed["objective"], printed["solution_risk"])
    assert solution.validation.violation_rate == printed["validation"]["violation_rate"]
    assert solution.units.to_dict("records") == printed["units"]
    assert scedlab.solve(case, case.draw(500, seed=1)).objective == solution.objective
    assert scedlab.solve(case, solution.sample.loc[solution.support]).objective == approx(solution.objective)


def test_a_dict_is_a_case(case: scedlab.Case) -> None:
    farm = {"bus": np.int64(1), "capacity_mw": 100}
    keys = {"grid": Path("grid.m"), "forecast": 0.5, "region": [{"name": '<b>"é\\', "farms": [farm]}]}
    own = scedlab.Case.open(keys, scenario_unit="MW", errors={"kind": "normal", "sd": 0.1})
    assert own.regions.to_dict("index") == {'<b>"é\\': {"kind": "wind", "forecast_mw": 50, "error_mw": 50}}
    assert "<b>" not in own._repr_html_() and "2 buses" in repr(own)
    assert scedlab.solve(own, [-25, 25]).sample.to_numpy().ravel().tolist() == [-0.5, 0.5]
    assert scedlab.solve(own, own.draw(9)).sample.to_numpy() == approx(case.draw(9).to_numpy())
    narrow = pickle.loads(
        pickle.dumps(scedlab.Case.open({"base": "case.toml", "line_scale": 2}).replace(line_scale=0.75))
    )
    assert scedlab.solve(narrow, ERRORS).cost == approx(10 * 40 + 0.01 * 40**2 + 30 * 110)


def test_labels_are_never_lost_and_a_case_never_changes() -> None:
    case = scedlab.Case.open(QUICKSTART)
    errors = case.draw(9)
    assert case.model.total_errors(errors.iloc[:, ::-1]) == approx(errors.to_numpy() @ [[80], [60], [60]])
    with pytest.raises(scedlab.InputError, match="labels would be lost"):
        case.replace({"errors.sd": errors.std()})
    with pytest.raises(AttributeError, match="replace"):
        case.line_scale = 0.5
    with pytest.raises(ValueError, match="read-only"):
        case.model.max_mw[0] = 1


def test_a_solution_and_a_model_travel_to_another_folder(case: scedlab.Case, monkeypatch: pytest.MonkeyPatch) -> None:
    solution = scedlab.solve(case, validate=100)
    monkeypatch.chdir("experiments")
    copy, model = pickle.loads(pickle.dumps([solution, case.model]))
    assert (repr(copy), copy.lines.equals(solution.lines), model.lines(1).rating_mw) == (repr(solution), True, [120])


def test_bad_input_has_the_message_of_the_command(command: Command) -> None:
    with pytest.raises(scedlab.InputError) as raised:
        scedlab.Case.open("case.toml", line_scal=2)
    assert command("solve", "case.toml", "--set", "line_scal=2", status=2).stderr == f"error: {raised.value}\n"


@pytest.mark.parametrize(
    ("arguments", "message"),
    [
        ({"errors": pd.DataFrame({"plain": ERRORS})}, "no column for the region `hills`"),
        ({"errors": pd.DataFrame({"hills": [0.1, np.nan]})}, "errors, row 2, column `hills`"),
        ({"errors": np.ma.masked_equal([0.1, 0.2], 0.2)}, "errors, row 2"),
        ({"errors": [0.1, np.inf]}, "errors, row 2"),
        ({"errors": [0.1, 1j]}, "is not a number"),
        ({"errors": [30.0, -25.0, 12.0]}, "looks like MW or percent"),
        ({"errors": np.zeros((4, 2))}, r"the shape \(4, 2\)"),
        ({"errors": np.zeros((0, 1))}, "no scenario"),
        ({"errors": [[1], [2, 3]]}, "differ in length"),
        ({"errors": "nowhere.csv"}, "nowhere.csv"),
        ({"scenarios": -1}, "`scenarios` is -1"),
        ({"scenarios": 1e15}, "scenarios"),
        ({"validate": True}, "`validate` is True"),
        ({"errors": pd.DataFrame({"hills": ERRORS}, [0, 1, 2, "mean"])}, "looks like a summary"),
        ({"seed": 1.5}, "`seed` is 1.5"),
        ({"beta": "5%"}, "`beta`"),
        ({"beta": 2}, "beta is 2"),
        ({"method": "hul"}, "no method `hul`"),
        ({"method": print}, "FILE.py:FUNCTION"),
        ({"options": {"alpha": 1}}, "takes no option"),
        ({"method": "experiments/methods/cvar.py:dispatch", "options": {"alpha": [np.inf]}}, "a finite number"),
        ({"time_limit": -1}, "`time_limit`"),
    ],
)
def test_bad_arguments_are_named(case: scedlab.Case, arguments: dict[str, Any], message: str) -> None:
    with pytest.raises(scedlab.InputError, match=message):
        scedlab.solve(case, **arguments)


def test_notes_and_doubts_are_warnings_at_the_callers_line(case: scedlab.Case) -> None:
    with pytest.warns(scedlab.Note, match="`other`") as heard:
        scedlab.solve(case, {"hills": ERRORS, "other": ERRORS})
    assert heard[0].filename == __file__
    with pytest.warns(scedlab.CertificateWarning, match="serially correlated"):
        assert scedlab.solve(case, 0.3 * np.sin(np.arange(400) / 20)).certificate_in_doubt
    pd.DataFrame({"hills": 0.3 * np.sin(np.arange(400) / 20)}).to_csv("slow.csv", index=False)
    with pytest.warns(scedlab.Note, match="serially correlated"):
        case.replace(errors={"kind": "file", "file": "slow.csv", "shuffle": True}).draw(300)


def test_without_a_dispatch_the_tables_say_why(case: scedlab.Case) -> None:
    with pytest.warns(scedlab.DispatchWarning, match="infeasible"):
        solution = scedlab.solve(case.replace(line_scale=0.25), ERRORS)
    assert (solution.cost, solution.overloaded_lines["row"].tolist()) == (None, [1])
    assert "infeasible" in solution._repr_html_()
    with pytest.raises(scedlab.NoDispatch, match="line"):
        _ = solution.units


def test_tuning_takes_the_first_rows_and_validates_on_the_rest(case: scedlab.Case) -> None:
    errors = case.draw(5000)
    solution = scedlab.tune(case, errors, risk=0.05, validate=1000)
    assert solution.certified_risk <= 0.05 and solution.validation.samples == 1000
    assert solution.sample.to_numpy() == approx(errors[: solution.rounds["scenarios"].iloc[-1]].to_numpy())


def test_any_dispatch_is_measured(case: scedlab.Case) -> None:
    # The line is full, and the unit behind it answers nothing, so each surplus overloads it.
    dispatch = pd.DataFrame({"row": [2, 1], "dispatch_mw": [80, 70], "participation": [1, 0]})
    found = scedlab.check(case, dispatch.set_index("row"), ERRORS)
    assert (found.cost, found.validation.line_violation_rate) == (approx(COST), 0.5)
    assert found.expected_cost == approx(COST - 30 * 50 * np.mean(ERRORS))
    assert scedlab.check(case, ([70, 80], [0, 1]), ERRORS).expected_cost == found.expected_cost
    with pytest.raises(scedlab.InputError, match="lacks unit row 1"):
        scedlab.check(case, dispatch[:1], ERRORS)
    curtailing = case.replace(line_scale=0.25, curtailment_price=1)
    assert scedlab.check(curtailing, scedlab.solve(curtailing, ERRORS), ERRORS).validation.violation_rate == 0


def test_the_a_priori_bound_is_that_of_the_textbook() -> None:
    assert scedlab.risk(500, 1, beta=0.01).a_priori == approx(1 - 0.01 ** (1 / 500))
    with pytest.raises(ValueError, match="exceeds"):
        scedlab.risk(5, 6)


def test_threads_share_a_case_and_a_page_is_written() -> None:
    case = scedlab.Case.open(QUICKSTART)
    with ThreadPoolExecutor(4) as pool:
        solutions = list(pool.map(lambda seed: scedlab.solve(case, seed=seed % 2, method="hull"), range(8)))
    assert len({solution.cost for solution in solutions}) == 2
    solutions[0].report("pages/one.html")
    assert "The most loaded lines" in Path("pages/one.html").read_text()


def test_the_package_is_typed_and_its_command_loads_no_pandas() -> None:
    folder = Path(scedlab.__file__).parent
    assert (folder / "py.typed").exists() and (folder / "_native.pyi").exists()
    assert all(getattr(scedlab, name).__name__ == name for name in scedlab.__all__)
    code = "import sys, scedlab.__main__; sys.exit('numpy' in sys.modules)"
    assert subprocess.run([sys.executable, "-c", code], check=False).returncode == 0
