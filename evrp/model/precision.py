"""How many decimals of a quantity a crew is asked to measure."""

import math
import statistics
from collections.abc import Sequence

import numpy as np

from evrp.model.cargo import supplies_of
from evrp.model.curves import curves_of
from evrp.model.demand import need_by_supply
from evrp.model.distributions import Array
from evrp.model.plan import Route
from evrp.model.record import once_per_object
from evrp.model.scenario import Scenario
from evrp.model.timing import SLACK

MOST_DECIMALS = 6
SPARE_DIGITS = 2
NOISE = 1e-4  # of one step: a solver's 2.9999999 is 3


def decimals_for(routes: Sequence[Route]) -> int:
    """Three digits for a typical delivery, and more where one would vanish or is exact."""
    amounts = [stop.quantity for route in routes for stop in route.stops if stop.quantity > SLACK]
    if not amounts:
        return 0
    decimals = max(_for_digits(statistics.median(amounts), 3), _for_digits(min(amounts), 1))
    for exact in range(decimals + 2):
        if all(abs(amount - round(amount, exact)) < NOISE / 10**decimals for amount in amounts):
            return min(exact, MOST_DECIMALS)
    return min(decimals, MOST_DECIMALS)


def with_spare_digits(fewest: int) -> range:
    return range(fewest, min(fewest + SPARE_DIGITS, MOST_DECIMALS) + 1)


@once_per_object
def decimals_by_supply(scenario: Scenario) -> tuple[int, ...]:
    """From the needs and not from a plan, so that every plan is measured alike."""
    curves, needs = curves_of(scenario), need_by_supply(scenario)
    floors, ceilings = (limit.reshape(needs.shape).T for limit in (curves.floor, curves.ceiling))
    truck = min((kind.capacity for kind in scenario.vehicle_types), default=0.0)
    return tuple(
        0 if supply.whole else _to_fit(_to_measure(need, truck / supply.weight), floor, ceiling)
        for supply, need, floor, ceiling in zip(
            supplies_of(scenario), needs.T, floors, ceilings, strict=True
        )
    )


def weight_decimals(scenario: Scenario) -> int:
    """For several supplies together: tonnes to the kilogram, but no grams on a truck."""
    truck = min((kind.capacity for kind in scenario.vehicle_types), default=1.0)
    return min(_for_digits(max(truck, SLACK), 5), 3)


def _to_measure(needs: Array, truckload: float) -> int:
    """Three digits for a typical need, or two where the third is a trifle on any truck."""
    needs = needs[needs > SLACK]
    if not len(needs):
        return 0
    typical = float(np.median(needs))
    enough = max(_for_digits(typical, 2), _for_digits(max(truckload, SLACK), 4))
    decimals = max(min(_for_digits(typical, 3), enough), _for_digits(needs.min(), 1))
    return min(decimals, MOST_DECIMALS)


def _to_fit(fewest: int, floor: Array, ceiling: Array) -> int:
    """More digits, if that puts a figure between every floor and its ceiling."""
    for decimals in with_spare_digits(fewest):
        if (np.ceil(floor * 10**decimals - NOISE) <= ceiling * 10**decimals + NOISE).all():
            return decimals
    return fewest


def _for_digits(amount: float, digits: int) -> int:
    return max(digits - 1 - math.floor(math.log10(amount)), 0)
