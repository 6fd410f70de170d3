"""Layers of a plan: who serves whom, the routes, and who is left out."""

from collections import Counter, defaultdict
from collections.abc import Iterable, Iterator, Mapping, Sequence
from dataclasses import dataclass, replace
from typing import Literal, NamedTuple

import numpy as np

from evrp.colours import MODE_STYLES, PALETTE, ModeStyle, center_colours, mode_of, modes_shown
from evrp.maps import colours
from evrp.maps.geometry import territories
from evrp.maps.layers import (
    AreaLayer,
    ColourScale,
    DotLayer,
    InsetChart,
    LegendKey,
    LineLayer,
    MapLayer,
)
from evrp.maps.sites import center_layer, point_details, point_tip, positions_of, title
from evrp.maps.sizes import sized_by_need
from evrp.maps.vehicles import vehicle_colours
from evrp.model.cargo import amounts_by_stop, volume_of
from evrp.model.plan import Plan, Route, Stop, VehicleKey
from evrp.model.record import once_per_object
from evrp.model.scenario import Scenario
from evrp.model.timing import SLACK
from evrp.studies.deliveries import item_lines, shown_routes
from evrp.travel import leg_shapes
from evrp.wording import counted, moment, money, number, percent, quantity

MOST_VISITS_LISTED = 6
MOST_ITEMS_LISTED = 8


@dataclass(frozen=True, eq=False)
class Fill:
    """Shares of need met, by point id, to colour the points by."""

    name: str
    shares: Mapping[str, float]


Colouring = Literal["center", "vehicle", "arrival"] | Fill


class _Scale(NamedTuple):
    """A value of each served point, to colour it by."""

    legend: ColourScale
    darkness: np.ndarray
    """From 0 to 1; NaN where a point has no value."""
    notes: Sequence[str]
    """For the tips, unless they tell the value already."""
    without: str
    """What to call a point that has no value."""


class _Trip(NamedTuple):
    route: Route
    group: str
    """Links its lines and stops, which are highlighted together on hover."""
    label: str
    is_repeat: bool


class _Visit(NamedTuple):
    trip: _Trip
    order: int
    stop: Stop


def plan_layers(
    scenario: Scenario, plan: Plan, *, curve: bool = True, colouring: Colouring | None = None
) -> list[MapLayer]:
    """All of a plan and its sites. Sites that the scenario no longer has are left out.

    By default, colour tells the center or, where there is only one, the vehicle.
    """
    colouring = colouring or _usual_colouring(scenario)
    cache = _layer_cache(plan)
    people = tuple(point.people for point in scenario.points)
    key = scenario.fingerprint, scenario.units, scenario.start_time, people, scenario.supplies
    if (layers := cache.get((key, colouring))) is None:
        cache.clear()
        layers = cache[key, colouring] = list(_plan_layers(scenario, plan, colouring))
    return [layer for layer in layers if curve or not isinstance(layer, InsetChart)]


def baseline_layers(
    scenario: Scenario, plan: Plan, name: str = "Baseline routes"
) -> list[MapLayer]:
    """A plan's routes as broad grey bands, to go under those of another plan."""
    paths = [leg for trip in _trips(scenario, plan) for leg in leg_shapes(scenario, trip.route)]
    return [LineLayer(name, paths, colour=colours.MUTED, width=7, opacity=0.45)]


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


def _usual_colouring(scenario: Scenario) -> Colouring:
    return "center" if len(scenario.centers) > 1 else "vehicle"


@once_per_object
def _layer_cache(plan: Plan) -> dict[object, list[MapLayer]]:
    """The plan's layers for the last scenario that it was shown on."""
    return {}


def _plan_layers(scenario: Scenario, plan: Plan, colouring: Colouring) -> Iterator[MapLayer]:
    trips = _as_shown(scenario, _trips(scenario, plan))
    visits: dict[str, list[_Visit]] = defaultdict(list)
    for trip in trips:
        for order, stop in enumerate(trip.route.stops, 1):
            visits[stop.point].append(_Visit(trip, order, stop))
    by_center = colouring == "center"
    palette = vehicle_colours(scenario, plan.routes, by_center)
    routes, centers = list(_routes(scenario, trips, palette)), _centers(scenario, trips)
    served, order = _served(scenario, visits, None if by_center else palette)
    if colouring == _usual_colouring(scenario):
        yield _territories(scenario, plan, visits)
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
            yield from _on_scale(served, _fill_scale(colouring, visits))
        else:
            yield from _on_scale(served, _arrival_scale(scenario, visits))
        yield order
    if plan.run and plan.run.boundary_points:
        yield boundary_layer(scenario, plan.run.boundary_points)
    yield from _unvisited(scenario, plan, visits)
    yield centers
    if plan.run and plan.run.curve:
        yield _convergence(scenario, plan)


def _fill_scale(fill: Fill, ids: Iterable[str]) -> _Scale:
    shares = np.array([fill.shares.get(name, np.nan) for name in ids])
    met = ["not needed" if np.isnan(share) else percent(share) for share in shares]
    legend = ColourScale(fill.name, "0%", "100%", colours.RAMP[::-1])
    return _Scale(legend, 1 - shares, [f"{fill.name}, {share}" for share in met], "Not needed")


