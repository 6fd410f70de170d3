"""What differs between two plans."""

from collections.abc import Iterator
from dataclasses import dataclass

from evrp.model.plan import Plan
from evrp.model.scenario import Scenario
from evrp.operations.route_changes import RouteChange, differs_visibly, route_changes
from evrp.studies.indicators import Indicators, delivered_to, indicators_of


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
        return differs_visibly(self.quantity_before, self.quantity_after)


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
