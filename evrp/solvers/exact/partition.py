"""Choose trips from a list so that no point is visited twice: set partitioning.

A trip's cost includes its best quantities. Stock ties the trips of a center together. In the terms
of `search/kernels/load.py`, for every price μ on a stock of S,

    stock_cost ≥ (the sum of the chosen trips' stock_value(μ)) − μ × S

with equality at the best μ. These cuts are linear in the choice, and are added until it is exact.
"""

import math
from dataclasses import replace
from typing import NamedTuple

import numpy as np
from scipy import sparse

from evrp.model.distributions import Array
from evrp.solvers.control import Control
from evrp.solvers.exact.enumeration import TripList
from evrp.solvers.exact.sifting import Priced, Sifter, solve_sifted
from evrp.solvers.exact.siting import SitingColumns, visits_by_center
from evrp.solvers.exact.triples import violated_triples
from evrp.solvers.fleet import trip_budgets
from evrp.solvers.linear import Program, incidence, money_unit
from evrp.solvers.problem import TOLERANCE, Problem
from evrp.solvers.quantities import ration

RELATIVE_GAP = 1e-7
STOCK_GAP, FEW_TRIPS = 2e-5, 500
PRICE_HALVINGS = 26
MOST_CUT_ROUNDS, BLEND_ROUNDS = 25, 8
FIRST_TRIPS_PER_POINT, LEAST_RISE = 5, 0.01
STOPS_PER_CHUNK = 60_000


class ChosenTrips(NamedTuple):
    """`bound` is on total cost, among the choices that leave out no more required points."""

    trips: TripList
    bound: float | None
    fewest_missing: int


def choose_trips(problem: Problem, trips: TripList, control: Control) -> ChosenTrips | None:
    """None if time ran out before any solution was found."""
    prices = _load_prices(problem, trips, control)
    return None if prices is None else _Partition(problem, trips, *prices, control).solve()


def blend_trips(problem: Problem, trips: TripList, control: Control, start: Array) -> Array | None:
    """How much of each trip the best fractional choice uses, after as many cuts as time allows.

    It leaves out no more required points than the solution `start` does. List the likeliest trips
    first.
    """
    prices = _load_prices(problem, trips, control)
    return None if prices is None else _Partition(problem, trips, *prices, control).blend(start)


