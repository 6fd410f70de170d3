"""Many needs at once, whatever their distributions.

A scenario's needs are numbered point by point and, within a point, supply by supply. With one
supply, need k is therefore that of point k.
"""

from collections.abc import Callable, Sequence
from typing import Self

import numpy as np
from numpy.typing import ArrayLike

from evrp.model import distributions
from evrp.model.cargo import figures_by_supply, needs_at, supplies_of
from evrp.model.distributions import Array, Family, Shape
from evrp.model.need import Need
from evrp.model.record import once_per_object
from evrp.model.scenario import Scenario

_FAMILIES: dict[str, type[Family]] = {
    "fixed": distributions.Certain,
    "normal": distributions.Normal,
    "truncated_normal": distributions.TruncatedNormal,
    "triangular": distributions.Triangular,
    "uniform": distributions.Uniform,
}
_CODES = {name: code for code, name in enumerate(_FAMILIES)}


class Demands:
    """Every method takes and returns arrays whose last axis runs over the needs."""

    def __init__(self, codes: Array, shape: Shape) -> None:
        self._codes, self._shape = codes, shape
        self.low, self.high = shape.low, shape.high
        self.is_certain = codes == _CODES["fixed"]
        self._groups: list[tuple[Array | slice, Family]] = []
        for code, family in enumerate(_FAMILIES.values()):
            members = np.flatnonzero(codes == code)
            if len(members):
                index = slice(None) if len(members) == len(codes) else members
                self._groups.append((index, family(Shape(*(part[index] for part in shape)))))

    @classmethod
    def of(cls, needs: Sequence[Need | None]) -> Self:
        table = np.array([_describe(need) for need in needs], dtype=float).reshape(-1, 5)
        return cls(table[:, 0].astype(int), Shape(*table[:, 1:].T))

    def take(self, index: ArrayLike) -> "Demands":
        rows = np.asarray(index, dtype=int)
        return Demands(self._codes[rows], Shape(*(part[rows] for part in self._shape)))

    def gaps(self, delivered: ArrayLike) -> tuple[Array, Array]:
        """Expected shortage and expected surplus."""
        amounts = self._spread(delivered)
        shortage, surplus = np.empty(amounts.shape), np.empty(amounts.shape)
        for index, family in self._groups:
            shortage[..., index], surplus[..., index] = family.gaps(amounts[..., index])
        return np.maximum(shortage, 0), np.maximum(surplus, 0)

    def cdf(self, quantity: ArrayLike) -> Array:
        """The chance that demand is at most `quantity`."""
        return self._apply(quantity, lambda family, values: family.cdf(values))

    def quantile(self, chance: ArrayLike) -> Array:
        """The inverse of `cdf`. For `normal` demand it may be negative or infinite."""
        return self._apply(chance, lambda family, values: family.quantile(values))

    @property
    def mean(self) -> Array:
        """Expected demand, which is the shortage when nothing is delivered."""
        return self.gaps(0.0)[0]

    @property
    def chance_below_zero(self) -> Array:
        """Only `normal` demand has any; such outcomes cost nothing."""
        return np.where(self._codes == _CODES["normal"], self.cdf(0.0), 0.0)

    def _spread(self, values: ArrayLike) -> Array:
        array = np.asarray(values, dtype=float)
        return np.broadcast_to(array, np.broadcast_shapes(array.shape, self._codes.shape))

    def _apply(self, values: ArrayLike, function: Callable[[Family, Array], Array]) -> Array:
        array = self._spread(values)
        result = np.empty(array.shape)
        for index, family in self._groups:
            result[..., index] = function(family, array[..., index])
        return result


@once_per_object
def demands_of(scenario: Scenario) -> Demands:
    """A point that is switched off needs nothing."""
    return Demands.of(
        [need if p.active else None for p in scenario.points for need in needs_at(scenario, p)]
    )


def need_rows(points: ArrayLike, supplies: int) -> Array:
    """The numbers of all the needs of these points, where there are so many supplies."""
    return (np.asarray(points, dtype=int).reshape(-1, 1) * supplies + np.arange(supplies)).ravel()


@once_per_object
def need_by_supply(scenario: Scenario) -> Array:
    """Point × supply: the expected need."""
    return demands_of(scenario).mean.reshape(-1, len(supplies_of(scenario)))


def need_by_weight(scenario: Scenario) -> Array:
    """Each point's expected need of all supplies together, in the unit of a truck's capacity."""
    return need_by_supply(scenario) @ figures_by_supply(scenario).weight


def _describe(need: Need | None) -> tuple[int, float, float, float, float]:
    """Family and shape, with each degenerate case moved to the family that it amounts to."""
    if need is None:
        return _CODES["fixed"], 0.0, 0.0, 0.0, 0.0
    kind, (low, high) = need.distribution, need.bounds
    estimate, sd = need.estimate or 0.0, need.sd or 0.0
    if kind == "normal":
        kind = "fixed" if sd <= 1e-12 * max(estimate, 1e-12) else kind
    elif kind != "fixed" and high - low <= 1e-12 * max(high, 1e-12):
        kind, estimate = "fixed", low
    elif kind == "truncated_normal":
        nearest = min(max(estimate, low), high)
        reach = max(abs(low - estimate), abs(high - estimate))
        if sd <= max(1e-12 * max(high, 1e-12), 1e-5 * abs(nearest - estimate)):
            kind, estimate = "fixed", nearest
        elif (high - low) * reach < 1e-7 * sd * sd:
            kind = "uniform"
    return _CODES[kind], estimate, sd, low, high
