"""What a planner should know about a plan as a whole. docs/reasons.md lists the notes."""

from collections.abc import Iterator, Mapping
from typing import Literal, NamedTuple

import numpy as np

from evrp.model.cargo import amounts_by_stop, figures_by_supply, stocks_of
from evrp.model.curves import LEAST_SHARE, curves_of
from evrp.model.demand import need_by_supply, need_by_weight
from evrp.model.errors import listed
from evrp.model.evaluate import Evaluation
from evrp.model.impact import impact_of
from evrp.model.legs import FleetLegs, Legs
from evrp.model.plan import Plan
from evrp.model.scenario import Scenario
from evrp.model.sites import Point
from evrp.model.siting import fleet_sizes, idle_vehicles
from evrp.model.trips import Trip
from evrp.policies import WAITING, rationing_of
from evrp.solvers.changes import joined, named
from evrp.solvers.least_loads import by_point
from evrp.solvers.problem import TOLERANCE
from evrp.solvers.spare import stock_left
from evrp.wording import counted, moment, number, quantity

MUCH_NEED = 0.1  # as a share of all the need
LONG_DAY = 12 * 60
LONG_WAIT = 6 * 60
MOST_NAMED = 3

NoteCode = Literal[
    "short_stock",
    "out_of_stock",
    "need_abandoned",
    "priority_overridden",
    "long_day",
    "people_wait",
    "truck_waits",
    "needs_nothing",
]


class Note(NamedTuple):
    code: NoteCode
    text: str


def notes_on(scenario: Scenario, evaluation: Evaluation, causes: Mapping[str, str]) -> list[Note]:
    """`causes` holds the cause of each unserved point."""
    return [
        *_on_stock(scenario, evaluation.plan, causes),
        *_on_rationing(scenario, evaluation, causes),
        *_on_long_days(scenario, evaluation),
        *_on_waiting(scenario, evaluation),
        *_on_needless_visits(scenario, evaluation.plan),
    ]


def chose_rationing(scenario: Scenario) -> bool:
    """Most places is also what a file means that says nothing. But working hours and a price on
    waiting come with Fair shares, so a scenario that has both was switched on purpose."""
    has_relief_defaults = bool(scenario.working_day and scenario.penalties.waiting)
    return has_relief_defaults or rationing_of(scenario) != "most_places"


def visited_for_nothing(scenario: Scenario, plan: Plan) -> list[Point]:
    """The points that need nothing, and that no kept trip visits."""
    need, index = need_by_weight(scenario), scenario.point_index
    names = {stop.point for route in plan.routes for stop in route.stops}
    names -= {stop.point for route in scenario.operation.kept for stop in route.stops}
    return [p for p in scenario.active_points if p.id in names and need[index[p.id]] <= 0]


def _on_stock(scenario: Scenario, plan: Plan, causes: Mapping[str, str]) -> Iterator[Note]:
    stocks = stocks_of(scenario)
    emptied = (stocks > 0) & (stock_left(scenario, plan.routes) <= 10 * TOLERANCE)
    lacking = need_by_supply(scenario).any(axis=0) & ~stocks.any(axis=0)
    if scenario.supplies and scenario.centers and lacking.any():
        names = joined([named(scenario.supplies[n]) for n in np.flatnonzero(lacking)], "or")
        yield Note("out_of_stock", f"No center has any {names} in stock.")
    if emptied.any():
        text = f"{counted(int(emptied.any(axis=1).sum()), 'center')} will ship all that is in stock"
        if scenario.supplies:
            text = f"{_where_short(scenario, emptied)}. All of it is shipped"
        text += ", and the plan shares it out where it saves the most."
        yield Note("short_stock", f"Stock is short: {text}")
    elif short := sum(cause == "stock" for cause in causes.values()):
        text = f"there is not enough left for {counted(short, 'point')}."
        yield Note("short_stock", f"Stock is short: {text}")


def _where_short(scenario: Scenario, emptied: np.ndarray) -> str:
    """`emptied` is a table of center × supply."""
    parts = []
    for supply, where in zip(scenario.supplies, emptied.T, strict=True):
        if centers := [scenario.centers[n].label for n in np.flatnonzero(where)]:
            parts.append(f"{named(supply)} at {listed(centers, MOST_NAMED)}")
    return "; ".join(parts)


def _on_rationing(
    scenario: Scenario, evaluation: Evaluation, causes: Mapping[str, str]
) -> Iterator[Note]:
    if chose_rationing(scenario):
        return
    need, index = need_by_weight(scenario), scenario.point_index
    floor = by_point(scenario, curves_of(scenario).floor)
    has_floor = (floor > 2 * LEAST_SHARE * need_by_supply(scenario)).any(axis=1)
    # Those that lost out to other points, and that a part of their floor might have reached.
    outbid = [
        scenario.point_by_id[name]
        for name, cause in causes.items()
        if cause in ("stock", "busy") and has_floor[index[name]]
    ]
    served = [p for p in scenario.active_points if evaluation.delivered[index[p.id]] > 0]
    if not outbid or not served:
        return
    lost = float(sum(need[index[point.id]] for point in outbid))
    if lost >= MUCH_NEED * need.sum():
        text = (
            f"The plan serves as many places as it can, whatever their size. That leaves "
            f"{counted(len(outbid), 'place')} with nothing: {quantity(scenario, lost)}, or "
            f"{lost / need.sum():.0%} of the need."
        )
        yield Note("need_abandoned", text)
    lowest = min(point.priority for point in served)
    if urgent := sorted((p for p in outbid if p.priority > lowest), key=lambda p: -p.priority):
        names = listed([f"{p.label} (priority {number(p.priority)})" for p in urgent], MOST_NAMED)
        text = f"Nothing goes to {names}, while a place of priority {number(lowest)} is served."
        yield Note("priority_overridden", text)


