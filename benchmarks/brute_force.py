"""Hundreds of tiny random scenarios, against trying everything."""

import math
import multiprocessing
import sys
from functools import cache, partial
from pathlib import Path

from benchmarks.judge import Judge
from benchmarks.report import Row
from evrp.solvers.control import available_cores
from tests.brute_force import ACCURACY
from tests.solvers.tiny_cases import STEPS, case, rank_of

FAMILIES = {
    "": "The paper's model",
    "later_": "Fairness, waiting and working hours",
    "supplies_": "Several supplies",
    "fleet_": "Travel, range and access by vehicle type",
    "centers_": "Choosing centers",
}
CASES = {"plain": 100, "trips": 50, "splits": 50}
_judge = cache(Judge)  # one for each process


def run(data: Path) -> list[Row]:
    rows = []
    with multiprocessing.get_context("spawn").Pool(available_cores()) as processes:
        for family, title in FAMILIES.items():
            cases = [(family + kind, seed) for kind, n in CASES.items() for seed in range(n)]
            found = processes.starmap(partial(_compare, data), cases, chunksize=5)
            equal, proven = map(sum, zip(*found, strict=True))
            work = f"{title}: {len(cases)} tiny random cases"
            measured = f"{equal} equal, {proven} proven"
            rows.append(Row(work, "Equal to brute force", measured, equal == len(cases)))
    return rows


def _compare(data: Path, kind: str, seed: int) -> tuple[bool, bool]:
    scenario, (least_missing, least) = case(kind, seed)
    plan = _judge(data).solve(scenario, iterations=STEPS, threads=2)[0]
    missing, cost = rank_of(scenario, plan)
    equal = missing == least_missing and math.isclose(cost, least, rel_tol=ACCURACY, abs_tol=0.01)
    if not equal:
        print(f"{kind} {seed}: {missing, cost}, not {least_missing, least}", file=sys.stderr)
    return equal, plan.status == "optimal"
