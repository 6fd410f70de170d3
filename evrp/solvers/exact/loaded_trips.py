"""Small problems with split deliveries or several supplies, where a trip's cost cannot be known
beforehand. Each quantity is a variable, and with splits a trip may be driven several times.
Penalties are bounded by tangents, added until the cost is exact."""

import math
from dataclasses import replace

import numpy as np
from scipy import sparse

from evrp.model.demand import need_rows
from evrp.model.distributions import Array
from evrp.solvers.control import Control
from evrp.solvers.exact.enumeration import TripList
from evrp.solvers.exact.partition import MOST_CUT_ROUNDS, RELATIVE_GAP, ChosenTrips
from evrp.solvers.exact.siting import SitingColumns, uses_by_center, visits_by_center
from evrp.solvers.fleet import trip_budgets
from evrp.solvers.linear import Program, incidence, money_unit, solve_integer
from evrp.solvers.problem import Problem

MOST_PATHS, MOST_PATHS_UNSPLIT = 3_000, 30_000
MOST_FLOWS, MOST_FLOWS_UNSPLIT = 1_200, 6_000  # stops of all trips; twice as many with supplies
FIRST_TANGENTS = 9


def detours_never_help(problem: Problem) -> bool:
    """Otherwise a best plan might pass a point twice, or call there with nothing."""
    if problem.is_metric:
        return True
    sites = np.append(problem.points["site"], problem.center_sites)
    apart = ~np.eye(len(sites), dtype=bool)
    return all(
        (table <= table[:, via, None] + table[via] + 1e-9)[apart].all()
        for profile in range(len(problem.legs.travels))
        for table in problem.travel(sites, sites, profile)
        for via in range(problem.size)
    )


def choose_loaded_trips(problem: Problem, trips: TripList, control: Control) -> ChosenTrips | None:
    most = MOST_FLOWS if problem.splits else MOST_FLOWS_UNSPLIT
    if len(trips.points) * problem.supply_count > most * min(problem.supply_count, 2):
        return None
    return _LoadedTrips(problem, trips).solve(control)


