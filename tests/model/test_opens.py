"""A center's opening time, from file to table to plan."""

import pytest

import evrp
from evrp.cli import main
from evrp.ui.scenario.columns import cell_of, columns_of, fields_from
from tests.builders import center, route, tiny


@pytest.mark.parametrize("method", ["auto", "genetic"])
def test_a_time_typed_in_the_table_is_saved_and_holds_back_every_trip(method, tmp_path, faults):
    scenario = tiny(start_time="06:00")
    typed = fields_from(scenario, columns_of(scenario, "centers"), center(), {"opens": "07:30"})
    evrp.save(scenario.replace(centers=[typed]), tmp_path / "late.json")
    assert main(["export", str(tmp_path / "late.json"), "--out", str(tmp_path / "late.xlsx")]) == 0
    late = evrp.load_scenario(tmp_path / "late.xlsx")
    (column,) = (column for column in columns_of(late, "centers") if column.name == "opens")
    assert cell_of(late, late.centers[0], column) == "07:30"
    plan = evrp.solve(late, method=method)
    assert {trip.departure for trip in plan.routes} == {90}
    assert not plan.unserved and not faults(late, plan)


def test_leaving_earlier_breaks_a_rule():
    (broken,) = evrp.evaluate(tiny(centers=[center(opens=90)]), [route(1, 89, a=4)]).violations
    assert (broken.rule, broken.route) == ("opens", 0)


def test_only_a_scenario_that_uses_it_is_version_2():
    late = tiny(centers=[center(opens=90)])
    assert (late.to_dict()["version"], evrp.solve(late).version) == (2, 2)
    assert late.replace(centers=[center()]).to_dict()["version"] == 1


def test_closing_before_opening_is_refused():
    with pytest.raises(evrp.InputError, match=r'center "C".*closes at 60 min, before it opens'):
        tiny(centers=[center(opens=90, closes=60)])
