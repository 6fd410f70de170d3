import pytest

from evrp import evaluate, solve
from evrp.solvers.reasons import explain
from evrp.solvers.remedies import remedies
from tests.builders import center, point, sample, tiny, truck

NEAR = point("near", 1, 0, 6)


def matrix(*rows):
    return {"matrix": {"ids": ["C", "near", "x"], "km": rows, "minutes": rows}}


@pytest.mark.parametrize(
    ("fields", "changes", "words"),
    [
        ({"latest": 4.5}, {}, "nearest center, C, arrives at 5 min; the deadline is 4.5 min"),
        ({"latest": 4}, {"start_time": "19:00"}, "arrives at 19:05; the deadline is 19:04"),
        ({"estimate": 11}, {}, "more than any truck that can reach it holds (10 units)"),
        ({}, {"centers": [center(stock=8)]}, "can spare 2 units"),
        ({}, {"centers": [center(trucks=1)]}, "No vehicle is free"),
        ({}, {"centers": [center(closes=9)]}, "back at 10 min, but must be there by 9 min"),
        ({"center": "D"}, {"centers": [center(), center("D", trucks=0)]}, "pinned to D"),
        ({}, {"travel": matrix([0, 1, None], [1, 0, None], [1, 1, 0])}, "No open road"),
        ({}, {"travel": matrix([0, 1, None], [1, 0, 1], [1, None, 0])}, "by way of other points"),
        ({"priority": 0}, {"penalties": {"shortage": 9, "surplus": 0, "unserved": 0}}, "cost more"),
    ],
)
def test_an_impossible_point_has_a_true_reason_and_sinks_no_other(fields, changes, words):
    plan = solve(tiny(points=[NEAR, point("x", 3, 4, 6, **fields)], **changes))
    (left_out,) = plan.unserved
    assert left_out.point == "x"
    assert words in left_out.reason


def test_a_point_dropped_by_hand_is_not_blamed_on_the_scenario():
    assert "A vehicle is free" in explain(tiny(), evaluate(tiny(), [])).unserved[0].reason


def test_short_stock_is_said_and_a_lower_floor_serves_everyone():
    scenario = sample("paper-1-scarce").replace(delivery_floor=1)
    plan = solve(scenario, iterations=500)
    assert plan.unserved and "Stock is short" in plan.notes[0]
    (remedy,) = remedies(scenario, plan)
    assert 0.3 < remedy.scenario.delivery_floor < 1
    assert evaluate(remedy.scenario, solve(remedy.scenario, iterations=500)).delivered.min() > 0


@pytest.mark.parametrize(
    ("changes", "button"),
    [
        ({"points": [point("a", 1, 1, 15)]}, "Allow split deliveries"),
        ({"centers": [center(trucks=1)]}, "Allow 3 trips per vehicle"),
        ({"points": [point("a", 1, 1, 45)]}, "Allow split deliveries and 4 trips per vehicle"),
    ],
)
def test_what_is_offered_serves_everyone(changes, button):
    scenario = tiny(**changes)
    (remedy,) = remedies(scenario, solve(scenario))
    assert remedy.button == button
    assert not solve(remedy.scenario, iterations=500).unserved


def test_nothing_is_offered_when_nothing_is_short():
    scenario = tiny(vehicle_types=[truck(20)])
    assert remedies(scenario, solve(scenario)) == []
