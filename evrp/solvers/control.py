"""Limits, stopping and progress, apart from any one method."""

import os
import threading
import time
from collections.abc import Callable
from dataclasses import dataclass, field, replace

from evrp.model.distributions import Array
from evrp.model.plan import Route, Sample
from evrp.solvers.history import History


def available_cores() -> int:
    if hasattr(os, "sched_getaffinity"):
        return len(os.sched_getaffinity(0))
    return os.cpu_count() or 1


@dataclass
class Stopwatch:
    """Shared by a control and its portions, so that all of them can skip a wait."""

    started: float = field(default_factory=time.perf_counter)


@dataclass
class Control:
    """A method asks `should_stop` at least four times a second, and `record`s its progress."""

    seconds: float | None = None
    iterations: int | None = None
    seed: int = 0
    threads: int = 1
    stop: threading.Event = field(default_factory=threading.Event)
    on_progress: Callable[[Sample], None] | None = None
    curve: list[Sample] = field(default_factory=list)
    watch: Stopwatch = field(default_factory=Stopwatch)
    history: History | None = None
    prove: bool = True
    """False leaves the optimiser only its search, to show that beside a proof."""

    @property
    def elapsed(self) -> float:
        return time.perf_counter() - self.watch.started

    @property
    def remaining(self) -> float:
        return float("inf") if self.seconds is None else self.seconds - self.elapsed

    def should_stop(self) -> bool:
        return self.stop.is_set() or self.remaining <= 0

    def until(self, elapsed: float) -> "Control":
        """The same control with an earlier end, unless iterations rather than time set the pace."""
        if self.seconds is None or self.iterations is not None:
            return self
        return replace(self, seconds=min(elapsed, self.seconds))

    def portion(self, share: float) -> "Control":
        return self.until(self.elapsed + share * self.remaining)

    def quietly(self) -> "Control":
        """For work on the side, whose costs do not belong on the curve."""
        return replace(self, curve=[], on_progress=None, history=None)

    def record(
        self,
        step: int,
        best: float,
        mean: float | None = None,
        sites: Callable[[], Array] | None = None,
    ) -> None:
        """`sites` gives the best plan's new trips, and is called only for a history."""
        self.curve.append(Sample(seconds=self.elapsed, step=step, best=best, mean=mean))
        if sites and self.history is not None:
            self.history.add(self.curve[-1], sites())
        if self.on_progress:
            self.on_progress(self.curve[-1])


@dataclass(frozen=True)
class Outcome:
    """What a method returns. Only the evaluator says what the routes cost."""

    routes: tuple[Route, ...]
    lower_bound: float | None = None
    """Holds for every plan that serves as many points as these routes do."""
    serves_most: bool = False
    """Proven: no plan serves more points, or the scenario does not ask for that."""
    notes: tuple[str, ...] = ()
    reasons: dict[str, str] = field(default_factory=dict)
    """Why this method left a point out, where the cause is the method and not the scenario."""
    assignment: dict[str, str] = field(default_factory=dict)
    boundary_points: tuple[str, ...] = ()
