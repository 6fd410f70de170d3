"""Which center could bring each need most cheaply, at the prices of a plan."""

from functools import cached_property
from typing import NamedTuple

import numpy as np

from evrp.model.distributions import Array
from evrp.solvers.candidate import Candidate
from evrp.solvers.problem import Problem
from evrp.solvers.quantities import ration
from evrp.solvers.reach import any_reach
from evrp.solvers.search.tuning import TUNING
from evrp.solvers.solution import drive_solution, trip_numbers

NEAREST_CENTERS = 6  # among those that have the supply
PRICE_ROUNDS = 30


class Terms(NamedTuple):
    """What a plan delivers, and its prices. Room has two: on weight and on volume."""

    delivered: Array
    """Point × supply."""
    stock: Array
    """Center × supply; `inf` where there is none."""
    room_by_center: Array
    room_by_visit: Array
    start: Array
    """By visit."""


class Sources:
    """Tables of point × center, for a trip straight there and back."""

    def __init__(self, problem: Problem) -> None:
        self.problem, groups, reach = problem, problem.groups, any_reach(problem)
        # Where there is no direct leg, the way is by other points.
        km = np.minimum(reach.km, 3 * reach.km[np.isfinite(reach.km)].max(initial=0))
        by_weight = (groups["fixed_cost"] + groups["rate"] * km) / groups["capacity"]
        shape = problem.size, len(problem.center_sites)
        self.haul, self.start = np.full(shape, np.inf), np.full(shape, np.inf)
        for table, values in ((self.haul, by_weight), (self.start, reach.starts)):
            np.minimum.at(table.T, groups["center"], np.where(reach.possible, values, np.inf).T)
        self.start[np.isinf(self.start)] = 0
        self.near = [
            np.argsort(np.where(stock > 0, self.haul, np.inf), axis=1, kind="stable")[
                :, :NEAREST_CENTERS
            ].copy()
            for stock in problem.stocks.T
        ]

    def terms_of(self, plan: Candidate) -> Terms:
        """Without a trip, stock has the prices that it would have if trucks were no limit."""
        problem, solution = self.problem, plan.solution
        delivered = np.zeros((problem.size, problem.supply_count))
        np.add.at(delivered, solution["point"], plan.quantities)
        room = np.zeros((len(problem.center_sites), 2))
        if not len(solution):
            stock, by_visit, start = self._first_prices, np.zeros((0, 2)), np.zeros(0)
        else:
            stock, by_trip = plan.loads.stock_prices, plan.loads.room_prices
            home = problem.groups["center"][solution["group"][solution["starts_trip"]]]
            np.add.at(room, home, by_trip / np.bincount(home)[home, None])
            by_visit, start = (
                by_trip[trip_numbers(solution)],
                drive_solution(problem, solution).start,
            )
        return Terms(delivered, np.where(problem.stocks > 0, stock, np.inf), room, by_visit, start)

    @cached_property
    def _first_prices(self) -> Array:
        """From the prices that would share out all stock evenly, each center's rises or falls
        with the demand for it, in steps that halve whenever they turn round."""
        problem, curves, stocks = self.problem, self.problem.curves, self.problem.stocks
        supply = np.arange(len(curves.floor)) % problem.supply_count
        even = ration(curves, np.ones(1), supply, stocks.sum(axis=0), curves.ideal)[1]
        prices, last = np.where(np.isinf(stocks), 0, even), np.zeros(stocks.shape)
        step = last + 0.05 * curves.top_price.reshape(problem.size, -1).mean(axis=0)
        for _ in range(PRICE_ROUNDS):
            source, price = self._cheapest(np.where(stocks > 0, prices, np.inf), 1.0)
            wanted = curves.quantity_at(np.minimum(price.ravel(), curves.top_price))
            store = source.ravel() * problem.supply_count + supply
            trend = np.sign(np.bincount(store, wanted, stocks.size).reshape(stocks.shape) - stocks)
            step *= np.where(trend * last < 0, 0.5, 1.1)
            prices, last = np.maximum(prices + trend * step, 0), trend
        return prices

    def offered(self, terms: Terms, point: Array, center: Array) -> tuple[Array, Array]:
        """The prices on room and the start that a new visit would be likely to have."""
        return terms.room_by_center[center], self.start[point, center]

    def best_for_all(self, terms: Terms) -> Array:
        """For each point, the center that is cheapest for the need with the most at stake."""
        source, price = self._cheapest(self._at_center(terms), 1.0)
        return source[np.arange(len(source)), self._gain(np.inf, price).argmax(axis=1)]

    def reassigned(
        self, plan: Candidate, terms: Terms, random: np.random.Generator, worth: float
    ) -> tuple[Array, Array]:
        """Point × supply: a center, and the fraction of the need to offer it.

        The rest stays with the visits that bring it now. A need that gets nothing is offered whole.
        """
        problem, delivered = self.problem, terms.delivered
        noise = random.lognormal(0, TUNING.source_noise, len(terms.stock))
        at_center = self._at_center(terms) * (noise[:, None] if len(plan.solution) else 1)
        source, price = self._cheapest(at_center, noise)
        gain = self._gain(problem.curves.price_of(delivered.ravel()), price)
        together = ((source[:, :, None] == source[:, None, :]) * gain[:, None, :]).sum(axis=2)
        draws = random.random((3, problem.size, 1))
        better = (gain > 0) & (together > worth * draws[0]) & (draws[1] < TUNING.reassign_chance)

        present = np.full(problem.size, -1)
        present[plan.solution["point"]] = problem.groups["center"][plan.solution["group"]]
        source = np.where(better | (present[:, None] < 0), source, present[:, None])
        wanted = problem.curves.quantity_at(np.minimum(price.ravel(), problem.curves.top_price))
        lacking = 1 - delivered / np.maximum(wanted.reshape(delivered.shape), 1e-200)
        moved = better * np.where(draws[2] < 0.5, 1, np.clip(lacking, 0.2, 1))
        return source, np.where(delivered > 0, moved, 1.0)

    def _at_center(self, terms: Terms) -> Array:
        return terms.stock + terms.room_by_center @ self.problem.sizes

    def _cheapest(self, at_center: Array, noise: Array | float) -> tuple[Array, Array]:
        """Point × supply: the center, and the price of a unit from there, delivered.

        `noise` is a factor on each center's hauls.
        """
        problem, rows = self.problem, np.arange(self.problem.size)[:, None]
        waiting = problem.curves.waiting_rate.reshape(problem.size, -1)
        haul = self.haul * noise
        sources, prices = [], []
        for supply, near in enumerate(self.near):
            price = at_center[near, supply] + haul[rows, near] * problem.sizes[0, supply]
            price = price + waiting[:, supply, None] * self.start[rows, near]
            best = price.argmin(axis=1)[:, None]
            sources.append(near[rows, best])
            prices.append(price[rows, best])
        return np.hstack(sources), np.hstack(prices)

    def _gain(self, paid: Array | float, price: Array) -> Array:
        """What each need would save if its units cost `price`, and not what is `paid`."""
        curves = self.problem.curves
        before, after = (np.clip(each, 0, curves.top_price) for each in (paid, price.ravel()))
        return (curves.value_at(before) - curves.value_at(after)).reshape(price.shape)
