"""Trips on paper for vehicles that are added to a plan: proof that they can serve some points.

The plan's own trips stay, with loads cut to their floors if the stock is needed. Each new trip
carries the least that serves its points, and goes on to the nearest that still fits.
"""

from collections.abc import Sequence
from typing import NamedTuple

import numpy as np

from evrp.model.cargo import figures_by_supply
from evrp.model.curves import curves_of
from evrp.model.distributions import Array
from evrp.model.legs import Legs
from evrp.model.scenario import Scenario
from evrp.model.sites import VehicleType
from evrp.model.timing import Call
from evrp.solvers.least_loads import by_point, top_ups
from evrp.solvers.problem import TOLERANCE

MOST_VEHICLES = 4
MOST_CALLS = 150  # in all the trips: enough to tell one offer from another, and quick
MOST_STOPS = 20
MOST_MISSES = 3  # points that do not fit, before a trip goes home


class ExtraTrips(NamedTuple):
    """Points are rows of `scenario.points`."""

    served: list[int]
    possible: list[int]
    """Those that it could serve, if each were the only one."""
    vehicles: int
    cost: float
    splits: bool
    """Whether some point takes more than one trip."""


class Outpost:
    """Vehicles of one type at one center, for some unserved points."""

    def __init__(
        self,
        scenario: Scenario,
        kind: VehicleType,
        home: int,
        rows: Sequence[int],
        stock: Array,
        loads: Array | None = None,
    ) -> None:
        """`stock` is what the center can spare, by supply. `loads` replace the least."""
        self.scenario, self.kind, self.home = scenario, kind, home
        self.center, self.legs = scenario.centers[home], Legs(scenario, kind)
        self.rows, self.stock = np.array(rows, dtype=int), np.maximum(stock, 0)
        self.sites = len(scenario.centers) + self.rows
        self.out = np.array(self.legs.between(home, self.sites))
        self.back = np.array(self.legs.between(self.sites, home))
        if loads is None:
            floor = by_point(scenario, curves_of(scenario).floor)[self.rows]
            loads = floor + top_ups(scenario, self.rows, self.stock[None])[:, 0]
        self.loads = loads
        unit = figures_by_supply(scenario)
        self.sizes = (
            self.loads @ np.array([unit.weight / kind.capacity, unit.volume / kind.space]).T
        )
        """Point × (weight, volume), as parts of the vehicle."""
        self.points = [scenario.points[row] for row in rows]
        self.hard = scenario.penalties.late is None
        self._left, self._stock, self._calls = np.zeros(len(rows)), self.stock, 0

    def within_reach(self) -> Array:
        """A quick test, which no point fails that a trip straight there could serve."""
        (km, minutes), calendar = self.out + self.back, self.scenario.calendar
        windows = [
            (p.earliest, p.latest if self.hard and p.latest is not None else np.inf, p.service)
            for p in self.points
        ]
        earliest, latest, service = np.array(windows).T
        ready = self.scenario.earliest_departure(self.center)
        _, start, leaves = calendar.stop_times(ready, self.out[1], earliest, service)
        returns = calendar.advance(leaves, self.back[1])
        most_km, most_minutes = self.kind.trip_limits
        if not calendar.overnight:
            most_minutes = min(most_minutes, calendar.evening(0) - calendar.morning(0))
        return (
            np.isfinite(km)
            & (km <= most_km + TOLERANCE)
            & (minutes + service <= most_minutes + TOLERANCE)
            & (start <= latest + TOLERANCE)
            & (returns <= self.scenario.latest_return(self.center) + TOLERANCE)
            & (self.loads <= self.stock + TOLERANCE).all(axis=1)
            & [point.center in (None, self.center.id) for point in self.points]
        )

    def trips(self, one_stop_each: bool = False, most_vehicles: int = MOST_VEHICLES) -> ExtraTrips:
        """With as few vehicles as serve the most points."""
        possible = self.within_reach()
        self._left, self._stock = possible.astype(float), self.stock.copy()
        self._calls = 0
        best, cost = ExtraTrips([], self.rows[possible].tolist(), 0, 0.0, False), 0.0
        for vehicles in range(1, most_vehicles + 1):
            ready = self.scenario.earliest_departure(self.center)
            for _ in range(self.kind.trips):
                if not (trip := self._trip(ready, 1 if one_stop_each else MOST_STOPS)):
                    break
                ready, cost = trip[0] + self.center.reload, cost + self.kind.trip_cost(trip[1])
            done = possible & (self._left <= 0)
            if done.sum() > len(best.served):
                splits = bool((self.sizes[done] > 1 + 1e-9).any())
                best = ExtraTrips(self.rows[done].tolist(), best.possible, vehicles, cost, splits)
        return best

    def _trip(self, ready: float, most_stops: int) -> tuple[float, float] | None:
        """Its return and km. What it carries is taken from the stock, and from what is left."""
        stops: list[int] = []
        calls: list[Call] = []
        legs, room, driven, found, misses = self.out, np.ones(2), 0.0, None, 0
        waiting = self._left > 0
        while len(stops) < most_stops and misses < MOST_MISSES and self._calls < MOST_CALLS:
            # Only a point that is too large for an empty vehicle is split.
            fits = (room / np.maximum(self.sizes, 1e-15)).min(axis=1) + 1e-12
            waiting &= (self._left <= fits) | (not stops)
            waiting &= (self._left[:, None] * self.loads <= self._stock + TOLERANCE).all(axis=1)
            km = driven + legs[0] + self.back[0]
            able = waiting & np.isfinite(km) & (km <= self.kind.trip_limits[0] + TOLERANCE)
            if not able.any():
                break
            # One that is begun is finished first.
            stop = int(np.where(able, legs[1] + 1e9 * (self._left >= 1), np.inf).argmin())
            waiting[stop], point = False, self.points[stop]
            call = float(legs[1, stop]), point.earliest, point.service
            if (returns := self._returns(ready, [*stops, stop], [*calls, call])) is None:
                misses += bool(stops)
                continue
            part = min(self._left[stop], fits[stop])
            self._left[stop] -= part
            self._stock -= part * self.loads[stop]
            self._calls += 1
            stops, calls = [*stops, stop], [*calls, call]
            room = np.maximum(room - part * self.sizes[stop], 0)
            driven, found = driven + legs[0, stop], (returns, float(km[stop]))
            legs = np.array(self.legs.between(self.sites[stop], self.sites))
        return found

    def _returns(self, ready: float, stops: list[int], calls: list[Call]) -> float | None:
        """None if the trip would break a rule of time."""
        homeward, longest = float(self.back[1, stops[-1]]), self.kind.trip_limits[1]
        times = self.scenario.calendar.first_fit(ready, calls, homeward, longest)
        deadlines = (self.points[stop].latest for stop in stops)
        late = self.hard and any(
            latest is not None and start > latest + TOLERANCE
            for start, latest in zip(times.starts, deadlines, strict=True)
        )
        home = times.returns <= self.scenario.latest_return(self.center) + TOLERANCE
        return times.returns if times.fits and home and not late else None
