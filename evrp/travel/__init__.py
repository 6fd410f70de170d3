"""Travel on real roads: matrices, the shapes of legs, and the roads to draw.

Solvers and the evaluator see only `travel.matrix`. It is built by

    osm_file -> extract -> network -> graph -> joining, layout -> closures -> paths -> router

Those modules are imported late, so that a scenario without roads never waits for their libraries.
"""

from collections.abc import Callable
from functools import wraps
from itertools import pairwise
from typing import TYPE_CHECKING, Any, TypeVar

import numpy as np

from evrp.model.errors import InputError
from evrp.model.plan import Route
from evrp.model.record import once_per_object
from evrp.model.scenario import Scenario
from evrp.model.trips import site_ids
from evrp.travel import library
from evrp.travel.recipe import recipe_of
from evrp.travel.tags import TAG_RULES

if TYPE_CHECKING:
    from evrp.travel.access import Cause
    from evrp.travel.router import Router

Found = TypeVar("Found")
Query = Callable[[Scenario], Found]


def with_current_travel(scenario: Scenario) -> Scenario:
    """The scenario with its road matrix up to date; the same object if it already is.

    Raises InputError if the matrix is stale and the network is not on this computer.
    """
    travel = scenario.travel
    if not travel.roads or (
        travel.matrix and travel.matrix.built_for == recipe_of(scenario).digest
    ):
        return scenario
    return _refreshed(scenario)


@once_per_object
def _refreshed(scenario: Scenario) -> Scenario:
    from evrp.travel.router import router_for

    recipe = recipe_of(scenario)
    library.require(recipe.placing.roads)
    matrix = router_for(recipe).matrix
    return scenario.replace(travel=scenario.travel.replace(matrix=matrix))


def roads_available(scenario: Scenario) -> bool:
    """Whether the scenario has roads, and their network is on this computer."""
    return scenario.travel.roads is not None and library.is_here(scenario.travel.roads)


def roads_are_invented(scenario: Scenario) -> bool:
    """Whether the roads are a sample's, which must not be drawn over a real map."""
    return scenario.travel.roads is not None and library.is_sample(scenario.travel.roads)


def road_credit(scenario: Scenario) -> str:
    """Whom to credit wherever the roads are drawn; empty without roads."""
    if roads_are_invented(scenario):
        return "Invented roads and places, for illustration only"
    return "Roads © OpenStreetMap contributors, ODbL" if scenario.travel.roads else ""


def _without_roads(nothing: Callable[[], Any]) -> Callable[[Query[Found]], Query[Found]]:
    """Make a query return `nothing()` if the network is missing or damaged.

    This is for what is only displayed; `with_current_travel` is what reports the fault.
    """

    def decorate(query: Query[Found]) -> Query[Found]:
        @wraps(query)
        def guarded(scenario: Scenario) -> Found:
            try:
                return query(scenario) if roads_available(scenario) else nothing()
            except InputError:
                return nothing()

        return guarded

    return decorate


def leg_shapes(scenario: Scenario, route: Route) -> list[np.ndarray]:
    """One line per leg, the return included, as rows of (x, y) or (lon, lat).

    It is straight where there are no roads to follow, or the leg cannot be driven.
    """
    router, index = _router(scenario), scenario.site_index
    shapes = []
    for start, end in pairwise(site_ids(route)):
        shape = router.shape(start, end) if router else None
        shapes.append(scenario.positions[[index[start], index[end]]] if shape is None else shape)
    return shapes


@_without_roads(lambda: None)
def _router(scenario: Scenario) -> "Router | None":
    from evrp.travel.router import router_for

    return router_for(recipe_of(scenario))


@_without_roads(tuple)
def road_view(scenario: Scenario) -> tuple[float, ...]:
    """The box that `road_lines` and `water_lines` cover."""
    from evrp.travel.base_map import view_of

    return view_of(scenario)[1]


@_without_roads(list)
def road_lines(scenario: Scenario) -> list[np.ndarray]:
    """The roads around the sites, for a base map: the larger ones, if there are very many."""
    from evrp.travel.base_map import roads_around

    return roads_around(scenario)


@_without_roads(list)
def water_lines(scenario: Scenario) -> list[np.ndarray]:
    """The rivers and coasts around the sites, for a base map."""
    from evrp.travel.base_map import water_around

    return water_around(scenario)


def cut_off(scenario: Scenario) -> dict[str, str]:
    """For each site that no truck can reach by road, the cause and a remedy in words."""
    return {name: cause.said_of(1) for name, cause in cut_off_causes(scenario).items()}


@_without_roads(dict)
@once_per_object
def cut_off_causes(scenario: Scenario) -> "dict[str, Cause]":
    from evrp.travel.access import RoadAccess

    return RoadAccess(scenario).cut_off()


@_without_roads(list)
def road_notices(scenario: Scenario) -> list[str]:
    """Sentences on the stored network itself."""
    assert scenario.travel.roads is not None
    if library.load_network(scenario.travel.roads).tag_rules >= TAG_RULES:
        return []
    return [
        "An earlier evrp read these roads, and may have left blocked ones open. Loading the "
        "extract again, or downloading again, reads more tags, such as barriers and destroyed "
        "bridges."
    ]


@_without_roads(list)
def road_warnings(scenario: Scenario) -> list[str]:
    """Sentences on long off-road stretches, and on closures that close nothing."""
    from evrp.travel.access import RoadAccess

    return RoadAccess(scenario).warnings()
