"""The plan being carried out, as trips, each with its status: planned, locked or dispatched."""

from collections import defaultdict
from collections.abc import Iterable
from dataclasses import dataclass
from functools import cached_property
from typing import Literal, Self

from evrp.model.evaluate import Evaluation, evaluate
from evrp.model.plan import Route, Stop, Vehicle, VehicleKey
from evrp.model.rounding import for_crews
from evrp.model.rules import Violation
from evrp.model.scenario import Scenario
from evrp.operations.open_violations import open_violations
from evrp.operations.progress import progress, with_expected_times

TripStatus = Literal["planned", "locked", "dispatched"]


@dataclass(frozen=True)
class ScheduledTrip:
    """A dispatched entry's route holds the times that were expected when it left."""

    route: Route
    status: TripStatus = "planned"


@dataclass(frozen=True)
class Schedule:
    """A trip is identified by its index in `entries`; `evaluation.trips` has the same order."""

    scenario: Scenario
    entries: tuple[ScheduledTrip, ...]

    @classmethod
    def of(cls, scenario: Scenario, routes: Iterable[Route]) -> Self:
        """The routes together with the scenario's locked and dispatched trips.

        Stops and trips that name a site or vehicle type that the scenario lacks are dropped.
        The scenario's travel must be current.
        """
        free: dict[VehicleKey, list[Route]] = defaultdict(list)
        for route in evaluate(scenario, routes).plan.routes:
            free[route.vehicle_key] += [route] if route.stops else []
        entries = [ScheduledTrip(route, "dispatched") for route in scenario.operation.dispatched]
        entries += [ScheduledTrip(route, "locked") for route in scenario.operation.locked]
        for kept in scenario.operation.kept:
            others = free[kept.vehicle_key]
            if twin := next((route for route in others if route.same_trip(kept)), None):
                others.remove(twin)
        entries += [ScheduledTrip(route) for others in free.values() for route in others]
        return cls(scenario, _in_order(scenario, entries))

    def with_entries(self, entries: Iterable[ScheduledTrip]) -> "Schedule":
        """A schedule with these trips, whose scenario keeps the locked and dispatched ones."""
        ordered = _in_order(self.scenario, (entry for entry in entries if entry.route.stops))
        kept = {
            status: tuple(entry.route for entry in ordered if entry.status == status)
            for status in ("dispatched", "locked")
        }
        return Schedule(self.scenario, ordered).with_operation(**kept)

    def with_operation(self, **changes: object) -> "Schedule":
        operation = self.scenario.operation.replace(**changes)
        if operation == self.scenario.operation:
            return self
        return Schedule(self.scenario.replace(operation=operation), self.entries)

    @property
    def routes(self) -> tuple[Route, ...]:
        return tuple(entry.route for entry in self.entries)

    @cached_property
    def evaluation(self) -> Evaluation:
        return evaluate(self.scenario, self.routes)

    @cached_property
    def open_violations(self) -> tuple[Violation, ...]:
        return open_violations(self.scenario, self.evaluation)

    @cached_property
    def timed_routes(self) -> tuple[Route, ...]:
        """The routes with their expected times; legs already driven keep their recorded ones."""
        return tuple(
            with_expected_times(self.scenario, entry.route)
            if entry.status == "dispatched"
            else driven
            for entry, driven in zip(self.entries, self.evaluation.plan.routes, strict=True)
        )

    @cached_property
    def shown_routes(self) -> tuple[Route, ...]:
        """Named supplies are shown as on the drivers' sheets, in whole pieces."""
        scenario = self.scenario
        return for_crews(scenario, self.routes).routes if scenario.supplies else self.routes

    @cached_property
    def days(self) -> dict[VehicleKey, list[int]]:
        """The trips of each vehicle that has any, in the order driven."""
        days: dict[VehicleKey, list[int]] = {}
        for trip, entry in enumerate(self.entries):
            days.setdefault(entry.route.vehicle_key, []).append(trip)
        return days

    def label(self, trip: int) -> str:
        route = self.entries[trip].route
        day = self.days[route.vehicle_key]
        return route.vehicle_label + (f", trip {day.index(trip) + 1}" if len(day) > 1 else "")

    def ahead(self, trip: int) -> tuple[Stop, ...]:
        """The stops that a trip has yet to reach."""
        entry = self.entries[trip]
        gone = entry.status == "dispatched"
        return entry.route.stops[progress(self.scenario, entry.route).reached if gone else 0 :]

    def visits(self, point: str) -> list[tuple[int, int]]:
        """The trip and the position of each stop at a point."""
        return [
            (trip, position)
            for trip, route in enumerate(self.routes)
            for position, stop in enumerate(route.stops)
            if stop.point == point
        ]


def vehicle_of(key: VehicleKey) -> Vehicle:
    return Vehicle(center=key[0], vehicle_type=key[1], vehicle=key[2])


def trip_order(scenario: Scenario, route: Route) -> tuple[int, VehicleKey, float]:
    return scenario.site_index[route.center], route.vehicle_key, route.departure


def _in_order(scenario: Scenario, entries: Iterable[ScheduledTrip]) -> tuple[ScheduledTrip, ...]:
    return tuple(sorted(entries, key=lambda entry: trip_order(scenario, entry.route)))
