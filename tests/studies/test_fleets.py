"""Studies of vehicles that differ in their travel, their range and where they may call."""

import random

import numpy as np
import pytest

from evrp import evaluate, solve
from evrp.model.legs import Legs
from evrp.studies.advice import TRIED_OF_EACH_KIND, _vehicles
from evrp.studies.bottlenecks import bottlenecks
from evrp.studies.inputs import differing_inputs
from evrp.studies.variant import Variant
from evrp.studies.variation import Variation, describe, vary
from evrp.travel import library, with_current_travel
from tests.builders import center, point, random_scenario, tiny, truck, with_fleet_limits
from tests.studies.test_reopening import HELICOPTER, advice_for, villages, with_type


def assert_twice_as_fast(scenario):
    faster, sites = vary(scenario, Variation(speed=100)), np.arange(len(scenario.sites))
    for kinds in zip(scenario.vehicle_types, faster.vehicle_types, strict=True):
        before, after = (
            np.array(Legs(side, kind).between(sites[:, None], sites))
            for side, kind in zip((scenario, faster), kinds, strict=True)
        )
        assert after[0] == pytest.approx(before[0])
        assert after[1] == pytest.approx(before[1] / 2, abs=1e-3)


def test_speed_scales_each_types_own_speed_or_matrix():
    for seed in range(10):
        assert_twice_as_fast(with_fleet_limits(random_scenario(seed), random.Random(seed)))


@pytest.mark.parametrize("roads_are_here", [True, False])
def test_speed_scales_each_type_on_roads(roads_are_here, monkeypatch):
    scenario = with_type(with_type(villages(), HELICOPTER), truck(id="jeep"))
    scenario = with_type(scenario, truck(id="slow", travel={"roads": {"speed_factor": 0.5}}))
    closures = [closure.replace(lets_through=["jeep"]) for closure in scenario.closures]
    scenario = with_current_travel(scenario.replace(closures=closures))
    monkeypatch.setattr(library, "is_here", lambda roads: roads_are_here)
    assert_twice_as_fast(scenario)


def airlift(*points, helicopters=1, **fields):
    fleet = {"vehicles": {"truck": 2, "helicopter": helicopters}}
    kinds = [truck(), HELICOPTER | fields]
    return tiny(vehicle_types=kinds, centers=[center() | fleet], points=points)


def ridge(name="ridge", x=30, need=8, **fields):
    return point(name, x, 0, need, vehicle_types=["helicopter"], **fields)


def test_the_inputs_that_differ_name_types_and_their_travel():
    before = airlift(point("ridge", 30, 0, 8))
    after = airlift(ridge(), travel={"speed": 200}, max_km=90)
    assert dict(differing_inputs([before, after])) == {
        "Range (km), vehicle type helicopter": ("none", "90"),
        "Speed (km/h), vehicle type helicopter": ("180", "200"),
        "Admits, point ridge": ("all", "helicopter"),
    }


def test_one_more_vehicle_is_of_the_type_that_can_help_among_many_centers():
    towns = [center(f"T{n}", -100 * n, 50, trucks=0) for n in range(10)]
    points = [point(f"p{n}{k}", -100 * n, 51 + k) for n in range(10) for k in range(2)]
    scenario = airlift(ridge(need=9), *points, helicopters=0, max_km=70)
    pinned = [p.replace(center=f"T{p.id[1]}") if p.id != "ridge" else p for p in scenario.points]
    scenario = scenario.replace(centers=[*towns, *scenario.centers], points=pinned)
    ideas = _vehicles(Variant(scenario, solve(scenario, iterations=20)))[:TRIED_OF_EACH_KIND]
    assert Variation(extra_vehicles={"C": {"helicopter": 1}}) in ideas


def test_a_deadline_is_moved_for_the_type_that_is_admitted():
    scenario = airlift(ridge(x=90, latest=12))
    best = advice_for(scenario).helpful[0]
    assert describe(scenario, best.variation) == ["Deadline 20 min later at point ridge"]


TOO_FAR = "Range is the limit: a trip to ridge is too long for any vehicle that gets there."
SENTENCES = [
    (
        "Access is the limit: no vehicle at hand is admitted at ridge.",
        airlift(ridge(), helicopters=0),
    ),
    (TOO_FAR, airlift(ridge(), max_km=50)),
    (TOO_FAR, airlift(ridge(), max_minutes=15)),
    ("Helicopters are short at C: none is free for far.", airlift(ridge(), ridge("far", -40))),
    (
        "Helicopters from C are at their limit by weight, and have no trip to spare.",
        airlift(ridge(need=30)).replace(delivery_floor=0, split_deliveries=True),
    ),
    (
        "Time is short: no helicopter can serve ridge within the hours and deadlines.",
        airlift(ridge(latest=5)),
    ),
]


@pytest.mark.parametrize(("sentence", "scenario"), SENTENCES)
def test_bottlenecks_speak_of_the_vehicles_that_can_go(sentence, scenario):
    [found] = bottlenecks(scenario, evaluate(scenario, solve(scenario, iterations=50).routes))
    assert found.text == sentence
