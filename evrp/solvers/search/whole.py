"""Small problems: many runs over the whole problem, and the best choice among all their trips."""

from collections.abc import Callable
from dataclasses import replace
from functools import partial

import numpy as np

from evrp.model.distributions import Array
from evrp.solvers.candidate import Candidate, assess, best_of
from evrp.solvers.search.chain import Chain
from evrp.solvers.search.pool import Pool
from evrp.solvers.search.region import P, Region, region_data
from evrp.solvers.search.schedule import Cooling, Effort, leg_cost, run_chain
from evrp.solvers.search.team import Team

STEPS_PER_POINT = P("SPP", 1500)
STEPS_PER_SECOND = 180_000  # only to plan the number of rounds
MOST_ROUNDS = 12
HOT, COLD = P("HOT", 1.5), P("COLD", 0.05)
POOL_MARGIN = P("MARGIN", 6)
LAST_CHOICE = P("LAST", 0.08)


def search_whole(team: Team, start: Array, settled: Callable[[Candidate], bool]) -> Candidate:
    problem, control = team.problem, team.control
    region = Region.whole(problem)
    data = region_data(problem, team.table, region)
    pool = None if problem.splits or problem.repeats_trips else Pool(problem)
    data.settings.pool_margin = -1 if pool is None else POOL_MARGIN

    first = Chain(data, region, start, team.new_seed(), pooled=False)
    unit = leg_cost(problem, first.best)
    steps = min(30 * problem.size, control.iterations or 10**9)
    run_chain(first, Cooling(unit * COLD, unit * COLD), Effort(steps, 0), control)
    best = team.offer(assess(problem, first.best))
    unit = leg_cost(problem, first.best)

    def run(layout: Array, seed: int, heat: float, effort: Effort, until: float) -> Chain:
        chain = Chain(data, region, layout, seed, pooled=pool is not None)
        team.watch(chain)
        effort = replace(effort, seconds=max(until - control.elapsed, 1e-3))
        run_chain(chain, Cooling(unit * heat, unit * COLD), effort, control)
        return chain

    total = team.effort.part(1 if pool is None or control.iterations else 1 - LAST_CHOICE)
    rounds, effort = _rounds(problem.size, total)
    for number in range(rounds):
        if control.should_stop() or settled(best):
            break
        until, starts = control.elapsed + effort.seconds, best.layout
        chosen: list[Candidate | None] = []

        def choose_then(task: Callable[[], Chain]) -> Chain:
            if pool is not None and number:
                chosen.append(pool.choose(best, unit, control.until(until - 0.3 * effort.seconds)))
            return task()

        tasks = [
            partial(run, starts, team.new_seed(), _heat(problem.size, number + lane), effort, until)
            for lane in range(control.threads)
        ]
        chains = team.run([partial(choose_then, tasks[0]), *tasks[1:]])
        best = team.offer(best_of(best, *chosen, *(assess(problem, c.best) for c in chains)))
        if P("LOG", 0):
            print(round(control.elapsed, 2), [round(c.best_rank[1] + problem.base_cost, 1) for c in chains], [c and round(c.cost, 1) for c in chosen], [int(c.state.status.pooled) for c in chains], [c.steps for c in chains])
        if pool is not None:
            pool.add(chains)
    if pool is not None and not settled(best):
        best = team.offer(*team.run([partial(pool.choose, best, unit, control)]))
    return best


def _rounds(size: int, total: Effort) -> tuple[int, Effort]:
    steps = total.seconds * STEPS_PER_SECOND if total.steps is None else total.steps
    rounds = int(np.clip(steps / (STEPS_PER_POINT * size), 1, MOST_ROUNDS))
    # On a handful of points, more steps would find nothing new.
    enough = 500 * size**2
    return rounds, total.part(min(1 / rounds, enough / max(steps, 1)))


def _heat(size: int, turn: int) -> float:
    """With few points, one trip is much of the cost, and leaving a rut takes more heat."""
    return HOT * (20 if size <= 20 and turn % 2 else 1)
