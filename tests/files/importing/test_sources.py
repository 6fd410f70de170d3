import io
import json
import zipfile
from pathlib import Path

import pytest
import shapely
import xlsxwriter

from evrp import InputError
from evrp.files.disk import MOST_BYTES
from evrp.files.documents import to_json
from evrp.files.exporting.scenario_book import scenario_book
from evrp.files.importing import archives
from tests.builders import random_scenario
from tests.files.importing.lists import CLEAN, HEADER, ROWS, SITES, read, said, sites, workbook

HORSESHOE = [
    [10, 50],
    [10.3, 50],
    [10.3, 50.3],
    [10.2, 50.3],
    [10.2, 50.05],
    [10.1, 50.05],
    [10.1, 50.3],
    [10, 50.3],
    [10, 50],
]


def zipped(**members):
    content = io.BytesIO()
    with zipfile.ZipFile(content, "w", zipfile.ZIP_DEFLATED) as archive:
        for name, text in members.items():
            archive.writestr(name.replace("_", "."), text)
    return content.getvalue()


def collection(*geometries, **members):
    features = [
        {"type": "Feature", "properties": {"name": f"s{n}", "people": 10}, "geometry": geometry}
        for n, geometry in enumerate(geometries)
    ]
    return json.dumps({"type": "FeatureCollection", "features": features, **members})


@pytest.mark.parametrize("encoding", ["utf-8-sig", "utf-16", "utf-16-le", "utf-16-be", "utf-32"])
@pytest.mark.parametrize(("separator", "end"), [(",", "\r"), ("\t", "\r\n"), ("|", "\n")])
def test_encodings_separators_and_line_ends(encoding, separator, end):
    imported = read(CLEAN.replace(",", separator).replace("\n", end).encode(encoding))
    assert sites(imported) == SITES
    assert not said(imported, "check", "left out")


@pytest.mark.parametrize(
    ("encoding", "names"),
    [
        ("cp932", ["中央小学校", "みどり公民館", "市民体育館"]),
        ("euc_jp", ["中央小学校", "みどり公民館", "市民体育館"]),
        ("gbk", ["第一中学", "人民广场", "市体育馆"]),
        ("big5", ["第一國民小學", "社區活動中心", "市立體育館"]),
        ("cp949", ["중앙초등학교", "시민회관", "체육관"]),
        ("cp1252", ["École Saint-Rémi", "Peñón", "Mercado"]),
        ("cp1252", ["Schule Süd", "Große Halle", "Markt"]),
        ("cp1250", ["Szkoła w Łodzi", "Świetlica", "Dąbrowa"]),
        ("cp1254", ["Atatürk İlkokulu", "Çarşı", "Yeşil Dağ"]),
        ("cp1251", ["Средняя школа", "Дом культуры", "Стадион"]),
        ("cp1253", ["Δημοτικό σχολείο", "Πλατεία", "Στάδιο"]),
        ("cp1256", ["مدرسة النور", "مخيم السلام", "الملعب"]),
        ("cp874", ["โรงเรียนบ้านนา", "วัดกลาง", "สนามกีฬา"]),
    ],
)
def test_legacy_code_pages_are_recognised_and_reported(encoding, names):
    text = CLEAN
    for row, name in zip(ROWS, names, strict=True):
        text = text.replace(row[0], name)
    imported = read(text.encode(encoding))
    assert [site.name for site in imported.sites] == names
    assert "not UTF-8" in said(imported, "check")


def test_the_planner_can_name_the_encoding():
    content = CLEAN.replace("Old", "Ąžuolo").encode("cp775")
    assert read(content, encoding="cp775").sites[2].name == "Ąžuolo market"
    with pytest.raises(InputError, match="no encoding"):
        read(content, encoding="klingon")


def test_an_unclosed_quote_swallows_no_row():
    imported = read(CLEAN.replace("North", '"North').replace("Old market", 'Old market"'))
    assert [site[1:] for site in sites(imported)] == [site[1:] for site in SITES]
    assert "row 2: A quotation mark" in said(imported, "check")


def test_a_cell_may_hold_lines_and_separators():
    assert read(CLEAN.replace("River camp", '"River,\ncamp"')).sites[1].name == "River, camp"


def test_sheets_are_read_together_or_alone():
    content = workbook(
        Notes=[["Made for a test"]],
        East=[HEADER, *ROWS[:2]],
        West=[["Title"], [], HEADER[::-1], ROWS[2][::-1], [5, "", "", "Lost"]],
        Warehouses=[["name", "lat", "lon", "stock"], ["Port", 14.6, 121.0, 50]],
        hidden=[HEADER, *ROWS],
    )
    imported = read(content)
    assert sites(imported) == SITES
    assert [(c.name, c.stock) for c in imported.scenario.centers] == [("Port", 50)]
    assert 'row 5 of "West"' in said(imported, "left out")
    assert '"Notes" was not read, since it has no positions' in said(imported)
    assert '"hidden" was not read, since it is hidden' in said(imported)
    assert sites(read(content, sheet="East")) == sites(read(content, sheet="2")) == SITES[:2]
    with pytest.raises(InputError, match='Did you mean "East"'):
        read(content, sheet="Eats")


