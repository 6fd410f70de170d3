"""The indicators by which plans are compared."""

from collections import Counter
from collections.abc import Iterable
from dataclasses import dataclass

import numpy as np

from evrp.model.cargo import amounts_at, figures_by_supply, supplies_of
from evrp.model.demand import demands_of
from evrp.model.plan import Plan, Route
from evrp.model.rounding import for_crews
from evrp.model.scenario import Scenario

Rank = tuple[int, float]


@dataclass(frozen=True)
class Indicators:
    """`routes` counts trips; a vehicle that makes several counts once in `vehicles`.

    Several supplies count by their weight.
    """

    total_cost: float
    km: float
    routes: int
    vehicles: int
    delivered: float
    expected_shortage: float
    unserved: tuple[str, ...]
    vehicles_by_center: dict[str, int]
    proven: bool


def indicators_of(scenario: Scenario, plan: Plan) -> Indicators:
    """`plan` was solved or evaluated for `scenario`."""
    quantities, weight = delivered_to(scenario, plan.routes), figures_by_supply(scenario).weight
    delivered = np.zeros((len(scenario.points), len(weight)))
    for row, point in enumerate(scenario.points):
        delivered[row] = quantities.get(point.id, 0.0)
    shortage = demands_of(scenario).gaps(delivered.ravel())[0].reshape(delivered.shape)
    used = Counter(center for center, _, _ in {route.vehicle_key for route in plan.routes})
    return Indicators(
        total_cost=plan.cost.total,
        km=plan.km,
        routes=len(plan.routes),
        vehicles=plan.vehicles_used,
        delivered=float((delivered @ weight).sum()),
        expected_shortage=float((shortage @ weight).sum()),
        unserved=tuple(entry.point for entry in plan.unserved),
        vehicles_by_center={center.id: used[center.id] for center in scenario.centers},
        proven=plan.status == "optimal",
    )


def delivered_to(scenario: Scenario, routes: Iterable[Route]) -> dict[str, np.ndarray]:
    """Each served point's total of each supply, over all its visits."""
    totals: dict[str, np.ndarray] = {}
    nothing = np.zeros(len(supplies_of(scenario)))
    for route in routes:
        for stop in route.stops:
            totals[stop.point] = totals.get(stop.point, nothing) + amounts_at(scenario, stop)
    return totals


def handed_to(scenario: Scenario, plan: Plan) -> dict[str, np.ndarray]:
    """The same to show, with named supplies rounded as they are on the drivers' sheets."""
    routes = for_crews(scenario, plan.routes).routes if scenario.supplies else plan.routes
    return delivered_to(scenario, routes)


def rank(scenario: Scenario, plan: Plan) -> Rank:
    """Lower is better. Serving more points comes first, unless leaving one out has a price."""
    return len(plan.unserved) if scenario.penalties.unserved is None else 0, plan.cost.total
