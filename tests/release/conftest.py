import shutil
import sys
from importlib.metadata import entry_points
from pathlib import Path
from typing import NamedTuple

import pytest

HERE = Path(__file__).parent


class Ran(NamedTuple):
    out: str
    err: str


@pytest.fixture
def files(tmp_path, monkeypatch):
    """The working directory, holding a copy of files/."""
    shutil.copytree(HERE / "files", tmp_path, dirs_exist_ok=True)
    monkeypatch.chdir(tmp_path)
    return tmp_path


@pytest.fixture
def saved_work(data_folder):
    """EVRP_DATA, holding a copy of data/."""
    return shutil.copytree(HERE / "data", data_folder, dirs_exist_ok=True)


@pytest.fixture
def command(files, monkeypatch, capsys):
    """command("solve grid.json", exits=0) runs the installed `evrp` script in this process."""
    [script] = entry_points(group="console_scripts", name="evrp")

    def run(line, exits=0):
        monkeypatch.setattr(sys, "argv", ["evrp", *line.split()])
        try:
            code = script.load()()
        except SystemExit as ended:
            code = ended.code
        ran = Ran(*capsys.readouterr())
        assert (code or 0) == exits, ran
        return ran

    return run
