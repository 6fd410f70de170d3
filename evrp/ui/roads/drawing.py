"""The layers of the Roads page's map."""

from evrp.files.store import Solved
from evrp.maps import (
    DotLayer,
    LineLayer,
    MapLayer,
    baseline_layers,
    colours,
    highlight_layer,
    plan_layers,
    site_layers,
)
from evrp.model.plan import Plan
from evrp.model.scenario import Scenario
from evrp.studies.difference import Difference
from evrp.travel.access import RoadAccess
from evrp.travel.base_map import open_bridges
from evrp.ui.roads.reach import stranded
from evrp.wording import number

SHORTEST_DRAWN_KM = 0.02
CLUTTER = ("territories", "stop_order", "boundary_points")


def sites_and_routes(scenario: Scenario, plan: Plan | None) -> list[MapLayer]:
    if plan is None:
        return site_layers(scenario)
    return [layer for layer in plan_layers(scenario, plan) if layer.code not in CLUTTER]


def road_layers(scenario: Scenario) -> list[MapLayer]:
    stretches = [
        each for each in RoadAccess(scenario).off_road().values() if each[0] > SHORTEST_DRAWN_KM
    ]
    bridges, names = open_bridges(scenario)
    tips = [f"{name or 'Bridge'}\nClick to close this bridge" for name in names]
    return [
        DotLayer("Bridges", bridges, "diamond", 7, colour=colours.INK, tips=tips),
        LineLayer(
            "Off-road stretches",
            [line for _, line in stretches],
            width=5,
            dashed=True,
            colour=colours.HIGHLIGHT,
            tips=[f"Off-road stretch\n{number(km)} km" for km, _ in stretches],
        ),
    ]


def cut_off_layers(scenario: Scenario) -> list[MapLayer]:
    sites = stranded(scenario)
    lost = [name for name, (_, types) in sites.items() if not types]
    layers: list[MapLayer] = [highlight_layer(scenario, lost, "Cut off", colours.ALERT)]
    if partly := [name for name, (_, types) in sites.items() if types]:
        layers.append(highlight_layer(scenario, partly, "Only some vehicles reach it"))
    return layers


def earlier_routes(baseline: Solved, change: Difference) -> list[MapLayer]:
    """The routes that the closures changed, as they ran before."""
    routes = [route.before for route in change.routes if route.before and route.changed_path]
    return baseline_layers(baseline.scenario, Plan(routes=tuple(routes)), "Before the closures")
