"""Every rule that a plan can break."""

import math
from collections import defaultdict
from collections.abc import Iterator, Sequence
from dataclasses import dataclass
from itertools import pairwise

from evrp.model.plan import Plan, Route, VehicleKey
from evrp.model.scenario import Scenario, scenario_lacks
from evrp.model.trips import SLACK, Trip


@dataclass(frozen=True)
class Violation:
    """`rule` is a short fixed name, and `route` an index into the evaluated plan's routes."""

    rule: str
    message: str
    route: int | None = None
    point: str | None = None


def unknown_names(scenario: Scenario, routes: Sequence[Route]) -> Iterator[Violation]:
    for route in routes:
        for name in scenario_lacks(scenario, route):
            yield Violation("unknown", f"{route.vehicle_label}: the scenario has no {name}.")


def broken_rules(scenario: Scenario, trips: Sequence[Trip]) -> Iterator[Violation]:
    for number, trip in enumerate(trips):
        for rule, message in _trip_rules(scenario, trip):
            yield Violation(rule, f"{trip.route.vehicle_label} {message}", number)
        yield from _stop_rules(scenario, trip, number)
    yield from _vehicle_rules(scenario, trips)
    yield from _stock_rules(scenario, trips)
    yield from _point_rules(scenario, trips)
    yield from _operation_rules(scenario, trips)


def _trip_rules(scenario: Scenario, trip: Trip) -> Iterator[tuple[str, str]]:
    route, unit = trip.route, scenario.units.quantity
    center = scenario.center_by_id[route.center]
    capacity = scenario.type_by_id[route.vehicle_type].capacity
    for start, end in trip.blocked:
        yield "blocked", f"cannot drive from {start} to {end}."
    if route.load > capacity + SLACK:
        yield "capacity", f"carries {route.load:g} {unit}; it holds {capacity:g} {unit}."
    if route.departure < 0:
        yield "departure", "leaves before the operation starts."
    if center.closes is not None and trip.returns > center.closes + SLACK:
        yield (
            "closes",
            f"is back at {trip.returns:.1f} min; its center closes at {center.closes:g}.",
        )
    if not 1 <= route.vehicle <= (fleet := center.vehicles.get(route.vehicle_type, 0)):
        yield "fleet", f"does not exist: its center has {fleet} of that type."


def _stop_rules(scenario: Scenario, trip: Trip, number: int) -> Iterator[Violation]:
    for stop, start, late in zip(trip.route.stops, trip.starts, trip.minutes_late, strict=True):
        point = scenario.point_by_id[stop.point]
        found = {}
        if late and scenario.penalties.late is None:
            found["deadline"] = (
                f"is reached {late:.1f} min late: at {start:.1f} min, against {point.latest:g}"
            )
        if point.center not in (None, trip.route.center):
            found["pin"] = f"is pinned to {point.center} but served from {trip.route.center}"
        if stop.quantity < 0:
            found["quantity"] = "is given a negative quantity"
        for rule, text in found.items():
            yield Violation(rule, f"Point {point.label} {text}.", number, point.id)


def _vehicle_rules(scenario: Scenario, trips: Sequence[Trip]) -> Iterator[Violation]:
    days: dict[VehicleKey, list[tuple[float, float, int]]] = defaultdict(list)
    for number, trip in enumerate(trips):
        days[trip.route.vehicle_key].append((trip.route.departure, trip.returns, number))
    for (center, kind, _), day in days.items():
        day.sort()
        label, most = trips[day[0][2]].route.vehicle_label, scenario.type_by_id[kind].trips
        if len(day) > most:
            message = f"{label} makes {len(day)} trips; it may make {most}."
            yield Violation("trips", message, day[most][2])
        for (_, back, _), (leaves, _, number) in pairwise(day):
            ready = back + scenario.center_by_id[center].reload
            if leaves < ready - SLACK:
                message = f"{label} leaves at {leaves:.1f} min but is not ready until {ready:.1f}."
                yield Violation("overlap", message, number)


