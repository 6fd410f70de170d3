from math import inf

import pytest
from pytest import approx

from evrp.travel import cut_off
from tests.networks import ACROSS, leg, on, osm, way

DETOUR = way((0, 0), (0, 5), (10, 5), (10, 0))


def direct_or_detour(**tags):
    return osm(way((0, 0), (5, 0), (10, 0), **tags), DETOUR)


def both_ways(scenario):
    return leg(scenario, "C", "p")[0], leg(scenario, "p", "C")[0]


@pytest.mark.parametrize(
    ("tags", "km"),
    [
        ({}, (10, 10)),
        ({"oneway": "yes"}, (10, 20)),
        ({"oneway": "-1"}, (20, 10)),
        ({"oneway": "reversible"}, (20, 20)),
        ({"junction": "roundabout"}, (10, 20)),
        ({"highway": "motorway"}, (10, 20)),
        ({"highway": "motorway", "oneway": "no"}, (10, 10)),
        ({"access": "private"}, (20, 20)),
        ({"access": "no", "hgv": "yes"}, (10, 10)),
        ({"access": "yes", "hgv": "no"}, (20, 20)),
        ({"motor_vehicle": "agricultural;forestry"}, (20, 20)),
        ({"access": "destination"}, (10, 10)),
        ({"highway": "footway"}, (20, 20)),
        ({"highway": "construction"}, (20, 20)),
        ({"smoothness": "impassable"}, (20, 20)),
    ],
)
def test_tags_decide_where_a_truck_may_drive(tags, km):
    assert both_ways(on(direct_or_detour(**tags), ACROSS)) == approx(km)


@pytest.mark.parametrize(
    ("tags", "km"),
    [
        ({"barrier": "bollard"}, 20),
        ({"barrier": "bollard", "motor_vehicle": "yes"}, 10),
        ({"barrier": "gate"}, 10),
        ({"barrier": "gate", "access": "private"}, 20),
    ],
)
def test_barriers(tags, km):
    text = osm(way((0, 0), (5, 0), (10, 0)), DETOUR, node_tags={(5, 0): tags})
    assert both_ways(on(text, ACROSS)) == approx((km, km))


def test_a_roundabout_is_driven_the_long_way_round():
    ring = way((4, 0), (5, -1), (6, 0), (5, 1), (4, 0), junction="roundabout")
    scenario = on(osm(way((0, 0), (4, 0)), ring, way((5, 1), (5, 5))), {"C": (0, 0), "p": (5, 5)})
    assert both_ways(scenario) == approx((8 + 3 * 2**0.5, 8 + 2**0.5), abs=1e-3)


def test_of_parallel_roads_the_fastest_is_taken_with_its_own_length():
    text = osm(
        way((-1, 0), (0, 0)),
        way((0, 0), (10, 0), highway="service"),
        DETOUR,
        DETOUR,
        way((10, 0), (11, 0)),
    )
    assert leg(on(text, {"C": (-1, 0), "p": (11, 0)}), "C", "p") == approx((22, 22))


def test_a_flyover_is_not_a_junction():
    text = osm(way((0, 0), (5, 0), (10, 0)), way((5, -9), (5, 0, 1), (5, 9)))
    assert leg(on(text, {"C": (0, 0), "p": (5, 9)}), "C", "p") == (inf, inf)


@pytest.mark.parametrize(
    ("tags", "settings", "minutes"),
    [
        ({"highway": "primary_link"}, {"speeds": {"primary": 30}}, 20),
        ({"surface": "mud"}, {}, 40),
        ({"surface": "gravel"}, {"surface_speeds": {"gravel": 20}}, 30),
        ({"surface": "asphalt"}, {"speed_factor": 0.5}, 20),
        ({"maxspeed": "30"}, {}, 20),
        ({"maxspeed": "10 mph"}, {}, 37.282),
        ({"maxspeed": "120"}, {}, 10),
        ({"maxspeed": "walk"}, {}, 10),
    ],
)
def test_speeds(tags, settings, minutes):
    scenario = on(osm(way((0, 0), (10, 0), **tags)), ACROSS, **settings)
    assert leg(scenario, "C", "p") == approx((10, minutes))


@pytest.mark.parametrize(
    ("switch", "crossing", "node", "minutes", "word"),
    [
        ("tracks", {"highway": "track"}, {}, 20, "a track"),
        ("fords", {"ford": "yes"}, {}, 10, "a ford"),
        ("fords", {}, {"ford": "yes"}, 10, "a ford"),
        ("ferries", {"route": "ferry"}, {}, 23, "a ferry"),
        ("ferries", {"route": "ferry", "duration": "01:05"}, {}, 73, "a ferry"),
    ],
)
def test_switches(switch, crossing, node, minutes, word):
    middle = way((4, 0), (5, 0), (6, 0), **crossing)
    text = osm(way((0, 0), (4, 0)), middle, way((6, 0), (10, 0)), node_tags={(5, 0): node})
    assert leg(on(text, ACROSS, **{switch: True}), "C", "p") == approx((10, minutes))
    without = on(text, ACROSS, **{switch: False})
    assert leg(without, "C", "p") == (inf, inf)
    assert f"only by {word}" in cut_off(without)["p"]
