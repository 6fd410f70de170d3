"""What is left to plan once the kept trips are taken out of a scenario."""

from dataclasses import dataclass
from itertools import islice
from typing import Self

import numpy as np

from evrp.model.evaluate import Evaluation, evaluate
from evrp.model.legs import Legs
from evrp.model.plan import Vehicle
from evrp.model.scenario import Scenario
from evrp.model.sites import Center
from evrp.model.timing import SLACK


@dataclass(frozen=True, eq=False)
class Work:
    """Arrays follow `scenario.points` or `scenario.centers`; a missing limit is infinite."""

    scenario: Scenario
    legs: Legs
    kept: Evaluation
    pending: np.ndarray
    """The indices of the points to plan for, in the order of their ids."""
    owed: np.ndarray
    """True where kept trips bring only a part of the floor, so that the rest must follow."""
    least: np.ndarray
    most: np.ndarray
    earliest: np.ndarray
    latest: np.ndarray
    service: np.ndarray
    stock: np.ndarray
    closes: np.ndarray

    @classmethod
    def of(cls, scenario: Scenario) -> Self:
        points, centers = scenario.points, scenario.centers
        kept = evaluate(scenario, scenario.operation.kept)
        low, high = np.array([point.bounds for point in points]).reshape(-1, 2).T
        least = low * scenario.delivery_floor - kept.delivered
        unvisited = {entry.point for entry in kept.plan.unserved}
        fresh = np.array([point.id in unvisited for point in points], dtype=bool)
        owed = ~fresh & (least > SLACK) & scenario.split_deliveries
        pending = sorted(np.flatnonzero(fresh | owed), key=lambda index: points[index].id)
        stock = _limits([center.stock for center in centers])
        for route in scenario.operation.kept:
            stock[scenario.site_index[route.center]] -= route.load
        return cls(
            scenario=scenario,
            legs=Legs(scenario),
            kept=kept,
            pending=np.array(pending, dtype=int),
            owed=owed,
            least=least,
            most=high - kept.delivered,
            earliest=np.array([point.earliest for point in points]),
            latest=_limits([point.latest for point in points]),
            service=np.array([point.service for point in points]),
            stock=stock,
            closes=_limits([center.closes for center in centers]),
        )

    def sites(self, points: np.ndarray) -> np.ndarray:
        return points + len(self.scenario.centers)

    def free_vehicles(self, center: Center, most: int) -> list[Vehicle]:
        """In service and without a kept trip; the largest first, and the cheapest among equals."""
        operation = self.scenario.operation
        taken = {vehicle.vehicle_key for vehicle in (*operation.kept, *operation.out_of_service)}
        kinds = sorted(
            (self.scenario.type_by_id[name] for name in center.vehicles),
            key=lambda kind: (-kind.capacity, kind.fixed_cost, kind.cost_per_km, kind.id),
        )
        vehicles = (
            Vehicle(center=center.id, vehicle_type=kind.id, vehicle=number)
            for kind in kinds
            for number in range(1, center.vehicles[kind.id] + 1)
            if (center.id, kind.id, number) not in taken
        )
        return list(islice(vehicles, most))

    def largest_load(self, center: int) -> float:
        """The most that one new trip can take; negative if no vehicle is free."""
        free = self.free_vehicles(self.scenario.centers[center], 1)
        if not free:
            return -1.0
        return min(self.scenario.type_by_id[free[0].vehicle_type].capacity, self.stock[center])


def _limits(values: list[float | None]) -> np.ndarray:
    return np.array([np.inf if value is None else value for value in values], dtype=float)
