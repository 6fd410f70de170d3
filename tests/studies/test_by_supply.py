"""Levers, comparisons and risk with several supplies, on plans that are written out."""

import random
import tracemalloc

import numpy as np
import pytest
from scipy import stats

from evrp import InputError, Route, Scenario, evaluate
from evrp.files.saved_variants import from_stored, to_stored
from evrp.model.cargo import figures_by_supply, stocks_of, stop_with
from evrp.model.demand import need_by_supply
from evrp.studies.inputs import differing_inputs
from evrp.studies.risk import service, simulate
from evrp.studies.sharing import borrow
from evrp.studies.variant import Variant
from evrp.studies.variation import LEVERS, NO_CHANGE, Variation, describe, vary, why_idle
from tests.builders import center, random_scenario, route, supplied, tiny, with_supplies


def trip(scenario, vehicle=1, home="C", **amounts):
    stops = [stop_with(scenario, name, each) for name, each in amounts.items()]
    kind = scenario.vehicle_types[0].id
    return Route(center=home, vehicle_type=kind, vehicle=vehicle, stops=stops)


def variant(scenario, **amounts):
    return Variant(scenario, evaluate(scenario, [trip(scenario, **amounts)]).plan)


def mixed(seed):
    return with_supplies(random_scenario(seed, later=True), random.Random(seed))


@pytest.mark.parametrize("seed", range(20))
def test_a_lever_changes_the_scenario_or_says_why_not(seed):
    scenario = mixed(seed)
    scenario = scenario.replace(points=[p.replace(active=True) for p in scenario.points])
    for supply in (None, "s0"):
        for lever in LEVERS.keys() - {"fleet"}:
            varied = vary(scenario, Variation(**{lever: 50}, supply=supply))
            assert varied != scenario or why_idle(scenario, lever, supply), lever


def test_a_lever_is_idle_for_one_supply_and_not_for_another():
    assert why_idle(supplied(), "stock", "water") == "No center has a stock limit for water."
    assert why_idle(supplied(), "stock", "tents") is why_idle(supplied(), "stock") is None
    assert "is 0" in why_idle(supplied(centers=[center(stocks={"tents": 0})]), "stock")


@pytest.mark.parametrize("seed", range(10))
def test_levers_scale_every_supply_or_the_chosen_one(seed):
    scenario = mixed(seed)
    for supply in (None, "s0"):
        varied = vary(scenario, Variation(demand=50, stock=50, penalties=100, supply=supply))
        factors = [1.5 if supply in (None, each.id) else 1 for each in scenario.supplies]
        assert need_by_supply(varied) == pytest.approx(need_by_supply(scenario) * factors)
        assert stocks_of(varied) == pytest.approx(stocks_of(scenario) * factors)
        before, after = figures_by_supply(scenario), figures_by_supply(varied)
        assert [*after.shortage, *after.surplus] == pytest.approx(
            2 * np.array([*before.shortage, *before.surplus])
        )
        assert Scenario.parse(varied.to_dict()) == varied


def test_vehicle_size_is_weight_and_volume():
    [kind] = vary(supplied(), Variation(capacity=50)).vehicle_types
    assert (kind.capacity, kind.volume) == (15, 21)


def test_a_chosen_supply_is_named_and_checked():
    variation = Variation(stock=-50, fleet=10, supply="tents")
    assert describe(supplied(), variation) == ["Stock (tents) -50%", "Fleet size +10%"]
    assert variation.replace(stock=0, fleet=0) == NO_CHANGE
    with pytest.raises(InputError, match='Did you mean "tents"'):
        vary(supplied(), variation.replace(supply="tent"))


def test_trips_that_have_left_keep_their_stock_of_each_supply():
    scenario = supplied(centers=[center(stocks={"tents": 40}), center("D", 9, 9)])
    scenario = scenario.replace(operation={"dispatched": [trip(scenario, a=[4000, 20])]})
    assert vary(scenario, Variation(stock=-100)).centers[0].stocks == {"tents": 20}
    emptied = vary(scenario, Variation(centers_out=["C"])).centers[0]
    assert emptied.stocks == {"water": 4000, "tents": 20}


def test_a_plan_is_borrowed_beside_a_kept_trip_that_breaks_a_rule():
    gone = trip(supplied(), a=[4000, 20])
    scenario = vary(supplied(operation={"dispatched": [gone]}), Variation(demand=-50))
    own, lent = (
        evaluate(scenario, [gone, trip(scenario, 2, b=[litres, 0])]).plan for litres in (100, 2500)
    )
    assert borrow(scenario, own, lent).routes[1].stops[0].quantities == {"water": 2500}


