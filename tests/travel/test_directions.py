from pytest import approx

from evrp.travel import with_current_travel
from evrp.travel.directions import closures_near, main_roads
from tests.builders import route, truck
from tests.networks import ACROSS, area, lon_lat, on, osm, sites_at, stretch, way


def test_main_roads_are_in_driving_order_without_the_short_and_the_nameless():
    roads = osm(
        way((0, 0), (4, 0), name="High Street"),
        way((4, 0), (4.1, 0), name="Short Bridge"),
        way((4.1, 0), (6, 0), name="High Street"),
        way((6, 0), (7, 0)),
        way((7, 0), (20, 0), ref="N6"),
    )
    out, back = main_roads(on(roads, ACROSS), route(p=1))
    assert out == [("High Street", approx(5.9, abs=0.01)), ("N6", approx(3, abs=0.01))]
    assert [road.name for road in back] == ["N6", "High Street"]


def test_no_roads_are_named_without_the_network():
    scenario = on(osm(way((0, 0), (10, 0), name="High Street")), ACROSS)
    lost = scenario.travel.replace(roads=scenario.travel.roads.replace(network="absent"))
    for each in (sites_at(ACROSS), scenario.replace(travel=lost)):
        assert main_roads(each, route(p=1)) == [[], []]


def test_closures_are_those_near_the_way_or_on_the_usual_way_of_that_vehicle():
    roads = osm(way((0, 0), (4, 0), (6, 0), (10, 0)), way((0, 0), (0, 30), (10, 30), (10, 0)))
    closures = [
        area(11, 10, 12, 11, "mud", effect="slow"),
        area(1, 20, 2, 21, "beside"),
        area(4.5, -1, 5.5, 1, "bridge", lets_through=["4x4"]),
        area(4, 14, 6, 16, "far"),
        area(-1, 5, 1, 6, "over", active=False),
    ]
    scenario = on(roads, ACROSS).replace(
        vehicle_types=[truck(), truck(id="4x4")], closures=closures
    )
    scenario = with_current_travel(scenario)
    found = closures_near(scenario, route(p=1))
    assert [(each.closure.id, each.on_usual_way, round(each.km, 1)) for each in found] == [
        ("bridge", True, 4.5),
        ("beside", False, 1),
        ("mud", False, 1),
    ]
    assert found[1].position[0] == approx(lon_lat(1, 20)[0])
    assert closures_near(scenario, route(p=1).replace(vehicle_type="4x4")) == []


def test_a_closure_is_found_across_the_180th_meridian():
    edge = 20015
    closure = stretch((edge + 3, 1), (edge + 4, 1))
    scenario = sites_at({"C": (edge - 5, 0), "p": (edge + 5, 0)}, closures=[closure])
    [found] = closures_near(scenario, route(p=1))
    assert found.km == approx(1, abs=0.01) and -180 < found.position[0] < -179.9
