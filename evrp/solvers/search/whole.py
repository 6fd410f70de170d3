"""Small problems: many runs over the whole problem, and new starts blended from all their trips."""

import math
from collections.abc import Callable, Iterator
from functools import partial

import numpy as np

from evrp.model.distributions import Array
from evrp.solvers.candidate import Candidate, assess
from evrp.solvers.search.chain import Chain
from evrp.solvers.search.pool import Blend, Pool
from evrp.solvers.search.programme import COLD, Round, Run, programme
from evrp.solvers.search.region import Region, region_data
from evrp.solvers.search.schedule import Allowance, Cooling, Effort, leg_cost, run_chain
from evrp.solvers.search.team import Team

BLENDING_SHARE = 0.8  # of a round, at most


def search_whole(team: Team, start: Array, settled: Callable[[Candidate], bool]) -> Candidate:
    search = _Search(team, start)
    pooled, warm = search.pool is not None, len(start) > 0
    rounds = programme(team.problem.size, search.stops_per_trip, team.effort, pooled, warm)
    for number, each in enumerate(rounds):
        if team.control.should_stop() or settled(team.best):
            break
        search.play(each, last=number == len(rounds) - 1)
    return team.best


class _Search:
    def __init__(self, team: Team, start: Array) -> None:
        self.team, self.problem, self.control = team, team.problem, team.control
        self.region = Region.whole(self.problem)
        self.data = region_data(self.problem, team.table, self.region)
        plain = not (self.problem.splits or self.problem.repeats_trips)
        self.pool = Pool(self.problem) if plain else None
        self.blend: Blend | None = None
        self.turn = 0

        # A quick descent gives a first plan, and the scale of costs.
        chain = Chain(self.data, self.region, start, team.new_seed(), pooled=False)
        cold = COLD * leg_cost(self.problem, chain.best)
        steps = min(20 * self.problem.size, self.control.iterations or math.inf)
        run_chain(chain, Cooling(cold, cold), Effort(int(steps), 0), self.control)
        team.offer(assess(self.problem, chain.best))
        self.unit = leg_cost(self.problem, chain.best)
        self.stops_per_trip = len(chain.best) / max(chain.best["starts_trip"].sum(), 1)

    def play(self, round_: Round, last: bool) -> None:
        """The first thread begins with a new blend, while the others search on from the old."""
        team, lanes = self.team, []
        for lane in range(self.control.threads):
            runs = round_.from_turn(self.turn + lane if lane or not round_.blends else 0)
            allowance = Allowance(round_.effort, self.control)
            blending = round_.blends and lane == 0
            lanes.append(partial(self._lane, runs, allowance, team.new_seed(), blending))
        results = team.run(lanes)
        self.blend, chains = results[0][0], [chain for _, own in results for chain in own]
        self.turn += len(chains)
        for chain in sorted(chains, key=lambda chain: chain.best_rank)[:3]:
            team.offer(assess(self.problem, chain.best))
        if self.pool is not None and not last:
            self.pool.add(chains)

    def _lane(
        self, runs: Iterator[Run], allowance: Allowance, seed: int, blending: bool
    ) -> tuple[Blend | None, list[Chain]]:
        control, best, blend, chains = self.control, self.team.best, self.blend, []
        if blending and self.pool is not None:
            until = control.elapsed + BLENDING_SHARE * allowance.left.seconds
            blend = self.pool.blend(best, control.until(until)) or blend
        random = np.random.default_rng(seed)
        for run in runs:
            if control.should_stop() or not (effort := allowance.take(run.steps)):
                break
            layout = best.layout[:0] if run.start == "scratch" else best.layout
            if run.start == "blend" and blend:
                layout = blend.rounded(random)
            own_seed, pooled = int(random.integers(2**63)), self.pool is not None
            chains.append(Chain(self.data, self.region, layout, own_seed, pooled))
            self.team.watch(chains[-1])
            run_chain(chains[-1], Cooling(self.unit * run.heat, self.unit * COLD), effort, control)
        return blend, chains
