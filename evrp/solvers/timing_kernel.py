"""The compiled twin of `model/timing.py`. All kernels take their times from here."""

import numpy as np

from evrp.model.timing import SLACK, Calendar
from evrp.solvers.compiling import inlined, kernel
from evrp.wording import DAY

NO_NIGHTS = Calendar()
"""A constant, so the compiler reduces each function below to a sum. Its times are never later
than the true ones, which makes it a quick first test."""


@inlined
def advance(calendar: Calendar, clock: float, minutes: float) -> float:
    """When so many minutes of work end, begun at `clock` or, at night, the next morning."""
    if calendar.night == 0:
        return clock + minutes
    return _over_nights(calendar, clock, minutes)


@kernel
def _over_nights(calendar: Calendar, clock: float, minutes: float) -> float:
    hours = DAY - calendar.night
    day = np.ceil(min((clock - calendar.first_morning - hours - SLACK) * (1 / DAY), 1e15))
    morning = calendar.first_morning + max(day, 0.0) * DAY
    done = max(clock, morning) + minutes
    beyond = done - morning - hours - SLACK
    return done if beyond <= 0 else done + np.ceil(beyond / hours) * calendar.night


@inlined
def resume(calendar: Calendar, clock: float) -> float:
    """The moment itself or, at night, the next morning."""
    return clock if calendar.night == 0 else advance(calendar, clock, 0.0)


@inlined
def latest_start(calendar: Calendar, limit: float, minutes: float) -> float:
    """The inverse of `advance`: the last moment from which the work is done by `limit`."""
    if calendar.night == 0:
        return limit - minutes
    return _back_over_nights(calendar, limit, minutes)


@kernel
def _back_over_nights(calendar: Calendar, limit: float, minutes: float) -> float:
    hours = DAY - calendar.night
    morning = calendar.first_morning + DAY * np.floor((limit - calendar.first_morning) * (1 / DAY))
    begun = min(limit, morning + hours + SLACK / 2) - minutes
    if begun >= morning:
        return begun
    return begun - np.ceil((morning - begun) / hours) * calendar.night


@inlined
def stop_times(
    calendar: Calendar, clock: float, driving: float, earliest: float, service: float
) -> tuple[float, float]:
    """Set off at `clock`, drive, wait and unload: when unloading starts, and when it ends."""
    start = resume(calendar, max(advance(calendar, clock, driving), earliest))
    return start, advance(calendar, start, service)


@inlined
def day_of(calendar: Calendar, departure: float) -> int:
    """The last working day that has begun by then."""
    return int(np.floor((departure - calendar.first_morning + SLACK) * (1 / DAY)))


@inlined
def later_departure(calendar: Calendar, departure: float, by: float, is_retry: bool) -> float:
    """For a trip that is out too long, as in `Calendar.first_fit`; inf if nothing can help."""
    if not is_retry:
        return resume(calendar, departure + by)
    if calendar.night == 0 or not calendar.overnight:
        return np.inf
    return calendar.first_morning + (day_of(calendar, departure) + 1) * DAY


@inlined
def day_limits(calendar: Calendar, day: int) -> tuple[float, float]:
    """When a trip of this day may leave, and must be home. Nights away lift both limits."""
    if calendar.overnight:
        return -np.inf, np.inf
    morning = calendar.first_morning + day * DAY
    return morning, morning + DAY - calendar.night + SLACK / 2
