import pytest

from evrp.maps.sites import access_layers
from evrp.model.travel import Travel
from evrp.ui.scenario.access import describe_travel
from evrp.ui.scenario.draft import DraftRow, TableDraft
from evrp.ui.scenario.grid import Grid
from evrp.ui.scenario.vehicle_cells import uses_access, uses_own_travel
from evrp.vehicle_presets import add_vehicles
from tests.builders import sample, tiny, truck
from tests.ui.scenario.test_draft import enter


def test_a_speed_of_its_own_is_set_and_cleared():
    draft, before = TableDraft("vehicle_types"), tiny(travel={"speed": 60, "detour": 1.4})
    scenario = enter(before, draft, ("truck", {"travel.speed": 20.0}))
    assert scenario.vehicle_types[0].travel == Travel(speed=20, detour=1.4)
    assert uses_own_travel(scenario)
    assert enter(scenario, draft, ("truck", {"travel.speed": None})) == before
    assert enter(before, draft, ("truck", {"travel.speed": 0.0})) == before
    assert 'column "Own speed (km/h)": 0.0 is too small' in draft.faults[0]


def test_a_speed_takes_a_type_off_the_roads_only_once_it_is_a_boat():
    draft, river = TableDraft("vehicle_types"), sample("river")
    assert enter(river, draft, ("truck", {"travel.speed": 20.0})) == river
    assert "follows the roads" in draft.faults[0]
    [kind] = enter(river, draft, ("truck", {"mode": "boat"})).vehicle_types
    assert (kind.travel, draft.faults) == (Travel(speed=20), [])


@pytest.mark.parametrize("mode", ["truck", "boat"])
def test_a_speed_never_loses_a_type_its_matrix(mode):
    travel = {"matrix": {"ids": ["C"], "km": [[0]], "minutes": [[0]]}}
    draft, before = (
        TableDraft("vehicle_types"),
        tiny(vehicle_types=[truck(travel=travel, mode=mode)]),
    )
    assert enter(before, draft, ("truck", {"travel.speed": 20.0})) == before
    assert "follows a travel matrix" in draft.faults[0]
    assert "which its own matrix lacks" in describe_travel(before, before.vehicle_types[0])


def test_ticks_admit_types_and_show_on_the_map():
    assert not (uses_access(tiny()) or uses_own_travel(tiny()) or access_layers(tiny()))
    draft, scenario = TableDraft("points"), add_vehicles(tiny(), "boat", "C")
    defaults = Grid(scenario, draft).defaults
    assert (defaults["admits:truck"], defaults["admits:boat"]) == (True, False)
    typed = [("a", {"admits:boat": True}), ("b", {"admits:boat": True, "admits:truck": False})]
    scenario = enter(scenario, draft, *typed, (DraftRow(None), {"x": 1.0, "y": 1.0}))
    assert [p.vehicle_types for p in scenario.points] == [None, ("boat",), ("truck",), ("truck",)]
    rings = {layer.name: layer.ids for layer in access_layers(scenario)}
    assert rings == {"No truck": ["b"], "boat may moor": ["a", "b"]}


def test_a_new_row_after_a_boat_is_a_truck():
    scenario = add_vehicles(tiny(), "boat", "C")
    added = enter(scenario, TableDraft("vehicle_types"), (DraftRow(None), {"id": "van"}))
    assert added.vehicle_types[-1] == tiny().vehicle_types[0].replace(id="van")
    assert all(point.admits("van") for point in added.points)
