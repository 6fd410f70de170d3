"""Layouts race: each is routed briefly, and the best go on with more time and new rivals."""

import math
from collections.abc import Callable, Iterable
from concurrent.futures import ThreadPoolExecutor
from dataclasses import dataclass, replace
from functools import partial
from itertools import islice
from typing import NamedTuple

from evrp.model.distributions import Array
from evrp.solvers.candidate import Candidate, best_of, serve_nobody
from evrp.solvers.control import Control
from evrp.solvers.location.layouts import Narrowed, narrowed
from evrp.solvers.location.proposals import Proposal, Proposer
from evrp.solvers.problem import Problem
from evrp.solvers.search.cooling import Effort
from evrp.solvers.search.method import search
from evrp.solvers.search.tuning import TUNING
from evrp.solvers.search.workers import results_of
from evrp.solvers.solution import drive_solution, sites_of_solution

ESTIMATE_SHARE = 0.06  # of the time, for ranking sets of centers
STEPS_PER_POINT = 150  # the least that tells one layout from another
SLOWER_WITH_SPLITS = 4
OVERRUN = 1.5  # times the seconds that a search was given
MOST_ENTRANTS = 20
NEW_RIVALS = 2  # of each sort, in a heat


class Heat(NamedTuple):
    """`margin` is how far behind the leader an entrant may be, as a share of what routing costs."""

    share: float
    margin: float
    most: int


# The rest of the time goes to the winner.
HEATS = (
    Heat(0.12, 0, 0),
    Heat(0.08, 0.07, 5),
    Heat(0.06, 0.02, 2),
    Heat(0.06, 0.01, 2),
    Heat(0.06, 0.005, 2),
    Heat(0.06, 0, 1),
)


@dataclass(eq=False)
class _Entrant:
    """`start` and `best` are in the terms of the narrowed problem."""

    layout: Array
    narrow: Narrowed
    start: Array
    best: Candidate | None = None

    def run(self, control: Control, settled: Callable[[Candidate], bool]) -> None:
        problem = self.narrow.problem
        best = self.best or serve_nobody(problem)
        start = best.solution if len(best.solution) else self.start
        self.best = search(problem, best, start, control, settled)


def search_layouts(
    problem: Problem,
    best: Candidate,
    start: Array,
    control: Control,
    settled: Callable[[Candidate], bool] = lambda candidate: False,
) -> Candidate:
    """`search`, for a problem in which not every center or vehicle can or should be used."""
    return _Race(problem, best, control, settled).run(start)


