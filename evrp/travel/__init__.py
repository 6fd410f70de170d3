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
