"""Small problems: many runs over the whole problem, and the best choice among all their trips."""

import math
from collections.abc import Callable
from dataclasses import replace
from functools import partial

import numpy as np

from evrp.model.distributions import Array
from evrp.solvers.candidate import Candidate, assess
from evrp.solvers.search.chain import Chain
from evrp.solvers.search.pool import Pool
from evrp.solvers.search.region import Region, region_data
from evrp.solvers.search.schedule import Cooling, Effort, leg_cost, run_chain
from evrp.solvers.search.team import Team

# Many short runs feed a pool best, but it helps less and less as the problem grows.
POOLED_RUN = 35_000  # steps at 100 points
LONE_RUN = 3  # times as long, without a pool
MOST_ROUNDS, MOST_RUNS = 12, 16
HOT, WARM, COLD = 0.3, 0.17, 0.017
FEW_POINTS = 20


def search_whole(team: Team, start: Array, settled: Callable[[Candidate], bool]) -> Candidate:
    search = _Search(team, start)
    rounds, runs, effort = search.plan()
    for number in range(rounds):
        if team.control.should_stop() or settled(team.best):
            break
        search.round(runs, effort, first=number == 0, last=number == rounds - 1)
    return team.best


class _Search:
    def __init__(self, team: Team, start: Array) -> None:
        self.team, self.problem, self.control = team, team.problem, team.control
        self.region = Region.whole(self.problem)
        self.data = region_data(self.problem, team.table, self.region)
        plain = not (self.problem.splits or self.problem.repeats_trips)
        self.pool = Pool(self.problem) if plain else None
        self.warm = len(start) > 0
        self.turn = 0

        # A quick descent gives a first plan, and the scale of costs.
        chain = Chain(self.data, self.region, start, team.new_seed(), pooled=False)
        cold = COLD * leg_cost(self.problem, chain.best)
        steps = min(20 * self.problem.size, self.control.iterations or math.inf)
        run_chain(chain, Cooling(cold, cold), Effort(int(steps), 0), self.control)
        team.offer(assess(self.problem, chain.best))
        self.unit = leg_cost(self.problem, chain.best)

    def plan(self) -> tuple[int, int, Effort]:
        """Rounds, runs per thread in a round, and the effort of a round."""
        total, size = self.team.effort, self.problem.size
        steps = max(POOLED_RUN * (size / 100) ** 3.5, 40 * min(size, 25) ** 2)
        runs = total.expected_steps / (
            steps if self.pool or size <= FEW_POINTS else LONE_RUN * steps
        )
        rounds = int(np.clip(min(runs, 4 + runs / 25), 1, MOST_ROUNDS))
        # On a handful of points, more runs would find nothing new.
        share = min(1 / rounds, MOST_RUNS / runs if size <= FEW_POINTS else 1)
        return rounds, int(np.clip(runs / rounds, 1, MOST_RUNS)), total.part(share)

    def round(self, runs: int, effort: Effort, first: bool, last: bool) -> None:
        """The first thread begins by choosing from the pool, while the others search on."""
        team, ends = self.team, self.control.elapsed + effort.seconds
        lanes = []
        for lane in range(self.control.threads):
            starts = [
                (self._is_fresh(first, last), self._heat(), team.new_seed()) for _ in range(runs)
            ]
            lanes.append(partial(self._lane, starts, effort, ends, lane == 0 and not first))
        results = team.run(lanes)
        chains = [chain for _, own in results for chain in own]
        team.offer(results[0][0])
        for chain in sorted(chains, key=lambda chain: chain.best_rank)[:3]:
            team.offer(assess(self.problem, chain.best))
        if self.pool is not None and not last:
            self.pool.add(chains)

    def _is_fresh(self, first: bool, last: bool) -> bool:
        """Runs from scratch bring variety; runs from the best plan refine it."""
        self.turn += 1
        if first and not self.warm:
            return True
        return self.turn % 2 == 0 if last or first else self.turn % 3 > 0

    def _heat(self) -> float:
        """With few points, one trip is much of the cost, and leaving a rut takes more heat."""
        return 20.0 if self.problem.size <= FEW_POINTS and self.turn % 4 < 2 else 1.0

    def _lane(
        self, starts: list[tuple[bool, float, int]], effort: Effort, ends: float, choose: bool
    ) -> tuple[Candidate, list[Chain]]:
        control, best, chains = self.control, self.team.best, []
        if choose and self.pool is not None:
            share = 0.35 * min(control.threads, 2)
            best = self.pool.choose(best, control.until(control.elapsed + share * effort.seconds))
        for number, (fresh, heat, seed) in enumerate(starts):
            seconds = (ends - control.elapsed) / (len(starts) - number)
            if control.should_stop() or (effort.steps is None and seconds <= 0):
                break
            layout = best.layout[:0] if fresh else best.layout
            chain = Chain(self.data, self.region, layout, seed, pooled=self.pool is not None)
            self.team.watch(chain)
            cooling = Cooling(self.unit * heat * (HOT if fresh else WARM), self.unit * COLD)
            own = replace(effort.part(1 / len(starts)), seconds=seconds)
            run_chain(chain, cooling, own, control)
            chains.append(chain)
        return best, chains
