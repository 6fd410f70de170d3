"""Every feasible trip, in its cheapest order.

Partial trips grow by one stop at a time. Of those with the same points and the same last point,
only the ones that no other beats on both cost and time are kept.
"""

from typing import NamedTuple

import numpy as np

from evrp.model.distributions import Array
from evrp.solvers.control import Control
from evrp.solvers.problem import TOLERANCE, Problem
from evrp.solvers.reach import any_reach

MOST_POINTS = 600
MOST_PATHS = 600_000
MOST_TRIALS = 12_000_000


class TripList(NamedTuple):
    """`points` holds all stops, trip after trip. `cost` is vehicle, distance and lateness."""

    group: Array
    cost: Array
    length: Array
    points: Array

    @classmethod
    def join(cls, lists: list["TripList"]) -> "TripList":
        nothing = np.zeros(0, dtype=int)
        return cls(*map(np.concatenate, zip(cls(*[nothing] * 4), *lists, strict=True)))

    @property
    def trip_of_stop(self) -> Array:
        return np.repeat(np.arange(len(self.group)), self.length)

    def take(self, index: Array) -> "TripList":
        length = self.length[index]
        first = (np.cumsum(self.length) - self.length)[index]
        stops = np.repeat(first - np.cumsum(length) + length, length) + np.arange(length.sum())
        return TripList(self.group[index], self.cost[index], length, self.points[stops])

    def stops(self) -> list[list[int]]:
        return [part.tolist() for part in np.split(self.points, np.cumsum(self.length))[:-1]]


class _Paths(NamedTuple):
    stops: Array
    members: Array  # bit sets, in words of 64
    cost: Array
    clock: Array
    load: Array

    def take(self, index: Array) -> "_Paths":
        return _Paths(*(column[index] for column in self))


class _TooMany(Exception):
    pass


class _Budget:
    def __init__(self, paths: int, control: Control) -> None:
        self.paths, self.trials, self.control = paths, MOST_TRIALS, control

    def spend(self, paths: int = 0, trials: int = 0) -> None:
        self.paths, self.trials = self.paths - paths, self.trials - trials
        if self.paths < 0 or self.trials < 0 or self.control.should_stop():
            raise _TooMany


def enumerate_trips(
    problem: Problem, control: Control, most_paths: int = MOST_PATHS
) -> TripList | None:
    """None as soon as there prove to be too many."""
    if problem.size > MOST_POINTS:
        return None
    possible, budget = any_reach(problem).possible, _Budget(most_paths, control)
    found: list[TripList] = []
    try:
        for group in range(len(problem.groups)):
            if possible[:, group].any():
                found += _Grower(problem, group, np.flatnonzero(possible[:, group])).grow(budget)
    except _TooMany:
        return None
    return TripList.join(found)


class _Grower:
    """Trips of one group of vehicles. Stop indices are local, and the center comes last."""

    def __init__(self, problem: Problem, group: int, index: Array) -> None:
        self.number, self.group, self.index = group, problem.groups[group], index
        self.points, self.late_rate = problem.points[index], problem.late_rate
        self.calendar = problem.calendar
        sites = np.append(self.points["site"], problem.center_sites[self.group["center"]])
        km, self.minutes = problem.travel(sites, sites)
        self.leg_cost = np.where(np.isinf(km), 0, km) * self.group["rate"]
        self.floor = problem.curves.floor[index] * (not problem.splits)
        self.room = min(self.group["capacity"], problem.stock[self.group["center"]]) + TOLERANCE
        # A finite closing time also rules out the legs that cannot be driven.
        self.closes = min(self.group["closes"] + TOLERANCE, 1e300)
        way_home = self.minutes[:-1, -1] if problem.is_metric else 0
        self.last_start = np.minimum(
            self.points["deadline"] + TOLERANCE, self.closes - self.points["service"] - way_home
        )
        self.timed = self.last_start.min() < 1e200 or np.isfinite(self.points["due"]).any()

    def grow(self, budget: _Budget) -> list[TripList]:
        size = len(self.index)
        paths = _Paths(
            stops=np.full((1, 1), size, dtype=np.int16),
            members=np.zeros((1, -(-size // 64)), dtype=np.uint64),
            cost=np.array([self.group["fixed_cost"]]),
            clock=np.array([self.group["opens"]]),
            load=np.zeros(1),
        )
        found = []
        while len((paths := self._extend(paths, budget)).cost):
            paths = self._undominated(paths)
            found.append(self._close(paths))
        return found

    def _extend(self, paths: _Paths, budget: _Budget) -> _Paths:
        budget.spend(trials=len(paths.cost) * len(self.index))
        last = paths.stops[:, -1]
        fits = np.zeros((len(last), len(self.index) + 1), dtype=bool)
        fits[:, :-1] = paths.clock[:, None] + self.minutes[last, :-1] <= self.last_start
        fits[:, :-1] &= paths.load[:, None] <= self.room - self.floor
        np.put_along_axis(fits, paths.stops, False, axis=1)
        budget.spend(paths=int(np.count_nonzero(fits)))

        parent, stop = np.nonzero(fits)
        last = last[parent]
        _, start, leaves = self.calendar.stop_times(
            paths.clock[parent],
            self.minutes[last, stop],
            self.points["earliest"][stop],
            self.points["service"][stop],
        )
        lateness = self.late_rate * np.maximum(start - self.points["due"][stop], 0)
        members = paths.members[parent]
        members[np.arange(len(stop)), stop // 64] |= np.uint64(1) << (stop % 64).astype(np.uint64)
        return _Paths(
            stops=np.column_stack([paths.stops[parent], stop.astype(np.int16)]),
            members=members,
            cost=paths.cost[parent] + self.leg_cost[last, stop] + lateness,
            clock=leaves,
            load=paths.load[parent] + self.floor[stop],
        )

    def _undominated(self, paths: _Paths) -> _Paths:
        """Sorted by members, which `_close` relies on."""
        paths = paths.take(np.lexsort((paths.cost, paths.stops[:, -1], *paths.members.T)))
        fresh = _new_members(paths.members) | (np.diff(paths.stops[:, -1], prepend=-1) != 0)
        if not self.timed:
            return paths.take(fresh)
        # One running minimum serves all runs, as each run is shifted below the one before.
        time_rank = np.unique(paths.clock, return_inverse=True)[1]
        earliest = np.minimum.accumulate(time_rank - np.cumsum(fresh) * len(fresh))
        return paths.take(np.diff(earliest, prepend=0) < 0)

    def _close(self, paths: _Paths) -> TripList:
        last = paths.stops[:, -1]
        in_time = self.calendar.advance(paths.clock, self.minutes[last, -1]) <= self.closes
        cost = np.where(in_time, paths.cost + self.leg_cost[last, -1], np.inf)
        fresh = _new_members(paths.members)
        best = np.lexsort((cost, np.cumsum(fresh)))[fresh]
        best = best[np.isfinite(cost[best])]
        stops = paths.stops[best, 1:]
        return TripList(
            group=np.full(len(best), self.number),
            cost=cost[best],
            length=np.full(len(best), stops.shape[1]),
            points=self.index[stops.ravel()],
        )


def _new_members(members: Array) -> Array:
    return np.append(True, (members[1:] != members[:-1]).any(axis=1))