def _load_prices(problem: Problem, trips: TripList, control: Control) -> tuple[Array, Array] | None:
    """Each trip's price on load, and its capacity_cost, which includes that of waiting."""
    price, capacity_cost = np.zeros(len(trips.group)), np.zeros(len(trips.group))
    capacity = problem.groups["capacity"][trips.group]
    wanted = np.bincount(trips.trip_of_stop, problem.curves.ideal[trips.points], len(price))
    full = np.flatnonzero((wanted > capacity + TOLERANCE) | problem.prices_waiting)
    for chunk in np.array_split(full, trips.length[full].sum() // STOPS_PER_CHUNK + 1):
        if control.should_stop():
            return None
        part = trips.take(chunk)
        curves, trip = part.curves(problem), part.trip_of_stop
        least = problem.curves.least[part.points]
        _, found = ration(curves, np.ones(1), trip, capacity[chunk], curves.ideal, PRICE_HALVINGS)
        # The dual value: never above the truth, so bounds stay valid.
        values = np.bincount(trip, curves.value_at(found[trip]) - least, len(chunk))
        price[chunk], capacity_cost[chunk] = found, np.maximum(values - found * capacity[chunk], 0)
    return price, capacity_cost


class _Partition:
    """Columns: trips; each point left out; each center's stock_cost, in the money `unit`; the
    `SitingColumns`; the number of trips, which is the best thing to branch on; and the required
    points left out beyond those allowed."""

    def __init__(
        self,
        problem: Problem,
        trips: TripList,
        price: Array,
        capacity_cost: Array,
        control: Control,
    ) -> None:
        self.problem, self.trips, self.control = problem, trips, control
        self.price, self.capacity_cost = price, capacity_cost
        self.count, self.unit = len(trips.group), money_unit(problem.typical_price)
        self.center = problem.groups["center"][trips.group]
        self.capacity = problem.groups["capacity"][trips.group]
        self.covers = sparse.csc_array(
            (np.ones(len(trips.points)), trips.points, np.append(0, np.cumsum(trips.length))),
            shape=(problem.size, self.count),
        )
        self.left_out = slice(self.count, self.count + problem.size)
        self.stock_costs = slice(self.left_out.stop, self.left_out.stop + len(problem.stock))
        uncovered = np.bincount(trips.points, minlength=problem.size) == 0
        self.unreachable = int((uncovered & problem.points["required"]).sum())
        self.siting = SitingColumns(problem, trips.group)
        self.program = self.siting.added_to(
            self._program(), *visits_by_center(problem, trips), self.stock_costs.stop
        )
        self.active = np.append(
            trips.length == 1, np.ones(len(self.program.cost) - self.count, bool)
        )

    def _program(self) -> Program:
        problem, size, centers = self.problem, self.problem.size, len(self.problem.stock)
        owners = incidence(problem.groups["owner"][self.trips.group], len(problem.groups))
        floors = incidence(self.center, centers, problem.curves.floor @ self.covers)
        required = sparse.csc_array(problem.points["required"][None, :].astype(float))
        minus_one = -sparse.eye_array(1)
        blocks = [
            [None, required, sparse.csc_array((1, centers)), None, minus_one],
            [sparse.csc_array(np.ones((1, self.count))), None, None, minus_one, None],
            [self.covers, sparse.eye_array(size), None, None, None],
            [owners, None, None, None, None],
            [floors.multiply(np.isfinite(problem.stock)[:, None]), None, None, None, None],
        ]
        limits = np.append(trip_budgets(problem.groups), problem.stock + TOLERANCE)
        costs = np.append(self.trips.cost + self.capacity_cost, problem.points["prize"])
        dear = 20 * (np.abs(costs).max(initial=0) + problem.opening.max()) or 1.0
        matrix = sparse.block_array(blocks, format="csc")
        matrix.eliminate_zeros()
        return Program(
            cost=np.concatenate([costs, np.full(centers, self.unit), [0, dear]]),
            most=np.full(matrix.shape[1], np.inf),
            integer=np.repeat([True, False, True, False], [self.count, size + centers, 1, 1]),
            matrix=matrix,
            row_low=np.concatenate([[-np.inf, 0], np.ones(size), np.full(len(limits), -np.inf)]),
            row_high=np.concatenate([[self.unreachable, 0], np.ones(size), limits]),
        )

    def solve(self) -> ChosenTrips | None:
        if (priced := self._relax()) is None:
            return None
        x = None
        if priced.x[-1] < 1e-9:
            x, bound = self._cheapest(priced, None)
            if x is not None and x[-1] < 0.5:
                return self._choice(x, bound, self.unreachable)
        x, fewest = self._serve_most(x)
        if x is None:
            return None
        self._allow_missing(x)
        if (priced := self._relax()) is None:
            return self._choice(x, None, fewest)
        return self._choice(*self._cheapest(priced, x), fewest)

    def blend(self, start: Array) -> Array | None:
        known = self._completed(np.bincount(start, minlength=self.count))
        self._allow_missing(known)
        known[self.stock_costs] = 0
        self._cut_off(known, 0)  # stock's prices are already near those of a good plan
        self.active[: min(FIRST_TRIPS_PER_POINT * self.problem.size, self.count)] = True
        sifter, x = Sifter(self.program, self.active, self.control), None
        values: list[float] = []
        while len(values) < BLEND_ROUNDS and (priced := sifter.relax(self.program)):
            x, rows = priced.x[: self.count], len(self.program.row_low)
            values.append(priced.value)
            if len(values) > 2 and values[-1] - values[-2] < LEAST_RISE * (values[-1] - values[0]):
                break
            self._cut_off(priced.x, 100 * self._gap(priced.value))
            cuts = violated_triples(self.covers, x)
            cuts.resize((cuts.shape[0], len(priced.x)))
            self.program = self.program.with_rows(cuts, np.ones(cuts.shape[0]))
            if len(self.program.row_low) == rows:
                break
        return x

    def _choice(self, x: Array | None, bound: float | None, fewest: int) -> ChosenTrips | None:
        if x is None:
            return None
        total = None if bound is None else bound + self.problem.base_cost
        return ChosenTrips(self.trips.take(np.flatnonzero(x[: self.count] > 0.5)), total, fewest)

    def _allow_missing(self, x: Array) -> None:
        """From here on, leave out no more required points than `x` does."""
        self.program.row_high[0] += round(x[-1])
        self.program.most[-1] = x[-1] = 0
        self.active |= x > 0

    def _serve_most(self, start: Array | None) -> tuple[Array | None, int]:
        """A solution that leaves out few required points, and a bound on how few."""
        cost = np.zeros(len(self.program.cost))
        cost[-1] = 1
        counting, control = replace(self.program, cost=cost), self.control.portion(0.5)
        if (priced := Sifter(counting, self.active, control).relax(counting)) is None:
            return start, self.unreachable
        found = solve_sifted(counting, priced, control, 0.99, start)
        x = None if found.x is None else self._completed(found.x[: self.count])
        return x, self.unreachable + max(math.ceil(found.bound - 1e-4), 0)

    def _relax(self) -> Priced | None:
        sifter = Sifter(self.program, self.active, self.control)
        for _ in range(MOST_CUT_ROUNDS):
            priced = sifter.relax(self.program)
            if priced is None:
                return None
            self.active = priced.active
            if not self._cut_off(priced.x, 100 * self._gap(priced.value)):
                break
        return priced

    def _cheapest(self, priced: Priced, best: Array | None) -> tuple[Array | None, float]:
        bound, gap = priced.value, self._gap(priced.value)
        # Each further cut means solving again, which is worth a last decimal only if it is quick.
        slack = 1 if self.count <= FEW_TRIPS else STOCK_GAP / RELATIVE_GAP
        for _ in range(MOST_CUT_ROUNDS):
            found = solve_sifted(self.program, priced, self.control, gap, best)
            bound = max(bound, found.bound)
            if found.x is None:
                break
            x = self._completed(found.x[: self.count])
            if best is None or self.program.cost @ x < self.program.cost @ best:
                best = x
            if not found.finished or not self._cut_off(found.x, gap * slack):
                break
        return best, bound

    def _gap(self, value: float) -> float:
        return RELATIVE_GAP * abs(value + self.problem.base_cost) + 1e-12

    def _completed(self, chosen: Array) -> Array:
        """All columns' values, from those of the trips."""
        left_out = 1 - self.covers @ chosen
        beyond = max(left_out @ self.problem.points["required"] - self.program.row_high[0], 0)
        return np.concatenate(
            [
                chosen,
                left_out,
                self._stock_prices(chosen)[1] / self.unit,
                self.siting.values(chosen),
                [chosen.sum(), beyond],
            ]
        )

    def _stock_prices(self, chosen: Array) -> tuple[Array, Array]:
        """Each center's price on stock, and what being short of it adds to the cost."""
        stock, used = self.problem.stock, np.flatnonzero(chosen > 1e-9)
        if np.isinf(stock).all():
            return np.zeros(len(stock)), np.zeros(len(stock))
        part = self.trips.take(used)
        curves, trip = part.curves(self.problem), part.trip_of_stop
        fitted, _ = ration(curves, np.ones(1), trip, self.capacity[used], curves.ideal)
        weight, center = chosen[used][trip], self.center[used]
        _, prices = ration(curves, weight, center[trip], stock, weight * fitted)
        added = np.bincount(center, chosen[used] * self._stock_values(prices, used), len(stock))
        return prices, np.maximum(added - prices * np.where(prices > 0, stock, 0), 0)

    def _stock_values(self, prices: Array, index: Array) -> Array:
        """Some trips' stock_value, when their centers' stock has these prices."""
        added, curves = np.zeros(len(index)), self.problem.curves
        for center in np.flatnonzero(prices):
            own = self.center[index] == center
            trips, price = index[own], prices[center]
            if self.problem.prices_waiting:
                part = self.trips.take(trips)
                by_stop = part.curves(self.problem).value_at(price) - curves.least[part.points]
                values = np.bincount(part.trip_of_stop, by_stop, len(trips))
            else:
                values = (curves.value_at(price) - curves.least) @ self.covers[:, trips]
            added[own] = np.where(
                price >= self.price[trips],
                values - self.capacity_cost[trips],
                price * self.capacity[trips],
            )
        return added

    def _cut_off(self, x: Array, tolerance: float) -> bool:
        """Add a cut for each center whose cost of short stock `x` understates."""
        prices, costs = self._stock_prices(x[: self.count])
        understated = costs - self.unit * x[self.stock_costs]
        if understated.sum() <= tolerance:
            return False
        short = np.flatnonzero(understated > tolerance / len(costs))
        added = self._stock_values(prices, np.arange(self.count))
        rows = np.zeros((len(short), len(x)))
        rows[:, : self.count] = added * (self.center == short[:, None])
        rows[np.arange(len(short)), self.stock_costs.start + short] = -self.unit
        scale = prices[short, None]
        self.program = self.program.with_rows(rows / scale, self.problem.stock[short])
        return True
