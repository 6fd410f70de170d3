import io
import random
from datetime import time, timedelta

import openpyxl
import pytest
from hypothesis import given, settings
from hypothesis import strategies as st

from evrp import InputError, Plan, load_scenario
from evrp.files.exporting import scenario_book as module
from evrp.files.exporting.dispatch import Dispatch
from evrp.files.exporting.formats import plan_workbook
from evrp.files.exporting.scenario_book import scenario_book
from evrp.files.importing.scenario_book import is_scenario_book, read_scenario_book
from evrp.files.store import Store
from evrp.travel import with_current_travel
from evrp.ui.workspace import Workspace
from tests.builders import (
    SAMPLES,
    center,
    point,
    random_scenario,
    route,
    sample,
    supplied,
    tiny,
    truck,
    with_supplies,
)

AWKWARD = [
    "=1+1",
    "+1",
    "-1",
    "@SUM(A1)",
    "007",
    "1e3",
    "1.0",
    " padded ",
    " ",
    "TRUE",
    "two\nlines\r\n",
    "\x00\x1f\t",
    "_x0041_",
    "_x005F_x0041_",
    "a _x0041_x0042_x0043_ b",
    "_x0041_\r",
    "<r>&</r>",
    "https://example.org",
    "{=A1}",
    "'quoted",
    "避難所 🚚 مخيم",
]


def round_trip(scenario):
    return read_scenario_book(scenario_book(scenario))


def edited(scenario, change):
    book, file = openpyxl.load_workbook(io.BytesIO(scenario_book(scenario))), io.BytesIO()
    change(book)
    book.save(file)
    return file.getvalue()


def with_text(text):
    return tiny(
        name=text,
        notes=text,
        units={"quantity": text, "currency": text},
        vehicle_types=[truck(id=text)],
        centers=[center(f"C{text}", vehicles={text: 1})],
        points=[{**point(text, 1, 2), "name": text, "center": f"C{text}"}],
    )


@pytest.mark.parametrize("path", sorted(SAMPLES.glob("*.json")), ids=lambda path: path.stem)
def test_samples_come_back_unchanged(path):
    assert round_trip(load_scenario(path)) == load_scenario(path)


def test_every_option_comes_back_to_the_last_digit():
    for seed in range(40):
        scenario = random_scenario(seed, trips=True, splits=seed % 2 == 0)
        assert round_trip(scenario) == scenario, seed
        assert round_trip(scenario).fingerprint == scenario.fingerprint


@pytest.mark.parametrize("text", AWKWARD)
def test_awkward_text_comes_back(text):
    assert round_trip(with_text(text)) == with_text(text)


@settings(max_examples=40, deadline=None, derandomize=True, database=None)
@given(st.text(min_size=1))
def test_any_text_comes_back(text):
    assert round_trip(with_text(text)) == with_text(text)


def test_drafts_blank_units_and_long_notes_come_back():
    scenario = tiny(points=[], centers=[], vehicle_types=[], units={"quantity": ""})
    assert round_trip(scenario) == scenario
    assert round_trip(tiny(notes="🚚 " * 30_000)) == tiny(notes="🚚 " * 30_000)


def test_roads_closures_and_the_operation_come_back():
    base = sample("turkiye-earthquake")
    trip = route(center="GAZ", departure=0.1 + 0.2, **{"1": 2 / 3})
    line = [[37 + n / 7001, 37 + n / 9001] for n in range(3000)]
    scenario = base.replace(
        start_time="2030-05-01T19:00",
        travel={"speed": 40, "roads": {"network": "0123", "speeds": {"track": 5}, "fords": False}},
        closures=[
            {"id": "long", "geometry": {"type": "LineString", "coordinates": line}},
            {"id": "2", "active": False, "geometry": {"type": "Point", "coordinates": [37, 37]}},
        ],
        operation={
            "now": 12.5,
            "dispatched": [trip],
            "locked": [trip.replace(vehicle=2, km=3.5)],
            "out_of_service": [{"center": "GAZ", "vehicle_type": "truck", "vehicle": 3}],
        },
    )
    assert round_trip(scenario) == scenario


