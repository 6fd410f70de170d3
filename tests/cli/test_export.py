import pytest

from evrp import Plan, evaluate, load_scenario, save
from evrp.cli import main
from tests.builders import point, route, tiny


@pytest.fixture(autouse=True)
def files(tmp_path, monkeypatch):
    monkeypatch.chdir(tmp_path)
    save(tiny(), "scenario.json")
    (tmp_path / "list.csv").write_text("id,Phone\na,0555 0101\nb,0555 0102\n")
    save(Plan(routes=[route(a=4, b=5)]), "plan.json")
    save(Plan(routes=[route(b=5, c=6)]), "heavy.json")
    save(Plan(routes=[route(z=1)]), "other.json")


@pytest.mark.parametrize(
    ("name", "start"),
    [("a.xlsx", b"PK"), ("a.HTML", b"<!DOCTYPE"), ("a.csv", b"\xef\xbb\xbf"), ("a.geojson", b"{")],
)
def test_the_extension_chooses_the_format(tmp_path, capsys, name, start):
    assert main(["export", "scenario.json", "plan.json", "--out", name]) == 0
    assert (tmp_path / name).read_bytes().startswith(start)
    assert "1 vehicle, 1 point unserved" in capsys.readouterr().out


def test_waybills_take_a_language_a_clock_and_details(tmp_path, capsys):
    options = "--language es --start-time 08:00 --details-from list.csv --details Phone"
    assert main(f"export scenario.json plan.json --out a.html {options}".split()) == 0
    page = (tmp_path / "a.html").read_text("utf-8")
    assert all(text in page for text in ("Carta de porte", "08:05", "0555 0102"))
    printed = capsys.readouterr()
    assert "model-made" in printed.out and "no single row for 1 point: c." in printed.err


def test_a_start_time_can_be_dated_but_not_moved(capsys):
    save(tiny(start_time="19:00"), "scenario.json")
    words = ["export", "scenario.json", "plan.json", "--out", "a.csv", "--start-time"]
    assert [main([*words, time]) for time in ("2030-05-01T19:00", "08:00")] == [0, 2]
    assert "would move its deadlines" in capsys.readouterr().err


def test_the_scenario_goes_to_excel_and_back():
    assert main(["export", "scenario.json", "--out", "scenario.xlsx"]) == 0
    assert load_scenario("scenario.xlsx") == tiny()


def test_a_broken_rule_is_a_warning(capsys):
    assert main(["export", "scenario.json", "heavy.json", "--out", "a.csv"]) == 0
    assert "warning: C truck 1 carries 11" in capsys.readouterr().err


@pytest.mark.parametrize(("now", "ahead"), [(1, 1), (60, 0)])
def test_what_lies_behind_a_dispatched_driver_is_no_warning(capsys, now, ahead):
    trips = evaluate(tiny(points=[point("a", 10, 0)]), [route(a=1)]).plan.routes
    news = tiny(points=[point("a", 10, 0, latest=5)], operation={"now": now, "dispatched": trips})
    save(news, "news.json")
    save(Plan(routes=trips), "plan.json")
    assert main(["export", "news.json", "plan.json", "--out", "a.csv"]) == 0
    assert capsys.readouterr().err.count("warning") == ahead
    assert main(["check", "news.json", "plan.json"]) == 1
    assert f"are now, it breaks {ahead} rule" in capsys.readouterr().out


@pytest.mark.parametrize(
    ("words", "message"),
    [
        ("plan.json --out a.pdf", "Use .xlsx"),
        ("plan.json --out a.gpx", "km grid"),
        ("other.json --out a.csv", 'other.json: C truck 1: the scenario has no point "z"'),
        ("--out a.csv", "needs a plan"),
        ("plan.json --out a.html --language de", "The codes are en, fr"),
        ("plan.json --out a.csv --language fr", "only the waybills are translated"),
        ("plan.json --out a.html --start-time dawn", "Write 08:00"),
        ("plan.json --out a.html --details Phone", "Add --details-from"),
        ("plan.json --out a.html --details-from list.csv", "--details from id, Phone"),
        ("plan.json --out a.html --details-from scenario.json", "a whole scenario"),
        ("plan.json --out nowhere/a.csv", "cannot be written"),
    ],
)
def test_bad_input_exits_2_and_writes_nothing(tmp_path, capsys, words, message):
    assert main(["export", "scenario.json", *words.split()]) == 2
    assert message in capsys.readouterr().err
    assert not list(tmp_path.glob("a.*"))
