"""Fairness, urgency and working hours in what-ifs, sweeps, advice, comparisons and risk."""

import csv

import pytest
from scipy import stats

from evrp import Scenario, evaluate, save, solve
from evrp.cli import main
from evrp.studies.advice import advise
from evrp.studies.fairness import compare_rationing, fairness_curve
from evrp.studies.inputs import differing_inputs
from evrp.studies.risk import service, simulate
from evrp.studies.runner import Runner
from evrp.studies.settings import value_of
from evrp.studies.variant import Variant, try_variation
from evrp.studies.variation import Variation, describe, vary, why_idle
from tests.builders import center, point, route, tiny

RUNNER = Runner(iterations=300, threads=1)
HOURS = {"start_time": "23:00", "working_day": {"from": "22:00", "to": "02:00", "days": 1}}


def solved(scenario):
    return Variant(scenario, solve(scenario, iterations=300, threads=1))


def short_of_stock():
    """Six units for a need of twelve. The camp needs six, and the hamlets two each."""
    hamlets = [point(f"h{n}", 30, n, 2, people=20) for n in range(3)]
    return tiny(centers=[center(stock=6)], points=[point("camp", 1, 0, 6, people=60), *hamlets])


@pytest.mark.parametrize("fields", [{}, {"start_time": "19:00"}, HOURS])
@pytest.mark.parametrize("hours", [0.25, 7.5, 24])
def test_each_setting_takes_its_value_from_any_start(fields, hours):
    scenario, variation = tiny(**fields), Variation(fairness=2, urgency=0.01, hours=hours)
    varied = vary(scenario, variation)
    assert {name: value_of(varied, name) for name in variation.settings} == variation.settings
    assert Scenario.parse(varied.to_dict()) == varied
    if scenario.working_day:
        assert varied.working_day.begins == "22:00"
    else:
        assert varied.calendar.first_morning == 0
    assert describe(scenario, variation)[:2] == ["Fairness 2", "Urgency 0.01 an hour"]


def test_urgency_sends_an_idle_truck(faults):
    baseline = solved(tiny(points=[point(name, 60, 0, 4, service=120) for name in "ab"]))
    urgent = try_variation(baseline, Variation(urgency=0.3), RUNNER)
    assert (baseline.impact.all_arrived, urgent.impact.all_arrived) == (180, 60)
    slow = try_variation(baseline, Variation(hours=2), RUNNER)
    assert slow.plan.routes[0].returns > 1440
    assert faults(urgent.scenario, urgent.plan) == faults(slow.scenario, slow.plan) == []


def test_both_penalties_scale_fairness_and_waiting_once():
    scenario, routes = vary(tiny(), Variation(fairness=1, urgency=0.01)), [route(a=4)]
    one = evaluate(scenario, routes).plan.cost
    two = evaluate(vary(scenario, Variation(penalties=100)), routes).plan.cost
    assert (two.fairness, two.waiting) == pytest.approx((2 * one.fairness, 2 * one.waiting))
    assert one.fairness and one.waiting


def test_the_three_choices_side_by_side(faults):
    baseline = solved(short_of_stock())
    choices = compare_rationing(baseline, RUNNER)
    assert choices["most_places"].plan is baseline.plan
    assert {name: v.impact.places_reached for name, v in choices.items()} == {
        "fair_shares": 4,
        "full_rations": 1,
        "most_places": 3,
    }
    assert choices["fair_shares"].impact.worst_fill == pytest.approx(0.5, abs=1e-3)
    assert [faults(v.scenario, v.plan) for v in choices.values()] == [[], [], []]


def test_fairness_raises_the_worst_share():
    scenario = short_of_stock()
    camp, *hamlets = scenario.points
    scenario = scenario.replace(points=[camp.replace(priority=1.5), *hamlets])
    worst = [v.impact.worst_fill for v in fairness_curve(solved(scenario), RUNNER).values()]
    assert worst == pytest.approx(sorted(worst))
    assert worst[0] == pytest.approx(0.01) and worst[-1] > 0.35


def test_advice_finds_that_time_is_short():
    advice = advise(solved(tiny(points=[point("far", 100, 0, 5)], **HOURS)), RUNNER)
    assert {describe(v.scenario, v.variation)[0] for v in advice.helpful} == {
        "Working hours 6 a day",
        "1 more working day",
    }


def test_the_start_time_is_an_input_only_with_working_hours():
    def labels(scenario):
        noted = [p.replace(people=9, details="Gate 2") for p in scenario.points]
        other = scenario.replace(start_time="01:00", points=noted)
        return [row.label for row in differing_inputs([scenario, other])]

    assert (labels(tiny()), labels(tiny(**HOURS))) == ([], ["Start time"])
    [row] = differing_inputs([vary(tiny(), Variation(urgency=n)) for n in (0.012, 0.014)])
    assert row.values == ("0.012", "0.014")


def test_risk_agrees_with_the_expected_cost_and_skips_points_that_are_off():
    unsure = {"distribution": "uniform", "low": 1, "high": 9}
    points = [point("a", 30, 0, **unsure), point("off", 5, 0, **unsure, latest=9, active=False)]
    scenario = vary(tiny(points=points), Variation(fairness=1, urgency=0.1))
    assert why_idle(scenario, "windows")
    plan = evaluate(scenario, [route(a=4, off=3)]).plan
    cost = simulate(scenario, plan, outcomes=200_000).cost
    assert min(plan.cost.fairness, plan.cost.waiting) > 20 * stats.sem(cost.values)
    assert cost.mean == pytest.approx(plan.cost.total, abs=4 * stats.sem(cost.values))
    assert service(scenario, plan).worst_first == [0]


@pytest.mark.parametrize(
    ("name", "values"), [("fairness", [0, 1]), ("urgency", [0, 0.003]), ("hours", [0.25, 12])]
)
def test_a_sweep_counts_from_the_usual_value(name, values, tmp_path, capsys):
    file, table = tmp_path / "s.json", tmp_path / "table.csv"
    save(short_of_stock(), file)
    steps = ["--from=-100", "--to=0", "--step=100", "--seconds=0.2"]
    assert main(["sweep", str(file), "--vary", name, *steps, "--out", str(table)]) == 0
    rows = list(csv.DictReader(table.read_text().splitlines()))
    assert [float(row[name]) for row in rows] == values
    assert rows[1]["change_percent"] == "0"
    assert {"fairness_cost", "need_met", "people_reached"} <= set(rows[0])
    assert "0% stands for" in capsys.readouterr().err