def _stock_rules(scenario: Scenario, trips: Sequence[Trip]) -> Iterator[Violation]:
    shipped: dict[str, float] = defaultdict(float)
    for trip in trips:
        shipped[trip.route.center] += trip.route.load
    unit = scenario.units.quantity
    for center in scenario.centers:
        if center.stock is not None and shipped[center.id] > center.stock + SLACK:
            yield Violation(
                "stock",
                f"Center {center.label} ships {shipped[center.id]:g} {unit}; "
                f"it has {center.stock:g} {unit} in stock.",
            )


def _point_rules(scenario: Scenario, trips: Sequence[Trip]) -> Iterator[Violation]:
    visits: dict[str, list[tuple[int, float]]] = defaultdict(list)
    for number, trip in enumerate(trips):
        for stop in trip.route.stops:
            visits[stop.point].append((number, stop.quantity))
    unit = scenario.units.quantity
    for name, calls in visits.items():
        point, last = scenario.point_by_id[name], calls[-1][0]
        if len(calls) > 1 and not scenario.split_deliveries:
            message = (
                f"Point {point.label} is visited {len(calls)} times; split deliveries are off."
            )
            yield Violation("split", message, last, name)
        low, high = point.bounds
        floor, total = low * scenario.delivery_floor, sum(quantity for _, quantity in calls)
        if not floor - SLACK <= total <= high + SLACK:
            message = (
                f"Point {point.label} gets {total:g} {unit}; "
                f"it must get between {floor:g} and {high:g} {unit}."
            )
            yield Violation("floor" if total < floor else "ceiling", message, last, name)


def _operation_rules(scenario: Scenario, trips: Sequence[Trip]) -> Iterator[Violation]:
    operation = scenario.operation
    unmatched = dict(enumerate(trip.route for trip in trips))
    dispatched = set()
    for state in ("dispatched", "locked"):
        for kept in getattr(operation, state):
            match = next((n for n, route in unmatched.items() if route.same_trip(kept)), None)
            if match is None:
                yield Violation("kept", f"The {state} trip of {kept.vehicle_label} was changed.")
                continue
            del unmatched[match]
            if state == "dispatched":
                dispatched.add(match)
    out = {vehicle.vehicle_key for vehicle in operation.out_of_service}
    for number, trip in enumerate(trips):
        route, left = trip.route, number in dispatched
        if not left and 0 <= route.departure < operation.now - SLACK:
            message = f"leaves at {route.departure:.1f} min, but it is now {operation.now:g} min."
            yield Violation("past", f"{route.vehicle_label} {message}", number)
        if route.vehicle_key in out and not (left and trip.returns <= operation.now):
            yield Violation("out_of_service", f"{route.vehicle_label} is out of service.", number)


def misreports(given: Plan, true: Plan) -> Iterator[Violation]:
    """Figures that the plan states and that are not so. What it leaves out is not checked."""
    for number, (route, driven) in enumerate(zip(given.routes, true.routes, strict=True)):
        if _differs(route.km, driven.km):
            message = f"{route.vehicle_label} reports {route.km:.2f} km; it drives {driven.km:.2f}."
            yield Violation("report", message, number)
        for stop, actual in zip(route.stops, driven.stops, strict=True):
            if _differs(stop.arrival, actual.arrival):
                message = (
                    f"Arrival at {stop.point} is reported as {stop.arrival:.2f} min; "
                    f"it is {actual.arrival:.2f}."
                )
                yield Violation("report", message, number, stop.point)
    for part in sorted(given.cost.model_fields_set):
        stated, actual_cost = getattr(given.cost, part), getattr(true.cost, part)
        if _differs(stated, actual_cost):
            message = f"The {part} cost is reported as {stated:,.2f}; it is {actual_cost:,.2f}."
            yield Violation("report", message)
    if sorted(e.point for e in given.unserved) != sorted(e.point for e in true.unserved):
        yield Violation("report", "The list of unserved points does not match the routes.")
    if given.lower_bound is not None and given.lower_bound > true.cost.total + 0.01:
        yield Violation("report", "The lower bound is above the plan's own cost.")


def _differs(stated: float | None, actual: float | None) -> bool:
    if stated is None or actual is None:
        return False
    return not math.isclose(stated, actual, rel_tol=1e-6, abs_tol=0.01)
