"""Scenarios whose plan chooses among candidate centers."""

import io
import json

import openpyxl
import pytest

from evrp import Plan
from evrp.files.exporting.drawing import MOST_CANDIDATES
from evrp.files.exporting.scenario_book import scenario_book
from evrp.files.importing.scenario_book import read_scenario_book
from tests.builders import center, route, tiny, truck
from tests.files.exporting.pages import text_of
from tests.files.exporting.test_formats import export
from tests.files.exporting.test_supply_exports import on_the_globe, roomy, with_plan
from tests.files.importing.lists import CLEAN, read


def with_candidates(scenario, count):
    spares = [center(f"vacant{n}", n / 100, 1, opening_cost=900) for n in range(count)]
    used = scenario.centers[0].replace(opening_cost=750)
    return on_the_globe(scenario.replace(centers=[*spares, used], max_centers=2))


def sheet(content, name):
    return list(openpyxl.load_workbook(io.BytesIO(content))[name].values)


def test_the_limits_and_costs_come_back_from_a_workbook_and_outlast_an_import():
    scenario = with_candidates(tiny(vehicle_types=[truck(available=0)]), 2)
    assert read_scenario_book(scenario_book(scenario)) == scenario
    after = read(CLEAN, into=scenario).scenario
    assert (after.centers, after.max_centers) == (scenario.centers, 2)
    assert after.vehicle_types == scenario.vehicle_types


def test_a_workbook_without_candidates_has_no_cells_for_them():
    book = openpyxl.load_workbook(io.BytesIO(scenario_book(tiny())))
    cells = {cell for each in book for row in each.values for cell in row}
    assert not cells & {"opening_cost", "max_centers", "available"}


def test_a_list_of_centers_may_give_opening_costs():
    text = "name,lat,lon,Opening cost (USD)\nPort,14.6,121,1500\nSchool,14.7,121.1,\n"
    centers = read(text, kind="centers").scenario.centers
    assert [(c.opening_cost, c.opens) for c in centers] == [(1500, 0), (0, 0)]


@pytest.mark.parametrize("supplies", [False, True])
def test_only_the_opened_centers_are_exported_each_with_its_cost(supplies):
    scenario, plan = with_plan(roomy()) if supplies else (tiny(), Plan(routes=[route(a=4, b=5)]))
    scenario = with_candidates(scenario, MOST_CANDIDATES + 1)
    for extension in (".html", ".geojson", ".gpx", ".csv"):
        assert b"vacant" not in export(extension, scenario, plan)
    overview = text_of(export(".html", scenario, plan).decode(), None)
    assert "opens 1 of 32 candidates" in overview and "1 × truck" in overview
    assert overview.count("750") == 2  # beside the center, and among the costs
    features = json.loads(export(".geojson", scenario, plan))["features"]
    assert [f["properties"].get("opening_cost") for f in features].count(750) == 1
    book = export(".xlsx", scenario, plan)
    header, only = sheet(book, "Loads")
    assert header[-1].startswith("Opening cost") and only[-1] == 750
    assert ("Candidates not used", 31) in sheet(book, "Summary")
    assert any(k.startswith("Opening centers") and v == 750 for k, v in sheet(book, "Summary"))
    assert not supplies or "vacant" not in str(sheet(book, "Stock left"))
    assert read_scenario_book(book) == scenario


def test_a_few_unused_candidates_are_drawn_hollow():
    page = export(".html", with_candidates(tiny(), 3), Plan(routes=[route(a=4)])).decode()
    assert page.count('<g class="candidate"') == 3 and "Unused center" in page
