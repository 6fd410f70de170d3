"""Simulates Windows, which denies access to a file while a virus scanner or Excel holds it."""

import errno
import math
import os
from pathlib import Path

import pytest

from evrp import InputError, load_scenario, save
from evrp.files import disk
from evrp.files.store import SCENARIO, Store
from tests.builders import tiny


@pytest.fixture
def hold(monkeypatch):
    """hold("open", 3) denies the next three calls of Path.open. Set "times" to 0 to let go."""
    monkeypatch.setattr(disk, "PAUSE_SECONDS", [0] * len(disk.PAUSE_SECONDS))

    def deny(method, times=math.inf):
        real, held = getattr(Path, method), {"times": times, "denied": 0}

        def guarded(path, *args, **kwargs):
            if held["denied"] < held["times"]:
                held["denied"] += 1
                raise PermissionError(errno.EACCES, "Access is denied")
            return real(path, *args, **kwargs)

        monkeypatch.setattr(Path, method, guarded)
        return held

    return deny


@pytest.fixture
def folder():
    folder = Store.local().new_folder()
    folder.write(SCENARIO, tiny(name="Flood"), None)
    return folder


def test_saving_outlasts_a_scanner(folder, hold):
    hold("replace", 3)
    folder.write(SCENARIO, tiny(name="Storm"), folder.stamp(SCENARIO))
    assert folder.read(SCENARIO).name == "Storm"
    assert [path.name for path in folder.path.iterdir()] == ["scenario.json"]


@pytest.mark.parametrize(
    "name_of",
    [
        lambda folder: folder.read(SCENARIO).name,
        lambda folder: load_scenario(folder.file(SCENARIO)).name,
        lambda _: Store.local().entries()[0].name,
        lambda _: Store.local().last_opened.read(SCENARIO).name,
    ],
)
def test_reading_outlasts_a_scanner(folder, hold, name_of):
    Store.local().remember(folder)
    held = hold("open", 3)
    assert (name_of(folder), held["denied"]) == ("Flood", 3)


def test_restoring_outlasts_a_scanner(folder, hold):
    folder.delete()
    hold("unlink", 3)
    folder.restore()
    assert not folder.deleted


def test_a_held_file_is_listed_again_once_it_is_let_go(folder, hold):
    os.utime(folder.file(SCENARIO), (0, 0))
    held = hold("open")
    assert "Access is denied" in Store.local().entries()[0].problem
    assert held["denied"] == 1  # an old file does not hold up the list
    held["times"] = 0
    assert [(entry.name, entry.problem) for entry in Store.local().entries()] == [("Flood", "")]


def test_a_file_that_stays_open_elsewhere_is_kept_and_the_remedy_named(folder, hold):
    hold("replace")
    hold("unlink")
    with pytest.raises(InputError, match=r"cannot be written .* close it there"):
        save(tiny(name="Storm"), folder.file(SCENARIO))
    assert folder.read(SCENARIO).name == "Flood"
