import pytest

from evrp import evaluate, solve
from evrp.studies.advice import advise
from evrp.studies.runner import Runner
from evrp.studies.variant import Variant
from evrp.studies.variation import Variation, describe, vary
from tests.builders import center, point, route, sample, supplied, tiny, truck


def advice_for(scenario, plan=None):
    return advise(Variant(scenario, plan or solve(scenario)), Runner(iterations=500))


@pytest.mark.parametrize(
    ("scenario", "remedy"),
    [
        (tiny(centers=[center(trucks=1)]), "One more truck at center C"),
        (tiny(centers=[center(stock=9)]), "10 units more stock at center C"),
        (tiny(points=[point("a", 40, 0, latest=12)]), "Deadline 30 min later at point a"),
    ],
)
def test_the_remedy_for_an_unserved_point_comes_first(scenario, remedy):
    best = advice_for(scenario).helpful[0]
    assert describe(scenario, best.variation) == [remedy]
    assert not best.plan.unserved


def test_a_poor_baseline_is_not_mistaken_for_a_lack_of_trucks():
    scenario = tiny()
    poor = evaluate(scenario, [route(1, a=4, c=6), route(2, b=5)]).plan
    advice = advice_for(scenario, poor)
    assert advice.helpful == ()
    assert advice.baseline.plan.cost.total < poor.cost.total


def test_the_figures_are_ranked_and_hold_when_solved_afresh():
    scenario = sample("paper-1")
    helpful = advice_for(scenario).helpful
    costs = [variant.plan.cost.total for variant in helpful]
    assert costs == sorted(costs)
    assert costs[0] < 23177
    assert all(variant.variation != Variation() for variant in helpful)
    assert costs[0] == pytest.approx(solve(vary(scenario, helpful[0].variation)).cost.total, 1e-4)


def test_each_short_supply_is_asked_for_in_its_own_unit():
    scenario = supplied(centers=[center(stocks={"water": 6500, "tents": 40.5})])
    helpful = advice_for(scenario).helpful
    assert [describe(scenario, variant.variation) for variant in helpful[:2]] == [
        ["Another 2,500 L of water at center C"],
        ["Another 10 tents at center C"],
    ]
    for variant in helpful[:2]:
        varied = vary(scenario, variant.variation)
        assert evaluate(varied, variant.plan).feasible
        assert variant.plan.cost.total == pytest.approx(solve(varied).cost.total, 1e-4)


def test_no_more_is_asked_for_than_the_trucks_can_take():
    """The one truck has room for 14 m³, which is 46.7 tents. Twice as many are needed."""
    needs = {"tents": {"distribution": "fixed", "estimate": 100}}
    scenario = supplied(
        centers=[center(trucks=1, stocks={"tents": 20})],
        points=[{"id": "a", "x": 3, "y": 4, "needs": needs}],
    )
    [best] = advice_for(scenario).helpful
    assert best.variation.extra_stock == {"C": {"tents": 27}}


def test_twenty_supplies_at_many_centers_take_eight_trials_of_stock():
    names = [f"s{n}" for n in range(20)]
    needs = {name: {"distribution": "fixed", "estimate": 1 + n} for n, name in enumerate(names)}
    scenario = supplied(
        supplies=[{"id": name, "weight": 1} for name in names],
        vehicle_types=[truck(1000)],
        centers=[center(f"C{n}", n, stocks=dict.fromkeys(names, 0.01)) for n in range(12)],
        points=[{"id": "a", "x": 0, "y": 1, "needs": needs}],
    )
    advice = advice_for(scenario)
    assert advice.tried == 8
    asked = [list(variant.variation.extra_stock["C0"]) for variant in advice.helpful]
    assert asked == [[name] for name in names[:-7:-1]]
