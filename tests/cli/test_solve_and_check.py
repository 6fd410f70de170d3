import json

import pytest

from evrp import load_plan, save
from evrp.cli import main
from tests.builders import SAMPLES, point, tiny, tiny_data

PAPER = str(SAMPLES / "paper-1.json")


def test_solve_then_check(tmp_path, capsys):
    out = str(tmp_path / "plan.json")
    assert main(["solve", PAPER, "--seconds", "60", "--threads", "1", "--out", out]) == 0
    printed = capsys.readouterr().out
    assert "Proven optimal" in printed and "23,177.23 yuan" in printed
    assert main(["check", PAPER, out]) == 0

    plan = load_plan(out)
    save(plan.replace(routes=[*plan.routes, plan.routes[0]]), out)
    assert main(["check", PAPER, out]) == 1
    assert "is visited 2 times" in capsys.readouterr().out


def test_genetic_parameters_can_be_set(tmp_path):
    out = tmp_path / "plan.json"
    words = ["solve", PAPER, "--method", "genetic", "--genetic", "generations=7", "--out", str(out)]
    assert main(words) == 0
    assert load_plan(out).run.curve[-1].step == 7


def test_bad_input_exits_2_with_file_row_field_and_remedy(tmp_path, capsys):
    file = tmp_path / "bad.json"
    file.write_text(json.dumps(tiny_data(points=[point("a", 0, 0, servce=1)])))
    assert main(["solve", str(file)]) == 2
    assert capsys.readouterr().err == (
        f'evrp: {file}: point "a" (row 1), field "servce": is not a known field. '
        'Did you mean "service"?\n'
    )


@pytest.mark.parametrize(
    ("words", "message"),
    [
        (["solve", PAPER, "--seconds", "-1"], "above 0"),
        (["solve", PAPER, "--genetic", "populaton=5"], '"population"'),
        (["solve", PAPER, "--out", "no/such/plan.json"], "folder does not exist"),
        (["check", PAPER, PAPER], '"routes": is missing'),
        (["slove"], 'Did you mean "solve"'),
    ],
)
def test_bad_options_exit_2(words, message, capsys):
    assert main(words) == 2
    assert message in capsys.readouterr().err


def test_an_unserved_point_comes_with_its_remedy(tmp_path, capsys):
    save(tiny(points=[point("camp", 1, 1, 15)]), tmp_path / "camp.json")
    assert main(["solve", str(tmp_path / "camp.json")]) == 0
    assert "more than any truck" in capsys.readouterr().out


@pytest.mark.parametrize("command", ["solve", "import"])
def test_the_output_never_replaces_the_input(tmp_path, capsys, command):
    file = tmp_path / "mine.json"
    save(tiny(), file)
    before = file.read_bytes()
    assert main([command, str(file), "--out", str(file)]) == 2
    assert "the input itself" in capsys.readouterr().err
    assert file.read_bytes() == before
