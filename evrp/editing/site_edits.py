"""Changes to a scenario's sites that a planner makes in one step. Each may raise InputError."""

from collections.abc import Collection, Container
from functools import partial
from itertools import count
from typing import Any

from evrp import catalogue, policies
from evrp.files.importing.defaults import standard_truck, trucks_needed
from evrp.model.cargo import needs_at, supplies_of
from evrp.model.need import DEMAND_FIELDS, Distribution, Need
from evrp.model.scenario import Scenario
from evrp.model.sites import Center, Point, Site
from evrp.vehicle_presets import needs_landing, usual_access

Position = tuple[float, float]
SPREAD = 0.5  # where a range must be made up, it runs this share either side of the estimate
PEOPLE = 100.0  # at the first point of a scenario whose needs follow from head counts


def add_center(scenario: Scenario, position: Position) -> Scenario:
    """The first center gets trucks for all the demand; later ones are like the last."""
    if not scenario.vehicle_types:
        needs = [_greatest_weight(scenario, point) for point in scenario.points]
        scenario = scenario.replace(vehicle_types=[standard_truck(scenario.units.quantity, needs)])
    fields = {**usual_center(scenario), **_place(scenario, position)}
    center = Center.parse({"id": unused_id("centers", ids_in_use(scenario)), **fields})
    placed = scenario.replace(centers=[*scenario.centers, center])
    return policies.with_defaults_following(scenario, placed)


def add_point(scenario: Scenario, position: Position) -> Scenario:
    fields = {**usual_point(scenario), **_place(scenario, position)}
    point = Point.parse({"id": unused_id("points", ids_in_use(scenario)), **fields})
    placed = scenario.replace(points=[*scenario.points, point])
    return policies.with_defaults_following(scenario, placed)


def move_site(scenario: Scenario, site_id: str, position: Position) -> Scenario:
    table = table_of(scenario, site_id)
    place = _place(scenario, position)
    sites = [s.replace(**place) if s.id == site_id else s for s in getattr(scenario, table)]
    return scenario.replace(**{table: sites})


def change_all_points(scenario: Scenario, **fields: Any) -> Scenario:
    return scenario.replace(points=[point.replace(**fields) for point in scenario.points])


def change_all_distributions(scenario: Scenario, distribution: Distribution) -> Scenario:
    points = [point.replace(**demand_as(point, distribution)) for point in scenario.points]
    return scenario.replace(points=points)


def change_distributions_of(
    scenario: Scenario, supply_ids: Collection[str], distribution: Distribution
) -> Scenario:
    def changed(needs: dict[str, Need]) -> dict[str, Need]:
        return needs | {s: need_as(needs[s], distribution) for s in supply_ids if s in needs}

    return scenario.replace(
        points=[p.replace(needs=changed(p.needs or {})) for p in scenario.points]
    )


def with_usual_unloading(scenario: Scenario) -> Scenario:
    points = [p.replace(service=policies.unloading_minutes(scenario, p)) for p in scenario.points]
    return scenario.replace(points=points)


def with_unloading_following(
    before: Scenario, after: Scenario, point_id: str | None = None
) -> Scenario:
    """A point that took the usual time to unload takes the usual time for its changed demand.

    Without `point_id`, this holds for every point.
    """
    same_supplies = before.supplies == after.supplies

    def timed(new: Point) -> Point:
        old = before.point_by_id.get(new.id) if point_id in (None, new.id) else None
        if old is None or (old is new and same_supplies):
            return new
        if not old.service == new.service == policies.unloading_minutes(before, old):
            return new
        return new.replace(service=policies.unloading_minutes(after, new))

    points = tuple(map(timed, after.points))
    return after if points == after.points else after.replace(points=points)


def need_as(need: Need, distribution: Distribution) -> Need:
    """Without the figures that this distribution does not use, which would go stale unseen."""
    return need if need.distribution == distribution else Need.parse(demand_as(need, distribution))


def demand_as(point: Need, distribution: Distribution) -> dict[str, Any]:
    """The changes that give a point this distribution, with missing figures from the others."""
    estimate = point.likely
    low = point.low if point.low is not None else min(estimate * (1 - SPREAD), point.bounds[1])
    high = point.high if point.high is not None else max(estimate * (1 + SPREAD), low)
    figures = {
        "estimate": min(max(estimate, low), high) if distribution == "triangular" else estimate,
        "sd": float(f"{(high - low) / 4:.3g}") if point.sd is None else point.sd,
        "low": low,
        "high": high,
    }
    return {"distribution": distribution, **{f: figures[f] for f in DEMAND_FIELDS[distribution]}}


