import logging
import os
import runpy
from pathlib import Path

import pytest

from evrp import evaluate
from evrp.cli import collect_garbage_less_often

ROOT = Path(__file__).parent.parent
# Public data sets and the independent referee, which evrp does not ship.
SHARED = Path(os.environ.get("EVRP_SHARED", ROOT.parent / "shared"))
REFEREE = SHARED / "referee_v2.py"


def pytest_configure(config):
    """Deal tests out singly, or one process is left with a queue of slow ones at the end."""
    config.option.maxschedchunk = 1
    collect_garbage_less_often()


def pytest_collection_modifyitems(items):
    for item in items:
        if item.path.parent.name in ("browser", "release", "cli"):
            item.add_marker("slow")


@pytest.fixture(autouse=True)
def data_folder(tmp_path_factory, monkeypatch):
    """No test may touch the user's own saved work."""
    folder = tmp_path_factory.mktemp("data")
    monkeypatch.setenv("EVRP_DATA", str(folder))
    return folder


@pytest.fixture(autouse=True)
def solver_faults():
    """The solvers log what should never happen, such as a plan that the evaluator rejects.

    A test that expects such a message takes it out of this list.
    """
    messages = []
    handler = logging.Handler(logging.ERROR)
    handler.emit = lambda record: messages.append(record.getMessage())
    logging.getLogger("evrp.solvers").addHandler(handler)
    yield messages
    logging.getLogger("evrp.solvers").removeHandler(handler)
    assert messages == []


@pytest.fixture(scope="session")
def shared():
    """The folder of public data. Skips without it, so use it only in tests of that data."""
    if not REFEREE.exists():
        pytest.skip("the reference data folder is absent; set EVRP_SHARED")
    return SHARED


@pytest.fixture(scope="session")
def referee_if_present():
    """referee(scenario, plan) -> {"faults", "cost", "km", "routes", "unserved"}, or None."""
    if not REFEREE.exists():
        return None
    score = runpy.run_path(str(REFEREE))["score"]
    return lambda scenario, plan: score(scenario.to_dict(), plan.to_dict())


@pytest.fixture(scope="session")
def referee(shared, referee_if_present):
    """Skips without the referee, so use it only in tests that assert nothing else."""
    return referee_if_present


@pytest.fixture(scope="session")
def faults(referee_if_present):
    """faults(scenario, plan) lists what the evaluator objects to, and the referee if present."""

    def find(scenario, plan):
        found = list(evaluate(scenario, plan).violations)
        if referee_if_present:
            found += referee_if_present(scenario, plan)["faults"]
        return found

    return find
