from collections import Counter

import pytest

from evrp import evaluate
from evrp.solvers.changes import with_changes
from evrp.solvers.reasons import diagnose, explain
from tests.builders import center, point, route, spread_out, tiny, truck
from tests.solvers.awkward import awkward, follow_the_advice, quickly, with_every_option

NEAR = point("near", 1, 0, 6)


def matrix(*rows):
    return {"matrix": {"ids": ["C", "near", "x"], "km": rows, "minutes": rows}}


def hours(until, **fields):
    return {"start_time": "06:00", "working_day": {"from": "06:00", "to": until, **fields}}


def reasons_of(scenario, plan):
    return diagnose(scenario, evaluate(scenario, plan))


@pytest.mark.parametrize(
    ("fields", "changes", "cause", "words"),
    [
        ({"latest": 4.5}, {}, "time", "from C arrives at 5 min; the deadline is 4.5 min"),
        ({"latest": 4}, {"start_time": "19:00"}, "time", "Move its deadline to 19:05."),
        ({"estimate": 11}, {}, "size", "can take. Allow split deliveries."),
        ({}, {"centers": [center(stock=8)]}, "stock", "can spare 2 units. Add 4 units of stock"),
        ({}, {"centers": [center(trucks=1)]}, "busy", "No vehicle is free"),
        ({}, {"centers": [center(closes=9)]}, "time", "at 10 min, but must be there by 9 min"),
        ({"center": "D"}, {"centers": [center(), center("D", trucks=0)]}, "fleet", "pinned to D"),
        ({}, {"travel": matrix([0, 1, None], [1, 0, None], [1, 1, 0])}, "road", "No open road"),
        ({}, {"travel": matrix([0, 1, None], [1, 0, 1], [1, None, 0])}, "road", "by way of other"),
        ({}, hours("06:04", days=1), "time", "ends at 06:04 day 1. Allow 3 working days."),
        ({}, hours("06:08", overnight=False), "time", "Allow nights away."),
        (
            {"priority": 0},
            {"penalties": {"shortage": 9, "surplus": 0, "unserved": 0}},
            "cost",
            "would cost more",
        ),
        (
            {"estimate": 25, "latest": 3},
            {"centers": [center(stock=10)]},
            "time",
            "Move its deadline to 5 min, allow split deliveries, add 21 units of stock at C and "
            "add 2 vehicles at C.",
        ),
    ],
)
def test_an_impossible_point_has_a_true_reason_and_sinks_no_other(fields, changes, cause, words):
    scenario = tiny(points=[NEAR, point("x", 3, 4, 6, **fields)], **changes)
    plan = quickly(scenario)
    (left_out,) = plan.unserved
    assert (left_out.point, left_out.cause) == ("x", cause)
    assert words in left_out.reason
    assert not quickly(with_changes(scenario, reasons_of(scenario, plan)["x"].changes)).unserved


def test_the_changes_that_a_reason_words_get_the_point_served():
    seen = Counter()
    for seed in range(100):
        seen.update(follow_the_advice(with_every_option(seed), seed))
    assert seen.keys() == {
        "road",
        "deadline",
        "closes",
        "nights_away",
        "days",
        "splits",
        "stock",
        "vehicles",
        "serve_all",
    }


def test_a_vehicle_is_asked_for_where_the_stock_is():
    scenario = awkward("wrong-center-advice")
    reason = reasons_of(scenario, quickly(scenario))["b"]
    assert reason.text.endswith(". Add a vehicle at C.")
    mended = quickly(with_changes(scenario, reason.changes))
    assert not mended.unserved and mended.cost.total == pytest.approx(411.21, abs=0.01)
    (left_out,) = quickly(awkward("stock-no-trucks")).unserved
    assert left_out.reason == "W has stock for it, but no vehicle. Add a vehicle at W."


def test_no_empty_truck_is_sent():
    plan = quickly(awkward("zero-stock"))
    assert plan.routes == () and plan.cost.total == pytest.approx(50_000)
    assert [entry.cause for entry in plan.unserved] == ["stock", "stock"]


def test_no_vehicle_is_asked_for_if_one_on_its_way_has_room():
    scenario = tiny(centers=[center(trucks=1, stock=6)], points=[NEAR, point("x", 3, 4, 2)])
    reason = diagnose(scenario, evaluate(scenario, [route(near=6)]))["x"]
    assert [change.code for change in reason.changes] == ["stock"]


def test_room_that_other_stops_would_miss_is_not_taken_for_free():
    spread = {"distribution": "uniform", "low": 1, "high": 10}
    scenario = tiny(
        penalties={"shortage": 100, "surplus": 0, "unserved": 0},
        centers=[center(trucks=1)],
        points=[point("near", 1, 0, **spread), point("x", 2, 0, 9, priority=0.2)],
    )
    assert quickly(scenario).unserved[0].cause == "cost"


def test_a_point_dropped_by_hand_is_not_blamed_on_the_scenario():
    assert "A vehicle is free" in explain(tiny(), evaluate(tiny(), [])).unserved[0].reason


@pytest.mark.parametrize(
    ("changes", "words"),
    [
        ({"centers": []}, "no center yet"),
        ({"vehicle_types": [], "centers": [center(vehicles={})]}, "Add a vehicle type"),
        ({"vehicle_types": [truck()], "travel": {"speed": 0.001}, **hours("06:01")}, "position"),
    ],
)
def test_a_draft_or_a_stray_position_is_named(changes, words):
    assert words in quickly(tiny(**changes)).unserved[0].reason


def test_points_in_many_batches_each_get_their_own_reason():
    scenario = spread_out(700)
    scenario = scenario.replace(
        points=[p.replace(latest=0) if n % 3 else p for n, p in enumerate(scenario.points)]
    )
    plan = explain(scenario, evaluate(scenario, []))
    assert [e.cause for e in plan.unserved] == ["time" if n % 3 else "method" for n in range(700)]
