"""The threads of one search, and the best plan that they have found."""

from collections.abc import Callable, Sequence
from concurrent.futures import Executor, Future, wait
from functools import cached_property, partial
from typing import TypeVar

import numpy as np

from evrp.model.distributions import Array
from evrp.solvers.candidate import UNRANKED, Candidate, Rank, assess, best_of
from evrp.solvers.control import Control
from evrp.solvers.problem import Problem
from evrp.solvers.search.annealer import Annealer
from evrp.solvers.search.cooling import Effort
from evrp.solvers.search.prices import PriceTable, price_table
from evrp.solvers.search.tuning import TUNING
from evrp.solvers.solution import sites_of_solution

Result = TypeVar("Result")
REPORT_SECONDS = 0.1
CURVE_POINTS = 300


def results_of(
    futures: Sequence[Future[Result]], control: Control, report: Callable[[], object]
) -> list[Result]:
    """Wait for them all, and `report` on this thread meanwhile."""
    try:
        while wait(futures, timeout=REPORT_SECONDS).not_done:
            report()
    except BaseException:
        control.stop.set()  # or the threads would run on to the time limit
        raise
    return [future.result() for future in futures]


class Workers:
    def __init__(
        self, problem: Problem, best: Candidate, control: Control, threads: Executor
    ) -> None:
        self.problem, self.best, self.control = problem, best, control
        self.random = np.random.default_rng(control.seed)
        self.steps = 0
        self.assess_seconds = 0.0
        self._threads = threads
        self._watched: list[Annealer] = []
        self._shown = UNRANKED, best.solution
        self._shown_at = -np.inf

    @cached_property
    def table(self) -> PriceTable:
        """For one supply."""
        return price_table(self.problem)

    @property
    def effort(self) -> Effort:
        """What is left for each thread."""
        return Effort(self.control.iterations, max(self.control.remaining, 1e-3))

    @property
    def prize_factor(self) -> float:
        """For a run from scratch."""
        return TUNING.prize_factor if self.problem.has_optional_points else 1.0

    def new_seed(self) -> int:
        return int(self.random.integers(2**63))

    def watch(self, annealer: Annealer) -> None:
        """Report on an annealer over the whole problem while it runs."""
        annealer.note_best()
        self._watched.append(annealer)

    def run(self, tasks: Sequence[Callable[[], Result]]) -> list[Result]:
        futures = [self._threads.submit(task) for task in tasks]
        results = results_of(futures, self.control, self._report_watched)
        self.steps += sum(annealer.steps for annealer in self._watched)
        self._watched.clear()
        return results

    def _report_watched(self) -> None:
        for (missing, cost), solution in [a.noted for a in self._watched if a.noted]:
            self.report((missing, cost + self.problem.base_cost), solution)

    def offer(self, solution: Array) -> Candidate:
        """Assess a solution of the search, and return the best so far."""
        began = self.control.elapsed
        candidate = assess(self.problem, solution)
        self.assess_seconds = self.control.elapsed - began
        return self.keep(candidate)

    def keep(self, candidate: Candidate | None) -> Candidate:
        self.best = best_of(self.best, candidate)
        self.report(self.best.rank, self.best.solution)
        return self.best

    def report(self, rank: Rank, solution: Array) -> None:
        if rank < self._shown[0]:
            self._shown = rank, solution
        elapsed = self.control.elapsed
        if elapsed - self._shown_at >= max(REPORT_SECONDS, elapsed / CURVE_POINTS):
            self._shown_at = elapsed
            steps = self.steps + sum(annealer.steps for annealer in self._watched)
            (_, cost), best = self._shown
            self.control.record(steps, cost, sites=partial(sites_of_solution, self.problem, best))
