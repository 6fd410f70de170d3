"""Matching the trips of two plans, to tell which are new, dropped or changed."""

import math
from collections import Counter
from collections.abc import Callable, Sequence
from dataclasses import dataclass
from typing import NamedTuple

from evrp.model.plan import Route, Stop

NOTICED = 0.005  # a smaller change of a quantity, distance or time would not show in a table


@dataclass(frozen=True)
class RouteChange:
    """A trip before and after. A new trip has no `before`, and a dropped one no `after`."""

    before: Route | None
    after: Route | None

    @property
    def changed_stops(self) -> bool:
        return not (
            self.before and self.after and _stop_sequence(self.before) == _stop_sequence(self.after)
        )

    @property
    def changed_path(self) -> bool:
        """Other stops, or the same stops by a longer or shorter way."""
        if self.changed_stops or not (self.before and self.after):
            return True
        return differs_visibly(self.before.km or 0.0, self.after.km or 0.0)


def route_changes(before: Sequence[Route], after: Sequence[Route]) -> tuple[RouteChange, ...]:
    """The trips that differ in stops, distance, quantities or times.

    Vehicle numbers are ignored, since a solver may hand the same trip to a twin vehicle. For one
    driver's changes, pass that vehicle's trips.
    """
    old, new = list(before), list(after)
    _pair_off(old, new, lambda a, b: _stop_sequence(a) == _stop_sequence(b) and _same_numbers(a, b))
    pairs = _pair_off(old, new, lambda a, b: _stop_sequence(a) == _stop_sequence(b))
    pairs += _pair_off(old, new, _mostly_same_stops)
    return (
        *(RouteChange(a, b) for a, b in pairs),
        *(RouteChange(None, route) for route in new),
        *(RouteChange(route, None) for route in old),
    )


class Upset(NamedTuple):
    """How much a new plan disturbs the drivers. Lower is better."""

    changed: int
    """Trips with another vehicle, other stops or other quantities."""
    rerouted: int
    """Those of them in which more than the quantities changed."""
    retimed: int
    """Trips that only leave at another time."""


def upset(before: Sequence[Route], after: Sequence[Route]) -> Upset:
    """A dropped trip and a new one count as one changed trip."""

    def differing(key: Callable[[Route], object]) -> int:
        same = Counter(map(key, before)) & Counter(map(key, after))
        return max(len(before), len(after)) - same.total()

    changed = differing(cargo)
    return Upset(
        changed,
        rerouted=differing(lambda route: (route.vehicle, _stop_sequence(route))),
        retimed=differing(lambda route: (cargo(route), round(route.departure, 1))) - changed,
    )


def cargo(route: Route) -> tuple[object, ...]:
    """Who takes how much to whom, as a table would show it."""

    def items(stop: Stop) -> frozenset[tuple[str, float]]:
        rounded = ((supply, round(amount, 2)) for supply, amount in _amounts(stop).items())
        return frozenset(item for item in rounded if item[1])

    return route.vehicle_key, *((stop.point, items(stop)) for stop in route.stops)


def _amounts(stop: Stop) -> dict[str, float]:
    return {"": stop.quantity} if stop.quantities is None else stop.quantities


def _pair_off(
    old: list[Route], new: list[Route], match: Callable[[Route, Route], bool]
) -> list[tuple[Route, Route]]:
    """Take the matching pairs out of both lists. Trips that match share a center and a stop."""
    visiting: dict[tuple[str, str], list[int]] = {}
    for index, route in enumerate(old):
        for stop in route.stops:
            visiting.setdefault((route.center, stop.point), []).append(index)
    taken: set[int] = set()
    pairs, unpaired = [], []
    for route in new:
        near = (i for stop in route.stops for i in visiting.get((route.center, stop.point), ()))
        found = next((i for i in near if i not in taken and match(old[i], route)), None)
        if found is None:
            unpaired.append(route)
        else:
            taken.add(found)
            pairs.append((old[found], route))
    old[:] = [route for index, route in enumerate(old) if index not in taken]
    new[:] = unpaired
    return pairs


def _stop_sequence(route: Route) -> tuple[str, ...]:
    return route.center, route.vehicle_type, *(stop.point for stop in route.stops)


def _same_numbers(a: Route, b: Route) -> bool:
    supplies = {supply for stop in (*a.stops, *b.stops) for supply in _amounts(stop)}

    def numbers(route: Route) -> list[float]:
        at_stops = [stop.arrival or 0.0 for stop in route.stops]
        at_stops += [_amounts(stop).get(name, 0.0) for stop in route.stops for name in supplies]
        return [route.departure, route.km or 0.0, *at_stops]

    return not any(map(differs_visibly, numbers(a), numbers(b)))


def _mostly_same_stops(a: Route, b: Route) -> bool:
    shared = {stop.point for stop in a.stops} & {stop.point for stop in b.stops}
    return 2 * len(shared) >= max(len(a.stops), len(b.stops))


def differs_visibly(a: float, b: float) -> bool:
    return not math.isclose(a, b, rel_tol=1e-6, abs_tol=NOTICED)
