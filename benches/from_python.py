"""Times a solve from Python against the same solve in Rust. The two take turns, so that both meet the same noise."""

import json
import subprocess
import time
from pathlib import Path
from statistics import median

import pandas as pd
from markdown import shown, table

import scedlab

ROOT = Path(__file__).resolve().parent.parent
TURNS, RUNS = 61, 7


def rust_program() -> str:
    command = ["cargo", "bench", "--quiet", "--locked", "--bench", "solve", "--no-run", "--message-format=json"]
    messages = map(json.loads, subprocess.check_output(command, cwd=ROOT, text=True).splitlines())
    return str(next(one["executable"] for one in messages if one.get("target", {}).get("kind") == ["bench"]))


def timed(case: scedlab.Case, errors: pd.DataFrame) -> list[float]:
    """The seconds until the cost and the risk are at hand, and those that the table of units then takes."""
    started = time.perf_counter()
    solution = scedlab.solve(case, errors)
    if solution.cost is None or solution.solution_risk is None:
        raise SystemExit(solution.reason)
    solved = time.perf_counter()
    _ = solution.units["dispatch_mw"]
    return [solved - started, time.perf_counter() - solved]


def python_seconds(path: Path) -> list[float]:
    """The medians for a first solve and its units, and for a second one and its units."""
    errors, runs = scedlab.Case.open(path).draw(500, 1), []
    for _ in range(RUNS):
        case = scedlab.Case.open(path)
        runs.append(timed(case, errors) + timed(case, errors))
    return [median(seconds) for seconds in zip(*runs, strict=True)]


def main() -> None:
    program, rows = rust_program(), []
    for name in ("texas", "ieee118"):
        path = ROOT / "experiments" / "cases" / f"{name}.toml"
        turns = [
            (subprocess.check_output([program, path], text=True).split(), python_seconds(path)) for _ in range(TURNS)
        ]
        for place, which in enumerate(["first", "second"]):
            times = [(float(rust[place]), *python[2 * place : 2 * place + 2]) for rust, python in turns]
            rust, python, units = (shown(median(seconds)) for seconds in zip(*times, strict=True))
            rows.append([name, which, rust, python, f"{median(one[1] / one[0] for one in times):.2f}", units])
    table("From Python, N = 500", ["Case", "Solve", "Rust", "Python", "Python over Rust", "Then `units`"], rows)


if __name__ == "__main__":
    main()
