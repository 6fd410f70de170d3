import pytest

import evrp
from evrp import policies
from evrp.editing.site_edits import add_center
from evrp.policies import RATIONING, rationing_of, with_rationing, with_relief_defaults
from tests.builders import center, point, random_scenario, sample, tiny

TRUCK = {"id": "truck", "capacity": 10, "fixed_cost": 100, "cost_per_km": 1.5}
COSTS = {"penalties": {"shortage": 5000, "surplus": 1250}, "vehicle_types": [TRUCK]}


def relief(points, centers):
    return with_relief_defaults(tiny(points=points, centers=centers, **COSTS))


def shares(scenario):
    got = dict.fromkeys(scenario.point_by_id, 0.0)
    for route in evrp.solve(scenario, iterations=2000).routes:
        for stop in route.stops:
            got[stop.point] += stop.quantity
    return {p.id: got[p.id] / p.estimate for p in scenario.points}


@pytest.mark.parametrize("seed", range(20))
def test_any_scenario_takes_any_choice_and_the_defaults(seed):
    scenario = random_scenario(seed)
    assert [rationing_of(with_rationing(scenario, c)) for c in RATIONING] == list(RATIONING)
    ready = with_relief_defaults(scenario)
    assert ready.working_day and ready.penalties.waiting and ready.points == scenario.points
    assert with_relief_defaults(ready) == ready


@pytest.mark.slow
def test_the_three_choices_differ_when_stock_is_short():
    scenario = sample("short-stock")
    fair, full, most = (shares(with_rationing(scenario, choice)) for choice in RATIONING)
    ordinary = [fair[p.id] for p in scenario.points if p.priority == 1]
    assert min(ordinary) > 0.4 and max(ordinary) - min(ordinary) < 0.05 < fair["4"] - max(ordinary)
    served = [[share for share in plan.values() if share] for plan in (full, most)]
    assert len(served[0]) < len(served[1]) == 10 and min(served[0] + served[1]) > 0.79


def test_a_small_far_place_is_reached_under_fair_shares():
    scenario = relief([point("camp", 5, 0, 9), point("hamlet", 2500, 0, 0.01)], [center(trucks=1)])
    assert min(shares(scenario).values()) > 0.9


def test_a_large_camp_outweighs_two_hamlets():
    hamlets = [point(name, -50, y, 0.05, latest=55) for y, name in enumerate("ab")]
    scenario = relief([point("camp", 50, 0, 9, latest=55), *hamlets], [center(trucks=1)])
    assert shares(scenario) == pytest.approx({"camp": 1, "a": 0, "b": 0})


def test_there_are_days_and_trips_enough_to_carry_the_load():
    scenario = relief([point(f"p{n}", 200, n, 10) for n in range(14)], [center(trucks=1)])
    assert min(shares(scenario).values()) > 0.99


def test_the_days_and_the_charge_follow_a_first_center_but_not_over_the_planners_own():
    draft = relief([point("a", 0, 0), point("b", 5, 0)], [])
    placed = policies.with_defaults_following(draft, add_center(draft, (3000, 0)))
    assert min(shares(placed).values()) > 0.9
    own = policies.with_days(draft, 2).replace(penalties=draft.penalties.replace(unserved=7))
    placed = policies.with_defaults_following(own, add_center(own, (3000, 0)))
    assert (placed.working_day, placed.penalties) == (own.working_day, own.penalties)


def test_legs_that_cannot_be_driven_and_a_matrix_that_lacks_a_site_leave_finite_figures():
    legs = [[0, 5, None], [5, 0, None], [None, None, 0]]
    matrix = {"matrix": {"ids": ["C", "a", "b"], "km": legs, "minutes": legs}}
    for names in ("ab", "abc"):
        scenario = tiny(travel=matrix, points=[point(name, 3, 4) for name in names], **COSTS)
        ready = with_relief_defaults(scenario)
        assert (ready.working_day.days, ready.penalties.unserved) == (3, 3000)
