import re
from math import inf

import osmium
import pytest
from pytest import approx

from evrp import InputError
from evrp.files import roads as road_files
from evrp.files.roads import add_extract, off_roads, on_roads
from evrp.travel import library
from tests.networks import ACROSS, SOLE_BRIDGE, leg, on, osm, roads_from, sites_at, way


def km_across(roads):
    return leg(on_roads(sites_at(ACROSS), roads), "C", "p")[0]


def as_pbf(text, path):
    with osmium.SimpleWriter(osmium.io.File(str(path), "pbf")) as writer:
        osmium.apply(osmium.io.Reader(osmium.io.FileBuffer(text.encode(), "osm")), writer)
    return path


def test_a_pbf_is_read_whatever_its_name_and_then_comes_from_the_cache(tmp_path, monkeypatch):
    path = as_pbf(SOLE_BRIDGE, tmp_path / "roads (1).download")
    roads = add_extract(path, "roads")
    monkeypatch.delattr(road_files, "read_extract")
    assert add_extract(path, "roads") == roads
    path.unlink()
    assert km_across(roads) == approx(10)


def test_ways_may_come_before_their_nodes_and_in_any_order():
    first, *rows, last = SOLE_BRIDGE.splitlines()
    assert km_across(roads_from("\n".join([first, *reversed(rows), last]))) == approx(10)


def test_roads_drawn_in_an_editor_have_negative_ids():
    assert km_across(roads_from(re.sub(r'(id|ref)="([12])"', r'\1="-\2"', SOLE_BRIDGE))) == approx(
        10
    )


def test_a_clipped_way_keeps_its_parts_and_does_not_jump_the_gap():
    text = osm(way((0, 0), (3, 0), (5, 9), (7, 0), (10, 0)))
    scenario = on(re.sub(r'<node id="3".*\n', "", text), {**ACROSS, "q": (3, 0)})
    assert (leg(scenario, "C", "q")[0], leg(scenario, "C", "p")[0]) == (approx(3), inf)


def test_the_clipped_honduras_extract_loads(shared):
    roads = add_extract(shared / "roads" / "honduras.osm.pbf", "honduras")
    assert library.load_network(roads).km.sum() > 1000


@pytest.mark.parametrize(
    ("text", "message"),
    [
        ("", "not an OpenStreetMap extract"),
        ("name,lat,lon", "not an OpenStreetMap extract"),
        ("<html></html>", "not OpenStreetMap data"),
        (SOLE_BRIDGE[:300], "cut off"),
        (SOLE_BRIDGE.replace('lon="0.0000000"', 'lon="east"'), "damaged"),
        (osm(way((0, 0), (1, 0), highway="footway")), "no road"),
        (re.sub("<node.*\n", "", SOLE_BRIDGE), "no road"),
    ],
)
def test_a_bad_extract_is_named_with_its_fault(text, message):
    with pytest.raises(InputError, match=rf"test\.osm: .*{message}"):
        roads_from(text)


def test_a_cut_off_pbf_and_one_over_the_limit_are_refused(tmp_path, monkeypatch):
    path = as_pbf(SOLE_BRIDGE, tmp_path / "roads.osm.pbf")
    path.write_bytes(path.read_bytes()[:-20])
    with pytest.raises(InputError, match="cut off"):
        add_extract(path, "roads")
    monkeypatch.setattr(road_files, "MOST_EXTRACT_MB", 0)
    with pytest.raises(InputError, match="limit for an extract"):
        add_extract(path, "roads")


def test_a_damaged_cache_is_reported_and_mended_by_loading_again():
    roads = roads_from(SOLE_BRIDGE)
    library.cache_path(roads).write_bytes(library.cache_path(roads).read_bytes()[:500])
    with pytest.raises(InputError, match="damaged"):
        library.load_network(roads)
    assert len(library.load_network(roads_from(SOLE_BRIDGE)).edges) == 5


def test_settings_carry_over_to_another_network_and_roads_can_be_left():
    scenario = on_roads(
        on(SOLE_BRIDGE, ACROSS, speed_factor=0.5), roads_from(osm(way((0, 0), (10, 0))))
    )
    assert leg(scenario, "C", "p") == approx((10, 20))
    assert off_roads(scenario).to_dict()["travel"] == {"speed": 40}


def test_names_keep_their_punctuation_and_script():
    name = "Pont de Sévaré, 100% = 橋 xy"
    roads = roads_from(osm(way((0, 0), (1, 0), name=name), way(name="no nodes"), way((5, 5))))
    assert library.load_network(roads).names[0] == name
