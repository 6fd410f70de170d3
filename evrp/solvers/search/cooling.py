"""How long to search, and how hot."""

import math
from dataclasses import dataclass

import numpy as np

from evrp.model.distributions import Array
from evrp.solvers.control import Control
from evrp.solvers.problem import Problem
from evrp.solvers.search.annealer import SLICE_SECONDS, Annealer
from evrp.solvers.search.tuning import TUNING
from evrp.solvers.solution import drive_solution

SLICE_STEPS = 1000
SCRAP = 0.4  # of a run
USUAL_STEPS_PER_SECOND = 170_000  # only for planning; the clock decides


@dataclass(frozen=True)
class Effort:
    """Steps if there is an iteration limit, so that the clock decides nothing; else seconds."""

    steps: int | None
    seconds: float

    @property
    def expected_steps(self) -> float:
        return self.seconds * USUAL_STEPS_PER_SECOND if self.steps is None else self.steps

    def part(self, share: float) -> "Effort":
        steps = None if self.steps is None else math.ceil(self.steps * share)
        return Effort(steps, self.seconds * share)


class Allowance:
    """Deals an effort out in runs. One that would leave only a scrap gets the scrap too."""

    def __init__(self, total: Effort, control: Control) -> None:
        self._steps, self._ends = total.steps, control.elapsed + total.seconds
        self._control = control

    @property
    def left(self) -> Effort:
        return Effort(self._steps, self._ends - self._control.elapsed)

    def take(self, steps: float) -> Effort | None:
        left = self.left
        if left.expected_steps <= 0:
            return None
        share = steps / left.expected_steps
        effort = left.part(share) if share * (1 + SCRAP) < 1 else left
        if self._steps is not None:
            self._steps -= int(effort.expected_steps)
        return effort


class Pace:
    """Deals an effort out in epochs. In one epoch, each thread runs `waves` annealers in turn."""

    def __init__(self, total: Effort, control: Control) -> None:
        self._total, self._control = total, control
        self._began, self._steps = control.elapsed, 0

    @property
    def progress(self) -> float:
        if self._total.steps is None:
            return (self._control.elapsed - self._began) / self._total.seconds
        return self._steps / self._total.steps

    def next_epoch(self, waves: int) -> tuple[Effort, float]:
        """The effort of each annealer, and the epoch's share of the total."""
        total = self._total
        if total.steps is None:
            seconds = float(np.clip(total.seconds / TUNING.epochs / waves, *TUNING.epoch_seconds))
            seconds = min(seconds, self._control.remaining / waves)
            return Effort(None, seconds), seconds * waves / total.seconds
        usual = max(total.steps / TUNING.epochs / waves, TUNING.least_epoch_steps)
        steps = math.ceil(min(usual, (total.steps - self._steps) / waves))
        self._steps += steps * waves
        return Effort(steps, 0), steps * waves / total.steps


@dataclass(frozen=True)
class Cooling:
    """A fall in temperature; `packing` is the share of it that favours serving more points.

    A new trip rarely pays for its first stop, so where points are optional the search would never
    open one. Their prizes therefore start `prize_factor` times as high, and fall to the true ones.
    """

    hot: float
    cold: float
    packing: float = TUNING.packing_share
    prize_factor: float = 1.0
    inflated: float = TUNING.inflated_share
    """The share of the cooling over which they fall."""

    def at(self, progress: float) -> float:
        return self.hot * (self.cold / self.hot) ** min(progress, 1)

    def prize_factor_at(self, progress: float) -> float:
        return 1 + (self.prize_factor - 1) * max(1 - progress / self.inflated, 0)

    def between(self, start: float, end: float) -> "Cooling":
        packing, factor = float(start < self.packing), self.prize_factor_at(start)
        return Cooling(self.at(start), self.at(end), packing, factor, math.inf)


def run_annealer(annealer: Annealer, cooling: Cooling, effort: Effort, control: Control) -> None:
    """Ends early when told to stop or out of time."""
    began, first_step, progress = control.elapsed, annealer.steps, 0.0
    while progress < 1 and not control.should_stop():
        if effort.steps is None:
            seconds = min(SLICE_SECONDS, effort.seconds * max(1 - progress, 0.01))
            steps, ahead = annealer.steps_in(seconds), seconds / effort.seconds
        else:
            steps = min(SLICE_STEPS, first_step + effort.steps - annealer.steps)
            ahead = steps / effort.steps
        annealer.set_prize_factor(cooling.prize_factor_at(progress))
        annealer.cool(
            steps,
            cooling.at(progress),
            cooling.at(progress + ahead),
            progress < cooling.packing,
            control.should_stop,
        )
        if effort.steps is None:
            progress = (control.elapsed - began) / effort.seconds
        else:
            progress = (annealer.steps - first_step) / effort.steps


def temperature_unit(problem: Problem, solution: Array, urgency: Array) -> float:
    """A typical leg's cost, and more for long trips, which set sooner."""
    groups = problem.groups[solution["group"][solution["starts_trip"]]]
    driven = drive_solution(problem, solution)
    cost = driven.km @ groups["rate"]
    if not problem.tie_rate:
        cost += TUNING.fixed_cost_heat * groups["fixed_cost"].sum()
    if problem.prices_waiting:
        waited = driven.start - np.maximum(
            problem.points["earliest"][solution["point"]],
            problem.groups["opens"][solution["group"]],
        )
        cost += TUNING.waiting_heat * (urgency[solution["point"]] * solution["share"]) @ waited
    if 0 < cost < np.inf:
        return float(cost / (len(solution) + len(groups)) * math.sqrt(len(solution) / len(groups)))
    return 0.01 * float(np.abs(problem.points["prize"]).mean()) + 1e-6
