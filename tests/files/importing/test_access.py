import json

import pytest

from evrp import InputError, solve
from evrp.files.importing import waiting
from evrp.files.importing.options import ImportOptions
from evrp.files.importing.travel_matrix import import_matrix
from evrp.vehicle_presets import add_vehicles, with_access
from tests.builders import center, point, tiny, truck
from tests.files.importing.lists import read, said

ROAD = ("truck", "jeep")
FLEET = tiny(
    vehicle_types=[
        truck(),
        truck(id="jeep", mode="4x4"),
        truck(id="Zodiac A", mode="boat"),
        truck(id="Mi-8", mode="helicopter"),
    ],
    points=[],
)


def listing(header, *cells, demand=1):
    rows = (f"Camp {n}\t{n + 1}\t{2 * n}\t{demand}\t{cell}\n" for n, cell in enumerate(cells))
    return f"Name\tx\ty\tDemand (t)\t{header}\n" + "".join(rows)


def imported(header, *cells, into=FLEET, demand=1, **options):
    return read(listing(header, *cells, demand=demand), into, coordinates="planar", **options)


def admitted(result):
    return [point.vehicle_types for point in result.scenario.points]


CELLS = {
    ROAD: ["road", "Truck", "4x4; truck", "carretera", "LKW", "", "n/a", "road or on foot"],
    ("jeep",): ["4X4", "4WD only", "4x4 road", "Road (4x4 only)", "no trucks", "jeep", "car"],
    ("Zodiac A",): ["Boat", "zodiac a", "pirogue", "road closed, boat", "by boat, no road access"],
    ("Mi-8",): ["helicopter only", "Mi-8", "Sólo helicóptero", "nur per Hubschrauber", "直升机"],
    ("jeep", "Zodiac A"): ["4x4/boat", "4x4 ou bateau", "not by truck but by 4x4 or boat"],
    (): ["on foot", "no access", "Inaccessible", "road blocked", "not accessible by road"],
    None: ["road, boat, air"],
}


@pytest.mark.parametrize(("types", "cells"), CELLS.items())
def test_words_are_matched_to_types_by_kind_or_id(types, cells):
    result = imported("Access", *cells)
    assert dict(zip(cells, admitted(result), strict=True)) == dict.fromkeys(cells, types)
    assert result.scenario.vehicle_types == FLEET.vehicle_types


def test_what_cannot_be_matched_is_reported_first():
    result = imported("Accès", "hovercraft", "boat in summer")
    assert admitted(result) == [ROAD, ("Zodiac A",)]
    assert '"hovercraft" matches no vehicle type' in result.report.leading()[0][2]
    assert "was read as boat" in str(said(result, "check"))


@pytest.mark.parametrize(
    ("header", "cells", "types"),
    [
        ("Helipad", ["yes", "no", ""], [(*ROAD, "Mi-8"), ROAD, ROAD]),
        ("Road access\tHelipad", ["1\t0", "0\t1", "\t1"], [ROAD, ("Mi-8",), (*ROAD, "Mi-8")]),
        ("Road\tBoat", ["x\t", "\tx", "\t"], [ROAD, ("Zodiac A",), ROAD]),
        ("4x4 only", ["yes", "no"], [("jeep",), ROAD]),
        ("Road closed", ["yes", "no"], [(), ROAD]),
        ("Truck access", ["no", "yes"], [("jeep",), ROAD]),
        ("Road access", ["yes", "no", "4x4"], [ROAD, (), ("jeep",)]),
        ("Access\tJetty", ["4x4\t✓", "road\t"], [("jeep", "Zodiac A"), ROAD]),
    ],
)
def test_tick_boxes(header, cells, types):
    assert admitted(imported(header, *cells)) == types


@pytest.mark.parametrize(
    ("header", "cells"),
    [
        ("Water access", ["truck", "river"]),
        ("Access", ["yes", "no"]),
        ("Accessibility", ["wheelchair", "stairs"]),
        ("Road", ["River Road", "Ship Street"]),
        ("Boats", ["0", "1"]),
        ("Car park", ["yes", "no"]),
        ("Sea", ["North", "South"]),
    ],
)
def test_columns_about_something_else_change_nothing(header, cells):
    assert imported(header, *cells, into=None).scenario == imported("", "", "", into=None).scenario


@pytest.mark.parametrize(
    "options", [{"defaults": "first-release"}, {"columns": {"vehicle_types": ""}}]
)
def test_an_access_column_can_be_ignored(options):
    assert admitted(imported("Access", "boat", "road", into=None, **options)) == [None, None]


def test_a_place_for_a_helicopter_waits_for_one(faults):
    result = imported("Access", "road", "helicopter only", into=tiny(points=[point("A", 3, 3)]))
    scenario = result.scenario
    assert admitted(result) == [("truck",), ("truck",), ("helicopter",)]
    assert "No center has one yet" in result.report.leading()[0][2]
    assert [entry.point for entry in solve(scenario).unserved] == ["P2"]
    plan = solve(scenario := add_vehicles(scenario, scenario.type_by_id["helicopter"], "C"))
    assert not plan.unserved and not faults(scenario, plan)


def test_a_place_that_outgrows_its_vehicle_is_split_or_reported():
    new = imported("Access", "road", "4x4", into=None, demand=5).scenario
    assert [kind.mode for kind in new.vehicle_types] == ["truck", "4x4"] and new.split_deliveries
    assert "largest admitted" in str(said(imported("Access", "4x4", into=tiny(), demand=9)))


def test_a_list_that_is_silent_admits_no_boat_or_aircraft():
    result = imported("Notes", "", "")
    assert admitted(result) == [ROAD, ROAD] and "only road vehicles" in str(said(result))


def test_a_row_keeps_its_access_until_it_is_placed():
    text = listing("Access", "road", "road") + "Lost\t\t\t1\tboat\n"
    result = read(text, coordinates="planar")
    stored = waiting.to_stored(waiting.with_rows([], result.report.unplaced, "list.csv"))
    rows = waiting.from_stored(json.loads(json.dumps(stored)))
    scenario, _ = waiting.place_row(result.scenario, rows, rows[0], (4, 4))
    assert [p.vehicle_types for p in scenario.points] == [("truck",), ("truck",), ("boat",)]


def test_a_matrix_for_one_type():
    points = [point(name, n, 1) for n, name in enumerate("ABD")]
    before = add_vehicles(tiny(centers=[center()], points=points), "boat", "C", 1, ["A", "D"])
    before = with_access(before, "truck", ["A"], False)
    table = b"km,C,A,B\nC,0,30,5\nA,30,0,5\nB,5,5,0\n"
    result = import_matrix(table, "river.csv", ImportOptions(vehicle_type="boat"), before)
    assert result.scenario.travel == before.travel
    assert result.scenario.type_by_id["boat"].travel.matrix.minutes[0, 1] == 120  # at 15 km/h
    assert 'do not admit "boat": B' in str(said(result)).replace("\\", "")
    assert "lacks D, so it cannot go there" in str(said(result))
    assert [r.km for r in solve(result.scenario).routes if r.vehicle_type == "boat"] == [60]
    with pytest.raises(InputError, match=r'no vehicle type "baot".*boat'):
        import_matrix(table, "river.csv", ImportOptions(vehicle_type="baot"), before)
