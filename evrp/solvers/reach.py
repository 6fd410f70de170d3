"""Which vehicles could serve which points if nothing else had to be done."""

from typing import NamedTuple

import numpy as np

from evrp.model.distributions import Array
from evrp.model.scenario import Scenario
from evrp.solvers.problem import TOLERANCE, Problem


class Reach(NamedTuple):
    """Tables of point × group. The times are the earliest possible, so a miss is certain."""

    arrives: Array
    starts: Array
    returns: Array
    home_by: Array
    km: Array
    allowed: Array
    connected: Array
    on_time: Array
    back_in_time: Array
    in_range: Array
    """In km, and in minutes of work."""
    fits: Array
    stocked: Array

    @property
    def timely(self) -> Array:
        return self.connected & self.on_time & self.back_in_time & self.in_range

    @property
    def possible(self) -> Array:
        return self.allowed & self.timely & self.fits & self.stocked


class _Way(NamedTuple):
    """Tables of point × group, for one direction."""

    km: Array
    minutes: Array


def direct_reach(problem: Problem) -> Reach:
    """By a trip straight there and back."""
    return _reach(problem, *_ways(problem, via_points=False))


def any_reach(problem: Problem) -> Reach:
    """By any trip: in a travel matrix, the quickest way may lead through other points."""
    return _reach(problem, *_ways(problem, via_points=True))


def servable_points(problem: Problem) -> Array:
    """Leaves out only points that no plan can serve."""
    possible = direct_reach(problem).possible.any(axis=1)
    if not possible.all():
        possible = any_reach(problem).possible.any(axis=1)
    return np.flatnonzero(possible)


def _ways(problem: Problem, via_points: bool) -> tuple[_Way, _Way]:
    """Out and back."""
    points, groups, centers = problem.points, problem.groups, problem.center_sites
    sites, service = points["site"], points["service"]
    ways = np.zeros((2, 2, problem.size, len(groups)))
    for profile, travel in enumerate(problem.legs.travels):
        own = groups["profile"] == profile
        out = [table.T for table in problem.travel(centers, sites, profile)]
        back = list(problem.travel(sites, centers, profile))
        if via_points and travel.matrix and problem.size:
            km, minutes = problem.travel(sites, sites, profile)
            out[1] = _by_way_of_points(out[1], minutes + service[:, None])
            back[1] = _by_way_of_points(back[1], (minutes + service).T)
            if np.isfinite(groups["max_km"][own]).any():
                out[0], back[0] = _by_way_of_points(out[0], km), _by_way_of_points(back[0], km.T)
        ways[..., own] = np.array([out, back])[..., groups["center"][own]]
    return _Way(*ways[0]), _Way(*ways[1])


def _by_way_of_points(direct: Array, steps: Array) -> Array:
    """Dijkstra's method from every center at once; `direct` is point × center."""
    best = direct.T.copy()
    centers, settled = np.arange(len(best)), np.zeros(best.shape, dtype=bool)
    for _ in range(len(steps)):
        nearest = np.where(settled, np.inf, best).argmin(axis=1)
        settled[centers, nearest] = True
        np.minimum(best, best[centers, nearest, None] + steps[nearest], out=best)
    return best.T


def _reach(problem: Problem, out: _Way, back: _Way) -> Reach:
    points, groups = problem.points[:, None], problem.groups
    center = groups["center"]
    arrives, starts, returns, home_by = _times(problem, out.minutes, back.minutes)
    km, work = out.km + back.km, out.minutes + points["service"] + back.minutes
    at_once = problem.curves.floor * (not problem.splits)
    weight, volume = problem.room_for(at_once).T[:, :, None] - TOLERANCE
    return Reach(
        arrives=arrives,
        starts=starts,
        returns=returns,
        home_by=home_by,
        km=km,
        allowed=problem.allowed,
        connected=np.isfinite(returns),
        on_time=starts <= points["deadline"] + TOLERANCE,
        back_in_time=returns <= home_by + TOLERANCE,
        in_range=(km <= groups["max_km"] + TOLERANCE) & (work <= groups["max_minutes"] + TOLERANCE),
        fits=(weight <= groups["capacity"]) & (volume <= groups["volume"]),
        stocked=_stocked(problem, at_once)[:, center],
    )


def _stocked(problem: Problem, at_once: Array) -> Array:
    """Point × center: whether the stock covers what one visit must bring."""
    stocked = np.ones((problem.size, len(problem.stocks)), dtype=bool)
    for floor, stock in zip(
        at_once.reshape(-1, problem.supply_count).T, problem.stocks.T, strict=True
    ):
        stocked &= floor[:, None] - TOLERANCE <= stock
    return stocked


def _times(problem: Problem, out: Array, back: Array) -> tuple[Array, ...]:
    """Arrival, start, return and the limit on that return.

    Without nights away, they are of the first day on which the trip fits, or else of the day on
    which it comes nearest.
    """
    calendar, points, groups = problem.calendar, problem.points[:, None], problem.groups

    def leaving(departure: Array, home_by: Array) -> tuple[Array, ...]:
        arrives, starts, leaves = calendar.stop_times(
            departure, out, points["earliest"], points["service"]
        )
        return arrives, starts, calendar.advance(leaves, back), np.broadcast_to(home_by, out.shape)

    if calendar.overnight:
        return leaving(groups["opens"], groups["closes"])
    day = calendar.day_of(groups["opens"])
    best = leaving(groups["opens"], np.minimum(calendar.evening(day), groups["closes"]))
    # After the first day, only the day on which the window opens and the next can be the first.
    window_day = np.maximum(calendar.day_of(calendar.resume(points["earliest"])), day + 1)
    for later in (window_day, window_day + 1):
        home_by = np.minimum(calendar.evening(later), groups["closes"])
        other = leaving(calendar.morning(later), home_by)
        overrun = best[2] - best[3]
        better = (overrun > TOLERANCE) & (other[2] - other[3] < overrun)
        best = tuple(np.where(better, new, old) for new, old in zip(other, best, strict=True))
    return best


def types_differ(scenario: Scenario) -> bool:
    """Whether the types can differ in what they reach."""
    return any(
        kind.travel or kind.max_km or kind.max_minutes for kind in scenario.vehicle_types
    ) or any(point.vehicle_types is not None for point in scenario.points)
