"""The least sum of arrival times, which is the cost of waiting alone."""

import csv
import math
import sys
from pathlib import Path
from statistics import mean

import vrplib

from benchmarks.judge import Judge
from benchmarks.report import Row
from evrp import Scenario

SECONDS = 10


def scenario_of(file: Path) -> Scenario:
    """Each point's whole demand costs 1 for each minute that it waits; vehicles are free."""
    given = vrplib.read_instance(file, compute_edge_weights=False)
    (home, _), *clients = zip(given["node_coord"].tolist(), given["demand"].tolist(), strict=True)
    points = [
        {"id": str(n), "x": x, "y": y, "distribution": "fixed", "estimate": need}
        | {"priority": 1 / need}
        for n, ((x, y), need) in enumerate(clients, 1)
    ]
    truck = {"id": "truck", "capacity": given["capacity"], "fixed_cost": 0, "cost_per_km": 0}
    center = {"id": "0", "x": home[0], "y": home[1], "vehicles": {"truck": given["vehicles"]}}
    return Scenario.parse(
        {
            "name": file.stem,
            "coordinates": "planar",
            "travel": {"speed": 60},
            "penalties": {"shortage": 1, "surplus": 0, "waiting": 60},
            "vehicle_types": [truck],
            "centers": [center],
            "points": points,
        }
    )


def best_known(folder: Path) -> dict[Path, float]:
    rows = csv.DictReader((folder / "best_known.csv").read_text(encoding="utf-8").splitlines())
    return {folder / row["file"]: float(row["best_known"]) for row in rows}


def run(data: Path) -> list[Row]:
    judge, gaps = Judge(data), []
    for file, best in best_known(data / "instances" / "cumulative").items():
        plan = judge.solve(scenario_of(file), seconds=SECONDS)[0]
        gaps.append(math.inf if plan.unserved else plan.cost.total / best - 1)
        print(f"{file.stem}: {gaps[-1]:.2%}", file=sys.stderr)
    work = f"Sum of arrival times, {len(gaps)} instances, {SECONDS} s each"
    measured = f"{mean(gaps):.2%}; worst {max(gaps):.2%}"
    return [Row(work, "Mean gap 0.3%", measured, mean(gaps) <= 0.003)]
