"""The best quantities where bisection cannot find them: with split deliveries or several supplies.

It is a linear program. A *flow* is what one visit leaves of one supply. Each need's curve becomes
straight segments, which are made finer around the last answer. The first flow to a need is not a
column of its own, but its floor plus its segments minus its other flows; so a need with one visit
adds no row, which keeps the program small.
"""

from typing import NamedTuple

import numpy as np
from scipy import sparse

from evrp.model.distributions import Array
from evrp.solvers.control import Control
from evrp.solvers.interior import solve_interior
from evrp.solvers.linear import Program, Relaxation, RelaxedSolution, incidence
from evrp.solvers.problem import TOLERANCE, Problem

MOST_FLOWS_FOR_SIMPLEX = 6_000
DUST = 1e-3  # of a need
SEGMENTS = 6  # on either side of the point where a curve begins to bend
NEAR = np.array([-9, -3, -1, 0, 1, 3, 9])[:, None]  # steps from the last answer
# Of the shortage penalty. It bends every curve, so that needs that tie get like shares, and it is
# a cost on limited stock, so that some is left for others where that makes no difference.
TIE = 1e-6


class Loading(NamedTuple):
    """Visits, and the limits on what they carry."""

    point: Array
    share: Array
    trip: Array
    center: Array
    start: Array
    """The minute at which unloading starts, which sets the price of waiting."""
    capacity: Array
    """By trip, like `volume`."""
    volume: Array

    def only(self, visits: Array) -> "Loading":
        return Loading._make([*(column[visits] for column in self[:-2]), *self[-2:]])


class Loads(NamedTuple):
    quantities: Array
    """Visit × supply."""
    room_prices: Array
    """Trip × (weight, volume): what one more unit of room would save."""
    stock_prices: Array
    """Center × supply."""


class FloorsUnmet(Exception):
    """The floors do not fit the trucks or the stock. Without `points`, the others' would."""

    def __init__(self, points: Array) -> None:
        self.points = points


