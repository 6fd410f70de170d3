"""Points that may be left out for a prize, with time windows, against PyVRP."""

import math
import sys
from pathlib import Path

import numpy as np
import vrplib

from benchmarks import peers
from benchmarks.judge import Judge
from benchmarks.report import Row
from evrp import load_scenario

SECONDS = 15


def best_known(file: Path) -> float:
    return float(vrplib.read_solution(file.with_suffix(".sol"))["cost"]) / 10


def run(data: Path) -> list[Row]:
    judge, found = Judge(data), []
    for file in sorted((data / "instances" / "optional").glob("*.vrp")):
        scenario = load_scenario(file)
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
