import json

import numpy as np
import pytest
import shapely
from shapely.geometry import shape

from evrp import InputError
from evrp.files.closures import ClosureFile
from evrp.files.documents import to_json
from evrp.files.exporting.scenario_book import scenario_book
from evrp.files.importing import outlines
from evrp.travel.closing import with_closures
from evrp.travel.lines import KM_PER_DEGREE
from tests.files.importing.gis_files import SAMPLES, geojson, shapefile, write, zip_of
from tests.files.importing.lists import read
from tests.networks import ACROSS, TWO_BRIDGES, leg, on

SQUARE = shapely.box(1, 2, 3, 4)
PONDS = [shapely.box(n, 0, n + 0.5, 0.5) for n in range(60)]


def closures(content, *layers, **defaults):
    return ClosureFile(content, "flood.json").closures(layers, defaults)


def test_the_sample_kmz_is_one_closure():
    (fields,) = closures((SAMPLES / "flood.kmz").read_bytes())
    assert fields["name"] == "Flooded"
    assert shape(fields["geometry"]).equals(shapely.box(-4.16, 14.49, -4.14, 14.52))


def test_a_features_properties_come_before_the_defaults(tmp_path):
    given = [None, {"NAME": "Mud", "EFFECT": "Slow ", "speed_factor": 0.2, "depth": 2}]
    found = closures(geojson([SQUARE] * 2, given.__getitem__), effect="closed")
    assert [(c["name"], c["effect"]) for c in found] == [("flood 1", "closed"), ("Mud", "slow")]
    files = shapefile(tmp_path, shapes=[SQUARE], fields={"SPEED_FACT": [0.2]})
    assert found[1]["speed_factor"] == closures(zip_of(files))[0]["speed_factor"] == 0.2


def test_bare_geometries_collections_and_null_geometries():
    assert shape(closures(shapely.to_geojson(SQUARE).encode())[0]["geometry"]) == SQUARE
    mixed = shapely.GeometryCollection([SQUARE, SQUARE.boundary, shapely.MultiPoint([(0, 1)] * 2)])
    file = ClosureFile(geojson([None, mixed]), "a.json")
    kinds = [fields["geometry"]["type"] for fields in file.closures()]
    assert kinds == ["Polygon", "LineString", "Point", "Point"]
    assert file.remarks() == ["a.json, feature 1: It has no usable shape, so it closes nothing."]


def test_a_table_gives_closures_from_positions_or_wkt():
    (spot,) = closures(b"name,lat,lon\nBridge down,14.5,-4.12\n")
    assert (spot["name"], spot["geometry"]["coordinates"]) == ("Bridge down", [-4.12, 14.5])
    assert shape(closures(f'name,WKT\nMud,"{SQUARE.wkt}"\n'.encode())[0]["geometry"]) == SQUARE


def test_of_several_layers_only_those_named_are_closed(tmp_path):
    write(tmp_path / "a.gpkg", [SQUARE], {"id": [1]}, layer="Image extent")
    content = write(tmp_path / "a.gpkg", PONDS, {"id": list(range(60))}, layer="Water")
    assert [fields["name"] for fields in closures(content, "Water")] == ["Water"]
    with pytest.raises(InputError, match=r'"Image extent", "Water".*--layer'):
        closures(content)
    with pytest.raises(InputError, match='Did you mean "Water"'):
        closures(content, "Waters")


@pytest.mark.parametrize(
    ("properties", "names"),
    [
        (lambda n: {"name": f"Polygon {n}"}, ["flood"]),
        (lambda n: {"name": "Lake" if n % 2 else "Flood"}, ["Flood", "Lake"]),
        (lambda n: {"effect": "slow" if n % 2 else None}, ["flood", "flood"]),
    ],
)
def test_many_areas_merge_as_far_as_names_and_effects_allow(properties, names):
    found = closures(geojson(PONDS, properties))
    assert [fields["name"] for fields in found] == names
    assert shapely.union_all([shape(c["geometry"]) for c in found]).equals(shapely.union_all(PONDS))


@pytest.mark.parametrize("seed", range(3))
def test_thinning_opens_nothing_and_closes_no_more_than_it_says(monkeypatch, seed):
    rng = np.random.default_rng(seed)
    pixels = np.argwhere(rng.random((70, 70)) < 0.5) * 1e-4
    blobs = shapely.get_parts(shapely.union_all(shapely.box(*pixels.T, *(pixels + 1.001e-4).T)))
    crossed = shapely.polygons(rng.uniform(0.01, 0.011, (5, 9, 2)))
    water = [*blobs, *crossed]
    most = shapely.get_num_coordinates(water).sum() // 3
    monkeypatch.setattr(outlines, "MOST_CORNERS", most)
    file = ClosureFile(geojson(water), "flood.json")
    (fields,) = file.closures()
    parts = shapely.get_parts(shape(fields["geometry"]))
    closed = shapely.union_all(shapely.make_valid(parts, method="structure"))
    flooded = shapely.union_all(shapely.make_valid(water, method="structure"))
    metres = float(file.remarks()[0].split("up to ")[1].split()[0])
    assert shapely.get_num_coordinates(parts).sum() <= most
    assert closed.covers(flooded)
    assert flooded.buffer(metres / 1000 / KM_PER_DEGREE).covers(closed)


def test_one_detailed_shore_around_many_islands_is_thinned(monkeypatch):
    corners = np.argwhere(np.ones((25, 25))) * 0.01 - 0.12
    islands = shapely.get_exterior_ring(shapely.box(*corners.T, *(corners + 0.004).T))
    lake = shapely.Polygon(shapely.Point(0, 0).buffer(0.2, quad_segs=3000).exterior, islands)
    monkeypatch.setattr(outlines, "MOST_CORNERS", 6_000)
    closed = shape(closures(geojson([lake]))[0]["geometry"])
    assert closed.covers(lake) and len(closed.interiors) == 625


def test_a_flood_layer_is_one_closure_that_switches_and_survives_saving():
    corners = np.argwhere(np.ones((100, 100))) * 1e-4 + (0.04, -0.00503)
    added = closures(geojson(shapely.box(*corners.T, *(corners + 6e-5).T)))
    scenario = with_closures(on(TWO_BRIDGES, ACROSS), added)
    (flood,) = scenario.closures
    assert len(flood.geometry["coordinates"]) == 10_000
    assert leg(scenario, "C", "p")[0] == pytest.approx(70)
    dry = scenario.replace(closures=[flood.replace(active=False)])
    assert leg(dry, "C", "p")[0] == pytest.approx(10)
    assert read(to_json(scenario)).scenario == read(scenario_book(scenario)).scenario == scenario


@pytest.mark.parametrize(
    ("data", "message"),
    [
        ([], "no features"),
        ({"type": "FeatureCollection", "features": []}, "no features"),
        ({"type": "Feature", "geometry": None}, "no areas, lines or points"),
        ({"type": "Point", "coordinates": [500000, 4000000]}, "WGS 84"),
        ({"type": "Point", "coordinates": [5, 4], "effect": "wet"}, 'feature 1.*"effect"'),
        ([{"type": "Point", "coordinates": [5, 4]}] * 2001, "limit is 2,000"),
    ],
)
def test_a_bad_file_is_named_with_its_fault(data, message):
    with pytest.raises(InputError, match=rf"flood\.json: .*{message}"):
        closures(json.dumps(data).encode())
