import json

import pytest

from evrp import InputError, load_scenario
from evrp.catalogue import CATALOGUE, follows_head_count
from evrp.cli import main
from evrp.files.importing import waiting
from evrp.files.importing.supply_words import catalogue_id
from tests.files.importing.lists import CLEAN, read, said, sites, workbook

WIDE = """Name,Lat,Lon,People,Water needed (m3),Couvertures,Rice (t),Water points
North school,14.6125,121.0375,1200,10.5,300,1.2,3
River camp,14.5875,120.9875,85,,40-60,0.1,1
Old market,14.6375,120.9625,430,,,,2
"""
LONG = """No,Site,Lat,Lon,Item,Quantity,Unit
1,North school,14.6125,121.0375,Drinking water,12,m3
2,River camp,14.5875,120.9875,Agua,850,L
3,,,,"Tent, family",12,pcs
4,North school,14.6125,121.0375,Food,1.5,t
5,North school,,,Soap,30,
"""
DEPOTS = """Warehouse,Lat,Lon,Water (L),Blankets
Port,14.5812,120.9612,unlimited,2000
Airport,14.5112,121.0212,15000,
"""


def read_with(content, supplies="", into=None, **options):
    return read(content, into, supplies=supplies.split(), **{"ration": 0.54, "days": 3, **options})


def needs(imported):
    points = (imported.scenario.point_by_id[site.id] for site in imported.sites)
    return [{name: need.likely for name, need in point.needs.items()} for point in points]


def stocks(imported):
    return {center.name: center.stocks for center in imported.scenario.centers}


@pytest.fixture(scope="module")
def base():
    return read_with(CLEAN, "water blankets tents", days=2).scenario


def test_needs_follow_head_counts_and_go_on_following(base):
    assert {n: need.likely for n, need in base.points[0].needs.items()} == {
        "water": 1200 * 3 * 2,
        "blankets": 2004,
        "tents": 240,
    }
    assert base.points[0].needs["tents"].bounds == (192, 288)
    assert all(follows_head_count(base, p, s) for p in base.points for s in base.supplies)
    assert (base.units.quantity, base.supplies[2].weight, base.supply_days) == ("t", 0.055, 2)


def test_a_column_for_each_supply():
    imported = read_with(WIDE, "all")
    assert needs(imported) == [
        {"water": 10_500, "blankets": 300, "rice": 1200},
        {"blankets": 50, "rice": 100},
        {"water": 430 * 9, "blankets": 718.1, "rice": 650},
    ]
    assert imported.scenario.points[1].needs["blankets"].bounds == (40, 60)
    assert "row 3: No quantity of Water is given, so it is not needed" in said(imported)
    assert "row 4: No quantity of Rice is given, so it is 650 kg, the median" in said(imported)


def test_a_row_for_each_site_and_supply():
    imported = read_with(LONG, "water food tents")
    assert [site.name for site in imported.sites] == ["North school", "River camp"]
    assert needs(imported) == [{"water": 12_000, "food": 1500}, {"water": 850, "tents": 12}]
    assert 'row 6: "Item": "Soap" is not one of the chosen' in said(imported, "left out")


def test_sites_of_one_name_stay_apart_and_repeated_items_add_up():
    lines = (
        "School,14.61,121.03,Tents,1\nSchool,14.71,121.13,Tents,2\nSchool,14.610N,121.03,Tents,4"
    )
    imported = read_with(f"Name,Lat,Lon,Item,Qty\n{lines}", "tents")
    assert needs(imported) == [{"tents": 5}, {"tents": 2}]
    assert "row 4" in said(imported, "check")


def test_without_being_asked_a_list_is_read_as_one_supply():
    imported = read(WIDE)
    assert (imported.scenario.supplies, sites(imported)) == ((), sites(read(CLEAN)))
    assert imported.report.other_supplies == ["water", "blankets", "Rice"]


