"""The villages and lakes of an extract, which maps draw."""

import numpy as np
import pytest

from evrp import travel
from evrp.travel import overpass
from evrp.travel.download_area import area_around
from tests.networks import ACROSS, leg, lon_lat, on, osm, way

ROAD = way((0, 0), (3, 0), (5, 0), (7, 0), (10, 0), (500, 0))
SHORE = ((2, -1), (4, -1), (4, 1), (2, 1), (2, -1))


def test_named_places_near_the_sites_come_largest_first():
    places = {
        (3, 0): {"place": "hamlet", "name": "<b>Ñu, 1%</b>"},
        (5, 0): {"place": "town", "name": "بلدة", "name:en": "Balda"},
        (7, 0): {"place": "village"},
        (10, 0): {"place": "island", "name": "No settlement"},
        (500, 0): {"place": "city", "name": "Far away"},
    }
    villages = travel.villages(on(osm(ROAD, node_tags=places), ACROSS))
    assert [village.name for village in villages] == ["Balda", "<b>Ñu, 1%</b>"]
    assert [villages[0].lon, villages[0].lat] == pytest.approx(lon_lat(5, 0))


def test_a_lake_is_drawn_if_its_shore_is_whole_and_stops_no_truck():
    cut_off = way((6, 2), (7, 2), (7, 3), (6, 3), natural="water")
    scenario = on(osm(ROAD, way(*SHORE, natural="water"), cut_off), ACROSS)
    [ring] = travel.lake_rings(scenario)
    assert ring == pytest.approx(np.array([lon_lat(*corner) for corner in SHORE]), abs=1e-6)
    assert leg(scenario, "C", "p")[0] == pytest.approx(10)
    assert travel.villages(scenario) == travel.water_lines(scenario) == []


def test_villages_are_found_on_both_sides_of_the_180th_meridian():
    ends = (20_010, 0), (20_020, 0)
    places = {end: {"place": "village", "name": name} for end, name in zip(ends, "WE", strict=True)}
    scenario = on(osm(way(*ends), node_tags=places), dict(zip("Cp", ends, strict=True)))
    assert [(each.name, each.lon > 0) for each in travel.villages(scenario)] == [
        ("W", True),
        ("E", False),
    ]


@pytest.mark.parametrize(("degrees", "has_lakes"), [(0.5, True), (3, False)])
def test_a_download_asks_for_villages_and_in_a_small_area_for_lakes(degrees, has_lakes):
    query = overpass.query_for(area_around(np.array([[0, 0], [degrees, degrees]], dtype=float)))
    assert 'node[place~"^(city|town|village|suburb|hamlet)$"][name](' in query
    assert ("way[natural=water](" in query) == has_lakes
