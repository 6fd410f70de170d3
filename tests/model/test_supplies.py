import random

import pytest

from evrp import InputError, Plan, Route, Scenario, evaluate
from evrp.catalogue import CATALOGUE, from_catalogue, with_needs_following
from evrp.model.cargo import stop_with
from evrp.model.impact import impact_by_supply, impact_of
from tests.builders import center, random_scenario, supplied, supplied_data, with_supplies


def trip(**stops):
    calls = [{"point": name, "quantities": amounts} for name, amounts in stops.items()]
    return Route(center="C", vehicle_type="truck", stops=calls)


def broken(scenario, route):
    return {(v.rule, v.supply) for v in evaluate(scenario, [route]).violations}


def test_each_supply_is_charged_by_its_weight_and_counted_apart():
    scenario = supplied()
    result = evaluate(scenario, [trip(a={"water": 3000, "tents": 10})])
    assert result.feasible and result.plan.routes[0].load == pytest.approx(3.5)
    assert result.by_supply.expected_shortage.tolist() == [[1000, 10], [5000, 0], [0, 30]]
    assert result.plan.cost.shortage == pytest.approx(100 * (6000 * 0.001 + 40 * 0.05))
    water, tents = impact_by_supply(scenario, result)
    assert (tents.need, tents.stock, tents.delivered, tents.need_met) == pytest.approx(
        (50, 40, 10, 0.2)
    )
    assert water.fill == {"a": 0.75, "b": 0}
    impact = impact_of(scenario, result)
    assert impact.need_met == pytest.approx(3.5 / 11.5) == impact.deliveries[-1].need_met


def test_volume_stock_and_limits_hold_for_each_supply():
    scenario = supplied()
    assert broken(scenario, trip(a={"tents": 20}, c={"tents": 21})) == {("stock", "tents")}
    assert broken(scenario, trip(a={"water": 4000, "tents": 10}, c={"tents": 30})) == {
        ("volume", None)
    }
    assert broken(scenario, trip(b={"water": 100, "tents": 1})) == {("ceiling", "tents")}
    assert broken(scenario, trip(a={"water": 20})) == {("floor", None)}
    assert broken(scenario, trip(a={"water": 20, "tents": 0.1})) == set()
    assert broken(scenario, trip(a={"water": 100, "soap": 1})) == {("unknown", None)}
    assert broken(scenario.replace(delivery_floor=1), trip(a={"water": 4000})) == {
        ("floor", "tents")
    }


@pytest.mark.parametrize("seed", range(60))
def test_any_plan_is_scored_as_the_referee_scores_it(seed, referee):
    rng = random.Random(seed)
    scenario = with_supplies(random_scenario(seed, splits=seed % 2 == 1), rng)
    scenario = scenario.replace(
        travel={"speed": 90}, penalties=scenario.penalties.replace(fairness=1, waiting=0.01)
    )
    stops = [
        stop_with(
            scenario,
            point.id,
            [
                rng.uniform(*point.needs[s.id].bounds) if s.id in point.needs else 0
                for s in scenario.supplies
            ],
        )
        for point in scenario.points[: 1 + seed % 2]
    ]
    result = evaluate(scenario, [Route(center="C0", vehicle_type="type0", stops=stops)])
    verdict = referee(scenario, result.plan)
    assert verdict["cost"]["total"] == pytest.approx(result.plan.cost.total, rel=1e-6)
    assert len(verdict["faults"]) == len(result.violations)


def test_a_scenario_and_its_plan_survive_being_written_and_read():
    scenario = supplied()
    plan = evaluate(scenario, [trip(a={"water": 3000})]).plan
    assert scenario.version == plan.version == 2
    assert Scenario.parse(scenario.to_dict()) == scenario and Plan.parse(plan.to_dict()) == plan


def test_a_misreported_weight_is_found():
    plan = evaluate(supplied(), [trip(a={"water": 3000})]).plan.to_dict()
    plan["routes"][0]["stops"][0]["quantity"] = 3000
    assert [v.rule for v in evaluate(supplied(), Plan.parse(plan)).violations] == ["report"]


@pytest.mark.parametrize(
    ("change", "message"),
    [
        ({"centers": [center(stocks={"tent": 4})]}, 'no supply "tent". Did you mean "tents"'),
        ({"centers": [center(stock=4, stocks={"tents": 4})]}, 'cannot stand beside "stocks"'),
        ({"centers": [center(stock=4)]}, 'center "C" .* does not say which supply'),
        ({"supplies": [{"id": "water", "weight": 0}]}, 'supply "water" .*"weight".* above 0'),
        ({"supplies": [{"id": "water", "weight": 1}] * 2}, "is a duplicate"),
        ({"supplies": [{"id": str(n), "weight": 1} for n in range(21)]}, "the limit is 20"),
        ({"supplies": None}, 'no supply "tents"'),
        ({"points": [{"id": "a", "x": 0, "y": 0, "needs": {"water": {}}}]}, "needs.water.estimate"),
        ({"points": [{"id": "a", "x": 0, "y": 0, "needs": {}, "low": 1}]}, 'beside "needs"'),
    ],
)
def test_bad_supplies_are_refused_by_name(change, message):
    with pytest.raises(InputError, match=message):
        Scenario.parse(supplied_data(**change))


def test_needs_follow_head_counts_and_days_unless_they_are_the_planners_own():
    def changed(scenario, **fields):
        return with_needs_following(scenario, scenario.replace(**fields))

    def estimates(scenario):
        return {name: need.estimate for name, need in scenario.points[0].needs.items()}

    place = {"id": "a", "x": 1, "y": 1, "people": 100}
    supplies = [from_catalogue(name, 1000) for name in ("water", "tents")]
    scenario = changed(supplied(points=[], centers=[]), supplies=supplies, points=[place])
    assert estimates(scenario) == {"water": 900, "tents": 20}
    assert scenario.supplies[1].weight == CATALOGUE["tents"].weight / 1000
    scenario = changed(scenario, supply_days=5)
    assert estimates(scenario) == {"water": 1500, "tents": 20}
    own = scenario.points[0].needs | {"tents": {"distribution": "fixed", "estimate": 7}}
    scenario = changed(scenario, points=[scenario.points[0].replace(needs=own)])
    scenario = changed(scenario, points=[scenario.points[0].replace(people=200)])
    assert estimates(scenario) == {"water": 3000, "tents": 7}
    assert scenario.points[0].needs["water"].bounds == (2400, 3600)
