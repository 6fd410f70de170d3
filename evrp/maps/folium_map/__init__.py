"""The dashboard's layers as Folium's own, for notebooks and saved pages: `evrp.plan_map`."""

import folium
import numpy as np

from evrp.maps.base import empty_map
from evrp.maps.closures import closure_layers
from evrp.maps.folium_map.features import PANES, Frame
from evrp.maps.folium_map.ground import add_ground
from evrp.maps.folium_map.groups import drawable, feature_groups
from evrp.maps.folium_map.legend import LEGEND_WIDTH, legend
from evrp.maps.folium_map.page import OfflineMap
from evrp.maps.plans import plan_layers
from evrp.maps.sites import site_layers
from evrp.model.plan import Plan
from evrp.model.scenario import Scenario

EDGE = 40  # pixels between the sites and the side of the map


def plan_map(scenario: Scenario, plan: Plan | None) -> folium.Map:
    shown = site_layers(scenario) if plan is None else plan_layers(scenario, plan)
    layers = drawable([*closure_layers(scenario), *shown])
    frame = Frame.around(scenario.positions, scenario.coordinates == "geographic")
    chart = empty_map(OfflineMap, frame.geographic)
    for name, z_index in PANES.items():
        chart.add_child(folium.map.CustomPane(name, z_index))
    add_ground(chart, scenario, frame)
    for group in feature_groups(layers, frame):
        chart.add_child(group)
    if layers:
        chart.add_child(legend(layers))
    chart.fit_bounds(
        np.fliplr(frame.corners).tolist(),
        padding_top_left=(EDGE, EDGE),
        padding_bottom_right=(2 * EDGE + LEGEND_WIDTH, EDGE),
    )
    return chart
