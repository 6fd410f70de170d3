"""The geography under a map of the report: what to draw in a box, as SVG paths and names."""

from collections.abc import Callable, Iterable
from typing import TYPE_CHECKING, NamedTuple

import numpy as np

from evrp import travel
from evrp.geography import style
from evrp.geography.outlines import Box, outlines
from evrp.geography.towns import Town, towns_in
from evrp.model.scenario import Scenario
from evrp.travel.lines import Lines, near_meridian

if TYPE_CHECKING:
    from evrp.travel.base_map import Village

MOST_TOWNS = 400
"""That are tried for a place on one map."""

ToPixels = Callable[[np.ndarray], np.ndarray]


class Layer(NamedTuple):
    path: str
    fill: str
    stroke: str


class Scenery(NamedTuple):
    layers: list[Layer]
    """Lowest first, over the sea."""
    opacity: float
    lakes: str
    """The path of the extract's lakes, which are true at any scale and so never faded."""
    towns: list[tuple[str, float, float]]
    """Names with their pixels, largest first."""
    colours: dict[str, str] = style.COLOURS
    credit: str = style.CREDITS


class Surroundings:
    """The world's outlines and towns, with the lakes and villages of the scenario's roads."""

    def __init__(self, scenario: Scenario) -> None:
        self._lakes, self._villages = travel.lake_rings(scenario), travel.villages(scenario)
        self._has_own_rivers = bool(travel.water_lines(scenario))

    def within(self, box: Box, pixels: ToPixels, km_per_pixel: float) -> Scenery:
        """`pixels` gets longitudes that run on past 180 degrees as the box's do."""
        found, colours = outlines(*box), style.COLOURS
        is_close = km_per_pixel < style.CLOSE_KM_PER_PIXEL
        parts = (
            (found.land, colours["land"], colours["coast"]),
            ([] if is_close or self._has_own_rivers else found.rivers, "none", colours["river"]),
            (found.lakes, colours["sea"], colours["coast"]),
            (found.islands, colours["land"], colours["coast"]),
            (found.borders, "none", colours["border"]),
        )
        middle = (box[0] + box[2]) / 2
        lakes = Lines.of(self._lakes)
        lakes = Lines(near_meridian(lakes.points, middle), lakes.starts)
        nearby = np.flatnonzero(lakes.touching(np.array(box))) if len(lakes) else np.arange(0)
        return Scenery(
            [Layer(_path(map(pixels, shapes)), *paints) for shapes, *paints in parts if shapes],
            style.CLOSE_OPACITY if is_close else 1,
            _path(pixels(lakes[int(index)]) for index in nearby),
            self._towns(box, pixels),
        )

    def _towns(self, box: Box, pixels: ToPixels) -> list[tuple[str, float, float]]:
        every: list[Town | Village] = [*towns_in(*box, MOST_TOWNS), *self._villages]
        rows = np.reshape([(town.lon, town.lat, town.population) for town in every], (-1, 3))
        places = near_meridian(rows[:, :2], (box[0] + box[2]) / 2)
        inside = np.flatnonzero(((places >= box[:2]) & (places <= box[2:])).all(axis=1))
        largest = inside[np.argsort(-rows[inside, 2], kind="stable")][:MOST_TOWNS]
        spots = pixels(places[largest]).tolist()
        return [(every[row].name, x, y) for row, (x, y) in zip(largest, spots, strict=True)]


def _path(shapes: Iterable[np.ndarray]) -> str:
    """In steps of half a pixel, from corner to corner, which keeps a long report small."""
    parts = []
    for shape in shapes:
        corners = np.rint(2 * shape) / 2
        steps = np.diff(corners, axis=0)
        if moves := " ".join(f"{x:g},{y:g}" for x, y in steps[steps.any(axis=1)].tolist()):
            parts.append(f"M{corners[0, 0]:g},{corners[0, 1]:g}l{moves}")
    return "".join(parts)
