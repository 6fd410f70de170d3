"""The restart schedule of a small problem: from where, how hot and how long."""

from collections.abc import Iterator
from itertools import cycle, islice
from typing import Literal, NamedTuple

import numpy as np

from evrp.solvers.search.cooling import Effort
from evrp.solvers.search.tuning import TUNING


class Restart(NamedTuple):
    """Runs from scratch bring variety; the others refine."""

    start: Literal["scratch", "best", "blend"]
    heat: float
    steps: float


class Round(NamedTuple):
    """Each thread goes round the runs until its effort is spent."""

    effort: Effort
    runs: list[Restart]

    @property
    def blends(self) -> bool:
        return any(run.start == "blend" for run in self.runs)

    def from_turn(self, turn: int) -> Iterator[Restart]:
        return islice(cycle(self.runs), turn % len(self.runs), None)


def restart_schedule(
    size: int, stops_per_trip: float, total: Effort, pooled: bool, warm: bool
) -> list[Round]:
    """`warm` if there is an earlier plan to start from."""
    if size <= TUNING.few_points:
        return _on_few_points(size, total, pooled)
    if not pooled:
        return _without_pool(size, total, warm)
    return _blending(size, stops_per_trip, total, warm)


def _blending(size: int, stops_per_trip: float, total: Effort, warm: bool) -> list[Round]:
    """Runs from scratch fill the pool. Then short, mild runs complete the rounded blends."""
    share = float(np.interp(stops_per_trip, TUNING.stops_per_trip, TUNING.opening_share))
    opening, short = total.part(share), TUNING.blend_steps * size
    rest = total.expected_steps - opening.expected_steps
    count = int(np.clip(rest / (TUNING.round_steps * size), 1, 2 * TUNING.most_rounds))
    each = total.part((1 - share) / count)
    growth = float(np.interp(stops_per_trip, TUNING.stops_per_trip, TUNING.pooled_growth))
    scratch = Restart("scratch", TUNING.hot, _run_steps(size, TUNING.pooled_run, growth))
    blend, best = Restart("blend", TUNING.mild, short), Restart("best", TUNING.warm, 3 * short)
    runs = [blend, blend, best, blend, blend]
    varied = [*runs, scratch] if scratch.steps < each.expected_steps else runs
    first = [best._replace(steps=scratch.steps), scratch] if warm else [scratch]
    return [Round(opening, first), *[Round(each, varied)] * (count - 1), Round(each, runs)]


def _without_pool(size: int, total: Effort, warm: bool) -> list[Round]:
    runs = total.expected_steps / _run_steps(size, TUNING.lone_run, TUNING.lone_growth)
    count = _rounds_for(runs)
    each = total.part(1 / count)
    steps = each.expected_steps / int(np.clip(runs / count, 1, TUNING.most_runs))
    scratch, best = Restart("scratch", TUNING.hot, steps), Restart("best", TUNING.warm, steps)
    rounds = [Round(each, [best, scratch] if warm else [scratch])]
    rounds += [Round(each, [scratch, scratch, best])] * (count - 2)
    return [*rounds, Round(each, [best, scratch])][:count]


def _on_few_points(size: int, total: Effort, pooled: bool) -> list[Round]:
    """One trip is much of the cost, so leaving a rut takes more heat; and a few runs find all."""
    runs = total.expected_steps / (40 * size**2)
    count = _rounds_for(runs)
    each = total.part(min(1 / count, TUNING.most_runs / runs))
    steps = each.expected_steps / int(np.clip(runs / count, 1, TUNING.most_runs))
    usual = [
        Restart("scratch", TUNING.hot, steps),
        Restart("best", TUNING.warm, steps),
        Restart("scratch", TUNING.hot, steps),
    ]
    mixed = [
        r._replace(heat=r.heat * more) for r in usual for more in (TUNING.heat_on_few_points, 1)
    ]
    later = [Restart("blend", TUNING.mild, steps), *mixed] if pooled else mixed
    return [Round(each, mixed), *[Round(each, later)] * (count - 1)]


def _rounds_for(runs: float) -> int:
    return int(np.clip(min(runs, 4 + runs / 25), 1, TUNING.most_rounds))


def _run_steps(size: int, at_100_points: int, power: float) -> float:
    return max(at_100_points * (size / 100) ** power, TUNING.shortest_run)
