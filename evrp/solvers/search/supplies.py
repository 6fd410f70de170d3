"""Several supplies: every cooling goes in stages, and each stage routes lots cut from the last."""

import math
from collections.abc import Callable, Iterator
from functools import partial

import numpy as np

from evrp.model.distributions import Array
from evrp.solvers.candidate import UNRANKED, Candidate, assess, best_of, salvage, serve_nobody
from evrp.solvers.quantities import rounds_for
from evrp.solvers.search.annealer import Annealer
from evrp.solvers.search.cooling import (
    Allowance,
    Cooling,
    Effort,
    Pace,
    run_annealer,
    temperature_unit,
)
from evrp.solvers.search.lots import Lots, cut_into_lots
from evrp.solvers.search.region import Region, region_data
from evrp.solvers.search.regional import RegionalSearch, reheating
from evrp.solvers.search.restarts import Restart, restart_schedule
from evrp.solvers.search.sources import Sources
from evrp.solvers.search.tuning import TUNING
from evrp.solvers.search.workers import Workers


def search_supplies(
    workers: Workers, start: Array, settled: Callable[[Candidate], bool], divided: bool
) -> Candidate:
    """`divided` makes one cooling over regions, and not many over the whole."""
    search = _SupplySearch(workers, divided)
    search.begin(start)
    for _ in range(0 if divided else TUNING.least_stages):
        if not settled(workers.best):
            search.descend_again()
    if divided:
        search.cool_regions(warm=len(start) > 0)
    else:
        search.restart(warm=len(start) > 0, settled=settled)
    if _can_be_refined(workers.best):
        workers.offer(workers.best.solution)
    return workers.best


def _can_be_refined(plan: Candidate) -> bool:
    return rounds_for(plan.quantities.size, False) > rounds_for(plan.quantities.size, True)


