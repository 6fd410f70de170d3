"""Several depots, limited access, mixed fleets and capacity alone, against PyVRP."""

import math
import multiprocessing
import sys
from functools import partial
from pathlib import Path
from typing import Any

import numpy as np
import vrplib

from benchmarks.judge import Judge
from benchmarks.report import Row
from evrp import load_scenario
from evrp.solvers.control import available_cores

SECONDS = {"multi_depot": 30, "site_access": 30, "mixed_fleet": 15, "capacity": 15}
# With its own length for a barred leg, PyVRP's local search can go on for ever. This one is still
# many times a whole solution.
BARRED = 10**9
NEVER_BEHIND = ("mixed_fleet", "capacity")


def run(data: Path) -> list[Row]:
    judge = Judge(data)
    return [judge.tiny_cases("fleet"), *(compare(judge, data, kind) for kind in SECONDS)]


def compare(judge: Judge, data: Path, kind: str) -> Row:
    found, seconds, cores = [], SECONDS[kind], available_cores()
    for file in sorted((data / "instances" / kind).glob("*.vrp")):
        plan = judge.solve(load_scenario(file), seconds=seconds)[0]
        with multiprocessing.get_context("spawn").Pool(cores) as processes:
            runs = processes.map_async(partial(_pyvrp, file, seconds), range(cores))
            peer = min(runs.get(timeout=2 * seconds + 30))
        found.append(np.array([math.inf if plan.unserved else plan.cost.total, peer]))
        found[-1] = found[-1] / best_known(file) - 1
        print(f"{file.stem}: {found[-1][0]:.2%}, PyVRP {found[-1][1]:.2%}", file=sys.stderr)
    ours, theirs = np.array(found).T
    behind, strict = int((ours > theirs + 1e-5).sum()), kind in NEVER_BEHIND
    return Row(
        f"{kind}, {len(ours)} instances, {seconds} s each",
        "Mean gap half of PyVRP's" + "; behind on none" * strict,
        f"{ours.mean():.2%}; PyVRP {theirs.mean():.2%}; behind on {behind}",
        bool(ours.mean() <= theirs.mean() / 2 and not (strict and behind)),
    )


def best_known(file: Path) -> float:
    """In the file's own unit of cost. Some solutions state it in thousandths."""
    cost = float(vrplib.read_solution(file.with_suffix(".sol"))["cost"])
    if file.parent.name == "mixed_fleet":
        return cost / 1000 if cost > 1e8 else cost * 100
    return cost if file.parent.name == "capacity" else cost / 1000


def _pyvrp(file: Path, seconds: float, seed: int) -> float:
    """With its own reader, and the rounding that its authors use for each kind."""
    import pyvrp
    from pyvrp.stop import MaxRuntime

    exact = file.parent.name != "capacity"
    instance: Any = pyvrp.read(file, "exact" if exact else "round")
    instance = instance.replace(
        distance_matrices=[np.minimum(legs, BARRED) for legs in instance.distance_matrices()],
        duration_matrices=[np.minimum(legs, BARRED) for legs in instance.duration_matrices()],
    )
    return pyvrp.solve(instance, MaxRuntime(seconds), seed, collect_stats=False).cost() / (
        1000 if exact else 1
    )
