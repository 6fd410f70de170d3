"""Quantities that a crew can weigh out, and that still fit."""

import math
import statistics
from collections import defaultdict
from collections.abc import Sequence

from evrp.model.plan import Route, Stop
from evrp.model.scenario import Scenario
from evrp.model.trips import SLACK

MOST_DECIMALS = 6
NOISE = 1e-4  # of one step: a solver's 2.9999999 is 3


def decimals_for(routes: Sequence[Route]) -> int:
    """Three digits for a typical delivery, and more where one would vanish or is exact."""
    amounts = [stop.quantity for route in routes for stop in route.stops if stop.quantity > SLACK]
    if not amounts:
        return 0
    typical, smallest = statistics.median(amounts), min(amounts)
    decimals = max(2 - math.floor(math.log10(typical)), -math.floor(math.log10(smallest)), 0)
    for exact in range(decimals + 2):
        if all(abs(amount - round(amount, exact)) < NOISE / 10**decimals for amount in amounts):
            return min(exact, MOST_DECIMALS)
    return min(decimals, MOST_DECIMALS)


def rounded(scenario: Scenario, routes: Sequence[Route], decimals: int) -> tuple[Route, ...]:
    """Round everything down, then up again where that is nearer, or needed, and there is room."""
    scale = 10**decimals
    calls = [(trip, stop) for trip, route in enumerate(routes) for stop in route.stops]
    steps = [math.floor(stop.quantity * scale + NOISE) for _, stop in calls]
    limits = [_limits(scenario, trip, routes[trip], stop) for trip, stop in calls]
    used: dict[tuple[str, object], int] = defaultdict(int)
    for count, bounds in zip(steps, limits, strict=True):
        for key in bounds:
            used[key] += count

    def claim(call: int) -> tuple[bool, float]:
        stop = calls[call][1]
        floor = scenario.point_by_id[stop.point].bounds[0] * scenario.delivery_floor
        below_floor = used["point", stop.point] < floor * scale - NOISE
        return below_floor, stop.quantity * scale - steps[call]

    for call in sorted(range(len(calls)), key=claim, reverse=True):
        below_floor, remainder = claim(call)
        fits = all(used[key] + 1 <= most * scale + NOISE for key, most in limits[call].items())
        if fits and remainder > (NOISE if below_floor else 0.5):
            steps[call] += 1
            for key in limits[call]:
                used[key] += 1

    amounts = iter(steps)
    return tuple(
        route.replace(stops=[stop.replace(quantity=next(amounts) / scale) for stop in route.stops])
        for route in routes
    )


def _limits(
    scenario: Scenario, trip: int, route: Route, stop: Stop
) -> dict[tuple[str, object], float]:
    stock = scenario.center_by_id[route.center].stock
    return {
        ("trip", trip): scenario.type_by_id[route.vehicle_type].capacity,
        ("center", route.center): math.inf if stock is None else stock,
        ("point", stop.point): scenario.point_by_id[stop.point].bounds[1],
    }