def _on_long_days(scenario: Scenario, evaluation: Evaluation) -> Iterator[Note]:
    if scenario.working_day:
        return
    impact = impact_of(scenario, evaluation)
    if impact.longest_day <= LONG_DAY + TOLERANCE:
        return
    one_trip = impact.longest_away >= impact.longest_day - TOLERANCE
    text = f"A driver is out for {_hours(impact.longest_day)} with no night's rest"
    text += ", on one trip" if one_trip else ", over several trips"
    fleet, routes = sum(fleet_sizes(scenario).values()), evaluation.plan.routes
    unused = fleet - len({route.vehicle_key for route in routes})
    if idle := min(idle_vehicles(scenario, routes).total(), unused):
        text += f". Idle meanwhile: {idle:,} of {counted(fleet, 'vehicle')}"
    yield Note("long_day", f"{text}.")


def _on_waiting(scenario: Scenario, evaluation: Evaluation) -> Iterator[Note]:
    """Only waits that an idle vehicle could end."""
    if scenario.penalties.waiting:
        return
    idle = idle_vehicles(scenario, evaluation.plan.routes)
    legs = FleetLegs(scenario, scenario.vehicle_types)
    trips = [
        trip
        for trip in evaluation.trips
        if idle[trip.route.vehicle_key[:2]]
        and max(trip.starts, default=0) > LONG_WAIT
        and not scenario.operation.keeps(trip.route)
    ]
    worst = (_needless_delay(scenario, legs.of(trip.route.vehicle_type), trip) for trip in trips)
    delays = list(filter(None, worst))
    if delays:
        delay, start, name = max(delays)
        text = (
            f"{scenario.point_by_id[name].label} waits {_hours(start)} for its delivery. "
            f"An idle vehicle could be there {_hours(delay)} sooner."
        )
        yield Note("people_wait", text)
    waits = [wait for trip in trips for wait in _waits_on_the_road(trip)]
    if waits and not scenario.working_day and (longest := max(waits))[0] > LONG_WAIT:
        point = scenario.point_by_id[longest[1]]
        text = (
            f"A loaded vehicle waits {_hours(longest[0])} at {point.label}, which opens at "
            f"{moment(scenario, point.earliest)}."
        )
        yield Note("truck_waits", text)


def _needless_delay(scenario: Scenario, legs: Legs, trip: Trip) -> tuple[float, float, str] | None:
    """The worst stop's delay, start and id, if the delay is long and the usual price on waiting
    would pay for a second vehicle to take the end of the trip."""
    route, calendar = trip.route, scenario.calendar
    points = [scenario.point_by_id[stop.point] for stop in route.stops]
    home, sites = scenario.site_index[route.center], [scenario.site_index[p.id] for p in points]
    km_out, minutes = legs.between(home, sites)
    ready = scenario.earliest_departure(scenario.center_by_id[route.center])
    earliest, starts = np.array([point.earliest for point in points]), np.array(trip.starts)
    delay = starts - calendar.stop_times(ready, minutes, earliest, 0.0).start
    if trip.blocked or delay.max() <= LONG_WAIT:
        return None
    worth = amounts_by_stop(scenario, route.stops) @ figures_by_supply(scenario).shortage
    urgency = worth * [point.priority for point in points]
    # Handing over at a stop brings each later one forward by as much, unless a window prevents it.
    gained = np.minimum(delay, _from_the_end(np.minimum, starts - earliest))
    saved = WAITING / 60 * gained * _from_the_end(np.add, urgency)
    before = [home, *sites[:-1]]
    detour = km_out + legs.between(before, home)[0] - legs.between(before, sites)[0]
    kind = scenario.type_by_id[route.vehicle_type]
    with np.errstate(invalid="ignore"):  # a leg that cannot be driven
        if not (saved > kind.fixed_cost + kind.cost_per_km * detour).any():
            return None
    worst = int(delay.argmax())
    return float(delay[worst]), trip.starts[worst], points[worst].id


def _from_the_end(combine: np.ufunc, values: np.ndarray) -> np.ndarray:
    return combine.accumulate(values[::-1])[::-1]


def _waits_on_the_road(trip: Trip) -> Iterator[tuple[float, str]]:
    for stop, start in zip(trip.route.stops[1:], trip.starts[1:], strict=True):
        yield start - (stop.arrival or 0), stop.point


def _on_needless_visits(scenario: Scenario, plan: Plan) -> Iterator[Note]:
    if points := visited_for_nothing(scenario, plan):
        names = listed([point.label for point in points], MOST_NAMED)
        text = f"The plan visits {counted(len(points), 'point')} with a demand of 0: {names}."
        yield Note("needs_nothing", text)


def _hours(minutes: float) -> str:
    return f"{number(minutes / 60, 1)} h"
