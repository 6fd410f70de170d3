"""Keeping the road matrices of a scenario and of its vehicle types up to date."""

from evrp.model.matrix import Matrix
from evrp.model.record import once_per_object
from evrp.model.scenario import Scenario
from evrp.model.sites import VehicleType
from evrp.model.travel import Travel
from evrp.travel import library
from evrp.travel.recipe import Recipe, active_closures, own_travel, recipe_of, roads_of


def with_current_travel(scenario: Scenario) -> Scenario:
    """The scenario with its road matrices up to date; the same object if they already are.

    Raises InputError if a matrix is stale and the network is not on this computer.
    """
    return _refreshed(scenario) or scenario


@once_per_object
def _refreshed(scenario: Scenario) -> Scenario | None:
    travel = _on_roads(scenario, None, scenario.travel)
    travels = [_of_type(scenario, kind) for kind in scenario.vehicle_types]
    kinds = [
        kind if own is kind.travel else kind.replace(travel=own)
        for kind, own in zip(scenario.vehicle_types, travels, strict=True)
    ]
    if travel is scenario.travel and tuple(kinds) == scenario.vehicle_types:
        return None
    return scenario.replace(travel=travel, vehicle_types=kinds)


def _of_type(scenario: Scenario, kind: VehicleType) -> Travel | None:
    if own := own_travel(kind):
        roads = roads_of(scenario, kind)
        return _on_roads(scenario, kind, own if roads is own.roads else own.replace(roads=roads))
    shared = scenario.travel.roads
    if not shared or len(active_closures(scenario, kind)) == len(active_closures(scenario)):
        return None
    # Solvers and other programs see only matrices, so a type that is let through needs its own.
    return _on_roads(scenario, kind, Travel(roads=shared.replace(inherited=True)))


def _on_roads(scenario: Scenario, kind: VehicleType | None, travel: Travel) -> Travel:
    if not travel.roads:
        return travel
    recipe = recipe_of(scenario, kind)
    if travel.matrix and travel.matrix.built_for == recipe.digest:
        return travel
    return travel.replace(matrix=_matrix(scenario, recipe))


def _matrix(scenario: Scenario, recipe: Recipe) -> Matrix:
    for kind in (None, *scenario.vehicle_types):
        if (known := scenario.travel_of(kind).matrix) and known.built_for == recipe.digest:
            return known
    from evrp.travel.router import router_for

    library.require(recipe.placing.roads)
    return router_for(recipe).matrix
