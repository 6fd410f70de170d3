"""When a vehicle arrives, starts to unload and moves on.

All Python code takes its times from here, for one stop or for arrays of them. The compiled
kernels have a twin in `solvers/timing_kernel.py`, and a test holds the two together.
"""

from dataclasses import dataclass
from typing import Any, NamedTuple

import numpy as np

SLACK = 1e-6  # a limit may be passed by this much, to forgive rounding

Minutes = Any
"""A float, or an array of them."""


class StopTimes(NamedTuple):
    """`start` is that of unloading, after any wait for the point's window."""

    arrival: Minutes
    start: Minutes
    leaves: Minutes


@dataclass(frozen=True)
class Calendar:
    """The passing of time in one scenario, in minutes from the start of the operation."""

    def advance(self, clock: Minutes, minutes: Minutes) -> Minutes:
        """When so many minutes of driving or unloading end, if they begin at `clock`."""
        return clock + minutes

    def stop_times(
        self, clock: Minutes, driving: Minutes, earliest: Minutes, service: Minutes
    ) -> StopTimes:
        """Set off at `clock`, drive, wait until `earliest`, and unload for `service` minutes."""
        return self.from_arrival(self.advance(clock, driving), earliest, service)

    def from_arrival(self, arrival: Minutes, earliest: Minutes, service: Minutes) -> StopTimes:
        start = self.advance(_larger(arrival, earliest), 0.0)
        return StopTimes(arrival, start, self.advance(start, service))


def _larger(one: Minutes, other: Minutes) -> Minutes:
    """NumPy is slow on single numbers, and would turn them into its own type."""
    if isinstance(one, np.ndarray) or isinstance(other, np.ndarray):
        return np.maximum(one, other)
    return max(one, other)
