import csv
import io
import json
import re
import zipfile
from xml.etree import ElementTree

import numpy as np
import openpyxl
import pytest

from evrp import GeneticSettings, InputError, Plan, evaluate, solve
from evrp.files.exporting.dispatch import Dispatch
from evrp.files.exporting.drawing import Cartographer
from evrp.files.exporting.formats import FORMATS
from evrp.travel import leg_shapes, road_credit
from tests.builders import center, point, random_scenario, route, sample, tiny, truck
from tests.files.exporting.pages import text_of

HOSTILE = '=HYPERLINK("x")<script>${x}{% x {{7*7}}\x01'
QUICK = GeneticSettings(population=10, generations=5)


def export(extension, scenario, plan):
    return FORMATS[extension].write(Dispatch.of(scenario, plan))


def on_fiji(site, lon, **fields):
    return {**site, "x": None, "y": None, "lat": -17.0 + site["y"] / 100, "lon": lon, **fields}


@pytest.fixture
def fiji():
    """Two trips of one truck across the 180th meridian, a split delivery, and a point left out."""
    scenario = tiny(
        name=HOSTILE,
        coordinates="geographic",
        start_time="23:30",
        units={"quantity": "t", "currency": "FJD"},
        split_deliveries=True,
        vehicle_types=[truck(trips=2)],
        centers=[on_fiji(center(stock=30), 179.9)],
        points=[
            on_fiji(point("camp", 0, 10, 15), -179.9, name=HOSTILE),
            on_fiji(point("-7", 0, 5, 3, earliest=200), 180),
            on_fiji(point("far", 0, 0, latest=1), 179),
            on_fiji(point("near", 0, 1, 2), 179.8),
        ],
    )
    trips = [route(1, 90, camp=5, **{"-7": 3}), route(1, 0, camp=10), route(2, near=2)]
    result = evaluate(scenario, trips)
    assert result.feasible
    return scenario, result.plan.replace(unserved=[{"point": "far", "reason": "Too far."}])


def records(sheet):
    header, *rows = sheet.values
    return [dict(zip(header, row, strict=True)) for row in rows]


def test_workbook(fiji):
    book = openpyxl.load_workbook(io.BytesIO(export(".xlsx", *fiji)))
    assert book.sheetnames[:5] == ["Summary", "Routes", "Stops", "Loads", "Unserved"]
    assert dict(book["Summary"].values)["Total cost (FJD)"] == round(fiji[1].cost.total, 2)
    trips = [(r["Trip"], r["Departure time"], r["Load (t)"]) for r in records(book["Routes"])]
    assert trips == [(1, "23:30", 10), (2, "01:00 day 2", 8), (1, "23:30", 2)]
    assert [r["Visits to point"] for r in records(book["Stops"])] == [2, 2, 1, 1]
    assert [(r["Load (t)"], r["Stock left (t)"]) for r in records(book["Loads"])] == [(20, 10)]
    assert [(r["Point"], r["Reason"]) for r in records(book["Unserved"])] == [("far", "Too far.")]
    assert book["Stops"]["F2"].value.startswith("=HYPERLINK")
    assert all(cell.data_type != "f" for sheet in book for row in sheet.rows for cell in row)


def test_csv_guards_text_but_not_numbers(fiji):
    rows = list(csv.DictReader(io.StringIO(export(".csv", *fiji).decode("utf-8-sig"))))
    assert [row["Point"] for row in rows] == ["camp", "camp", "'-7", "near"]
    assert rows[0]["Name"] == f"'{HOSTILE}"
    assert (rows[0]["Longitude"], rows[0]["Quantity (t)"]) == ("-179.9", "10.0")


def test_geojson_is_cut_at_the_180th_meridian(fiji):
    features = json.loads(export(".geojson", *fiji))["features"]
    kinds = [feature["properties"]["kind"] for feature in features]
    assert kinds == ["route"] * 3 + ["center"] + ["stop"] * 4 + ["unserved"]
    assert features[0]["geometry"]["coordinates"][0] == [[179.9, -17], [180, pytest.approx(-16.95)]]
    for part in features[0]["geometry"]["coordinates"] + features[1]["geometry"]["coordinates"]:
        assert np.ptp(np.array(part)[:, 0]) < 1


