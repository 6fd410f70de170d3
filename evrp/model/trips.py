"""Following routes through time."""

import math
from collections.abc import Iterator, Sequence
from dataclasses import dataclass
from itertools import pairwise, zip_longest

from evrp.model.cargo import amounts_at, stop_with
from evrp.model.legs import FleetLegs
from evrp.model.plan import Route, Stop
from evrp.model.scenario import Scenario
from evrp.model.timing import SLACK


@dataclass(frozen=True)
class Trip:
    """A route as driven. `starts` (after any wait) and `minutes_late` follow its stops.

    A leg that cannot be driven is listed in `blocked` and adds no distance or time, so that the
    rest of the plan can still be costed and shown.
    """

    route: Route
    km: float
    returns: float
    starts: tuple[float, ...]
    minutes_late: tuple[float, ...]
    blocked: tuple[tuple[str, str], ...]


def site_ids(route: Route) -> list[str]:
    """The sites in the order driven, with the center at both ends."""
    return [route.center, *(stop.point for stop in route.stops), route.center]


def drive(scenario: Scenario, routes: Sequence[Route]) -> tuple[Trip, ...]:
    if not routes:
        return ()
    index = scenario.site_index
    pairs = [(index[a], index[b]) for route in routes for a, b in pairwise(site_ids(route))]
    names = dict.fromkeys(route.vehicle_type for route in routes)
    fleet = FleetLegs(scenario, [scenario.type_by_id[name] for name in names])
    profiles = [fleet.profile_of[r.vehicle_type] for r in routes for _ in range(len(r.stops) + 1)]
    starts, ends = zip(*pairs, strict=True)
    km, minutes = fleet.between(starts, ends, profiles)
    legs = zip(km.tolist(), minutes.tolist(), strict=True)
    return tuple(_drive_one(scenario, route, legs) for route in routes)


def _drive_one(scenario: Scenario, route: Route, legs: Iterator[tuple[float, float]]) -> Trip:
    calendar, clock, km = scenario.calendar, route.departure, 0.0
    stops: list[Stop] = []
    starts, late, blocked = [], [], []
    for ends, stop in zip_longest(pairwise(site_ids(route)), route.stops):
        leg_km, minutes = next(legs)
        if math.isinf(leg_km):
            blocked.append(ends)
            leg_km = minutes = 0.0
        km += leg_km
        if stop is None:
            clock = calendar.advance(clock, minutes)
            break
        point = scenario.point_by_id[stop.point]
        arrival, start, clock = calendar.stop_times(clock, minutes, point.earliest, point.service)
        overdue = 0.0 if point.latest is None else start - point.latest
        if scenario.supplies:
            stop = stop_with(scenario, stop.point, amounts_at(scenario, stop))
        stops.append(stop.model_copy(update={"arrival": arrival}))
        starts.append(start)
        late.append(overdue if overdue > SLACK else 0.0)
    driven = route.model_copy(update={"km": km, "returns": clock, "stops": tuple(stops)})
    return Trip(driven, km, clock, tuple(starts), tuple(late), tuple(blocked))
