"""Sheets, folders and layers: what each is read as. All places and figures are invented."""

import random

import pytest

from evrp.model.errors import InputError
from tests.builders import tiny
from tests.files.importing.lists import HEADER, ROWS, SITES, folders, read, said, sites, workbook

SITE_HEADER = ["Site", "Pcode", "Latitude", "Longitude", "Individuals"]
CAMPS = [
    ["Ash Field", "XX0101", 32.72, 21.79, 400],
    ["Birch Yard", "XX0102", 32.76, 21.74, 250],
    ["Cedar Hall", "XX0201", 32.8, 21.86, 150],
    ["Dune School", "XX0202", 32.82, 21.9, 200],
]
DISTRICTS = [
    ["District", *SITE_HEADER[1:]],
    ["Upper Vale", "XX01", 32.74, 21.77, 650],
    ["Lower Vale", "XX02", 32.81, 21.88, 350],
]
TWO_LEVELS = workbook(Districts=DISTRICTS, Sites=[SITE_HEADER, *CAMPS])
MARKERS = [(name, [(lon, lat)], people) for name, lat, lon, people in ROWS]
LINE = [(121.0, 14.6), (121.01, 14.61)]
RING = [*LINE, (121.0, 14.61), LINE[0]]


def roles(imported):
    return {layer.name: layer.role for layer in imported.layers}


def test_districts_are_not_added_to_their_own_sites():
    imported = read(TWO_LEVELS)
    assert (len(imported.sites), imported.people) == (4, 1000)
    assert '"Districts" was not read, since it has the total of "Sites" (1,000' in said(imported)


@pytest.mark.parametrize(
    ("choice", "count", "people"),
    [
        ({"layers": {"Districts": "points"}}, 6, 2000),
        ({"layers": {"2": "nothing"}}, 2, 1000),
        ({"layers": {"Districts": "centers"}}, 6, 1000),
        ({"sheet": "Districts"}, 2, 1000),
    ],
)
def test_a_choice_overrules_the_guess(choice, count, people):
    imported = read(TWO_LEVELS, **choice)
    assert (len(imported.sites), imported.people) == (count, people)


@pytest.mark.parametrize(
    "shares",
    [
        [["Region", "Individuals", "% of people", "% of sites"], [0.631, 0.2857], [0.369, 0.7143]],
        [["Zone", "Individuals", "Part A", "Part B"], [63.107, 28.571], [36.893, 71.429]],
    ],
)
def test_percentages_are_no_positions(shares):
    summary = [shares[0], ["North", 650, *shares[1]], ["South", 380, *shares[2]]]
    imported = read(workbook(Summary=summary, Sites=[SITE_HEADER, *CAMPS]))
    assert (len(imported.sites), imported.people) == (4, 1000)
    assert roles(imported)["Summary"] == "nothing" and not imported.report.unplaced


@pytest.mark.parametrize("seed", range(12))
def test_everyone_counts_once_however_the_sheets_divide_and_sum_them(seed):
    rng = random.Random(seed)
    camps = [
        [f"Camp {n}", round(rng.uniform(9, 10), 4), round(rng.uniform(30, 31), 4), people]
        for n, people in enumerate(rng.sample(range(20, 900), 24))
    ]
    camps.sort(key=lambda camp: camp[2])

    def sums(size):
        groups = [camps[start : start + size] for start in range(0, 24, size)]
        return [[f"Area {g[0][0]}", g[1][1] + 0.001, g[1][2], sum(c[3] for c in g)] for g in groups]

    halves, whole = {"West": camps[:11], "East": camps[11:]}, {"All": camps}
    sheets = rng.choice([halves, whole, halves | whole])
    sheets |= rng.choice([{}, {"A": sums(4)}, {"A": sums(4), "B": sums(12)}])
    order = rng.sample(list(sheets), len(sheets))
    imported = read(workbook(**{name: [HEADER, *sheets[name]] for name in order}))
    assert sorted(sites(imported)) == sorted(map(tuple, camps))


def test_totals_that_are_out_of_date_are_known_by_their_codes():
    stale = [DISTRICTS[0], [*DISTRICTS[1][:4], 560], DISTRICTS[2]]
    imported = read(workbook(One=[SITE_HEADER, *CAMPS], Two=stale))
    assert imported.people == 1000 and "groups that" in said(imported, "check")


def test_regions_with_the_same_total_by_chance_are_both_read():
    other = [HEADER, ["Far camp", 15.3, 121.6, 1715]]
    imported = read(workbook(South=[HEADER, *ROWS], North=other))
    assert imported.people == 2 * 1715 and "added together" in said(imported, "check")


