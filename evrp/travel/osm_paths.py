"""Paths that osmium can open.

On Windows it cannot open one with a letter outside ASCII, and the temporary folder has the user's
name in it. Handing osmium the file's bytes instead would hold a whole extract in memory.
"""

import os
import shutil
import sys
import tempfile
import uuid
from collections.abc import Iterator
from contextlib import contextmanager, suppress
from pathlib import Path

from evrp.model.errors import InputError

ASCII_ONLY = sys.platform == "win32"
_COMMON_FOLDERS = ("PROGRAMDATA", "PUBLIC")  # where Windows lets every user make a folder


@contextmanager
def scratch_folder() -> Iterator[Path]:
    """An empty folder for osmium to read and write in. Raises InputError."""
    folder = _new_folder()
    try:
        yield folder
    finally:
        shutil.rmtree(folder, ignore_errors=True)


def within_reach(path: Path, scratch: Path) -> Path:
    """The file, or a copy in `scratch` if osmium cannot open it. Raises InputError."""
    path = path.resolve()
    if _can_open(path):
        return path
    try:
        return shutil.copyfile(path, scratch / "extract")
    except OSError as error:
        raise InputError(
            f"it could not be copied to {scratch.parent} for reading ({error.strerror}). "
            "Free some space there."
        ) from None


def _can_open(path: Path) -> bool:
    return not ASCII_ONLY or str(path).isascii()


def _new_folder() -> Path:
    for parent in filter(None, (tempfile.gettempdir(), *map(os.environ.get, _COMMON_FOLDERS))):
        folder = Path(parent) / f"evrp-{uuid.uuid4().hex}"
        if _can_open(folder):
            with suppress(OSError):
                folder.mkdir(mode=0o700)
                return folder
    raise InputError(
        "there is no temporary folder to read it in. Set TEMP to a folder that you can write to, "
        "with only the letters A to Z in its path, such as C:\\Temp, and start evrp again."
    )
