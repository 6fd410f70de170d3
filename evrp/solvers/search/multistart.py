"""Small problems: many runs over the whole problem, and new starts blended from all their trips."""

import math
from collections.abc import Callable, Iterator
from functools import partial

import numpy as np

from evrp.model.distributions import Array
from evrp.solvers.candidate import Candidate
from evrp.solvers.problem import TOLERANCE, Problem
from evrp.solvers.search.annealer import Annealer
from evrp.solvers.search.cooling import Allowance, Cooling, Effort, run_annealer, temperature_unit
from evrp.solvers.search.kernels.state import Data
from evrp.solvers.search.pool import Blend, Pool
from evrp.solvers.search.prices import price_table
from evrp.solvers.search.region import Region, region_data
from evrp.solvers.search.restarts import Restart, Round, restart_schedule
from evrp.solvers.search.tuning import TUNING
from evrp.solvers.search.workers import Workers


def search_multistart(
    workers: Workers, start: Array, settled: Callable[[Candidate], bool]
) -> Candidate:
    search = _Multistart(workers, start)
    pooled, warm = search.pool is not None, len(start) > 0
    rounds = restart_schedule(
        workers.problem.size, search.stops_per_trip, workers.effort, pooled, warm
    )
    for number, each in enumerate(rounds):
        if workers.control.should_stop() or settled(workers.best):
            break
        search.play(each, last=number == len(rounds) - 1)
    return workers.best


OVERDRAFT_CHANCE = 0.8  # of a run, where stock holds points fast
LEAST_OVERDRAFT_PRICE = 0.03  # of the temperature unit, for a point of mean size


def _stock_holds_points_fast(problem: Problem) -> bool:
    """Whether there is stock for every point, but not at every center, and no load can give way."""
    floor, stock = problem.curves.floor, problem.stock
    rigid = not (
        problem.splits or problem.has_optional_points or (problem.curves.ideal > floor).any()
    )
    return rigid and stock.min() < floor.sum() <= stock.sum() + TOLERANCE


class _Multistart:
    def __init__(self, workers: Workers, start: Array) -> None:
        self.workers, self.problem, self.control = workers, workers.problem, workers.control
        self.region = Region.whole(self.problem)
        self.data = region_data(self.problem, workers.table, self.region)
        plain = not (self.problem.splits or self.problem.repeats_trips)
        self.pool = Pool(self.problem) if plain and self.problem.calendar.overnight else None
        self.blend: Blend | None = None
        self.turn = 0
        self.guesses = self.problem.prices_waiting and self.problem.size <= TUNING.few_points
        self.overdraws = _stock_holds_points_fast(self.problem)

        # A quick descent gives a first plan, and the scale of costs.
        annealer = Annealer(self.data, self.region, start, workers.new_seed(), pooled=False)
        cold = TUNING.cold * temperature_unit(self.problem, annealer.best, workers.table.urgency)
        steps = min(20 * self.problem.size, self.control.iterations or math.inf)
        run_annealer(
            annealer, Cooling(cold, cold), Effort(int(steps), 0), self.control.portion(0.2)
        )
        workers.offer(annealer.best)
        # Leave time to assess the last run, which may have more visits than this one.
        self.control = workers.control = self.control.until(
            self.control.elapsed + self.control.remaining - 2.5 * workers.assess_seconds
        )
        self.unit = temperature_unit(self.problem, annealer.best, workers.table.urgency)
        self.stops_per_trip = len(annealer.best) / max(annealer.best["starts_trip"].sum(), 1)

    def play(self, round_: Round, last: bool) -> None:
        """The first thread begins with a new blend, while the others search on from the old."""
        workers, lanes = self.workers, []
        if self.problem.prices_waiting or np.isfinite(self.problem.stock).any():
            workers.table = price_table(self.problem, workers.best)
            self.data = region_data(self.problem, workers.table, self.region)
        for lane in range(self.control.threads):
            runs = round_.from_turn(self.turn + lane if lane or not round_.blends else 0)
            allowance = Allowance(round_.effort, self.control)
            blending = round_.blends and lane == 0
            lanes.append(partial(self._lane, runs, allowance, workers.new_seed(), blending))
        results = workers.run(lanes)
        self.blend, annealers = results[0][0], [annealer for _, own in results for annealer in own]
        self.turn += len(annealers)
        for solution in self._worth_assessing(annealers):
            workers.offer(solution)
            slow = workers.assess_seconds > TUNING.assessing_share * round_.effort.seconds
            if self.control.should_stop() or (
                slow and self.control.iterations is None and not self.guesses
            ):
                break
        if self.pool is not None and not last:
            self.pool.add(annealers)

    def _data_for_run(self, random: np.random.Generator) -> Data:
        """The kernels price waiting for likely quantities. On a few points, that can hide the
        best plan, so most runs guess other quantities."""
        if not self.guesses or random.random() > TUNING.guess_chance:
            return self.data
        curves, points = self.problem.curves, self.data.points.copy()
        level = np.clip(random.uniform(-0.5, 1.5, len(points)), 0, 1)
        quantity = curves.floor + level * (curves.ideal - curves.floor)
        points["urgency"] = curves.waiting_rate * quantity
        return self.data._replace(points=points)

    def _worth_assessing(self, annealers: list[Annealer]) -> list[Array]:
        """Runs that guessed differently can be compared only by the evaluator."""
        ranked = [each.best for each in sorted(annealers, key=lambda each: each.best_rank)]
        if not self.guesses:
            return ranked[:3]
        distinct = {
            repr(solution[["point", "group", "starts_trip"]].tolist()): solution
            for solution in ranked
        }
        return list(distinct.values())

    def _lane(
        self, runs: Iterator[Restart], allowance: Allowance, seed: int, blending: bool
    ) -> tuple[Blend | None, list[Annealer]]:
        control, best, blend, annealers = self.control, self.workers.best, self.blend, []
        if blending and self.pool is not None:
            until = control.elapsed + TUNING.blending_share * allowance.left.seconds
            blend = self.pool.blend(best, self.workers.table.urgency, control.until(until)) or blend
        random = np.random.default_rng(seed)
        for run in runs:
            if control.should_stop() or not (effort := allowance.take(run.steps)):
                break
            solution = best.solution[:0] if run.start == "scratch" else best.solution
            if run.start == "blend" and blend:
                solution = blend.rounded(random)
            own_seed, pooled = int(random.integers(2**63)), self.pool is not None
            factor = self.workers.prize_factor if run.start == "scratch" else 1.0
            annealers.append(
                Annealer(
                    self._data_for_run(random), self.region, solution, own_seed, pooled, factor
                )
            )
            if self.overdraws and random.random() < OVERDRAFT_CHANCE:
                annealers[-1].allow_overdrafts(
                    LEAST_OVERDRAFT_PRICE * self.unit / self.problem.curves.floor.mean()
                )
            self.workers.watch(annealers[-1])
            run_annealer(
                annealers[-1],
                Cooling(
                    self.unit * run.heat,
                    self.unit * TUNING.cold,
                    prize_factor=factor,
                ),
                effort,
                control,
            )
        return blend, annealers
