"""Four centers for the 299 Iraq sites, against routing from the p-median's choice."""

from pathlib import Path

import numpy as np
from scipy import sparse
from scipy.optimize import LinearConstraint, milp

from benchmarks.judge import Judge
from benchmarks.report import Row
from evrp import Scenario, load_scenario
from evrp.model.demand import need_by_weight
from evrp.model.legs import Legs
from evrp.model.siting import fleet_sizes

CENTERS, SECONDS, OVERRUN = 4, 20.0, 0.5


def run(data: Path) -> list[Row]:
    judge, anywhere = Judge(data), any_site(data)
    medians = anywhere.replace(centers=[anywhere.centers[row] for row in p_median(anywhere)])
    plan, took = judge.solve(anywhere, seconds=SECONDS - OVERRUN)
    other, _ = judge.solve(medians, seconds=SECONDS - OVERRUN)
    ours, theirs = plan.cost, other.cost
    return [
        Row(
            "Four centers for the 299 Iraq sites, any site a candidate",
            "In 20 s, cheaper than routing from the p-median's choice",
            f"{ours.total:,.0f} in {took:.1f} s against {theirs.total:,.0f} "
            f"({ours.total / theirs.total - 1:+.1%}); money {ours.paid:,.0f} against "
            f"{theirs.paid:,.0f}; {len(plan.unserved)} and {len(other.unserved)} unserved",
            took <= SECONDS and ours.total < theirs.total,
        )
    ]


def any_site(data: Path) -> Scenario:
    """The case's fleet and rules, with a candidate at each site and no limit on stock.

    Both plans station the same fleet as they see fit, so only the choice of centers differs.
    """
    case = load_scenario(data / "cases" / "iraq-half-stock.json")
    fleet, usual = fleet_sizes(case), case.centers[0]
    return case.replace(
        name="Iraq: four centers anywhere",
        max_centers=CENTERS,
        vehicle_types=[kind.replace(available=fleet[kind.id]) for kind in case.vehicle_types],
        centers=[
            usual.replace(id=f"at {p.id}", lat=p.lat, lon=p.lon, vehicles=fleet, stock=None)
            for p in case.points
        ],
    )


def p_median(scenario: Scenario) -> list[int]:
    """The centers with the least sum of expected need × km, proven by an integer program."""
    centers, points = len(scenario.centers), len(scenario.points)
    km = Legs(scenario).between(np.arange(centers), centers + np.arange(points)[:, None])[0]
    # Columns: whether each center opens, then point × center: the share that it serves.
    is_center = np.arange(centers + km.size) < centers
    each_point = sparse.kron(sparse.eye(points), np.ones((1, centers)))
    its_center = sparse.kron(np.ones((points, 1)), sparse.eye(centers))
    result = milp(
        np.append(np.zeros(centers), need_by_weight(scenario)[:, None] * km),
        integrality=is_center,
        bounds=(0, 1),
        constraints=[
            LinearConstraint(is_center, CENTERS, CENTERS),
            LinearConstraint(
                sparse.hstack([sparse.csr_array((points, centers)), each_point]), 1, 1
            ),
            LinearConstraint(sparse.hstack([-its_center, sparse.eye(km.size)]), ub=0),
        ],
        options={"mip_rel_gap": 0},
    )
    if not result.success:
        raise RuntimeError(f"The p-median was not solved: {result.message}")
    return np.flatnonzero(result.x[:centers] > 0.5).tolist()
