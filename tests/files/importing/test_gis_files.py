import json
import math
import struct

import pytest
import shapely
from pytest import approx

from evrp import InputError
from tests.files.importing.gis_files import (
    FIELDS,
    SAMPLES,
    SPOTS,
    altered,
    geojson,
    ods,
    ods_cell,
    ods_row,
    shapefile,
    sheets,
    write,
    zip_of,
)
from tests.files.importing.lists import HEADER, ROWS, SITES, read, said, sites

RADIUS = 6_378_137
# Web Mercator by its formula, so that PROJ is not checked against itself.
MERCATOR = [
    shapely.Point(RADIUS * math.radians(p.x), RADIUS * math.asinh(math.tan(math.radians(p.y))))
    for p in SPOTS
]


def test_the_sample_geopackage():
    imported = read((SAMPLES / "sites.gpkg").read_bytes())
    assert (len(imported.sites), imported.people) == (3, 770)
    assert sites(imported)[0] == ("Ash Field", 14.51, -4.11, 400)


@pytest.mark.parametrize(("shapes", "crs"), [(SPOTS, "EPSG:4326"), (MERCATOR, "EPSG:3857")])
def test_shapefiles_and_geopackages_in_their_stated_system(tmp_path, shapes, crs):
    files = shapefile(tmp_path, shapes=shapes, crs=crs)
    package = write(tmp_path / "sites.gpkg", shapes, crs=crs)
    in_folder = {f"data/{name.upper()}": part for name, part in files.items()}
    for content in (zip_of(files), zip_of(in_folder), package, zip_of({"a.gpkg": package})):
        imported = read(content)
        assert sites(imported) == SITES and not said(imported, "check", "left out")


@pytest.mark.parametrize(
    "name",
    [
        "EPSG:3857",
        "urn:ogc:def:crs:EPSG::3857",
        "urn:ogc:def:crs:EPSG:6.18.3:3857",
        "http://www.opengis.net/def/crs/EPSG/0/3857",
    ],
)
def test_geojson_in_its_stated_system(name):
    crs = {"type": "name", "properties": {"name": name}}
    content = geojson(
        MERCATOR, lambda n: dict(zip(HEADER[::3], ROWS[n][::3], strict=True)), crs=crs
    )
    assert sites(read(content)) == SITES


def test_a_datum_is_shifted():
    # The Tokyo datum lies about 12 seconds of arc south and east of WGS 84 there.
    (site,) = read(geojson([shapely.Point(139.75, 35.65)], crs="EPSG:4301")).sites
    assert ((site.lat - 35.65) * 3600, (site.lon - 139.75) * 3600) == approx((11.7, -11.6), abs=0.5)


def test_degrees_under_the_name_of_a_grid_are_read_as_degrees_and_flagged():
    imported = read(geojson(SPOTS, crs="EPSG:32651"))
    assert imported.sites[0].lat == ROWS[0][1] and "look like degrees" in said(imported, "check")


def test_arcgis_json():
    features = [
        {"attributes": {"name": row[0], "people": row[3]}, "geometry": {"x": p.x, "y": p.y}}
        for row, p in zip(ROWS, MERCATOR, strict=True)
    ]
    layer = {"spatialReference": {"wkid": 102100}, "features": features}
    assert sites(read(json.dumps(layer))) == SITES
    assert "only the first 3" in said(read(json.dumps(layer | {"exceededTransferLimit": True})))
    layers = [{"layerDefinition": {"name": name}, "featureSet": layer} for name in "AB"]
    assert [sheet.name for sheet in sheets(json.dumps({"layers": layers}).encode())] == ["A", "B"]


def test_arcgis_rings_are_outlines_holes_and_islands():
    squares = [shapely.box(n, n, 10 - n, 10 - n, ccw=n % 2 == 1) for n in (3, 0, 2, 1)]
    rings = [shapely.get_coordinates(s).tolist() for s in (*squares, shapely.box(20, 0, 21, 1))]
    features = [{"geometry": {"rings": rings}}, {"geometry": {"paths": [[[0, 0], [3, 4]]]}}]
    area, line = sheets(json.dumps({"features": features}).encode())[0].geometries.values()
    assert (area.area, line.length) == (100 - 64 + 36 - 16 + 1, 5)


