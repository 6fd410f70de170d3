"""Columns chosen by their values. Every list here is invented."""

import random

import pytest

from tests.files.importing.lists import CLEAN, SITES, read, said, sites

NAMES = ["Ash Field", "Birch Yard", "Cedar Hall", "Dune School", "Elm Park"]
PEOPLE = [412, 87, 1290, 655, 203]
HOMES = [80, 19, 244, 140, 37]
ROOM = [2000, 500, 3000, 1000, 1500]


def listing(columns, names=NAMES):
    """A CSV of five placed sites with these further columns."""
    table = {"name": names} if names else {}
    table |= {"lat": [14.51, 14.55, 14.48, 14.6, 14.53], "lon": [-4.11, -4.05, -4.15, -4.08, -4.2]}
    table |= columns
    return "".join(
        ",".join(map(str, r)) + "\n" for r in [table, *zip(*table.values(), strict=True)]
    )


def people(imported):
    return [point.people for point in imported.scenario.points]


def doubt(imported, field="people"):
    return next((doubt for doubt in imported.report.doubts if doubt.field == field), None)


def test_those_present_are_taken_and_the_planned_capacity_is_offered():
    text = (
        "Camp,Latitude,Longitude,Individual,Planned capacity (number of persons)\n"
        "Ash Field,14.51,-4.11,1400,0\nBirch Yard,14.55,-4.05,0,1000\n"
        "Cedar Hall,14.48,-4.15,900,500\n"
    )
    imported = read(text)
    assert people(imported) == [1400, 0, 900]
    _, chosen, [other], must_ask, _ = doubt(imported)
    assert (chosen.summary, other.summary, must_ask) == ("2,300 people", "1,500 people", False)
    answered = read(text, columns=dict(other.choice))
    assert people(answered) == [0, 1000, 500] and not doubt(answered)


@pytest.mark.parametrize(
    ("present", "room"),
    [
        ("Individuos", "Capacidad"),
        ("TOT_INDIVI", "CAPACITY"),
        ("Occupant", "Max persons"),
        ("Personnes", "Population prévue"),
        ("Evacuee count", "Beds"),
    ],
)
def test_a_header_need_only_resemble_a_word(present, room):
    imported = read(listing({room: ROOM, present: PEOPLE}))
    assert people(imported) == PEOPLE and not doubt(imported).must_ask


def test_shelters_that_are_mostly_empty_are_not_read_as_full():
    assert read(listing({"capacity": ROOM, "total_population": [0, 0, 0, 0, 35]})).people == 35


def test_a_capacity_beside_an_unknown_count_is_asked_about():
    found = doubt(read(listing({"Capacity": ROOM, "Wakazi": PEOPLE})))
    assert found.must_ask and [other.summary for other in found.others] == ["2,647 people"]


def test_a_count_under_an_unknown_header_is_asked_about_before_a_default_is_used():
    text = listing({"Létszám": PEOPLE})
    found = doubt(read(text))
    assert found.must_ask and found.chosen is None and found.others[0].column_number == 4
    assert not doubt(read(text, default_demand=3)).must_ask
    assert not doubt(read(text, columns={"people": ""}))
    assert doubt(read(listing({"Number": PEOPLE}))).others[0].header == "Number"


@pytest.mark.parametrize(
    "values",
    [
        [1, 2, 3, 4, 5],
        [0, 1, 1, 0, 1],
        [1998, 2004, 1975, 2011, 2004],
        [70112, 70115, 70131, 70112, 70118],
        [5550101234, 5550109876, 7550104444, 5550101111, 9550102222],
        [12.5, 37.5, 20.25, 19.75, 10],
    ],
    ids=["numbering", "ticks", "years", "postcodes", "telephones", "percentages"],
)
def test_other_numbers_are_not_offered_as_people(values):
    assert not doubt(read(listing({"Adat": values})))


