import json
from concurrent.futures import Future
from itertools import pairwise

import numpy as np
import pytest
import shapely

from evrp import solve
from evrp.files.store import Solved, Store
from evrp.maps import convergence
from evrp.maps.convergence import MOST_STOPS, Curve, curve_layers, live_update
from evrp.model.plan import Plan, Run, Sample
from evrp.model.trips import site_ids
from evrp.solvers import warmup
from evrp.solvers.control import Control
from evrp.solvers.history import History, sites_of_routes
from evrp.solvers.two_stage.settings import GeneticSettings
from evrp.travel import leg_shapes, with_current_travel
from evrp.ui.plan import curves
from evrp.ui.plan.convergence import curve_text
from evrp.ui.plan.curves import Rerun, curve_of
from evrp.ui.plan.solving import SolveOptions, start_solve
from evrp.ui.workspace import Workspace
from tests.builders import center, point, sample, spread_out, supplied, tiny, truck


@pytest.fixture(autouse=True)
def nothing_remembered(monkeypatch):
    monkeypatch.setattr(curves, "_reruns", {})
    monkeypatch.setattr(curves, "_histories", {})


def settled(scenario, plan):
    solved = Solved(scenario=scenario, plan=plan)
    if isinstance(rerun := curve_of(solved), Rerun):
        rerun.start()
        assert rerun.finished.wait(240)
    return curve_of(solved)


def test_a_proven_plan_gets_the_papers_curve_from_stage_one_to_the_end():
    scenario = sample("paper-1")
    plan = solve(scenario)
    curve = settled(scenario, plan)
    chart, replay = curve_layers(scenario, curve)
    assert chart.shown and chart.values[0] > chart.values[-1] >= chart.bound == plan.cost.total
    assert chart.bound_label == "Proven optimum: 23,177 yuan" and chart.end == "1,000 generations"
    stage_one, first, *_, last = replay.frames
    ids = [scenario.sites[site].id for site in stage_one["sites"]]
    assert dict(zip(ids[1::2], ids[::2], strict=True)) == curve.run.assignment
    assert (first["step"], last["step"]) == (0, 1000)
    assert last["value"] == pytest.approx(curve.plan.cost.total)
    assert "% above the optimum" in curve_text(scenario, curve)


def test_asking_for_a_curve_does_not_wait_for_the_compiler(monkeypatch):
    warmup.wait(Control(), "genetic")
    compiling, solved = Future(), Solved(scenario=tiny(), plan=solve(tiny()))
    monkeypatch.setattr(warmup, "_loading", {"genetic": compiling})
    rerun = curve_of(solved)
    rerun.start()
    assert curve_of(solved) is rerun and not rerun.finished.wait(0.05)
    compiling.set_result(None)
    assert rerun.finished.wait(60) and curve_of(solved).optimum is solved.plan


def test_with_several_supplies_the_search_alone_is_shown_beside_the_proof(monkeypatch):
    monkeypatch.setattr(curves, "RERUN_SECONDS", 0.5)
    scenario = supplied()
    plan = solve(scenario)
    curve = settled(scenario, plan)
    assert curve.optimum is plan and curve.run.method == "auto" and curve.plan.status != "optimal"
    chart, replay = curve_layers(scenario, curve)
    assert chart.caption == "The optimiser's search, to compare" and chart.bound == plan.cost.total
    assert replay.frames[-1]["value"] == curve.plan.cost.total
    assert "the search that it uses" in curve_text(scenario, curve)


def test_a_replay_follows_the_roads(monkeypatch):
    monkeypatch.setattr(convergence, "TRACING_SECONDS", 60)
    scenario = with_current_travel(sample("river"))
    plan, history = solve(scenario), History(scenario, "auto")
    history.add(plan.run.curve[-1], sites_of_routes(scenario, plan.routes))
    roads = curve_layers(scenario, Curve(plan, history))[1].roads
    assert len(roads) == sum(len(route.stops) + 1 for route in plan.routes)
    for route in plan.routes:
        sites = [scenario.site_index[name] for name in site_ids(route)]
        for (start, end), road in zip(pairwise(sites), leg_shapes(scenario, route), strict=True):
            drawn = [road[0], *np.reshape(roads[f"{start} {end}"], (-1, 2)), road[-1]]
            assert shapely.LineString(drawn).hausdorff_distance(shapely.LineString(road)) < 1e-3


def test_what_the_papers_method_cannot_do_is_said():
    two_trips = tiny(vehicle_types=[truck(trips=2)], centers=[center(trucks=1)], delivery_floor=1)
    assert "serves 1 point fewer" in curve_text(two_trips, settled(two_trips, solve(two_trips)))
    split = tiny(split_deliveries=True, delivery_floor=1, points=[point("a", 3, 4, 15)])
    assert not settled(split, solve(split)).optimum  # the method serves nobody


def test_a_genetic_plan_is_replayed_from_its_seed_only_if_that_gives_the_same_curve():
    scenario = spread_out(20)
    for population, replayed in ((50, True), (10, False)):
        settings = GeneticSettings(population=population, generations=30)
        plan = solve(scenario, method="genetic", genetic=settings, seed=4)
        curve = settled(scenario, plan.replace(run=plan.run.replace(seconds=0.1)))
        assert bool(curve.history) == replayed and not curve.optimum


def test_a_solves_own_history_survives_a_reload():
    workspace = Workspace.create(Store.local(), spread_out(20))
    job = start_solve(workspace, SolveOptions("genetic", genetic=GeneticSettings(population=10)))
    assert job.wait(240) and not job.error
    assert curve_of(Workspace.load(workspace.store, workspace.folder).solved).history is job.partial
    frame = json.loads(json.dumps(live_update(job.partial)))["frame"]
    assert frame["text"].startswith("Generation 1,000")


def test_a_large_plan_sends_few_frames_with_the_first_and_the_last():
    scenario, sites = tiny(), np.tile([0, 1, 2, 3], 1000)
    history = History(scenario, "auto")
    samples = [Sample(seconds=n / 10, step=n, best=9000 - n) for n in range(1, 600)]
    for each in samples:
        history.add(each, sites)
    plan = Plan(routes=(), run=Run(method="auto", curve=samples))
    frames = curve_layers(scenario, Curve(plan, history))[1].frames
    assert MOST_STOPS / 2 < sum(len(frame["sites"]) for frame in frames) <= MOST_STOPS
    assert (frames[0]["value"], frames[-1]["value"]) == (samples[0].best, samples[-1].best)
