import json

import pytest

from evrp import InputError, Plan, evaluate, load_plan, load_scenario, save, solve
from tests.builders import route, tiny, tiny_data

SOLOMON = """Tiny

VEHICLE
NUMBER     CAPACITY
  2         10

CUSTOMER
CUST NO.  XCOORD.   YCOORD.    DEMAND   READY TIME  DUE DATE   SERVICE   TIME

    0      0         0          0          0       100          0
    1      1         1          6          5        20          2
    2      3         4          6          0        50          2
"""
VRPLIB = """NAME : tiny
TYPE : CVRP
DIMENSION : 3
CAPACITY : 20
EDGE_WEIGHT_TYPE : {}
DEMAND_SECTION
1 0
2 6
3 6
DEPOT_SECTION
1
-1
EOF
"""
POSITIONS = "EUC_2D\nNODE_COORD_SECTION\n1 0 0\n2 1 1\n3 3 4"
EXPLICIT = "EXPLICIT\nEDGE_WEIGHT_FORMAT : FULL_MATRIX\nEDGE_WEIGHT_SECTION\n0 1 9\n9 0 2\n3 9 0"
TEXT = json.dumps(tiny_data(name="Çağrı"), ensure_ascii=False, indent=1)


def load(tmp_path, content):
    (tmp_path / "given").write_bytes(content if isinstance(content, bytes) else content.encode())
    return load_scenario(tmp_path / "given")


def test_scenarios_and_plans_come_back_unchanged(tmp_path):
    scenario = tiny(name='<b>${x}</b> {% x "日本"')
    for document, read in ((scenario, load_scenario), (solve(scenario), load_plan)):
        save(document, tmp_path / "file.json")
        assert read(tmp_path / "file.json") == document
    assert [path.name for path in tmp_path.iterdir()] == ["file.json"]


@pytest.mark.parametrize("encoding", ["utf-8-sig", "utf-16", "utf-32"])
def test_any_unicode_encoding_reads(tmp_path, encoding):
    assert load(tmp_path, TEXT.encode(encoding)).name == "Çağrı"


@pytest.mark.parametrize(
    ("content", "words"),
    [
        (TEXT[:-40], "cut off"),
        ("", "empty"),
        (TEXT.replace('"x": 3', '"x": NaN'), "finite"),
        (TEXT.replace('"x": 3', '"x": 3, "x": 4'), '"a", field "x": is given twice'),
        (TEXT.replace('"x": 3', '"x": 3,'), r"line \d+, column \d+"),
        (TEXT.encode("cp1254"), "not UTF-8"),
        ("[" * 100_000, "nested too deeply"),
        ("[1]", "must be an object"),
        (b"PK\x03\x04", "not a workbook that evrp wrote"),
        (SOLOMON.replace("3         4", "3.5       4"), "line 12"),
        (VRPLIB.format(POSITIONS).replace("3 6\n", ""), "2 rows for 3 nodes"),
        (VRPLIB.format(POSITIONS).replace("CAPACITY : 20\n", ""), "CAPACITY is missing"),
        (VRPLIB.format(POSITIONS).replace("TYPE : CVRP", "DISTANCE : 9"), "not supported"),
    ],
    ids=lambda value: str(value)[:20],
)
def test_a_bad_file_is_named_with_its_fault(tmp_path, content, words):
    with pytest.raises(InputError, match=f"given: .*{words}"):
        load(tmp_path, content)


def test_a_missing_file_or_folder_is_named(tmp_path):
    with pytest.raises(InputError, match="absent: cannot be read"):
        load_scenario(tmp_path / "absent")
    with pytest.raises(InputError, match="cannot be written"):
        save(tiny(), tmp_path / "absent" / "file.json")


@pytest.mark.parametrize(
    ("text", "cost"),
    [
        (SOLOMON, 2 * 1.4 + 2 * 5),
        (SOLOMON.replace("\n", "\r\n"), 2 * 1.4 + 2 * 5),
        (VRPLIB.format(POSITIONS), 1 + 4 + 5),
        (VRPLIB.format(EXPLICIT), 1 + 2 + 3),
    ],
    ids=["solomon", "crlf", "vrplib", "explicit"],
)
def test_benchmark_files_use_their_own_rounding(tmp_path, text, cost):
    assert solve(load(tmp_path, text)).cost.total == pytest.approx(cost)


@pytest.mark.parametrize(
    ("content", "remedy"),
    [
        ('{"routes": [],\n}', "Remove the comma"),
        ('// mine\n{"routes": []}', "Remove the comment"),
        ('```json\n{"routes": []}\n```', "Remove the lines"),
        ("{“routes”: []}", "straight double quotes"),
        ('{"version": 99, "trips": []}', "upgrade evrp"),
        ('{"version": "1", "routes": []}', "not a whole number"),
    ],
)
def test_a_mistyped_plan_gets_its_own_remedy(tmp_path, content, remedy):
    (tmp_path / "plan.json").write_text(content, encoding="utf-8")
    with pytest.raises(InputError, match=remedy):
        load_plan(tmp_path / "plan.json")


def test_a_plan_of_bare_routes_states_no_cost_once_saved(tmp_path):
    save(Plan(routes=[route(1, a=4, b=5), route(2, c=6)]), tmp_path / "plan.json")
    assert evaluate(tiny(), load_plan(tmp_path / "plan.json")).violations == ()
