import pytest

from evrp import evaluate, solve
from evrp.studies.advice import advise
from evrp.studies.runner import Runner
from evrp.studies.variant import Variant
from evrp.studies.variation import Variation, describe, vary
from tests.builders import center, point, route, sample, tiny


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
