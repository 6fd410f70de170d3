import csv
import signal
import socket

import pytest

from evrp import load_scenario, save
from evrp.cli import main
from tests.builders import point, supplied, tiny


@pytest.fixture
def command(tmp_path):
    save(tiny(points=[point("near", 3, 4), point("far", 30, 0, latest=40)]), tmp_path / "s.json")
    return ["sweep", str(tmp_path / "s.json"), "--out", str(tmp_path / "table.csv")]


def test_the_table_names_who_is_left_out(command, capsys, tmp_path):
    assert main([*command, "--vary", "windows", "--from", "-50", "--to", "0", "--step", "50"]) == 0
    strict, loose = csv.DictReader((tmp_path / "table.csv").read_text().splitlines())
    assert list(strict.items())[:5] == [
        ("change_percent", "-50"),
        ("total_cost", "120.0"),
        ("km", "10.0"),
        ("routes", "1"),
        ("unserved", "1"),
    ]
    assert (strict["unserved_points"], loose["unserved"]) == ("far", "0")
    assert "1: far" in capsys.readouterr().out


def test_a_lever_with_nothing_to_move_is_pointed_out(command, capsys):
    assert main([*command, "--vary", "stock"]) == 0
    assert "No center has a stock limit" in capsys.readouterr().err


@pytest.mark.parametrize("option", ["--step=0", "--from=-200", "--seconds=0", "--out=no/where.csv"])
def test_bad_options_exit_with_2(command, option, capsys, tmp_path):
    assert main([*command, "--vary", "demand", option]) == 2
    assert capsys.readouterr().err.count("\n") == 1
    assert not (tmp_path / "table.csv").exists()


def test_one_supply_is_swept_alone(command, capsys, tmp_path):
    save(supplied(), command[1])
    assert main([*command, "--vary=stock", "--supply=tents", "--to=0", "--step=50"]) == 0
    assert [line.split() for line in capsys.readouterr().out.splitlines()[-3:]] == [
        ["Change", "water", "tents"],
        ["-50%", "100.0%", "40.0%"],
        ["0%", "100.0%", "80.0%"],
    ]
    half, _ = csv.DictReader((tmp_path / "table.csv").read_text().splitlines())
    assert (half["need_met_of_tents"], half["delivered_of_water"]) == ("0.4", "9000.0")


@pytest.mark.parametrize(
    ("vary", "supply", "remedy"),
    [("stock", "tent", 'Did you mean "tents"'), ("speed", "tents", "Leave the option out")],
)
def test_a_supply_that_cannot_be_swept_is_refused(command, capsys, vary, supply, remedy):
    save(supplied(), command[1])
    assert main([*command, "--vary", vary, "--supply", supply]) == 2
    assert remedy in capsys.readouterr().err


def test_the_scenario_is_not_overwritten(command):
    assert main([*command, "--vary", "demand", "--out", command[1]]) == 2
    assert load_scenario(command[1]).points


def test_ctrl_c_writes_the_finished_steps(command, monkeypatch, tmp_path):
    def interrupt(done, planned):
        if done:
            signal.raise_signal(signal.SIGINT)

    monkeypatch.setattr("evrp.cli.sweep._progress", interrupt)
    assert main([*command, "--vary", "demand", "--step", "0.25"]) == 130
    assert 1 < len((tmp_path / "table.csv").read_text().splitlines()) < 402


def test_a_scheduler_that_does_not_answer(command, capsys, monkeypatch):
    pytest.importorskip("distributed")
    monkeypatch.setattr("evrp.studies.runner.CONNECT_SECONDS", 0.3)
    with socket.socket() as reserved:
        reserved.bind(("127.0.0.1", 0))
        address = f"tcp://127.0.0.1:{reserved.getsockname()[1]}"
        assert main([*command, "--vary", "demand", "--scheduler", address]) == 2
    assert "no Dask scheduler answers" in capsys.readouterr().err
