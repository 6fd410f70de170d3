"""How centers and vehicles look: the same on screen and on paper, and safe with colour blindness.

Colour tells the center. The line's pattern and a symbol tell the kind of vehicle.
"""

from collections.abc import Iterable, Sequence
from typing import NamedTuple

import numpy as np

from evrp.model.legs import great_circle_km
from evrp.model.plan import Route
from evrp.model.record import once_per_object
from evrp.model.scenario import Scenario
from evrp.model.sites import Center, Mode

# From the palettes of Okabe and Ito and of Paul Tol, the most distinct first.
PALETTE = (
    "#0072B2",
    "#D55E00",
    "#009E73",
    "#CC79A7",
    "#E69F00",
    "#332288",
    "#56B4E9",
    "#882255",
    "#999933",
    "#4D4D4D",
)


class ModeStyle(NamedTuple):
    label: str
    dashes: tuple[float, ...]
    """Pixels of line and gap in turn, as in SVG's `stroke-dasharray`. Empty for a solid line."""
    symbol: str
    """An SVG path to fill, within 10 units of (0, 0). It needs no font."""


def _wheels(radius: float, *centers: float) -> str:
    arc = f"a{radius} {radius} 0 1 1"
    return "".join(f"M{x - radius} 4.5{arc} {2 * radius} 0{arc} {-2 * radius} 0z" for x in centers)


MODE_STYLES: dict[Mode, ModeStyle] = {
    "truck": ModeStyle("Truck", (), "M-9-6H2V3H-9zM3-3.5H6.5L9 0V3H3z" + _wheels(2, -5, 5.5)),
    "light_truck": ModeStyle(
        "Light truck", (14, 3), "M-9-1H-1V-5H3.5L6-1H9V3H-9z" + _wheels(2, -5, 5)
    ),
    "4x4": ModeStyle(
        "4x4",
        (5, 3),
        "M-8-6.5H2.5L5-2H9V2H-8zM-6.5-5V-2H-3V-5zM-1.5-5V-2H3.2L1.6-5z" + _wheels(3, -4.5, 5),
    ),
    "boat": ModeStyle(
        "Boat", (11, 3, 2.5, 3), "M-9.5 1H9.5L5.5 6.5H-7zM-5-4H2L4 0H-5zM-2.5-7.5H0V-4H-2.5z"
    ),
    "helicopter": ModeStyle(
        "Helicopter",
        (2.5, 3.5),
        "M-6-6.5H8V-5H2V-3C6-3 8-1 8 1.5Q8 3.5 5 3.5V5H7.5V6.5H-3V5H-0.5V3.5"
        "L-3.5 0.8L-9 0L-10-4H-8.3L-7.5-2L0-3V-5H-6z",
    ),
}


def modes_shown(scenario: Scenario, routes: Iterable[Route]) -> list[Mode]:
    """The kinds of vehicle for a legend to tell apart: none if all these trips go by truck."""
    used = {mode_of(scenario, route) for route in routes}
    return [] if used == {"truck"} else [mode for mode in MODE_STYLES if mode in used]


def mode_of(scenario: Scenario, route: Route) -> Mode:
    """An old plan may name a type that is gone."""
    kind = scenario.type_by_id.get(route.vehicle_type)
    return kind.mode if kind else "truck"


def centers_in_use(scenario: Scenario, routes: Iterable[Route]) -> tuple[Center, ...]:
    """All of them, unless they are candidates: then those that a trip leaves from."""
    if not scenario.chooses_centers:
        return scenario.centers
    opened = {route.center for route in routes}
    return tuple(center for center in scenario.centers if center.id in opened)


def center_colours(scenario: Scenario, routes: Iterable[Route] = ()) -> dict[str, str]:
    """A colour per center id. Those in use have the first choice."""
    used = (center.id for center in centers_in_use(scenario, routes))
    order, known = (
        tuple(dict.fromkeys([*used, *scenario.center_by_id])),
        _colours_by_order(scenario),
    )
    if order not in known:
        places = scenario.positions[[scenario.site_index[name] for name in order]]
        known[order] = dict(zip(order, spread_colours(scenario, places, PALETTE), strict=True))
    return known[order]


@once_per_object
def _colours_by_order(scenario: Scenario) -> dict[tuple[str, ...], dict[str, str]]:
    return {}


def spread_colours(scenario: Scenario, places: np.ndarray, palette: Sequence[str]) -> list[str]:
    """A colour for each place. Past the palette's end, a colour returns as far away as it can."""
    chosen = np.arange(len(places))
    for row in range(len(palette), len(places)):
        if scenario.coordinates == "planar":
            km = np.linalg.norm(places[:row] - places[row], axis=1)
        else:
            km = great_circle_km(places[:row], places[row])
        nearest_use = np.full(len(palette), np.inf)
        np.minimum.at(nearest_use, chosen[:row], km)
        chosen[row] = nearest_use.argmax()
    return [palette[n] for n in chosen.tolist()]
