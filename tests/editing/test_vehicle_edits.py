import pytest

from evrp import InputError, solve
from evrp.editing.references import with_ids, with_rows, without
from evrp.editing.site_edits import add_center, add_point
from evrp.model.legs import Legs
from evrp.travel import with_current_travel
from evrp.vehicle_presets import PRESETS, add_vehicles, preset_type, with_access
from tests.builders import sample, supplied, tiny, truck


def admitting(scenario, type_id):
    return [point.id for point in scenario.points if point.admits(type_id)]


def with_boat():
    return add_vehicles(tiny(), "boat", "C", 2, ["b"])


def test_presets_are_in_the_scenarios_unit_and_money():
    in_tonnes = tiny(units={"quantity": "t"})
    dear = truck(10_000, fixed_cost=1000, cost_per_km=100)
    in_kg = tiny(units={"quantity": "kg"}, vehicle_types=[dear])
    for mode, preset in PRESETS.items():
        one, other = preset_type(in_tonnes, mode), preset_type(in_kg, mode)
        assert (one.capacity * 1000, other.capacity) == pytest.approx((preset.kg, preset.kg))
        assert other.trip_cost(50) == pytest.approx(100 * one.trip_cost(50))
        assert one.volume is None
        assert preset_type(supplied(), mode).volume == preset.volume
    assert preset_type(tiny(units={"quantity": "kits"}), "truck").capacity == 10
    assert preset_type(in_tonnes, "truck").id == "truck 2"


def test_a_4x4_has_road_settings_of_its_own_only_on_roads():
    assert preset_type(tiny(), "4x4").travel is None
    river = sample("river")
    assert preset_type(river, "4x4").travel.roads == river.travel.roads.replace(tracks=True)
    heavy = river.travel.replace(roads=river.travel.roads.replace(weight=20, fords=False))
    roads = preset_type(river.replace(travel=heavy), "4x4").travel.roads
    assert (roads.weight, roads.height, roads.fords) == (3.5, None, True)


def test_a_boat_calls_only_where_it_is_admitted_now_and_later():
    scenario = with_boat()
    assert scenario.centers[0].vehicles == {"truck": 2, "boat": 2}
    scenario = add_center(add_point(scenario, (1, 1)), (2, 2))
    scenario = add_vehicles(scenario, "helicopter", "C")
    scenario = add_vehicles(scenario, scenario.type_by_id["boat"], "C", 1, ["c"])
    assert admitting(scenario, "boat") == ["b", "c"]
    assert admitting(scenario, "helicopter") == []
    assert admitting(scenario, "truck") == ["a", "b", "c", "P1"]
    assert [center.vehicles.get("boat") for center in scenario.centers] == [3, None]


def test_a_new_road_vehicle_keeps_out_where_others_of_its_size_must():
    scenario = with_access(with_boat(), "truck", ["b"], False)
    scenario = with_access(add_vehicles(scenario, "light_truck", "C"), "truck", ["c"], False)
    assert admitting(scenario, "light truck") == ["a", "c"]
    assert admitting(add_vehicles(scenario, "4x4", "C"), "4x4") == ["a", "c"]
    assert admitting(add_vehicles(scenario, "truck", "C"), "truck 2") == ["a"]


def test_unknown_places_are_named():
    with pytest.raises(InputError, match='no center "D"'):
        add_vehicles(tiny(), "boat", "D")
    with pytest.raises(InputError, match='no point "z"'):
        add_vehicles(tiny(), "boat", "C", 1, ["z"])


def test_access_and_closures_follow_a_types_id():
    river = add_vehicles(sample("river"), "boat", "C2", 1, ["P14"])
    river = river.replace(closures=[river.closures[0].replace(lets_through=["truck", "boat"])])
    swapped = with_ids(river, "vehicle_types", {"truck": "boat", "boat": "barge"})
    assert admitting(swapped, "barge") == ["P14"]
    assert len(admitting(swapped, "boat")) == len(river.points)
    assert swapped.closures[0].lets_through == ("boat", "barge")
    assert without(river, "vehicle_types", ["boat"]).closures[0].lets_through == ("truck",)
    assert without(with_boat(), "vehicle_types", ["boat"]) == tiny()
    assert admitting(without(with_boat(), "vehicle_types", ["truck"]), "boat") == ["b"]


def test_a_row_that_is_added_as_a_boat_is_admitted_nowhere():
    kinds = [preset_type(tiny(), "boat"), *tiny().vehicle_types]
    scenario = with_rows(tiny(), "vehicle_types", kinds, {})
    assert [*scenario.vehicle_types] == kinds
    assert (admitting(scenario, "boat"), admitting(scenario, "truck")) == ([], ["a", "b", "c"])


def test_a_types_own_matrix_follows_sites():
    table = [[0, 7], [8, 0]]
    travel = {"matrix": {"ids": ["C", "b"], "km": table, "minutes": table}}
    scenario = tiny(vehicle_types=[truck(travel=travel)])
    scenario = with_ids(with_ids(scenario, "points", {"b": "P1"}), "centers", {"C": "Quay"})
    assert Legs(scenario, scenario.vehicle_types[0]).between(0, 2) == (7, 7)
    assert add_point(without(scenario, "points", ["P1"]), (9, 9)).points[-1].id == "P2"


def test_high_water_in_the_river_valley_needs_a_boat_and_a_helicopter(faults):
    river = sample("river")
    flooded = river.replace(closures=[river.closures[1].replace(active=True)])
    with_boats = add_vehicles(flooded, "boat", "C2", 1, ["P14"])
    with_both = add_vehicles(with_boats, "helicopter", "C2", 1, ["P15"])
    for scenario, left in ((flooded, {"P14", "P15"}), (with_boats, {"P15"}), (with_both, set())):
        scenario = with_current_travel(scenario)
        plan = solve(scenario, iterations=300)
        served = {stop.point for route in plan.routes for stop in route.stops}
        assert scenario.point_by_id.keys() - served == left
        assert not faults(scenario, plan)