def test_a_map_with_camps_a_store_and_a_broken_bridge():
    layers = {
        "Camps": MARKERS,
        "Warehouses": [("Main Store", [(121.0, 14.6)], None)],
        "Blocked roads": [("Bridge down", [(121.01, 14.6)], None)],
    }
    imported = read(folders(layers))
    assert sites(imported) == SITES and "1 center, 1 closure, 3 points" in imported.summary
    assert [center.name for center in imported.scenario.centers] == ["Main Store"]
    [closure] = imported.scenario.closures
    assert (closure.name, closure.geometry["coordinates"]) == ("Bridge down", [121.01, 14.6])
    assert read(folders(layers), imported.scenario).scenario.closures == (closure,)
    assert not read(folders(layers), layers={"Blocked roads": "nothing"}).scenario.closures


@pytest.mark.parametrize(
    ("name", "mark", "role"),
    [
        ("Flood extent 12 May", ("Polygon 1", RING, None), "closures"),
        ("Routes coupées", ("RN6", LINE, None), "closures"),
        ("Untitled layer", ("Road cut at the ford", LINE[:1], None), "closures"),
        ("Directions to the port", ("Route 1", LINE, None), "nothing"),
        ("Boundaries", ("Upper Vale", RING, None), "nothing"),
        ("Flood shelters", ("Gym", LINE[:1], None), "points"),
        ("Flooded villages", ("Elm", RING, None), "points"),
        ("Flooded", ("Elm", RING, 70), "points"),
        ("Evacuation centers", ("Gym", LINE[:1], None), "points"),
        ("Centres", ("Gym", LINE[:1], 70), "points"),
        ("Almacenes 2030", ("Norte", LINE[:1], None), "centers"),
        ("Logistics", ("Port warehouse", LINE[:1], None), "centers"),
    ],
)
def test_the_first_guess_at_a_layer(name, mark, role):
    imported = read(folders({"People": MARKERS, name: [mark]}))
    assert roles(imported) == {"People": "points", name: role}
    assert len(imported.scenario.closures) == (role == "closures")


def test_sheets_of_stock_and_of_blocked_places():
    stock = [["name", "lat", "lon", "stock"], ["Port", 14.6, 121.0, 50]]
    blocked = [["name", "lat", "lon"], ["Ford", 14.61, 121.01]]
    imported = read(workbook(A=[HEADER, *ROWS], B=stock, Roadblocks=blocked))
    assert roles(imported) == {"A": "points", "B": "centers", "Roadblocks": "closures"}
    assert imported.scenario.closures[0].geometry["coordinates"] == [121.01, 14.61]


def test_a_single_layer_is_points_unless_it_is_chosen_as_closures():
    content = folders({"Flood extent": [("Lake", RING, None)]})
    assert "--as closures" in said(read(content), "check")
    scenario = read(content).scenario
    closed = read(content, scenario, kind="closures").scenario
    assert len(closed.points) == len(closed.closures) == 1
    with pytest.raises(InputError, match="km grid"):
        read(content, tiny(), kind="closures")


def test_a_column_may_be_chosen_for_one_layer():
    sheets = {
        name: [[*HEADER, "beds"], [*row, 7]] for name, row in zip("AB", ROWS[:2], strict=True)
    }
    imported = read(workbook(**sheets), columns={"B:people": "beds"})
    assert [point.people for point in imported.sites] == [1200, 7]


@pytest.mark.parametrize(
    ("choice", "message"),
    [
        ({"layers": {"Site": "points"}}, 'Did you mean "Sites"'),
        ({"layers": {"1": "nothing", "2": "nothing"}}, "no sheet or layer is read"),
        ({"columns": {"Sites:people": "Beds"}}, 'no column "Beds"'),
    ],
)
def test_a_wrong_choice_is_named(choice, message):
    with pytest.raises(InputError, match=message):
        read(TWO_LEVELS, **choice)


def test_a_list_of_area_codes_is_said_to_have_no_positions():
    rows = [["Norland", f"Town {letter}", f"XX010{n}"] for n, letter in enumerate("ABCDE")]
    with pytest.raises(InputError, match="its 5 rows have no positions"):
        read(workbook(admin2=[["admin0Name_en", "admin2Name_en", "admin2Pcode"], *rows]))


def test_a_sheet_that_lost_its_minus_signs_joins_the_others():
    west = [[name, lat, -lon, people] for name, lat, lon, people in ROWS]
    store = [["name", "lat", "lon"], ["Port", 14.6, 121.0]]
    imported = read(workbook(A=[HEADER, *west[:2]], B=[HEADER, ROWS[2]], Depots=store))
    assert sites(imported) == list(map(tuple, west)) and imported.scenario.centers[0].lon == -121
