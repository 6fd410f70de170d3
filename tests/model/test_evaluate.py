import random

import pytest

from evrp import InputError, Plan, Route, evaluate, load_plan
from tests.builders import center, point, random_scenario, route, sample, tiny, truck

GOOD = [route(1, a=4, b=5), route(2, c=6)]


def rules(scenario, plan):
    return {violation.rule for violation in evaluate(scenario, plan).violations}


def test_a_plan_costed_by_hand():
    plan = evaluate(tiny(), GOOD[:1]).plan
    assert (plan.cost.transport, plan.cost.vehicles, plan.cost.shortage) == (20, 10, 600)
    assert plan.cost.total == 630
    assert [stop.arrival for stop in plan.routes[0].stops] == [5, 10]
    assert [entry.point for entry in plan.unserved] == ["c"]


@pytest.mark.parametrize(
    ("changes", "routes", "rule"),
    [
        ({"vehicle_types": [truck(8)]}, GOOD, "capacity"),
        ({"centers": [center(stock=14)]}, GOOD, "stock"),
        ({"centers": [center(closes=19)]}, GOOD, "closes"),
        ({"centers": [center(trucks=1)]}, GOOD, "fleet"),
        ({"points": [point("a", 3, 4, latest=4)]}, [route(a=1)], "deadline"),
        ({}, [route(a=3)], "floor"),
        ({}, [route(a=5)], "ceiling"),
        ({}, [route(1, a=2), route(2, a=2)], "split"),
        ({}, [route(1, a=4), route(1, 50, c=6)], "trips"),
        ({"vehicle_types": [truck(trips=2)]}, [route(1, a=4), route(1, 9, c=6)], "overlap"),
        ({}, [route(1, -1, a=4)], "departure"),
        ({}, [route(z=1)], "unknown"),
        ({"operation": {"now": 5}}, GOOD, "past"),
        ({"operation": {"locked": [route(1, a=4)]}}, GOOD, "kept"),
        (
            {"operation": {"out_of_service": [{"center": "C", "vehicle_type": "truck"}]}},
            GOOD,
            "out_of_service",
        ),
    ],
)
def test_each_broken_rule_is_listed(changes, routes, rule):
    assert rules(tiny(**changes), routes) == {rule}


def test_misreported_figures_are_listed():
    plan = evaluate(tiny(), GOOD).plan
    assert not rules(tiny(), plan)
    for changes in ({"cost": {"total": 1}}, {"lower_bound": 1e6}, {"unserved": [{"point": "a"}]}):
        assert rules(tiny(), plan.replace(**changes)) == {"report"}


def test_sites_either_side_of_the_180th_meridian_are_close():
    scenario = tiny(
        coordinates="geographic",
        centers=[center(lat=0, lon=179.95)],
        points=[point("a", None, None, lat=0, lon=-179.95)],
    )
    assert evaluate(scenario, [route(a=1)]).plan.km == pytest.approx(2 * 11.1195, rel=1e-5)


def test_sites_that_the_matrix_lacks_are_named():
    table = [[0, 1], [1, 0]]
    scenario = tiny(travel={"matrix": {"ids": ["C", "a"], "km": table, "minutes": table}})
    with pytest.raises(InputError, match="no row for b, c"):
        evaluate(scenario, GOOD)


def test_the_published_plan_is_late_at_point_5(shared):
    found = evaluate(sample("paper-1"), load_plan(shared / "cases" / "paper-1-table-5.plan.json"))
    assert found.plan.cost.total == pytest.approx(23_583.05, abs=0.01)
    assert [(v.rule, v.point) for v in found.violations] == [("deadline", "5")]


def random_routes(scenario, rng):
    routes, points = [], rng.sample(scenario.points, len(scenario.points))
    while points and rng.random() < 0.85:
        stops = [points.pop() for _ in range(rng.randint(1, min(len(points), 2)))]
        points += stops[: rng.random() < 0.1]
        routes.append(
            Route(
                center=rng.choice(scenario.centers).id,
                vehicle_type=rng.choice(scenario.vehicle_types).id,
                departure=rng.choice([0, 0, 100]),
                stops=[
                    {"point": p.id, "quantity": rng.uniform(*p.bounds) * rng.choice([1] * 9 + [2])}
                    for p in stops
                ],
            )
        )
    return routes


def test_agrees_with_the_referee_on_random_plans(referee_if_present):
    verdicts = []
    for seed in range(500):
        scenario = random_scenario(seed, trips=seed % 2, splits=seed % 3 == 0)
        found = evaluate(scenario, random_routes(scenario, random.Random(seed)))
        assert Plan.parse(found.plan.to_dict()) == found.plan
        verdicts.append(found.feasible)
        if not referee_if_present:
            continue
        theirs = referee_if_present(scenario, found.plan)
        assert found.feasible == (not theirs["faults"]), seed
        if not any(trip.blocked for trip in found.trips):
            ours = dict.fromkeys(theirs["cost"], 0.0) | found.plan.cost.model_dump()
            assert ours == pytest.approx(theirs["cost"], 1e-6, 1e-9), seed
            assert len(found.violations) >= len(theirs["faults"]), seed
    assert 50 < sum(verdicts) < 450
