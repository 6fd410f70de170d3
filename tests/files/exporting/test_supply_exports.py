import csv
import io
import json
import random
import re
from xml.etree import ElementTree

import openpyxl
import pytest

from evrp import Plan
from evrp.files.exporting.formats import FORMATS
from evrp.model.cargo import stop_with
from evrp.model.demand import need_by_supply
from tests.builders import random_scenario, route, supplied, tiny, with_supplies
from tests.files.exporting.pages import text_of
from tests.files.exporting.test_formats import HOSTILE, export, records


def with_plan(scenario):
    """One truck to a and c, with all 40 tents in fractions. Nobody goes to b."""
    stops = [stop_with(scenario, "a", (3999.7, 15.6)), stop_with(scenario, "c", (0, 24.4))]
    return scenario, Plan(routes=[route().replace(stops=stops)])


def named(*names):
    scenario = roomy()
    supplies = [s.replace(name=name) for s, name in zip(scenario.supplies, names, strict=True)]
    return scenario.replace(supplies=supplies)


def on_the_globe(scenario):
    def moved(sites):
        return [site.replace(lon=site.x / 100, lat=site.y / 100) for site in sites]

    sites = {"centers": moved(scenario.centers), "points": moved(scenario.points)}
    return scenario.replace(coordinates="geographic", **sites)


def roomy():
    scenario = supplied()
    return scenario.replace(vehicle_types=[scenario.vehicle_types[0].replace(volume=17)])


def workbook(scenario, plan):
    return openpyxl.load_workbook(io.BytesIO(export(".xlsx", scenario, plan)))


def columns(sheet, *names):
    return [tuple(row[name] for name in names) for row in records(sheet)]


def test_the_report_has_each_supply_and_says_what_is_short():
    overview = text_of(export(".html", *with_plan(roomy())).decode(), None)
    assert "water 9,000 L no limit 4,000 L 44% tents 50 40 40 80%" in overview
    assert "Stock is short: tents at C." in overview


def test_the_loading_list_is_the_drivers_sheet_in_reverse():
    page = export(".html", *with_plan(roomy())).decode()
    assert re.search("4,000 L water 16 tents .* 24 tents", text_of(page, "driver"))
    assert (
        "2 Point c 24 tents 1.200 t 7.200 m³ "
        "1 Point a 4,000 L water 4 t 4 m³ 16 tents 0.800 t 4.800 m³ "
        "Totals, as a check 4,000 L water 4 t 4 m³ 40 tents 2 t 12 m³ "
        "On board 6 t 16 m³ The vehicle holds 10 t 17 m³"
    ) in text_of(page, "loading")


def test_a_truck_that_is_too_full_is_flagged_on_its_loading_list():
    page = export(".html", *with_plan(supplied())).decode()
    assert "it has room for 14 m³" in text_of(page, "loading")


def test_the_workbook_works_by_supply():
    book = workbook(*with_plan(roomy()))
    assert columns(book["By supply"], "Supply", "Need", "Stock", "Delivered", "Need met (%)") == [
        ("water", 9000, None, 4000, 44.4),
        ("tents", 50, 40, 40, 80),
    ]
    assert columns(book["Stock left"], "Load", "Stock left") == [(4000, None), (40, 0)]
    assert columns(book["Loading lists"], "Load order", "Point", "Amount", "Weight (t)") == [
        (1, "c", 24, 1.2),
        (2, "a", 4000, 4),
        (2, "a", 16, 0.8),
    ]
    for sheet in ("Routes", "Loads"):
        assert columns(book[sheet], "Load (t)", "Load: tents", "Load volume (m³)") == [(6, 40, 16)]
    assert columns(book["Unserved"], "Point", "Need: water (L)", "Need: tents") == [("b", 5000, 0)]
    assert "Held back by" in dict(book["Summary"].values)


def test_csv_geojson_and_gpx_agree():
    case = with_plan(on_the_globe(roomy()))
    rows = csv.DictReader(io.StringIO(export(".csv", *case).decode("utf-8-sig")))
    assert [float(row["Deliver: tents"]) for row in rows] == [16, 24]
    trip, center, *stops, _ = (
        f["properties"] for f in json.loads(export(".geojson", *case))["features"]
    )
    assert [stop["quantity_tents"] for stop in stops] == [16, 24]
    assert (trip["load_tents"], center["load_water"], trip["volume_m3"]) == (40, 4000, 16)
    gpx = ElementTree.fromstring(export(".gpx", *case))
    assert "Load 4,000 L of water, 40 tents," in gpx.findtext("{*}rte/{*}desc")
    assert "deliver 24 tents at" in gpx.findall("{*}wpt/{*}desc")[-1].text


def test_a_supplys_name_stays_text():
    case = with_plan(on_the_globe(named(HOSTILE, HOSTILE)))
    assert b"<script>" not in export(".html", *case)
    assert ElementTree.fromstring(export(".gpx", *case)).find(".//{*}script") is None
    assert all(c.data_type != "f" for sheet in workbook(*case) for row in sheet.rows for c in row)


def test_supplies_of_one_name_keep_a_column_each():
    scenario = named("Stop", "Stop")
    scenario = scenario.replace(supplies=[s.replace(unit="") for s in scenario.supplies])
    stops = workbook(*with_plan(scenario))["Stops"]
    assert columns(stops, "Stop", "Deliver: Stop [tents]") == [(1, 16), (2, 24)]


def test_a_scenario_without_supplies_gets_none_of_this():
    case = tiny(), Plan(routes=[route(a=4)])
    assert b"Loading list" not in export(".html", *case)
    assert workbook(*case).sheetnames[4:6] == ["Unserved", "Scenario"]


@pytest.mark.parametrize("seed", range(6))
def test_any_plan_with_supplies_can_be_written(seed):
    scenario = with_supplies(random_scenario(seed), random.Random(seed))
    needs = zip(scenario.points, need_by_supply(scenario), strict=True)
    stops = [stop_with(scenario, point.id, need) for point, need in needs]
    trip = route(center="C0").replace(vehicle_type="type0", stops=stops)
    plan = Plan(routes=[trip][: seed % 3])
    for extension in FORMATS.keys() - {".gpx", ".zip"}:
        assert export(extension, scenario, plan)
    assert not re.search(rb"\b(nan|inf)\b", export(".html", scenario, plan))
