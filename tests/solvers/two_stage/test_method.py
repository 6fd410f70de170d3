import random
import threading

import pytest

from evrp import GeneticSettings, InputError, evaluate, solve
from evrp.solvers.two_stage.seeds import repeat_over_seeds
from tests.builders import center, point, route, sample, tiny, truck
from tests.solvers.awkward import with_every_option

QUICK = GeneticSettings(population=10, generations=15)


def genetic(scenario, settings=QUICK, **options):
    return solve(scenario, method="genetic", genetic=settings, **options)


def mixed(seed):
    return with_every_option(seed, points=9)


def test_no_plan_breaks_a_rule_and_the_curve_ends_at_its_cost():
    for seed in range(300):
        scenario = mixed(seed)
        plan = genetic(scenario, seed=seed)
        assert evaluate(scenario, plan).violations == (), seed
        assert plan.run.curve[-1].best == pytest.approx(plan.cost.total), seed
        assert all(entry.reason for entry in plan.unserved)


def test_the_referee_accepts_every_plan(referee):
    for seed in range(300, 450):
        assert referee(mixed(seed), genetic(mixed(seed)))["faults"] == [], seed


def test_an_operation_under_way_is_respected():
    for seed in range(150):
        scenario, rng = mixed(seed), random.Random(seed)
        routes = list(genetic(scenario).routes)
        rng.shuffle(routes)
        broken = [
            dict(zip(("center", "vehicle_type", "vehicle"), r.vehicle_key, strict=True))
            for r in routes[1:2]
        ]
        operation = {"now": rng.uniform(0, 30), "dispatched": routes[:1], "out_of_service": broken}
        scenario = scenario.replace(operation=operation)
        plan = genetic(scenario)
        assert evaluate(scenario, plan).violations == (), seed
        assert plan.run.curve[-1].best == pytest.approx(plan.cost.total), seed


def test_a_kept_part_delivery_is_topped_up_or_reported():
    half_done = {"split_deliveries": True, "operation": {"locked": [route(big=10)]}}
    scenario = tiny(points=[point("big", 3, 4, 16), point("other", 1, 0, 9)], **half_done)
    result = evaluate(scenario, genetic(scenario))
    assert result.feasible
    assert list(result.delivered) == [16, 0]
    notes = genetic(scenario.replace(centers=[center(trucks=1)])).notes
    assert any("bring big less than the delivery floor" in note for note in notes)


@pytest.mark.parametrize(
    ("fields", "unserved"),
    [
        ({"points": []}, 0),
        ({"centers": []}, 3),
        ({"centers": [center(trucks=0)]}, 3),
        ({"centers": [center(trucks=10**6)]}, 0),
        ({"centers": [center(stock=9)]}, 1),
        ({"points": [point("a", 0, 0, 0), point("b", 0, 0, 0)]}, 0),
        ({"vehicle_types": [truck(fixed_cost=0, cost_per_km=0)]}, 0),
    ],
)
def test_edge_cases(fields, unserved):
    scenario = tiny(**fields)
    plan = genetic(scenario)
    assert evaluate(scenario, plan).feasible
    assert len(plan.unserved) == unserved


def test_it_names_the_options_that_it_does_not_use():
    assert not any("paper's method" in note for note in genetic(tiny()).notes)
    scenario = tiny(
        split_deliveries=True,
        vehicle_types=[truck(trips=2)],
        penalties={"shortage": 1, "surplus": 1, "late": 1, "unserved": 5},
        points=[point("big", 1, 0, 15), point("far", 50, 0, latest=10)],
    )
    plan = genetic(scenario)
    for option in ("split deliveries", "repeat trips", "late penalty", "unserved penalty"):
        assert option in " ".join(plan.notes)
    assert "needs split deliveries" in plan.unserved[0].reason
    assert "needs a late delivery" in plan.unserved[1].reason


