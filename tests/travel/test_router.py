import json
import random
import subprocess
import sys
from itertools import pairwise, product

import numpy as np
import pytest
from pytest import approx

from evrp import InputError, evaluate, load_scenario, save, solve
from evrp.files.roads import add_extract, on_roads
from evrp.model.legs import great_circle_km
from evrp.model.roads import ROAD_SPEEDS
from evrp.travel import (
    cut_off,
    leg_shapes,
    road_credit,
    road_lines,
    router,
    water_lines,
    with_current_travel,
)
from evrp.travel.closing import toggle_road
from evrp.travel.lines import KM_PER_DEGREE
from tests.builders import SAMPLES, route, sample
from tests.networks import (
    ACROSS,
    SOLE_BRIDGE,
    TWO_BRIDGES,
    area,
    leg,
    lon_lat,
    on,
    osm,
    sites_at,
    stretch,
    way,
)


def random_town(rng, one_way=0.25):
    """A crooked grid with gaps: its corners, and its streets as ways."""
    corners = {
        (i, j): (3 * i + rng.random(), 3 * j + rng.random()) for i, j in product(range(6), repeat=2)
    }
    streets = [
        way(
            corners[i, j],
            corners[other],
            highway=rng.choice(["primary", "tertiary", "service"]),
            oneway=rng.choice(["yes", "-1"]) if rng.random() < one_way else "no",
        )
        for i, j in corners
        for other in ((i + 1, j), (i, j + 1))
        if other in corners and rng.random() < 0.8
    ]
    return sorted({corner for ends, _ in streets for corner in ends}), streets


def floyd_warshall(corners, streets):
    km, minutes = np.full((2, len(corners), len(corners)), np.inf)
    for ends, tags in streets:
        a, b = map(corners.index, ends)
        length = np.hypot(*np.subtract(*ends))
        for cell, against in (((a, b), "-1"), ((b, a), "yes")):
            if tags["oneway"] != against:
                km[cell], minutes[cell] = length, length * 60 / ROAD_SPEEDS[tags["highway"]]
    for table in (km, minutes):
        np.fill_diagonal(table, 0)
    for via in range(len(corners)):
        faster = minutes[:, [via]] + minutes[via] < minutes
        km = np.where(faster, km[:, [via]] + km[via], km)
        minutes = np.where(faster, minutes[:, [via]] + minutes[via], minutes)
    return km, minutes


