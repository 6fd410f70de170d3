"""Every rule that a plan can break."""

import math
from collections import defaultdict
from collections.abc import Iterator, Sequence
from dataclasses import dataclass
from itertools import pairwise

import numpy as np

from evrp.model.cargo import amount_text, amounts_at, load_of, stocks_of, volume_of
from evrp.model.curves import LEAST_SHARE, curves_of, least_shares
from evrp.model.plan import Plan, Route, VehicleKey
from evrp.model.scenario import Scenario, scenario_lacks
from evrp.model.siting import siting_of
from evrp.model.timing import SLACK
from evrp.model.trips import Trip
from evrp.wording import counted, moment, number, quantity


@dataclass(frozen=True)
class Violation:
    """`rule` is a short fixed name, and `route` an index into the evaluated plan's routes."""

    rule: str
    message: str
    route: int | None = None
    point: str | None = None
    supply: str | None = None


def unknown_names(scenario: Scenario, routes: Sequence[Route]) -> Iterator[Violation]:
    for route in routes:
        for name in scenario_lacks(scenario, route):
            yield Violation("unknown", f"{route.vehicle_label}: the scenario has no {name}.")


def broken_rules(
    scenario: Scenario, trips: Sequence[Trip], delivered: np.ndarray
) -> Iterator[Violation]:
    """`delivered` holds the trips' totals, by point and supply."""
    for index, trip in enumerate(trips):
        for rule, message in _trip_rules(scenario, trip):
            yield Violation(rule, f"{trip.route.vehicle_label} {message}", index)
        yield from _stop_rules(scenario, trip, index)
    yield from _vehicle_rules(scenario, trips)
    yield from _siting_rules(scenario, trips)
    yield from _stock_rules(scenario, trips)
    yield from _point_rules(scenario, trips, delivered)
    yield from _operation_rules(scenario, trips)


def _trip_rules(scenario: Scenario, trip: Trip) -> Iterator[tuple[str, str]]:
    route, center = trip.route, scenario.center_by_id[trip.route.center]
    kind = scenario.type_by_id[route.vehicle_type]
    for ends in trip.blocked:
        start, end = (scenario.sites[scenario.site_index[name]].label for name in ends)
        yield "blocked", f"cannot drive from {start} to {end}."
    if route.load > kind.capacity + SLACK:
        load, most = (quantity(scenario, *each) for each in _apart(route.load, kind.capacity))
        yield "capacity", f"carries {load}; it holds {most}."
    if kind.volume is not None and (volume := volume_of(scenario, route)) > kind.volume + SLACK:
        load, most = (number(*each) for each in _apart(volume, kind.volume))
        yield "volume", f"carries {load} m³; it has room for {most} m³."
    if kind.max_km is not None and trip.km > kind.max_km + SLACK:
        km, most = (number(*each) for each in _apart(trip.km, kind.max_km))
        yield "range", f"goes {km} km; its range is {most} km."
    away = trip.returns - route.departure
    if kind.max_minutes is not None and away > kind.max_minutes + SLACK:
        minutes, most = (number(*each) for each in _apart(away, kind.max_minutes))
        yield "duration", f"is out for {minutes} min; its longest trip is {most} min."
    if route.departure < 0:
        yield "departure", "leaves before the operation starts."
    elif route.departure < center.opens - SLACK:
        leaves, opens = moment(scenario, route.departure), moment(scenario, center.opens)
        yield "opens", f"leaves at {leaves}; its center opens at {opens}."
    if center.closes is not None and trip.returns > center.closes + SLACK:
        back, closes = moment(scenario, trip.returns), moment(scenario, center.closes)
        yield "closes", f"is back at {back}; its center closes at {closes}."
    yield from _working_day_rules(scenario, trip)
    fleet = center.vehicles.get(route.vehicle_type, 0)
    if not 1 <= route.vehicle <= fleet:
        yield "fleet", f"does not exist: its center has {fleet} of that type."


def _working_day_rules(scenario: Scenario, trip: Trip) -> Iterator[tuple[str, str]]:
    calendar, departure = scenario.calendar, trip.route.departure
    if departure >= 0 and calendar.resume(departure) > departure + SLACK:
        yield "hours", f"leaves at {moment(scenario, departure)}, outside working hours."
    if trip.returns > calendar.ends + SLACK:
        back, ends = moment(scenario, trip.returns), moment(scenario, calendar.ends)
        yield "last_day", f"is back at {back}; the last working day ends at {ends}."
    elif trip.returns > (dusk := calendar.home_by(calendar.resume(departure))) + SLACK:
        back, ends = moment(scenario, trip.returns), moment(scenario, dusk)
        yield "overnight", f"is back at {back}; it may not stay out past {ends}."


