"""A last chance for the points that a plan leaves out."""

import numpy as np

from evrp.model.distributions import Array
from evrp.solvers.candidate import Candidate, assess, best_of
from evrp.solvers.fleet import trip_budgets
from evrp.solvers.problem import Problem
from evrp.solvers.search.annealer import Annealer
from evrp.solvers.search.region import Region, point_shares, region_data
from evrp.solvers.search.workers import Workers
from evrp.solvers.solution import fleet_in_use, reserve_in_use, tour_numbers

POINTS_AT_ONCE = 250
MOST_VISITS = 600


def retry_unserved(workers: Workers, best: Candidate) -> Candidate:
    """A region may have lacked a vehicle that stood idle in another, and the best quantities for
    split deliveries may free stock that the search took to be spoken for."""
    while True:
        solution = _with_more_served(workers, best.solution)
        if len(np.unique(solution["point"])) == len(np.unique(best.solution["point"])):
            return best
        before, best = best, best_of(best, assess(workers.problem, solution))
        if best is before or not workers.problem.splits:
            return best


def _with_more_served(workers: Workers, solution: Array) -> Array:
    absent = np.setdiff1d(np.arange(workers.problem.size), solution["point"])
    for first in range(0, len(absent), POINTS_AT_ONCE):
        region, own = _spare_region(
            workers.problem, solution, absent[first : first + POINTS_AT_ONCE]
        )
        if not region.budget.any():
            break
        data = region_data(workers.problem, workers.table, region)
        annealer = Annealer(data, region, solution[own], workers.new_seed(), pooled=False)
        solution = np.concatenate([solution[~own], annealer.best])
    return solution


def _spare_region(problem: Problem, solution: Array, absent: Array) -> tuple[Region, Array]:
    """Some unserved points, with the tours that have trips to spare, and all idle vehicles and
    spare stock. Also returns which visits belong to the region."""
    groups, tour = problem.groups, tour_numbers(solution)
    unfinished = (
        np.bincount(tour, solution["starts_trip"])[tour] < groups["trips"][solution["group"]]
    )
    own = unfinished & (np.cumsum(np.bincount(tour, unfinished))[tour] <= MOST_VISITS)
    rest = solution[~own]
    vehicles, trips = fleet_in_use(problem, rest)
    idle = groups["vehicles"] - vehicles
    usable = np.bincount(groups["owner"], idle * groups["trips"], len(groups)).astype(int)
    floors = rest["share"] * problem.curves.floor[rest["point"]]
    held = np.bincount(groups["center"][rest["group"]], floors, len(problem.stock))
    index, share = point_shares(
        np.append(solution["point"][own], absent),
        np.append(solution["share"][own], np.ones(len(absent))),
    )
    budget = np.minimum(trip_budgets(groups) - trips, usable)
    reserve = problem.reserve - reserve_in_use(problem, vehicles)
    return Region(index, share, idle, reserve, budget, np.maximum(problem.stock - held, 0)), own
