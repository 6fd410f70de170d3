from math import inf

import numpy as np
from pytest import approx

from evrp.travel import cut_off, leg_shapes, road_warnings
from tests.builders import route
from tests.networks import area, leg, lon_lat, on, osm, way

ROAD = way((0, 0), (30, 0))


def test_a_site_joins_between_junctions_and_its_off_road_stretch_counts():
    scenario = on(osm(ROAD), {"C": (0, 0), "p": (12, 2), "q": (13, -0.1)})
    assert leg(scenario, "C", "p") == approx((14, 12 + 12))
    assert leg(scenario, "p", "q") == approx((3.1, 12 + 1 + 0.6))
    (warning,) = road_warnings(scenario)
    assert "p (2 km)" in warning
    assert "q (" not in warning


def test_sites_on_one_one_way_street_are_passed_in_order():
    loop = way((0, 0), (10, 0), (10, 5), (0, 5), (0, 0), oneway="yes")
    scenario = on(osm(loop), {"C": (2, 0), "p": (3, 0)})
    assert (leg(scenario, "C", "p")[0], leg(scenario, "p", "C")[0]) == approx((1, 29))


def test_sites_at_one_position_are_no_distance_apart():
    scenario = on(osm(ROAD), {"C": (0, 0), "p": (5, 1), "q": (5, 1)})
    assert leg(scenario, "p", "q") == (0, 0)


def test_a_site_skips_a_scrap_of_street_but_not_across_a_river():
    scrap, sites = way((5, 0.3), (5.2, 0.3)), {"C": (0, 0), "p": (5, 0.3)}
    assert leg(on(osm(ROAD, scrap), sites), "C", "p")[0] == approx(5.3)
    river = way((0, 0.15), (30, 0.15), waterway="river")
    assert leg(on(osm(ROAD, scrap, river), sites), "C", "p")[0] == inf


def test_an_island_is_cut_off_until_it_has_a_center():
    text, sites = osm(ROAD, way((5, 2), (8, 2))), {"C": (0, 0), "p": (9, 0), "island": (5, 2)}
    scenario = on(text, sites)
    assert list(cut_off(scenario)) == ["island"]
    assert "island" in cut_off(scenario)["island"]
    assert leg(scenario, "C", "island")[0] == inf
    served = on(text, {**sites, "D": (8, 2)})
    assert (cut_off(served), leg(served, "D", "island")[0]) == ({}, approx(3))


def test_each_site_without_a_road_is_named_with_its_cause():
    coast = way((0, -1), (30, -1), natural="coastline")
    sites = {"C": (0, 0), "p": (9, 0), "sea": (9, -2), "wild": (15, 15), "away": (900, 0)}
    scenario = on(osm(ROAD, way((0, 0), (0, 30)), coast), sites)
    causes = cut_off(scenario)
    assert list(causes) == ["sea", "wild", "away"]
    assert "in the sea or on an island" in causes["sea"]
    assert "within 5 km" in causes["wild"]
    assert "outside the road extract" in causes["away"]
    for name in causes:
        assert leg(scenario, "C", name) == leg(scenario, name, "p") == (inf, inf)
        assert leg(scenario, name, name) == (0, 0)


def test_a_site_does_not_board_a_ferry_at_sea():
    text = osm(ROAD, way((30, 0), (60, 0), route="ferry"))
    assert list(cut_off(on(text, {"C": (0, 0), "p": (5, 0), "sea": (45, 0)}))) == ["sea"]


def test_a_one_way_dead_end_has_no_round_trip():
    text = osm(ROAD, way((30, 0), (40, 0), oneway="yes"))
    scenario = on(text, {"C": (0, 0), "p": (5, 0), "q": (40, 0)})
    assert (leg(scenario, "C", "q")[0], leg(scenario, "q", "C")[0]) == (approx(40), inf)
    assert "one-way" in cut_off(scenario)["q"]


def test_drafts_with_no_sites_or_none_on_a_road():
    assert on(osm(ROAD), {}).travel.matrix.ids == ()
    assert list(cut_off(on(osm(ROAD), {"C": (500, 0), "p": (600, 0)}))) == ["C", "p"]


def test_roads_across_the_180th_meridian():
    text = osm(way((20010, 0), (20020, 0)))
    sites = {"C": (20010, 0), "p": (20020, 0)}
    scenario = on(text, sites)
    assert scenario.points[0].lon < 0
    assert leg(scenario, "C", "p")[0] == approx(10)
    assert np.abs(leg_shapes(scenario, route(p=1))[0]).max() <= 180
    assert leg(on(text, sites, [area(20014, -1, 20016, 1)]), "C", "p")[0] == inf


def test_a_road_that_is_split_at_the_180th_meridian_is_joined():
    text = osm(way((1, 0), (2, 0)), way((3, 0), (4, 0)))
    for x, lon in ((1, 179.9), (2, 180), (3, -180), (4, -179.9)):
        text = text.replace(f'lon="{lon_lat(x, 0)[0]:.7f}"', f'lon="{lon}"')
    assert leg(on(text, {"C": (20010, 0), "p": (20020, 0)}), "C", "p")[0] == approx(10)
