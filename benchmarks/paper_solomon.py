"""Section 3.3 of Qin et al. (2017): Solomon's instances with uncertain demand.

The paper states a capacity of 200 and a speed of 30, but its routes are possible only with each
instance's own capacity and with travel time equal to distance, so those are used.
"""

import re
from collections import defaultdict
from pathlib import Path
from statistics import mean

from benchmarks.judge import Judge
from benchmarks.report import Row
from evrp import Plan, Scenario, evaluate, load_scenario
from evrp.solvers.quantities import best_quantities

PER_KM, PER_VEHICLE, SECONDS = 5, 300, 2
TABLE_CELL = r"\b((?:RC|R|C)[12])(\d\d)\t([\d.]+)\t(\d+)"


def run(data: Path) -> list[Row]:
    text = (data / "paper.txt").read_text(encoding="utf-8")
    published = defaultdict(list)
    for family, number, km, vehicles in re.findall(TABLE_CELL, text[text.rindex("Table A4") :]):
        file = data / "solomon" / f"{family}{number}.txt"
        published[family].append((uncertain(file), _routing(float(km), int(vehicles))))
    judge, rows = Judge(data), []
    for family, cases in sorted(published.items()):
        scenarios, target = [scenario for scenario, _ in cases], mean(cost for _, cost in cases)
        plans = [judge.solve(scenario, seconds=SECONDS)[0] for scenario in scenarios]
        ours = mean(_routing(plan.km, len(plan.routes)) for plan in plans)
        measured = f"{ours:,.1f}"
        if ours > target:
            measured += _without_penalties(judge, scenarios, plans)
        rows.append(
            Row(
                f"Paper's section 3.3, class {family}, {SECONDS} s each",
                f"Mean of 5 × km + 300 × vehicles: {target:,.1f}",
                measured,
                ours <= target and not any(plan.unserved for plan in plans),
            )
        )
    return rows


def _routing(km: float, vehicles: int) -> float:
    return PER_KM * km + PER_VEHICLE * vehicles


def _without_penalties(judge: Judge, scenarios: list[Scenario], plans: list[Plan]) -> str:
    """Tell a weak search from a good trade: the measure leaves out the penalties."""
    routing, dearer = [], []
    for scenario, plan in zip(scenarios, plans, strict=True):
        certain = [p.replace(distribution="fixed", low=None, high=None) for p in scenario.points]
        short = judge.solve(scenario.replace(points=certain), seconds=SECONDS)[0]
        refitted = evaluate(scenario, best_quantities(scenario, short.routes) or ()).plan
        routing.append(_routing(short.km, len(short.routes)))
        dearer.append(refitted.cost.total - plan.cost.total)
    return (
        f"; planned for the estimates {mean(routing):,.1f}, at {mean(dearer):+,.1f} in total cost"
    )


def uncertain(file: Path) -> Scenario:
    plain = load_scenario(file)
    return plain.replace(
        travel={"speed": 60},
        penalties={"shortage": 100, "surplus": 50},
        vehicle_types=[plain.vehicle_types[0].replace(fixed_cost=PER_VEHICLE, cost_per_km=PER_KM)],
        points=[
            p.replace(distribution="normal", sd=2, low=p.bounds[0] - 1, high=p.bounds[1] + 1)
            for p in plain.points
        ],
    )
