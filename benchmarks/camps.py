"""Split deliveries and repeat trips at real size: 299 sites of displaced people in Iraq."""

from pathlib import Path

import pandas as pd

from benchmarks.judge import Judge
from benchmarks.report import Row
from evrp import Scenario

TONNES_PER_PERSON = 3 * 0.54 / 1000  # three days of dry food
# The depots and costs are illustrative; the positions are those of six large cities.
CITIES = {
    "Baghdad": (33.32, 44.37),
    "Erbil": (36.19, 44.01),
    "Kirkuk": (35.47, 44.39),
    "Ramadi": (33.43, 43.30),
    "Najaf": (32.00, 44.33),
    "Tikrit": (34.61, 43.68),
}


def run(data: Path) -> list[Row]:
    judge, scenario = Judge(data), camps(data)
    quick, took = judge.solve(scenario, seconds=29.5)
    long, _ = judge.solve(scenario, seconds=600)
    behind = quick.cost.total / long.cost.total - 1
    served = len(scenario.points) - len(quick.unserved)
    return [
        Row(
            "Iraq: 299 sites, 30 trucks, splits and repeat trips",
            "All served in 30 s, within 2% of 10 minutes",
            f"{served} served by {len(quick.routes)} trips in {took:.1f} s; {behind:+.2%} "
            f"({quick.cost.total:,.0f} and {long.cost.total:,.0f})",
            not quick.unserved and took <= 30 and behind <= 0.02,
        )
    ]


def camps(data: Path) -> Scenario:
    sites = pd.read_csv(data / "site_lists" / "iraq_idp_sites.csv")
    truck = {"id": "truck", "capacity": 10, "fixed_cost": 200, "cost_per_km": 2, "trips": 6}
    depot = {"vehicles": {"truck": 5}, "reload": 60, "closes": 72 * 60}
    return Scenario.parse(
        {
            "name": "Iraq, three days of dry food",
            "coordinates": "geographic",
            "travel": {"speed": 50, "detour": 1.3},
            "penalties": {"shortage": 2000, "surplus": 500},
            "split_deliveries": True,
            "vehicle_types": [truck],
            "centers": [
                {"id": n, "lat": lat, "lon": lon, **depot} for n, (lat, lon) in CITIES.items()
            ],
            "points": [
                {"id": str(n), "lat": lat, "lon": lon, "service": 20, "latest": 72 * 60}
                | {
                    "distribution": "triangular",
                    "low": 0.8 * need,
                    "estimate": need,
                    "high": 1.2 * need,
                }
                for n, (lat, lon, need) in enumerate(
                    zip(sites["lat"], sites["lon"], sites["idps"] * TONNES_PER_PERSON, strict=True)
                )
            ],
        }
    )
