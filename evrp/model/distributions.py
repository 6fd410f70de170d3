"""Closed forms for each family of demand, over arrays.

`gaps` gives the expected shortage and surplus for a delivery, `cdf` the chance that demand is at
most a quantity, and `quantile` its inverse.
"""

from typing import NamedTuple, Protocol

import numpy as np
from scipy.special import log_ndtr, ndtr, ndtri, ndtri_exp

Array = np.ndarray
LOG_ROOT_TWO_PI = 0.5 * np.log(2 * np.pi)


class Shape(NamedTuple):
    estimate: Array
    sd: Array
    low: Array
    high: Array


class Family(Protocol):
    def __init__(self, shape: Shape) -> None: ...
    def gaps(self, delivered: Array) -> tuple[Array, Array]: ...
    def cdf(self, quantity: Array) -> Array: ...
    def quantile(self, chance: Array) -> Array: ...


def _log_density(t: Array) -> Array:
    return -0.5 * t * t - LOG_ROOT_TWO_PI


class Certain:
    def __init__(self, shape: Shape) -> None:
        self.value = shape.estimate

    def gaps(self, delivered: Array) -> tuple[Array, Array]:
        return np.maximum(self.value - delivered, 0), np.maximum(delivered - self.value, 0)

    def cdf(self, quantity: Array) -> Array:
        return (quantity >= self.value).astype(float)

    def quantile(self, chance: Array) -> Array:
        return self.value + 0 * chance


class Normal:
    """The paper's form: demand below zero causes neither shortage nor surplus."""

    def __init__(self, shape: Shape) -> None:
        self.mean, self.sd = shape.estimate, shape.sd

    def gaps(self, delivered: Array) -> tuple[Array, Array]:
        t, zero = (delivered - self.mean) / self.sd, -self.mean / self.sd
        start = np.maximum(t, zero)
        density = np.exp(_log_density(start))
        shortage = density - t * ndtr(-start)
        surplus = t * (ndtr(start) - ndtr(zero)) + density - np.exp(_log_density(zero))
        return self.sd * shortage, self.sd * surplus

    def cdf(self, quantity: Array) -> Array:
        return ndtr((quantity - self.mean) / self.sd)

    def quantile(self, chance: Array) -> Array:
        return self.mean + self.sd * ndtri(chance)


class _Bounded:
    """A family with no demand outside [low, high]."""

    def __init__(self, shape: Shape) -> None:
        self.low, self.high, self.width = shape.low, shape.high, shape.high - shape.low

    def gaps(self, delivered: Array) -> tuple[Array, Array]:
        inside = np.clip(delivered, self.low, self.high)
        shortage, surplus = self._gaps_inside(inside)
        beyond = delivered - inside
        return shortage + np.maximum(-beyond, 0), surplus + np.maximum(beyond, 0)

    def _gaps_inside(self, delivered: Array) -> tuple[Array, Array]:
        raise NotImplementedError


class Uniform(_Bounded):
    def _gaps_inside(self, delivered: Array) -> tuple[Array, Array]:
        twice = 2 * self.width
        return (self.high - delivered) ** 2 / twice, (delivered - self.low) ** 2 / twice

    def cdf(self, quantity: Array) -> Array:
        return np.clip((quantity - self.low) / self.width, 0, 1)

    def quantile(self, chance: Array) -> Array:
        return self.low + chance * self.width


class Triangular(_Bounded):
    def __init__(self, shape: Shape) -> None:
        super().__init__(shape)
        self.peak = shape.estimate
        self.mean = (self.low + self.peak + self.high) / 3
        # A side of no width holds no mass; the floor only avoids 0 / 0.
        self.rise = np.maximum(self.width * (self.peak - self.low), 1e-200)
        self.fall = np.maximum(self.width * (self.high - self.peak), 1e-200)

    def _gaps_inside(self, delivered: Array) -> tuple[Array, Array]:
        excess = delivered - self.mean
        below = (delivered - self.low) ** 3 / (3 * self.rise)
        above = (self.high - delivered) ** 3 / (3 * self.fall)
        rising = delivered < self.peak
        return np.where(rising, below - excess, above), np.where(rising, below, above + excess)

    def cdf(self, quantity: Array) -> Array:
        inside = np.clip(quantity, self.low, self.high)
        below, above = (inside - self.low) ** 2 / self.rise, (self.high - inside) ** 2 / self.fall
        return np.where(inside < self.peak, below, 1 - above)

    def quantile(self, chance: Array) -> Array:
        return np.where(
            chance * self.width < self.peak - self.low,
            self.low + np.sqrt(chance * self.rise),
            self.high - np.sqrt((1 - chance) * self.fall),
        )


class TruncatedNormal(_Bounded):
    """Mirrored into the upper tail and scaled by that tail's mass, so that an estimate far
    outside the range does not end in 0 / 0."""

    def __init__(self, shape: Shape) -> None:
        super().__init__(shape)
        self.centre, self.sd = shape.estimate, shape.sd
        self.mirrored = self.low + self.high < 2 * self.centre
        self.step = np.where(self.mirrored, -self.sd, self.sd)
        self.near = self._standard(np.where(self.mirrored, self.high, self.low))
        self.far = self._standard(np.where(self.mirrored, self.low, self.high))
        self.log_tail = log_ndtr(-self.near)
        self.beyond = self._tail(self.far)
        self.mass = 1 - self.beyond

    def _standard(self, quantity: Array) -> Array:
        return (quantity - self.centre) / self.step

    def _tail(self, t: Array) -> Array:
        return np.exp(log_ndtr(-t) - self.log_tail)

    def _density(self, t: Array) -> Array:
        return np.exp(_log_density(t) - self.log_tail)

    def _gaps_inside(self, delivered: Array) -> tuple[Array, Array]:
        t = self._standard(delivered)
        tail, density, scale = self._tail(t), self._density(t), self.sd / self.mass
        above = scale * (density - self._density(self.far) - t * (tail - self.beyond))
        below = scale * (density - self._density(self.near) + t * (1 - tail))
        return np.where(self.mirrored, below, above), np.where(self.mirrored, above, below)

    def cdf(self, quantity: Array) -> Array:
        nearer = 1 - self._tail(self._standard(np.clip(quantity, self.low, self.high)))
        return np.where(self.mirrored, 1 - nearer / self.mass, nearer / self.mass)

    def quantile(self, chance: Array) -> Array:
        further = np.where(self.mirrored, chance, 1 - chance)
        tail = np.clip(self.beyond + further * self.mass, 1e-300, 1)
        t = -ndtri_exp(np.log(tail) + self.log_tail)
        return np.clip(self.centre + self.step * t, self.low, self.high)
