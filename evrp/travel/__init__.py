"""Travel on real roads: matrices, the shapes of legs, and the roads to draw.

Solvers and the evaluator see only the matrices of the scenario and its types. Each is built by

    osm_file -> extract -> network -> graph -> joining, layout -> closures -> paths -> router

Those modules are imported late, so that a scenario without roads never waits for their libraries.
"""

from collections.abc import Callable
from functools import wraps
from itertools import pairwise
from typing import TYPE_CHECKING, Any, TypeVar

import numpy as np

from evrp.model.errors import InputError, listed
from evrp.model.plan import Route
from evrp.model.record import once_per_object
from evrp.model.scenario import Scenario
from evrp.model.sites import VehicleType
from evrp.model.trips import site_ids
from evrp.travel import library
from evrp.travel.recipe import active_closures, recipe_of, road_users, roads_of
from evrp.travel.refresh import with_current_travel as with_current_travel
from evrp.travel.tags import RULES_WITH_DAMAGE, RULES_WITH_LIMITS

if TYPE_CHECKING:
    from evrp.travel.access import Cause
    from evrp.travel.base_map import Village
    from evrp.travel.router import Router

Found = TypeVar("Found")
Query = Callable[[Scenario], Found]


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

    It is straight where the route's vehicle follows no roads, or the leg cannot be driven.
    """
    trace = leg_tracer(scenario, scenario.type_by_id.get(route.vehicle_type))
    return [trace(start, end) for start, end in pairwise(site_ids(route))]


def leg_tracer(scenario: Scenario, kind: VehicleType | None) -> Callable[[str, str], np.ndarray]:
    """From the ids of two sites to the line between them, as in `leg_shapes`."""
    router, index = _router(scenario, kind), scenario.site_index

    def trace(start: str, end: str) -> np.ndarray:
        shape = router.shape(start, end) if router else None
        return scenario.positions[[index[start], index[end]]] if shape is None else shape

    return trace


@once_per_object
def routes_are_open(scenario: Scenario) -> bool:
    """Whether trips end at their last stop, which a matrix says by 0 km for every way back."""
    matrix = scenario.travel.matrix
    if matrix is None or scenario.travel.roads or any(k.travel for k in scenario.vehicle_types):
        return False
    is_center = np.isin(matrix.ids, list(scenario.center_by_id))
    out, back = matrix.km[is_center][:, ~is_center], matrix.km[:, is_center][~is_center]
    return bool(out.any() and not back.any())


def _router(scenario: Scenario, kind: VehicleType | None) -> "Router | None":
    roads = roads_of(scenario, kind)
    if roads is None or not library.is_here(roads):
        return None
    from evrp.travel.router import router_for

    try:
        return router_for(recipe_of(scenario, kind))
    except InputError:
        return None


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


@_without_roads(list)
def lake_rings(scenario: Scenario) -> list[np.ndarray]:
    """The lakes, reservoirs and wide rivers around the sites, for a base map."""
    from evrp.travel.base_map import lakes_around

    return lakes_around(scenario)


@_without_roads(list)
def villages(scenario: Scenario) -> "list[Village]":
    """The named places around the sites, largest first, for a base map."""
    from evrp.travel.base_map import villages_around

    return villages_around(scenario)


def cut_off(scenario: Scenario, kind: VehicleType | None = None) -> dict[str, str]:
    """For each site that the roads do not reach, the cause and a remedy in words."""
    return {name: cause.said_of(1) for name, cause in cut_off_causes(scenario, kind).items()}


def cut_off_causes(scenario: Scenario, kind: VehicleType | None = None) -> "dict[str, Cause]":
    """For a type, as if every center had one; without a type, by the scenario's own settings.

    Empty for a type that goes in straight lines or by a supplied matrix.
    """
    if (router := _router(scenario, kind)) is None:
        return {}
    from evrp.travel.access import RoadAccess

    known, key = _causes(scenario), (router.recipe.digest, kind.id if kind else None)
    if key not in known:
        known[key] = RoadAccess(scenario, kind).cut_off()
    return known[key]


@once_per_object
def _causes(scenario: Scenario) -> "dict[tuple[str, str | None], dict[str, Cause]]":
    return {}


@_without_roads(list)
def road_notices(scenario: Scenario) -> list[str]:
    """Sentences on the stored network itself."""
    assert scenario.travel.roads is not None
    rules, notices = library.load_network(scenario.travel.roads).tag_rules, []
    if rules < RULES_WITH_DAMAGE:
        notices.append(
            "An earlier evrp read these roads, and may have left blocked ones open. Loading the "
            "extract again, or downloading again, reads more tags, such as barriers and destroyed "
            "bridges."
        )
    settings = (roads_of(scenario, kind) for kind in road_users(scenario))
    if rules < RULES_WITH_LIMITS and any(own and (own.weight or own.height) for own in settings):
        notices.append(
            "An earlier evrp read these roads without their weight and height limits, so no "
            "vehicle keeps to them. Loading the extract again, or downloading again, reads them."
        )
    return notices


@_without_roads(list)
def road_warnings(scenario: Scenario) -> list[str]:
    """Sentences on long off-road stretches, and on closures that close nothing."""
    from evrp.travel.access import RoadAccess

    found = RoadAccess(scenario).far_from_a_road()
    met = {
        name for kind in road_users(scenario) for name in RoadAccess(scenario, kind).closures_met()
    }
    if idle := [closure.label for closure in active_closures(scenario) if closure.id not in met]:
        found.append(f"No open road is touched by {listed(idle)}. Check the position.")
    return found
