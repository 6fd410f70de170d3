"""How far a dispatched trip has got, and how the rest of it will go on today's roads."""

import math
from dataclasses import dataclass
from itertools import pairwise

import numpy as np

from evrp.model.legs import Legs
from evrp.model.plan import Route
from evrp.model.scenario import Scenario
from evrp.model.trips import site_ids


@dataclass(frozen=True)
class Progress:
    """The first `reached` stops are delivered. A stop starts after any wait for its window.

    `blocked` is the first leg ahead that cannot be driven; no time beyond it is finite.
    `km` is the least that the whole trip will come to.
    """

    reached: int
    arrivals: tuple[float, ...]
    starts: tuple[float, ...]
    returns: float
    finished: bool
    blocked: tuple[str, str] | None
    km: float


def legs_of(scenario: Scenario, route: Route) -> tuple[np.ndarray, np.ndarray]:
    """Today's km and minutes of each leg, the way home included, for the trip's own vehicle."""
    rows = [scenario.site_index[name] for name in site_ids(route)]
    return Legs(scenario, scenario.type_by_id[route.vehicle_type]).between(rows[:-1], rows[1:])


def progress(scenario: Scenario, route: Route) -> Progress:
    """Follow a dispatched trip up to `operation.now`, and predict the rest.

    A leg whose recorded end is in the past counts as driven at the recorded time, even if its
    road has closed since. Later legs take today's travel times, and end no earlier than now
    or, at night, the next morning.
    """
    now, sites, calendar = scenario.operation.now, site_ids(route), scenario.calendar
    km, minutes = (each.tolist() for each in legs_of(scenario, route))
    recorded = [*(stop.arrival for stop in route.stops), route.returns]
    clock, legs_driven, blocked = route.departure, 0, None
    arrivals: list[float] = []
    starts: list[float] = []
    least_km = 0.0
    for leg, (ends, due) in enumerate(zip(pairwise(sites), recorded, strict=True)):
        predicted = calendar.advance(clock, minutes[leg])
        due = predicted if due is None else due
        if legs_driven == leg and due <= now:
            clock, legs_driven = due, leg + 1
            if not math.isclose(calendar.resume(predicted), calendar.resume(due), abs_tol=0.01):
                # The way has changed since it was driven, and only the trip's total is on record.
                km[leg], least_km = 0.0, route.km or 0.0
        else:
            clock = predicted if predicted >= now else calendar.resume(now)
            if math.isinf(clock) and blocked is None:
                blocked = ends
        if leg < len(route.stops):
            point = scenario.point_by_id[ends[1]]
            arrival, start, clock = calendar.from_arrival(clock, point.earliest, point.service)
            arrivals.append(arrival)
            starts.append(start)
    reached = min(legs_driven, len(route.stops))
    finished, length = legs_driven > reached, max(sum(km), least_km)
    return Progress(reached, tuple(arrivals), tuple(starts), clock, finished, blocked, length)


def with_expected_times(scenario: Scenario, route: Route) -> Route:
    """The route, recording the times now expected, and none beyond a leg that is blocked."""

    def known(time: float) -> float | None:
        return time if math.isfinite(time) else None

    state = progress(scenario, route)
    stops = [
        stop.replace(arrival=known(arrival))
        for stop, arrival in zip(route.stops, state.arrivals, strict=True)
    ]
    return route.replace(stops=stops, returns=known(state.returns))
