"""A scenario's closures, as layers."""

from typing import Any

import shapely
from shapely.geometry import shape

from evrp.maps import colours
from evrp.maps.layers import AreaLayer, DotLayer, LineLayer, MapLayer
from evrp.model.errors import listed
from evrp.model.record import once_per_object
from evrp.model.roads import Closure
from evrp.model.scenario import Scenario

_EFFECTS = {"closed": ("Closed", colours.ALERT), "slow": ("Slow", colours.SLOW)}


def closure_layers(scenario: Scenario) -> list[MapLayer]:
    """The active closures. A click on one reports its id, with its effect as the layer code."""
    return [layer for closure in scenario.closures if closure.active for layer in _layers(closure)]


@once_per_object
def _layers(closure: Closure) -> list[MapLayer]:
    """Kept, with their JSON, since a flood map has thousands of polygons and every run draws it."""
    name, colour = _EFFECTS[closure.effect]

    passing = f"\nLets through: {listed([*closure.lets_through])}" if closure.lets_through else ""

    def style(count: int) -> dict[str, Any]:
        ids, tips = [closure.id] * count, [f"{closure.label}\n{name}{passing}"] * count
        return {"code": closure.effect, "colour": colour, "ids": ids, "tips": tips}

    if closure.is_area:
        polygons = closure.geometry["coordinates"]
        polygons = [polygons] if closure.geometry["type"] == "Polygon" else polygons
        return [AreaLayer(name, polygons, 0.22, dashed=True, **style(len(polygons)))]
    layers: list[MapLayer] = []
    for part in shapely.get_parts(shape(closure.geometry)):
        if part.length:
            layers.append(LineLayer(name, [shapely.get_coordinates(part)], 5, **style(1)))
            part = part.interpolate(0.5, normalized=True)
        layers.append(DotLayer(name, shapely.get_coordinates(part), "barrier", 9, **style(1)))
    return layers
