"""How far a dispatched trip has got, and how the rest of it will go on today's roads."""

import math
from dataclasses import dataclass
from itertools import pairwise

from evrp.model.legs import Legs
from evrp.model.plan import Route
from evrp.model.scenario import Scenario
from evrp.model.trips import site_ids


@dataclass(frozen=True)
class Progress:
    """The first `reached` stops are delivered. A stop starts after any wait for its window.

    `blocked` is the first leg ahead that cannot be driven; no time beyond it is finite.
    """

    reached: int
    arrivals: tuple[float, ...]
    starts: tuple[float, ...]
    returns: float
    finished: bool
    blocked: tuple[str, str] | None


def progress(scenario: Scenario, route: Route) -> Progress:
    """A leg that was due to end by now went as the route records, whatever has happened since."""
    now, sites = scenario.operation.now, site_ids(route)
    rows = [scenario.site_index[name] for name in sites]
    minutes = Legs(scenario).between(rows[:-1], rows[1:])[1].tolist()
    recorded = [*(stop.arrival for stop in route.stops), route.returns]
    clock, behind, blocked = route.departure, 0, None
    arrivals: list[float] = []
    starts: list[float] = []
    for leg, (ends, due) in enumerate(zip(pairwise(sites), recorded, strict=True)):
        due = clock + minutes[leg] if due is None else due
        if behind == leg and due <= now:
            clock, behind = due, leg + 1
        else:
            clock = max(clock + minutes[leg], now)
            if math.isinf(clock) and blocked is None:
                blocked = ends
        if leg < len(route.stops):
            point = scenario.point_by_id[ends[1]]
            arrivals.append(clock)
            starts.append(max(clock, point.earliest))
            clock = starts[-1] + point.service
    reached = min(behind, len(route.stops))
    return Progress(reached, tuple(arrivals), tuple(starts), clock, behind > reached, blocked)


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
