"""Each point's expected penalty against quantity, and its best quantity at a price on load."""

from dataclasses import dataclass
from functools import cached_property

import numpy as np
from numpy.typing import ArrayLike

from evrp.model.demand import Demands, demands_of, penalty_rates
from evrp.model.distributions import Array
from evrp.model.scenario import Scenario


@dataclass(frozen=True)
class Curves:
    """Quantities are on top of what dispatched and locked trips `already` bring."""

    demands: Demands
    shortage_rate: Array
    surplus_rate: Array
    already: Array
    floor: Array
    ceiling: Array

    @classmethod
    def of(cls, scenario: Scenario, already: Array) -> "Curves":
        demands = demands_of(scenario)
        floor = np.maximum(demands.low * scenario.delivery_floor - already, 0)
        ceiling = np.maximum(demands.high - already, 0)
        return cls(demands, *penalty_rates(scenario), already, floor, ceiling)

    def take(self, index: Array) -> "Curves":
        parts = (self.shortage_rate, self.surplus_rate, self.already, self.floor, self.ceiling)
        return Curves(self.demands.take(index), *(part[index] for part in parts))

    def penalty(self, quantity: ArrayLike) -> Array:
        shortage, surplus = self.demands.gaps(self.already + np.asarray(quantity))
        return shortage * self.shortage_rate + surplus * self.surplus_rate

    def quantity_at(self, price: ArrayLike) -> Array:
        """The quantity that minimises penalty + price × quantity: a quantile of demand."""
        gain = self.shortage_rate - np.asarray(price)
        both = np.maximum(self.shortage_rate + self.surplus_rate, 1e-200)
        chance = np.clip((gain + self.surplus_rate * self._below_zero) / both, 0, 1)
        wanted = np.where(gain > 0, self.demands.quantile(chance) - self.already, 0)
        return np.clip(wanted, self.floor, self.ceiling)

    def value_at(self, price: ArrayLike) -> Array:
        """That minimum. It is concave in the price, and adds up over the points of a route."""
        quantity = self.quantity_at(price)
        return self.penalty(quantity) + np.asarray(price) * quantity

    def price_of(self, quantity: Array) -> Array:
        """What one more unit would save."""
        enough = self.demands.cdf(self.already + quantity)
        return self.shortage_rate * (1 - enough) - self.surplus_rate * (enough - self._below_zero)

    @cached_property
    def ideal(self) -> Array:
        """The best quantity when trucks and stock are no limit."""
        return self.quantity_at(0.0)

    @cached_property
    def least(self) -> Array:
        return self.penalty(self.ideal)

    @cached_property
    def _below_zero(self) -> Array:
        return self.demands.chance_below_zero
