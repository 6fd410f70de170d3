"""The exact method: a plan, and what can be proven about all plans."""

from collections import defaultdict
from dataclasses import dataclass

import numpy as np

from evrp.model.distributions import Array
from evrp.solvers.candidate import Candidate
from evrp.solvers.control import Control
from evrp.solvers.exact import loaded_trips
from evrp.solvers.exact.enumeration import MOST_PATHS, TripList, enumerate_trips
from evrp.solvers.exact.partition import choose_trips
from evrp.solvers.problem import Problem
from evrp.solvers.solution import Tour, reserve_in_use, solution_of

CLOSED_GAP = 3e-5


@dataclass(frozen=True)
class Proof:
    """No plan leaves out fewer than `fewest_missing` required points, and none that leaves out
    at most `missing` costs less than `bound`."""

    fewest_missing: int = 0
    missing: int = 0
    bound: float | None = None

    def bound_for(self, candidate: Candidate) -> float | None:
        return self.bound if candidate.missing <= self.missing else None

    def settles(self, candidate: Candidate) -> bool:
        bound = self.bound_for(candidate)
        return (
            bound is not None
            and candidate.missing <= self.fewest_missing
            and candidate.cost - bound <= CLOSED_GAP * candidate.cost + 1e-9
        )


def solve_exactly(
    problem: Problem, control: Control, most_paths: int = MOST_PATHS
) -> tuple[Array | None, Proof]:
    """A solution and a proof, where the trips are few enough to list.

    With repeat trips, every trip is taken to leave at once. That keeps the bound valid, but the
    solution may then break a rule.
    """
    if problem.splits or problem.mixed:
        paths = loaded_trips.MOST_PATHS if problem.splits else loaded_trips.MOST_PATHS_UNSPLIT
        trips = enumerate_trips(problem, control, paths)
        choice = trips and loaded_trips.choose_loaded_trips(problem, trips, control)
    else:
        trips = enumerate_trips(problem, control, most_paths)
        choice = None if trips is None else choose_trips(problem, trips, control)
    if choice is None:
        return None, Proof()
    solution = solution_of(share_out(problem, choice.trips))
    if problem.splits and not loaded_trips.detours_never_help(problem):
        return solution, Proof()
    missing = np.count_nonzero(np.delete(problem.points["required"], choice.trips.points))
    return solution, Proof(choice.fewest_missing, int(missing), choice.bound)


def share_out(problem: Problem, trips: TripList) -> list[Tour]:
    """Deal each group's trips to its vehicles in turn, the most urgent first."""
    limit = np.minimum(problem.points["deadline"], problem.points["due"])
    by_group = defaultdict(list)
    for group, stops in zip(trips.group.tolist(), trips.stops(), strict=True):
        by_group[group].append(stops)
    tours: list[Tour] = []
    groups, counts = problem.groups, np.bincount(trips.group, minlength=len(problem.groups))
    fewest = -(-counts // groups["trips"])
    spare = problem.reserve - reserve_in_use(problem, fewest)
    for group, own in sorted(by_group.items()):
        own.sort(key=lambda stops: limit[stops].min())
        kind = groups["kind"][group]
        vehicles = min(groups["vehicles"][group], len(own), fewest[group] + spare[kind])
        spare[kind] -= vehicles - fewest[group]
        tours += [(group, own[first::vehicles]) for first in range(vehicles)]
    return tours
