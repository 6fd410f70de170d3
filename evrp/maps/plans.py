"""Layers of a plan: who serves whom, the routes, and who is left out."""

from collections.abc import Iterable, Iterator
from dataclasses import replace

from evrp.colours import PALETTE, center_colours, centers_in_use
from evrp.maps import colours
from evrp.maps.colouring import (
    Colouring,
    Fill,
    arrival_scale,
    fill_scale,
    on_scale,
    usual_colouring,
)
from evrp.maps.geometry import territories
from evrp.maps.layers import AreaLayer, DotLayer, LegendKey, MapLayer
from evrp.maps.plan_tips import sent_lines, served_tip
from evrp.maps.routes import route_layers
from evrp.maps.sites import center_layer, point_tip, positions_of, unused_center_layer
from evrp.maps.sizes import sized_by_need
from evrp.maps.trips import MapTrip, MapVisit, as_shown, trips_of, visits_by_point
from evrp.maps.vehicles import vehicle_colours
from evrp.model.plan import Plan, Route
from evrp.model.record import once_per_object
from evrp.model.scenario import Scenario


def plan_layers(
    scenario: Scenario, plan: Plan, *, colouring: Colouring | None = None
) -> list[MapLayer]:
    """All of a plan and its sites. Sites that the scenario no longer has are left out.

    By default, colour tells the center or, where there is only one, the vehicle.
    """
    colouring = colouring or usual_colouring(scenario, plan)
    cache = _layer_cache(plan)
    people = tuple(point.people for point in scenario.points)
    key = scenario.fingerprint, scenario.units, scenario.start_time, people, scenario.supplies
    if (layers := cache.get((key, colouring))) is None:
        cache.clear()
        layers = cache[key, colouring] = list(_plan_layers(scenario, plan, colouring))
    return list(layers)


def boundary_layer(scenario: Scenario, ids: Iterable[str], shown: bool = True) -> DotLayer:
    """Rings around the points that the paper's method finds between two centers."""
    known = [name for name in ids if name in scenario.point_by_id]
    return DotLayer(
        "Boundary points",
        positions_of(scenario, known),
        "ring",
        12.5,
        code="boundary_points",
        colour=colours.INK,
        ids=known,
        shown=shown,
    )


@once_per_object
def _layer_cache(plan: Plan) -> dict[object, list[MapLayer]]:
    """The plan's layers for the last scenario that it was shown on."""
    return {}


def _plan_layers(scenario: Scenario, plan: Plan, colouring: Colouring) -> Iterator[MapLayer]:
    trips = as_shown(scenario, trips_of(scenario, plan))
    visits, of_center = visits_by_point(trips), center_colours(scenario, plan.routes)
    by_center = colouring == "center"
    palette = vehicle_colours(scenario, plan.routes, by_center)
    routes = list(route_layers(scenario, trips, palette))
    centers = _centers(scenario, plan, trips, of_center)
    served, order = _served(scenario, visits, of_center, None if by_center else palette)
    if by_center:  # one center's territory would tell nothing, and look like the sea
        yield _territories(scenario, plan, visits, of_center)
    if unused := scenario.center_by_id.keys() - centers.ids:
        yield unused_center_layer(scenario, [c for c in scenario.centers if c.id in unused])
    if not by_center:  # colour means one thing at a time
        centers = replace(centers, colour=colours.INK, keys=())
    if colouring in ("center", "vehicle"):
        if len(palette) > len({trip.route.center for trip in trips}):
            note = "A shade for each vehicle" if by_center else "A colour for each vehicle"
            routes[0] = replace(routes[0], keys=[LegendKey(note, "", "none"), *routes[0].keys])
        yield from (*routes, served, order)
    else:
        yield from (replace(r, colour=colours.MUTED, width=min(r.width, 2)) for r in routes)
        if isinstance(colouring, Fill):
            yield from on_scale(served, fill_scale(colouring, visits))
        else:
            yield from on_scale(served, arrival_scale(scenario, visits))
        yield order
    if plan.run and plan.run.boundary_points:
        yield boundary_layer(scenario, plan.run.boundary_points)
    yield from _unvisited(scenario, plan, visits)
    yield centers