@pytest.mark.parametrize("write", [scenario_book, to_json])
def test_a_whole_scenario_comes_back_unchanged(write):
    scenario = random_scenario(3, trips=True)
    assert read(write(scenario)).scenario == scenario


def test_a_polygon_becomes_a_point_inside_it():
    across = [[179.9, -17], [-179.9, -17], [-179.9, -16.9], [179.9, -16.9], [179.9, -17]]
    speck = [[0, 0], [0, 0.01], [0.01, 0], [0, 0]]
    imported = read(
        collection(
            {"type": "MultiPolygon", "coordinates": [[speck], [HORSESHOE]]},
            None,
            {"type": "Polygon", "coordinates": [across]},
            {"type": "Polygon", "coordinates": [[[1, 2]]]},
        )
    )
    first, second = imported.sites
    assert shapely.Polygon(HORSESHOE).contains(shapely.Point(first.lon, first.lat))
    assert abs(second.lon) > 179.9
    assert "feature 2" in said(imported, "left out") and "feature 4" in said(imported, "left out")


def test_a_line_is_flagged_as_perhaps_not_a_site():
    imported = read(collection({"type": "LineString", "coordinates": [[1, 2], [3, 4], [5, 6]]}))
    assert sites(imported) == [("s0", 4, 3, 10)] and "feature 1: It is a line" in said(imported)


@pytest.mark.parametrize("pack", [str, lambda text: zipped(doc_kml=text)])
def test_kml(pack):
    ring = " ".join(f"{lon},{lat},0" for lon, lat in HORSESHOE)
    text = f"""<?xml version="1.0" encoding="UTF-8"?>
    <kml xmlns="http://www.opengis.net/kml/2.2"><Document><Folder>
    <Placemark><name>A &amp; B</name><Point><coordinates> 10.1, 50.2,0 </coordinates></Point>
    <ExtendedData><Data name="people"><value>70</value></Data></ExtendedData></Placemark>
    <Placemark><name>Park</name><description><![CDATA[Kind: open<br>people: 1,500]]></description>
    <Polygon><outerBoundaryIs><LinearRing><coordinates>{ring}</coordinates></LinearRing>
    </outerBoundaryIs></Polygon></Placemark></Folder></Document></kml>"""
    marker, (_, lat, lon, people) = sites(read(pack(text)))
    assert marker == ("A & B", 50.2, 10.1, 70)
    assert shapely.Polygon(HORSESHOE).contains(shapely.Point(lon, lat)) and people == 1500


def test_gpx_waypoints():
    marks = "".join(
        f'<wpt lat="{lat}" lon="{lon}"><name>{name}</name><desc>People: {people}</desc></wpt>'
        for name, lat, lon, people in ROWS
    )
    track = '<trk><trkseg><trkpt lat="1.5" lon="2.5"/></trkseg></trk>'
    text = f'<gpx version="1.1" xmlns="http://www.topografix.com/GPX/1/1">{marks}{track}</gpx>'
    assert sites(read(text)) == SITES


def test_an_old_excel_workbook():
    content = Path(__file__).with_name("shelters.xls").read_bytes()
    assert sites(read(content)) == SITES
    with pytest.raises(InputError, match="cannot be opened as a workbook"):
        read(content[:1000])


def far_cell():
    content = io.BytesIO()
    with xlsxwriter.Workbook(content) as book:
        book.add_worksheet().write_column(0, 0, [1])
        book.worksheets()[0].write(1_000_000, 16_000, 1)
    return content.getvalue()


@pytest.mark.parametrize(
    ("make", "message"),
    [
        (lambda: "", "empty"),
        (lambda: "name,lat,lon\n", "no rows"),
        (lambda: "name,street\nSchool,Main Street\n", "no latitude and longitude"),
        (lambda: b"%PDF-1.7", "not a list"),
        (lambda: bytes(MOST_BYTES + 1), "limit is 50 MB"),
        (lambda: "lat,lon\n" + "1.5,2.5\n" * 50_000, "limit is 10,000 sites"),
        (lambda: "lat,lon\n" + "1.5,2.5\n" * 10_001, "limit is 10,000"),
        (lambda: "[" * 100_000, "nested too deeply"),
        (lambda: "<kml>" + "<Folder>" * 500, "nested too deeply"),
        (lambda: '<!DOCTYPE k [<!ENTITY a "b">]><kml>&a;</kml>', "entities"),
        (lambda: "<kml><Placemark>", "not valid KML"),
        (lambda: collection()[:-5], "cut off"),
        (lambda: workbook(A=[HEADER, *ROWS])[:-300], "damaged"),
        (lambda: b"\xd0\xcf\x11\xe0" + bytes(600), "password"),
        (lambda: zipped(sites_shp="x"), "shx file is missing"),
        (lambda: zipped(**{"xl/workbook_bin": "x"}), "Save it as .xlsx"),
        (far_cell, "cells; the limit"),
    ],
)
def test_refusals_name_the_file_and_the_cause(make, message):
    with pytest.raises(InputError, match=f"^list.csv: .*{message}"):
        read(make())


def test_the_unpacked_size_is_bounded(monkeypatch):
    monkeypatch.setattr(archives, "MOST_UNPACKED", 5_000)
    for content in (zipped(doc_kml=" " * 6_000), workbook(A=[HEADER, *ROWS])):
        with pytest.raises(InputError, match="unpacks to"):
            read(content)
