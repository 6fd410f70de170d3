"""Positions that are oddly written, in a second pair of columns, or missing. All are invented."""

import json

import pytest

from evrp import InputError
from evrp.files.importing.angles import hemispheres_in, read_angle, read_pair
from evrp.files.importing.geography import align_sheets
from evrp.files.importing.report import Report
from evrp.model.sites import Point
from tests.files.importing.lists import CLEAN, read, said, sites, workbook


@pytest.mark.parametrize("symbol", [*"ªº°|*?¦^~`'\"\ufffd⁰ø", "Â°", "°°", " | ", "a"])
def test_any_symbol_may_stand_for_degrees(symbol):
    assert read_angle(f"19{symbol}30'36\"").degrees == 19.51
    assert read_angle(f"99{symbol}30'36.0'' W").degrees == -99.51
    pair = read_pair(f"19{symbol}30'36\"N, 99{symbol}30'36\"W")
    assert [angle.degrees for angle in pair] == [19.51, -99.51]


@pytest.mark.parametrize("text", ["19|30", "50%", "12/05/24", "$19", "19?", "1;2;3", "19|75'10"])
def test_a_symbol_alone_makes_no_angle(text):
    assert read_angle(text) is None


@pytest.mark.parametrize(
    ("header", "letters"),
    [
        *[
            (header, "W")
            for header in ("LONG_W", "W Longitude", "LongW", "Longitud (O)", "lon (w)")
        ],
        *[
            (header, "")
            for header in ("Lon (E/W)", "Lat D M S", "Lon (west is negative)", "Länge O")
        ],
        ("Shelter's latitude", ""),
        ("South Sudan site latitude", ""),
        ("U.S. Latitude", ""),
        ("LONGITUD O X", ""),
        ("Longitud Oeste en grados", "W"),
        ("西経 度", "W"),
        ("Latitud Sur", "S"),
    ],
)
def test_hemispheres_that_a_header_names(header, letters):
    assert hemispheres_in(header) == set(letters)


@pytest.mark.parametrize("first", [[], [1, "Escuela"], [1, "Escuela", "s/d", "pendiente", 9]])
@pytest.mark.parametrize(
    "header",
    [
        [["No", "Nombre", "Latitud", "Longitud", "Personas"], ["", "", "N", "W"]],
        [["No", "Nombre", "Latitud", "Longitud", "Personas"], ["", "", "", "(Oeste)"]],
        [["No", "Nombre", "Coordenadas", "", "Personas"], ["", "", "N", "W"]],
    ],
)
def test_a_hemisphere_under_the_header_is_found_whatever_the_first_row(header, first):
    rows = [[n, f"Casa {n}", f"19ª{n}'36\"", f"99|{n}'36\"", 40 + n] for n in (30, 33, 36)]
    imported = read(workbook(A=[*header, first, *rows]))
    assert [site[1:3] for site in sites(imported)] == [
        (19.51, -99.51),
        (19.56, -99.56),
        (19.61, -99.61),
    ]


def test_a_hemisphere_in_some_cells_holds_for_the_rest_except_near_greenwich():
    assert sites(read("lat,lon\n19.5,99.5 W\n19.6,99.6\n"))[1][2] == -99.6
    assert sites(read("lat,lon\n16.2,0.2 W\n16.3,0.1\n"))[1][2] == 0.1


def aligned(**middles):
    sheets = {name: [{"lat": lat, "lon": lon}] for name, (lat, lon) in middles.items()}
    report = Report()
    align_sheets(sheets, report)
    return [(s["lat"], s["lon"]) for [s] in sheets.values()], [line[2] for line in report.leading()]


def test_a_sheet_without_the_others_minus_sign_is_put_right():
    places, lines = aligned(A=(19.5, 105.1), B=(20.5, -103.3), C=(21.5, 104.9))
    assert places == [(19.5, -105.1), (20.5, -103.3), (21.5, -104.9)]
    assert len(lines) == 2 and 'Sheet "A"' in lines[0] and "west of Greenwich" in lines[0]
    assert aligned(A=(-12.1, -77.1), B=(13.5, 72.1))[0][1] == (-13.5, -72.1)


def test_other_sheets_are_left_where_they_are():
    assert aligned(A=(16.3, -3.1), B=(16.2, 2.9)) == ([(16.3, -3.1), (16.2, 2.9)], [])
    assert aligned(A=(16.3, -3.1)) == ([(16.3, -3.1)], [])
    places, [line] = aligned(A=(27.7, 85.3), B=(85.4, 27.6))
    assert places[1] == (85.4, 27.6) and "may be swapped" in line


