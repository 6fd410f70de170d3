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
    minutes: list[float]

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
        self.scenario, self.legs, self.work = scenario, Legs(scenario), 0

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

    def path(self, center: str, calls: Sequence[Call]) -> Path:
        home = self.scenario.site_index[center]
        sites = np.array([home, *(call.site for call in calls), home])
        km, minutes = self.legs.between(sites[:-1], sites[1:])
        self.work += 5
        return Path(tuple(calls), float(km.sum()), minutes.tolist())

    def earliest_times(self, path: Path, ready: float, closes: float) -> Times | None:
        """For the first departure that keeps every rule on time; None if there is none."""
        calendar = self.scenario.calendar
        for departure in calendar.departures(ready):
            times = self._times(path, departure)
            if times is None or math.isinf(path.km) or times.returns > closes + TOLERANCE:
                return None
            if times.returns <= calendar.home_by(departure) + TOLERANCE:
                return times
        return None

    def latest_departure(self, path: Path, times: Times) -> float:
        """Without the wait at the first stop. No stop is served any later for it."""
        calendar, start = self.scenario.calendar, times.first_start
        departure = _counted_back(calendar, start, path.minutes[0])
        in_time = calendar.advance(departure, path.minutes[0]) <= start + 1e-9
        return departure if in_time and departure > times.departure + 1e-3 else times.departure

    def _times(self, path: Path, departure: float) -> Times | None:
        calendar, hard = self.scenario.calendar, self.scenario.penalties.late is None
        self.work += len(path.calls) + 2
        clock, first, late, delay = departure, math.inf, 0.0, 0.0
        for call, driving in zip(path.calls, path.minutes, strict=False):
            _, start, clock = calendar.stop_times(clock, driving, call.earliest, call.service)
            if start > call.latest + TOLERANCE:
                if hard:
                    return None
                late += start - call.latest
            first, delay = min(first, start), delay + call.urgency * start
        return Times(departure, first, calendar.advance(clock, path.minutes[-1]), late, delay)


def _counted_back(calendar: Calendar, end: float, minutes: float) -> float:
    """When to begin so many minutes of work, to be done at `end`, which is in working hours."""
    begun = end - minutes
    if not calendar.night or (before := calendar.morning(calendar.day_of(end)) - begun) <= 0:
        return begun
    return begun - math.ceil(before / (DAY - calendar.night)) * calendar.night
