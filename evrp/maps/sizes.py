"""Dots whose area tells a point's need."""

import math
from collections.abc import Iterable
from typing import Any

import numpy as np

from evrp.maps.layers import SizeKey
from evrp.model.cargo import figures_by_supply, needs_at, supplies_of
from evrp.model.demand import Demands
from evrp.model.record import once_per_object
from evrp.model.scenario import Scenario
from evrp.wording import quantity

LARGEST_SIZE = 2.6


def sized_by_need(scenario: Scenario, ids: Iterable[str]) -> dict[str, Any]:
    """The fields of a DotLayer of these points. A point has the same size on every map."""
    sizes, key = _sizes(scenario)
    index = scenario.point_index
    return {"sizes": [sizes[index[name]] for name in ids], "size_key": key}


@once_per_object
def _sizes(scenario: Scenario) -> tuple[list[float], SizeKey | None]:
    """The average need has size 1, unless that would make the largest too large."""
    needs = _needs(scenario)
    if not len(needs) or np.ptp(needs) <= 1e-9 * needs.max():
        return [1.0] * len(needs), None
    unit = max(needs.mean(), needs.max() / LARGEST_SIZE**2)
    samples = [_round_down(needs.max())]
    samples.append(_round_down(samples[0] / 4))
    if (smallest := _round_down(samples[1] / 4)) >= needs.min():
        samples.append(smallest)
    key = SizeKey(
        "Size: need, by weight" if scenario.supplies else "Size: need",
        [(quantity(scenario, need, 3), math.sqrt(need / unit)) for need in reversed(samples)],
    )
    return np.sqrt(needs / unit).round(3).tolist(), key


def _needs(scenario: Scenario) -> np.ndarray:
    """Also of the points that are switched off, so that switching one resizes nothing."""
    demands = Demands.of([need for point in scenario.points for need in needs_at(scenario, point)])
    return demands.mean.reshape(-1, len(supplies_of(scenario))) @ figures_by_supply(scenario).weight


def _round_down(value: float) -> float:
    """To 1, 2 or 5 times a power of ten."""
    value *= 1 + 1e-9
    power = 10.0 ** math.floor(math.log10(value))
    return power * max((step for step in (2, 5) if step * power <= value), default=1)
