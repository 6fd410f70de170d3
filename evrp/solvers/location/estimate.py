"""What a set of centers would cost, without routing: a capacitated facility location problem.

Its items are points, each charged its share of a trip straight there and back, or the tours of a
plan, each charged what it would cost from that center.
"""

from dataclasses import dataclass, replace
from functools import cached_property
from typing import NamedTuple

import numpy as np

from evrp.model.distributions import Array
from evrp.solvers.fleet import trip_budgets
from evrp.solvers.problem import TOLERANCE, Problem
from evrp.solvers.quantities import ration
from evrp.solvers.reach import direct_reach

PRICE_STEPS = 24
MOST_PRICE_RISES = 12


class Items(NamedTuple):
    cost: Array
    """Item × group; `inf` where the group cannot take it."""
    unserved: Array
    load: Array
    """Item × supply."""

    def take(self, index: Array) -> "Items":
        return Items(*(column[index] for column in self))


class Outlay(NamedTuple):
    fixed: float
    """Opening, and the penalty for all that the centers cannot hold."""
    transport: float


class Needs:
    """The points as items, and what it costs to have less than they would take."""

    def __init__(self, problem: Problem) -> None:
        self.problem, self.reach = problem, direct_reach(problem)
        groups, points, curves = problem.groups, problem.points, problem.curves
        count = problem.supply_count
        ideal = curves.ideal.reshape(-1, count).sum(axis=0)
        mix = ideal / max(ideal @ problem.sizes[0], 1e-200)
        """Of each supply, in one unit of a truck's capacity."""
        room = np.bincount(
            groups["center"], groups["capacity"] * trip_budgets(groups), len(problem.stocks)
        )
        self.holds = np.minimum(
            problem.stocks, room[:, None] * mix if problem.mixed else room[:, None]
        )
        optional = problem.counted & problem.optional_centers
        largest = -np.sort(-self.holds[optional], axis=0)[: problem.centers_left]
        most = self.holds[~optional].sum(axis=0) + largest.sum(axis=0)
        supply = np.arange(len(curves.ideal)) % count
        most = np.minimum(most, problem.room * mix)
        likely = ration(curves, np.ones(1), supply, most, curves.ideal)[0]

        weight, volume = problem.room_for(likely).T[:, :, None]
        self.truckloads = np.maximum(weight / groups["capacity"], volume / groups["volume"])
        self.urgency = (curves.waiting_rate * likely).reshape(-1, count).sum(axis=1)
        self.items = self._items(likely.reshape(-1, count))
        self._shortfalls = self._tabulate_shortfalls(likely, np.repeat(points["required"], count))

    def _items(self, likely: Array) -> Items:
        problem, reach, groups = self.problem, self.reach, self.problem.groups
        km, start = (np.where(reach.possible, table, 0) for table in (reach.km, reach.starts))
        trip = groups["fixed_cost"] + groups["rate"] * km
        loads = self.truckloads if problem.splits else np.minimum(self.truckloads, 1)
        late = np.maximum(start - problem.points["due"][:, None], 0)
        cost = trip * loads + self.urgency[:, None] * start + problem.late_rate * late
        # Serving one more required point is worth any center and any trip.
        self.dear = 2 * (problem.opening.max() + trip.max() + cost.max()) + 1e-9
        lost = problem.curves.penalty(likely.ravel()) - problem.curves.least
        unserved = problem.points["prize"] - lost.reshape(likely.shape).sum(axis=1)
        unserved = np.maximum(unserved, 0) + self.dear * problem.points["required"]
        cost = np.where(reach.possible, cost, np.inf)
        if not problem.is_metric:  # there may be a way by other points
            cost = np.where(reach.allowed & ~reach.possible, 0.99 * unserved[:, None], cost)
        return Items(cost, unserved, likely)

    def _tabulate_shortfalls(self, likely: Array, required: Array) -> list[tuple[Array, Array]]:
        """By supply: amounts in rising order, and the penalty of having only so much in all."""
        curves, count = self.problem.curves, self.problem.supply_count
        prices = np.linspace(1, 0, PRICE_STEPS)[:, None] ** 2 * curves.top_price.max()
        amounts = np.minimum(curves.quantity_at(prices), likely)
        amounts = np.vstack([0 * likely, curves.floor * required, curves.floor * required, amounts])
        penalties = curves.penalty(amounts) - curves.penalty(likely)
        tables = []
        for supply in range(count):
            amount, penalty = (
                table[:, supply::count].sum(axis=1) for table in (amounts, penalties)
            )
            if amount[1] > 0:
                amount[1:3] -= np.array([2, 1]) * TOLERANCE
                penalty[:2] += self.dear * np.array([required[supply::count].sum(), 1])
            tables.append((amount, penalty))
        return tables

    def shortfall(self, holds: Array) -> Array:
        """The last axis of `holds` runs over the supplies."""
        parts = [np.interp(holds[..., n], *table) for n, table in enumerate(self._shortfalls)]
        return np.sum(parts, axis=0)


