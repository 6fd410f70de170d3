"""Reasons, remedies and defaults where vehicle types differ in where they can go."""

import random
from collections import Counter

import pytest

from evrp import evaluate, policies
from evrp.solvers.changes import with_changes
from evrp.solvers.reasons import diagnose
from evrp.solvers.remedies import remedies
from tests.builders import center, point, tiny, truck, with_fleet_limits, with_supplies
from tests.solvers.awkward import follow_the_advice, quickly, with_every_option

HOURS = {"start_time": "06:00", "working_day": {"from": "06:00", "to": "18:00"}}


def helicopter(**fields):
    own = {"id": "helicopter", "mode": "helicopter", "travel": {"speed": 120}, "cost_per_km": 20}
    return truck(**own | fields)


def flooded(*kinds, north=None, south=None, **fields):
    """Roads join C to the town. None leads to the airstrip, to North or to South."""
    ids = ["C", "town", "airstrip", "North", "South"]
    km = [[0 if a == b else 5 if {a, b} == {"C", "town"} else None for b in ids] for a in ids]
    parts = {
        "travel": {"matrix": {"ids": ids, "km": km, "minutes": km}},
        "vehicle_types": [truck(), *kinds],
        "centers": [center(), center("airstrip", 35, 0, trucks=0, stock=0)],
        "points": [
            point("town", 3, 4, 4, people=9000),
            point("North", 40, 0, 2, people=2000) | (north or {}),
            point("South", 30, -10, 1, people=300) | (south or {}),
        ],
    }
    return tiny(**parts | fields)


def fleet(helicopters=1, at_airstrip=0, stock=0):
    return [
        center(vehicles={"truck": 2, "helicopter": helicopters}),
        center("airstrip", 35, 0, vehicles={"helicopter": at_airstrip}, stock=stock),
    ]


def unserved(scenario):
    return {entry.point for entry in quickly(scenario).unserved}


def offers(scenario):
    return [offer for offer in remedies(scenario, quickly(scenario)) if offer.code == "vehicle"]


@pytest.mark.parametrize(
    ("own", "north", "helicopters", "cause", "words"),
    [
        ({"max_km": 70}, {"center": "C"}, 1, "range", 'is 80 km; the range of "helicopter" is 70'),
        ({"max_km": 70}, {}, 1, "stock", 'It is beyond the 70 km range of "helicopter".'),
        ({"max_minutes": 35}, {}, 1, "duration", 'takes 40 min; "helicopter" may be out for 35'),
        ({}, {}, 0, "fleet", 'C has no "helicopter".'),
        ({}, {"vehicle_types": []}, 1, "access", "It admits no vehicle type."),
        ({}, {"vehicle_types": ["truck"]}, 1, "road", 'Or, if "helicopter" can land there'),
        ({}, {"latest": 10}, 1, "time", '"helicopter" free from C arrives at 20 min'),
        ({}, {"estimate": 11}, 1, "size", 'more than a "helicopter" that is free'),
        (
            {"travel": {"matrix": {"ids": ["C"], "km": [[0]], "minutes": [[0]]}}},
            {"vehicle_types": ["helicopter"]},
            1,
            "road",
            'The travel matrix of "helicopter" has no way',
        ),
    ],
)
def test_each_limit_of_a_type_is_named_with_its_remedy(own, north, helicopters, cause, words):
    scenario = flooded(
        helicopter(**own), north=north, south={"active": False}, centers=fleet(helicopters)
    )
    reason = diagnose(scenario, evaluate(scenario, quickly(scenario)))["North"]
    assert reason.cause == cause and words in reason.text
    assert not unserved(with_changes(scenario, reason.changes))


@pytest.mark.parametrize("opens", [300, 715, 2000])
def test_a_wait_that_a_later_departure_avoids_is_no_obstacle(opens):
    scenario = flooded(
        helicopter(max_minutes=45), north={"earliest": opens}, centers=fleet(), **HOURS
    )
    cause = diagnose(scenario, evaluate(scenario, []))["North"].cause
    assert cause == "method" and "North" not in unserved(scenario)


def with_limits(seed):
    scenario = with_fleet_limits(with_every_option(seed, 4), random.Random(seed))
    return with_supplies(scenario, random.Random(seed)) if seed % 4 == 0 else scenario