def test_it_keeps_to_the_working_day_and_says_what_it_leaves_aside():
    scenario = tiny(
        start_time="06:00",
        working_day={"from": "06:00", "to": "07:00", "overnight": False},
        penalties={"shortage": 100, "surplus": 1, "waiting": 0.01, "fairness": 1},
        centers=[center(), center("D", 500, 0)],
        points=[point("a", 25, 0), point("b", -25, 0), point("tomorrow", 1, 0, earliest=1440)],
    )
    plan = genetic(scenario)
    assert evaluate(scenario, plan).feasible and len(plan.routes) == 2
    for limit in ("weighs waiting, but", "fairness only among", "not wait for a later day"):
        assert limit in " ".join(plan.notes)
    roomy = scenario.replace(centers=[center(trucks=3)])
    assert genetic(roomy).unserved[0].reason == (
        "It needs a departure on a later day, which the paper's method does not use. "
        "Use the default method."
    )


def test_fairness_evens_out_the_shares_within_a_center():
    scenario = tiny(
        penalties={"shortage": 100, "surplus": 1, "fairness": 1},
        delivery_floor=0,
        centers=[center(stock=6)],
        points=[point("small", 1, 0, 4), point("large", 2, 0, 8)],
    )
    delivered = evaluate(scenario, genetic(scenario, GeneticSettings(generations=100))).delivered
    assert delivered / [4, 8] == pytest.approx(0.5, abs=0.06)


def test_it_owns_up_when_its_assignment_strands_a_point():
    centers = [center("near", trucks=1), center("far", 90, 0)]
    (left_out,) = genetic(tiny(centers=centers)).unserved
    assert "assigned it to near, which has no vehicle left" in left_out.reason


def test_every_generation_is_recorded_and_the_best_is_never_lost():
    curve = genetic(sample("paper-2-60kmh"), GeneticSettings(generations=200)).run.curve
    assert [entry.step for entry in curve] == list(range(201))
    scenario = sample("paper-1")
    roomy = scenario.replace(centers=[c.replace(vehicles={"truck": 12}) for c in scenario.centers])
    curve = genetic(roomy).run.curve
    assert [entry.best for entry in curve] == sorted((e.best for e in curve), reverse=True)
    assert all(entry.mean > entry.best for entry in curve)


def test_the_seed_decides_the_plan_whatever_the_order_of_rows():
    scenario = sample("paper-1")
    turned = scenario.replace(points=scenario.points[::-1], centers=scenario.centers[::-1])
    assert set(genetic(scenario).routes) == set(genetic(turned).routes)
    assert genetic(scenario).routes != genetic(scenario, seed=1).routes


def test_with_all_rates_at_zero_nothing_improves():
    still = QUICK.replace(crossover_strong=0, crossover_weak=0, mutation_strong=0, mutation_weak=0)
    assert len({entry.best for entry in genetic(sample("paper-1"), still).run.curve[1:]}) == 1


def test_stop_keeps_the_best_plan_so_far():
    stop, scenario = threading.Event(), sample("paper-1")
    endless = GeneticSettings(generations=100_000)
    plan = genetic(scenario, endless, stop=stop, on_progress=lambda s: s.step > 5 and stop.set())
    assert plan.run.stopped
    assert plan.run.curve[-1].step < 100
    assert evaluate(scenario, plan).feasible


def test_bad_settings_are_named():
    with pytest.raises(InputError, match='"population": 1 is too small'):
        QUICK.replace(population=1)


def test_best_of_ten_seeds_is_within_3_percent_of_the_optimum():
    progress = []
    spread = repeat_over_seeds(sample("paper-1"), on_progress=lambda *step: progress.append(step))
    assert progress == [(done, 10) for done in range(1, 11)]
    assert 23_177 < spread.best.cost.total < 1.03 * 23_177.23
    assert spread.best.cost.total == min(spread.costs) < spread.mean
    assert 1 < max(spread.costs) / min(spread.costs) < 1.1


def test_repeating_can_be_stopped():
    stop = threading.Event()
    spread = repeat_over_seeds(
        tiny(), QUICK, on_progress=lambda done, _: done == 2 and stop.set(), stop=stop
    )
    assert [plan.run.seed for plan in spread.plans] == [0, 1]
