import pytest

from evrp import Plan, evaluate, load_scenario, save
from evrp.cli import main
from tests.builders import point, route, tiny


@pytest.fixture(autouse=True)
def files(tmp_path, monkeypatch):
    monkeypatch.chdir(tmp_path)
    save(tiny(), "scenario.json")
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
        ("plan.json --out nowhere/a.csv", "cannot be written"),
    ],
)
def test_bad_input_exits_2_and_writes_nothing(tmp_path, capsys, words, message):
    assert main(["export", "scenario.json", *words.split()]) == 2
    assert message in capsys.readouterr().err
    assert not list(tmp_path.glob("a.*"))
