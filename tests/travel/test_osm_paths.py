"""A simulation of Windows, where osmium takes a path's UTF-8 bytes for the local code page."""

import errno
import shutil
import tempfile

import osmium
import pytest

from evrp import InputError
from evrp.files.roads import add_extract
from evrp.travel import library, osm_paths
from tests.networks import SOLE_BRIDGE


@pytest.fixture
def home(tmp_path, monkeypatch):
    """A user's folder, with the temporary folder and the data folder in it."""
    real_file, home = osmium.io.File, tmp_path / "José 田"
    for folder in (home / "Temp", tmp_path / "Public"):
        folder.mkdir(parents=True)
    monkeypatch.setattr(
        osmium.io, "File", lambda name, kind: real_file(name.encode().decode("latin-1"), kind)
    )
    monkeypatch.setattr(osm_paths, "ASCII_ONLY", True)
    monkeypatch.setattr(tempfile, "tempdir", str(home / "Temp"))
    monkeypatch.setenv("EVRP_DATA", str(home / "evrp"))
    monkeypatch.setenv("PROGRAMDATA", str(tmp_path / "missing"))
    monkeypatch.setenv("PUBLIC", str(tmp_path / "Public"))
    (home / "région.osm").write_text(SOLE_BRIDGE)
    return home


def test_the_simulation_has_the_fault(home, monkeypatch):
    monkeypatch.setattr(osm_paths, "ASCII_ONLY", False)
    with pytest.raises(InputError, match="damaged"):
        add_extract(home / "région.osm", "region")


@pytest.mark.parametrize(("attribute", "edges"), [("", 5), ('action="delete"', 2)])
def test_any_letters_are_read_and_no_copy_is_left(home, attribute, edges):
    path = home / "région.osm"
    path.write_text(SOLE_BRIDGE.replace('<way id="3"', f'<way id="3" {attribute}'))
    assert len(library.load_network(add_extract(path, "region")).edges) == edges
    assert path.exists() and not list((home.parent / "Public").iterdir())


def test_without_a_usable_folder_the_remedy_is_named(home, monkeypatch):
    monkeypatch.delenv("PUBLIC")
    with pytest.raises(InputError, match=r"region: .*Set TEMP"):
        add_extract(home / "région.osm", "region")


def test_a_full_disk_is_not_called_damage(home, monkeypatch):
    def full(*paths):
        raise OSError(errno.ENOSPC, "No space left on device")

    monkeypatch.setattr(shutil, "copyfile", full)
    with pytest.raises(InputError, match="Free some space"):
        add_extract(home / "région.osm", "region")
