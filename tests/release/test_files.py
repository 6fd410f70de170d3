"""Files that the release wrote open with the same meaning."""

import json
from pathlib import Path

import numpy as np
import pytest
from pytest import approx

import evrp

both = pytest.mark.parametrize("name", ["valley", "grid"])


def assert_holds(record, written, place="file"):
    """Every value in the JSON is found under the attribute of the same name."""
    if isinstance(record, np.ndarray):
        record = np.where(np.isinf(record), None, record).tolist()
    if isinstance(written, dict):
        for key, value in written.items():
            if key not in ("version", "built_for"):
                found = record[key] if isinstance(record, dict) else getattr(record, key)
                assert_holds(found, value, f"{place}.{key}")
    elif isinstance(written, list):
        assert len(record) == len(written), place
        for index, pair in enumerate(zip(record, written, strict=True)):
            assert_holds(*pair, f"{place}[{index}]")
    else:
        assert record == written, place


@both
@pytest.mark.parametrize("ending", [".json", ".xlsx", "-plan.xlsx"])
def test_a_scenario_opens_whole(files, name, ending):
    assert_holds(evrp.load_scenario(name + ending), json.loads(Path(f"{name}.json").read_bytes()))


@both
def test_a_plan_opens_whole_and_costs_the_same(files, name):
    """EVRP_DATA is empty here, so the valley's matrix must do without its road graph."""
    plan = evrp.load_plan(f"{name}.plan.json")
    assert_holds(plan, json.loads(Path(f"{name}.plan.json").read_bytes()))
    result = evrp.evaluate(evrp.load_scenario(f"{name}.json"), plan)
    assert not result.violations
    assert result.plan.cost.total == approx(plan.cost.total)


def test_an_operation_on_roads_is_solved_without_the_graph(files):
    scenario, earlier = evrp.load_scenario("valley.json"), evrp.load_plan("valley.plan.json")
    plan = evrp.solve(scenario, iterations=100, threads=1, initial=earlier)
    assert evrp.evaluate(scenario, plan).feasible
    assert plan.cost.total <= earlier.cost.total + 0.01


def test_saved_scenarios_are_ordinary_scenario_files(saved_work):
    found = list(saved_work.glob("scenarios/*/*/scenario.json"))
    assert len(found) == 4
    for file in found:
        assert_holds(evrp.load_scenario(file), json.loads(file.read_bytes()))


def test_the_stored_graph_routes(saved_work, command):
    """With the near bridge open again, the depots are 12 km apart in place of 36."""
    valley = evrp.load_scenario("valley.json")
    evrp.save(valley.replace(closures=None), "open.json")
    command("matrix open.json --out routed.json")
    matrix = evrp.load_scenario("routed.json").travel.matrix
    assert matrix.km[matrix.ids.index("W"), matrix.ids.index("E")] == approx(12, abs=0.01)
