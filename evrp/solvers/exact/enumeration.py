"""Every feasible trip, in its cheapest order.

Partial trips grow by one stop at a time. Of those with the same points and the same last point,
only the ones that no other beats on both cost and time are kept. Where waiting has a price, a
trip's cost depends on quantities that are not yet known, so it must be beaten whatever they are.
"""

from collections.abc import Iterator
from typing import NamedTuple

import numpy as np

from evrp.model.curves import PenaltyCurves
from evrp.model.demand import need_rows
from evrp.model.distributions import Array
from evrp.solvers.control import Control
from evrp.solvers.problem import TOLERANCE, Problem
from evrp.solvers.reach import any_reach

MOST_POINTS = 600
MOST_PATHS = 600_000
MOST_TRIALS = 12_000_000
MOST_FAIR_SHARES = 4  # of the paths, that one of many candidate centers may take
TRIALS_TO_RETIME = 1_000  # which takes as long as trying so many stops
MOST_RIVALS = 16  # that a path is compared with; keeping a beaten path does no harm


class TripList(NamedTuple):
    """`points` and `start` hold all stops, trip after trip.

    `cost` is vehicle, distance and lateness. `start` is when unloading starts, or 0 where waiting
    is free or already in the cost.
    """

    group: Array
    cost: Array
    length: Array
    points: Array
    start: Array

    @classmethod
    def join(cls, lists: list["TripList"]) -> "TripList":
        nothing = np.zeros(0, dtype=int)
        return cls(*map(np.concatenate, zip(cls(*[nothing] * 5), *lists, strict=True)))

    @property
    def trip_of_stop(self) -> Array:
        return np.repeat(np.arange(len(self.group)), self.length)

    def take(self, index: Array) -> "TripList":
        length = self.length[index]
        first = (np.cumsum(self.length) - self.length)[index]
        stops = np.repeat(first - np.cumsum(length) + length, length) + np.arange(length.sum())
        return TripList(
            self.group[index], self.cost[index], length, self.points[stops], self.start[stops]
        )

    def curves(self, problem: Problem) -> PenaltyCurves:
        """Of each stop's needs, with the cost of waiting for them."""
        count = problem.supply_count
        curves = problem.curves.take(need_rows(self.points, count))
        return curves.starting_at(np.repeat(self.start, count))

    def stops(self) -> list[list[int]]:
        return [part.tolist() for part in np.split(self.points, np.cumsum(self.length))[:-1]]


class _Paths(NamedTuple):
    stops: Array
    members: Array  # bit sets, in words of 64
    cost: Array
    clock: Array
    load: Array
    km: Array
    work: Array  # minutes of driving and unloading
    starts: Array  # by stop, and with no columns unless they are compared

    def take(self, index: Array) -> "_Paths":
        return _Paths(*(column[index] for column in self))


class _TooMany(Exception):
    pass


class _Budget:
    def __init__(self, paths: int, control: Control) -> None:
        self.paths, self.trials, self.control = paths, MOST_TRIALS, control
        self.kept_back = 0.0
        """Of the paths, for the groups that are still to come."""

    def spend(self, paths: int = 0, trials: int = 0) -> None:
        self.paths, self.trials = self.paths - paths, self.trials - trials
        if self.paths < self.kept_back or self.trials < 0 or self.control.should_stop():
            raise _TooMany


def enumerate_trips(
    problem: Problem, control: Control, most_paths: int = MOST_PATHS
) -> TripList | None:
    """None as soon as there prove to be too many."""
    if problem.size > MOST_POINTS:
        return None
    possible, budget = any_reach(problem).possible, _Budget(most_paths, control)
    found: list[TripList] = []
    choosing = problem.has_layouts
    try:
        for group in range(len(problem.groups)):
            if choosing:  # candidates are alike: if one has too many trips, all have
                share = MOST_FAIR_SHARES * most_paths / len(problem.groups)
                budget.kept_back = max(budget.paths - share, 0)
            index = np.flatnonzero(possible[:, group])
            for departure in _departures(problem, group, index) if len(index) else ():
                found += _Grower(problem, group, index, departure).grow(budget)
    except _TooMany:
        return None
    return TripList.join(found)


def _departures(problem: Problem, group: int, index: Array) -> Iterator[float]:
    """Up to the first whole day on which every window is open: no later day can do better."""
    last_window = problem.points["earliest"][index].max()
    for day, departure in enumerate(problem.calendar.departures(problem.groups["opens"][group])):
        yield departure
        if day and departure >= last_window:
            return


