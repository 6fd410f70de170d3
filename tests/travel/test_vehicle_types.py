"""Roads by vehicle type: own settings, closures that let some through, weights and heights."""

import json
import math
import random
import shutil

import numpy as np
import pytest
from pytest import approx

from evrp import InputError, load_scenario, save, solve
from evrp.cli import main
from evrp.files.roads import off_roads, on_roads
from evrp.model.legs import Legs, great_circle_km
from evrp.travel import (
    cut_off_causes,
    leg_shapes,
    library,
    road_notices,
    road_warnings,
    with_current_travel,
)
from evrp.travel.closing import toggle_road
from evrp.travel.limits import limits_by_class
from tests.builders import route, truck
from tests.networks import (
    ACROSS,
    BANKS,
    SOLE_BRIDGE,
    TWO_BRIDGES,
    lon_lat,
    on,
    osm,
    roads_from,
    sites_at,
    stretch,
    way,
)
from tests.travel.test_router import floyd_warshall, random_town
from tests.travel.test_stored_graphs import RELEASE

TRACK_ACROSS = osm(*BANKS, way((4, 0), (6, 0), highway="track"))


def with_types(scenario, **travels):
    """More types, of which every center has one."""
    kinds = [*scenario.vehicle_types, *(truck(id=n, travel=own) for n, own in travels.items())]
    centers = [c.replace(vehicles=c.vehicles | dict.fromkeys(travels, 1)) for c in scenario.centers]
    return with_current_travel(scenario.replace(vehicle_types=kinds, centers=centers))


def across(scenario, name):
    scenario = with_current_travel(scenario)
    return tuple(map(float, Legs(scenario, scenario.type_by_id[name]).between(0, 1)))


def let_through(text=SOLE_BRIDGE):
    scenario = with_types(on(text, ACROSS), jeep=None)
    shut = stretch((4, 0), (6, 0), lets_through=["jeep"])
    return with_current_travel(scenario.replace(closures=[shut]))


def test_a_type_that_is_let_through_gets_a_matrix_that_a_written_file_holds(faults, tmp_path):
    save(let_through(), tmp_path / "flood.json")
    scenario = load_scenario(tmp_path / "flood.json")
    assert with_current_travel(scenario) is scenario and scenario.version == 2
    assert across(scenario, "truck")[0] == math.inf
    assert cut_off_causes(scenario, scenario.type_by_id["truck"])["p"].code == "closure"
    assert cut_off_causes(scenario, scenario.type_by_id["jeep"]) == {}
    plan = solve(scenario, iterations=50)
    assert [(r.vehicle_type, r.km) for r in plan.routes] == [("jeep", approx(20, abs=0.01))]
    assert faults(scenario, plan) == []


def test_it_keeps_following_the_scenario_and_loses_the_matrix_with_the_closure():
    scenario = let_through()
    slower = scenario.travel.replace(roads=scenario.travel.roads.replace(speed_factor=0.5))
    assert across(scenario.replace(travel=slower), "jeep") == approx((10, 20), abs=0.01)
    reopened = with_current_travel(scenario.replace(closures=()))
    assert reopened == with_types(on(SOLE_BRIDGE, ACROSS), jeep=None) and reopened.version == 1


def test_types_follow_the_network_when_it_is_replaced_or_removed():
    own = {"roads": {"speed_factor": 0.5}}
    scenario = with_types(let_through(), van=own, quad=own | {"speed": 20}, boat={"speed": 10})
    assert across(scenario, "van")[0] == math.inf
    moved = on_roads(scenario, roads_from(TWO_BRIDGES))
    assert across(moved, "van") == approx((70, 140), abs=0.02)
    straight = with_current_travel(off_roads(moved))
    minutes = {kind.id: across(straight, kind.id)[1] for kind in straight.vehicle_types}
    assert minutes == approx({"truck": 15, "jeep": 15, "van": 15, "quad": 30, "boat": 60}, abs=0.01)


def test_equal_recipes_share_a_matrix_and_need_no_network():
    scenario = with_types(on(TRACK_ACROSS, ACROSS), jeep={"roads": {"tracks": True}})
    library.cache_path(scenario.travel.roads).unlink()
    more = with_types(scenario, quad={"roads": {"tracks": True}}, van={"roads": {}})
    jeep, quad, van = (kind.travel.matrix for kind in more.vehicle_types[1:])
    assert quad is jeep and van is scenario.travel.matrix
    with pytest.raises(InputError, match="not on this computer"):
        with_types(scenario, other={"roads": {"fords": False}})


def test_road_settings_without_a_network_are_refused():
    with pytest.raises(InputError, match="evrp matrix --roads"):
        with_types(sites_at(ACROSS), jeep={"roads": {"tracks": True}})


def test_shapes_follow_the_type_of_the_route():
    scenario = with_types(let_through(TWO_BRIDGES), boat={"speed": 10})
    out = {
        name: leg_shapes(scenario, route(p=1).replace(vehicle_type=name))[0]
        for name in scenario.type_by_id
    }
    km = {name: great_circle_km(line[:-1], line[1:]).sum() for name, line in out.items()}
    assert km == approx({"truck": 70, "jeep": 10, "boat": 10}, abs=0.01)
    assert len(out["boat"]) == 2 < len(out["jeep"])


