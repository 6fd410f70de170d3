import csv
import io
import threading
from concurrent.futures import Future, ThreadPoolExecutor
from itertools import pairwise

import pytest

from evrp import InputError, evaluate, solve
from evrp.files.exporting.sweep_table import to_csv
from evrp.studies.indicators import rank
from evrp.studies.runner import Runner
from evrp.studies.sweep import changes, sweep
from evrp.studies.variant import Variant, try_variation
from evrp.studies.variation import Variation
from tests.builders import center, point, random_scenario, route, sample, tiny, truck

QUICK = Runner(iterations=200)


@pytest.mark.parametrize(
    ("given", "expected"),
    [
        ((-20, 20, 20), (-20, 0, 20)),
        ((20, -15, 20), (0, 20)),
        ((0, 0.3, 0.1), (0, 0.1, 0.2, 0.3)),
        ((5, 5, 10), (5,)),
    ],
)
def test_ranges(given, expected):
    assert changes("demand", *given) == expected


@pytest.mark.parametrize(
    "given", [(-150, 0, 10), (0, 10, 0), (0, 10, float("nan")), (0, 50, 1e-320), (-100, 0, 10)]
)
def test_unusable_ranges(given):
    with pytest.raises(InputError):
        changes("speed", *given)


class Unlucky(ThreadPoolExecutor):
    """Every solve but the first finds nothing beyond the kept trips."""

    lucky = True

    def submit(self, function, scenario, **options):
        future = Future()
        empty = evaluate(scenario, scenario.operation.kept).plan
        future.set_result(function(scenario, **options) if self.lucky else empty)
        self.lucky = False
        return future


@pytest.mark.parametrize("lever", ["windows", "speed", "stock", "fleet"])
@pytest.mark.parametrize("seed", range(6))
def test_loosening_a_limit_is_never_worse_whatever_the_search_finds(lever, seed, faults):
    scenario = random_scenario(seed, trips=seed % 2 == 1, splits=seed % 3 == 0)
    runner = Runner(iterations=200, executor=Unlucky())
    steps = sweep(scenario, {lever: [-40, 0, 30, 60, 100]}, runner).steps.values()
    for strict, loose in pairwise(steps):
        left_out, cost = rank(scenario, strict.plan)
        assert rank(scenario, loose.plan) <= (left_out, cost + 1e-6)
    assert not any(faults(step.scenario, step.plan) for step in steps)


def test_a_plan_crosses_the_whole_grid():
    scenario = tiny(points=[point("a", 3, 4, latest=10)])
    axes = {"penalties": [-50, 0, 50], "windows": [-60, 0, 50]}
    steps = sweep(scenario, axes, Runner(iterations=200, executor=Unlucky())).steps
    assert len(steps) == 9
    for (_, windows), step in steps.items():
        assert step.indicators.unserved == (("a",) if windows == -60 else ())


def test_the_known_optima_of_the_second_example(faults):
    steps = sweep(sample("paper-2-60kmh"), {"windows": [-30, -10]}, Runner(seconds=60)).steps
    assert [s.plan.cost.total for s in steps.values()] == pytest.approx(
        [29883.51, 27150.36], abs=0.01
    )
    assert steps[-30,].indicators.unserved == ("11", "45", "46", "60")
    assert not faults(steps[-30,].scenario, steps[-30,].plan)


def test_stop_keeps_the_finished_steps():
    stop = threading.Event()
    with ThreadPoolExecutor(1) as executor:
        runner = Runner(
            iterations=200,
            executor=executor,
            stop=stop,
            on_progress=lambda done, _: done and stop.set(),
        )
        result = sweep(sample("paper-1"), {"penalties": range(-50, 51)}, runner)
    assert (0,) in result.steps
    assert len(result.steps) < result.planned == 101


def test_kept_trips_stay_in_every_step_and_are_flagged_where_they_break_a_rule():
    kept = route(a=4)
    points = [point("a", 3, 4, 4, latest=8), point("b", 6, 8, 5), point("c", -5, 0, 6)]
    scenario = tiny(points=points, operation={"dispatched": [kept], "now": 2})
    steps = sweep(scenario, {"windows": [-50, 0]}, QUICK).steps.values()
    assert all(any(kept.same_trip(r) for r in step.plan.routes) for step in steps)
    assert [bool(step.broken_rules) for step in steps] == [True, False]


def test_the_table_counts_trips_and_vehicles_and_keeps_ids_as_text():
    scenario = tiny(
        centers=[center(trucks=1)],
        vehicle_types=[truck(trips=3)],
        points=[point("big", 3, 4, 15), point("=far", 90, 0, latest=10)],
        split_deliveries=True,
    )
    table = to_csv(scenario, sweep(scenario, {"demand": [0, 100]}, QUICK)).decode()
    columns = ("change_percent", "routes", "vehicles_at_C", "unserved", "unserved_points")
    assert [[row[name] for name in columns] for row in csv.DictReader(io.StringIO(table))] == [
        ["0", "2", "1", "1", "'=far"],
        ["100", "3", "1", "1", "'=far"],
    ]


def test_a_what_if_keeps_the_baselines_routes_on_a_tie():
    scenario = tiny()
    for routes in ([route(1, a=4, b=5), route(2, c=6)], [route(2, b=5, a=4), route(1, c=6)]):
        baseline = Variant(scenario, evaluate(scenario, routes).plan)
        variant = try_variation(baseline, Variation(shortage=10), QUICK)
        assert variant.against(baseline).routes == ()
        assert variant.plan.status == solve(scenario).status == "optimal"
