import importlib.util
import os
from pathlib import Path

import pytest

ROOT = Path(__file__).parent.parent


def pytest_configure(config):
    """Deal tests out singly, or one process is left with a queue of slow ones at the end."""
    config.option.maxschedchunk = 1


@pytest.fixture(autouse=True)
def data_folder(tmp_path_factory, monkeypatch):
    """No test may touch the user's own saved work."""
    folder = tmp_path_factory.mktemp("data")
    monkeypatch.setenv("EVRP_DATA", str(folder))
    return folder


@pytest.fixture(scope="session")
def shared():
    """The folder of public data sets and the independent referee, which evrp does not ship."""
    folder = Path(os.environ.get("EVRP_SHARED", ROOT.parent / "shared"))
    if not (folder / "referee.py").exists():
        pytest.skip("the reference data folder is absent; set EVRP_SHARED")
    return folder


@pytest.fixture(scope="session")
def referee(shared):
    """referee(scenario, plan) -> {"faults", "cost", "km", "routes", "unserved"}"""
    spec = importlib.util.spec_from_file_location("referee", shared / "referee.py")
    module = importlib.util.module_from_spec(spec)
    spec.loader.exec_module(module)
    return lambda scenario, plan: module.score(scenario.to_dict(), plan.to_dict())
