"""Large problems: one long cooling, during which the solution is divided again and again.

The threads never touch the same tour, and each region's tables fit the processor's cache.
"""

import math
from dataclasses import replace
from functools import partial
from typing import NamedTuple

import numpy as np

from evrp.model.distributions import Array
from evrp.solvers.candidate import UNRANKED, Candidate, Rank, assess
from evrp.solvers.layout import keep_visits
from evrp.solvers.search.chain import Chain
from evrp.solvers.search.dividing import Divider
from evrp.solvers.search.region import Region, region_data
from evrp.solvers.search.schedule import Cooling, Effort, Pace, leg_cost, run_chain
from evrp.solvers.search.team import Team

REGION_POINTS = 250
REGION_TOURS = 10
MOST_REGION_POINTS = 1200
HOT, COLD = 0.33, 0.014
STEPS_TO_RECOVER = 4000  # per point


def search_regions(team: Team, start: Array) -> Candidate:
    search, control = _Search(team, start), team.control
    while search.best_rank[0] > team.problem.size:  # no plan yet, or a split point half served
        search.epoch(search.regions(), None, Effort(0, 0))
    pace, hot = Pace(team.effort, control), HOT
    if len(start):  # a short run would lose more of a good plan by heating it than it wins back
        per_point = team.effort.expected_steps * control.threads / team.problem.size
        hot *= float(np.clip(per_point / STEPS_TO_RECOVER, 0.1, 1))
    while (progress := pace.progress) < 1 and not control.should_stop():
        count = search.regions()
        effort, share = pace.next_epoch(waves=math.ceil(count / control.threads))
        unit = leg_cost(team.problem, search.layout)
        cooling = Cooling(unit * hot, unit * COLD).between(progress, progress + share)
        search.epoch(count, cooling, effort)
    return team.offer(assess(team.problem, search.best))


class _Result(NamedTuple):
    current: Array
    best: Array
    rank: Rank
    steps: int


class _Search:
    def __init__(self, team: Team, start: Array) -> None:
        self.team, self.problem = team, team.problem
        self.divider = Divider(team.problem, team.random)
        self.layout = self.best = start
        self.best_rank = UNRANKED

    def regions(self) -> int:
        size, threads = self.problem.size, self.team.control.threads
        tours = np.count_nonzero(self.layout["starts_tour"]) or size
        count = max(min(size / REGION_POINTS, tours / REGION_TOURS), size / MOST_REGION_POINTS)
        return (
            max(round(count / threads), 1) * threads if count * 2 >= threads else math.ceil(count)
        )

    def epoch(self, count: int, cooling: Cooling | None, effort: Effort) -> None:
        parts = self.divider.divide(self.layout, count)
        seeds = [self.team.new_seed() for _ in parts]
        results = self.team.run(
            [
                partial(self._improve, *part, seed, cooling, effort)
                for part, seed in zip(parts, seeds, strict=True)
            ]
        )
        self.team.steps += sum(result.steps for result in results)
        if any(result.rank == UNRANKED for result in results):
            return
        merged = np.concatenate([result.current for result in results])
        # A stale start may cost a split point some of its visits; it must then begin again.
        whole = np.bincount(merged["point"], merged["share"])[merged["point"]] > 1 - 1e-8
        self.layout = keep_visits(merged, whole)
        missing, costs = zip(*(result.rank for result in results), strict=True)
        rank = sum(missing), sum(costs) + self.problem.base_cost
        if rank < self.best_rank:
            self.best, self.best_rank = np.concatenate([result.best for result in results]), rank
        self.team.report(self.best_rank)

    def _improve(
        self, region: Region, start: Array, seed: int, cooling: Cooling | None, effort: Effort
    ) -> _Result:
        control, began = self.team.control, self.team.control.elapsed
        if cooling and control.should_stop():
            return _Result(start, start, UNRANKED, 0)
        data = region_data(self.problem, self.team.table, region)
        chain = Chain(data, region, start, seed, pooled=False)
        if cooling:
            seconds = max(effort.seconds - (control.elapsed - began), effort.seconds / 2)
            run_chain(chain, cooling, replace(effort, seconds=seconds), control)
        return _Result(chain.current, chain.best, chain.best_rank, chain.steps)
