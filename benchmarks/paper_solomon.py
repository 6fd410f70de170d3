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
from evrp import Scenario, load_scenario

PER_KM, PER_VEHICLE, SECONDS = 5, 300, 2


def run(data: Path) -> list[Row]:
    text = (data / "paper.txt").read_text(encoding="utf-8")
    tables = re.findall(
        r"\b((?:RC|R|C)[12])(\d\d)\t([\d.]+)\t(\d+)", text[text.rindex("Table A4") :]
    )
    judge, ours, theirs = Judge(data), defaultdict(list), defaultdict(list)
    for family, number, km, vehicles in sorted(tables):
        plan, _ = judge.solve(
            uncertain(data / "solomon" / f"{family}{number}.txt"), seconds=SECONDS
        )
        if plan.unserved:
            raise RuntimeError(f"{family}{number}: not every point is served")
        ours[family].append(PER_KM * plan.km + PER_VEHICLE * len(plan.routes))
        theirs[family].append(PER_KM * float(km) + PER_VEHICLE * int(vehicles))
    return [
        Row(
            f"Paper's section 3.3, class {family} ({len(costs)}), {SECONDS} s each",
            f"Mean of 5 × km + 300 × vehicles {mean(theirs[family]):,.1f}",
            f"{mean(costs):,.1f}",
            mean(costs) <= mean(theirs[family]),
        )
        for family, costs in ours.items()
    ]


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