def _apart(value: float, limit: float) -> list[tuple[float, int]]:
    """Each with enough decimals to tell the two apart."""
    decimals = 2 if abs(value - limit) >= 0.01 else 7
    return [(value, decimals), (limit, decimals)]


def _amounts(scenario: Scenario, supply: int, value: float, limit: float) -> list[str]:
    texts = [amount_text(scenario, supply, *each) for each in _apart(value, limit)]
    if texts[0] == texts[1]:  # in whole pieces
        return [amount_text(scenario, supply, each, 3) for each in (value, limit)]
    return texts


def _supply_id(scenario: Scenario, supply: int) -> str | None:
    return scenario.supplies[supply].id if scenario.supplies else None


def _stop_rules(scenario: Scenario, trip: Trip, index: int) -> Iterator[Violation]:
    for stop, start, late in zip(trip.route.stops, trip.starts, trip.minutes_late, strict=True):
        point = scenario.point_by_id[stop.point]
        found = {}
        if late and scenario.penalties.late is None:
            reached, due = moment(scenario, start), moment(scenario, start - late)
            minutes = number(late, 1 if late > 0.1 else 6)
            found["deadline"] = f"is reached {minutes} min late: at {reached}, not {due}"
        if point.center not in (None, trip.route.center):
            found["pin"] = f"is pinned to {point.center} but served from {trip.route.center}"
        if not point.admits(trip.route.vehicle_type):
            found["access"] = f"does not admit the type {trip.route.vehicle_type}"
        if not point.active:
            found["inactive"] = "is switched off, but is visited"
        if min(amounts_at(scenario, stop)) < 0:
            found["quantity"] = "is given a negative quantity"
        for rule, text in found.items():
            yield Violation(rule, f"Point {point.label} {text}.", index, point.id)


def _vehicle_rules(scenario: Scenario, trips: Sequence[Trip]) -> Iterator[Violation]:
    days: dict[VehicleKey, list[tuple[float, float, int]]] = defaultdict(list)
    for index, trip in enumerate(trips):
        days[trip.route.vehicle_key].append((trip.route.departure, trip.returns, index))
    for (center, kind, _), day in days.items():
        day.sort()
        label, most = trips[day[0][2]].route.vehicle_label, scenario.type_by_id[kind].trips
        if len(day) > most:
            message = f"{label} makes {len(day)} trips; it may make {most}."
            yield Violation("trips", message, day[most][2])
        for (_, back, _), (leaves, _, index) in pairwise(day):
            ready = back + scenario.center_by_id[center].reload
            if leaves < ready - SLACK:
                message = (
                    f"{label} leaves at {moment(scenario, leaves)} "
                    f"but is not ready until {moment(scenario, ready)}."
                )
                yield Violation("overlap", message, index)


def _siting_rules(scenario: Scenario, trips: Sequence[Trip]) -> Iterator[Violation]:
    siting = siting_of(scenario, (trip.route for trip in trips))
    if siting.centers_left < 0:
        used, most = len(siting.opened), scenario.max_centers
        yield Violation("max_centers", f"Trips leave from {used} centers; the limit is {most}.")
    out = {vehicle.vehicle_key for vehicle in scenario.operation.out_of_service}
    for name, left in siting.vehicles_left.items():
        if left < 0 and (used := sum(key[1] == name for key in siting.taken - out)):
            working = max(used + int(left), 0)
            message = f'The plan uses {counted(used, "vehicle")} of type "{name}"'
            yield Violation("available", f"{message}; the fleet has {working} in service.")


def _stock_rules(scenario: Scenario, trips: Sequence[Trip]) -> Iterator[Violation]:
    stocks = stocks_of(scenario)
    if np.isinf(stocks).all():
        return
    shipped = np.zeros(stocks.shape)
    for trip in trips:
        shipped[scenario.site_index[trip.route.center]] += load_of(scenario, trip.route)
    for row, supply in np.argwhere(shipped > stocks + SLACK).tolist():
        load, stock = _amounts(scenario, supply, shipped[row, supply], stocks[row, supply])
        message = f"Center {scenario.centers[row].label} ships {load}; it has {stock} in stock."
        yield Violation("stock", message, supply=_supply_id(scenario, supply))