def test_each_layer_is_a_named_sheet_with_its_shapes(tmp_path):
    water = {"shapes": [shapely.box(1, 2, 3, 4)], "fields": {"depth": [2]}}
    write(tmp_path / "a.gpkg", layer="camps")
    package = write(tmp_path / "a.gpkg", layer="water", **water)
    files = shapefile(tmp_path, "camps") | shapefile(tmp_path, "water", **water)
    for content in (package, zip_of(files)):
        camps, flood = sheets(content)
        assert (camps.name, flood.name) == ("camps", "water")
        assert list(camps.geometries.values()) == SPOTS
        assert flood.geometries[1].equals(water["shapes"][0])


def folder(name, inside=""):
    mark = "<Placemark><Point><coordinates>1,2</coordinates></Point></Placemark>"
    return f"<Folder>{mark}{inside}<name>{name}</name></Folder>"


def test_kml_folders_are_sheets_unless_there_are_too_many():
    few = f"<kml>{folder('North', folder('Camps'))}{folder('South', folder('Camps'))}</kml>"
    assert [s.name for s in sheets(few.encode())] == ["North", "Camps", "South", "Camps (4)"]
    many = f"<kml>{folder('Water', folder('Pond') * 99)}{folder('Camps')}</kml>"
    assert [(s.name, len(s.rows)) for s in sheets(many.encode())] == [("Water", 100), ("Camps", 1)]


def test_a_null_geometry_or_a_collection_refuses_nothing(tmp_path):
    shapes = [SPOTS[0], None, shapely.GeometryCollection([shapely.MultiPoint([SPOTS[2]])])]
    files = shapefile(tmp_path, shapes=[SPOTS[0], None, SPOTS[2]])
    for content in (write(tmp_path / "a.gpkg", shapes), zip_of(files), geojson(shapes)):
        imported = read(content)
        assert [(site.lon, site.lat) for site in imported.sites] == [
            (spot.x, spot.y) for spot in SPOTS[::2]
        ]
        assert "feature 2" in said(imported)


def test_a_ring_that_crosses_itself_becomes_a_point_in_one_of_its_halves():
    bow = shapely.Polygon([(1, 1), (5, 3), (5, 1), (1, 3)])
    (site,) = read(geojson([bow])).sites
    assert shapely.make_valid(bow).contains(shapely.Point(site.lon, site.lat))


def test_a_curved_shape_is_read():
    ring = struct.pack("<BII6d", 1, 8, 3, 0, 0, 2, 0, 0, 0)  # a circle through two points
    blob = b"GP\0\1" + struct.pack("<iBII", 4326, 1, 10, 1) + ring
    content = altered((SAMPLES / "sites.gpkg").read_bytes(), "UPDATE sites SET geom = ?", blob)
    assert sheets(content)[0].geometries[1].area == approx(math.pi, rel=0.01)


@pytest.mark.parametrize(
    ("encoding", "stated"), [("UTF-8", None), ("CP1251", None), ("CP1251", "ANSI 1251")]
)
def test_a_shapefile_keeps_its_letters(tmp_path, encoding, stated):
    names = ["Средняя школа", "Дом культуры", "Стадион"]
    files = shapefile(tmp_path, fields=FIELDS | {"name": names}, encoding=encoding)
    files.pop("sites.cpg", None)
    imported = read(zip_of(files | ({"sites.cpg": stated} if stated else {})))
    assert [site.name for site in imported.sites] == names
    assert ("not UTF-8" in said(imported)) == (encoding != "UTF-8" and not stated)


def test_a_shapefile_with_files_missing(tmp_path):
    def without(suffix, **layer):
        files = shapefile(tmp_path, **layer)
        return zip_of({name: part for name, part in files.items() if not name.endswith(suffix)})

    assert sites(read(without(".prj"))) == SITES
    assert len(read(without(".dbf")).sites) == 3
    for content, message in (
        (without(".shx"), "sites.shp: its .shx file is missing"),
        (without(".prj", shapes=MERCATOR, crs="EPSG:3857"), "no .prj file"),
        (shapefile(tmp_path)["sites.shp"], "Zip the .shp"),
    ):
        with pytest.raises(InputError, match=message):
            read(content)


def test_ods(tmp_path):
    columns = {name: [row[n] for row in ROWS] for n, name in enumerate(HEADER)}
    content = write(tmp_path / "a.ods", [None] * 3, columns, driver="ODS")
    assert sites(read(content)) == SITES
    # LibreOffice pads a formatted sheet to its last column and row.
    rows = [ods_row(*map(ods_cell, row), ods_cell(times=16_380)) for row in (HEADER, *ROWS)]
    padded = ods("".join(rows) + ods_row(ods_cell(times=16_384), times=1_048_000))
    assert sites(read(padded)) == sites(read(zip_of({"a.ods": padded}))) == SITES
