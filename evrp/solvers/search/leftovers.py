"""A last chance for the points that a plan leaves out."""

import numpy as np

from evrp.model.distributions import Array
from evrp.solvers.candidate import Candidate, assess, best_of
from evrp.solvers.fleet import trip_budgets
from evrp.solvers.layout import fleet_in_use, tour_numbers
from evrp.solvers.problem import Problem
from evrp.solvers.search.chain import Chain
from evrp.solvers.search.region import Region, point_shares, region_data
from evrp.solvers.search.team import Team

POINTS_AT_ONCE = 250
MOST_VISITS = 600


def serve_leftovers(team: Team, best: Candidate) -> Candidate:
    """A region may have lacked a vehicle that stood idle in another, and the best quantities for
    split deliveries may free stock that the search took to be spoken for."""
    while True:
        layout = _with_leftovers(team, best.layout)
        if len(np.unique(layout["point"])) == len(np.unique(best.layout["point"])):
            return best
        before, best = best, best_of(best, assess(team.problem, layout))
        if best is before or not team.problem.splits:
            return best


def _with_leftovers(team: Team, layout: Array) -> Array:
    absent = np.setdiff1d(np.arange(team.problem.size), layout["point"])
    for first in range(0, len(absent), POINTS_AT_ONCE):
        region, own = _spare_region(team.problem, layout, absent[first : first + POINTS_AT_ONCE])
        if not region.budget.any():
            break
        data = region_data(team.problem, team.table, region)
        chain = Chain(data, region, layout[own], team.new_seed(), pooled=False)
        layout = np.concatenate([layout[~own], chain.best])
    return layout


def _spare_region(problem: Problem, layout: Array, absent: Array) -> tuple[Region, Array]:
    """Some unserved points, with the tours that have trips to spare, and all idle vehicles and
    spare stock. Also returns which visits belong to the region."""
    groups, tour = problem.groups, tour_numbers(layout)
    unfinished = np.bincount(tour, layout["starts_trip"])[tour] < groups["trips"][layout["group"]]
    own = unfinished & (np.cumsum(np.bincount(tour, unfinished))[tour] <= MOST_VISITS)
    rest = layout[~own]
    vehicles, trips = fleet_in_use(problem, rest)
    idle = groups["vehicles"] - vehicles
    usable = np.bincount(groups["owner"], idle * groups["trips"], len(groups)).astype(int)
    floors = rest["share"] * problem.curves.floor[rest["point"]]
    held = np.bincount(groups["center"][rest["group"]], floors, len(problem.stock))
    index, share = point_shares(
        np.append(layout["point"][own], absent),
        np.append(layout["share"][own], np.ones(len(absent))),
    )
    budget = np.minimum(trip_budgets(groups) - trips, usable)
    return Region(index, share, idle, budget, np.maximum(problem.stock - held, 0)), own
