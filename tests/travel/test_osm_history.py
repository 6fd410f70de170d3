"""The direct road is way 1, by node 2 at its middle: 10 km. The detour is 20 km."""

import osmium
import pytest
from pytest import approx

from evrp.files.roads import add_extract, on_roads
from evrp.travel import osm_history
from tests.networks import ACROSS, leg, lon_lat, osm, sites_at, way

HEAD, *ROWS, END = osm(
    way((0, 0), (5, 0), (10, 0)), way((0, 0), (0, 5), (10, 5), (10, 0))
).splitlines()
OTHERS = [row for row in ROWS if not row.startswith(('<node id="2"', '<way id="1"'))]
ROAD, DITCH = '<tag k="highway" v="primary"/>', '<tag k="barrier" v="ditch"/>'


def direct(attributes="", tags=ROAD):
    return f'<way id="1" {attributes}><nd ref="1"/><nd ref="2"/><nd ref="3"/>{tags}</way>'


def middle(attributes="", tags="", y=0):
    lon, lat = lon_lat(5, y)
    return f'<node {attributes} id="2" lon="{lon:.7f}" lat="{lat:.7f}">{tags}</node>'


V1, V2, V3 = (f'version="{number}"' for number in (1, 2, 3))
GONE = f'{V2} visible="false"'
MERGED = {
    "no longer a road": ([middle(), direct(V1), direct(V2, "")], 20),
    "newest first": ([middle(), direct(V2, ROAD + '<tag k="hgv" v="no"/>'), direct(V1)], 20),
    "reopened": ([middle(), direct(V1, ""), direct(V2)], 10),
    "the last of equals": ([middle(), direct(), direct(tags="")], 20),
    "all twice": ([middle(V1, DITCH), middle(V2), direct(V1), direct(V1)], 10),
}
HISTORY = {
    **MERGED,
    "way deleted": ([middle(), direct(V1), f'<way id="1" {GONE}/>'], 20),
    "way deleted with its tags": ([middle(), direct(GONE)], 20),
    "way restored": ([middle(), direct(V1), direct(GONE), direct(V3)], 10),
    "node deleted": ([middle(V1), f'<node id="2" {GONE}/>', direct()], 20),
    "node moved": ([middle(V2, y=-3.75), middle(V1), direct()], 12.5),
    "ditch filled": ([middle(V1, DITCH), middle(V2), direct()], 10),
    "ditch dug": ([middle(V1), middle(V2, DITCH), direct()], 20),
}
EDITED = {
    **HISTORY,
    "way deleted in JOSM": ([middle(), direct("action='delete' visible='true'")], 20),
    "node deleted in JOSM": ([middle('action = "delete"'), direct()], 20),
    "changed in JOSM": (
        [middle(), direct("action='modify'"), "<node id='-1' action='delete'/>"],
        10,
    ),
}


def written(folder, rows, file_format="osm"):
    path, text = folder / "extract", "\n".join([HEAD, *OTHERS, *rows, END]).encode()
    if file_format == "osm":
        path.write_bytes(text)
    else:
        with osmium.SimpleWriter(osmium.io.File(str(path), file_format)) as writer:
            osmium.apply(osmium.io.Reader(osmium.io.FileBuffer(text, "osm")), writer)
    return path


@pytest.mark.parametrize(
    ("file_format", "case"),
    [("osm", case) for case in EDITED]
    + [("pbf,history=true", case) for case in HISTORY]
    + [("pbf", case) for case in MERGED],
)
def test_only_the_current_map_is_driven(tmp_path, monkeypatch, file_format, case):
    monkeypatch.setattr(osm_history, "_CHUNK_BYTES", 7)  # so that every element spans chunks
    rows, km = EDITED[case]
    roads = add_extract(written(tmp_path, rows, file_format), "extract")
    assert leg(on_roads(sites_at(ACROSS), roads), "C", "p")[0] == approx(km)


@pytest.mark.parametrize("file_format", ["osm", "pbf"])
def test_an_ordinary_extract_is_not_rewritten(tmp_path, file_format):
    rows = [middle('uid="1"'), direct('visible="true"', ROAD + '<tag k="oneway" v="false"/>')]
    assert not osm_history.may_hold_history(written(tmp_path, rows, file_format), file_format)
