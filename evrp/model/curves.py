"""Each need's expected penalty against the quantity that it gets, and its best quantity.

A point that gets q has the expected shortage S = E[demand − q]⁺ and surplus U = E[q − demand]⁺.
With r and u its rates for these, and S₀ the shortage when it gets nothing, it costs

    penalty(q) = r × S + u × U + fairness × r × S² ÷ S₀

which is convex. When trucks or stock are short, load is given a price, and the best quantity is
the one that minimises penalty(q) + price × q between the point's floor and its ceiling. Waiting
is one more price on a stop's load: `waiting_rate` × the minute at which unloading starts.

With several supplies, a point has one such curve for each.
"""

from dataclasses import dataclass, fields, replace
from functools import cached_property
from typing import NamedTuple

import numpy as np
from numpy.typing import ArrayLike
from scipy.special import ndtr

from evrp.model.cargo import figures_by_supply, supplies_of
from evrp.model.demand import Demands, demands_of, need_by_supply, need_rows
from evrp.model.distributions import Array
from evrp.model.record import once_per_object
from evrp.model.scenario import Scenario

LEAST_SHARE = 0.01  # of its expected need, that a visited point must get
KNOTS = 128  # a power of two; quantities between them cost within about 1e-7 of the best


@dataclass(frozen=True)
class PenaltyCurves:
    """The last axis of every array runs over the needs.

    Quantities, floors and ceilings are on top of what each point has `already` been given.
    """

    demands: Demands
    shortage_rate: Array
    surplus_rate: Array
    fairness_rate: Array
    """The factor on S²."""
    waiting_rate: Array
    """For one unit and one minute."""
    surcharge: Array
    """A price on load that is part of the penalty."""
    already: Array
    floor: Array
    ceiling: Array
    inverse: "_InversePrices | None" = None
    """With fairness, which leaves `price_of` without an inverse in closed form."""

    def take(self, index: ArrayLike) -> "PenaltyCurves":
        """The curves of some points, which may repeat."""
        rows = np.asarray(index, dtype=int)
        arrays = {name: getattr(self, name)[rows] for name in _BY_POINT}
        inverse = self.inverse and self.inverse.take(rows)
        return replace(self, demands=self.demands.take(rows), inverse=inverse, **arrays)

    def after(self, delivered: ArrayLike) -> "PenaltyCurves":
        """What is left of the curves once this much has been delivered."""
        given = np.asarray(delivered)
        floor, ceiling = np.maximum(self.floor - given, 0), np.maximum(self.ceiling - given, 0)
        return replace(self, already=self.already + given, floor=floor, ceiling=ceiling)

    def starting_at(self, start: ArrayLike) -> "PenaltyCurves":
        """With the cost of waiting, for stops whose unloading starts at these minutes."""
        return replace(self, surcharge=self.waiting_rate * start)

    def with_price(self, price: ArrayLike) -> "PenaltyCurves":
        """With a further price on load as part of the penalty."""
        return replace(self, surcharge=self.surcharge + price)

    def penalty(self, quantity: ArrayLike) -> Array:
        shortage, surplus = self.demands.gaps(self.already + np.asarray(quantity))
        lacking = shortage * (self.shortage_rate + self.fairness_rate * shortage)
        return lacking + surplus * self.surplus_rate + self.surcharge * quantity

    def price_of(self, quantity: Array) -> Array:
        """What one more unit would save, which is minus the slope of the penalty:

        (r + 2 × fairness × r × S ÷ S₀) × P(demand > q) − u × P(0 ≤ demand ≤ q)
        """
        total, rate = self.already + quantity, self.shortage_rate
        if self.fairness_rate.any():
            rate = rate + 2 * self.fairness_rate * self.demands.gaps(total)[0]
        enough = self.demands.cdf(total)
        wasted = self.surplus_rate * (enough - self._below_zero)
        return rate * (1 - enough) - wasted - self.surcharge

    def quantity_at(self, price: ArrayLike) -> Array:
        """The best quantity at a price on load. Without fairness it is a quantile of demand."""
        price = np.asarray(price) + self.surcharge
        if self.inverse:
            return np.clip(self.inverse.total_at(price) - self.already, self.floor, self.ceiling)
        gain = self.shortage_rate - price
        both = np.maximum(self.shortage_rate + self.surplus_rate, 1e-200)
        chance = np.clip((gain + self.surplus_rate * self._below_zero) / both, 0, 1)
        wanted = np.where(gain > 0, self.demands.quantile(chance) - self.already, 0)
        return np.clip(wanted, self.floor, self.ceiling)

    def value_at(self, price: ArrayLike) -> Array:
        """The least of penalty(q) + price × q. It is concave in the price."""
        quantity = self.quantity_at(price)
        return self.penalty(quantity) + np.asarray(price) * quantity

    @cached_property
    def top_price(self) -> Array:
        """From this price on, a point takes only its floor."""
        if not self.fairness_rate.any():
            return self.shortage_rate
        return self.shortage_rate + 2 * self.fairness_rate * self.demands.mean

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


