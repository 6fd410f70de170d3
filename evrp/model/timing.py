"""When a vehicle arrives, starts to unload and moves on.

All Python code takes its times from here, for one stop or for arrays of them. The compiled
kernels have a twin in `solvers/timing_kernel.py`, and a test holds the two together.
"""

import math
from collections.abc import Iterator, Sequence
from typing import Any, NamedTuple

import numpy as np

from evrp.wording import DAY

SLACK = 1e-6  # a limit may be passed by this much, to forgive rounding

Minutes = Any
"""A float, or an array of them."""


class StopTimes(NamedTuple):
    """`start` is that of unloading, after any wait for the point's window or for the morning."""

    arrival: Minutes
    start: Minutes
    leaves: Minutes


class TripTimes(NamedTuple):
    departure: float
    starts: list[float]
    returns: float
    fits: bool
    """Whether it is home by the evening, if it must be, and is not out too long."""


Call = tuple[float, float, float]
"""A stop: the minutes of the leg to it, when it opens, and the minutes of unloading."""


class Calendar(NamedTuple):
    """When work goes on, in minutes from the start of the operation. By default, always.

    Working day k, counted from 0, begins at `first_morning` + k × 24 h and ends `night` minutes
    before the next one. The days go on past `ends`, so that a plan that overruns still has times.
    """

    first_morning: float = 0.0
    """Negative if the operation starts during a working day."""
    night: float = 0.0
    ends: float = math.inf
    """When the last working day ends."""
    overnight: bool = True
    """Whether a trip may go on past the end of the working day on which it left."""

    def advance(self, clock: Minutes, minutes: Minutes) -> Minutes:
        """When so many minutes of work end, begun at `clock` or, at night, the next morning."""
        if not self.night:
            return clock + minutes
        day = self._day_at(clock)
        done = _larger(clock, self.morning(day)) + minutes
        nights = _larger(_ceil((done - self.evening(day) - SLACK) / (DAY - self.night)), 0.0)
        return done + nights * self.night

    def stop_times(
        self, clock: Minutes, driving: Minutes, earliest: Minutes, service: Minutes
    ) -> StopTimes:
        """Set off at `clock`, drive, wait until `earliest`, and unload for `service` minutes."""
        return self.from_arrival(self.advance(clock, driving), earliest, service)

    def from_arrival(self, arrival: Minutes, earliest: Minutes, service: Minutes) -> StopTimes:
        start = self.resume(_larger(arrival, earliest))
        return StopTimes(arrival, start, self.advance(start, service))

    def resume(self, clock: Minutes) -> Minutes:
        """The moment itself or, at night, the next morning: when a vehicle ready then can leave."""
        return self.advance(clock, 0.0)

    def day_of(self, departure: Minutes) -> Minutes:
        """The last working day that has begun by then."""
        return -_ceil((self.first_morning - departure - SLACK) / DAY)

    def home_by(self, departure: float) -> float:
        """When a trip that leaves then must be back."""
        return self.ends if self.overnight else min(self.evening(self.day_of(departure)), self.ends)

    def departures(self, ready: float) -> Iterator[float]:
        """When a vehicle that is ready then might leave, the earliest first.

        Leaving later only helps a trip that may not stay out overnight, and then only on a
        later morning.
        """
        yield (first := self.resume(ready))
        day = self.day_of(first) + 1
        while not self.overnight and self.morning(day) < self.ends:
            yield self.morning(day)
            day += 1

    def first_fit(
        self, ready: float, calls: Sequence[Call], homeward: float, longest: float = math.inf
    ) -> TripTimes:
        """A trip at the first departure that fits, or at once if none does.

        No cost falls with time, so that departure is the best. A trip that would be out for more
        than `longest` minutes first leaves later by the excess, which a wait on the way may absorb.
        If that fails, nothing helps before the next morning.
        """

        def leaving(departure: float) -> TripTimes:
            clock, starts = departure, []
            for call in calls:
                _, start, clock = self.stop_times(clock, *call)
                starts.append(start)
            back = self.advance(clock, homeward)
            limit = math.inf if self.overnight else self.evening(self.day_of(departure))
            return TripTimes(
                departure, starts, back, back <= min(limit, departure + longest) + SLACK
            )

        first = times = leaving(self.resume(ready))
        all_open = max((opens for _, opens, _ in calls), default=0.0)
        while not times.fits and times.returns < math.inf:
            if times.returns - longest > times.departure:
                times = leaving(self.resume(times.returns - longest))
                if times.fits:
                    break
            morning = self.morning(self.day_of(times.departure) + 1)
            if morning >= self.ends or self.ends == math.inf:
                break
            times = leaving(morning)
            if morning >= all_open:  # every later day is the same
                break
        return times if times.fits else first

    def nights(self, start: float, end: float) -> list[tuple[float, float]]:
        """The pauses in work between two moments, each cut to that span."""
        days = range(int(self.day_of(start)), int(self.day_of(end)) + 1) if self.night else ()
        spans = [(max(self.evening(day), start), min(self.morning(day + 1), end)) for day in days]
        return [(dusk, dawn) for dusk, dawn in spans if dawn - dusk > SLACK]

    def morning(self, day: Minutes) -> Minutes:
        return self.first_morning + day * DAY

    def evening(self, day: Minutes) -> Minutes:
        return self.first_morning + day * DAY + (DAY - self.night)

    def _day_at(self, clock: Minutes) -> Minutes:
        """The working day that holds a moment or, at night, comes next."""
        return _larger(_ceil((clock - self.evening(0) - SLACK) / DAY), 0.0)


# NumPy is slow on single numbers, and would turn them into its own type.


def _larger(one: Minutes, other: Minutes) -> Minutes:
    if type(one) is np.ndarray or type(other) is np.ndarray:
        return np.maximum(one, other)
    return one if one >= other else other


def _ceil(days: Minutes) -> Minutes:
    """Kept finite, so that a leg that cannot be driven still ends at `inf`, not at NaN."""
    if isinstance(days, np.ndarray):
        return np.ceil(np.clip(days, -1e15, 1e15))
    return float(math.ceil(max(min(days, 1e15), -1e15)))
