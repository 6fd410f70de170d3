import random

import pytest

from evrp import evaluate
from tests.builders import center, point, tiny, truck, with_fleet_limits
from tests.solvers.two_stage.test_method import genetic, mixed

HELICOPTER = truck(2, id="helicopter", travel={"speed": 180})


def visits(plan):
    return {stop.point: (r.center, r.vehicle_type) for r in plan.routes for stop in r.stops}


def test_no_plan_breaks_a_limit_of_its_fleet(faults):
    served = 0
    for seed in range(80):
        scenario = with_fleet_limits(mixed(seed), random.Random(seed))
        plan = genetic(scenario, seed=seed)
        assert faults(scenario, plan) == [], seed
        assert plan.run.curve[-1].best == pytest.approx(plan.cost.total), seed
        assert all(entry.reason for entry in plan.unserved)
        served += len(visits(plan))
    assert served > 2 * 80


def test_a_small_helicopter_goes_while_trucks_stand_idle():
    scenario = tiny(
        vehicle_types=[truck(), HELICOPTER],
        centers=[center(vehicles={"truck": 50, "helicopter": 1})],
        points=[point("a", 5, 0, 8), point("isle", 9, 0, vehicle_types=["helicopter"])],
    )
    assert visits(genetic(scenario)) == {"a": ("C", "truck"), "isle": ("C", "helicopter")}


@pytest.mark.parametrize(
    ("limits", "fields"),
    [({}, {"vehicle_types": ["helicopter"]}), ({"max_km": 19}, {}), ({"max_minutes": 19}, {})],
)
def test_a_point_goes_to_the_center_whose_vehicles_can_serve_it(limits, fields):
    scenario = tiny(
        vehicle_types=[truck(**limits), HELICOPTER],
        centers=[center(), center("strip", 90, 0, vehicles={"helicopter": 1})],
        points=[point("a", 10, 0, **fields)],
    )
    plan = genetic(scenario)
    assert visits(plan) == {"a": ("strip", "helicopter")}
    assert "does not weigh how many of a type" in " ".join(plan.notes)


def test_it_says_that_it_does_not_leave_later():
    scenario = tiny(vehicle_types=[truck(max_minutes=30)], points=[point("a", 10, 0, earliest=60)])
    plan = genetic(scenario)
    assert evaluate(scenario, plan).feasible
    assert "does not leave later" in " ".join(plan.notes)
    assert "needs a later departure" in plan.unserved[0].reason