def test_the_changes_that_a_reason_words_get_the_point_served():
    seen = Counter()
    for seed in range(20):
        seen.update(follow_the_advice(with_limits(seed), seed))
    assert seen.keys() >= {"access", "road", "range", "duration", "vehicles", "stock"}


@pytest.mark.parametrize("rationing", ["most_places", "fair_shares"])
def test_a_boat_and_a_helicopter_are_offered_and_serve_whom_they_name(rationing):
    scenario = policies.with_rationing(flooded(south={"priority": 0.01}), rationing)
    boat, aircraft = offers(scenario)
    assert (boat.button, aircraft.button) == ("Add a boat at C", "Add a helicopter at C")
    assert aircraft.text.startswith(
        "A helicopter at C would reach these 2 places and 2,300 people: North, South. "
        "This assumes a place to land there and at C."
    )
    for offer in (boat, aircraft):
        assert not unserved(offer.scenario)
        assert offer.scenario.point_by_id["town"].vehicle_types == ("truck",)
    if rationing == "fair_shares":
        changed = aircraft.scenario
        assert changed.penalties.unserved > scenario.penalties.unserved
        assert unserved(changed.replace(penalties=scenario.penalties))


def test_a_small_place_does_not_lose_the_only_trip_to_a_large_one():
    kind = helicopter(cost_per_km=0.1)
    scenario = flooded(
        kind, north={"estimate": 500, "priority": 900}, south={"estimate": 40}, centers=fleet(0)
    )
    (offer,) = offers(policies.with_rationing(scenario, "fair_shares"))
    assert "would reach these 2 places" in offer.text and not unserved(offer.scenario)


def test_under_full_rations_only_places_that_pay_are_counted():
    scenario = flooded(helicopter(cost_per_km=2), centers=fleet(0))
    *_, offer = offers(policies.with_rationing(scenario, "full_rations"))
    assert offer.button == "Add a helicopter at C"
    assert "this place and 2,000 people" in offer.text and "South" not in offer.text
    assert "North" not in unserved(offer.scenario)


def test_an_own_type_is_offered_where_it_is_in_range_and_only_to_places_that_admit_it():
    scenario = flooded(
        helicopter(max_km=30, fixed_cost=0, cost_per_km=0),
        south={"vehicle_types": []},
        centers=fleet(stock=5),
    )
    (offer,) = offers(scenario)
    assert offer.button == "Add a helicopter at airstrip"
    assert "this place and 2,000 people: North." in offer.text
    assert unserved(offer.scenario) == {"South"}


def test_a_place_that_is_closed_to_helicopters_gets_none():
    closed = {"vehicle_types": ["truck"]}
    scenario = flooded(helicopter(), north=closed, south=closed, centers=fleet())
    assert [offer.button for offer in offers(scenario)] == ["Add a boat at C"]


def test_a_helicopter_that_no_place_admits_yet_is_put_to_use():
    scenario = flooded(helicopter(cost_per_km=0), centers=fleet())
    scenario = scenario.replace(
        points=[p.replace(vehicle_types=["truck"]) for p in scenario.points]
    )
    (offer,) = offers(scenario)
    assert offer.scenario.centers == scenario.centers and not unserved(offer.scenario)


def test_a_need_beyond_one_load_brings_split_deliveries_and_short_stock_a_smaller_count():
    offer = offers(flooded(north={"estimate": 9}))[-1]
    assert offer.button.endswith("allow split deliveries") and not unserved(offer.scenario)
    offer = offers(flooded(centers=[center(stock=6), center("airstrip", stock=0)]))[-1]
    assert "could reach 1 of the 2" in offer.text and len(unserved(offer.scenario)) == 1


def test_the_charge_and_the_days_follow_each_type_s_own_travel():
    assert policies.charge_needed(flooded(helicopter(), centers=fleet())) > 10 + 20 * 80
    assert policies.charge_needed(flooded(helicopter(max_km=10), centers=fleet())) == 300
    # 200 loads of 40 minutes, in which the idle trucks are no help.
    slow = flooded(helicopter(capacity=1), north={"estimate": 200}, centers=fleet(), **HOURS)
    assert 200 * 40 / 720 <= policies.days_needed(slow) <= 1.5 * 200 * 40 / 720
