"""No file exhausts the memory, or makes a reader open another file or address."""

import json
import random
import sqlite3
import struct
import subprocess
import sys
from contextlib import closing, suppress

import pyproj
import pytest
import shapely

from evrp import InputError
from evrp.files.importing import archives, geopackage, map_layer, sheet
from evrp.files.importing.projections import transformer_from
from tests.files.importing.gis_files import (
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
from tests.files.importing.lists import CLEAN, SITES, read, said, sites

PACKAGE = (SAMPLES / "sites.gpkg").read_bytes()
# In a process of its own, since GDAL would hold the interpreter while it waited for an answer.
LISTENER = """
import http.server, sys
class Handler(http.server.BaseHTTPRequestHandler):
    def log_message(self, *args):
        with open(sys.argv[1], "a") as log:
            print(self.path, file=log)
with http.server.HTTPServer(("127.0.0.1", 0), Handler) as server:
    print(server.server_port, flush=True)
    server.serve_forever()
"""


@pytest.fixture
def address(tmp_path):
    """Of a server on loopback, which must get no request."""
    log = tmp_path / "requests.log"
    with subprocess.Popen([sys.executable, "-c", LISTENER, log], stdout=subprocess.PIPE) as server:
        try:
            yield f"http://127.0.0.1:{int(server.stdout.readline())}/other.csv"
        finally:
            server.kill()
    assert not log.exists()


@pytest.fixture
def other_file(tmp_path):
    (tmp_path / "other.csv").write_text(CLEAN.replace("North school", "Secret"))
    return tmp_path / "other.csv"


def test_files_that_point_elsewhere_are_not_followed(tmp_path, address, other_file):
    files = shapefile(tmp_path)
    for target in (address, f"/vsicurl/{address}", str(other_file)):
        vrt = (
            f'<OGRVRTDataSource><OGRVRTLayer name="other"><SrcDataSource>{target}</SrcDataSource>'
            "</OGRVRTLayer></OGRVRTDataSource>"
        ).encode()
        pipeline = {"type": "gdal_streamed_alg", "command_line": f"gdal vector convert {target}"}
        for content in (
            target.encode(),
            vrt,
            json.dumps(pipeline),
            zip_of({"a.gpkg": vrt}),
            zip_of(files | {"sites.shp": vrt}),
            zip_of(files | {"sites.shp": files["sites.shp"][:4] + vrt}),
            zip_of(files | {"sites.dbf": vrt}),
            PACKAGE[:16] + vrt,
            f"<kml><NetworkLink><Link><href>{target}</href></Link></NetworkLink></kml>",
        ):
            with pytest.raises(InputError) as refusal:
                read(content)
            assert "Secret" not in str(refusal.value)
        assert sites(read(zip_of(files | {"a.vrt": vrt, "sites.qix": vrt}))) == SITES


def test_links_in_json_are_not_followed(address):
    crs = {"type": "link", "properties": {"href": address, "type": "proj4"}}
    assert len(read(geojson(SPOTS, crs=crs, links=[{"rel": "next", "href": address}])).sites) == 3
    with pytest.raises(InputError, match="not known, or needs another file"):
        read(geojson([shapely.Point(5e5, 4e6)], crs=crs))
    page = {"features": [{"geometry": {"x": 1, "y": 2}}], "exceededTransferLimit": True}
    assert len(read(json.dumps(page | {"url": address})).sites) == 1


def test_a_coordinate_system_cannot_name_a_grid_file(monkeypatch, address, other_file):
    plain = pyproj.CRS("+proj=tmerc +lon_0=3 +ellps=intl").to_wkt("WKT1_GDAL")
    assert transformer_from(plain)
    systems = []
    for target in (address, other_file):
        text = f"+proj=tmerc +ellps=intl +nadgrids={target}"
        systems += [text, f"+init={target}:1", f'{plain[:-1]},EXTENSION["PROJ4","{text}"]]']
        systems += [pyproj.CRS(text).to_wkt(), pyproj.CRS(text).to_json()]
    monkeypatch.setattr(pyproj, "CRS", lambda text: pytest.fail(f"PROJ was given {text}"))
    pyproj.network.set_network_enabled(True)
    assert not any(map(transformer_from, systems))
    assert not pyproj.network.is_network_enabled()


def test_only_the_stored_tables_of_a_geopackage_are_read(address, other_file):
    endless = "WITH RECURSIVE n(i) AS (SELECT 1 UNION ALL SELECT i + 1 FROM n) SELECT max(i) FROM n"
    content = altered(
        PACKAGE,
        f"""
        CREATE VIEW endless AS {endless};
        CREATE VIEW fetched AS SELECT ogr_geocode('{address}');
        CREATE TRIGGER t AFTER UPDATE ON sites BEGIN SELECT load_extension('{other_file}'); END;
        ALTER TABLE sites ADD COLUMN huge AS (zeroblob(900000000));
        INSERT INTO gpkg_contents (table_name, data_type)
            VALUES ('endless', 'features'), ('fetched', 'features'), ('linked', 'features');
        PRAGMA writable_schema = ON;
        INSERT INTO sqlite_master VALUES ('table', 'linked', 'linked', 0,
            'CREATE VIRTUAL TABLE linked USING VirtualOGR(''{other_file}'')');
        """,
    )
    imported = read(content)
    assert imported.people == 770 and said(imported, "check").count("not a stored layer") == 3
    disguised = f"DROP TABLE gpkg_contents; CREATE VIEW gpkg_contents AS {endless}"
    with pytest.raises(InputError, match="no stored layers"):
        read(altered(PACKAGE, disguised))


def test_a_geopackage_that_asks_for_a_journal_is_read(tmp_path):
    write(tmp_path / "a.gpkg")
    with closing(sqlite3.connect(tmp_path / "a.gpkg")) as database:
        database.execute("PRAGMA journal_mode = WAL")
    assert sites(read((tmp_path / "a.gpkg").read_bytes())) == SITES


def test_deep_collections_are_left_out():
    nested = struct.pack("<BII", 1, 7, 1) * 200_000 + SPOTS[0].wkb
    change = "UPDATE sites SET geom = ? WHERE name = 'Ash Field'"
    content = altered(PACKAGE, change, b"GP\0\1" + struct.pack("<i", 4326) + nested)
    assert list(sheets(content)[0].geometries) == [2, 3]


@pytest.mark.parametrize(
    ("rows", "message"),
    [
        (ods_row(ods_cell("x", 10**5), times=10**5), "cells; the limit"),
        (ods_row(ods_cell(), times=10**10) + ods_row(ods_cell("x")), "cells; the limit"),
        (ods_row(ods_cell(times=10**10), ods_cell()), "cells; the limit"),
        (ods_row(ods_cell("x" * 10**4, 1000), times=1000), "unpacks to"),
        (ods_row(ods_cell('<text:s text:c="2000000000"/>')), "unpacks to"),
        (ods_row(ods_cell("<text:span>" * 200 + "</text:span>" * 200)), "nested too deeply"),
    ],
    ids=["filled", "far row", "blanks", "texts", "spaces", "nested"],
)
def test_repeats_in_ods_are_counted_before_they_are_made(rows, message):
    with pytest.raises(InputError, match=message):
        read(ods(rows))


@pytest.mark.parametrize(
    ("module", "limit", "message"),
    [
        (map_layer, "MOST_FEATURES", "features"),
        (sheet, "MOST_PARTS", "parts"),
        (sheet, "MOST_CELLS", "cells"),
    ],
)
def test_the_limits_cover_every_format(tmp_path, monkeypatch, module, limit, message):
    mark = "<Placemark><Point><coordinates>1,2</coordinates></Point></Placemark>"
    contents = [PACKAGE, zip_of(shapefile(tmp_path)), geojson(SPOTS), f"<kml>{mark * 3}</kml>"]
    monkeypatch.setattr(module, limit, 2)
    for content in contents:
        with pytest.raises(InputError, match=message):
            read(content)


def test_small_files_that_unpack_to_much_are_refused(tmp_path, monkeypatch):
    files = shapefile(tmp_path)
    repeated = files["sites.shx"] + files["sites.shx"][-8:] * 1000
    with pytest.raises(InputError, match="damaged"):
        read(zip_of(files | {"sites.shx": repeated}))
    for module in (archives, geopackage):
        monkeypatch.setattr(module, "MOST_UNPACKED", 5_000)
    defaults = altered(PACKAGE, f"ALTER TABLE sites ADD COLUMN note DEFAULT '{'x' * 2_000}'")
    for content in (zip_of(files | {"sites.dbf": bytes(6_000)}), defaults, ods(" " * 6_000)):
        with pytest.raises(InputError, match="unpacks to"):
            read(content)


def test_damage_gives_a_message_or_a_reading(tmp_path):
    rng = random.Random(0)
    squares = [spot.buffer(0.01, 1) for spot in SPOTS]
    files = shapefile(tmp_path, shapes=squares) | {"a.gpkg": PACKAGE}
    readings = 0
    for _ in range(200):
        name = rng.choice(sorted(files))
        damaged = bytearray(files[name][: rng.choice([None, None, rng.randint(1, 300)])])
        filled = [place for place, byte in enumerate(damaged) if byte] or [0]
        for place in rng.choices(filled, k=3):
            damaged[place] = rng.randrange(256)
        with suppress(InputError):
            content = damaged if name == "a.gpkg" else zip_of(files | {name: bytes(damaged)})
            readings += bool(sheets(bytes(content)))
    assert 0 < readings < 200