def test_a_plan_workbook_holds_its_scenario():
    content = plan_workbook(Dispatch.of(tiny(), Plan(routes=[route(a=4)])))
    assert is_scenario_book(content)
    assert read_scenario_book(content) == tiny()


def test_other_files_are_not_taken_for_one():
    assert is_scenario_book(edited(tiny(), lambda book: None))
    assert not is_scenario_book(edited(tiny(), lambda book: book.remove(book["Scenario"])))
    assert not is_scenario_book(scenario_book(tiny())[:900])
    assert not is_scenario_book(b"id,name")


def test_edits_made_in_a_spreadsheet_are_read():
    def change(book):
        book["Points"].append([None])
        book["Points"].append([7, "New", " 1.5", 2, "fixed", 3])
        book["Points"]["A1"] = " ID "
        book["Scenario"]["C3"] = "a remark beside the name"
        book["Scenario"]["A1"] = "EVRP Scenario "
        book["Scenario"].insert_rows(1)
        next(r for r in book["Scenario"].rows if r[0].value == "start_time")[1].value = time(19, 0)

    scenario = read_scenario_book(edited(tiny(), change))
    assert (scenario.points[-1].id, scenario.points[-1].x) == ("7", 1.5)
    assert (scenario.name, scenario.start_time) == ("", "19:00:00")


@pytest.mark.parametrize(
    ("sheet", "cell", "value", "message"),
    [
        ("Points", "F3", "lots", 'sheet "Points", row 3, point "b", field "estimate": \'lots\' is'),
        ("Points", "F1", "estimat", 'column 6: "estimat" is not a known field. Did you mean "est'),
        ("Points", "D1", "x", 'sheet "Points", row 2: two columns hold the same field'),
        ("Points", "Z2", 5, 'sheet "Points", row 1, column 26'),
        ("Scenario", "A3", "nmae", 'sheet "Scenario", row 3: "nmae" is not a known field'),
        ("Scenario", "A4", "name", 'row 4: "name" is given twice'),
        ("Scenario", "B2", 99, "upgrade evrp"),
        ("Matrix km", "A2", "other", 'sheet "Matrix km": its ids differ'),
        ("Matrix minutes", "C2", "far", 'sheet "Matrix minutes", .* is not usable'),
    ],
)
def test_a_bad_cell_is_named(sheet, cell, value, message):
    table = [[1] * 4] * 4
    scenario = tiny(travel={"matrix": {"ids": list("Cabc"), "km": table, "minutes": table}})
    with pytest.raises(InputError, match=message):
        read_scenario_book(edited(scenario, lambda book: book[sheet].__setitem__(cell, value)))


def test_a_missing_sheet_is_named():
    with pytest.raises(InputError, match='sheet "Points" is missing'):
        read_scenario_book(edited(tiny(), lambda book: book.remove(book["Points"])))


def test_a_matrix_too_large_to_open_again_is_refused(monkeypatch):
    monkeypatch.setattr(module, "MOST_MATRIX_SITES", 3)
    table = [[1] * 4] * 4
    scenario = tiny(travel={"matrix": {"ids": list("Cabc"), "km": table, "minutes": table}})
    with pytest.raises(InputError, match="Keep the scenario as JSON"):
        scenario_book(scenario)
    assert not is_scenario_book(plan_workbook(Dispatch.of(scenario, Plan(routes=[route(a=4)]))))


def test_a_road_matrix_too_large_for_a_workbook_is_built_again(monkeypatch):
    monkeypatch.setattr(module, "MOST_MATRIX_SITES", 3)
    scenario = with_current_travel(sample("river"))
    opened = round_trip(scenario)
    assert opened.travel.matrix is None
    assert with_current_travel(opened) == scenario


