import random

import numpy as np
import pytest

from evrp import InputError, Scenario, evaluate, solve
from evrp.model.demand import demands_of
from evrp.model.legs import Legs
from evrp.studies.needs import best_guess
from evrp.studies.resources import apportion
from evrp.studies.variation import LEVERS, Variation, describe, vary
from evrp.travel import with_current_travel
from tests.builders import center, point, random_scenario, route, sample, tiny


def minutes(scenario):
    sites = np.arange(len(scenario.sites))
    return Legs(scenario).between(sites[:, None], sites)[1]


@pytest.mark.parametrize("seed", range(60))
def test_any_mix_of_levers_gives_a_valid_scenario(seed):
    rng, scenario = random.Random(seed), random_scenario(seed, trips=True)
    levels = {lever: rng.choice([-100, -99, -50, 0, 33, 1000]) for lever in LEVERS}
    variation = Variation(
        **levels | {lever: rng.choice([-99, 0, 1000]) for lever in ("speed", "capacity")},
        centers_out=["C0"],
    )
    varied = vary(scenario, variation)
    assert Scenario.parse(varied.to_dict()) == varied
    assert np.isfinite(demands_of(varied).mean).all()


def test_both_penalties_combine_with_each():
    penalties = vary(tiny(), Variation(penalties=100, surplus=-50)).penalties
    assert (penalties.shortage, penalties.surplus) == (200, 20)


def test_a_deadline_stops_at_the_opening_time():
    points = [
        point("a", 1, 1, earliest=40, latest=60),
        point("b", 1, 1, latest=60),
        point("c", 1, 1),
    ]
    varied = vary(tiny(points=points), Variation(windows=-50))
    assert [p.latest for p in varied.points] == [40, 30, None]


@pytest.mark.parametrize("seed", range(15))
def test_speed_and_demand_scale_as_stated(seed):
    scenario = random_scenario(seed)
    varied = vary(scenario, Variation(speed=25, demand=50))
    assert minutes(varied) == pytest.approx(minutes(scenario) / 1.25)
    assert demands_of(varied).mean == pytest.approx(demands_of(scenario).mean * 1.5)


@pytest.mark.parametrize("seed", range(15))
def test_without_uncertainty_demand_is_the_best_guess(seed):
    scenario = random_scenario(seed)
    demands = demands_of(vary(scenario, Variation(uncertainty=-100)))
    assert demands.is_certain.all()
    assert demands.mean == pytest.approx([best_guess(p) for p in scenario.points])


def test_no_speed_is_refused():
    with pytest.raises(InputError, match="speed"):
        Variation.parse({"speed": -100})


def test_speed_on_roads_outlives_a_closure():
    river = sample("river")
    kept = vary(river, Variation(speed=50))
    assert minutes(kept) == pytest.approx(minutes(river) / 1.5, rel=1e-3, abs=0.02)
    switch = Variation(closures_switched=[river.closures[0].id])
    closed = vary(river, switch)
    assert closed.closures[0].active != river.closures[0].active
    assert not np.allclose(minutes(closed), minutes(river))
    assert minutes(vary(kept, switch)) == pytest.approx(minutes(closed) / 1.5, rel=1e-3, abs=0.02)
    assert with_current_travel(kept) is kept


@pytest.mark.parametrize("counts", [[3] * 10, [5, 1, 2, 9], [1], [7, 7, 1]])
def test_a_growing_fleet_never_loses_a_vehicle_anywhere(counts):
    factors = np.arange(0, 301) / 100
    shares = np.array([apportion(counts, factor) for factor in factors])
    assert (np.diff(shares, axis=0) >= 0).all()
    assert np.abs(shares.sum(axis=1) - sum(counts) * factors).max() <= 0.5 + 1e-9
    assert shares[100].tolist() == counts


def two_centers(**operation):
    return tiny(
        centers=[center(trucks=3, stock=30), center("D", 20, 0)],
        points=[point("a", 3, 4, 4), point("b", 6, 8, 5, center="C"), point("c", -5, 0, 6)],
        operation=operation,
    )


def test_taking_out_a_center_releases_its_pins_and_locks():
    varied = vary(two_centers(locked=[route(a=4)]), Variation(centers_out=["C"]))
    plan = solve(varied, iterations=500)
    assert {r.center for r in plan.routes} == {"D"}
    assert not plan.unserved


def test_a_center_taken_out_keeps_only_the_trips_that_have_left():
    gone = route(vehicle=2, a=4)
    varied = vary(two_centers(dispatched=[gone], now=1), Variation(centers_out=["C"]))
    plan = solve(varied, iterations=500)
    assert [r.same_trip(gone) for r in plan.routes if r.center == "C"] == [True]
    assert evaluate(varied, plan).feasible
    assert not plan.unserved


def test_kept_trips_keep_their_vehicle_and_stock():
    varied = vary(two_centers(locked=[route(vehicle=2, a=4)]), Variation(fleet=-100, stock=-100))
    assert (varied.centers[0].vehicles, varied.centers[0].stock) == ({"truck": 2}, 4)
    assert varied.centers[1].vehicles == {"truck": 0}


def test_changes_in_words():
    variation = Variation(windows=-20, centers_out=["D"], extra_vehicles={"C": {"truck": 1}})
    assert describe(two_centers(), variation) == [
        "Time windows -20%",
        "Center D out",
        "One more truck at center C",
    ]