@pytest.mark.parametrize(
    ("header", "name"),
    [
        ("Eau potable (litres)", "water"),
        ("water_l", "water"),
        ("No. of blankets", "blankets"),
        ("Hygiene kits required", "hygiene"),
        ("Jerry cans 20L", "jerrycans"),
        ("Kits de cocina", "kitchen"),
        ("毛布（枚）", "blankets"),
        ("Water points", None),
        ("People in tents", None),
        ("Water purification tablets", None),
        ("Total", None),
        *((supply.name, name) for name, supply in CATALOGUE.items()),
    ],
)
def test_names_of_supplies(header, name):
    assert catalogue_id(header) == name


@pytest.mark.parametrize(
    ("header", "cell", "amount", "doubted"),
    [
        ("Water (t)", "2", 2000, False),
        ("Water", "2 m3", 2000, False),
        ("Food (m3)", "1", 800, False),
        ("Tents (kg)", "110", 2, False),
        ("Jerrycans (20 L)", "7", 7, False),
        ("Hygiene parcels", "7 kits", 7, False),
        ("Water (bottles)", "7", 7, True),
        ("Food (25 kg bags)", "7", 7, True),
        ("Water (L/day)", "7", 7, True),
    ],
)
def test_units_are_converted_or_doubted(header, cell, amount, doubted):
    imported = read_with(f"Name,Lat,Lon,{header}\nA,14.61,121.03,{cell}", "all")
    assert [*needs(imported)[0].values()] == [pytest.approx(amount)]
    assert bool(said(imported, "check")) == doubted


def test_a_supply_outside_the_catalogue_has_a_stated_weight():
    guessed, given = read_with(LONG, "all"), read_with(LONG, "soap", weights={"soap": 0.2})
    assert (guessed.scenario.supplies[-1].weight, given.scenario.supplies[0].weight) == (1e-3, 2e-4)
    assert "a piece is taken to weigh 1 kg" in said(guessed, "check")
    assert "taken to weigh" not in said(given)


def test_a_column_can_be_named_for_a_supply():
    imported = read_with(WIDE, columns={"food": "Rice (t)"})
    assert needs(imported)[:2] == [{"food": 1200}, {"food": 100}]


@pytest.mark.parametrize(
    ("content", "supplies", "into", "message"),
    [
        (CLEAN, "watr", None, 'Did you mean "water"'),
        (CLEAN, "all", None, "no column or item in it names a supply"),
        (WIDE, "water", CLEAN, "Press Add a supply"),
        (
            LONG + "".join(f"9,,,,Thing {c * 3},1,\n" for c in "abcdefghijklmnopqrs"),
            "all",
            None,
            "more than 20",
        ),
    ],
    ids=["misspelt", "none", "unnamed", "too many"],
)
def test_refusals(content, supplies, into, message):
    with pytest.raises(InputError, match=message):
        read_with(content, supplies, into and read(into).scenario)


def test_stock_that_is_blank_or_absent_is_none(base):
    imported = read_with(DEPOTS, into=base, kind="centers")
    assert stocks(imported) == {
        "Port": {"blankets": 2000, "tents": 0},
        "Airport": {"water": 15_000, "blankets": 0, "tents": 0},
    }
    assert "no stock of Family tents, so its centers have none" in said(imported, "check")
    bare = read_with("Name,Lat,Lon\nPort,14.58,120.96", into=base, kind="centers")
    assert stocks(bare) == {"Port": None}
    assert "every supply is unlimited" in said(bare)


def test_a_stock_list_updates_the_centers_that_it_names(base):
    before = read_with(DEPOTS, into=base, kind="centers").scenario
    lines = "Warehouse,Item,Stock\nPORT,Tents,40\nPort,Blankets,7\nAirport,Tents,5\nHill,Tents,9"
    imported = read_with(lines, into=before, kind="centers")
    assert stocks(imported) == {
        "Port": {"blankets": 7, "tents": 40},
        "Airport": {"water": 15_000, "blankets": 0, "tents": 5},
    }
    assert [c.vehicles for c in imported.scenario.centers] == [c.vehicles for c in before.centers]
    assert "row 5: No center of the scenario has its name" in said(imported, "left out")
    assert "unlimited at Port" in said(imported, "check")


def test_default_trucks_are_enough_by_volume():
    camp = read_with("Name,Lat,Lon,Blankets\nA,14.61,121.03,40000", "all", defaults="first-release")
    scenario = read_with(DEPOTS, into=camp.scenario, kind="centers").scenario
    assert scenario.split_deliveries
    assert (
        scenario.centers[0].vehicles["truck"] * scenario.vehicle_types[0].volume > 48_000 * 0.01125
    )


