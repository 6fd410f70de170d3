"""What differs between two plans."""

from collections.abc import Iterator
from dataclasses import dataclass
from typing import NamedTuple

from evrp.model.cargo import figures_by_supply
from evrp.model.plan import Plan
from evrp.model.scenario import Scenario
from evrp.model.supply import Supply
from evrp.operations.route_changes import RouteChange, differs_visibly, route_changes
from evrp.studies.indicators import Indicators, handed_to, indicators_of


class SupplyChange(NamedTuple):
    supply: Supply
    before: float
    after: float


@dataclass(frozen=True)
class PointChange:
    """A point has no centers where it is unserved, and may have several if it is split.

    With named supplies the quantities are weights, and `supplies` has those that changed.
    """

    point: str
    centers_before: tuple[str, ...]
    centers_after: tuple[str, ...]
    quantity_before: float
    quantity_after: float
    supplies: tuple[SupplyChange, ...] = ()

    @property
    def changed_center(self) -> bool:
        served_in_both = self.centers_before and self.centers_after
        return bool(served_in_both) and self.centers_before != self.centers_after

    @property
    def changed_quantity(self) -> bool:
        return bool(self.supplies) or differs_visibly(self.quantity_before, self.quantity_after)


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
        points=tuple(_point_changes(scenario_before, plan_before, scenario_after, plan_after)),
        routes=route_changes(plan_before.routes, plan_after.routes),
    )


def _point_changes(
    earlier: Scenario, before: Plan, scenario: Scenario, after: Plan
) -> Iterator[PointChange]:
    centers_before, centers_after = _centers_serving(before), _centers_serving(after)
    quantity_before, mix_before = _received(earlier, before)
    quantity_after, mix_after = _received(scenario, after)
    # Against a plan that names no supplies, only the weight compares.
    named = (
        (*earlier.supplies, *scenario.supplies) if earlier.supplies and scenario.supplies else ()
    )
    supplies = {supply.id: supply for supply in named}
    for point in dict.fromkeys([*scenario.point_by_id, *centers_before]):
        mix = (
            SupplyChange(s, mix_before.get((point, s.id), 0.0), mix_after.get((point, s.id), 0.0))
            for s in supplies.values()
        )
        change = PointChange(
            point,
            centers_before.get(point, ()),
            centers_after.get(point, ()),
            quantity_before.get(point, 0.0),
            quantity_after.get(point, 0.0),
            tuple(each for each in mix if differs_visibly(each.before, each.after)),
        )
        if change.centers_before != change.centers_after or change.changed_quantity:
            yield change


def _received(
    scenario: Scenario, plan: Plan
) -> tuple[dict[str, float], dict[tuple[str, str], float]]:
    """The weight by point, and the amount by point and named supply."""
    totals, weight = handed_to(scenario, plan), figures_by_supply(scenario).weight
    by_supply = {
        (point, supply.id): float(amounts[column])
        for point, amounts in totals.items()
        for column, supply in enumerate(scenario.supplies)
    }
    return {point: float(amounts @ weight) for point, amounts in totals.items()}, by_supply


def _centers_serving(plan: Plan) -> dict[str, tuple[str, ...]]:
    centers: dict[str, set[str]] = {}
    for route in plan.routes:
        for stop in route.stops:
            centers.setdefault(stop.point, set()).add(route.center)
    return {point: tuple(sorted(names)) for point, names in centers.items()}
