"""Which runs to make on a small problem: from where, how hot and how long."""

from collections.abc import Iterator
from itertools import cycle, islice
from typing import Literal, NamedTuple

import numpy as np

from evrp.solvers.search.schedule import Effort

HOT, WARM, MILD, COLD = 0.3, 0.17, 0.045, 0.017
FEW_POINTS, RUNS_ON_FEW_POINTS, HEAT_ON_FEW_POINTS = 20, 16, 20
MOST_ROUNDS, MOST_RUNS = 12, 16
# Steps of a run from scratch at 100 points, and the power of the size that they grow with.
POOLED_RUN, LONE_RUN, LONE_GROWTH = 30_000, 105_000, 3.5
# Short trips recombine well, so many short runs feed the pool best. Long trips need long runs.
STOPS_PER_TRIP, POOLED_GROWTH, OPENING_SHARE = (4, 10), (0.3, 3), (0.4, 0.55)
BLEND_STEPS, ROUND_STEPS = 80, 600  # per point


class Run(NamedTuple):
    """Runs from scratch bring variety; the others refine."""

    start: Literal["scratch", "best", "blend"]
    heat: float
    steps: float


class Round(NamedTuple):
    """Each thread goes round the runs until its effort is spent."""

    effort: Effort
    runs: list[Run]

    @property
    def blends(self) -> bool:
        return any(run.start == "blend" for run in self.runs)

    def from_turn(self, turn: int) -> Iterator[Run]:
        return islice(cycle(self.runs), turn % len(self.runs), None)


def programme(
    size: int, stops_per_trip: float, total: Effort, pooled: bool, warm: bool
) -> list[Round]:
    """`warm` if there is an earlier plan to start from."""
    if size <= FEW_POINTS:
        return _on_few_points(size, total, pooled)
    if not pooled:
        return _without_pool(size, total, warm)
    return _blending(size, stops_per_trip, total, warm)


def _blending(size: int, stops_per_trip: float, total: Effort, warm: bool) -> list[Round]:
    """Runs from scratch fill the pool. Then short, mild runs complete the rounded blends."""
    share = float(np.interp(stops_per_trip, STOPS_PER_TRIP, OPENING_SHARE))
    opening, short = total.part(share), BLEND_STEPS * size
    rest = total.expected_steps - opening.expected_steps
    count = int(np.clip(rest / (ROUND_STEPS * size), 1, 2 * MOST_ROUNDS))
    each = total.part((1 - share) / count)
    growth = float(np.interp(stops_per_trip, STOPS_PER_TRIP, POOLED_GROWTH))
    scratch = Run("scratch", HOT, _run_steps(size, POOLED_RUN, growth))
    blend, best = Run("blend", MILD, short), Run("best", WARM, 3 * short)
    runs = [blend, blend, best, blend, blend]
    varied = [*runs, scratch] if scratch.steps < each.expected_steps else runs
    first = [best._replace(steps=scratch.steps), scratch] if warm else [scratch]
    return [Round(opening, first), *[Round(each, varied)] * (count - 1), Round(each, runs)]


def _without_pool(size: int, total: Effort, warm: bool) -> list[Round]:
    runs = total.expected_steps / _run_steps(size, LONE_RUN, LONE_GROWTH)
    count = _rounds_for(runs)
    each = total.part(1 / count)
    steps = each.expected_steps / int(np.clip(runs / count, 1, MOST_RUNS))
    scratch, best = Run("scratch", HOT, steps), Run("best", WARM, steps)
    rounds = [Round(each, [best, scratch] if warm else [scratch])]
    rounds += [Round(each, [scratch, scratch, best])] * (count - 2)
    return [*rounds, Round(each, [best, scratch])][:count]


def _on_few_points(size: int, total: Effort, pooled: bool) -> list[Round]:
    """One trip is much of the cost, so leaving a rut takes more heat; and a few runs find all."""
    runs = total.expected_steps / (40 * size**2)
    count = _rounds_for(runs)
    each = total.part(min(1 / count, RUNS_ON_FEW_POINTS / runs))
    steps = each.expected_steps / int(np.clip(runs / count, 1, RUNS_ON_FEW_POINTS))
    usual = [Run("scratch", HOT, steps), Run("best", WARM, steps), Run("scratch", HOT, steps)]
    mixed = [r._replace(heat=r.heat * more) for r in usual for more in (HEAT_ON_FEW_POINTS, 1)]
    later = [Run("blend", MILD, steps), *mixed] if pooled else mixed
    return [Round(each, mixed), *[Round(each, later)] * (count - 1)]


def _rounds_for(runs: float) -> int:
    return int(np.clip(min(runs, 4 + runs / 25), 1, MOST_ROUNDS))


def _run_steps(size: int, at_100_points: int, power: float) -> float:
    return max(at_100_points * (size / 100) ** power, 25_000)
