"""The relaxation of set partitioning over all trips, of which only the cheap ones are listed."""

import sys

import highspy
import numpy as np
from scipy import sparse

from benchmarks.bound.cuts import rounded_down, violated_cuts
from benchmarks.bound.pricing import cheap_trips, tables_of
from evrp import Scenario
from evrp.model.distributions import Array
from evrp.solvers.exact.triples import rounded_rows
from evrp.solvers.problem import build_problem

WIDTHS = (3, 6, 12, 24)
CUT_ROUNDS, ROUNDS_PER_PRICING = 16, 4
NOISE, BATCH = 1e-5, 1500
SLACK = 0.04  # of a mean trip's cost: trips this near to being worthwhile are kept at hand


def lower_bound(scenario: Scenario) -> float:
    """No plan that serves every point costs less."""
    master, random = _Master(scenario), np.random.default_rng(0)
    for width in WIDTHS:
        while master.price(width=width) > master.size / 20:
            pass
    master.price_fully()
    master.price(slack=SLACK * master.mean_trip_cost)
    for number in range(1, CUT_ROUNDS + 1):
        if not master.cut(random):
            break
        if number % ROUNDS_PER_PRICING == 0:
            master.price()
        print(f"{number} rounds of cuts: about {master.value:,.1f}", file=sys.stderr)
    master.price_fully()
    return master.value - NOISE * master.size


class _Master:
    """Rows: points, groups of vehicles, cuts."""

    def __init__(self, scenario: Scenario) -> None:
        problem = build_problem(scenario)
        if problem.splits or problem.repeats_trips or scenario.travel.matrix:
            raise ValueError("The bound needs straight lines, one visit a point, one trip a truck.")
        self.size, self._base_cost = problem.size, problem.base_cost
        self._tables = [tables_of(problem, group) for group in problem.groups]
        self._height = self.size + len(self._tables)
        self._known: dict[frozenset[int], float] = {}
        self._cuts = sparse.csr_array((0, self._height))
        # The pool begins with a dear way of covering each point, so that there is a solution.
        self._pool = sparse.eye_array(self._height, self.size, format="csc")
        dearest = max(table.fixed_cost + 2 * table.leg_cost.max() for table in self._tables)
        self._costs = np.full(self.size, dearest + problem.points["prize"].max())
        self._active = np.zeros(0, dtype=int)

        self._highs = highspy.Highs()
        self._highs.setOptionValue("output_flag", False)
        ones, vehicles = np.ones(self.size), problem.groups["vehicles"]
        low, high = np.append(ones, 0 * vehicles), np.append(ones, vehicles)
        self._add_rows(sparse.csr_array((self._height, 0)), low, high)
        self._activate(np.arange(self.size))
        self._solve()

    @property
    def value(self) -> float:
        return self._highs.getObjectiveValue() + self._base_cost

    @property
    def mean_trip_cost(self) -> float:
        return float(self._costs[self._active] @ self._x / self._x.sum())

    def price(self, slack: float = 0, width: int | None = None) -> int:
        """Pool the trips that the duals favour, and solve again; return how many were new.

        Cuts can only make a trip less attractive, so pricing without them misses none.
        """
        columns, costs = [], []
        for row, tables in enumerate(self._tables, self.size):
            limit = self._duals[row] + slack - NOISE
            for cost, stops in sorted(cheap_trips(tables, self._duals, limit, width)):
                if cost < self._known.get(key := frozenset((*stops, row)), np.inf) - 1e-9:
                    self._known[key] = cost
                    columns.append(sorted(key))
                    costs.append(cost)
        if costs:
            rows, starts = np.concatenate(columns), np.cumsum([0, *map(len, columns)])
            new = sparse.csc_array((np.ones(len(rows)), rows, starts), (self._height, len(costs)))
            self._pool = sparse.hstack([self._pool, new], format="csc")
            self._costs = np.append(self._costs, costs)
            self._solve()
        return len(costs)

    def price_fully(self) -> None:
        """Only after this is `value` a bound."""
        while self.price():
            pass

    def cut(self, random: np.random.Generator) -> bool:
        used = np.flatnonzero(self._x > 1e-6)
        covers = self._pool[: self.size, self._active[used]].toarray()
        cuts = violated_cuts(covers, self._x[used], random)
        cuts.resize((count := cuts.shape[0], self._height))
        rows = rounded_rows(cuts, self._pool[:, self._active])
        self._add_rows(rows, np.full(count, -np.inf), rounded_down(cuts.sum(axis=1)))
        self._cuts = sparse.vstack([self._cuts, cuts], format="csr")
        self._solve()
        return count > 0

    def _solve(self) -> None:
        """Over the whole pool."""
        matrix = self._columns(np.arange(len(self._costs)))
        while True:
            self._highs.run()
            if (status := self._highs.getModelStatus()) != highspy.HighsModelStatus.kOptimal:
                raise RuntimeError(f"The relaxation ended with {status}.")
            solution = self._highs.getSolution()
            self._x, self._duals = np.array(solution.col_value), np.array(solution.row_dual)
            reduced = self._costs - self._duals @ matrix
            wanted = np.flatnonzero(reduced < -NOISE)
            if not len(wanted):
                return
            self._activate(wanted[np.argsort(reduced[wanted])[:BATCH]])

    def _columns(self, index: Array) -> sparse.csc_array:
        trips = self._pool[:, index]
        return sparse.vstack([trips, rounded_rows(self._cuts, trips)], format="csc")

    def _activate(self, index: Array) -> None:
        size, entries = len(index), _entries(self._columns(index))
        self._highs.addCols(
            size, self._costs[index], np.zeros(size), np.full(size, np.inf), *entries
        )
        self._active = np.append(self._active, index)

    def _add_rows(self, rows: sparse.csr_array, low: Array, high: Array) -> None:
        self._highs.addRows(len(low), low, high, *_entries(rows))


def _entries(matrix: sparse.csr_array | sparse.csc_array) -> tuple[int, Array, Array, Array]:
    return matrix.nnz, matrix.indptr[:-1], matrix.indices, matrix.data
