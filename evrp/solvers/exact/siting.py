"""The columns and rows that choosing centers adds to a program over trips."""

from dataclasses import replace

import numpy as np
from scipy import sparse

from evrp.model.distributions import Array
from evrp.solvers.exact.enumeration import TripList
from evrp.solvers.fleet import trip_budgets
from evrp.solvers.linear import Program, incidence
from evrp.solvers.problem import Problem


class SitingColumns:
    """Whether each optional center is open, then the vehicles in use of each pooled group."""

    def __init__(self, problem: Problem, group_of_trip: Array) -> None:
        self.problem = problem
        self.centers = np.flatnonzero(problem.optional_centers)
        self.groups = np.flatnonzero(problem.pooled)
        self.trips_by_group = incidence(group_of_trip, len(problem.groups)).tocsr()
        self.groups_at = incidence(problem.groups["center"], len(problem.opening)).tocsr()

    def values(self, chosen: Array) -> Array:
        """The least that go with these trips."""
        trips = self.trips_by_group @ chosen
        vehicles = np.ceil(trips / self.problem.groups["trips"] - 1e-9)
        return np.append((self.groups_at @ trips)[self.centers] > 1e-9, vehicles[self.groups])

    def added_to(self, program: Program, uses: sparse.csr_array, center: Array, at: int) -> Program:
        """The trips must be the program's first columns. These go in before its column `at`.

        Each row of `uses` sums some of the first columns to at most 1, and to 0 unless its `center`
        is open. One for each point and center makes the relaxation far tighter than one for each
        center.
        """
        if not len(self.centers) + len(self.groups):
            return program
        problem, width = self.problem, len(program.cost)
        groups, trips = problem.groups, self.trips_by_group
        opened = incidence(self.centers, len(problem.opening)).tocsr()
        budgets = (self.groups_at @ trip_budgets(groups))[self.centers]
        counted = sparse.csr_array(problem.counted[None, self.centers].astype(float))
        kinds = incidence(groups["kind"][self.groups], len(problem.reserve))
        rows = [
            (uses, -opened[center], None),
            ((self.groups_at @ trips)[self.centers], -sparse.diags_array(1.0 * budgets), None),
            (trips[self.groups], None, -sparse.diags_array(1.0 * groups["trips"][self.groups])),
            (sparse.csr_array((1, width)), counted, None),
            (sparse.csr_array((len(problem.reserve), width)), None, kinds),
        ]
        blocks = [[_widened(old, width), *new] for old, *new in rows]
        matrix = sparse.block_array([[program.matrix, None, None], *blocks], format="csc")
        limits = np.append(problem.centers_left, problem.reserve)
        added = matrix.shape[0] - len(program.row_low)
        costs = np.append(problem.opening[self.centers], np.zeros(len(self.groups)))
        whole = replace(
            program,
            cost=np.append(program.cost, costs),
            most=np.append(program.most, np.full(len(costs), np.inf)),
            integer=np.append(program.integer, np.ones(len(costs), dtype=bool)),
            matrix=matrix,
            row_low=np.append(program.row_low, np.full(added, -np.inf)),
            row_high=np.concatenate([program.row_high, np.zeros(added - len(limits)), limits]),
        )
        return whole.columns(np.insert(np.arange(width), at, width + np.arange(len(costs))))


def visits_by_center(problem: Problem, trips: TripList) -> tuple[sparse.csr_array, Array]:
    """For `added_to`, where a point is visited at most once."""
    center = problem.groups["center"][trips.group[trips.trip_of_stop]]
    return uses_by_center(problem, trips.points, center, trips.trip_of_stop, np.ones(len(center)))


def uses_by_center(
    problem: Problem, need: Array, center: Array, column: Array, share: Array
) -> tuple[sparse.csr_array, Array]:
    """For `added_to`, from entries: the share of a need that one unit of a column brings."""
    own, count = problem.optional_centers[center], len(problem.opening)
    pairs, row = np.unique(need[own] * count + center[own], return_inverse=True)
    shape = len(pairs), column.max(initial=0) + 1
    return sparse.csr_array((share[own], (row, column[own])), shape=shape), pairs % count


def _widened(rows: sparse.csr_array, width: int) -> sparse.csr_array:
    wide = sparse.csr_array(rows, copy=True)
    wide.resize((rows.shape[0], width))
    return wide