def test_a_track_that_only_one_type_uses_can_be_closed_by_a_click():
    scenario = with_types(on(TRACK_ACROSS, ACROSS), jeep={"roads": {"tracks": True}})
    assert across(scenario, "jeep") == approx((10, 20), abs=0.01)
    closed = toggle_road(scenario, *lon_lat(5, 0), reach_km=1.5)
    assert across(closed, "jeep")[0] == math.inf and road_warnings(closed) == []


@pytest.mark.parametrize(
    ("key", "value", "expected"),
    [
        ("maxweight", "7.5", 7.5),
        ("maxweight", "3,5t", 3.5),
        ("maxweight", "3500 kg", 3.5),
        ("maxweight", "10 st", 9.072),
        ("maxweight", "10,000 lbs", 4.536),
        ("maxweight:backward", "12;9", 9),
        ("maxweightrating:hgv", "7.5", 7.5),
        ("maxheight", "3.8 m", 3.8),
        ("maxheight", "12'6\"", 3.81),
        ("maxheight", "12 ft 6 in", 3.81),
        ("maxheight:physical", "10'", 3.048),
        *(("maxheight", word, math.inf) for word in ("default", "none", "0", "", "3 t", "-1")),
    ],
)
def test_limits_are_read_in_their_units(key, value, expected):
    limits = limits_by_class({key: value}) or (math.inf, math.inf)
    assert limits["height" in key] == approx(expected, abs=0.001)


# Each sign, with the vehicles that it stops.
SIZES = {"any": {}, "jeep": {"weight": 3.5, "height": 2}, "lorry": {"weight": 12, "height": 3.9}}
SIGNS = [
    ({"maxweight": "3500 kg"}, {"lorry"}),
    ({"maxweight": "2 st"}, {"jeep", "lorry"}),
    ({"maxweight:hgv": "3"}, {"lorry"}),
    ({"maxheight": "12'6\""}, {"lorry"}),
    ({"maxheight": "4"}, set()),
    ({"hgv": "no"}, {"any", "lorry"}),
    ({"access": "no", "hgv": "yes"}, {"jeep"}),
]


@pytest.mark.parametrize("seed", range(8))
def test_each_type_agrees_with_floyd_warshall_on_the_roads_that_it_may_use(seed):
    rng = random.Random(seed)
    corners, streets = random_town(rng, one_way=0.1)
    places = rng.sample(corners, 5)
    ways, node_tags, stopped = [], {}, []
    for (start, end), tags in streets:
        free = start in places or end in places or rng.random() < 0.5
        sign, stops = ({}, set()) if free else rng.choice(SIGNS)
        middle, on_node = tuple((np.add(start, end) / 2).tolist()), rng.random() < 0.5
        node_tags[middle] = sign if on_node else {}
        ways.append(((start, middle, end), tags if on_node else tags | sign))
        stopped.append(stops)
    scenario = on(osm(*ways, node_tags=node_tags), dict(zip("Cabcd", places, strict=True)))
    scenario = with_types(scenario, **{name: {"roads": size} for name, size in SIZES.items()})
    rows = [corners.index(place) for place in places]
    for name in SIZES:
        allowed = [s for s, stops in zip(streets, stopped, strict=True) if name not in stops]
        km, minutes = (table[np.ix_(rows, rows)] for table in floyd_warshall(corners, allowed))
        assert scenario.type_by_id[name].travel.matrix.km == approx(km, abs=0.003)
        assert scenario.type_by_id[name].travel.matrix.minutes == approx(minutes, abs=0.01)


def test_a_limit_cuts_a_site_off_unless_another_road_is_close_by():
    text = osm(way((0, 0), (5, 0), (10, 0)), way((5, 0), (5, 3), maxweight="5"))
    scenario = on(text, {"C": (0, 0), "near": (5, 0.2), "p": (5, 3)}, weight=12)
    causes = cut_off_causes(scenario)
    assert {name: cause.code for name, cause in causes.items()} == {"p": "limit"}
    assert "12 t" in causes["p"].predicate


def test_an_earlier_graph_says_that_it_lacks_the_limits(data_folder):
    shutil.copytree(RELEASE / "data" / "roads", data_folder / "roads")
    valley = load_scenario(RELEASE / "files" / "valley.json")
    heavy = with_types(valley, lorry={"roads": valley.travel.roads.replace(weight=40)})
    assert (heavy.type_by_id["lorry"].travel.matrix.km == valley.travel.matrix.km).all()
    assert "weight" in road_notices(heavy)[-1] and "weight" not in road_notices(valley)[-1]


def test_the_command_fills_the_matrix_of_every_type(tmp_path, capsys):
    before, extract, after = (tmp_path / name for name in ("in.json", "roads.osm", "out.json"))
    jeep = truck(id="jeep", travel={"roads": {"tracks": True}})
    save(sites_at(ACROSS, vehicle_types=[truck(), jeep]), before)
    extract.write_text(TRACK_ACROSS)
    assert main(["matrix", str(before), "--roads", str(extract), "--out", str(after)]) == 0
    written = json.loads(after.read_text())
    assert written["travel"]["matrix"]["km"][0][1] is None
    assert written["vehicle_types"][1]["travel"]["matrix"]["km"][0][1] == approx(10, abs=0.01)
    assert '"jeep" has its own matrix. No site is cut off' in capsys.readouterr().out
