"""Quantities that a crew can weigh out, and that still fit."""

import math
import statistics
from collections import defaultdict
from collections.abc import Sequence

from evrp.model.curves import delivery_limits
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
    visits = sorted(range(len(tally.steps)), key=tally.remainder, reverse=True)
    for visit in visits:
        if tally.over_floor(visit) < -NOISE and tally.remainder(visit) > NOISE:
            tally.make_room(visit)
            tally.round_up(visit)
    for visit in visits:
        if tally.remainder(visit) > 0.5:
            tally.round_up(visit)
    amounts = iter(tally.steps)
    return tuple(
        route.replace(stops=[stop.replace(quantity=next(amounts) / scale) for stop in route.stops])
        for route in routes
    )


class _Tally:
    """Each visit's quantity in whole steps, and the totals of every trip, center and point."""

    def __init__(self, scenario: Scenario, routes: Sequence[Route], scale: int) -> None:
        visits = [(trip, stop) for trip, route in enumerate(routes) for stop in route.stops]
        self.steps = [0] * len(visits)
        self._scenario, self._scale = scenario, scale
        self._stops = [stop for _, stop in visits]
        self._limits = [_limits(scenario, trip, routes[trip], stop) for trip, stop in visits]
        self._used: dict[Total, int] = defaultdict(int)
        self._lenders: dict[Total, list[int]] = defaultdict(list)
        for visit in sorted(range(len(visits)), key=lambda visit: self._stops[visit].quantity):
            self._add(visit, math.floor(self._stops[visit].quantity * scale + NOISE))
            for total in self._limits[visit]:
                self._lenders[total].append(visit)

    def remainder(self, visit: int) -> float:
        return self._stops[visit].quantity * self._scale - self.steps[visit]

    def over_floor(self, visit: int) -> float:
        point = self._stops[visit].point
        return self._used["point", point] - _floor(self._scenario, point) * self._scale

    def round_up(self, visit: int) -> None:
        if not self._full(visit):
            self._add(visit, 1)

    def make_room(self, visit: int) -> None:
        """Take a step from the largest delivery that shares the full limit and can spare one."""
        full = self._full(visit)
        lenders = self._lenders[full[0]] if full and full[0][0] != "point" else []
        while lenders and (self.over_floor(lenders[-1]) < 1 or self.steps[lenders[-1]] < 2):
            lenders.pop()
        if lenders:
            self._add(lenders[-1], -1)

    def _full(self, visit: int) -> list[Total]:
        limits = self._limits[visit].items()
        return [
            total for total, most in limits if self._used[total] + 1 > most * self._scale + NOISE
        ]

    def _add(self, visit: int, steps: int) -> None:
        self.steps[visit] += steps
        for total in self._limits[visit]:
            self._used[total] += steps


def _limits(scenario: Scenario, trip: int, route: Route, stop: Stop) -> dict[Total, float]:
    """Narrowest first: room made on a truck is also room in its center's stock."""
    stock = scenario.center_by_id[route.center].stock
    return {
        ("point", stop.point): delivery_limits(scenario, stop.point).ceiling,
        ("trip", trip): scenario.type_by_id[route.vehicle_type].capacity,
        ("center", route.center): math.inf if stock is None else stock,
    }


def _floor(scenario: Scenario, point: str) -> float:
    return delivery_limits(scenario, point).floor


def _below_floor(scenario: Scenario, routes: Sequence[Route]) -> set[str]:
    received: dict[str, float] = defaultdict(float)
    for stop in (stop for route in routes for stop in route.stops):
        received[stop.point] += stop.quantity
    return {point for point, total in received.items() if total < _floor(scenario, point) - SLACK}
