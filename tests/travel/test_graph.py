from math import inf

import pytest
from pytest import approx

from evrp.travel import cut_off, cut_off_causes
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
        ({"hgv": "unsuitable"}, (20, 20)),
        ({"hgv": "unknown", "access": "no"}, (20, 20)),
        ({"construction": "yes"}, (20, 20)),
        ({"construction": "primary"}, (20, 20)),
        ({"construction": "minor"}, (10, 10)),
        ({"motor_vehicle:backward": "no"}, (10, 20)),
        ({"hgv:forward": "no"}, (20, 10)),
        ({"access": "no", "vehicle:forward": "yes"}, (10, 20)),
        ({"vehicle:backward": "no", "hgv": "yes"}, (10, 10)),
        ({"oneway": "yes", "access:forward": "no"}, (20, 20)),
        ({"oneway:motor_vehicle": "yes"}, (10, 20)),
        ({"oneway:vehicle": "-1"}, (20, 10)),
        ({"oneway": "yes", "oneway:motor_vehicle": "no"}, (10, 10)),
        ({"oneway:bicycle": "yes", "bicycle:forward": "no"}, (10, 10)),
        ({"bridge": "yes", "damage:Chido": "complete"}, (20, 20)),
        ({"destroyed:highway": "primary"}, (20, 20)),
        ({"destroyed:highway": "trunk"}, (10, 10)),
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
        ({"barrier": "gate", "locked": "yes"}, 20),
        *(({"barrier": kind}, 20) for kind in ("ditch", "chain", "planter", "yes", "unheard_of")),
        *(({"barrier": kind}, 10) for kind in ("no", "lift_gate", "checkpoint", "cattle_grid")),
        ({"barrier": "chain", "access": "no", "hgv": "delivery"}, 10),
        ({"barrier": "ditch", "foot": "yes", "access": "unknown"}, 20),
        ({"barrier": "bollard", "bollard": "rising"}, 10),
        ({"barrier": "kerb"}, 20),
        ({"barrier": "kerb", "kerb": "flush"}, 10),
        ({"barrier": "kerb", "highway": "crossing"}, 10),
        ({"access": "no"}, 20),
        ({"motor_vehicle": "no"}, 20),
        ({"ford": "yes", "hgv": "no"}, 20),
        ({"bicycle": "no"}, 10),
    ],
)
def test_barriers(tags, km):
    text = osm(way((0, 0), (5, 0), (10, 0)), DETOUR, node_tags={(5, 0): tags})
    assert both_ways(on(text, ACROSS)) == approx((km, km))


@pytest.mark.parametrize(
    ("tags", "km"),
    [
        ({"impassable": "yes"}, 20),
        ({"impassable": "yes", "hgv": "yes"}, 20),
        ({"impassable": "no"}, 10),
        ({"status": "impassable"}, 20),
        ({"smoothness": "impassable"}, 20),
        ({"bridge": "collapsed"}, 20),
        ({"bridge": "destroyed"}, 20),
        ({"bridge": "yes", "collapsed": "yes"}, 20),
        ({"bridge": "yes", "destroyed": "no"}, 10),
        ({"damage": "destroyed"}, 20),
        ({"damage": "minor"}, 10),
        ({"earthquake:damage": "collapsed"}, 20),
        ({"destroyed:bridge": "yes"}, 20),
        ({"destroyed:bridge": "yes", "ford": "yes"}, 10),
        ({"status": "complete", "destroyed:building": "yes"}, 10),
    ],
)
def test_damage_closes_a_way_or_a_node(tags, km):
    at_a_node = osm(way((0, 0), (5, 0), (10, 0)), DETOUR, node_tags={(5, 0): tags})
    for text in (direct_or_detour(**tags), at_a_node):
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
        ({"smoothness": "good"}, {}, 10),
        ({"smoothness": "bad"}, {}, 15),
        ({"smoothness": "very_bad", "maxspeed": "50"}, {}, 30),
        ({"smoothness": "very_bad", "maxspeed": "10"}, {}, 60),
        ({"smoothness": "horrible"}, {}, 60),
        ({"smoothness": "very_horrible"}, {"speed_factor": 0.5}, 240),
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
    cause = cut_off_causes(without)["p"]
    assert cause.code == "switch" and cause.said_of(2).startswith("Each is reached only by")


@pytest.mark.parametrize(
    ("duration", "minutes"),
    [
        *((text, 90) for text in ("90", "1:30", "PT1H30M", "PT90M", "PT1,5H", "pt5400s")),
        ("01:30:30", 90.5),
        ("P1DT2H", 1560),
        *((unread, 15) for unread in ("PT", "P1M", "PT0M", "a while")),  # 2 km at 8 km/h
    ],
)
def test_a_ferry_takes_its_duration(duration, minutes):
    ferry = way((4, 0), (6, 0), route="ferry", duration=duration)
    text = osm(way((0, 0), (4, 0)), ferry, way((6, 0), (10, 0)))
    assert leg(on(text, ACROSS), "C", "p") == approx((10, 8 + minutes))