_BY_POINT = [field.name for field in fields(PenaltyCurves) if field.type is Array]


@dataclass(frozen=True)
class _InversePrices:
    """`price_of` at KNOTS quantities of each point, to be read backwards.

    The knots are quantiles of demand: below the lowest, the price is a straight line.
    """

    totals: Array
    prices: Array
    first: Array
    """Where each point's knots begin in those two flat arrays."""

    @classmethod
    def of(cls, curves: PenaltyCurves) -> "_InversePrices":
        high = curves.demands.high
        chances = ndtr(np.linspace(-6, 6, KNOTS - 2))[:, None]
        totals = np.vstack([0 * high, np.clip(curves.demands.quantile(chances), 0, high), high])
        totals[1] *= 1 - 1e-12  # the price of a certain demand jumps there, so take both sides
        prices = np.minimum.accumulate(curves.price_of(totals))
        return cls(totals.T.ravel(), prices.T.ravel(), KNOTS * np.arange(len(high)))

    def take(self, rows: Array) -> "_InversePrices":
        return replace(self, first=self.first[rows])

    def total_at(self, price: Array) -> Array:
        knot, step = self.first + np.zeros(price.shape, dtype=int), KNOTS // 2
        while step:  # bisection for the last knot that is worth more than the price
            knot += step * (self.prices[knot + step] > price)
            step //= 2
        knot = np.minimum(knot, self.first + KNOTS - 2)
        above, below = self.prices[knot], self.prices[knot + 1]
        part = np.clip((above - price) / np.maximum(above - below, 1e-200), 0, 1)
        return self.totals[knot] + part * (self.totals[knot + 1] - self.totals[knot])


@once_per_object
def curves_of(scenario: Scenario) -> PenaltyCurves:
    """Of every need, in the order that `model/demand.py` gives."""
    demands, penalties, supplies = (
        demands_of(scenario),
        scenario.penalties,
        figures_by_supply(scenario),
    )
    rate = np.outer([point.priority for point in scenario.points], supplies.shortage).ravel()
    need, nothing = demands.mean, np.zeros(len(rate))
    floor = demands.low * np.tile(supplies.floor, len(scenario.points))
    if len(supplies.floor) == 1:  # with more, any of them can make up the least share
        floor = np.maximum(floor, np.minimum(LEAST_SHARE * need, demands.high))
    factors = [point.surplus_factor for point in scenario.points]
    curves = PenaltyCurves(
        demands,
        shortage_rate=rate,
        surplus_rate=np.outer(factors, supplies.surplus).ravel(),
        fairness_rate=penalties.fairness * rate / np.where(need > 1e-100, need, np.inf),
        waiting_rate=penalties.waiting * rate / 60,
        surcharge=nothing,
        already=nothing,
        floor=floor,
        ceiling=demands.high,
    )
    return replace(curves, inverse=_InversePrices.of(curves)) if penalties.fairness else curves


def curve_of(scenario: Scenario, point_id: str) -> PenaltyCurves:
    """The curves of one point alone, one for each supply."""
    rows = need_rows(scenario.point_index[point_id], len(supplies_of(scenario)))
    return curves_of(scenario).take(rows)


class LeastShares(NamedTuple):
    """A visit delivers something: for a served point, delivered · `per_unit` ≥ `least`."""

    per_unit: Array
    """Point × supply: the share of the need that one unit is."""
    least: Array


@once_per_object
def least_shares(scenario: Scenario) -> LeastShares:
    need = need_by_supply(scenario)
    per_unit = 1 / np.where(need > 1e-100, need, np.inf)
    most = (demands_of(scenario).high.reshape(need.shape) * per_unit).sum(axis=1)
    return LeastShares(per_unit, np.minimum(LEAST_SHARE, most))


class DeliveryLimits(NamedTuple):
    floor: float
    ceiling: float


def delivery_limits(scenario: Scenario, point_id: str, supply: int = 0) -> DeliveryLimits:
    """The least and the most of a supply that a point may get in all, if it is served."""
    curves = curves_of(scenario)
    row = scenario.point_index[point_id] * len(supplies_of(scenario)) + supply
    return DeliveryLimits(float(curves.floor[row]), float(curves.ceiling[row]))