def best_flows(problem: Problem, loading: Loading, rounds: int) -> Loads:
    """Each round makes the segments three times as fine. Raises FloorsUnmet."""
    flows = _Flows(problem, loading)
    curves = flows.curves
    floor, ideal = curves.floor, curves.ideal
    steps = np.linspace(0, 1, SEGMENTS // (2 if flows.is_large else 1) + 1)[:, None]
    bend = np.clip(curves.demands.quantile(1e-3) - curves.already, floor, ideal)
    breaks = np.vstack([floor + steps * (bend - floor), bend + steps * (ideal - bend)])
    step = np.diff(breaks, axis=0).max(axis=0)
    loads, totals = flows.solve(breaks)
    # With no price on load, each need gets its ideal, which is a break already.
    priced = problem.prices_waiting or (totals < ideal - 1e-9).any()
    for _ in range(rounds - 1 if priced else 0):
        step = step / 3
        near = np.clip(totals + NEAR * step, floor, flows.most)
        loads, totals = flows.solve(np.vstack([floor, near, ideal]))
    return loads


class _Flows:
    def __init__(self, problem: Problem, loading: Loading) -> None:
        self.problem, self.loading, count = problem, loading, problem.supply_count
        need = loading.point[:, None] * count + np.arange(count)
        store = loading.center[:, None] * count + np.arange(count)
        possible = (problem.most[need] > 0) & (problem.stock[store] > 0)
        cut_off = np.setdiff1d(need[problem.curves.floor[need] > TOLERANCE], need[possible])
        if len(cut_off):
            raise FloorsUnmet(np.unique(cut_off // count))
        self.visit, self.supply = np.nonzero(possible)
        self.needs, self.first, self.row = np.unique(
            need[possible], return_index=True, return_inverse=True
        )
        self.curves, self.most = problem.curves.take(self.needs), problem.most[self.needs]
        scarce = np.isfinite(problem.stock[store[possible]])
        self.flow_cost = self.curves.waiting_rate[self.row] * loading.start[self.visit]
        self.flow_cost += TIE * self.curves.shortage_rate[self.row] * scarce

        size = len(self.visit)
        others = np.delete(np.arange(size), self.first)
        self.most_of_others = self.most[self.row[others]]
        self.other_flows = incidence(others, size) - incidence(self.first[self.row[others]], size)
        self.floors = np.bincount(self.first, self.curves.floor, size)
        trip, trips = loading.trip[self.visit], len(loading.capacity)
        shared = np.unique(self.first[self.row[others]])
        self.uses = sparse.vstack(
            [
                *(incidence(trip, trips, sizes[self.supply]) for sizes in problem.sizes),
                incidence(store[possible], len(problem.stock)),
                -incidence(shared, size).T,
            ],
            format="csr",
        )
        self.limits = np.concatenate(
            [loading.capacity, loading.volume, problem.stock, np.zeros(len(shared))]
        )
        # Few points need a row for their least share, but solving again is slow if there are many.
        self.watched = np.zeros(0, dtype=int)
        self.is_large = size > MOST_FLOWS_FOR_SIMPLEX
        if self.is_large:
            self._watch_least_shares(np.zeros(size))

    def solve(self, breaks: Array) -> tuple[Loads, Array]:
        """Also returns the total for each need."""
        breaks = np.sort(np.vstack([breaks, self.most]), axis=0)
        lengths = np.diff(breaks, axis=0)
        real = lengths > 1e-8 * self.most
        owner, middles = np.nonzero(real)[1], (breaks[:-1] + lengths / 2)[real]
        slopes = np.diff(self.curves.penalty(breaks), axis=0)[real] / lengths[real]
        slopes += TIE * self.curves.shortage_rate[owner] * (middles / self.most[owner] - 1)
        segments = incidence(self.first[owner], len(self.visit))
        to_flows = sparse.hstack([segments, self.other_flows], format="csc")
        most = np.append(lengths[real], self.most_of_others)
        cost = np.append(slopes, np.zeros(len(self.most_of_others))) + self.flow_cost @ to_flows
        while True:
            flows, prices = self._flows(to_flows, cost, most)
            if not self._watch_least_shares(flows):
                break
        quantities = np.zeros((len(self.loading.point), self.problem.supply_count))
        quantities[self.visit, self.supply] = self._without_dust(flows) if self.is_large else flows
        rooms, stores = 2 * len(self.loading.capacity), len(self.problem.stock)
        stock_prices = prices[rooms : rooms + stores].reshape(self.problem.stocks.shape)
        loads = Loads(quantities, prices[:rooms].reshape(2, -1).T, stock_prices)
        return loads, np.bincount(self.row, flows, len(self.needs))

    def _flows(self, to_flows: sparse.csc_array, cost: Array, most: Array) -> tuple[Array, Array]:
        """The flows, and a price for each limit."""
        limited = np.flatnonzero(np.isfinite(self.limits))
        rows = sparse.vstack([self.uses[limited], -self._shares[self.watched]], format="csr")
        limits = np.append(self.limits[limited], -self.problem.points["least_share"][self.watched])
        room = limits - rows @ self.floors
        solved = _least_cost(cost, most, rows, to_flows, room)
        if solved is None:
            raise FloorsUnmet(self._fewest_excused(most, rows, to_flows, room))
        prices = np.zeros(len(self.limits))
        prices[limited] = np.maximum(-solved.duals[: len(limited)], 0)
        return np.maximum(self.floors + to_flows @ solved.x, 0), prices

    @property
    def _shares(self) -> sparse.csr_array:
        """Point × flow: the share of a need that one unit is."""
        point, per_unit = self.loading.point[self.visit], self.problem.share_per_unit[self.needs]
        return incidence(point, self.problem.size, per_unit[self.row]).tocsr()

    def _without_dust(self, flows: Array) -> Array:
        """An interior point leaves a trace of every flow. It stays only where a rule needs it."""
        clean = np.where(flows < DUST * self.most[self.row], 0, flows)
        under_floor = np.bincount(self.row, clean) < self.curves.floor
        token = self._shares @ clean < self.problem.points["least_share"]
        return np.where(under_floor[self.row] | token[self.loading.point[self.visit]], flows, clean)

    def _watch_least_shares(self, flows: Array) -> bool:
        """Return whether some point gets too little of everything, and now has a row."""
        visited = np.unique(self.loading.point)
        lacking = self.problem.points["least_share"] - self._shares @ flows
        new = np.setdiff1d(visited[lacking[visited] > TOLERANCE], self.watched)
        self.watched = np.append(self.watched, new)
        return bool(len(new))

    def _fewest_excused(
        self, most: Array, rows: sparse.csr_array, to_flows: sparse.csc_array, room: Array
    ) -> Array:
        """Let each point go without a part of its floors; return those that then must."""
        size, point = self.problem.size, self.loading.point[self.visit]
        # Each point gets a further flow, which is only in the row of its least share.
        share_rows = len(room) - len(self.watched) + np.arange(len(self.watched))
        least = self.problem.points["least_share"][self.watched]
        eased = sparse.csr_array((-least, (share_rows, self.watched)), shape=(len(room), size))
        blocks = [
            [to_flows, -incidence(point, size, self.floors).T],
            [None, sparse.eye_array(size)],
        ]
        solved = _least_cost(
            np.append(np.zeros(len(most)), 1 + self.problem.points["required"]),
            np.append(most, np.ones(size)),
            sparse.hstack([rows, eased], format="csr"),
            sparse.block_array(blocks, format="csc"),
            room,
        )
        if solved is None:
            return np.unique(self.loading.point)
        excused = solved.x[len(most) :]
        return np.flatnonzero(excused >= min(1e-5, excused.max()))


def _least_cost(
    cost: Array, most: Array, rows: sparse.csr_array, to_flows: sparse.csc_array, room: Array
) -> RelaxedSolution | None:
    """Floors may pass a limit by the tolerance, as they may in the search."""
    room = np.where((room < 0) & (room > -TOLERANCE), 0, room)
    if not len(cost):
        return RelaxedSolution(cost, 0.0, np.zeros(len(room))) if (room >= 0).all() else None
    if rows.shape[1] > MOST_FLOWS_FOR_SIMPLEX:
        return solve_interior(cost, most, rows, to_flows, room)
    matrix, no_least = sparse.csc_array(rows @ to_flows), np.full(len(room), -np.inf)
    program = Program(cost, most, np.zeros(len(cost), bool), matrix, no_least, room)
    return Relaxation(program, Control()).solve()
