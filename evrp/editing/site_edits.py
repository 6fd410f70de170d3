"""Changes to a scenario's sites that a planner makes in one step. Each may raise InputError."""

from collections.abc import Container
from itertools import count
from typing import Any

from evrp import policies
from evrp.files.importing.defaults import standard_truck, trucks_needed
from evrp.model.need import DEMAND_FIELDS, Distribution
from evrp.model.scenario import Scenario
from evrp.model.sites import Center, Point, Site

Position = tuple[float, float]
SPREAD = 0.5  # where a range must be made up, it runs this share either side of the estimate


def add_center(scenario: Scenario, position: Position) -> Scenario:
    """The first center gets trucks for all the demand; later ones are like the last."""
    if not scenario.vehicle_types:
        needs = [point.bounds[1] for point in scenario.points]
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


def with_usual_unloading(scenario: Scenario) -> Scenario:
    points = [p.replace(service=policies.unloading_minutes(scenario, p)) for p in scenario.points]
    return scenario.replace(points=points)


def with_unloading_following(before: Scenario, after: Scenario, point_id: str) -> Scenario:
    """A point that took the usual time to unload takes the usual time for its changed demand."""
    old, new = before.point_by_id.get(point_id), after.point_by_id.get(point_id)
    if not (old and new and old.service == new.service == policies.unloading_minutes(before, old)):
        return after
    timed = new.replace(service=policies.unloading_minutes(after, new))
    return after.replace(points=[timed if point is new else point for point in after.points])


def demand_as(point: Point, distribution: Distribution) -> dict[str, Any]:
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
    """The fields of a new point: the median point's demand, and the latest of all deadlines.

    The first point of a scenario needs a fifth of the largest vehicle's capacity and, where
    there are working hours, takes the usual time to unload.
    """
    if points := scenario.active_points:
        middling = sorted(points, key=lambda point: point.bounds[1])[len(points) // 2]
        copied = {"distribution", "estimate", "sd", "low", "high", "service"}
        deadlines = [point.latest for point in points if point.latest is not None]
        latest = max(deadlines) if len(deadlines) == len(points) else None
        return {**middling.model_dump(include=copied), "latest": latest}
    need = float(f"{max((kind.capacity for kind in scenario.vehicle_types), default=8) / 5:.2g}")
    first = Point(id="new", distribution="fixed", estimate=need)
    service = policies.unloading_minutes(scenario, first) if scenario.working_day else 0.0
    return {**demand_as(first, "normal"), "service": service}


def usual_center(scenario: Scenario) -> dict[str, Any]:
    """The fields of a new center: those of the last one, or else trucks for all the demand."""
    if scenario.centers:
        return scenario.centers[-1].model_dump(exclude=set(Site.model_fields))
    vehicles = {kind.id: trucks_needed(scenario) for kind in scenario.vehicle_types[:1]}
    return {"vehicles": vehicles, "reload": policies.RELOAD if scenario.working_day else 0.0}


def table_of(scenario: Scenario, site_id: str) -> str:
    return "centers" if site_id in scenario.center_by_id else "points"


def ids_in_use(scenario: Scenario) -> set[str]:
    """Includes the travel matrix's ids: else a new site would inherit a deleted one's distances."""
    matrix = scenario.travel.matrix
    return {*scenario.site_index, *(matrix.ids if matrix else ())}


def unused_id(table: str, taken: Container[str]) -> str:
    prefix = {"centers": "C", "points": "P", "vehicle_types": "type "}[table]
    return next(name for n in count(1) if (name := f"{prefix}{n}") not in taken)


def _place(scenario: Scenario, position: Position) -> dict[str, float]:
    return dict(zip(scenario.position_fields, position, strict=True))
