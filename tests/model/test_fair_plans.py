"""Fairness, waiting, working hours and switched-off points, in the evaluator."""

import random

import numpy as np
import pytest

from evrp import InputError, Route, Scenario, evaluate
from evrp.model.curves import curves_of
from tests.builders import center, point, random_scenario, route, tiny

HOURS = {"from": "06:00", "to": "18:00", "days": 2}


def by_day(far, start="06:00", **hours):
    """One point, `far` minutes away."""
    points = [point("a", far, 0, 4, service=30)]
    return tiny(start_time=start, working_day=HOURS | hours, points=points)


def random_routes(scenario, rng):
    names, routes = [p.id for p in scenario.points if rng.random() < 0.7], []
    for home in scenario.centers:
        for kind in (kind for kind, count in home.vehicles.items() if count and names):
            stops = [scenario.point_by_id[names.pop()] for _ in names[:2]]
            routes.append(
                Route(
                    center=home.id,
                    vehicle_type=kind,
                    departure=rng.choice([0, 30, 60, 1440, 1470]),
                    stops=[
                        {"point": p.id, "quantity": rng.choice([0, *p.bounds * 3])} for p in stops
                    ],
                )
            )
    return routes


def test_the_referee_agrees_on_any_plan(referee):
    valid = 0
    for seed in range(300):
        scenario = random_scenario(seed, points=3, later=True)
        found = evaluate(scenario, random_routes(scenario, random.Random(seed)))
        assert (not referee(scenario, found.plan)["faults"]) == found.feasible, seed
        valid += found.feasible and bool(found.trips)
    assert valid > 20


def test_the_best_quantity_at_a_price_is_that_of_a_fine_search():
    for seed in range(40):
        curves = curves_of(random_scenario(seed, later=True))
        tried = curves.floor + np.linspace(0, 1, 2001)[:, None] * (curves.ceiling - curves.floor)
        for price in np.linspace(0, 1.1, 9)[:, None] * curves.top_price:
            least = (curves.penalty(tried) + price * tried).min(axis=0)
            assert (curves.value_at(price) <= least + 1e-6 * (1 + curves.penalty(0.0))).all(), seed


def test_fairness_and_waiting_by_hand():
    """Half of 4 is short, at 100 × priority 2, and the other half arrives after an hour."""
    scenario = tiny(
        penalties={"shortage": 100, "surplus": 0, "fairness": 1, "waiting": 0.01},
        delivery_floor=0,
        points=[point("a", 60, 0, 4, priority=2)],
    )
    cost = evaluate(scenario, [route(a=2)]).plan.cost
    assert (cost.shortage, cost.fairness, cost.waiting, cost.paid) == pytest.approx(
        (400, 200, 4, 130)
    )


@pytest.mark.parametrize(
    ("scenario", "departure", "arrival", "returns", "broken"),
    [
        (by_day(345), 0, 345, 720, set()),
        (by_day(400), 0, 400, 1550, set()),
        (by_day(400, overnight=False), 0, 400, 1550, {"overnight"}),
        (by_day(400, days=1), 0, 400, 1550, {"last_day"}),
        (by_day(10), 800, 1450, 1490, {"hours"}),
        (by_day(10, start="18:00"), 720, 730, 770, set()),
        (by_day(100, "23:00", **{"from": "22:00", "to": "00:30"}), 0, 1390, 1520, set()),
    ],
)
def test_work_pauses_at_night(scenario, departure, arrival, returns, broken):
    found = evaluate(scenario, [route(1, departure, a=4)])
    (trip,) = found.plan.routes
    assert (trip.stops[0].arrival, trip.returns) == (arrival, returns)
    assert {violation.rule for violation in found.violations} == broken


def test_a_point_that_is_switched_off_is_not_charged_counted_or_visited():
    scenario = tiny(points=[point("a", 3, 4, active=False)], centers=[center()])
    idle = evaluate(scenario, []).plan
    assert (idle.cost.total, idle.unserved) == (0, ())
    assert [v.rule for v in evaluate(scenario, [route(a=1)]).violations] == ["inactive"]


def test_head_counts_and_details_leave_a_plan_current_but_the_clock_does_not():
    scenario = by_day(10)
    told = scenario.replace(points=[scenario.points[0].replace(people=40, details="Gate 2")])
    assert told.fingerprint == scenario.fingerprint != by_day(10, start="09:00").fingerprint
    assert Scenario.parse(told.to_dict()) == told


@pytest.mark.parametrize(
    ("changes", "message"),
    [
        ({"start_time": None}, '"start_time": is missing'),
        ({"working_day": HOURS | {"from": "6 am"}}, '"working_day.from": "6 am" is not a clock'),
        ({"working_day": HOURS | {"days": 0}}, '"working_day.days": 0 is too small'),
        ({"working_day": {"to": "18:00"}}, '"working_day.from": is missing'),
    ],
)
def test_bad_working_hours_are_named(changes, message):
    with pytest.raises(InputError, match=message):
        by_day(10).replace(**changes)
