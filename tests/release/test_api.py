"""Every name, member and option in the release's docs/api.md."""

import json
import threading
from pathlib import Path

import numpy as np
import pytest
from pytest import approx

import evrp

SAMPLES = Path(__file__).parents[2] / "sample_data"
COST_PARTS = ("transport", "vehicles", "shortage", "surplus", "late", "unserved")
# The example in docs/formats.md.
SMALLEST = {
    "version": 1,
    "coordinates": "planar",
    "travel": {"speed": 30},
    "penalties": {"shortage": 500, "surplus": 100},
    "vehicle_types": [{"id": "truck", "capacity": 10, "fixed_cost": 50, "cost_per_km": 2}],
    "centers": [{"id": "C", "x": 0, "y": 0, "vehicles": {"truck": 1}}],
    "points": [
        {"id": "P", "x": 3, "y": 4, "estimate": 5, "sd": 1, "low": 3, "high": 7, "latest": 60}
    ],
}
GENETIC_DEFAULTS = {
    "population": 50,
    "generations": 1000,
    "crossover_strong": 0.5,
    "mutation_strong": 0.05,
    "crossover_weak": 1,
    "mutation_weak": 0.1,
    "boundary_ratio": 0.65,
    "boundary_difference": None,
    "precision": 0.1,
}


@pytest.fixture
def smallest():
    return evrp.Scenario.parse(SMALLEST)


@pytest.fixture
def paper():
    return evrp.load_scenario(SAMPLES / "paper-1.json")


def trip(quantity=5, point="P", **fields):
    stops = [{"point": point, "quantity": quantity}]
    return {"center": "C", "vehicle_type": "truck", "stops": stops, **fields}


def test_the_public_names():
    records = {"Scenario", "Plan", "Route", "Stop", "GeneticSettings", "Evaluation", "InputError"}
    functions = {"load_scenario", "load_plan", "save", "solve", "evaluate"}
    assert records | functions <= set(evrp.__all__) <= set(dir(evrp))
    assert Path(evrp.__file__).with_name("py.typed").exists()


def test_the_documented_example(tmp_path):
    scenario = evrp.load_scenario(str(SAMPLES / "paper-1.json"))
    plan = evrp.solve(scenario, seconds=30)
    assert (plan.status, round(plan.cost.total, 2)) == ("optimal", 23177.23)
    assert isinstance(plan.verdict, str) and plan.verdict
    assert plan.gap == approx(1 - plan.lower_bound / plan.cost.total, abs=1e-9)
    evrp.save(plan, str(tmp_path / "plan.json"))
    assert evrp.load_plan(tmp_path / "plan.json") == plan

    slow = scenario.replace(travel=scenario.travel.replace(speed=scenario.travel.speed / 2))
    result = evrp.evaluate(slow, plan.routes)
    assert (result.feasible, {v.rule for v in result.violations}) == (False, {"deadline"})


def test_the_options_of_solve(paper):
    samples, threads = [], set()

    def on_progress(sample):
        samples.append(sample)
        threads.add(threading.current_thread())

    options = {"method": "auto", "seconds": None, "iterations": 300, "seed": 3, "threads": 2}
    plan = evrp.solve(paper, **options, on_progress=on_progress)
    assert evrp.solve(paper, **options).routes == plan.routes
    assert threads == {threading.current_thread()}
    assert all(s.seconds >= 0 and s.step >= 0 and s.best > 0 for s in samples)
    assert (plan.run.method, plan.run.seed, plan.run.stopped) == ("auto", 3, False)
    assert plan.run.seconds > 0 and plan.run.curve

    again = evrp.solve(paper, iterations=1, threads=1, initial=plan)
    assert again.cost.total <= plan.cost.total + 0.01

    stop = threading.Event()
    stop.set()
    stopped = evrp.solve(paper, seconds=600, stop=stop)
    assert stopped.run.stopped and evrp.evaluate(paper, stopped).feasible