def _arrival_scale(scenario: Scenario, visits: dict[str, list[_Visit]]) -> _Scale:
    """A point with several visits counts from its first."""
    arrivals = ([visit.stop.arrival for visit in each] for each in visits.values())
    minutes = np.array([np.fmin.reduce(np.array(each, dtype=float)) for each in arrivals])
    known = minutes[~np.isnan(minutes)]
    first, last = (known.min(), known.max()) if len(known) else (0.0, 0.0)
    legend = ColourScale("First arrival", moment(scenario, first), moment(scenario, last))
    return _Scale(legend, (minutes - first) / ((last - first) or 1.0), (), "Not known")


def _on_scale(served: DotLayer, scale: _Scale) -> Iterator[MapLayer]:
    noted = zip(served.tips, scale.notes, strict=False)
    yield replace(
        served,
        name=scale.legend.name,
        colour=colours.ramp_colours(scale.darkness),
        slices=(),
        tips=[tip.replace("\n", f"\n{note}\n", 1) for tip, note in noted] or served.tips,
        keys=[LegendKey(scale.without, colours.MUTED)] if np.isnan(scale.darkness).any() else [],
    )
    if served.ids:
        yield scale.legend


def _as_shown(scenario: Scenario, trips: list[_Trip]) -> list[_Trip]:
    """An old plan may have vehicles that are gone, or be from before there were supplies."""
    known = {
        trip.group: trip.route
        for trip in trips
        if trip.route.vehicle_type in scenario.type_by_id
        and _is_itemised(scenario, trip.route.stops)
    }
    shown = dict(zip(known, shown_routes(scenario, list(known.values())), strict=True))
    return [trip._replace(route=shown.get(trip.group, trip.route)) for trip in trips]


def _is_itemised(scenario: Scenario, stops: Iterable[Stop]) -> bool:
    return bool(scenario.supplies) and all(stop.quantities is not None for stop in stops)


def _items(scenario: Scenario, stops: Sequence[Stop]) -> str:
    """Lines to follow a weight; none without named supplies."""
    if not _is_itemised(scenario, stops):
        return ""
    lines = item_lines(scenario, amounts_by_stop(scenario, stops).sum(axis=0))
    if len(lines) > MOST_ITEMS_LISTED:
        lines[MOST_ITEMS_LISTED - 1 :] = [f"and {len(lines) - MOST_ITEMS_LISTED + 1} more supplies"]
    return "".join(f"\n• {line}" for line in lines)


def _trips(scenario: Scenario, plan: Plan) -> list[_Trip]:
    totals = Counter(route.vehicle_key for route in plan.routes)
    made: Counter[VehicleKey] = Counter()
    trips: list[_Trip] = []
    for route in sorted(plan.routes, key=lambda route: route.departure):
        made[route.vehicle_key] += 1
        nth, total = made[route.vehicle_key], totals[route.vehicle_key]
        label = route.vehicle_label + (f", trip {nth} of {total}" if total > 1 else "")
        stops = tuple(stop for stop in route.stops if stop.point in scenario.point_by_id)
        if stops and route.center in scenario.center_by_id:
            known = route.model_copy(update={"stops": stops})
            trips.append(_Trip(known, f"trip {len(trips)}", label, nth > 1))
    return trips


def _territories(scenario: Scenario, plan: Plan, visits: dict[str, list[_Visit]]) -> AreaLayer:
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
    palette = center_colours(scenario)
    return AreaLayer(
        "Territories",
        list(rings.values()),
        0.1,
        code="territories",
        colour=[palette[c] for c in rings],
    )


def _routes(scenario: Scenario, trips: list[_Trip], palette: dict[str, str]) -> Iterator[LineLayer]:
    """A pattern means one thing at a time: the kind of vehicle or, among trucks, a repeat trip."""
    modes = modes_shown(scenario, (trip.route for trip in trips))
    if not modes:
        yield from _lines(scenario, trips, None, palette)
    for mode in modes:
        own = [t._replace(is_repeat=False) for t in trips if mode_of(scenario, t.route) == mode]
        yield from _lines(scenario, own, MODE_STYLES[mode], palette)


def _lines(
    scenario: Scenario, trips: list[_Trip], style: ModeStyle | None, palette: dict[str, str]
) -> Iterator[LineLayer]:
    tips = {trip.group: _trip_tip(scenario, trip, style) for trip in trips}
    shapes = [(trip, leg_shapes(scenario, trip.route)) for trip in trips]
    homeward = [(trip, legs[-1]) for trip, legs in shapes]
    first = [(trip, leg) for trip, legs in shapes if not trip.is_repeat for leg in legs[:-1]]
    later = [(trip, leg) for trip, legs in shapes if trip.is_repeat for leg in legs[:-1]]
    for legs, width, opacity, key in (
        (homeward, 1.5, 0.55, LegendKey("Way back, empty", colours.MUTED, "line")),
        (first, 2.75, 1.0, None),
        (later, 2.75, 1.0, LegendKey("Repeat trip", colours.INK, "dashes")),
    ):
        yield LineLayer(
            "Routes",
            [leg for _, leg in legs],
            width,
            opacity,
            dashed=legs is later,
            arrows=legs is not homeward,
            style=style,
            colour=[palette[trip.route.vehicle_label] for trip, _ in legs],
            vehicles=[[trip.route.vehicle_label] for trip, _ in legs],
            tips=[tips[trip.group] for trip, _ in legs],
            groups=[[trip.group, f"center {trip.route.center}"] for trip, _ in legs],
            keys=[key] if key else [],
        )


