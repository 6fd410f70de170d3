from itertools import pairwise

import numpy as np
import pytest

from evrp import solve
from evrp.model.plan import Sample
from evrp.solvers import solve_with
from evrp.solvers.control import Control
from evrp.solvers.exact.method import Proof
from evrp.solvers.history import History, sites_of_routes
from tests.builders import center, point, route, tiny, truck


def scattered(size):
    """Needs are fixed and trucks cost nothing, so a plan's cost is its length."""
    places = np.random.default_rng(1).uniform(0, 100, (size, 2)).tolist()
    return tiny(
        vehicle_types=[truck(12, fixed_cost=0)],
        delivery_floor=1,
        centers=[center("W", 20, 50, size), center("E", 80, 50, size)],
        points=[point(f"p{n}", x, y) for n, (x, y) in enumerate(places)],
    )


def trips_of(scenario, sites):
    return np.split(sites, np.flatnonzero(sites < len(scenario.centers))[1:])


def length(scenario, sites):
    rounds = [scenario.positions[[*trip, trip[0]]] for trip in trips_of(scenario, sites)]
    return sum(np.linalg.norm(np.diff(each, axis=0), axis=1).sum() for each in rounds)


@pytest.mark.parametrize("method, size, steps", [("genetic", 30, 80), ("auto", 60, 3000)])
def test_each_snapshot_is_the_plan_of_its_cost_and_watching_changes_no_plan(
    method, size, steps, monkeypatch
):
    monkeypatch.setattr("evrp.solvers.search.workers.REPORT_SECONDS", 0.002)
    monkeypatch.setattr("evrp.solvers.auto._exact_solutions", lambda *_: ([], Proof()))
    scenario = scattered(size)
    history = History(scenario, method)
    plan = solve_with(Control(iterations=steps, seed=3, history=history), scenario, method)
    assert plan.routes == solve(scenario, method=method, iterations=steps, seed=3, threads=1).routes
    assert len(history) > 2 and history.snapshots[-1].sample == plan.run.curve[-1]
    for sample, sites in history.snapshots:
        assert sorted(sites[sites >= 2]) == list(range(2, size + 2))
        assert length(scenario, sites) == pytest.approx(sample.best, rel=1e-4)
    last, real = history.snapshots[-1].sites, sites_of_routes(scenario, plan.routes)
    assert set(map(tuple, trips_of(scenario, last))) == set(map(tuple, trips_of(scenario, real)))


@pytest.mark.parametrize("method", ["auto", "genetic"])
def test_a_kept_trip_is_in_every_snapshot_once(method):
    scenario = tiny(operation={"locked": [route(c=6)]})
    history = History(scenario, method)
    solve_with(Control(iterations=5, history=history), scenario, method)
    for _, sites in history.snapshots:
        assert sites[:2].tolist() == [0, 3] and sorted(sites) == [0, 0, 1, 2, 3]


def test_an_hour_keeps_few_snapshots_with_its_first_and_its_latest():
    history = History(tiny(), "auto")
    for step in range(1, 7201):
        history.add(Sample(seconds=step / 2, step=step, best=-step), np.array([0, 1]))
    steps = [snapshot.sample.step for snapshot in history.snapshots]
    assert len(steps) < 200 and (steps[0], steps[-1]) == (1, 7200)
    assert all(later <= 1.05 * earlier + 1 for earlier, later in pairwise(steps))
