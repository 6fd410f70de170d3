"""Travel on real roads: networks, matrices and the shapes of legs."""

import numpy as np

from evrp.model.plan import Route
from evrp.model.scenario import Scenario
from evrp.model.trips import site_ids


def with_current_travel(scenario: Scenario) -> Scenario:
    """The scenario with its road matrix up to date; the same object if it already is."""
    return scenario


def leg_shapes(scenario: Scenario, route: Route) -> list[np.ndarray]:
    """One line per leg, the return included, as rows of (x, y) or (lon, lat)."""
    path = scenario.positions[[scenario.site_index[name] for name in site_ids(route)]]
    return [path[leg : leg + 2] for leg in range(len(path) - 1)]


def road_lines(scenario: Scenario) -> list[np.ndarray]:
    """The roads around the sites, for a base map; empty without roads."""
    return []


def road_credit(scenario: Scenario) -> str:
    """Whom to credit wherever the roads are drawn; empty without roads."""
    return ""


def cut_off(scenario: Scenario) -> dict[str, str]:
    """For each site that no truck can reach by road, the cause and a remedy."""
    return {}
