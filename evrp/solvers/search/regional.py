"""Large problems: one long cooling, during which the solution is divided again and again.

The threads never touch the same tour, and each region's tables fit the processor's cache.
"""

import math
from dataclasses import replace
from functools import partial
from typing import NamedTuple

import numpy as np

from evrp.model.distributions import Array
from evrp.solvers.candidate import UNRANKED, Candidate, Rank
from evrp.solvers.problem import Problem
from evrp.solvers.search.annealer import Annealer
from evrp.solvers.search.cooling import Cooling, Effort, Pace, run_annealer, temperature_unit
from evrp.solvers.search.decomposition import Decomposer
from evrp.solvers.search.prices import PriceTable
from evrp.solvers.search.region import Region, region_data
from evrp.solvers.search.tuning import TUNING
from evrp.solvers.search.workers import Workers
from evrp.solvers.solution import keep_visits


def search_regions(workers: Workers, start: Array) -> Candidate:
    problem, control = workers.problem, workers.control
    search = RegionalSearch(workers, problem, workers.table, start)
    factor = 1.0 if len(start) else workers.prize_factor
    search.construct(factor)
    workers.report(search.best_rank, search.best)
    pace = Pace(workers.effort, control)
    hot = TUNING.regional_hot * reheating(workers, warm=len(start) > 0)
    while pace.progress < 1 and not control.should_stop():
        unit = temperature_unit(problem, search.solution, workers.table.urgency)
        search.advance(pace, Cooling(unit * hot, unit * TUNING.regional_cold, prize_factor=factor))
        workers.report(search.best_rank, search.best)
    return workers.offer(search.best)


def reheating(workers: Workers, warm: bool) -> float:
    """A short run would lose more of a good plan by heating it fully than it wins back."""
    per_point = workers.effort.expected_steps * workers.control.threads / workers.problem.size
    return float(np.clip(per_point / TUNING.steps_to_recover, 0.1, 1)) if warm else 1.0


class _Result(NamedTuple):
    current: Array
    best: Array
    rank: Rank
    steps: int


class RegionalSearch:
    def __init__(self, workers: Workers, problem: Problem, table: PriceTable, start: Array) -> None:
        self.workers, self.problem, self.table = workers, problem, table
        self.decomposer = Decomposer(problem, table, workers.random)
        self.solution = self.best = start
        self.best_rank = UNRANKED

    def construct(self, prize_factor: float) -> None:
        """Until there is a plan, with no split point half served."""
        while self.best_rank[0] > self.problem.size:
            self._epoch(self._regions(), Cooling(1, 1, prize_factor=prize_factor), None)

    def advance(self, pace: Pace, cooling: Cooling) -> None:
        """By one epoch of the whole cooling."""
        count, progress = self._regions(), pace.progress
        effort, share = pace.next_epoch(waves=math.ceil(count / self.workers.control.threads))
        self._epoch(count, cooling.between(progress, progress + share), effort)

    def _regions(self) -> int:
        size, threads = self.problem.size, self.workers.control.threads
        tours = np.count_nonzero(self.solution["starts_tour"]) or size
        count = max(
            min(
                size / TUNING.region_points,
                max(tours / TUNING.region_tours, threads if tours >= 2 * threads else 0),
            ),
            size / TUNING.most_region_points,
        )
        return (
            max(round(count / threads), 1) * threads if count * 2 >= threads else math.ceil(count)
        )

    def _epoch(self, count: int, cooling: Cooling, effort: Effort | None) -> None:
        parts = self.decomposer.divide(self.solution, count)
        seeds = [self.workers.new_seed() for _ in parts]
        results = self.workers.run(
            [
                partial(self._improve, *part, seed, cooling, effort)
                for part, seed in zip(parts, seeds, strict=True)
            ]
        )
        self.workers.steps += sum(result.steps for result in results)
        if any(result.rank == UNRANKED for result in results):
            return
        merged = np.concatenate([result.current for result in results])
        # A stale start may cost a split point some of its visits; it must then begin again.
        whole = np.bincount(merged["point"], merged["share"])[merged["point"]] > 1 - 1e-8
        self.solution = keep_visits(merged, whole)
        missing, costs = zip(*(result.rank for result in results), strict=True)
        rank = sum(missing), sum(costs) + self.problem.base_cost
        if rank < self.best_rank:
            self.best, self.best_rank = np.concatenate([result.best for result in results]), rank

    def _improve(
        self, region: Region, start: Array, seed: int, cooling: Cooling, effort: Effort | None
    ) -> _Result:
        control, began = self.workers.control, self.workers.control.elapsed
        if effort and control.should_stop():
            return _Result(start, start, UNRANKED, 0)
        data = region_data(self.problem, self.table, region)
        annealer = Annealer(data, region, start, seed, False, cooling.prize_factor)
        if effort:
            seconds = max(effort.seconds - (control.elapsed - began), effort.seconds / 2)
            run_annealer(annealer, cooling, replace(effort, seconds=seconds), control)
        return _Result(annealer.current, annealer.best, annealer.best_rank, annealer.steps)
