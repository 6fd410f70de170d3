import io
import json
import random
import re

import openpyxl
import pytest

from evrp import InputError, evaluate, solve
from evrp.colours import MODE_STYLES
from evrp.files import saved_variants
from evrp.files.exporting import scenario_book as module
from evrp.files.exporting.dispatch import Dispatch
from evrp.files.exporting.report import plan_report
from evrp.files.exporting.scenario_book import scenario_book
from evrp.files.importing.scenario_book import read_scenario_book
from evrp.files.store import SCENARIO, Store
from evrp.studies.variant import Variant
from evrp.travel import with_current_travel
from evrp.vehicle_presets import add_vehicles
from tests.builders import (
    point,
    random_scenario,
    route,
    sample,
    tiny,
    truck,
    with_fleet_limits,
)

MATRIX = {"ids": ["C", "A"], "km": [[0, 7], [8, 0]], "minutes": [[0, 9], [None, 0]]}


def boating():
    kinds = [truck(), truck(id="boat", mode="boat", travel={"matrix": MATRIX})]
    return tiny(vehicle_types=kinds, points=[point("A", 3, 4)])


def edited(scenario, change):
    book = openpyxl.load_workbook(io.BytesIO(scenario_book(scenario)))
    change(book)
    book.save(file := io.BytesIO())
    return read_scenario_book(file.getvalue())


def stored_and_read(scenario, copies=1):
    variant = Variant(scenario, evaluate(scenario, []).plan)
    stored = json.loads(
        json.dumps(saved_variants.to_stored({f"v{n}": variant for n in range(copies)}))
    )
    return stored, saved_variants.from_stored(stored)["v0"].scenario


@pytest.mark.parametrize("seed", range(12))
def test_fleets_come_back_exactly_from_workbooks_and_variants(seed):
    scenario = with_fleet_limits(random_scenario(seed), random.Random(seed))
    assert read_scenario_book(scenario_book(scenario)) == scenario
    assert stored_and_read(scenario)[1] == scenario


@pytest.mark.parametrize("name", ["a;b", " a", "[]", "7", "=1+1", "a, b"])
def test_any_id_can_be_admitted(name):
    points = [point("A", 1, 1, vehicle_types=[name]), point("B", 2, 2, vehicle_types=[])]
    scenario = tiny(vehicle_types=[truck(), truck(id=name)], points=points)
    assert read_scenario_book(scenario_book(scenario)) == scenario


def test_roads_of_a_type_and_what_a_closure_lets_through_are_kept(tmp_path, monkeypatch):
    scenario = sample("river")
    scenario = add_vehicles(scenario, "4x4", scenario.centers[0].id)
    spot = {"type": "Point", "coordinates": scenario.positions[-1].tolist()}
    ford = {"id": "ford", "geometry": spot, "lets_through": [scenario.vehicle_types[-1].id]}
    scenario = with_current_travel(
        scenario.replace(closures=[ford, ford | {"id": "b", "lets_through": []}])
    )
    assert scenario.vehicle_types[-1].travel.matrix.built_for
    assert read_scenario_book(scenario_book(scenario)) == stored_and_read(scenario)[1] == scenario
    (folder := Store(tmp_path).new_folder()).write(SCENARIO, scenario, None)
    assert folder.read(SCENARIO) == scenario

    monkeypatch.setattr(module, "MOST_MATRIX_SITES", len(scenario.sites))
    lighter = read_scenario_book(scenario_book(scenario))
    assert lighter.vehicle_types[-1].travel.matrix is None
    assert with_current_travel(lighter) == scenario


def test_supplied_matrices_count_towards_a_workbooks_size(monkeypatch):
    monkeypatch.setattr(module, "MOST_MATRIX_SITES", 2)
    assert module.why_not_in_workbook(boating()) is None
    other = MATRIX | {"km": [[0, 1], [1, 0]]}
    assert "as JSON" in module.why_not_in_workbook(boating().replace(travel={"matrix": other}))


def test_variants_share_the_matrix_of_a_type():
    stored, _ = stored_and_read(boating(), copies=3)
    assert json.dumps(stored).count('"minutes"') == 1
    assert "type_matrices" not in stored_and_read(tiny())[0]["variants"][0]


def test_a_plain_workbook_has_no_columns_for_fleets():
    book = openpyxl.load_workbook(io.BytesIO(scenario_book(tiny())))
    headers = [cell.value for cell in book["Vehicle types"][1]]
    assert headers == ["id", "capacity", "fixed_cost", "cost_per_km", "trips"]
    assert "vehicle_types" not in [cell.value for cell in book["Points"][1]]


def test_access_can_be_typed_in_and_a_lost_sheet_is_named():
    def admit(book):
        sheet = book["Points"]
        column = sheet.max_column + 1
        sheet.cell(1, column, "vehicle_types")
        sheet.cell(2, column, "boat ;truck")

    assert edited(boating(), admit).points[0].vehicle_types == ("boat", "truck")
    with pytest.raises(InputError, match=r'row 3.*"Matrix km 2" is missing'):
        edited(boating(), lambda book: book.remove(book["Matrix km 2"]))


def test_a_night_is_placed_along_the_vehicles_own_way():
    scenario = tiny(
        vehicle_types=[truck(mode="boat", travel={"speed": 10, "detour": 2})],
        points=[point("A", 75, 0)],
        start_time="06:00",
        working_day={"from": "06:00", "to": "18:00"},
    )
    [trip] = Dispatch.of(scenario, evaluate(scenario, [route(A=1)]).plan).trips
    assert trip.km == 300
    assert "on the way from C to A, about 120 of 150 km along" in trip.nights[0].text


def test_the_report_tells_kinds_apart_only_where_there_are_several():
    plain = tiny(points=[point("A", 30, 0), point("B", 0, 30)])
    page = plan_report(Dispatch.of(plain, solve(plain))).decode()
    assert 'class="symbol"' not in page and "stroke-dasharray=" not in page

    mixed = add_vehicles(plain, "helicopter", "C", 1, ["B"])
    routes = [route(A=1), route(B=1).replace(vehicle_type="helicopter")]
    page = plan_report(Dispatch.of(mixed, evaluate(mixed, routes).plan)).decode()
    page = re.sub(r"<script.*?</script>", "", page, flags=re.DOTALL)  # Play has its own symbols
    # On the overview, in its legend, and on the waybill.
    assert [page.count(MODE_STYLES[m].symbol) for m in ("truck", "helicopter", "boat")] == [3, 3, 0]
    # There and back is one stretch, or its dashes would look solid.
    assert len(re.findall(r'stroke-dasharray="2.5 3.5" d="M\S+ [^\s"]+"', page)) == 2
