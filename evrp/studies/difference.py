"""What differs between two plans."""

import math
from collections.abc import Callable, Iterator, Sequence
from dataclasses import dataclass

from evrp.model.plan import Plan, Route
from evrp.model.scenario import Scenario
from evrp.studies.indicators import Indicators, delivered_to, indicators_of

NOTICED = 0.005  # a smaller change of a quantity, distance or time would not show in a table


@dataclass(frozen=True)
class PointChange:
    """A point has no centers where it is unserved, and may have several if it is split."""

    point: str
    centers_before: tuple[str, ...]
    centers_after: tuple[str, ...]
    quantity_before: float
    quantity_after: float

    @property
    def changed_center(self) -> bool:
        served_in_both = self.centers_before and self.centers_after
        return bool(served_in_both) and self.centers_before != self.centers_after

    @property
    def changed_quantity(self) -> bool:
        return _differs(self.quantity_before, self.quantity_after)


@dataclass(frozen=True)
class RouteChange:
    """A trip before and after. A new trip has no `before`, and a dropped one no `after`."""

    before: Route | None
    after: Route | None

    @property
    def changed_stops(self) -> bool:
        return not (self.before and self.after and _course(self.before) == _course(self.after))

    @property
    def changed_path(self) -> bool:
        """Other stops, or the same stops by a longer or shorter way."""
        if self.changed_stops or not (self.before and self.after):
            return True
        return _differs(self.before.km or 0.0, self.after.km or 0.0)


@dataclass(frozen=True)
class Difference:
    """`points` and `routes` hold only what changed."""

    before: Indicators
    after: Indicators
    points: tuple[PointChange, ...]
    routes: tuple[RouteChange, ...]

    @property
    def cost(self) -> float:
        return self.after.total_cost - self.before.total_cost

    @property
    def km(self) -> float:
        return self.after.km - self.before.km

    @property
    def vehicles(self) -> int:
        return self.after.vehicles - self.before.vehicles

    @property
    def expected_shortage(self) -> float:
        return self.after.expected_shortage - self.before.expected_shortage

    @property
    def newly_unserved(self) -> tuple[str, ...]:
        already = set(self.before.unserved)
        return tuple(point for point in self.after.unserved if point not in already)

    @property
    def newly_served(self) -> tuple[str, ...]:
        return tuple(c.point for c in self.points if c.centers_after and not c.centers_before)


def difference(
    scenario_before: Scenario, plan_before: Plan, scenario_after: Scenario, plan_after: Plan
) -> Difference:
    """Each plan was solved or evaluated for its own scenario; their sites may differ."""
    return Difference(
        before=indicators_of(scenario_before, plan_before),
        after=indicators_of(scenario_after, plan_after),
        points=tuple(_point_changes(scenario_after, plan_before, plan_after)),
        routes=route_changes(plan_before.routes, plan_after.routes),
    )


def route_changes(before: Sequence[Route], after: Sequence[Route]) -> tuple[RouteChange, ...]:
    """The trips that differ in stops, distance, quantities or times.

    Vehicle numbers are ignored, since a solver may hand the same trip to a twin vehicle. For one
    driver's changes, pass that vehicle's trips.
    """
    old, new = list(before), list(after)
    _pair_off(old, new, lambda a, b: _course(a) == _course(b) and _same_figures(a, b))
    pairs = _pair_off(old, new, lambda a, b: _course(a) == _course(b))
    pairs += _pair_off(old, new, _mostly_same_stops)
    return (
        *(RouteChange(a, b) for a, b in pairs),
        *(RouteChange(None, route) for route in new),
        *(RouteChange(route, None) for route in old),
    )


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


def _course(route: Route) -> tuple[str, ...]:
    return route.center, route.vehicle_type, *(stop.point for stop in route.stops)


def _same_figures(a: Route, b: Route) -> bool:
    def figures(route: Route) -> list[float]:
        at_stops = [value for stop in route.stops for value in (stop.quantity, stop.arrival or 0.0)]
        return [route.departure, route.km or 0.0, *at_stops]

    return not any(map(_differs, figures(a), figures(b)))


def _mostly_same_stops(a: Route, b: Route) -> bool:
    shared = {stop.point for stop in a.stops} & {stop.point for stop in b.stops}
    return 2 * len(shared) >= max(len(a.stops), len(b.stops))


def _point_changes(scenario: Scenario, before: Plan, after: Plan) -> Iterator[PointChange]:
    centers_before, centers_after = _centers_serving(before), _centers_serving(after)
    quantity_before, quantity_after = delivered_to(before), delivered_to(after)
    for point in dict.fromkeys([*scenario.point_by_id, *centers_before]):
        change = PointChange(
            point,
            centers_before.get(point, ()),
            centers_after.get(point, ()),
            quantity_before.get(point, 0.0),
            quantity_after.get(point, 0.0),
        )
        if change.centers_before != change.centers_after or change.changed_quantity:
            yield change


def _centers_serving(plan: Plan) -> dict[str, tuple[str, ...]]:
    centers: dict[str, set[str]] = {}
    for route in plan.routes:
        for stop in route.stops:
            centers.setdefault(stop.point, set()).add(route.center)
    return {point: tuple(sorted(names)) for point, names in centers.items()}


def _differs(a: float, b: float) -> bool:
    return not math.isclose(a, b, rel_tol=1e-6, abs_tol=NOTICED)