def test_gpx_has_a_file_for_each_vehicle(fiji):
    archive = zipfile.ZipFile(io.BytesIO(export(".zip", *fiji)))
    assert archive.namelist() == ["01-C-truck-1.gpx", "02-C-truck-2.gpx"]
    first = ElementTree.fromstring(archive.read("01-C-truck-1.gpx"))
    assert [len(r.findall("{*}rtept")) for r in first.findall("{*}rte")] == [3, 4]
    assert len(first.findall("{*}trk/{*}trkseg")) == 2
    assert all(-180 <= float(p.get("lon")) < 180 for p in first.iterfind(".//*[@lon]"))
    assert len(ElementTree.fromstring(export(".gpx", *fiji)).findall("{*}trk")) == 2


def test_a_km_grid_is_never_put_on_the_globe():
    plan = Plan(routes=[route(a=4)])
    assert "km grid" in json.loads(export(".geojson", tiny(), plan))["crs"]["properties"]["name"]
    with pytest.raises(InputError, match="GPX needs latitude and longitude"):
        export(".gpx", tiny(), plan)


def test_report_is_self_contained_and_keeps_text_as_text(fiji):
    page = export(".html", *fiji).decode()
    assert page.count('<section class="driver">') == 2
    assert "<script>" not in page
    assert "&lt;script&gt;${x}{% x {{7*7}}" in page
    assert not re.search(r"""src=|url\(|@import|href=["'][^#]""", page)
    for text in ("trip 2 of 2", "of 15 t", "wait until 02:50 day 2", "-16.90000, -179.90000"):
        assert text in text_of(page)


def test_the_map_keeps_both_sides_of_the_meridian_together(fiji):
    x = {mark.label: mark.x for mark in Cartographer(Dispatch.of(*fiji)).overview().marks}
    assert x["far"] < x["near"] < x["C"] < x["-7"] < x[HOSTILE]


def test_routes_follow_the_roads_with_their_credit():
    scenario = sample("river")
    plan = solve(scenario, method="genetic", genetic=QUICK)
    corners = {
        tuple(corner)
        for trip in plan.routes
        for leg in leg_shapes(scenario, trip)
        for corner in leg.round(7).tolist()
    }
    assert len(corners) > len(scenario.sites)
    routes = json.loads(export(".geojson", scenario, plan))["features"][: len(plan.routes)]
    assert {tuple(c) for line in routes for c in line["geometry"]["coordinates"]} == corners
    track = ElementTree.fromstring(export(".gpx", scenario, plan)).iterfind(".//{*}trkpt")
    assert {(float(p.get("lon")), float(p.get("lat"))) for p in track} == corners
    for extension in (".html", ".gpx", ".geojson"):
        assert road_credit(scenario) in export(extension, scenario, plan).decode()


def test_a_broken_rule_is_printed_and_optimality_is_not_claimed():
    page = export(".html", tiny(), Plan(routes=[route(b=5, c=6)], status="optimal")).decode()
    assert page.count("carries 11 units; it holds 10 units") == 2
    assert "Proven" not in page


def test_any_plan_can_be_written_in_every_format():
    drafts = [tiny(points=[]), tiny(centers=[]), tiny(points=[point("a", 0, 0, 0)])]
    drafts.append(tiny(coordinates="geographic", points=[], centers=[]))
    for scenario in drafts + [random_scenario(seed) for seed in range(15)]:
        plan = solve(scenario, method="genetic", genetic=QUICK)
        for extension in FORMATS:
            if scenario.coordinates == "geographic" or extension not in (".gpx", ".zip"):
                assert export(extension, scenario, plan)
        assert not re.search(rb"\b(nan|inf)\b", export(".html", scenario, plan))
