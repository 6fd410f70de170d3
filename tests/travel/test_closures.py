from math import inf

import numpy as np
import pytest
import shapely
from pytest import approx

from evrp.travel import cut_off, road_warnings, with_current_travel
from evrp.travel.closing import toggle_road
from evrp.travel.lines import KM_PER_DEGREE
from tests.networks import (
    ACROSS,
    SOLE_BRIDGE,
    TWO_BRIDGES,
    area,
    leg,
    lon_lat,
    on,
    osm,
    stretch,
    way,
)


def click(scenario, x, y):
    return toggle_road(scenario, *lon_lat(x, y), reach_km=0.5)


@pytest.mark.parametrize(
    "closure",
    [
        stretch((4, 0), (6, 0)),
        stretch((4.2, 0.008), (5.8, -0.005)),
        stretch((5, -1), (5, 1)),
        area(4.5, -1, 5.5, 1),
        {"id": "spot", "geometry": {"type": "Point", "coordinates": lon_lat(5, 0.05)}},
    ],
    ids=["copied", "traced", "across", "area", "point"],
)
def test_a_closed_bridge_is_avoided_however_far_the_detour(closure):
    assert leg(on(TWO_BRIDGES, ACROSS, [closure]), "C", "p") == approx((70, 70))
    assert leg(on(TWO_BRIDGES, ACROSS, [{**closure, "active": False}]), "C", "p") == approx(
        (10, 10)
    )


def test_clicking_closes_a_bridge_and_clicking_again_restores_the_matrix():
    scenario = on(TWO_BRIDGES, ACROSS)
    closed = with_current_travel(click(scenario, 3.9, 0.1))
    assert [closure.name for closure in closed.closures] == ["Near Bridge"]
    assert leg(closed, "C", "p")[0] == approx(70)
    reopened = with_current_travel(click(closed, 5, 0))
    assert reopened.travel.matrix == scenario.travel.matrix
    assert click(reopened, 5, 0).closures == closed.closures
    assert click(scenario, 20, 20) is None


def test_closing_the_sole_bridge_cuts_off_the_far_bank_by_name():
    scenario = click(on(SOLE_BRIDGE, {**ACROSS, "near": (4, 9)}), 5, 0)
    assert leg(scenario, "C", "p") == (inf, inf)
    assert list(cut_off(scenario)) == ["p"]
    assert '"Near Bridge"' in cut_off(scenario)["p"]


def test_closing_a_bridge_leaves_the_road_below_it_open():
    text = osm(way((0, 0), (10, 0)), way((5, -1), (5, 1), bridge="yes"))
    assert leg(on(text, ACROSS, [stretch((5, -1), (5, 1))]), "C", "p")[0] == approx(10)


def test_a_click_closes_a_road_only_as_far_as_the_next_site():
    scenario = click(on(osm(way((0, 0), (10, 0))), {**ACROSS, "q": (3, 0.1)}), 7, 0)
    assert list(cut_off(scenario)) == ["p"]


def test_an_area_spares_the_rest_of_a_long_road():
    sites = {**ACROSS, "q": (3, 0)}
    assert list(cut_off(on(osm(way((0, 0), (10, 0))), sites, [area(3.1, -1, 4, 1)]))) == ["p"]


def test_a_site_in_a_closed_area_is_cut_off_though_an_open_road_is_near():
    sites = {**ACROSS, "wet": (2, 0.3), "behind": (3, 1)}
    closures = [area(1.9, 0.2, 2.1, 0.4, name="pond"), area(2.9, 0.4, 3.1, 0.6, name="slide")]
    scenario = on(osm(way((0, 0), (10, 0))), sites, closures)
    assert 'inside the closed area "pond"' in cut_off(scenario)["wet"]
    assert 'crosses the closed area "slide"' in cut_off(scenario)["behind"]
    assert leg(scenario, "C", "wet") == leg(scenario, "behind", "C") == (inf, inf)
    assert leg(scenario, "C", "p")[0] == approx(10)


def test_a_slow_area_delays_only_the_part_inside_it():
    slow = area(1, -1, 3, 1, effect="slow", speed_factor=0.25)
    scenario = on(SOLE_BRIDGE, {**ACROSS, "q": (2, 0.5)}, [slow])
    assert leg(scenario, "C", "p") == approx((10, 8 + 2 * 4))
    assert leg(scenario, "C", "q") == approx((2.5, 1 + 4 + 3 * 4))


def test_a_hole_in_an_area_is_open():
    ring = area(-5, -5, 15, 5)
    ring["geometry"]["coordinates"] += area(-1, -1, 11, 1)["geometry"]["coordinates"]
    assert leg(on(SOLE_BRIDGE, ACROSS, [ring]), "C", "p")[0] == approx(10)


def test_a_ring_that_crosses_itself_closes_both_its_halves():
    bow = [lon_lat(*corner) for corner in [(-1, -1), (11, 1), (11, -1), (-1, 1), (-1, -1)]]
    closure = {"id": "bow", "geometry": {"type": "Polygon", "coordinates": [bow]}}
    assert list(cut_off(on(SOLE_BRIDGE, ACROSS, [closure]))) == ["C", "p"]


@pytest.mark.parametrize(
    "closure", [area(50, 50, 60, 60), area(50, 0, 50, 0), stretch((50, 0), (50, 0))]
)
def test_a_closure_that_touches_nothing_gets_a_warning(closure):
    scenario = on(SOLE_BRIDGE, ACROSS, [closure])
    assert leg(scenario, "C", "p")[0] == approx(10)
    assert "No open road" in road_warnings(scenario)[0]


def test_a_closure_on_a_ferry_that_is_switched_off_closes_no_other_road():
    text = osm(way((0, 0), (5, 0), (10, 0)), way((5, 0), (5, 9), route="ferry"))
    scenario = on(text, ACROSS, [stretch((5, 0), (5, 9))], ferries=False)
    assert leg(scenario, "C", "p")[0] == approx(10)


def test_overlapping_and_detailed_polygons_slow_each_stretch_once():
    rng = np.random.default_rng(0)
    middles, radii = rng.uniform((1, -0.2), (9, 0.2), (12, 2)), rng.uniform(0.1, 0.5, 12)
    ponds = shapely.buffer(
        shapely.points(middles / KM_PER_DEGREE), radii / KM_PER_DEGREE, quad_segs=400
    )
    geometry = shapely.geometry.mapping(shapely.MultiPolygon(list(ponds)))
    scenario = on(SOLE_BRIDGE, ACROSS, [{"id": "mud", "effect": "slow", "geometry": geometry}])
    steps = np.linspace((0, 0), (10, 0), 20_001)
    wet = (np.linalg.norm(steps[:, None] - middles, axis=2) < radii).any(axis=1).mean()
    assert leg(scenario, "C", "p")[1] == approx(10 * (1 + wet), abs=0.01)
