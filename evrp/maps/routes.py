"""The lines of a plan's trips."""

from collections.abc import Iterator

from evrp.colours import MODE_STYLES, ModeStyle, mode_of, modes_shown
from evrp.maps import colours
from evrp.maps.layers import LegendKey, LineLayer, MapLayer
from evrp.maps.plan_tips import trip_tip
from evrp.maps.trips import MapTrip, trips_of
from evrp.model.plan import Plan
from evrp.model.scenario import Scenario
from evrp.travel import leg_shapes, routes_are_open


def baseline_layers(
    scenario: Scenario, plan: Plan, name: str = "Baseline routes"
) -> list[MapLayer]:
    """A plan's routes as broad grey bands, to go under those of another plan."""
    end = -1 if routes_are_open(scenario) else None
    trips = trips_of(scenario, plan)
    paths = [leg for trip in trips for leg in leg_shapes(scenario, trip.route)[:end]]
    return [LineLayer(name, paths, colour=colours.MUTED, width=7, opacity=0.45)]


def route_layers(
    scenario: Scenario, trips: list[MapTrip], palette: dict[str, str]
) -> Iterator[LineLayer]:
    """A pattern means one thing at a time: the kind of vehicle or, among trucks, a repeat trip."""
    modes = modes_shown(scenario, (trip.route for trip in trips))
    if not modes:
        yield from _lines(scenario, trips, None, palette)
    for mode in modes:
        own = [t._replace(is_repeat=False) for t in trips if mode_of(scenario, t.route) == mode]
        yield from _lines(scenario, own, MODE_STYLES[mode], palette)


def _lines(
    scenario: Scenario, trips: list[MapTrip], style: ModeStyle | None, palette: dict[str, str]
) -> Iterator[LineLayer]:
    tips = {trip.group: trip_tip(scenario, trip, style) for trip in trips}
    shapes = [(trip, leg_shapes(scenario, trip.route)) for trip in trips]
    homeward = [] if routes_are_open(scenario) else [(trip, legs[-1]) for trip, legs in shapes]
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