@pytest.mark.parametrize("homes", ["Households", "Családok"])
def test_people_are_a_few_times_the_households(homes):
    imported = read(listing({homes: HOMES, "Létszám": PEOPLE}))
    assert people(imported) == PEOPLE and "a few times" in imported.report.leading()[0][2]
    assert doubt(imported).must_ask == (homes != "Households")


def test_households_settle_which_of_two_counts_is_meant():
    both = {"Population": [9100, 15300, 22050, 4120, 7800], "IDPs": PEOPLE}
    assert doubt(read(listing(both))).must_ask
    imported = read(listing(both | {"Families": HOMES}))
    assert people(imported) == PEOPLE and not doubt(imported).must_ask
    assert "520 households, or 2,600 people" in [o.summary for o in doubt(imported).others]


def test_two_counts_that_nearly_agree_or_are_dated_are_not_asked_about():
    assert not doubt(read(listing({"People": PEOPLE, "IDPs": [n + 3 for n in PEOPLE]}))).must_ask
    imported = read(listing({"pop_2019": [3 * n for n in PEOPLE], "pop_2024": PEOPLE}))
    assert people(imported) == PEOPLE and not doubt(imported).must_ask


def test_a_total_is_known_by_its_parts():
    men = [n // 3 for n in PEOPLE]
    women = [n - m for n, m in zip(PEOPLE, men, strict=True)]
    imported = read(listing({"Hombres": men, "Mujeres": women, "Total": PEOPLE}))
    assert people(imported) == PEOPLE
    imported = read(listing({"IDPs": men, "Refugees": women, "All site residents": PEOPLE}))
    assert people(imported) == PEOPLE


@pytest.mark.parametrize("values", [[1, 0, 1, 1, 0], [15.5, 3.3, 48.7, 24.8, 7.7], [9] * 5])
def test_ticks_shares_and_constants_yield_to_a_count_whatever_their_header(values):
    imported = read(listing({"Population": values, "No. of evacuees on site": PEOPLE}))
    assert people(imported) == PEOPLE


def test_men_and_women_are_added_up_where_nothing_else_counts_the_people():
    groups = {"Hommes": [10, 20, "", 5, 1], "Femmes": [12, 25, 7, 6, 2], "Latrines femmes": [1] * 5}
    imported = read(listing(groups))
    assert people(imported) == [22, 45, 7, 11, 3]
    assert '"Hommes + Femmes" was taken' in imported.report.leading()[0][2]
    ages = {"Hommes 0-5": [2] * 5, "Femmes 0-5": [1] * 5}
    assert people(read(listing(groups | ages))) == people(imported)
    assert people(read(listing(groups | {"Personnes": PEOPLE}))) == PEOPLE


def test_a_fixed_multiple_of_the_households_is_only_offered():
    imported = read(listing({"Households": HOMES, "Blankets": [3 * n for n in HOMES]}))
    assert imported.people == 5 * sum(HOMES) and not doubt(imported).must_ask


def test_the_order_of_the_columns_does_not_decide():
    rng = random.Random(2)
    columns = {"Capacity": ROOM, "HH": HOMES, "Individual": PEOPLE, "Affected": [1, 0, 1, 1, 1]}
    for _ in range(10):
        assert people(read(listing(dict(rng.sample(list(columns.items()), 4))))) == PEOPLE


@pytest.mark.parametrize("header", ["priority.Food", "Prioridad agua"])
def test_a_tick_box_is_no_priority(header):
    imported = read(listing({"People": PEOPLE, header: [0, 0, 1, 0, 1]}))
    assert {point.priority for point in imported.sites} == {1} and header in said(imported, "note")
    assert read(listing({"People": PEOPLE, header: [1, 2, 3, 1, 1]})).sites[2].priority == 3


@pytest.mark.parametrize(
    ("header", "yes", "no"),
    [
        ("Anyone present", "Yes", "No"),
        ("Site habité ?", "Oui", "Non"),
        ("Status", "Open", "Closed"),
    ],
)
def test_blanks_beside_a_no_mean_nobody(header, yes, no):
    imported = read(
        listing({header: [yes, no, yes, no, yes], "Individuals": [900, "", 500, "", ""]})
    )
    assert [point.estimate for point in imported.sites] == [900, 0, 500, 0, 700]
    assert [point.active for point in imported.sites] == [True, False, True, False, True]


@pytest.mark.parametrize(
    ("header", "marks"), [("Assessed", "Yes No Yes No Yes"), ("Electricity", "No No Yes No No")]
)
def test_a_no_about_something_else_leaves_a_blank_unknown(header, marks):
    imported = read(listing({header: marks.split(), "Individuals": [900, "", 500, "", 100]}))
    assert [point.estimate for point in imported.sites] == [900, 500, 500, 500, 100]


def test_a_value_that_was_given_is_not_replaced_by_the_median():
    assert (
        read(listing({"population": [25000, 54000, 1800000, 0, 0]}), ration=0.54).people
        == 1_879_000
    )
    prose = ["120 (30 families)", "20 families / 95 people", "closed", 40, 60]
    assert people(read(listing({"People": prose}))) == [120, 100, 0, 40, 60]
    imported = read(listing({"Households": HOMES, "People": [*PEOPLE[:4], ""]}))
    assert people(imported) == [*PEOPLE[:4], 5 * HOMES[4]]


@pytest.mark.parametrize(
    ("town", "label"), [("CITY", "EOC_LABEL"), ("Localidad", "Inmueble"), ("Ward name", "Épület")]
)
def test_names_are_mostly_distinct(town, label):
    streets = [f"{n} Long Road" for n in PEOPLE]
    towns = ["Riverton"] * 3 + ["Ashby"] * 2
    imported = read(listing({town: towns, "Address": streets, label: NAMES}, names=None))
    assert [point.name for point in imported.sites] == NAMES
    found = doubt(imported, "name")
    assert found.others[0].summary == 'such as "Riverton"' and not found.must_ask


def test_a_plain_list_raises_no_doubt():
    assert not read(listing({"People": PEOPLE, "Notes": [f"See {n}" for n in NAMES]})).report.doubts


def test_a_code_of_each_rows_own_is_its_id():
    codes = [f"XX010{n}" for n in range(5)]
    assert [point.id for point in read(listing({"Azonosító": codes})).sites] == codes
    assert read(listing({"Azonosító": codes[:1] * 5})).sites[0].id == "P1"


@pytest.mark.parametrize(
    ("first", "again"),
    [
        ("위치명,위도,경도,인원", "대피소명,위도,경도,인원"),
        ("name,lat,lon,people", "Shelter,Latitude,Longitude,Persons"),
        ("Nombre,Latitud,Longitud,Personas", "Albergue,LAT,LONG,Hab."),
    ],
)
def test_a_reworded_header_does_not_end_the_table(first, again):
    text = CLEAN.replace("name,lat,lon,people", first).replace("River", f"{again}\nRiver")
    assert sites(read(text)) == SITES


@pytest.mark.parametrize("again", ["name,lon,lat,people", "name,lat,lon,households"])
def test_a_header_with_other_meanings_does(again):
    imported = read(CLEAN.replace("River", f"{again}\nRiver"))
    assert sites(imported) == SITES[:1] and "Another table" in said(imported, "left out")


def test_the_report_leads_with_what_changes_the_result_and_repeats_nothing():
    near = [f"N{n},14.{n + 100},121.{n + 100},5\n" for n in range(300)]
    far = [f"F{n},{20 + n / 10},100.5,5\n" for n in range(83)]
    lost = [f"Lost {n},,,5\n" for n in range(40)]
    imported = read("".join(["name,lat,lon,people\n", *near, *far, *lost, "Blank,14.2,121.2,\n"]))
    lines = imported.report.grouped()
    assert imported.report.leading() == lines[:2]
    assert lines[0][:2] == ("left out", "rows 385-424") and "40 are like row 385" in lines[0][2]
    assert "No demand is given" in lines[1][2]
    [(_, rows, text)] = [line for line in lines if "far from the rest" in line[2]]
    assert rows == "rows 302-384" and text.startswith("83 sites")