@dataclass(frozen=True, eq=False)
class Estimate:
    needs: Needs
    items: Items

    def of_at_most(self, count: int, random: np.random.Generator) -> "Estimate":
        """A sample of the items, scaled up to stand for all."""
        size = len(self.items.unserved)
        if size <= count:
            return self
        sample = self.items.take(random.choice(size, count, replace=False))
        grown = self.items.load.sum(axis=0) / np.maximum(sample.load.sum(axis=0), 1e-200)
        scale = size / count
        items = Items(sample.cost * scale, sample.unserved * scale, sample.load * grown)
        return replace(self, items=items)

    @cached_property
    def cost(self) -> Array:
        """Item × center, and no more than leaving the item out."""
        problem, items = self.needs.problem, self.items
        cost = np.tile(items.unserved, (len(problem.stocks), 1))
        np.minimum.at(cost, problem.groups["center"], items.cost.T)
        return cost.T.copy()

    @cached_property
    def _parts(self) -> Array:
        """Item × supply: each supply's part of the item's weight."""
        weights = self.items.load * self.needs.problem.sizes[0] + 1e-100
        return weights / weights.sum(axis=1, keepdims=True)

    def outlay(self, is_open: Array) -> Outlay:
        needs = self.needs
        fixed = needs.problem.opening @ is_open + needs.shortfall(is_open @ needs.holds)
        supplies = range(needs.problem.supply_count)
        return Outlay(float(fixed), sum(self._priced(is_open, n)[1] for n in supplies))

    def surcharges(self, is_open: Array) -> Array:
        """Item × center: what the centers' limits add to each cost; `inf` where shut."""
        added = np.full(self.cost.shape, np.inf)
        supplies = range(self.needs.problem.supply_count)
        prices = np.array([self._priced(is_open, supply)[0] for supply in supplies])
        added[:, is_open] = self.items.load @ prices
        return added

    def _priced(self, is_open: Array, supply: int) -> tuple[Array, float]:
        """Prices on one supply at the open centers, and the cost of sharing it out.

        The price at the most overdrawn center rises until enough of its items go elsewhere. If all
        the centers together hold too little, they are taken to be short alike.
        """
        load, holds = self.items.load[:, supply], self.needs.holds[is_open, supply]
        holds = np.minimum(holds * max(load.sum() / max(holds.sum(), 1e-100), 1), load.sum())
        cost = np.column_stack([self.cost[:, is_open], self.items.unserved])
        cost *= self._parts[:, supply, None]
        prices, done = np.zeros(len(holds)), np.zeros(len(holds), dtype=bool)
        for _ in range(MOST_PRICE_RISES if len(holds) else 0):
            excess = np.bincount(cost.argmin(axis=1), load, len(holds) + 1)[:-1] - holds
            center = np.where(done, 0, excess).argmax()
            if done[center] or excess[center] <= 1e-9 * load.sum():
                break
            here, cost[:, center] = cost[:, center].copy(), np.inf
            margin = (cost.min(axis=1) - here) / (load + 1e-100)
            order = np.argsort(-margin)
            last = min(
                np.searchsorted(np.cumsum(load[order]), holds[center], "right"), len(load) - 1
            )
            rise = max(margin[order[last]], 0)
            cost[:, center] = here + rise * load
            prices[center] += rise
            done = np.arange(len(holds)) == center
        return prices, float(cost.min(axis=1).sum() - prices @ holds)
