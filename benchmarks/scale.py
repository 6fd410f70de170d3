"""5,000 generated points and 100 centers."""

import resource
from pathlib import Path

import numpy as np

from benchmarks.judge import Judge
from benchmarks.report import Row
from evrp import Scenario


def run(data: Path) -> list[Row]:
    judge, scenario = Judge(data), generated(5000, 100)
    quick, took = judge.solve(scenario, seconds=9)
    minute, long = (judge.solve(scenario, seconds=seconds)[0] for seconds in (60, 600))
    gigabytes = resource.getrusage(resource.RUSAGE_SELF).ru_maxrss / 2**20
    behind = minute.cost.total / long.cost.total - 1
    first = f"{quick.cost.total:,.0f} in {took:.1f} s, {len(quick.unserved)} unserved"
    second = f"{behind:+.2%} ({minute.cost.total:,.0f} and {long.cost.total:,.0f})"
    work = "5,000 points, 100 centers"
    return [
        Row(
            work,
            "A valid plan in 10 s, under 2 GB",
            f"{first}; {gigabytes:.2f} GB",
            took <= 10 and gigabytes < 2,
        ),
        Row(work, "At 60 s within 2% of 10 minutes", second, behind <= 0.02),
    ]


def generated(points: int, centers: int, seed: int = 0) -> Scenario:
    """Uniform sites, tight trucks, and deadlines that the nearest center can always meet."""
    random, speed = np.random.default_rng(seed), 40
    side = 20 * np.sqrt(points)
    homes, places = random.uniform(0, side, (centers, 2)), random.uniform(0, side, (points, 2))
    nearest = np.linalg.norm(places[:, None] - homes, axis=2).min(axis=1) / speed * 60
    deadlines = nearest + random.uniform(30, 360, points)
    needs = random.uniform(3, 10, points)
    return Scenario.parse(
        {
            "name": f"{points} random points",
            "coordinates": "planar",
            "travel": {"speed": speed},
            "penalties": {"shortage": 200, "surplus": 60},
            "vehicle_types": [{"id": "truck", "capacity": 30, "fixed_cost": 200, "cost_per_km": 3}],
            "centers": [
                {"id": f"C{n}", "x": x, "y": y, "vehicles": {"truck": points // centers // 2}}
                for n, (x, y) in enumerate(homes)
            ],
            "points": [
                {"id": str(n), "x": x, "y": y, "latest": latest, "distribution": "truncated_normal"}
                | {"estimate": need, "sd": 0.3 * need, "low": 0.5 * need, "high": 1.7 * need}
                for n, ((x, y), need, latest) in enumerate(
                    zip(places, needs, deadlines, strict=True)
                )
            ],
        }
    )