class _LoadedTrips:
    """Columns: how often each trip is driven; each stop's quantity of each supply; whether each
    point is served; and each need's penalty above its least, in the money `unit`. Then the
    `SitingColumns`."""

    def __init__(self, problem: Problem, trips: TripList) -> None:
        self.problem, self.trips, count = problem, trips, problem.supply_count
        self.unit, needs = money_unit(problem.typical_price), problem.size * count
        self.need = need_rows(trips.points, count)
        self.to_need = incidence(self.need, needs)
        self.point_of_need = incidence(np.arange(needs) // count, problem.size).T
        self.sizes = [len(trips.group), len(self.need), problem.size, needs]
        self.program = self._with_siting(self._program())
        for step in np.linspace(0, 1, FIRST_TANGENTS):
            self._add_tangents(step * problem.curves.top_price)

    def _program(self) -> Program:
        problem, trips, count = self.problem, self.trips, self.problem.supply_count
        groups, size, diagonal = problem.groups[trips.group], problem.size, sparse.diags_array
        trip, supply = np.repeat(trips.trip_of_stop, count), self.need % count
        store = groups["center"][trip] * count + supply
        most = np.minimum(problem.most[self.need], problem.stock[store])
        visits = incidence(trips.points, size) @ incidence(trips.trip_of_stop, len(groups)).T
        shares = self.point_of_need.T @ diagonal(problem.share_per_unit) @ self.to_need
        served, no_penalty = sparse.eye_array(size), sparse.csc_array((size, self.sizes[3]))
        blocks = [
            [-visits, None, served, no_penalty],
            [-incidence(trip, len(groups), most).T, sparse.eye_array(len(trip)), None, None],
            [None, -self.to_need, diagonal(problem.curves.floor) @ self.point_of_need, None],
            [None, self.to_need, -diagonal(problem.most) @ self.point_of_need, None],
        ]
        for room, sizes in zip((groups["capacity"], groups["volume"]), problem.sizes, strict=True):
            limited = np.flatnonzero(np.isfinite(room))
            loads = incidence(trip, len(groups), sizes[supply]).tocsr()[limited]
            blocks.append([-incidence(limited, len(groups), room[limited]).T, loads, None, None])
        if problem.mixed:
            blocks.append([None, -shares, diagonal(problem.points["least_share"]), None])
        if not problem.splits:
            blocks.append([visits, None, -served, None])
        blocks.append([incidence(groups["owner"], len(problem.groups)), None, None, None])
        blocks.append([None, incidence(store, len(problem.stock)), None, None])
        matrix = sparse.block_array(blocks, format="csc")
        matrix.eliminate_zeros()
        limits = np.append(trip_budgets(problem.groups), problem.stock)
        waiting, prizes = trips.curves(problem).surcharge, problem.points["prize"]
        return Program(
            cost=np.concatenate([trips.cost, waiting, -prizes, np.full(self.sizes[3], self.unit)]),
            most=np.repeat([np.inf, np.inf, 1, np.inf], self.sizes),
            integer=np.repeat([True, False, True, False], self.sizes),
            matrix=matrix,
            row_low=np.full(matrix.shape[0], -np.inf),
            row_high=np.append(np.zeros(matrix.shape[0] - len(limits)), limits),
        )

    def _with_siting(self, program: Program) -> Program:
        problem, trips = self.problem, self.trips
        uses = visits_by_center(problem, trips)
        if problem.splits:
            trip = np.repeat(trips.trip_of_stop, problem.supply_count)
            center, most = problem.groups["center"][trips.group[trip]], problem.most[self.need]
            share = np.divide(1, most, out=np.zeros(len(most)), where=most > 1e-9)
            flows = self.sizes[0] + np.arange(len(most))
            uses = uses_by_center(problem, self.need, center, flows, share)
        return SitingColumns(problem, trips.group).added_to(program, *uses, sum(self.sizes))

    def _add_tangents(self, prices: Array) -> None:
        curves, needs, unit = self.problem.curves, self.sizes[3], self.unit
        blocks = [
            sparse.csc_array((needs, self.sizes[0])),
            -sparse.diags_array(prices / unit) @ self.to_need,
            sparse.diags_array((curves.value_at(prices) - curves.least) / unit)
            @ self.point_of_need,
            -sparse.eye_array(needs),
            sparse.csc_array((needs, len(self.program.cost) - sum(self.sizes))),
        ]
        self.program = self.program.with_rows(sparse.hstack(blocks), np.zeros(needs))

    def solve(self, control: Control) -> ChosenTrips | None:
        problem, curves = self.problem, self.problem.curves
        fewest = self._serve_most(control.portion(0.4))
        if fewest is None:
            return None
        unserved_cost = problem.kept.plan.cost.total
        least_price = np.where(problem.most > curves.ideal, -np.inf, 0)
        best, best_cost, bound = None, np.inf, -np.inf
        for _ in range(MOST_CUT_ROUNDS):
            found = solve_integer(self.program, control, RELATIVE_GAP * problem.base_cost, None)
            if found.x is None:
                break
            bound = max(bound, found.bound + unserved_cost)
            times, quantities, served, penalties, _ = np.split(found.x, np.cumsum(self.sizes))
            totals = self.to_need @ quantities
            above_least = (self.point_of_need @ served) @ (curves.penalty(totals) - curves.least)
            understated = above_least - penalties.sum() * self.unit
            cost = unserved_cost + self.program.cost @ found.x + understated
            if cost < best_cost:
                best, best_cost = (times.astype(int), served > 0.5), cost
            if not found.finished or best_cost - bound <= 3 * RELATIVE_GAP * best_cost:
                break
            self._add_tangents(np.maximum(curves.price_of(totals), least_price))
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
        count[sum(self.sizes[:2]) : sum(self.sizes[:3])] = -1.0 * required
        found = solve_integer(replace(self.program, cost=count), control, 0.99, None)
        if found.x is None or not found.finished:
            return None
        served = -round(count @ found.x)
        self.program = self.program.with_rows(count[None, :], np.array([-served]))
        return int(required.sum()) - served