def usual_point(scenario: Scenario) -> dict[str, Any]:
    """The fields of a new point. No boat or aircraft may call there yet."""
    return {**_usual_demand(scenario), "vehicle_types": usual_access(scenario)}


def _usual_demand(scenario: Scenario) -> dict[str, Any]:
    """The median point's demand, and the latest of all deadlines.

    The first point of a scenario needs a fifth of the largest vehicle's capacity and, where
    there are working hours, takes the usual time to unload.
    """
    if points := scenario.active_points:
        middling = sorted(points, key=partial(_greatest_weight, scenario))[len(points) // 2]
        copied = {"distribution", "estimate", "sd", "low", "high", "service"}
        deadlines = [point.latest for point in points if point.latest is not None]
        latest = max(deadlines) if len(deadlines) == len(points) else None
        if scenario.supplies:
            return {**_like(scenario, middling), "latest": latest}
        return {**middling.model_dump(include=copied), "latest": latest}
    need = float(f"{max((kind.capacity for kind in scenario.vehicle_types), default=8) / 5:.2g}")
    first = Point(id="new", distribution="fixed", estimate=need)
    if supplies := scenario.supplies:
        needs = {s.id: catalogue.need_around(need / len(supplies) / s.weight) for s in supplies}
        first = Point(id="new", people=PEOPLE, needs=needs)
    fields = _like(scenario, first) if supplies else demand_as(first, "normal")
    first = Point.parse({"id": "new", **fields})
    service = policies.unloading_minutes(scenario, first) if scenario.working_day else 0.0
    return {**fields, "service": service}


def _like(scenario: Scenario, point: Point) -> dict[str, Any]:
    """Its head count and needs, but with every need following that count where it can."""
    needs = dict(point.needs or {})
    for supply in scenario.supplies:
        if (size := catalogue.estimate_for(scenario, supply, point.people)) is not None:
            needs[supply.id] = catalogue.rescaled(needs.get(supply.id), size)
    service = point.service
    if service == policies.unloading_minutes(scenario, point):
        service = policies.unloading_minutes(scenario, point.replace(needs=needs))
    return {"people": point.people, "needs": needs, "service": service}


def _greatest_weight(scenario: Scenario, point: Point) -> float:
    needs = zip(needs_at(scenario, point), supplies_of(scenario), strict=True)
    return sum(need.bounds[1] * supply.weight for need, supply in needs if need)


def usual_center(scenario: Scenario) -> dict[str, Any]:
    """The fields of a new center: those of the last one, or else trucks for all the demand.

    Boats and aircraft are not copied, as the new place may have no water or airfield.
    """
    if scenario.centers:
        last, kinds = scenario.centers[-1], scenario.type_by_id
        vehicles = {name: n for name, n in last.vehicles.items() if not needs_landing(kinds[name])}
        return last.model_dump(exclude=set(Site.model_fields)) | {"vehicles": vehicles}
    vehicles = {kind.id: trucks_needed(scenario) for kind in scenario.vehicle_types[:1]}
    return {"vehicles": vehicles, "reload": policies.RELOAD if scenario.working_day else 0.0}


def table_of(scenario: Scenario, site_id: str) -> str:
    return "centers" if site_id in scenario.center_by_id else "points"


def ids_in_use(scenario: Scenario) -> set[str]:
    """Includes the matrices' ids: else a new site would inherit a deleted one's distances."""
    matrices = (scenario.travel_of(kind).matrix for kind in (None, *scenario.vehicle_types))
    return {*scenario.site_index, *(name for m in matrices if m for name in m.ids)}


def unused_id(table: str, taken: Container[str]) -> str:
    prefix = {"centers": "C", "points": "P", "vehicle_types": "type ", "supplies": "supply "}[table]
    return next(name for n in count(1) if (name := f"{prefix}{n}") not in taken)


def _place(scenario: Scenario, position: Position) -> dict[str, float]:
    return dict(zip(scenario.position_fields, position, strict=True))
