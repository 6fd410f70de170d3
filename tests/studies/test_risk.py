import numpy as np
import pytest
from scipy import stats

from evrp import InputError, evaluate, solve
from evrp.studies.estimates import saving_over_estimates
from evrp.studies.risk import service, simulate
from evrp.studies.runner import Runner
from evrp.studies.variant import Variant
from tests.builders import point, route, tiny, truck

DISTRIBUTIONS = ["normal", "truncated_normal", "triangular", "uniform", "fixed"]


def case(distribution):
    """With much normal demand below zero, a split point, a repeat trip and a point left out."""
    demand = {"distribution": distribution, "sd": 3, "low": 1, "high": 9}
    scenario = tiny(
        points=[
            point("a", 3, 4, 2, **demand, priority=2),
            point("b", 6, 8, 7, **demand, surplus_factor=3, latest=5),
            point("c", -5, 0, 4, **demand),
        ],
        penalties={"shortage": 100, "surplus": 60, "late": 2, "unserved": 50},
        vehicle_types=[truck(trips=2)],
        split_deliveries=True,
    )
    return scenario, evaluate(scenario, [route(a=5, b=2), route(departure=30, b=3)])


@pytest.mark.parametrize("correlation", [0, 0.6, 1])
@pytest.mark.parametrize("distribution", DISTRIBUTIONS)
def test_the_simulated_mean_agrees_with_the_evaluator(distribution, correlation):
    scenario, evaluation = case(distribution)
    risk = simulate(scenario, evaluation.plan, correlation=correlation, outcomes=200_000)
    for outcomes, expected in (
        (risk.cost, evaluation.plan.cost.total),
        (risk.unmet, evaluation.expected_shortage.sum()),
    ):
        assert outcomes.mean == pytest.approx(expected, abs=4 * stats.sem(outcomes.values) + 1e-9)


def test_the_worst_outcomes_of_points_that_move_together():
    points = [point(f"p{n}", 1, 1, distribution="uniform", low=0, high=10) for n in range(40)]
    scenario = tiny(points=points)
    nothing = evaluate(scenario, []).plan
    together, apart = (simulate(scenario, nothing, correlation=c).unmet for c in (1, 0))
    assert len(together.values) >= 10_000
    assert together.worst_mean == pytest.approx(40 * 9.75, rel=0.005)
    spread = np.sqrt(40 * 100 / 12)
    tail = stats.norm.pdf(stats.norm.ppf(0.95)) / 0.05
    assert apart.worst_mean == pytest.approx(200 + tail * spread, rel=0.01)


def test_correlation_is_that_of_normal_demand():
    demand = {"distribution": "normal", "sd": 1, "low": 0, "high": 200}
    scenario = tiny(points=[point(name, 1, 1, 100, **demand) for name in "ab"])
    unmet = simulate(scenario, evaluate(scenario, []).plan, correlation=0.5).unmet
    assert unmet.values.var() == pytest.approx(2 + 2 * 0.5, rel=0.05)
    with pytest.raises(InputError, match="0 to 1"):
        simulate(scenario, evaluate(scenario, []).plan, correlation=2)


def test_each_points_chance_and_fill_rate():
    scenario, evaluation = case("uniform")
    served = service(scenario, evaluation.plan)
    assert served.chance_short == pytest.approx([0.5, 0.5, 1])
    assert served.fill_rate == pytest.approx([0.8, 0.8, 0])
    assert served.worst_first[0] == 2


def test_certain_demand_met_exactly_is_no_risk():
    scenario = tiny(points=[point("a", 1, 1, 0.3), point("none", 2, 2, 0)])
    served = service(scenario, evaluate(scenario, [route(a=0.3 - 1e-12)]).plan)
    assert served.chance_short.tolist() == [0, 0]
    assert served.fill_rate == pytest.approx([1, 1])


def test_no_points():
    scenario = tiny(points=[])
    plan = evaluate(scenario, []).plan
    assert simulate(scenario, plan).cost.worst_mean == 0
    assert service(scenario, plan).overall_fill_rate == 1


def test_the_saving_over_estimates_matches_the_newsvendor_formula():
    scenario = tiny(points=[point("a", 3, 4, distribution="uniform", low=0, high=6)])
    saving = saving_over_estimates(Variant(scenario, solve(scenario)), Runner(iterations=500))

    def penalty(quantity):
        return (100 * (6 - quantity) ** 2 + 20 * quantity**2) / 12

    assert saving.cost == pytest.approx(penalty(3) - penalty(5), rel=1e-4)
    assert not saving.for_estimates.broken_rules
