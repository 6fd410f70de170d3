import random

import pytest

from evrp.model.evaluate import evaluate
from evrp.model.impact import impact_of
from tests.builders import center, point, random_scenario, route, tiny, truck


def impact(scenario, *routes):
    return impact_of(scenario, evaluate(scenario, routes))


def villages(people=(100, 200, 400)):
    places = [point("a", 10, 0, 4), point("b", 30, 0, 5), point("c", -5, 0, 6)]
    places = [place | {"people": count} for place, count in zip(places, people, strict=True)]
    return tiny(points=[*places, point("off", 1, 0, 50, active=False)])


def test_figures_worked_out_by_hand():
    found = impact(villages(), route(a=2, b=6))
    assert (found.places_reached, found.places) == (2, 3)
    assert (found.people_reached, found.people) == (300, 700)
    assert found.fill == {"a": 0.5, "b": 1, "c": 0}
    assert found.need_met == pytest.approx(7 / 15)  # b's sixth unit meets no need
    assert (found.worst_served.id, found.worst_fill) == ("c", 0)
    assert found.deliveries == ((10, 2, pytest.approx(2 / 15)), (30, 8, pytest.approx(7 / 15)))
    assert (found.half_arrived, found.all_arrived) == (30, 30)
    assert found.longest_day == found.longest_away == 60


def test_one_missing_head_count_leaves_only_places():
    found = impact(villages((100, None, 400)), route(a=2))
    assert (found.people, found.people_reached, found.places_reached) == (None, None, 1)


def test_a_visit_to_a_switched_off_point_counts_nowhere():
    found = impact(villages(), route(off=9))
    assert (found.places_reached, found.need_met, found.all_arrived) == (0, 0, None)
    assert found.half_arrived is None
    assert found.worst_served.id == "c"  # all have nothing, and it lacks most


def test_nothing_needed_is_all_met():
    found = impact(tiny(points=[point("a", 1, 0, 0)]))
    assert (found.need_met, found.worst_served, found.longest_day) == (1, None, 0)


def test_a_night_ends_the_day_but_not_the_time_away():
    scenario = tiny(
        start_time="16:00",
        working_day={"from": "08:00", "to": "18:00"},
        vehicle_types=[truck(trips=2)],
        centers=[center(reload=30)],
        points=[point("far", 150, 0), point("near", 20, 0)],
    )
    found = impact(scenario, route(far=1), route(departure=1170, near=1))
    assert found.longest_away == 300 + 14 * 60
    assert found.longest_day == 180 + 30 + 40


@pytest.mark.parametrize("seed", range(30))
def test_need_met_over_time_is_that_of_the_plan_cut_short(seed):
    scenario, rng = random_scenario(seed, later=True), random.Random(seed)
    home, kind = scenario.centers[0].id, scenario.vehicle_types[0].id
    visits = [{rng.choice(scenario.active_points).id: rng.uniform(0.1, 4)} for _ in range(8)]
    routes = [
        route(n + 1, rng.uniform(0, 900), home, **visit).replace(vehicle_type=kind)
        for n, visit in enumerate(visits)
    ]
    trips = sorted(evaluate(scenario, routes).trips, key=lambda trip: trip.starts)
    need = evaluate(scenario, []).expected_shortage.sum()
    found = impact(scenario, *routes)
    for delivery in found.deliveries:
        if sum(other.minute == delivery.minute for other in found.deliveries) == 1:
            made = evaluate(scenario, [t.route for t in trips if t.starts[0] <= delivery.minute])
            assert delivery.need_met == pytest.approx(1 - made.expected_shortage.sum() / need)
            assert delivery.delivered == pytest.approx(made.delivered.sum())
    assert found.need_met == pytest.approx(found.deliveries[-1].need_met)
