"""Quantities that a crew can weigh out, and that still fit."""

import math
import statistics
from collections import defaultdict
from collections.abc import Sequence

from evrp.model.plan import Route, Stop
from evrp.model.scenario import Scenario
from evrp.model.timing import SLACK

MOST_DECIMALS = 6
SPARE_DIGITS = 2
NOISE = 1e-4  # of one step: a solver's 2.9999999 is 3

Total = tuple[str, str | int]
"""A point, a trip or a center, whose deliveries have a limit."""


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


def for_crews(scenario: Scenario, routes: Sequence[Route]) -> tuple[int, tuple[Route, ...]]:
    """The decimals and the rounded routes. A digit or two more are spent to keep every floor."""
    fewest = decimals_for(routes)
    short_anyway = _below_floor(scenario, routes)
    for decimals in range(fewest, min(fewest + SPARE_DIGITS, MOST_DECIMALS) + 1):
        result = rounded(scenario, routes, decimals)
        if _below_floor(scenario, result) <= short_anyway:
            return decimals, result
    return fewest, rounded(scenario, routes, fewest)


def rounded(scenario: Scenario, routes: Sequence[Route], decimals: int) -> tuple[Route, ...]:
    """Round everything down, then up again where that is needed, or nearer, and there is room."""
    scale = 10**decimals
    tally = _Tally(scenario, routes, scale)
    calls = sorted(range(len(tally.steps)), key=tally.remainder, reverse=True)
    for call in calls:
        if tally.over_floor(call) < -NOISE and tally.remainder(call) > NOISE:
            tally.make_room(call)
            tally.round_up(call)
    for call in calls:
        if tally.remainder(call) > 0.5:
            tally.round_up(call)
    amounts = iter(tally.steps)
    return tuple(
        route.replace(stops=[stop.replace(quantity=next(amounts) / scale) for stop in route.stops])
        for route in routes
    )


class _Tally:
    """Each call's quantity in whole steps, and the totals of every trip, center and point."""

    def __init__(self, scenario: Scenario, routes: Sequence[Route], scale: int) -> None:
        calls = [(trip, stop) for trip, route in enumerate(routes) for stop in route.stops]
        self.steps = [0] * len(calls)
        self._scenario, self._scale = scenario, scale
        self._stops = [stop for _, stop in calls]
        self._limits = [_limits(scenario, trip, routes[trip], stop) for trip, stop in calls]
        self._used: dict[Total, int] = defaultdict(int)
        self._lenders: dict[Total, list[int]] = defaultdict(list)
        for call in sorted(range(len(calls)), key=lambda call: self._stops[call].quantity):
            self._add(call, math.floor(self._stops[call].quantity * scale + NOISE))
            for total in self._limits[call]:
                self._lenders[total].append(call)

    def remainder(self, call: int) -> float:
        return self._stops[call].quantity * self._scale - self.steps[call]

    def over_floor(self, call: int) -> float:
        point = self._stops[call].point
        return self._used["point", point] - _floor(self._scenario, point) * self._scale

    def round_up(self, call: int) -> None:
        if not self._full(call):
            self._add(call, 1)

    def make_room(self, call: int) -> None:
        """Take a step from the largest delivery that shares the full limit and can spare one."""
        full = self._full(call)
        lenders = self._lenders[full[0]] if full and full[0][0] != "point" else []
        while lenders and (self.over_floor(lenders[-1]) < 1 or self.steps[lenders[-1]] < 2):
            lenders.pop()
        if lenders:
            self._add(lenders[-1], -1)

    def _full(self, call: int) -> list[Total]:
        limits = self._limits[call].items()
        return [
            total for total, most in limits if self._used[total] + 1 > most * self._scale + NOISE
        ]

    def _add(self, call: int, steps: int) -> None:
        self.steps[call] += steps
        for total in self._limits[call]:
            self._used[total] += steps


def _limits(scenario: Scenario, trip: int, route: Route, stop: Stop) -> dict[Total, float]:
    """Narrowest first: room made on a truck is also room in its center's stock."""
    stock = scenario.center_by_id[route.center].stock
    return {
        ("point", stop.point): scenario.point_by_id[stop.point].bounds[1],
        ("trip", trip): scenario.type_by_id[route.vehicle_type].capacity,
        ("center", route.center): math.inf if stock is None else stock,
    }


def _floor(scenario: Scenario, point: str) -> float:
    return scenario.point_by_id[point].bounds[0] * scenario.delivery_floor


def _below_floor(scenario: Scenario, routes: Sequence[Route]) -> set[str]:
    received: dict[str, float] = defaultdict(float)
    for stop in (stop for route in routes for stop in route.stops):
        received[stop.point] += stop.quantity
    return {point for point, total in received.items() if total < _floor(scenario, point) - SLACK}
