"""Timing one finished trip anew: in another order, on another vehicle or at another hour."""

import math
from collections.abc import Sequence
from typing import NamedTuple

import numpy as np

from evrp.model.cargo import amounts_at, figures_by_supply
from evrp.model.legs import Legs
from evrp.model.plan import Stop
from evrp.model.scenario import Scenario
from evrp.model.timing import Calendar
from evrp.solvers.problem import TOLERANCE
from evrp.wording import DAY


class Call(NamedTuple):
    """A stop, with what is needed to time it."""

    stop: Stop
    site: int
    earliest: float
    latest: float
    service: float
    urgency: float
    """What it brings, at the shortage penalties and its point's priority."""


class Path(NamedTuple):
    """The stops of a trip in order. `minutes` holds the leg to each, and then the way home."""

    calls: tuple[Call, ...]
    km: float
    """`inf` if the vehicle type cannot make the trip at any hour."""
    minutes: list[float]
    longest: float

    @property
    def load(self) -> float:
        return sum(call.stop.quantity for call in self.calls)

    @property
    def urgency(self) -> float:
        return sum(call.urgency for call in self.calls)

    @property
    def stops(self) -> tuple[Stop, ...]:
        return tuple(call.stop for call in self.calls)


class Times(NamedTuple):
    departure: float
    first_start: float
    returns: float
    minutes_late: float
    delay: float
    """The sum over the stops of urgency × the minute at which unloading starts."""


class Timetable:
    """`work` counts the stops timed, so that a caller can bound its effort without a clock."""

    def __init__(self, scenario: Scenario) -> None:
        self.scenario, self.work = scenario, 0
        self._legs: dict[str, Legs] = {}

    def legs(self, vehicle_type: str) -> Legs:
        if vehicle_type not in self._legs:
            self._legs[vehicle_type] = Legs(self.scenario, self.scenario.type_by_id[vehicle_type])
        return self._legs[vehicle_type]

    def calls(self, stops: Sequence[Stop]) -> list[Call]:
        index, points = self.scenario.site_index, self.scenario.point_by_id
        worth = figures_by_supply(self.scenario).shortage
        worth = worth if worth.any() else figures_by_supply(self.scenario).weight
        return [
            Call(
                stop,
                index[point.id],
                point.earliest,
                math.inf if point.latest is None else point.latest,
                point.service,
                float(worth @ amounts_at(self.scenario, stop)) * point.priority,
            )
            for stop in stops
            for point in [points[stop.point]]
        ]

    def path(self, center: str, vehicle_type: str, calls: Sequence[Call]) -> Path:
        home = self.scenario.site_index[center]
        sites = np.array([home, *(call.site for call in calls), home])
        km, minutes = self.legs(vehicle_type).between(sites[:-1], sites[1:])
        self.work += 5
        most_km, longest = self.scenario.type_by_id[vehicle_type].trip_limits
        points = self.scenario.point_by_id
        admitted = all(points[call.stop.point].admits(vehicle_type) for call in calls)
        length = float(km.sum()) if admitted and km.sum() <= most_km + TOLERANCE else math.inf
        return Path(tuple(calls), length, minutes.tolist(), longest)

    def earliest_times(self, path: Path, ready: float, closes: float) -> Times | None:
        """For the first departure that keeps every rule on time; None if there is none."""
        self.work += len(path.calls) + 2
        if math.isinf(path.km):
            return None
        legs = zip(path.minutes, path.calls, strict=False)
        calls = [(driving, call.earliest, call.service) for driving, call in legs]
        times = self.scenario.calendar.first_fit(ready, calls, path.minutes[-1], path.longest)
        if not times.fits or times.returns > closes + TOLERANCE:
            return None
        late = delay = 0.0
        for call, start in zip(path.calls, times.starts, strict=True):
            late += start - call.latest if start > call.latest + TOLERANCE else 0
            delay += call.urgency * start
        if late and self.scenario.penalties.late is None:
            return None
        return Times(
            times.departure, min(times.starts, default=math.inf), times.returns, late, delay
        )

    def latest_departure(self, path: Path, times: Times) -> float:
        """Without the wait at the first stop. No stop is served any later for it."""
        calendar, start = self.scenario.calendar, times.first_start
        departure = _counted_back(calendar, start, path.minutes[0])
        in_time = calendar.advance(departure, path.minutes[0]) <= start + 1e-9
        return departure if in_time and departure > times.departure + 1e-3 else times.departure


def _counted_back(calendar: Calendar, end: float, minutes: float) -> float:
    """When to begin so many minutes of work, to be done at `end`, which is in working hours."""
    begun = end - minutes
    if not calendar.night or (before := calendar.morning(calendar.day_of(end)) - begun) <= 0:
        return begun
    return begun - math.ceil(before / (DAY - calendar.night)) * calendar.night
