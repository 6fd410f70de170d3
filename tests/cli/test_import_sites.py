import shlex

import pytest

from evrp import load_scenario
from evrp.cli import main
from tests.files.importing.lists import CLEAN, HEADER, ROWS, workbook


@pytest.fixture
def run(tmp_path, monkeypatch):
    monkeypatch.chdir(tmp_path)

    def import_text(text, *flags):
        (tmp_path / "list.csv").write_text(text)
        return main(["import", "list.csv", "--out", "out.json", *flags])

    return import_text


def test_points_then_centers_then_a_matrix(run, capsys):
    assert run(CLEAN + "Lost,,,4\n", "--ration", "water", "--days", "2") == 0
    printed = capsys.readouterr().out
    assert "3 points, 1,715 people, demand 51.45 t" in printed and "Left out: row 5" in printed
    centers = "name,lat,lon,trucks\nPort,14.6,121.0,9\n"
    assert run(centers, "--into", "out.json", "--as", "centers") == 0
    assert run("from,to,km\nPort,P1,7\n", "--into", "out.json", "--as", "matrix") == 0
    scenario = load_scenario("out.json")
    assert scenario.centers[0].vehicles == {"truck": 9} and len(scenario.points) == 3
    assert scenario.travel.matrix.km[1, 0] == 7


def test_columns_by_header_and_by_number(run):
    flags = ["--column", "lat=b", "--column", "lon=1", "--column", "estimate=C"]
    assert run("a,b,c\n10.5,20.5,3\n", *flags) == 0
    point = load_scenario("out.json").points[0]
    assert (point.lat, point.lon, point.estimate) == (20.5, 10.5, 3)


@pytest.mark.parametrize(
    ("flags", "message"),
    [
        (
            ["--column", "peple=4"],
            'list.csv: "peple" is not a field of points. Did you mean "people"',
        ),
        (["--column", "people=9"], "column number from 1 to 4"),
        (["--column", "people"], "FIELD=HEADER"),
        (["--ration", "soup"], "water-survival"),
        (["--days", "-1"], "too small"),
        (["--replace"], "--into"),
        (["--layer", "Camps=tents"], "NAME=ROLE"),
    ],
)
def test_bad_input_exits_2_and_writes_nothing(run, capsys, tmp_path, flags, message):
    assert run(CLEAN, *flags) == 2
    assert message in capsys.readouterr().err
    assert not (tmp_path / "out.json").exists()


def test_each_default_has_a_flag(run):
    flags = """--rationing most-places --waiting 0 --start-time 08:00 --hours 07:00-15:00
        --working-days 5 --no-overnight --trips 2 --stop 4 --unloading 0 --keep-empty"""
    assert run(CLEAN + "Empty,14.6,121.1,0\n", *flags.split()) == 0
    assert (
        run("lat,lon\n14.6,121.0\n", "--into", "out.json", "--as", "centers", "--reload", "7") == 0
    )
    scenario = load_scenario("out.json")
    assert (scenario.penalties.unserved, scenario.penalties.waiting) == (None, 0)
    assert scenario.calendar == (-60, 16 * 60, 4 * 1440 + 7 * 60, False)
    assert (scenario.vehicle_types[0].trips, scenario.centers[0].reload) == (2, 7)
    assert [point.service for point in scenario.active_points] == [4] * 4
    assert run(CLEAN, "--hours", "none") == 0 and load_scenario("out.json").working_day is None


def test_a_weak_guess_ends_with_a_question_whose_flags_settle_it(run, capsys):
    text = "name,lat,lon,Population,IDPs\nA,1.51,2.51,9100,400\nB,1.52,2.53,5300,250\n"
    assert run(text) == 0
    printed = capsys.readouterr()
    assert "on a guess" in printed.out.splitlines()[0] and printed.err.startswith("QUESTION")
    totals = set()
    for line in printed.err.splitlines()[1:]:
        assert run(text, *shlex.split(line.strip().split("  ")[0])) == 0
        totals.add(total := sum(point.people for point in load_scenario("out.json").points))
        assert f"{total:,.0f} people" in line and not capsys.readouterr().err
    assert totals == {14_400, 650}


def test_a_role_and_a_column_for_one_layer(run, capsys, tmp_path):
    sheets = {"Main store": [HEADER, ROWS[0]], "Camps": [[*HEADER, "Beds"], [*ROWS[1], 7]]}
    (tmp_path / "book.xlsx").write_bytes(workbook(**sheets))
    flags = ["--layer", "Main store=centers", "--column", "Camps:people=Beds"]
    assert main(["import", "book.xlsx", "--out", "out.json", *flags]) == 0
    assert 'Layers: "Main store"=centers, "Camps"=points' in capsys.readouterr().out
    scenario = load_scenario("out.json")
    assert len(scenario.centers) == 1 and [point.people for point in scenario.points] == [7]


def test_the_country_is_told_and_a_swap_is_suggested(run, capsys):
    swapped = "name,lat,lon\nA,43.31,33.42\nB,43.78,33.35\n"
    assert run(swapped) == 0
    assert "at sea. If that is wrong, run again with --swap" in capsys.readouterr().out
    assert run(swapped, "--swap") == 0
    assert "the sites are in Iraq" in capsys.readouterr().out.splitlines()[1]


def test_towns_are_offered_and_then_accepted(run, capsys, tmp_path):
    names = "Town,People\nTacloban,900\nOrmoc,400\nSan Jose,70\n"
    assert run(names) == 2 and not (tmp_path / "out.json").exists()
    assert 'row 3: "Ormoc" matches Ormoc, ' in capsys.readouterr().err
    assert run(names, "--place-by-town") == 0
    assert 'row 4: "San Jose" could be San Jos' in capsys.readouterr().out
    assert [point.name for point in load_scenario("out.json").points] == ["Tacloban", "Ormoc"]