def test_another_mix_of_the_same_weight_is_a_change():
    before, after = variant(supplied(), a=[4000, 10]), variant(supplied(), a=[3500, 20])
    found = after.against(before)
    [change] = found.points
    assert change.changed_quantity
    assert [(s.id, a, b) for s, a, b in change.supplies] == [
        ("water", 4000, 3500),
        ("tents", 10, 20),
    ]
    assert (found.after.delivered, found.after.expected_shortage) == pytest.approx((4.5, 7))
    assert [impact.need_met for impact in after.by_supply.values()] == pytest.approx([35 / 90, 0.4])


def test_pieces_are_shown_as_they_are_handed_out():
    scenario = supplied(centers=[center(stocks={"tents": 5.2})])
    before, after = variant(scenario, b=[10, 0]), variant(scenario, a=[0, 2.6], c=[0, 2.6])
    changes = [each for point in after.against(before).points for each in point.supplies]
    assert sorted(each.after for each in changes if each.supply.whole) == [2, 3]
    assert service(scenario, after.plan, 1).delivered.sum() == 5


def test_a_variant_saved_before_there_were_supplies_compares_by_weight():
    old = Variant(tiny(), evaluate(tiny(), [route(a=4)]).plan)
    saved = from_stored(to_stored({"old": old, "new": variant(supplied(), a=[3000, 20])}))
    assert saved["new"].by_supply["tents"].delivered == 20
    assert saved["new"].against(saved["old"]).points == ()
    rows = dict(differing_inputs([each.scenario for each in saved.values()]))
    assert rows["Present, supply tents"] == ("no", "yes")


def test_differing_inputs_name_the_supply_and_its_unit():
    scenario = supplied()
    thirsty = vary(scenario, Variation(demand=50, supply="water"))
    water, tents = scenario.supplies
    other = scenario.replace(supplies=[water, tents.replace(weight=0.06)], centers=[center()])
    assert dict(differing_inputs([scenario, thirsty, other])) == {
        "Weight (t), supply tents": ("0.05", "0.05", "0.06"),
        "Stock of tents, center C": ("40", "40", "unlimited"),
        "Estimate of water (L), point a": ("4,000", "6,000", "4,000"),
        "Estimate of water (L), point b": ("5,000", "7,500", "5,000"),
    }


@pytest.mark.parametrize("seed", range(12))
def test_the_simulated_means_agree_with_the_evaluator(seed):
    scenario, rng = mixed(seed), np.random.default_rng(seed)
    needs = need_by_supply(scenario)
    amounts = dict(zip(scenario.point_by_id, needs * rng.uniform(0, 1.5, needs.shape), strict=True))
    amounts.popitem()
    planned = variant(scenario, home="C0", **amounts)
    risk = simulate(scenario, planned.plan, correlation=seed % 3 / 2, outcomes=40_000)
    shortage = planned.evaluation.by_supply.expected_shortage
    for outcomes, expected in (
        (risk.cost, planned.plan.cost.total),
        (risk.unmet, planned.evaluation.expected_shortage.sum()),
        *zip(risk.unmet_by_supply, shortage.sum(axis=0), strict=True),
    ):
        assert outcomes.mean == pytest.approx(expected, abs=4 * stats.sem(outcomes.values) + 1e-6)


def uncertain(points):
    needs = {
        "water": {"distribution": "uniform", "low": 0, "high": 1000},
        "tents": {"distribution": "triangular", "low": 0, "estimate": 0, "high": 10},
    }
    return supplied(points=[{"id": f"p{n}", "x": 1, "y": 1, "needs": needs} for n in range(points)])


def test_the_needs_of_one_point_move_together_each_by_its_own_distribution():
    scenario = uncertain(1)
    water, tents = simulate(scenario, evaluate(scenario, []).plan).unmet_by_supply
    assert tents.values == pytest.approx(stats.triang(0, 0, 10).ppf(water.values / 1000), abs=1e-3)
    plan = variant(scenario, p0=[900, 5]).plan
    chances = [service(scenario, plan, supply).chance_short[0] for supply in (0, 1, None)]
    assert chances == pytest.approx([0.1, 0.25, 0.25], abs=1e-5)


def test_a_point_that_does_not_need_a_supply_is_not_ranked_for_it():
    assert service(supplied(), variant(supplied(), a=[0, 20]).plan, 1).worst_first == [2, 0]


def test_the_simulation_does_not_hold_every_need_at_once():
    scenario = uncertain(1500)
    plan = evaluate(scenario, []).plan
    tracemalloc.start()
    try:
        simulate(scenario, plan, outcomes=1000)
        peak = tracemalloc.get_traced_memory()[1]
    finally:
        tracemalloc.stop()
    assert peak < 12e6  # all the draws together would take 24 MB
