"""Each point's expected penalty against the quantity that it gets, and its best quantity.

With r and u its rates for shortage and surplus, a point that gets q costs

    penalty(q) = r × E[demand − q]⁺ + u × E[q − demand]⁺

which is convex. When trucks or stock are short, load is given a price, and the best quantity is
the one that minimises penalty(q) + price × q between the point's floor and its ceiling.
"""

from dataclasses import dataclass
from functools import cached_property
from typing import NamedTuple

import numpy as np
from numpy.typing import ArrayLike

from evrp.model.demand import Demands, demands_of
from evrp.model.distributions import Array
from evrp.model.record import once_per_object
from evrp.model.scenario import Scenario


@dataclass(frozen=True)
class PenaltyCurves:
    """The last axis of every array runs over the points.

    Quantities, floors and ceilings are on top of what each point has `already` been given.
    """

    demands: Demands
    shortage_rate: Array
    surplus_rate: Array
    already: Array
    floor: Array
    ceiling: Array

    def take(self, index: ArrayLike) -> "PenaltyCurves":
        """The curves of some points, which may repeat."""
        rows = np.asarray(index, dtype=int)
        parts = (self.shortage_rate, self.surplus_rate, self.already, self.floor, self.ceiling)
        return PenaltyCurves(self.demands.take(rows), *(part[rows] for part in parts))

    def after(self, delivered: ArrayLike) -> "PenaltyCurves":
        """What is left of the curves once this much has been delivered."""
        given = np.asarray(delivered)
        floor, ceiling = np.maximum(self.floor - given, 0), np.maximum(self.ceiling - given, 0)
        rates = self.shortage_rate, self.surplus_rate
        return PenaltyCurves(self.demands, *rates, self.already + given, floor, ceiling)

    def penalty(self, quantity: ArrayLike) -> Array:
        shortage, surplus = self.demands.gaps(self.already + np.asarray(quantity))
        return shortage * self.shortage_rate + surplus * self.surplus_rate

    def price_of(self, quantity: Array) -> Array:
        """What one more unit would save: r × P(demand > q) − u × P(0 ≤ demand ≤ q)."""
        enough = self.demands.cdf(self.already + quantity)
        return self.shortage_rate * (1 - enough) - self.surplus_rate * (enough - self._below_zero)

    def quantity_at(self, price: ArrayLike) -> Array:
        """The best quantity at a price on load: the inverse of `price_of`, which is a quantile."""
        gain = self.shortage_rate - np.asarray(price)
        both = np.maximum(self.shortage_rate + self.surplus_rate, 1e-200)
        chance = np.clip((gain + self.surplus_rate * self._below_zero) / both, 0, 1)
        wanted = np.where(gain > 0, self.demands.quantile(chance) - self.already, 0)
        return np.clip(wanted, self.floor, self.ceiling)

    def value_at(self, price: ArrayLike) -> Array:
        """The least of penalty(q) + price × q. It is concave in the price."""
        quantity = self.quantity_at(price)
        return self.penalty(quantity) + np.asarray(price) * quantity

    @cached_property
    def ideal(self) -> Array:
        """The best quantity when trucks and stock are no limit."""
        return self.quantity_at(0.0)

    @cached_property
    def least(self) -> Array:
        """The penalty at the ideal quantity, which no plan that serves the point avoids."""
        return self.penalty(self.ideal)

    @cached_property
    def _below_zero(self) -> Array:
        return self.demands.chance_below_zero


@once_per_object
def curves_of(scenario: Scenario) -> PenaltyCurves:
    """In the order of `scenario.points`."""
    demands, penalties = demands_of(scenario), scenario.penalties
    return PenaltyCurves(
        demands,
        shortage_rate=penalties.shortage * np.array([p.priority for p in scenario.points]),
        surplus_rate=penalties.surplus * np.array([p.surplus_factor for p in scenario.points]),
        already=np.zeros(len(scenario.points)),
        floor=demands.low * scenario.delivery_floor,
        ceiling=demands.high,
    )


def curve_of(scenario: Scenario, point_id: str) -> PenaltyCurves:
    """The curves of one point alone."""
    return curves_of(scenario).take([scenario.point_index[point_id]])


class DeliveryLimits(NamedTuple):
    floor: float
    ceiling: float


def delivery_limits(scenario: Scenario, point_id: str) -> DeliveryLimits:
    """The least and the most that a point may get in all, if it is served."""
    curves, row = curves_of(scenario), scenario.point_index[point_id]
    return DeliveryLimits(float(curves.floor[row]), float(curves.ceiling[row]))
