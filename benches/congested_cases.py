"""The congested cases of the benchmark: seeded ones of its own, and those of the reference folder."""

import os
import re
from pathlib import Path

import numpy as np
from cases import BASE_MW, make_case, write_case, write_scenarios
from random_cases import strong_buses

GRIDS = ["case793_goc", "case2736sp_k__api", "case2853_sdet", "case2869_pegase__api", "case4661_sdet"]
SEED = 1
REGIONS, FARMS_IN_REGION, SCENARIOS = 10, 4, 500
FORECAST, WIND_SHARE_OF_LOAD, SPREAD, CORRELATION = 0.3, 0.05, 0.1, 0.3


def write_seeded(grid: str, folder: Path) -> tuple[Path, Path]:
    """The case file and the scenario file."""
    random, bare = np.random.default_rng(SEED), make_case({"grid": f"pglib:{grid}"})
    buses = bare.network.bus_numbers[random.choice(strong_buses(bare, 0.05), (REGIONS, FARMS_IN_REGION))]
    capacity = round(WIND_SHARE_OF_LOAD * bare.load.sum() * BASE_MW / FORECAST / buses.size)
    names = [f"r{index + 1}" for index in range(REGIONS)]
    regions = [
        {"name": name, "farms": [{"bus": int(bus), "capacity_mw": capacity} for bus in chosen]}
        for name, chosen in zip(names, buses, strict=True)
    ]
    errors = np.sqrt(1 - CORRELATION) * random.normal(size=(SCENARIOS, REGIONS))
    errors += np.sqrt(CORRELATION) * random.normal(size=(SCENARIOS, 1))
    case, scenarios = folder / f"{grid}.toml", folder / f"{grid}.csv"
    write_case(case, {"grid": f"pglib:{grid}", "forecast": FORECAST, "region": regions})
    write_scenarios(scenarios, (SPREAD * errors).round(6), names)
    return case, scenarios


def congested_cases(folder: Path) -> dict[str, list[tuple[Path, Path]]]:
    """By group, the case files with their scenario files."""
    seeded = {"seeded": [write_seeded(grid, folder) for grid in GRIDS]}
    if not os.environ.get("SCEDLAB_REFERENCE"):
        return seeded
    hard = Path(os.environ["SCEDLAB_REFERENCE"]) / "hard"
    cases = sorted(hard.glob("*.toml"), key=lambda path: [int(number) for number in re.findall(r"\d+", path.stem)])
    if not cases:
        raise SystemExit(f"{hard} holds no case; correct SCEDLAB_REFERENCE, or unset it")
    return {"reference": [(case, hard / "scenarios.csv") for case in cases]} | seeded