def _trip_tip(scenario: Scenario, trip: _Trip, style: ModeStyle | None) -> str:
    route, kind = trip.route, f"{style.label}, " if style else ""
    km = "" if route.km is None else f", {number(route.km, 1)} km"
    return (
        f"{trip.label}\n{kind}{counted(len(route.stops), 'stop')}{km}\n"
        f"Load: {_load(scenario, route)}\nLeaves: {moment(scenario, route.departure)}"
    )


def _load(scenario: Scenario, route: Route) -> str:
    text, kind = quantity(scenario, route.load), scenario.type_by_id.get(route.vehicle_type)
    if not kind or not _is_itemised(scenario, route.stops):
        return text
    text += f" ({route.load / kind.capacity:.0%} full)"
    if volume := volume_of(scenario, route):
        text += f", {number(volume, 1)} m³"
        text += f" ({volume / kind.volume:.0%} full)" if kind.volume else ""
    return text + _items(scenario, route.stops)


def _served(
    scenario: Scenario, visits: dict[str, list[_Visit]], by_vehicle: dict[str, str] | None
) -> Iterator[DotLayer]:
    """The points, in the colours of their vehicles or else of their centers; then their badges."""
    by_center = center_colours(scenario)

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
        tips=[_served_tip(scenario, name, visits[name]) for name in ids],
        groups=[[visit.trip.group for visit in each] for each in calls],
        keys=[LegendKey("×2: split over two visits", colours.INK, "none")] if split else [],
        vehicles=[[visit.trip.route.vehicle_label for visit in each] for each in calls],
        **sized_by_need(scenario, ids),
    )
    badges = [str(each[0].order) if len(each) == 1 else f"×{len(each)}" for each in calls]
    yield DotLayer("Stop order", places, "none", 9, code="stop_order", ids=ids, badges=badges)


def _served_tip(scenario: Scenario, name: str, visits: list[_Visit]) -> str:
    point = scenario.point_by_id[name]
    total = quantity(scenario, sum(visit.stop.quantity for visit in visits))
    lines = [title(point), f"Receives: {total}{_items(scenario, [visit.stop for visit in visits])}"]
    for trip, order, stop in visits[:MOST_VISITS_LISTED]:
        part = f", {quantity(scenario, stop.quantity)}" if len(visits) > 1 else ""
        lines.append(f"Stop {order} of {trip.label}{part}")
        if stop.arrival is not None:
            late = 0.0 if point.latest is None else stop.arrival - point.latest
            overdue = f", {number(late, 1)} min late" if late > SLACK else ""
            lines.append(f"Arrives: {moment(scenario, stop.arrival)}{overdue}")
    if len(visits) > MOST_VISITS_LISTED:
        lines.append(f"and {counted(len(visits) - MOST_VISITS_LISTED, 'more visit')}")
    return "\n".join([*lines, point_details(scenario, point)])


def _unvisited(
    scenario: Scenario, plan: Plan, visits: dict[str, list[_Visit]]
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


def _centers(scenario: Scenario, trips: list[_Trip]) -> DotLayer:
    palette = center_colours(scenario)
    routes: dict[str, list[Route]] = defaultdict(list)
    for trip in trips:
        routes[trip.route.center].append(trip.route)
    sent = {
        center: f"\nSends: {quantity(scenario, sum(route.load for route in each))} in "
        + counted(len(each), "trip")
        + _items(scenario, [stop for route in each for stop in route.stops])
        for center, each in routes.items()
    }
    keys = [LegendKey(center.label, palette[center.id], "square") for center in scenario.centers]
    if len(keys) > len(PALETTE):
        keys = [LegendKey("Colours repeat, far apart", colours.INK, "none")]
    return center_layer(scenario, list(palette.values()), extra_tips=sent, keys=keys)


def _convergence(scenario: Scenario, plan: Plan) -> InsetChart:
    assert plan.run
    samples = plan.run.curve
    if plan.run.method == "genetic":
        steps, end = [float(s.step) for s in samples], counted(samples[-1].step, "generation")
    else:
        steps, end = (
            [s.seconds for s in samples],
            f"{number(max(samples[-1].seconds, 0.1), 1)} s of search",
        )
    best = [sample.best for sample in samples]
    first, last = money(scenario, best[0]), money(scenario, best[-1])
    # A flat curve starts switched off, so that it does not cover sites for nothing.
    return InsetChart(
        "Convergence", steps, best, f"Best cost, {end}", first, last, shown=first != last
    )
