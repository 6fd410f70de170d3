"""Which depots to open, and the routes from them, on the instances of Prins et al. (2006)."""

import math
import sys
from pathlib import Path
from statistics import mean

import numpy as np

from benchmarks.cumulative import best_known
from benchmarks.judge import Judge
from benchmarks.report import Row
from evrp import Scenario

SECONDS = 30


def scenario_of(file: Path) -> Scenario:
    """A leg costs 100 times its length, rounded up. There is a vehicle for every point."""
    figures = np.array(file.read_text(encoding="utf-8").split(), dtype=float)
    points, depots = figures[:2].astype(int).tolist()
    sizes = [2, 2 * (depots + points), 1, depots, points, depots, 1]
    _, places, (capacity,), stocks, needs, opening, (fixed,), _ = np.split(
        figures, np.cumsum(sizes)
    )
    places = places.reshape(-1, 2)
    ids = [f"D{n}" for n in range(depots)] + [str(n) for n in range(points)]
    sites = [
        {"id": name, "x": x, "y": y} for name, (x, y) in zip(ids, places.tolist(), strict=True)
    ]
    legs = np.ceil(100 * np.linalg.norm(places[:, None] - places, axis=2)).tolist()
    return Scenario.parse(
        {
            "name": file.stem,
            "coordinates": "planar",
            "travel": {"matrix": {"ids": ids, "km": legs, "minutes": legs}},
            "penalties": {"shortage": 1, "surplus": 0},
            "vehicle_types": [
                {"id": "truck", "capacity": capacity, "fixed_cost": fixed, "cost_per_km": 1}
            ],
            "centers": [
                {**site, "vehicles": {"truck": points}, "stock": stock, "opening_cost": cost}
                for site, stock, cost in zip(sites[:depots], stocks, opening, strict=True)
            ],
            "points": [
                {**site, "distribution": "fixed", "estimate": need}
                for site, need in zip(sites[depots:], needs, strict=True)
            ],
        }
    )


def run(data: Path) -> list[Row]:
    judge, gaps = Judge(data), []
    for file, best in best_known(data / "instances" / "location").items():
        plan = judge.solve(scenario_of(file), seconds=SECONDS)[0]
        gaps.append(math.inf if plan.unserved else plan.cost.total / best - 1)
        print(f"{file.stem}: {gaps[-1]:.2%}", file=sys.stderr)
    work = f"Choosing depots, {len(gaps)} instances, {SECONDS} s each"
    measured = f"{mean(gaps):.2%}; worst {max(gaps):.2%}"
    row = Row(work, "Mean gap 0.15%", measured, mean(gaps) <= 0.0015)
    return [judge.tiny_cases("centers"), row]