class _SupplySearch:
    def __init__(self, workers: Workers, divided: bool) -> None:
        self.workers, self.problem, self.control = workers, workers.problem, workers.control
        self.sources, self.divided = Sources(self.problem), divided
        self.nothing = self.current = serve_nobody(self.problem)
        self.unit = 0.0

    def begin(self, start: Array) -> None:
        """Make a first plan, which gives the scale of costs, and keep time for the last steps."""
        workers = self.workers
        if len(start) and not len(workers.best.solution):
            self.current = salvage(self.problem, start) or self.nothing
        else:
            self.current = workers.best
        began = self.control.elapsed
        lots = self._lots(self.current, workers.random)
        cutting = self.control.elapsed - began
        solution = self._descended(lots, 1.0 if len(start) else workers.prize_factor)
        built = self.control.elapsed
        self.current = self._assessed(lots.unfolded(solution)) or self.current
        workers.keep(self.current)
        self.stage_seconds = cutting + self.control.elapsed - built
        assessing = (self.control.elapsed - built) * (4 if _can_be_refined(self.current) else 1.6)
        self.control = workers.control = self.control.until(
            self.control.elapsed + self.control.remaining - assessing
        )
        self.unit = self._temperature_unit(self.current)

    def descend_again(self) -> None:
        if not self.control.should_stop():
            lots = self._lots(self.workers.best, self.workers.random)
            self.workers.keep(self._assessed(lots.unfolded(self._descended(lots, 1.0))))

    def _descended(self, lots: Lots, prize_factor: float) -> Array:
        """A quick, cold run. It takes less than finding the quantities, and gains much."""
        workers, control = self.workers, self.control.portion(0.1)
        steps = int(min(20 * lots.problem.size, control.iterations or math.inf))

        def cold(solution: Array) -> Cooling:
            heat = TUNING.cold * temperature_unit(lots.problem, solution, lots.table.urgency)
            return Cooling(heat, heat)

        if not self.divided:
            annealer = self._annealed(lots, workers.new_seed(), Cooling(1, 1), None)
            run_annealer(annealer, cold(annealer.best), Effort(steps, 0), control)
            return annealer.best
        search = RegionalSearch(workers, lots.problem, lots.table, lots.start)
        search.construct(prize_factor)
        effort = Effort(control.iterations and steps // 4 + 1, max(control.remaining, 1e-3))
        pace, cooling = Pace(effort, control), cold(search.best)
        while pace.progress < 1 and not control.should_stop():
            search.advance(pace, cooling)
        return search.best

    def cool_regions(self, warm: bool) -> None:
        workers, control = self.workers, self.control
        pace, hot = Pace(workers.effort, control), TUNING.regional_hot * reheating(workers, warm)
        stage = 1 / TUNING.most_stages
        if control.iterations is None:
            stage = max(stage, TUNING.stage_overheads * self.stage_seconds / workers.effort.seconds)
        while pace.progress < 1 and not control.should_stop():
            lots = self._lots(self.current, workers.random)
            search = RegionalSearch(workers, lots.problem, lots.table, lots.start)
            cooling = Cooling(self.unit * hot, self.unit * TUNING.regional_cold)
            until = pace.progress + stage
            until = 1 if until > 1 - stage / 2 else until
            while pace.progress < until and not control.should_stop():
                search.advance(pace, cooling)
            if search.best_rank == UNRANKED:
                break
            self.current = self._assessed(lots.unfolded(search.best)) or self.current
            best = workers.keep(self.current)
            if self.current.rank > (best.missing, best.cost * (1 + TUNING.setback)):
                self.current = best
            self.unit = self._temperature_unit(self.current)

    def restart(self, warm: bool, settled: Callable[[Candidate], bool]) -> None:
        workers, turn = self.workers, 0
        for each in restart_schedule(self.problem.size, 0, workers.effort, False, warm):
            if self.control.should_stop() or settled(workers.best):
                break
            lanes = [
                partial(
                    self._lane,
                    each.from_turn(turn + lane),
                    Allowance(each.effort, self.control),
                    workers.new_seed(),
                )
                for lane in range(self.control.threads)
            ]
            for found in workers.run(lanes):
                turn += len(found)
                workers.keep(best_of(self.nothing, *found))

    def _lane(self, runs: Iterator[Restart], allowance: Allowance, seed: int) -> list[Candidate]:
        random, found = np.random.default_rng(seed), []
        for run in runs:
            effort = allowance.take(max(run.steps, TUNING.shortest_mixed_run))
            if self.control.should_stop() or not effort:
                break
            found.append(self._run(run, effort, random))
        return found

    def _run(self, run: Restart, effort: Effort, random: np.random.Generator) -> Candidate:
        fresh = run.start == "scratch"
        current = best = self.nothing if fresh else self.workers.best
        factor = self.workers.prize_factor if fresh else 1.0
        cooling = Cooling(self.unit * run.heat, self.unit * TUNING.cold, prize_factor=factor)
        stages = math.ceil(min(effort.expected_steps / TUNING.stage_steps, TUNING.most_stages))
        if self.problem.size > TUNING.few_points:
            stages = max(stages, TUNING.least_stages)
        allowance = Allowance(effort, self.control)
        for stage in range(stages):
            lots = self._lots(current, random)
            own = allowance.take(allowance.left.expected_steps / (stages - stage))
            if self.control.should_stop() or (stage and not own):
                break
            span = cooling.between(stage / stages, (stage + 1) / stages) if stages > 1 else cooling
            annealer = self._annealed(lots, int(random.integers(2**63)), span, own)
            self.workers.steps += annealer.steps
            current = self._assessed(lots.unfolded(annealer.best)) or current
            best = best_of(best, current)
        return best

    def _lots(self, plan: Candidate, random: np.random.Generator) -> Lots:
        few = self.problem.size <= TUNING.few_points
        bold = few and self.unit > 0 and random.random() < TUNING.guess_chance
        return cut_into_lots(self.sources, plan, random, self.unit, bold)

    def _annealed(self, lots: Lots, seed: int, cooling: Cooling, effort: Effort | None) -> Annealer:
        region = Region.whole(lots.problem)
        data = region_data(lots.problem, lots.table, region)
        annealer = Annealer(data, region, lots.start, seed, False, cooling.prize_factor)
        if effort:
            run_annealer(annealer, cooling, effort, self.control)
        return annealer

    def _assessed(self, solution: Array) -> Candidate | None:
        # Dropping a point whose floors do not fit can cut the way to another.
        return assess(self.problem, solution, trusted=self.problem.is_metric, rough=True)

    def _temperature_unit(self, plan: Candidate) -> float:
        rates = self.problem.curves.waiting_rate.reshape(self.problem.size, -1)
        urgency = (rates * self.sources.terms_of(plan).delivered).sum(axis=1)
        return temperature_unit(self.problem, plan.solution, urgency)