def shelters(first, second):
    rows = [
        ("Ash Hall", (18.2, -66.1), (18.2, -66.1), 40),
        ("Birch School", (0, 0), (18.3, -66.2), 900),
        ("Cedar Gym", (None, None), (18.25, -66.3), 60),
        ("Dune Church", (18.1, -66.4), (18.1, -66.4), 25),
    ]
    return [
        {"STATUS": "M", "SHELTER_NAME": name, "TOTAL_POPULATION": people}
        | dict(zip((*first, *second), (*ours, *spare), strict=True))
        for name, ours, spare, people in rows
    ]


@pytest.mark.parametrize("second", [("GEOY", "GEOX"), ("Y", "X"), ("lat2", "lon2"), ("b", "a")])
@pytest.mark.parametrize("turned", [False, True])
def test_a_second_pair_fills_in_for_zeros_and_blanks(second, turned):
    records = shelters(("LATITUDE", "LONGITUDE"), second)
    if turned:
        records = [dict(reversed(record.items())) for record in records]
    imported = read(json.dumps(records))
    assert imported.people == 1025 and not imported.report.unplaced
    assert sites(imported)[1:3] == [
        ("Birch School", 18.3, -66.2, 900),
        ("Cedar Gym", 18.25, -66.3, 60),
    ]


def test_a_pair_that_is_zero_throughout_yields():
    records = [r | {"lat": 0, "lon": 0} for r in shelters(("lat", "lon"), ("GEOY", "GEOX"))]
    assert sites(read(json.dumps(records)))[0] == ("Ash Hall", 18.2, -66.1, 40)


def test_a_pair_that_disagrees_is_offered_but_fills_nothing():
    text = (
        "status,name,lat,lon,town lat,town lon\nM,A,18.2,-66.1,18.41,-66.05\n"
        "M,B,18.1,-66.4,18.41,-66.05\nM,C,,,18.41,-66.05\n"
    )
    imported = read(text)
    assert len(imported.sites) == 2 and '"C" has no position' in said(imported)
    [(field, _, [other], must_ask, _)] = imported.report.doubts
    assert (field, other.summary, must_ask) == (
        "position",
        "3 positions, such as 18.41, -66.05",
        False,
    )
    assert {site.lat for site in read(text, columns=dict(other.choice)).sites} == {18.41}


@pytest.mark.parametrize(
    "text",
    [
        "Region,Individuals,% of people,% of sites\n"
        "A,650,0.631,0.286\nB,350,0.34,0.571\nC,30,0.029,0.143\n",
        "Région,Individus,Part,Taux\nA,650,63.1,28.6\nB,350,34.0,57.1\nC,30,2.9,14.3\n",
        "admin1Name,admin2Name,admin2Pcode\nVale,Ashton,XX0100\nVale,Birchley,XX0101\nVale,Dun,XX0102\n",
    ],
)
def test_shares_and_area_codes_are_no_positions(text):
    with pytest.raises(InputError, match="no latitude and longitude were found"):
        read(text)


def test_rows_without_a_usable_position_wait_with_all_their_fields():
    rest = "Zero,0,0,70\nBlank,,,\nTypo,14.6x,121,9\nMars,914.6,121,5\nTotal,,,1799\n"
    imported = read(CLEAN + rest)
    waiting = imported.report.unplaced
    assert [(row.place.number, row.name) for row in waiting] == [
        (5, "Zero"),
        (6, "Blank"),
        (7, "Typo"),
        (8, "Mars"),
    ]
    assert imported.people == 1715
    placed = Point.parse(waiting[0].fields | {"id": "P4", "lat": 14.6, "lon": 121.0})
    whole = read(CLEAN + "Zero,14.6,121.0,70\n", defaults="relief", stop=0, unloading=0).sites[3]
    assert placed == whole


def test_a_table_of_words_alone_keeps_its_header_and_counts_its_rows():
    rows = [["Norland", f"District {letter}", f"XX010{n}"] for n, letter in enumerate("ABCDE")]
    with pytest.raises(InputError, match=r'its 5 rows have no positions.*"admin2Pcode"'):
        read(workbook(A=[["admin0Name_en", "admin2Name_en", "admin2Pcode"], *rows]))