def test_the_genetic_method(paper):
    defaults = evrp.GeneticSettings()
    assert {name: getattr(defaults, name) for name in GENETIC_DEFAULTS} == GENETIC_DEFAULTS
    settings = evrp.GeneticSettings.parse(GENETIC_DEFAULTS).replace(population=10, generations=5)
    plan = evrp.solve(paper, method="genetic", genetic=settings)
    assert evrp.evaluate(paper, plan).feasible and plan.run.method == "genetic"
    assert set(plan.run.boundary_points) == {"9", "11", "15", "21", "24", "31"}
    assert set(plan.run.assignment) == set(paper.point_by_id)
    assert plan.run.curve[-1].mean >= plan.run.curve[-1].best - 0.01


def test_a_point_that_cannot_be_served_is_listed(smallest):
    plan = evrp.solve(smallest.replace(travel={"speed": 1}), iterations=50)
    [left_out] = plan.unserved
    assert left_out.point == "P" and left_out.reason and plan.routes == ()
    assert all(isinstance(note, str) for note in plan.notes)


def test_what_a_scenario_leaves_out_has_its_documented_default(smallest):
    point, center = smallest.point_by_id["P"], smallest.center_by_id["C"]
    assert (smallest.points, smallest.centers) == ((point,), (center,))
    assert (smallest.name, smallest.notes, smallest.start_time) == ("", "", None)
    assert (smallest.units.quantity, smallest.units.currency) == ("units", "")
    assert (smallest.travel.detour, smallest.travel.matrix, smallest.travel.roads) == (
        1,
        None,
        None,
    )
    assert (smallest.penalties.late, smallest.penalties.unserved) == (None, None)
    assert (smallest.delivery_floor, smallest.split_deliveries, smallest.closures) == (1, False, ())
    assert smallest.type_by_id["truck"].trips == 1
    assert (center.stock, center.closes, center.reload) == (None, None, 0)
    assert (point.distribution, point.earliest, point.service) == ("normal", 0, 0)
    assert (point.priority, point.surplus_factor, point.center) == (1, 1, None)


def test_records_are_immutable_and_replaced(smallest, tmp_path):
    point = smallest.points[0].replace(priority=3)
    changed = smallest.replace(points=[point, {**SMALLEST["points"][0], "id": "Q"}])
    assert [(p.id, p.priority) for p in changed.points] == [("P", 3), ("Q", 1)]
    assert point.replace(priority=None) == smallest.points[0]
    assert evrp.Scenario.parse(json.loads(json.dumps(changed.to_dict()))) == changed
    evrp.save(changed, tmp_path / "changed.json")
    assert evrp.load_scenario(tmp_path / "changed.json") == changed

    stop = evrp.Stop.parse({"point": "P", "quantity": 4}).replace(quantity=5)
    route = evrp.Route(center="C", vehicle_type="truck", stops=[evrp.Stop(point="P", quantity=5)])
    assert route == evrp.Route.parse(trip(4)).replace(stops=[stop])
    assert (route.load, route.vehicle, route.departure, route.km) == (5, 1, 0, None)
    plan = evrp.Plan.parse({"routes": [], "made_by": "another program"}).replace(routes=[route])
    assert evrp.Plan.parse(plan.to_dict()) == plan == evrp.Plan(routes=[route])
    assert plan.gap is None
    for record, field in [(smallest, "name"), (plan, "routes"), (route, "km"), (stop, "point")]:
        with pytest.raises((AttributeError, TypeError, ValueError)):
            setattr(record, field, getattr(record, field))


def test_a_matrix_is_read_only_with_inf_for_a_blocked_leg(files):
    matrix = evrp.load_scenario("grid.json").travel.matrix
    assert matrix.ids[2:4] == ("school", "camp")
    assert (matrix.km[2, 3], matrix.km[3, 2], matrix.minutes[3, 2]) == (np.inf, 8, 16)
    assert not matrix.km.flags.writeable and not matrix.minutes.flags.writeable


