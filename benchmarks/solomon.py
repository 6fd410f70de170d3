"""Solomon's 56 instances, distance only, against PyVRP."""

import math
import sys
from pathlib import Path

import numpy as np
import vrplib

from benchmarks import peers
from benchmarks.judge import Judge
from benchmarks.report import Row
from evrp import load_scenario


def gaps(data: Path, files: list[Path], seconds: float) -> tuple[np.ndarray, np.ndarray]:
    """Ours and PyVRP's, to the best known cost of each instance."""
    judge, found = Judge(data), []
    for file in sorted(files):
        scenario = load_scenario(file)
        best = float(vrplib.read_solution(file.with_suffix(".sol"))["cost"])
        plans = (
            judge.solve(scenario, seconds=seconds)[0],
            peers.best_plan(peers.pyvrp, scenario, seconds, 10),
        )
        found.append([p.cost.total / best - 1 if p and not p.unserved else math.inf for p in plans])
        print(f"{file.stem}: {found[-1][0]:.2%}, PyVRP {found[-1][1]:.2%}", file=sys.stderr)
    ours, theirs = np.array(found).T
    return ours, theirs


def run(data: Path) -> list[Row]:
    ours, theirs = gaps(data, list((data / "solomon").glob("*.txt")), 5)
    return [
        Row(
            f"Solomon, {len(ours)} instances, 5 s each",
            "Mean gap 0.10%, and half of PyVRP's",
            f"{ours.mean():.3%}, {(ours < 1e-6).sum()} at best known; PyVRP {theirs.mean():.3%}",
            bool(ours.mean() <= min(0.001, theirs.mean() / 2)),
        )
    ]
