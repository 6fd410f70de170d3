"""Several supplies: on two real lists against PyVRP, and on 2,000 generated points."""

import math
import resource
import sys
from pathlib import Path

import numpy as np

from benchmarks import fixed_shares
from benchmarks.judge import Judge
from benchmarks.report import Row
from evrp import Scenario, load_scenario
from evrp.catalogue import CATALOGUE, from_catalogue, with_needs_following
from evrp.model.demand import need_by_supply

LEVELS = (1.0, 0.9, 0.8)  # of the equal share


def run(data: Path) -> list[Row]:
    judge = Judge(data)
    return [judge.tiny_cases("supplies"), large(judge), *real_lists(judge, data)]


def real_lists(judge: Judge, data: Path) -> list[Row]:
    rows = []
    for name, seconds, target in (("nanao", 10, 39_600), ("iraq", 60, 3_500_000)):
        scenario = load_scenario(data / "cases" / f"{name}-supplies.json")
        ours = judge.solve(scenario, seconds=seconds)[0].cost.total
        plans = [fixed_shares.best_plan(scenario, level, seconds) for level in LEVELS]
        costs = [judge.accept(scenario, plan).cost.total if plan else math.inf for plan in plans]
        print(name, ours, "PyVRP by level:", costs, file=sys.stderr)
        rows.append(
            Row(
                f"{name}-supplies, {seconds} s",
                f"{target:,}, and cheaper than PyVRP",
                f"{ours:,.0f}; PyVRP {min(costs):,.0f}",
                ours <= target and ours < min(costs),
            )
        )
    long = judge.solve(scenario, seconds=600)[0].cost.total
    measured = f"{ours / long - 1:+.2%} (10 minutes: {long:,.0f})"
    return [*rows, Row(rows[-1].work, "Within 2% of 10 minutes", measured, ours <= 1.02 * long)]


def large(judge: Judge) -> Row:
    plan, seconds = judge.solve(generated(2000, 10), seconds=14)
    gigabytes = resource.getrusage(resource.RUSAGE_SELF).ru_maxrss / 2**20
    return Row(
        "2,000 points, 8 supplies",
        "A valid plan in 15 s, under 2 GB",
        f"{seconds:.1f} s, {len(plan.unserved)} unserved; {gigabytes:.2f} GB",
        seconds <= 15 and gigabytes < 2,
    )


def generated(points: int, centers: int, seed: int = 0) -> Scenario:
    """The whole catalogue, with about 70% of the need in stock and each center lacking some."""
    random = np.random.default_rng(seed)
    truck = {"id": "truck", "capacity": 10, "volume": 40, "fixed_cost": 100, "cost_per_km": 1.5}
    empty = Scenario.parse(
        {
            "coordinates": "planar",
            "travel": {"speed": 40},
            "penalties": {"shortage": 5000, "surplus": 1250, "unserved": 3000}
            | {"fairness": 1, "waiting": 0.003},
            "delivery_floor": 0,
            "split_deliveries": True,
            "start_time": "06:00",
            "working_day": {"from": "06:00", "to": "18:00"},
            "vehicle_types": [truck | {"trips": 6}],
        }
    )
    places = [
        {"id": str(n), "x": x, "y": y, "people": 5 + int(random.lognormal(4.5)), "service": 15}
        for n, (x, y) in enumerate(random.uniform(0, 200, (points, 2)).tolist())
    ]
    supplies = [from_catalogue(name, 1000) for name in CATALOGUE]
    scenario = with_needs_following(empty, empty.replace(supplies=supplies, points=places))
    even = 0.7 * need_by_supply(scenario).sum(axis=0) / centers
    stocks = random.choice([0, 1, 1, 2], (centers, len(even))) * even
    return scenario.replace(
        centers=[
            {"id": f"C{n}", "x": x, "y": y, "reload": 30, "vehicles": {"truck": 25}}
            | {"stocks": dict(zip(CATALOGUE, stocks[n].tolist(), strict=True))}
            for n, (x, y) in enumerate(random.uniform(20, 180, (centers, 2)).tolist())
        ]
    )
