"""The search, as one function."""

from collections.abc import Callable
from concurrent.futures import ThreadPoolExecutor

from evrp.model.distributions import Array
from evrp.solvers.candidate import Candidate
from evrp.solvers.control import Control
from evrp.solvers.problem import Problem
from evrp.solvers.search.annealer import Annealer
from evrp.solvers.search.multistart import search_multistart
from evrp.solvers.search.prices import price_table
from evrp.solvers.search.region import Region, region_data
from evrp.solvers.search.regional import search_regions
from evrp.solvers.search.supplies import search_supplies
from evrp.solvers.search.tuning import TUNING
from evrp.solvers.search.unserved import retry_unserved
from evrp.solvers.search.workers import Workers
from evrp.solvers.solution import solution_of


def search(
    problem: Problem,
    best: Candidate,
    start: Array,
    control: Control,
    settled: Callable[[Candidate], bool] = lambda candidate: False,
) -> Candidate:
    """Improve on `best`, beginning with as much of the solution `start` as keeps the rules."""
    with ThreadPoolExecutor(control.threads, thread_name_prefix="evrp-search") as threads:
        workers = Workers(problem, best, control, threads)
        most = TUNING.most_mixed_at_once if problem.mixed else TUNING.most_points_at_once
        divided = problem.size > most and not _too_few_vehicles_to_divide(problem)
        if problem.mixed:
            return search_supplies(workers, start, settled, divided)
        if divided:
            return retry_unserved(workers, search_regions(workers, start))
        return retry_unserved(workers, search_multistart(workers, start, settled))


def _too_few_vehicles_to_divide(problem: Problem) -> bool:
    """A region without a vehicle could serve none of its points."""
    vehicles = problem.reserve.sum()
    return vehicles < TUNING.region_tours and problem.size <= TUNING.most_points_undivided


def touch_kernels(problem: Problem) -> None:
    """Call each compiled function once, which loads or compiles it."""
    region = Region.whole(problem)
    data = region_data(problem, price_table(problem), region)
    _ = Annealer(data, region, solution_of([]), 0, pooled=False).current
