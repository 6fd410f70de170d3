"""The search, as one function."""

from collections.abc import Callable
from concurrent.futures import ThreadPoolExecutor

from evrp.model.distributions import Array
from evrp.solvers.candidate import Candidate
from evrp.solvers.control import Control
from evrp.solvers.layout import layout_of
from evrp.solvers.problem import Problem
from evrp.solvers.search.chain import Chain
from evrp.solvers.search.leftovers import serve_leftovers
from evrp.solvers.search.prices import price_table
from evrp.solvers.search.region import Region, region_data
from evrp.solvers.search.regional import search_regions
from evrp.solvers.search.team import Team
from evrp.solvers.search.whole import search_whole

MOST_POINTS_AT_ONCE = 350


def search(
    problem: Problem,
    best: Candidate,
    start: Array,
    control: Control,
    settled: Callable[[Candidate], bool] = lambda candidate: False,
) -> Candidate:
    """Improve on `best`, beginning with as much of the layout `start` as keeps the rules."""
    with ThreadPoolExecutor(control.threads, thread_name_prefix="evrp-search") as threads:
        team = Team(problem, best, control, threads)
        if problem.size <= MOST_POINTS_AT_ONCE:
            return serve_leftovers(team, search_whole(team, start, settled))
        return serve_leftovers(team, search_regions(team, start))


def touch_kernels(problem: Problem) -> None:
    """Call each compiled function once, which loads or compiles it."""
    region = Region.whole(problem)
    data = region_data(problem, price_table(problem.curves), region)
    _ = Chain(data, region, layout_of([]), 0, pooled=False).current
