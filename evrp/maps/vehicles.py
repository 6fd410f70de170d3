"""The colours that tell vehicles apart."""

import colorsys
from collections import defaultdict
from collections.abc import Sequence

from evrp.colours import PALETTE, center_colours, centers_in_use, spread_colours
from evrp.maps.sites import positions_of
from evrp.model.plan import Route
from evrp.model.scenario import Scenario

# Turns of the hue, and steps towards white or black. Lightness carries most of the difference,
# which keeps it through colour blindness.
SHADES = ((0.0, 0.0), (0.03, -0.45), (-0.025, 0.24), (0.05, 0.28), (-0.04, -0.25))


def vehicle_colours(
    scenario: Scenario, routes: Sequence[Route], by_center: bool | None = None
) -> dict[str, str]:
    """A colour for each vehicle's label: a shade of its center's, or any of the palette.

    By default, the palette is used where there is only one center. Vehicles that share a colour
    work far apart. Stops and centers that the scenario lacks are left out.
    """
    fleets: dict[str, dict[str, list[str]]] = defaultdict(lambda: defaultdict(list))
    for route in sorted(routes, key=lambda route: (route.vehicle_key, route.departure)):
        stops = [stop.point for stop in route.stops if stop.point in scenario.point_by_id]
        if stops and route.center in scenario.center_by_id:
            fleets[route.center][route.vehicle_label] += stops

    def spread(fleet: dict[str, list[str]], palette: Sequence[str]) -> dict[str, str]:
        middles = positions_of(scenario, (stops[len(stops) // 2] for stops in fleet.values()))
        return dict(zip(fleet, spread_colours(scenario, middles, palette), strict=True))

    if not (len(centers_in_use(scenario, routes)) > 1 if by_center is None else by_center):
        return spread({v: stops for each in fleets.values() for v, stops in each.items()}, PALETTE)
    colours: dict[str, str] = {}
    of_center = center_colours(scenario, routes)
    for center, fleet in fleets.items():
        colours |= spread(fleet, [_shade(of_center[center], *s) for s in SHADES])
    return colours


def _shade(colour: str, turn: float, step: float) -> str:
    hue, light, saturation = colorsys.rgb_to_hls(*(c / 255 for c in bytes.fromhex(colour[1:])))
    light += step * (1 - light if step > 0 else light)
    saturation *= 1 - 1.3 * max(step, 0)  # or pale shades would glare, and vanish on the map
    channels = colorsys.hls_to_rgb((hue + turn) % 1, light, saturation)
    return "#" + bytes(round(255 * channel) for channel in channels).hex().upper()