def test_an_evaluation(smallest):
    result = evrp.evaluate(smallest, [evrp.Route.parse(trip(5))])
    assert isinstance(result, evrp.Evaluation) and result.feasible and not result.violations
    gap = 1 / np.sqrt(2 * np.pi)  # E max(Z, 0) for a standard normal Z
    figures = [result.delivered, result.expected_shortage, result.expected_surplus]
    assert all(isinstance(figure, np.ndarray) for figure in figures)
    assert np.array(figures) == approx(np.array([[5], [gap], [gap]]), abs=1e-4)

    plan = result.plan
    parts = [getattr(plan.cost, part) for part in COST_PARTS]
    assert parts == approx([20, 50, 500 * gap, 100 * gap, 0, 0], abs=0.01)
    assert plan.cost.total == approx(sum(parts))
    assert (plan.km, plan.vehicles_used, plan.status, plan.lower_bound) == (10, 1, "feasible", None)
    assert (plan.routes[0].stops[0].arrival, plan.routes[0].returns) == (10, 20)

    [late] = evrp.evaluate(smallest, [evrp.Route.parse(trip(departure=55))]).violations
    assert (late.rule, late.route, late.point) == ("deadline", 0, "P") and late.message


CENTER, POINT = SMALLEST["centers"][0], SMALLEST["points"][0]
VEHICLE = {"center": "C", "vehicle_type": "truck", "vehicle": 1}
NO_WAY_OUT = [[0, None], [5, 0]]
BROKEN = {
    "capacity": ({}, [trip(11)]),
    "stock": ({"centers": [CENTER | {"stock": 4}]}, [trip()]),
    "floor": ({}, [trip(2)]),
    "ceiling": ({}, [trip(8)]),
    "quantity": ({}, [trip(-1)]),
    "split": ({}, [trip(3), trip(3, departure=30)]),
    "pin": (
        {"centers": [CENTER, CENTER | {"id": "D"}], "points": [POINT | {"center": "D"}]},
        [trip()],
    ),
    "deadline": ({}, [trip(departure=55)]),
    "departure": ({}, [trip(departure=-1)]),
    "closes": ({"centers": [CENTER | {"closes": 15}]}, [trip()]),
    "blocked": (
        {"travel": {"matrix": {"ids": ["C", "P"], "km": NO_WAY_OUT, "minutes": NO_WAY_OUT}}},
        [trip()],
    ),
    "fleet": ({}, [trip(vehicle=2)]),
    "trips": ({}, [trip(3), trip(3, departure=30)]),
    "overlap": ({}, [trip(3), trip(3, departure=5)]),
    "kept": ({"operation": {"locked": [trip()]}}, []),
    "past": ({"operation": {"now": 5}}, [trip()]),
    "out_of_service": ({"operation": {"out_of_service": [VEHICLE]}}, [trip()]),
    "unknown": ({}, [trip(point="nowhere")]),
    "report": ({}, [trip(km=99)]),
}


@pytest.mark.parametrize("rule", BROKEN)
def test_each_rule_keeps_its_name(smallest, rule):
    changes, routes = BROKEN[rule]
    result = evrp.evaluate(smallest.replace(**changes), evrp.Plan.parse({"routes": routes}))
    assert rule in {violation.rule for violation in result.violations}


def test_bad_input_raises_input_error(smallest, tmp_path):
    assert issubclass(evrp.InputError, ValueError)
    with pytest.raises(evrp.InputError) as caught:
        smallest.replace(points=[POINT | {"low": -1}])
    [fault] = caught.value.faults
    assert fault.path == ("points", 0, "low") and fault.message and "low" in str(caught.value)

    for call in (
        lambda: evrp.load_scenario(tmp_path / "absent.json"),
        lambda: evrp.load_plan(tmp_path / "absent.json"),
        lambda: evrp.save(smallest, tmp_path),
        lambda: evrp.solve(smallest, method="guess"),
        lambda: evrp.Scenario.parse(SMALLEST | {"version": 999}),
        lambda: evrp.Scenario.parse(SMALLEST | {"no_such_field": 1}),
        lambda: evrp.Plan.parse({"routes": [], "version": 999}),
    ):
        with pytest.raises(evrp.InputError):
            call()
    with pytest.raises(ValueError, match="point"):
        evrp.Stop(quantity=1)
