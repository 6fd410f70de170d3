"""Points that may be left out for a prize, with time windows, against PyVRP."""

import math
import sys
from pathlib import Path

import numpy as np
import vrplib

from benchmarks import peers
from benchmarks.judge import Judge
from benchmarks.report import Row
from evrp import Scenario

SECONDS = 15


def scenario_of(file: Path) -> Scenario:
    """A prize is the shortage penalty of a point's whole demand. Legs are cut to one decimal."""
    given = vrplib.read_instance(file)
    km = np.floor(10 * given["edge_weight"]) / 10
    columns = (given[name].tolist() for name in ("node_coord", "demand", "time_window", "prize"))
    (home, _, hours, _), *clients = zip(*columns, strict=True)
    points = [
        {"id": str(n), "x": x, "y": y, "distribution": "fixed", "estimate": need}
        | {"earliest": earliest, "latest": latest, "service": given["service_time"]}
        | {"priority": prize / need}
        for n, ((x, y), need, (earliest, latest), prize) in enumerate(clients, 1)
    ]
    truck = {"id": "truck", "capacity": given["capacity"], "fixed_cost": 0, "cost_per_km": 1}
    center = {"id": "0", "x": home[0], "y": home[1], "closes": hours[1]}
    return Scenario.parse(
        {
            "name": file.stem,
            "coordinates": "planar",
            "travel": {"matrix": {"ids": [*map(str, range(len(km)))], "km": km, "minutes": km}},
            "penalties": {"shortage": 1, "surplus": 0, "unserved": 0},
            "vehicle_types": [truck],
            "centers": [center | {"vehicles": {"truck": given["vehicles"]}}],
            "points": points,
        }
    )


def best_known(file: Path) -> float:
    return float(vrplib.read_solution(file.with_suffix(".sol"))["cost"]) / 10


def run(data: Path) -> list[Row]:
    judge, found = Judge(data), []
    for file in sorted((data / "instances" / "optional").glob("*.vrp")):
        scenario = scenario_of(file)
        plans = (
            judge.solve(scenario, seconds=SECONDS)[0],
            peers.best_plan(peers.pyvrp, scenario, SECONDS, 10),
        )
        found.append([p.cost.total / best_known(file) - 1 if p else math.inf for p in plans])
        print(f"{file.stem}: {found[-1][0]:.2%}, PyVRP {found[-1][1]:.2%}", file=sys.stderr)
    ours, theirs = np.array(found).T
    behind = int((ours > theirs + 1e-9).sum())
    return [
        Row(
            f"Optional points, {len(ours)} instances of 1,000, {SECONDS} s each",
            "Mean gap half of PyVRP's; behind on none",
            f"{ours.mean():.2%}; PyVRP {theirs.mean():.2%}; behind on {behind}",
            bool(ours.mean() <= theirs.mean() / 2 and not behind),
        )
    ]
