"""The limits over all centers together: how many may open, and how many vehicles there are."""

import math
from collections import Counter
from collections.abc import Iterable
from dataclasses import dataclass

from evrp.model.plan import Route, VehicleKey
from evrp.model.scenario import Scenario


@dataclass(frozen=True)
class Siting:
    """What some routes take up, and what they leave. Below zero, a limit is broken."""

    opened: frozenset[str]
    taken: frozenset[VehicleKey]
    """The vehicles that have a trip or are out of service."""
    centers_left: float
    vehicles_left: dict[str, float]
    """By type."""

    def may_use_center(self, center: str) -> bool:
        return center in self.opened or self.centers_left > 0

    def may_use(self, vehicle: VehicleKey) -> bool:
        center, kind, _ = vehicle
        has_vehicle = vehicle in self.taken or self.vehicles_left[kind] > 0
        return has_vehicle and self.may_use_center(center)


def siting_of(scenario: Scenario, routes: Iterable[Route]) -> Siting:
    used = {route.vehicle_key for route in routes}
    opened = frozenset(center for center, _, _ in used)
    taken = frozenset(used | {each.vehicle_key for each in scenario.operation.out_of_service})
    counts = Counter(kind for _, kind, _ in taken)
    return Siting(
        opened,
        taken,
        (scenario.max_centers or math.inf) - len(opened),
        {kind.id: kind.most_in_use - counts[kind.id] for kind in scenario.vehicle_types},
    )


def idle_vehicles(scenario: Scenario, routes: Iterable[Route]) -> Counter[tuple[str, str]]:
    """By center and type: how many more could set out, though not always all of them at once."""
    siting = siting_of(scenario, routes)
    taken = Counter(vehicle[:2] for vehicle in siting.taken)
    return +Counter(
        {
            (center.id, kind): int(min(count - taken[center.id, kind], siting.vehicles_left[kind]))
            for center in scenario.centers
            if siting.may_use_center(center.id)
            for kind, count in center.vehicles.items()
        }
    )


def fleet_sizes(scenario: Scenario) -> dict[str, int]:
    """By type: the most vehicles that one plan can use."""
    sizes = {}
    for kind in scenario.vehicle_types:
        held = sorted((c.vehicles.get(kind.id, 0) for c in scenario.centers), reverse=True)
        sizes[kind.id] = int(min(sum(held[: scenario.max_centers]), kind.most_in_use))
    return sizes
