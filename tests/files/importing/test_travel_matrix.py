import math

import pytest

from evrp import InputError
from evrp.files.importing.options import ImportOptions
from evrp.files.importing.report import Question
from evrp.files.importing.travel_matrix import import_matrix
from tests.builders import center, point, tiny
from tests.files.importing.lists import read, said, workbook

SCENARIO = tiny(
    travel={"speed": 30},
    centers=[center()],
    points=[point("1", 3, 4) | {"name": "School"}, point("2", 6, 8)],
)
KM = [[0, 5, 9.5], [6, 0, math.inf], [9, 4, 0]]
SQUARE = "km,C,1,2\nC,0,5,9.5\n1,6,0,x\n2,9,4,0\n"


def bring(content, into=SCENARIO, **options):
    content = content.encode() if isinstance(content, str) else content
    return import_matrix(content, "matrix.csv", ImportOptions(**options), into)


@pytest.mark.parametrize(
    "content",
    [
        SQUARE,
        "Distances in metres\n;2;school;C\nC;9500;5000;0\n2;0;4000;9000\nSchool;;0;6000\n",
        "from,to,distance_km\nC,1,5\nC,2,9.5\n1,C,6\n2,C,9\n2,1,4\n",
    ],
)
def test_row_is_from_and_minutes_follow_from_the_speed(content):
    matrix = bring(content).scenario.travel.matrix
    assert matrix.ids == ("C", "1", "2") and matrix.km.tolist() == KM
    assert matrix.minutes.tolist() == [[2 * km for km in row] for row in KM]


def test_two_sheets_give_both_measures_and_a_triangle_is_mirrored():
    def triangle(a, b, c):
        return [["", "C", 1, 2], ["C", 0], [1, a, 0], [2, b, c, 0]]

    imported = bring(workbook(km=triangle(1, 2, 3), hours=triangle(0.5, 1, 2)))
    matrix = imported.scenario.travel.matrix
    assert matrix.km[0].tolist() == [0, 1, 2] and matrix.minutes[1].tolist() == [30, 0, 120]
    assert "way back is the same" in said(imported)


def test_figures_without_a_unit_are_asked_about():
    with pytest.raises(Question, match="--unit km"):
        bring(SQUARE.replace("km", ""))
    assert bring(SQUARE.replace("km", ""), unit="min").scenario.travel.matrix.minutes[0, 1] == 5


def test_a_bad_cell_is_named():
    with pytest.raises(InputError, match=r'matrix\.csv: row 3, "1" to "C": "-6"'):
        bring(SQUARE.replace("6", "-6"))


def test_sites_that_the_matrix_lacks_are_named():
    scenario = bring(SQUARE).scenario
    assert "lacks 1 site: P1 (Clinic)" in said(read("name,x,y\nClinic,1,1\n", scenario), "check")
    assert "lacks 1 site: 2" in said(bring("km,C,1,9\nC,0,5,1\n1,6,0,1\n9,1,1,0\n"), "check")


@pytest.mark.parametrize(
    "content",
    [
        "name1,name2,distance\nC,School,4\nC,2,7\nSchool,2,9\n",
        "Rutas\nNº,Salida,Llegada,Largo\n11,C,School,4\n12,C,2,7\n13,School,2,9\n",
        "C,School,4\nC,2,7\nSchool,2,9\n",
        "a,b,c\nC,Elsewhere,3\nC,C,0\nC,1,4\nC,2,7\n1,2,9\n",
    ],
)
def test_legs_are_known_by_their_two_columns_of_sites(content):
    matrix = bring(content, unit="km").scenario.travel.matrix
    assert matrix.km.tolist() == [[0, 4, 7], [4, 0, 9], [7, 9, 0]]


def test_a_square_whose_figures_look_like_its_ids_is_still_a_square():
    matrix = bring("km,1,2,C\n1,0,2,1\n2,1,0,2\nC,2,1,0\n").scenario.travel.matrix
    assert matrix.km.tolist() == [[0, 2, 1], [1, 0, 2], [2, 1, 0]]
