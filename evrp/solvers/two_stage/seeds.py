"""The paper's method run several times, to show how much its result owes to chance."""

import statistics
import threading
from collections.abc import Callable, Sequence
from dataclasses import dataclass

from evrp.model.plan import Plan
from evrp.model.scenario import Scenario
from evrp.solvers import solve
from evrp.solvers.two_stage.settings import GeneticSettings


@dataclass(frozen=True)
class Spread:
    plans: tuple[Plan, ...]
    best: Plan

    @property
    def costs(self) -> list[float]:
        return [plan.cost.total for plan in self.plans]

    @property
    def mean(self) -> float:
        return statistics.fmean(self.costs)


def repeat_over_seeds(
    scenario: Scenario,
    settings: GeneticSettings | None = None,
    seeds: Sequence[int] = range(10),
    on_progress: Callable[[int, int], None] | None = None,
    stop: threading.Event | None = None,
) -> Spread:
    """`on_progress` gets the runs done and their total.

    A run cut short by `stop` would widen the spread, so it counts only if it is the first.
    """
    plans: list[Plan] = []
    for seed in seeds:
        plan = solve(scenario, method="genetic", genetic=settings, seed=seed, stop=stop)
        if stop and stop.is_set():
            plans = plans or [plan]
            break
        plans.append(plan)
        if on_progress:
            on_progress(len(plans), len(seeds))
    serve_most = scenario.penalties.unserved is None
    best = min(plans, key=lambda plan: (serve_most * len(plan.unserved), plan.cost.total))
    return Spread(tuple(plans), best)