class _Race:
    def __init__(
        self,
        problem: Problem,
        best: Candidate,
        control: Control,
        settled: Callable[[Candidate], bool],
    ) -> None:
        self.problem, self.best, self.control, self.settled = problem, best, control, settled
        self.total = Effort(control.iterations, max(control.remaining, 1e-3))
        self.proposer = Proposer(problem, control.seed)
        self.entered: set[bytes] = set()
        self.least_seconds = 0.0
        """That a search takes however little it is given. Known only once one has overrun."""

    def run(self, start: Array) -> Candidate:
        proposer, control = self.proposer, self.control
        known = [proposer.as_it_is(self.best)] if len(self.best.solution) else []
        field = self._entered(known, 1)
        room = self._room(HEATS[0])
        field += self._entered(proposer.first(start, control.portion(ESTIMATE_SHARE)), room)
        if self.problem.size <= TUNING.few_points:
            # A search of so few points ends by itself, and soon, so each entrant gets a whole one.
            self._heat(field, self.total.part(1 if control.iterations else 0.5 / len(field)), 0.5)
        elif room > 1 or len(field) > 1:
            for number, heat in enumerate(HEATS):
                field = self._next_field(field, heat) if number else field
                if len(field) > 1 or not number:
                    each = heat.share * min(control.threads / len(field), 1)
                    self._heat(field, self.total.part(each), heat.share)
        return self._final(min(field, key=_rank))

    def _room(self, heat: Heat) -> int:
        """How many entrants the heat has time for."""
        problem = self.problem
        if problem.size <= TUNING.few_points:
            return MOST_ENTRANTS
        steps = self.total.part(heat.share).expected_steps * self.control.threads
        needed = STEPS_PER_POINT * problem.size * math.sqrt(problem.supply_count)
        room = min(
            round(steps / needed / (SLOWER_WITH_SPLITS if problem.splits else 1)), MOST_ENTRANTS
        )
        if self.least_seconds:
            turns = round(heat.share * self.total.seconds / self.least_seconds)
            room = min(room, turns * self.control.threads)
        return max(room, 1)

    def _entered(self, proposals: Iterable[Proposal], most: int) -> list[_Entrant]:
        def is_new(proposal: Proposal) -> bool:
            known = len(self.entered)
            self.entered.add(proposal.layout.tobytes())
            return len(self.entered) > known and bool(proposal.layout.any())

        return [
            _Entrant(layout, narrow := narrowed(self.problem, layout), narrow.inward(start))
            for layout, start in islice(filter(is_new, proposals), most)
        ]

    def _next_field(self, field: list[_Entrant], heat: Heat) -> list[_Entrant]:
        leader, *others = sorted(field, key=_rank)
        room = self._room(heat)
        if leader.best is None or not len(leader.best.solution) or room == 1 or self._is_over():
            return [leader]
        plan = leader.narrow.outward(leader.best)
        routing = drive_solution(self.problem, plan.solution)
        urgency = self.proposer.needs.urgency[plan.solution["point"]] * plan.solution["share"]
        limit = (
            plan.missing,
            plan.cost + heat.margin * (routing.cost.sum() + urgency @ routing.start),
        )
        field = [leader, *(each for each in others if _rank(each) <= limit)][: min(heat.most, room)]
        rivals = min(NEW_RIVALS, room // 2)
        moves = self.proposer.relocations(plan, self.control.portion(ESTIMATE_SHARE / 3))
        field += self._entered(moves, rivals)
        return field + self._entered(self.proposer.restationings(plan, leader.layout), rivals)

    def _is_over(self) -> bool:
        out_of_time = self.control.should_stop() or self.control.remaining < self.least_seconds
        return out_of_time or self.settled(self.best)

    def _heat(self, field: list[_Entrant], each: Effort, share: float) -> None:
        """One thread for each entrant. Those whose turn comes too late are passed over."""
        control = self.control
        closing = control.until(control.elapsed + share * self.total.seconds)

        def run(entrant: _Entrant, seed: int) -> None:
            if entrant is field[0] or not (closing.should_stop() or self.settled(self.best)):
                began = control.elapsed
                own = control.until(began + each.seconds).quietly()
                entrant.run(replace(own, iterations=each.steps, seed=seed, threads=1), self.settled)
                took = control.elapsed - began
                if each.steps is None and took > OVERRUN * each.seconds:
                    self.least_seconds = took

        seeds = self.proposer.random.integers(2**63, size=len(field)).tolist()
        with ThreadPoolExecutor(control.threads, thread_name_prefix="evrp-race") as threads:
            futures = [threads.submit(run, *turn) for turn in zip(field, seeds, strict=True)]
            results_of(futures, control, partial(self._report, field))
        self.best = self._report(field)

    def _report(self, field: list[_Entrant]) -> Candidate:
        best = best_of(self.best, *(e.narrow.outward(e.best) for e in field if e.best))
        if len(best.solution):
            sites = partial(sites_of_solution, self.problem, best.solution)
            self.control.record(0, best.cost, sites=sites)
        return best

    def _final(self, winner: _Entrant) -> Candidate:
        if winner.best is None or not self._is_over():
            steps = self.total.steps and math.ceil(self.total.steps / 2)
            winner.run(replace(self.control, iterations=steps), self.settled)
        return best_of(self.best, winner.best and winner.narrow.outward(winner.best))


def _rank(entrant: _Entrant) -> tuple[float, float]:
    return entrant.best.rank if entrant.best else (math.inf, math.inf)