def _territories(
    scenario: Scenario, plan: Plan, visits: dict[str, list[MapVisit]], palette: dict[str, str]
) -> AreaLayer:
    assigned = dict(plan.run.assignment) if plan.run else {}
    for point, calls in visits.items():
        assigned[point] = max(calls, key=lambda call: call.stop.quantity).trip.route.center
    owners = {
        site: center
        for site, center in assigned.items()
        if site in scenario.point_by_id and center in scenario.center_by_id
    }
    owners = {center: center for center in owners.values()} | owners
    geographic = scenario.coordinates == "geographic"
    rings = territories(positions_of(scenario, owners), list(owners.values()), geographic)
    return AreaLayer(
        "Territories",
        list(rings.values()),
        0.1,
        code="territories",
        colour=[palette[c] for c in rings],
    )


def _served(
    scenario: Scenario,
    visits: dict[str, list[MapVisit]],
    by_center: dict[str, str],
    by_vehicle: dict[str, str] | None,
) -> Iterator[DotLayer]:
    """The points, in the colours of their vehicles or else of their centers; then their badges."""

    def colour(route: Route) -> str:
        return by_vehicle[route.vehicle_label] if by_vehicle else by_center[route.center]

    ids, calls = list(visits), list(visits.values())
    places = positions_of(scenario, ids)
    shares = [[(colour(v.trip.route), v.stop.quantity) for v in each] for each in calls]
    split = any(len(each) > 1 for each in calls)
    yield DotLayer(
        "Served points",
        places,
        radius=9,
        colour=[parts[0][0] for parts in shares],
        slices=[parts if len(parts) > 1 else [] for parts in shares],
        ids=ids,
        labels=[scenario.point_by_id[name].label for name in ids],
        tips=[served_tip(scenario, name, visits[name]) for name in ids],
        groups=[[visit.trip.group for visit in each] for each in calls],
        keys=[LegendKey("×2: split over two visits", colours.INK, "none")] if split else [],
        vehicles=[[visit.trip.route.vehicle_label for visit in each] for each in calls],
        **sized_by_need(scenario, ids),
    )
    badges = [str(each[0].order) if len(each) == 1 else f"×{len(each)}" for each in calls]
    yield DotLayer("Stop order", places, "none", 9, code="stop_order", ids=ids, badges=badges)


def _unvisited(
    scenario: Scenario, plan: Plan, visits: dict[str, list[MapVisit]]
) -> Iterator[DotLayer]:
    reasons = {entry.point: f"Unserved: {entry.reason}" for entry in plan.unserved}
    unvisited = [point for point in scenario.points if point.id not in visits]
    for name, points in (
        ("Unserved points", [p for p in unvisited if p.active and p.id in reasons]),
        ("Not in this plan", [p for p in unvisited if p.active and p.id not in reasons]),
        ("Switched off", [p for p in unvisited if not p.active]),
    ):
        listed = name == "Unserved points"
        yield DotLayer(
            name,
            positions_of(scenario, (point.id for point in points)),
            "cross" if listed else "circle",
            9,
            colour=colours.ALERT if listed else colours.MUTED,
            ids=[point.id for point in points],
            labels=[point.label for point in points],
            tips=[f"{point_tip(scenario, p)}\n{reasons[p.id] if listed else name}" for p in points],
            **sized_by_need(scenario, (point.id for point in points)),
        )


def _centers(
    scenario: Scenario, plan: Plan, trips: list[MapTrip], palette: dict[str, str]
) -> DotLayer:
    used = centers_in_use(scenario, plan.routes)
    keys = [LegendKey(center.label, palette[center.id], "square") for center in used]
    if len(keys) > len(PALETTE):
        keys = [LegendKey("Colours repeat, far apart", colours.INK, "none")]
    fills = [palette[center.id] for center in used]
    return center_layer(scenario, fills, used, extra_tips=sent_lines(scenario, trips), keys=keys)
