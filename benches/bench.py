"""Times scedlab against the peer and against itself, and prints Markdown tables of medians.

Usage: bench.py SCEDLAB [PART...], where the parts are peer, congested, secure, priced, bare, scaling, grids, validation,
outages, sweep and backtest. The part `bare-all` takes every public grid, and runs only when named. Where SCEDLAB_REFERENCE names a folder,
the cases in its `hard` folder join the congested ones.
"""

import json
import sys
import tempfile
from collections.abc import Callable
from pathlib import Path
from statistics import median

import polars as pl
from backtest import time_backtest
from contest import Contest, Entry
from grids import share_grids
from markdown import shown, table
from processes import Run, Timing, Word, medians, run

ROOT = Path(__file__).resolve().parent.parent
CASES = ROOT / "experiments" / "cases"


class Bench:
    def __init__(self, binary: str, folder: Path) -> None:
        self.binary = binary
        self.folder = folder
        self.contest = Contest(binary, folder)

    def solve(self, case: str, *options: Word, runs: int = 21, status: str = "optimal") -> Timing:
        """Each run is a new process, so every factorisation and cache starts cold."""
        done = [run(self.binary, "solve", CASES / f"{case}.toml", "--json", *options) for _ in range(runs)]
        if status and done[0].output["status"] != status:
            sys.exit(f"{case} {options}: {done[0].output['reason']}")
        return medians(done)

    def peer(self) -> None:
        rows, entries = [], []
        for case, peer_runs in (("ieee118", 7), ("texas", 3)):
            scenarios = self.folder / f"{case}.csv"
            self.solve(case, "--scenarios", 500, "--save-scenarios", scenarios, runs=1)
            peers: dict[str, Run] = {}
            for method in ("none", "hull", "box", "line-hull"):
                runs = {"line-hull": 21, "none": 1 if case == "texas" else peer_runs}.get(method, peer_runs)
                rival = "hull" if method == "line-hull" else method
                if rival not in peers:
                    script = ROOT / "benches" / "peer.py"
                    peers[rival] = run(sys.executable, script, CASES / f"{case}.toml", scenarios, rival, runs)
                peer = peers[rival]
                ours = self.solve(case, "--scenario-file", scenarios, "--method", method, runs=runs)
                if not abs(ours.output["cost"] / peer.output["cost"] - 1) < 1e-6:
                    sys.exit(f"{case}, {method}: our cost is {ours.output['cost']}, the peer's {peer.output['cost']}")
                theirs = median(peer.output["seconds"])
                rows.append(
                    [
                        case,
                        f"`{method}`",
                        f"{shown(theirs)} (`{rival}`, {peer.output['solver']})",
                        shown(ours.certified),
                        f"{theirs / ours.certified:.1f}",
                        shown(ours.wall),
                        f"{theirs / ours.wall:.1f}",
                        f"{peer.megabytes:.0f} / {ours.megabytes:.0f}",
                    ]
                )
            entry = Entry(case, str(CASES / f"{case}.toml"), scenarios)
            entries.append((entry, median(peers["hull"].output["seconds"])))
        header = ["Case", "Method", "Peer", "Certified", "Ratio", "Whole process", "Ratio", "Peak MB, peer / ours"]
        table("Against the paper's methods, N = 500", header, rows)
        self.contest.paper_cases(entries)

    def priced(self) -> None:
        scenarios = self.folder / "texas.csv"
        self.solve("texas", "--scenarios", 500, "--save-scenarios", scenarios, runs=1)
        self.contest.priced(
            [Entry("texas", str(CASES / "texas.toml"), scenarios, rule) for rule in ("free", "nonnegative")]
        )

    def scaling(self) -> None:
        base = self.solve("texas", "--scenarios", 500)
        rows = []
        for case, regions, scenarios, method in (
            ("texas", 5, 500, "line-hull"),
            ("texas", 5, 10_000, "line-hull"),
            ("texas", 5, 1_000_000, "line-hull"),
            ("texas-farms", 81, 5_000, "line-hull"),
            ("texas-farms", 81, 5_000, "box"),
        ):
            runs = 1 if method == "box" else 21
            ours = (
                base if scenarios == 500 else self.solve(case, "--scenarios", scenarios, "--method", method, runs=runs)
            )
            figures = [shown(ours.certified), f"{ours.certified / base.certified:.1f}", f"{ours.megabytes:.0f}"]
            rows.append([regions, f"{scenarios:,}", f"`{method}`", *figures])
        table("Texas by N and dimension", ["Regions", "N", "Method", "Certified", "Times the first", "Peak MB"], rows)

    def grids(self) -> None:
        rows = []
        for case in ("activsg10k", "activsg25k", "activsg70k"):
            forecast = self.solve(case, "--method", "deterministic", runs=5)
            ours = self.solve(case, "--scenarios", 10_000, runs=5)
            times = [shown(forecast.certified), shown(ours.certified), f"{ours.certified / forecast.certified:.1f}"]
            rows.append([case, ours.output["solution_complexity"], *times, f"{ours.megabytes:.0f}"])
        table("Large grids, N = 10,000", ["Case", "Support", "Deterministic", "Certified", "Ratio", "Peak MB"], rows)

    def validation(self) -> None:
        command: list[Word] = [self.binary, "solve", CASES / "texas.toml", "--json", "--validate", 1_000_000]
        done = [run(*command) for _ in range(7)]
        drawing, checking = (
            median(one.output["validation"][key] for one in done) for key in ("seconds_drawing", "seconds")
        )
        row = [shown(drawing), shown(checking), f"{(drawing + checking) / drawing:.2f}", f"{done[0].megabytes:.0f}"]
        table(
            "Validating Texas on a million draws",
            ["Drawing", "Checking", "Both, as a multiple of drawing", "Peak MB"],
            [row],
        )

    def outages(self) -> None:
        base = self.solve("texas")
        rows = []
        for keys in (["outages=all"], ["outages=all", "emergency_scale=1.2"]):
            ours = self.solve("texas", *(word for key in keys for word in ("--set", key)), runs=7, status="")
            figures = [ours.output["outages"]["checked"], ours.output["status"], shown(ours.certified)]
            rows.append([", ".join(f"`{key}`" for key in keys), *figures, f"{ours.certified / base.certified:.1f}"])
        table("Texas with outages, N = 500", ["Keys", "Outages", "Status", "Time", "Times without"], rows)

    def sweep(self) -> None:
        manifest = self.folder / "sweep.toml"
        case = json.dumps(str(CASES / "ieee118.toml"))
        manifest.write_text(f"repetitions = 5000\n[sweep]\ncase = [{case}]\nscenarios = [100, 500]\n")
        walls: dict[int, list[float]] = {1: [], 2: []}
        outside: dict[int, list[float]] = {1: [], 2: []}
        for attempt in range(5):
            for jobs in (1, 2):
                out = self.folder / f"sweep-{jobs}-{attempt}"
                wall = run(self.binary, "run", manifest, "--jobs", jobs, "--out", out).wall
                cells = pl.read_parquet(out / "cells.parquet")
                inside = float(cells["seconds_total"].sum()) + float(cells["seconds_load"].sum())
                walls[jobs].append(wall)
                outside[jobs].append(1 - inside / (jobs * wall))
        rows = [
            [jobs, shown(median(times)), f"{median(walls[1]) / median(times):.2f}", f"{median(outside[jobs]):.1%}"]
            for jobs, times in walls.items()
        ]
        table("A sweep of 10,000 cells on 118 buses", ["Jobs", "Whole process", "Speed-up", "Outside the engine"], rows)

    def backtest(self) -> None:
        time_backtest(self.binary, self.folder)


def main() -> None:
    binary, *wanted = sys.argv[1:]
    with tempfile.TemporaryDirectory() as folder:
        share_grids()
        bench = Bench(binary, Path(folder))
        every: list[Callable[[], None]] = [
            bench.peer,
            bench.contest.congested,
            bench.contest.secure,
            bench.priced,
            bench.contest.bare,
            bench.scaling,
            bench.grids,
            bench.validation,
            bench.outages,
            bench.sweep,
            bench.backtest,
        ]
        usual = {part.__name__: part for part in every}
        parts = usual | {"bare-all": bench.contest.bare_all}
        if not set(wanted) <= set(parts):
            sys.exit(f"choose among the parts {', '.join(parts)}")
        for name in wanted or usual:
            parts[name]()
        if bench.contest.disagreements:
            sys.exit("\n".join(bench.contest.disagreements))


if __name__ == "__main__":
    main()