class _Grower:
    """Trips of one group of vehicles. Stop indices are local, and the center comes last."""

    def __init__(self, problem: Problem, group: int, index: Array, departure: float) -> None:
        self.number, self.group, self.index = group, problem.groups[group], index
        self.points, self.late_rate = problem.points[index], problem.late_rate
        self.calendar, self.departure = problem.calendar, departure
        self.prices_waiting = problem.prices_waiting
        sites = np.append(self.points["site"], problem.center_sites[self.group["center"]])
        self.km, self.minutes = problem.travel(sites, sites, self.group["profile"])
        self.leg_cost = np.where(np.isinf(self.km), 0, self.km) * self.group["rate"]
        self.has_range = np.isfinite(self.group["max_km"])
        self.longest, self.metric = self.group["max_minutes"], problem.is_metric
        waits = self.calendar.night or self.points["earliest"].max() > departure
        self.may_leave_later = bool(waits) and np.isfinite(self.longest)
        self.keeps_starts = self.prices_waiting or self.has_range or self.may_leave_later
        curves, stock = problem.curves, problem.stocks[self.group["center"]]
        floor, most, rate = (
            by_need.reshape(problem.size, -1)[index]
            for by_need in (curves.floor * (not problem.splits), problem.most, curves.waiting_rate)
        )
        weight = problem.sizes[0]
        self.floor, self.room = (
            floor @ weight,
            min(self.group["capacity"], stock @ weight) + TOLERANCE,
        )
        most = np.minimum(most, np.minimum(self.room / weight, stock + TOLERANCE))
        # What a minute's wait costs at each point, with its least and with its largest delivery.
        self.least_urgency, self.most_urgency = (
            (rate * floor).sum(axis=1),
            (rate * most).sum(axis=1),
        )
        # A finite closing time also rules out the legs that cannot be driven.
        self.closes = min(self.group["closes"], self.calendar.home_by(departure), 1e300) + TOLERANCE
        if not self.may_leave_later:
            self.closes = min(self.closes, departure + self.longest + TOLERANCE)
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
            clock=np.array([self.departure]),
            load=np.zeros(1),
            km=np.zeros(1),
            work=np.zeros(1),
            starts=np.zeros((1, 0)),
        )
        found = []
        while len((paths := self._extend(paths, budget)).cost):
            paths = self._undominated(paths)
            found.append(self._close(paths, budget))
        return found

    def _extend(self, paths: _Paths, budget: _Budget) -> _Paths:
        budget.spend(trials=len(paths.cost) * len(self.index))
        last = paths.stops[:, -1]
        fits = np.zeros((len(last), len(self.index) + 1), dtype=bool)
        fits[:, :-1] = paths.clock[:, None] + self.minutes[last, :-1] <= self.last_start
        fits[:, :-1] &= paths.load[:, None] <= self.room - self.floor
        service, home = self.points["service"], len(self.index)
        for so_far, table, more, most in (
            (paths.km, self.km, 0, self.group["max_km"]),
            (paths.work, self.minutes, service, self.longest),
        ):
            if np.isfinite(most):
                ahead = table[last, :-1] + more + (table[:-1, home] if self.metric else 0)
                fits[:, :-1] &= so_far[:, None] + ahead <= most + TOLERANCE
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
        starts = paths.starts[parent]
        longer = _Paths(
            stops=np.column_stack([paths.stops[parent], stop.astype(np.int16)]),
            members=members,
            cost=paths.cost[parent] + self.leg_cost[last, stop] + lateness,
            clock=leaves,
            load=paths.load[parent] + self.floor[stop],
            km=paths.km[parent] + self.km[last, stop],
            work=paths.work[parent] + self.minutes[last, stop] + service[stop],
            starts=np.column_stack([starts, start]) if self.keeps_starts else starts,
        )
        # The test above took no account of nights.
        return longer.take(start <= self.last_start[stop]) if self.calendar.night else longer

    def _undominated(self, paths: _Paths) -> _Paths:
        """Sorted by members, which `_close` relies on."""
        paths = paths.take(np.lexsort((paths.cost, paths.stops[:, -1], *paths.members.T)))
        fresh = _new_members(paths.members) | (np.diff(paths.stops[:, -1], prepend=-1) != 0)
        if self.may_leave_later:  # a stop's time then depends on those after it
            return paths
        if self.keeps_starts:
            used = np.column_stack([paths.clock, paths.km * self.has_range])
            return paths.take(self._unbeaten(paths, np.cumsum(fresh), used))
        if not self.timed:
            return paths.take(fresh)
        # One running minimum serves all runs, as each run is shifted below the one before.
        time_rank = np.unique(paths.clock, return_inverse=True)[1]
        earliest = np.minimum.accumulate(time_rank - np.cumsum(fresh) * len(fresh))
        return paths.take(np.diff(earliest, prepend=0) < 0)

    def _close(self, paths: _Paths, budget: _Budget) -> TripList:
        last = paths.stops[:, -1]
        back = self.calendar.advance(paths.clock, self.minutes[last, -1])
        in_range = paths.km + self.km[last, -1] <= self.group["max_km"] + TOLERANCE
        cost = np.where(
            (back <= self.closes) & in_range, paths.cost + self.leg_cost[last, -1], np.inf
        )
        if self.may_leave_later:
            paths = paths._replace(starts=paths.starts.copy())
            too_long = np.isfinite(cost) & (back > self.departure + self.longest + TOLERANCE)
            for row in np.flatnonzero(too_long):
                budget.spend(trials=TRIALS_TO_RETIME)
                cost[row] += self._leave_later(paths.stops[row], paths.starts[row])
        fresh = _new_members(paths.members)
        if self.prices_waiting:
            best = self._unbeaten(
                paths._replace(cost=cost), np.cumsum(fresh), np.zeros((len(cost), 0))
            )
        else:
            best = np.lexsort((cost, np.cumsum(fresh)))[fresh]
        best = best[np.isfinite(cost[best])]
        stops = paths.stops[best, 1:]
        return TripList(
            group=np.full(len(best), self.number),
            cost=cost[best],
            length=np.full(len(best), stops.shape[1]),
            points=self.index[stops.ravel()],
            start=paths.starts[best].ravel() if self.prices_waiting else np.zeros(stops.size),
        )

    def _leave_later(self, stops: Array, starts: Array) -> float:
        """Move a trip's `starts` so that it is not out too long, and return the added lateness
        cost; `inf` if it then misses a limit."""
        points, legs = self.points[stops[1:]], self.minutes[stops, np.roll(stops, -1)].tolist()
        calls = list(
            zip(legs, points["earliest"].tolist(), points["service"].tolist(), strict=False)
        )
        times = self.calendar.first_fit(self.departure, calls, legs[-1], float(self.longest))
        late = [np.maximum(each - points["due"], 0).sum() for each in (starts, times.starts)]
        starts[:] = times.starts
        in_time = times.returns <= self.closes and (starts <= points["deadline"] + TOLERANCE).all()
        return self.late_rate * (late[1] - late[0]) if times.fits and in_time else np.inf

    def _unbeaten(self, paths: _Paths, family: Array, used: Array) -> Array:
        """The rows that no other of their family beats, in order. A family has the same points.

        Path A beats B if it has `used` no more time or range, and is no dearer even with the
        quantities that favour B most: the largest where A starts later, the floor where sooner.
        """
        by_point = np.argsort(paths.stops[:, 1:], axis=1)
        point = np.take_along_axis(paths.stops[:, 1:], by_point, axis=1)
        starts = np.take_along_axis(paths.starts, by_point, axis=1)
        likely = paths.cost + (starts * self.most_urgency[point]).sum(axis=1)
        undecided = np.lexsort((likely, family))
        undecided, kept = undecided[np.isfinite(likely[undecided])], []
        for _ in range(MOST_RIVALS):
            leads = np.diff(family[undecided], prepend=-1) != 0
            kept.append(undecided[leads])
            rival, row = kept[-1][np.cumsum(leads) - 1][~leads], undecided[~leads]
            extra, own = starts[rival] - starts[row], point[row]
            extra *= np.where(extra > 0, self.most_urgency[own], self.least_urgency[own])
            no_dearer = paths.cost[rival] + extra.sum(axis=1) <= paths.cost[row] * (1 + 1e-12)
            undecided = row[~(no_dearer & (used[rival] <= used[row]).all(axis=1))]
            if not len(undecided):
                break
        return np.sort(np.concatenate([*kept, undecided]))


def _new_members(members: Array) -> Array:
    return np.append(True, (members[1:] != members[:-1]).any(axis=1))