def _point_rules(
    scenario: Scenario, trips: Sequence[Trip], delivered: np.ndarray
) -> Iterator[Violation]:
    visits: dict[str, list[int]] = defaultdict(list)
    for index, trip in enumerate(trips):
        for stop in trip.route.stops:
            visits[stop.point].append(index)
    curves, shares = curves_of(scenario), least_shares(scenario)
    floor, ceiling = curves.floor.reshape(delivered.shape), curves.ceiling.reshape(delivered.shape)
    within = np.clip(delivered, floor, ceiling)
    outside = np.abs(delivered - within) > SLACK
    token = (delivered * shares.per_unit).sum(axis=1) < shares.least - SLACK
    suspect = (outside.any(axis=1) | token).tolist()
    for name, calls in visits.items():
        point, row, last = scenario.point_by_id[name], scenario.point_index[name], calls[-1]
        if not point.active:
            continue
        if len(calls) > 1 and not scenario.split_deliveries:
            message = (
                f"Point {point.label} is visited {len(calls)} times; split deliveries are off."
            )
            yield Violation("split", message, last, name)
        if not suspect[row]:
            continue
        for supply in np.flatnonzero(outside[row]).tolist():
            gets, limit = _amounts(scenario, supply, delivered[row, supply], within[row, supply])
            too_little = delivered[row, supply] < floor[row, supply]
            rule, must = (
                ("floor", "must get at least") if too_little else ("ceiling", "may get at most")
            )
            message = f"Point {point.label} gets {gets}; it {must} {limit}."
            yield Violation(rule, message, last, name, _supply_id(scenario, supply))
        if len(scenario.supplies) > 1 and token[row]:
            message = f"Point {point.label} is visited, but gets under {LEAST_SHARE:.0%} of a need."
            yield Violation("floor", message, last, name)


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
    for index, trip in enumerate(trips):
        route, left = trip.route, index in dispatched
        if not left and 0 <= route.departure < operation.now - SLACK:
            message = f"leaves at {moment(scenario, route.departure)}, which is in the past."
            yield Violation("past", f"{route.vehicle_label} {message}", index)
        delivered = left and all((s.arrival or 0) <= operation.now + SLACK for s in route.stops)
        if route.vehicle_key in out and not delivered:
            yield Violation("out_of_service", f"{route.vehicle_label} is out of service.", index)


def misreports(given: Plan, true: Plan) -> Iterator[Violation]:
    """Figures that the plan states and that are not so. What it leaves out is not checked."""
    for index, (route, driven) in enumerate(zip(given.routes, true.routes, strict=True)):
        if _differs(route.km, driven.km):
            message = f"{route.vehicle_label} reports {route.km:.2f} km; it drives {driven.km:.2f}."
            yield Violation("report", message, index)
        for stop, actual in zip(route.stops, driven.stops, strict=True):
            stated = stop.quantity if "quantity" in stop.model_fields_set else None
            if _differs(stated, actual.quantity, SLACK):
                message = (
                    f"The weight left at {stop.point} is reported as {stop.quantity:g}; "
                    f"its quantities weigh {actual.quantity:g}."
                )
                yield Violation("report", message, index, stop.point)
            if _differs(stop.arrival, actual.arrival):
                message = (
                    f"Arrival at {stop.point} is reported as {stop.arrival:.2f} min; "
                    f"it is {actual.arrival:.2f}."
                )
                yield Violation("report", message, index, stop.point)
    for part in sorted(given.cost.model_fields_set):
        stated, actual_cost = getattr(given.cost, part), getattr(true.cost, part)
        if _differs(stated, actual_cost):
            message = f"The {part} cost is reported as {stated:,.2f}; it is {actual_cost:,.2f}."
            yield Violation("report", message)
    if sorted(e.point for e in given.unserved) != sorted(e.point for e in true.unserved):
        yield Violation("report", "The list of unserved points does not match the routes.")
    if given.lower_bound is not None and given.lower_bound > true.cost.total + 0.01:
        yield Violation("report", "The lower bound is above the plan's own cost.")


def _differs(stated: float | None, actual: float | None, margin: float = 0.01) -> bool:
    if stated is None or actual is None:
        return False
    return not math.isclose(stated, actual, rel_tol=1e-6, abs_tol=margin)