@pytest.mark.parametrize("seed", range(25))
def test_matrix_and_shapes_agree_with_floyd_warshall(seed):
    rng = random.Random(seed)
    corners, streets = random_town(rng)
    rows = rng.sample(range(len(corners) // rng.choice([1, 3])), 5)
    scenario = on(osm(*streets), {n: corners[r] for n, r in zip("Cabcd", rows, strict=True)})
    km, minutes = (table[np.ix_(rows, rows)] for table in floyd_warshall(corners, streets))
    assert scenario.travel.matrix.km == approx(km, abs=0.003)
    assert scenario.travel.matrix.minutes == approx(minutes, abs=0.01)
    shapes = leg_shapes(scenario, route(a=1, b=1, c=1, d=1))
    for shape, cell in zip(shapes, pairwise([0, 1, 2, 3, 4, 0]), strict=True):
        assert shape[[0, -1]] == approx(scenario.positions[list(cell)])
        if np.isfinite(km[cell]):
            assert great_circle_km(shape[:-1], shape[1:]).sum() == approx(km[cell], abs=0.003)


@pytest.mark.parametrize("seed", range(15))
def test_closing_never_shortens_a_journey_and_reopening_restores_it(seed):
    rng = random.Random(seed)
    sites = {name: (rng.uniform(0, 16), rng.uniform(0, 16)) for name in "Cabcdef"}
    first = scenario = on(osm(*random_town(rng, one_way=0.1)[1]), sites)
    for step in range(6):
        x, y = rng.uniform(0, 15), rng.uniform(0, 15)
        if step % 2:
            closure = area(x, y, x + 2, y + 3, str(step), effect=rng.choice(["closed", "slow"]))
        else:
            clicked = toggle_road(first, *lon_lat(x, y), reach_km=9)
            closure = clicked.closures[0].replace(id=str(step))
        closed = with_current_travel(scenario.replace(closures=[*scenario.closures, closure]))
        assert (closed.travel.matrix.minutes >= scenario.travel.matrix.minutes).all()
        scenario = closed
    reopened = scenario.replace(closures=[c.replace(active=False) for c in scenario.closures])
    router.router_for.cache_clear()
    assert with_current_travel(reopened).travel.matrix == first.travel.matrix


def test_the_matrix_is_rebuilt_only_when_its_inputs_change():
    scenario = on(TWO_BRIDGES, {**ACROSS, "q": (4, 9)}, [stretch((4, 0), (6, 0))])
    p, q = scenario.points
    same = scenario.replace(
        points=[q, p.replace(estimate=3)], closures=[scenario.closures[0].replace(name="Down")]
    )
    assert with_current_travel(same) is same
    lon, lat = lon_lat(6, 29)
    added = scenario.replace(points=[p, q, p.replace(id="far", lon=lon, lat=lat)])
    assert leg(added, "C", "far")[0] == approx(37)


def test_without_the_network_a_current_matrix_serves_and_a_stale_one_is_refused(
    tmp_path, monkeypatch
):
    save(on(TWO_BRIDGES, ACROSS, [stretch((4, 0), (6, 0))]), tmp_path / "scenario.json")
    monkeypatch.setenv("EVRP_DATA", str(tmp_path / "another computer"))
    scenario = load_scenario(tmp_path / "scenario.json")
    assert evaluate(scenario, [route(p=1)]).plan.km == approx(140)
    assert [len(shape) for shape in leg_shapes(scenario, route(p=1))] == [2, 2]
    assert (road_lines(scenario), cut_off(scenario)) == ([], {})
    with pytest.raises(InputError, match=r"test\.osm.* not on this computer.*evrp matrix"):
        with_current_travel(scenario.replace(closures=[]))


def test_too_many_sites_are_refused_with_the_limit():
    with pytest.raises(InputError, match="limit is 1,600"):
        on(SOLE_BRIDGE, {f"p{n}": (n / 200, 0) for n in range(1601)})


def test_the_rest_is_planned_when_a_site_is_cut_off(faults):
    scenario = on(SOLE_BRIDGE, {**ACROSS, "near": (4, 9)}, [stretch((4, 0), (6, 0))])
    plan = solve(scenario, iterations=2000)
    assert [entry.point for entry in plan.unserved] == ["p"]
    assert plan.km == approx(26)
    assert not faults(scenario, plan)


def test_the_base_map_holds_the_roads_with_their_credit():
    scenario = on(SOLE_BRIDGE, ACROSS)
    km = sum(great_circle_km(line[:-1], line[1:]).sum() for line in road_lines(scenario))
    assert km == approx(70, abs=0.01)
    assert "OpenStreetMap contributors" in road_credit(scenario)


def test_the_river_sample_matches_its_network_and_says_that_it_is_invented():
    scenario = sample("river")
    assert with_current_travel(scenario) is scenario
    rebuilt = with_current_travel(scenario.replace(travel=scenario.travel.replace(matrix=None)))
    assert rebuilt.travel.matrix.minutes == approx(scenario.travel.matrix.minutes, abs=0.002)
    assert not cut_off(scenario)
    assert water_lines(scenario)
    assert "Invented" in road_credit(scenario)


def test_a_current_matrix_needs_no_road_libraries():
    code = (
        "import sys, evrp.travel, tests.builders as b;"
        "evrp.travel.with_current_travel(b.sample('river'));"
        "sys.exit(bool({'osmium', 'shapely', 'scipy.sparse.csgraph'} & sys.modules.keys()))"
    )
    assert subprocess.run([sys.executable, "-c", code], cwd=SAMPLES.parent).returncode == 0


def test_mopti_distances_are_near_the_reference(shared):
    reference = json.loads((shared / "roads" / "mopti-reference.json").read_bytes())
    sites = {
        f"p{n:02}": (place["lon"] * KM_PER_DEGREE, place["lat"] * KM_PER_DEGREE)
        for n, place in enumerate(reference["places"])
    }
    roads = add_extract(shared / "roads" / "mopti.osm.pbf", "mopti")
    km = with_current_travel(on_roads(sites_at(sites), roads)).travel.matrix.km
    pairs = ~np.eye(len(km), dtype=bool)
    ratio = 1000 * km[pairs] / np.array(reference["distances_m"])[pairs]
    assert np.mean(np.abs(ratio - 1) <= 0.1) >= 0.9
