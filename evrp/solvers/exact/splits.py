"""Small problems with split deliveries, where a trip may be driven several times and each
quantity is a variable. Penalties are bounded by tangents, added until the cost is exact."""

import math
from dataclasses import replace

import numpy as np
from scipy import sparse

from evrp.model.distributions import Array
from evrp.solvers.control import Control
from evrp.solvers.exact.enumeration import TripList
from evrp.solvers.exact.partition import MOST_CUT_ROUNDS, RELATIVE_GAP, ChosenTrips
from evrp.solvers.fleet import trip_budgets
from evrp.solvers.linear import Program, incidence, money_unit, solve_integer
from evrp.solvers.problem import Problem

MOST_PATHS = 3_000
MOST_STOPS = 1_200
FIRST_TANGENTS = 9


def detours_never_help(problem: Problem) -> bool:
    """Otherwise a best plan might pass a point twice, or call there with nothing."""
    if problem.is_metric:
        return True
    sites = np.append(problem.points["site"], problem.center_sites)
    apart = ~np.eye(len(sites), dtype=bool)
    return all(
        (table <= table[:, via, None] + table[via] + 1e-9)[apart].all()
        for table in problem.travel(sites, sites)
        for via in range(problem.size)
    )


def choose_split_trips(problem: Problem, trips: TripList, control: Control) -> ChosenTrips | None:
    return _Splits(problem, trips).solve(control) if len(trips.points) <= MOST_STOPS else None


class _Splits:
    """Columns: how often each trip is driven; each stop's quantity; whether each point is
    served; and each point's penalty above its least, in the money `unit`."""

    def __init__(self, problem: Problem, trips: TripList) -> None:
        self.problem, self.trips = problem, trips
        self.unit = money_unit(problem.typical_price)
        self.at_point = incidence(trips.points, problem.size)
        self.sizes = [len(trips.group), len(trips.points), problem.size, problem.size]
        self.program = self._program()
        for step in np.linspace(0, 1, FIRST_TANGENTS):
            self._add_tangents(step * problem.curves.top_price)

    def _program(self) -> Program:
        problem, trips, curves = self.problem, self.trips, self.problem.curves
        groups, size = problem.groups[trips.group], problem.size
        on_trip = incidence(trips.trip_of_stop, len(groups))
        from_center = incidence(groups["center"][trips.trip_of_stop], len(problem.stock))
        diagonal = sparse.diags_array
        most_each = diagonal(curves.ideal[trips.points]) @ on_trip.T
        blocks = [
            [-diagonal(groups["capacity"]), on_trip, None, sparse.csc_array((len(groups), size))],
            [-most_each, sparse.eye_array(len(trips.points)), None, None],
            [-self.at_point @ on_trip.T, None, sparse.eye_array(size), None],
            [None, -self.at_point, diagonal(curves.floor), None],
            [None, self.at_point, -diagonal(curves.ideal), None],
            [incidence(groups["owner"], len(problem.groups)), None, None, None],
            [None, from_center, None, None],
        ]
        matrix = sparse.block_array(blocks, format="csc")
        limits = np.append(trip_budgets(problem.groups), problem.stock)
        waiting = trips.curves(problem).surcharge
        return Program(
            cost=np.concatenate(
                [
                    trips.cost,
                    waiting,
                    -problem.points["prize"],
                    np.full(size, self.unit),
                ]
            ),
            most=np.repeat([np.inf, np.inf, 1, np.inf], self.sizes),
            integer=np.repeat([True, False, True, False], self.sizes),
            matrix=matrix,
            row_low=np.full(matrix.shape[0], -np.inf),
            row_high=np.append(np.zeros(matrix.shape[0] - len(limits)), limits),
        )

    def _add_tangents(self, prices: Array) -> None:
        curves, size, unit = self.problem.curves, self.problem.size, self.unit
        blocks = [
            sparse.csc_array((size, self.sizes[0])),
            -sparse.diags_array(prices / unit) @ self.at_point,
            sparse.diags_array((curves.value_at(prices) - curves.least) / unit),
            -sparse.eye_array(size),
        ]
        self.program = self.program.with_rows(sparse.hstack(blocks), np.zeros(size))

    def solve(self, control: Control) -> ChosenTrips | None:
        problem, curves = self.problem, self.problem.curves
        fewest = self._serve_most(control.portion(0.4))
        if fewest is None:
            return None
        unserved_cost = problem.kept.plan.cost.total
        best, best_cost, bound = None, np.inf, -np.inf
        for _ in range(MOST_CUT_ROUNDS):
            found = solve_integer(self.program, control, RELATIVE_GAP * problem.base_cost, None)
            if found.x is None:
                break
            bound = max(bound, found.bound + unserved_cost)
            times, quantities, served, penalties = np.split(found.x, np.cumsum(self.sizes)[:-1])
            totals = self.at_point @ quantities
            understated = (
                served @ (curves.penalty(totals) - curves.least) - penalties.sum() * self.unit
            )
            cost = unserved_cost + self.program.cost @ found.x + understated
            if cost < best_cost:
                best, best_cost = (times.astype(int), served > 0.5), cost
            if not found.finished or best_cost - bound <= 3 * RELATIVE_GAP * best_cost:
                break
            self._add_tangents(np.maximum(curves.price_of(totals), 0))
        if best is None:
            return None
        chosen = self.trips.take(np.repeat(np.arange(len(best[0])), best[0]))
        keep = best[1][chosen.points]  # a point on the way may have been passed with nothing
        length = np.bincount(chosen.trip_of_stop, keep, len(chosen.group)).astype(int)
        chosen = chosen._replace(
            length=length, points=chosen.points[keep], start=chosen.start[keep]
        )
        chosen = chosen.take(np.flatnonzero(length))
        return ChosenTrips(chosen, bound if math.isfinite(bound) else None, fewest)

    def _serve_most(self, control: Control) -> int | None:
        """Demand as many required points as can be served, and return how many cannot."""
        required = self.problem.points["required"]
        if not required.any():
            return 0
        count = np.zeros(len(self.program.cost))
        count[-2 * len(required) : -len(required)] = -1.0 * required
        found = solve_integer(replace(self.program, cost=count), control, 0.99, None)
        if found.x is None or not found.finished:
            return None
        served = -round(count @ found.x)
        self.program = self.program.with_rows(count[None, :], np.array([-served]))
        return int(required.sum()) - served
