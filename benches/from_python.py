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
TURNS, RUNS = 21, 51


def rust_program() -> str:
    command = ["cargo", "bench", "--quiet", "--locked", "--bench", "solve", "--no-run", "--message-format=json"]
    messages = map(json.loads, subprocess.check_output(command, cwd=ROOT, text=True).splitlines())
    return str(next(one["executable"] for one in messages if one.get("target", {}).get("kind") == ["bench"]))


def python_seconds(case: scedlab.Case, errors: pd.DataFrame, with_units: bool) -> float:
    started = time.perf_counter()
    solution = scedlab.solve(case, errors)
    results = [solution.cost, solution.solution_risk, solution.units["dispatch_mw"] if with_units else 0]
    if any(result is None for result in results):
        raise SystemExit(solution.reason)
    return time.perf_counter() - started


def main() -> None:
    program, rows = rust_program(), []
    for name in ("texas", "ieee118"):
        path = ROOT / "experiments" / "cases" / f"{name}.toml"
        case = scedlab.Case.open(path)
        errors, turns = case.draw(500, 1), []
        for _ in range(TURNS):
            rust = float(subprocess.check_output([program, path], text=True))
            turns.append(
                [rust, *(median(python_seconds(case, errors, units) for _ in range(RUNS)) for units in (False, True))]
            )
        cells = [shown(median(turn[0] for turn in turns))]
        for place in (1, 2):
            cells += [
                shown(median(turn[place] for turn in turns)),
                f"{median(turn[place] / turn[0] for turn in turns):.2f}",
            ]
        rows.append([name, *cells])
    table("From Python, N = 500", ["Case", "Rust", "Python", "Ratio", "With `units`", "Ratio"], rows)


if __name__ == "__main__":
    main()
