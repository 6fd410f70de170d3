"""Reading and writing bytes: size limits, atomic writes, and errors that name the file."""

import os
import time
import uuid
from collections.abc import Callable
from contextlib import suppress
from pathlib import Path
from typing import TypeVar

from evrp.model.errors import InputError

MOST_BYTES = 50 * 2**20
PAUSE_SECONDS = (0.02, 0.05, 0.1, 0.2, 0.4, 0.8)
FilePath = str | os.PathLike[str]
Result = TypeVar("Result")


def patiently(action: Callable[[], Result]) -> Result:
    """Try again for a moment when access is denied.

    Windows denies it while another program holds the file, and virus scanners, indexers and
    sync clients hold each file that has just been written.
    """
    for pause in PAUSE_SECONDS:
        try:
            return action()
        except PermissionError:
            time.sleep(pause)
    return action()


def failure(path: FilePath, verb: str, error: OSError, remedy: str) -> str:
    """What to tell the user of a file that cannot be "read" or "written"."""
    if isinstance(error, PermissionError):
        remedy += " If another program has it open, close it there and try again."
    return f"{path}: cannot be {verb} ({error.strerror}). {remedy}"


def check_size(size: int, name: str) -> None:
    if size > MOST_BYTES:
        raise InputError(
            f"{name}: the file has {size / 2**20:,.0f} MB; the limit is {MOST_BYTES // 2**20} MB. "
            "Split it, or remove what is not needed."
        )


def read_bytes(path: FilePath) -> bytes:
    try:
        check_size(Path(path).stat().st_size, str(path))
        with patiently(lambda: Path(path).open("rb")) as file:
            content = file.read(MOST_BYTES + 1)  # a pipe has no size to ask for
    except OSError as error:
        raise InputError(failure(path, "read", error, "Check the path.")) from None
    check_size(len(content), str(path))
    return content


def write_atomically(path: FilePath, content: bytes) -> None:
    """Leave either the old file or the whole new one, whatever happens. Raises OSError."""
    if Path(path).exists() and not Path(path).is_file():
        Path(path).write_bytes(content)  # a device or a pipe must not be replaced
        return
    target = Path(path).resolve()
    draft = target.with_name(f".{uuid.uuid4().hex}.tmp")
    try:
        with draft.open("wb") as file:
            file.write(content)
            file.flush()
            os.fsync(file.fileno())
        patiently(lambda: draft.replace(target))
    finally:
        with suppress(OSError):  # a stray draft is harmless, and must not hide the first error
            draft.unlink(missing_ok=True)


def check_place(path: FilePath, *sources: FilePath) -> None:
    """Refuse an output that cannot be written or would replace an input, before any long work."""
    target = Path(path)
    if target.is_dir():
        raise InputError(f"{path}: cannot be written, as it is a folder. Name a file.")
    if not target.parent.is_dir():
        raise InputError(f"{path}: cannot be written, as its folder does not exist. Create it.")
    if any(target.resolve() == Path(source).resolve() for source in sources):
        raise InputError(f"{path}: this is the input itself. Give the output another name.")


def write_file(path: FilePath, content: bytes) -> None:
    """Write where the user asked, or raise an InputError."""
    try:
        write_atomically(path, content)
    except OSError as error:
        raise InputError(failure(path, "written", error, "Choose another place.")) from None
