from evrp import evaluate
from evrp.files.store import Solved, Store
from evrp.model.plan import Sample
from evrp.ui.plan.convergence import comparison_text
from evrp.ui.plan.frames import frames_of
from evrp.ui.plan.runs import MOST_SAMPLES, RunSummary, runs_on, thinned
from evrp.ui.plan.solving import SolveOptions, start_solve
from evrp.ui.plan.tables import stop_table, trip_table
from evrp.ui.workspace import Workspace
from tests.builders import center, point, route, tiny, truck


def test_tables_follow_each_vehicles_day_and_number_split_visits():
    scenario = tiny(
        split_deliveries=True,
        vehicle_types=[truck(trips=2)],
        centers=[center(trucks=1)],
        points=[point("a", 3, 4, 12, earliest=8), point("b", 6, 8, 1, latest=90)],
    )
    plan = evaluate(scenario, [route(departure=30, a=2, b=1), route(a=10)]).plan
    frames = frames_of(Solved(scenario=scenario, plan=plan))
    trips, stops = trip_table(scenario, frames.trips), stop_table(scenario, frames.stops)
    assert trips[["Trip", "Stops", "Full", "Back"]].to_numpy().tolist() == [
        [1, "a", 1.0, "13 min"],
        [2, "a → b", 0.3, "50 min"],
    ]
    assert trips["Trip cost"].sum() == plan.cost.transport + plan.cost.vehicles
    assert list(stops["Waits (min)"]) == [3, 0, 0]
    assert list(stops["Split delivery"]) == [
        "visit 1 of 2, 12 units in all",
        "visit 2 of 2, 12 units in all",
        "",
    ]


def test_a_solve_saves_its_plan_and_its_run_lapses_with_an_edit():
    workspace = Workspace.create(Store.local(), tiny())
    job = start_solve(workspace, SolveOptions(seconds=5))
    assert job.wait(120) and not job.error
    saved = Workspace.load(workspace.store, workspace.folder)
    assert saved.plan_is_current and saved.plan.cost.total == 50
    assert runs_on(saved, saved.scenario).latest["auto"].cost == 50
    assert not runs_on(saved, saved.scenario.replace(delivery_floor=0.5)).latest


def test_stopping_before_any_plan_is_found_keeps_the_previous_one(monkeypatch):
    def stopped_at_once(control, scenario, *options):
        control.stop.set()
        return evaluate(scenario, []).plan

    monkeypatch.setattr("evrp.ui.plan.solving.solve_with", stopped_at_once)
    previous = evaluate(tiny(), [route(a=4)]).plan
    workspace = Workspace.create(Store.local(), tiny(), previous)
    job = start_solve(workspace)
    assert job.wait(30) and "nothing has changed" in job.error and workspace.plan == previous


def test_a_plan_that_serves_fewer_points_is_not_called_simply_cheaper():
    figures = {"seed": 0, "km": 1, "vehicles": 1, "seconds": 1}
    optimiser = RunSummary(method="auto", cost=110, unserved=0, **figures)
    genetic = RunSummary(method="genetic", cost=100, unserved=2, **figures)
    text = comparison_text(tiny(), optimiser, genetic)
    assert "10 (10.0%) more" in text and "serves 2 points more" in text


def test_a_thinned_curve_keeps_its_ends():
    curve = [Sample(seconds=n, step=n, best=-n) for n in range(5000)]
    short = thinned(curve)
    assert (len(short), short[0], short[-1]) == (MOST_SAMPLES, curve[0], curve[-1])
