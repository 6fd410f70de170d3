import csv

import pytest

from evrp import load_plan, load_scenario, save
from evrp.cli import main
from tests.studies.test_centers import two_towns


@pytest.fixture
def command(tmp_path, monkeypatch):
    monkeypatch.chdir(tmp_path)
    save(two_towns(), "list.json")
    # Each step ends at a proof. A short limit would let a busy machine decide the result.
    return ["centers", "list.json", "--most=2", "--vehicles=4", "--seconds=60"]


def test_from_a_list_to_a_table_a_scenario_and_its_plan(command, capsys, faults, tmp_path):
    outputs = ["--out=t.csv", "--scenario-out=s.json", "--plan-out=p.json"]
    assert main([*command, "--stock=30", *outputs]) == 0
    rows = list(csv.DictReader((tmp_path / "t.csv").read_text().splitlines()))
    found = [(row["step"], row["suggested"], row["name"][0], row["stock"]) for row in rows]
    assert found == [("1", "no", "W", "30.0"), ("2", "yes", "W", "18.0"), ("2", "yes", "E", "12.0")]
    scenario = load_scenario("s.json")
    assert len(scenario.centers) == 2 and faults(scenario, load_plan("p.json")) == []
    assert "Center lost" in capsys.readouterr().out


@pytest.mark.parametrize(
    "option",
    [
        *("--most=0", "--most=-1", "--vehicles=many", "--vehicles=1.5", "--vehicles=van=2"),
        *("--stock=nan", "--stock=rice=4", "--candidate=x", "--step=3", "--seconds=0"),
        "--scenario-out=list.json",
    ],
)
def test_bad_options_exit_with_2(command, option, capsys):
    assert main([*command, option]) == 2
    assert capsys.readouterr().err.count("\n") == 1