def test_plain_lists_join_a_scenario_with_supplies(base):
    expected = {"water": 600, "blankets": 167, "tents": 20}
    counted = "Name,Lat,Lon,Households\nNew,14.62,121.01,20"
    assert needs(read_with(counted, into=base)) == [expected]
    unrated = base.replace(supplies=[s.replace(per_person=None) for s in base.supplies])
    assert needs(read_with(counted, into=unrated)) == [pytest.approx(expected, rel=1e-3)]
    kg = 600 + 167 * 1.75 + 20 * 55
    weighed = read_with(f"Name,Lat,Lon,Demand (kg)\nNew,14.62,121.01,{kg}", into=base)
    assert needs(weighed) == [pytest.approx(expected, rel=1e-3)]
    assert "divided by weight" in said(weighed, "check")
    assert needs(read_with("Name,Lat,Lon\nNew,14.62,121.01", into=base)) == [expected]


def test_a_further_supply_reaches_the_earlier_points(base):
    scenario = read_with(LONG, "food", base).scenario
    assert scenario.points[0].needs["food"].likely == 1200 * 0.54 * 2
    assert scenario.point_by_id["1"].needs["food"].likely == 1500


def test_sheets_of_needs_and_of_stock_in_one_workbook():
    def rows(text):
        return [line.split(",") for line in text.splitlines()]

    imported = read_with(
        workbook(Camps=rows(WIDE), Again=rows(WIDE), Warehouses=rows(DEPOTS)), "water"
    )
    assert len(imported.scenario.points) == 3
    assert stocks(imported) == {"Port": {}, "Airport": {"water": 15_000}}


def test_waiting_rows_keep_their_needs_or_gain_them(base):
    def placed(imported, scenario):
        rows = waiting.with_rows([], imported.report.unplaced, "list.csv")
        rows = waiting.from_stored(json.loads(json.dumps(waiting.to_stored(rows))))
        point = waiting.place_row(scenario, rows, rows[0], (121.0, 14.6))[0].points[-1]
        return {name: need.likely for name, need in point.needs.items()}

    imported = read_with(LONG + "6,Hill,,,Tents,3,\n", "water tents")
    assert placed(imported, imported.scenario) == {"tents": 3}
    assert placed(read(CLEAN + "Hill,,,100\n"), base) == {
        "water": 600,
        "blankets": 167,
        "tents": 20,
    }
    with pytest.raises(InputError, match="no longer"):
        placed(imported, read(CLEAN).scenario)


def test_the_command(tmp_path, capsys):
    (tmp_path / "needs.csv").write_text(LONG)
    command = ["import", str(tmp_path / "needs.csv"), "--out", str(tmp_path / "s.json")]
    assert main([*command, "--supplies", "water, soap=0.25"]) == 0
    assert "Need: Water 12,850 L; Soap 30." in capsys.readouterr().out
    assert load_scenario(tmp_path / "s.json").supplies[1].weight == 0.00025
    assert main([*command, "--supplies", "soap=0"]) == 2
    assert "a weight above 0" in capsys.readouterr().err


def test_tick_boxes_and_percentages_are_no_quantities():
    rows = "".join(f"Camp {n},14.6{n},121.03,10,{n % 2},{10 * n}\n" for n in range(1, 9))
    imported = read_with("Name,Lat,Lon,People,Water,Tents (%)\n" + rows, "water tents")
    assert needs(imported) == [{"water": 90, "tents": 2}] * 8
    assert '"Water" holds only 0 and 1' in said(imported, "check")
    zeros = read_with("Name,Lat,Lon,People,Water\n" + "A,14.61,121.03,10,0\n" * 8, "water tents")
    assert needs(zeros) == [{"tents": 2}] * 8


def test_a_list_may_have_more_rows_than_there_can_be_sites():
    lines = "Name,Lat,Lon,Item,Qty\n" + "A,14.61,121.03,Tents,2\n" * 12_001
    assert needs(read_with(lines, "tents")) == [{"tents": 24_002}]