def with_later_fields():
    scenario = sample("short-stock")
    first = scenario.points[0].replace(active=False, details="=1+1\nGate 2", people=0.0)
    return scenario.replace(
        working_day={"from": "7:30", "to": "24:00", "days": 5, "overnight": False},
        points=[first, scenario.points[1].replace(details="007"), *scenario.points[2:]],
        centers=[scenario.centers[0].replace(opens=90.5)],
    )


def test_working_hours_fairness_and_switched_off_points_come_back():
    assert round_trip(with_later_fields()) == with_later_fields()


def test_working_hours_typed_in_excel_are_read():
    def type_times(book):
        cells = {row[0].value: row[1] for row in book["Scenario"].iter_rows()}
        cells["working_day.from"].value = time(8, 0)
        cells["working_day.to"].value = timedelta(hours=24)  # how Excel keeps 24:00

    opened = read_scenario_book(edited(with_later_fields(), type_times))
    assert opened.calendar[:2] == (120, 480)


def test_saved_work_keeps_the_same_fields(tmp_path):
    store = Store(tmp_path)
    folder = Workspace.create(store, with_later_fields()).folder
    assert Workspace.load(store, folder).scenario == with_later_fields()


def test_supplies_needs_stocks_and_volumes_come_back():
    for seed in range(20):
        scenario = with_supplies(random_scenario(seed), random.Random(seed))
        assert round_trip(scenario) == scenario, seed


def test_a_kept_trip_comes_back_with_its_quantities():
    stop = {"point": "a", "quantity": 0.35, "quantities": {"water": 1000 / 3, "tents": 0.1 + 0.2}}
    scenario = supplied(supply_days=7, operation={"locked": [route().replace(stops=[stop])]})
    assert round_trip(scenario) == scenario
    assert read_scenario_book(plan_workbook(Dispatch.of(scenario, Plan(routes=[])))) == scenario


def test_a_scenario_without_supplies_shows_nothing_of_them():
    book = openpyxl.load_workbook(io.BytesIO(scenario_book(tiny())))
    assert book.sheetnames == ["Scenario", "Points", "Centers", "Vehicle types"]
    cells = {cell for sheet in book for row in sheet.values for cell in row}
    assert not cells & {"supplies", "supply_days", "needs", "stocks", "volume"}
    own_sheet = edited(tiny(), lambda book: book.create_sheet("Supplies").append(["To order"]))
    assert read_scenario_book(own_sheet) == tiny()


def test_needs_and_stocks_are_edited_in_cells():
    def change(book):
        book["Needs"].append(["b", None, "tents", "uniform", None, None, 2, 6])
        stocks = {column[0].value: column[1] for column in book["Centers"].columns}
        stocks["stock: water"].value, stocks["stock: tents"].value = 900, "Unlimited"

    scenario = read_scenario_book(edited(supplied(), change))
    assert scenario.point_by_id["b"].needs["tents"].bounds == (2, 6)
    assert scenario.centers[0].stocks == {"water": 900}


@pytest.mark.parametrize(
    ("sheet", "cell", "value", "message"),
    [
        ("Needs", "A3", "z", 'sheet "Needs", row 3: there is no point "z"'),
        ("Needs", "C3", "tent", 'row 3: there is no supply "tent". Did you mean "tents"'),
        ("Needs", "C3", "water", 'row 3: "a" has an earlier row for "water"'),
        ("Needs", "E4", "lots", 'sheet "Needs", row 4: field "estimate"'),
        ("Supplies", "D2", 0, 'sheet "Supplies", row 2, .*weight'),
    ],
)
def test_a_bad_need_or_supply_is_named(sheet, cell, value, message):
    with pytest.raises(InputError, match=message):
        read_scenario_book(edited(supplied(), lambda book: book[sheet].__setitem__(cell, value)))
