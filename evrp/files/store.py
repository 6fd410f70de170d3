"""Saved scenarios: a folder for each, inside a folder for each owner. See docs/saving.md."""

import hashlib
import json
import re
import time
import uuid
from dataclasses import dataclass
from functools import lru_cache
from pathlib import Path
from typing import Any

import pydantic_core
from filelock import FileLock

from evrp.files.disk import failure, patiently, write_atomically
from evrp.files.documents import to_json
from evrp.files.json_text import parse_json
from evrp.locations import data_folder
from evrp.model.errors import InputError
from evrp.model.plan import Plan
from evrp.model.record import Record
from evrp.model.scenario import Scenario
from evrp.model.versions import UnknownVersion, latest_version, upgrade

SCENARIO = "scenario"
PLAN = "plan"
_ID = re.compile(r"[0-9a-f]{12}")
_PART = re.compile(r"[a-z][a-z0-9_-]{0,60}")
_FRESH_SECONDS = 60

Stamp = tuple[int, int, int]
"""Changes whenever a file is written."""


class Conflict(Exception):
    """The file is no longer the one that the writer last saw."""


class Inaccessible(InputError):
    """The system would not hand the file over. Unlike damage, that may pass by itself."""


class Solved(Record):
    """A plan with the scenario as it was then, so that it can be shown after any edit."""

    scenario: Scenario
    plan: Plan


@dataclass(frozen=True)
class Folder:
    """One saved scenario. Each of its parts (scenario, plan, attachments) is a JSON file."""

    path: Path

    @property
    def id(self) -> str:
        return self.path.name

    @property
    def deleted(self) -> bool:
        return (self.path / "deleted").exists()

    def delete(self) -> None:
        (self.path / "deleted").touch()

    def restore(self) -> None:
        patiently(lambda: (self.path / "deleted").unlink(missing_ok=True))

    def file(self, part: str) -> Path:
        if not _PART.fullmatch(part):
            raise ValueError(f"{part!r} cannot name a part")
        return self.path / f"{part}.json"

    def parts(self) -> list[str]:
        return sorted(file.stem for file in self.path.glob("*.json") if _PART.fullmatch(file.stem))

    def stamp(self, part: str) -> Stamp | None:
        try:
            status = self.file(part).stat()
        except OSError:
            return None
        return status.st_mtime_ns, status.st_size, status.st_ino

    def read(self, part: str, wait: bool = True) -> Any:
        """A Scenario, a Solved or an attachment's value. Raises InputError."""
        file = self.file(part)
        try:
            content = patiently(file.read_bytes) if wait else file.read_bytes()
            return _decode(part, parse_json(content))
        except OSError as error:
            raise Inaccessible(failure(file, "read", error, "Check its permissions.")) from None
        except InputError as error:
            raise error.in_file(str(file)) from None

    def write(self, part: str, value: Any, last_seen: Stamp | None) -> Stamp | None:
        """Replace a part, unless another writer did so first. Raises Conflict or OSError."""
        content = _encode(part, value)
        self.path.mkdir(parents=True, exist_ok=True)
        with FileLock(self.path.parent / ".lock"):
            if self.stamp(part) != last_seen:
                raise Conflict
            write_atomically(self.file(part), content)
            return self.stamp(part)


def _encode(part: str, value: Any) -> bytes:
    if part == SCENARIO:
        return to_json(value)
    version = latest_version("saved part")
    if part == PLAN:
        content = {"scenario": value.scenario.to_dict(), "plan": value.plan.to_dict()}
        # Many times quicker than `json` on the numbers of a matrix or a flood map.
        return pydantic_core.to_json({"version": version, "content": content})
    return json.dumps({"version": version, "content": value}).encode()


def _decode(part: str, data: Any) -> Any:
    if part == SCENARIO:
        return Scenario.parse(data)
    try:
        data = upgrade("saved part", data)
    except UnknownVersion:
        raise InputError("a newer version of evrp saved it. Upgrade evrp to open it.") from None
    if not (isinstance(data, dict) and "content" in data and type(data.get("version", 1)) is int):
        raise InputError("it is damaged. Put a backup in its place.")
    return Solved.parse(data["content"]) if part == PLAN else data["content"]


@dataclass(frozen=True)
class SavedScenario:
    """A line in the list of saved scenarios. `problem` says why it cannot be opened."""

    folder: Folder
    saved_at: float
    name: str = ""
    centers: int = 0
    points: int = 0
    problem: str = ""
    supplies: int = 0


def _entry(folder: Folder, stamp: Stamp) -> SavedScenario:
    try:
        return _lasting_entry(folder, stamp)
    except Inaccessible as error:
        return SavedScenario(folder, stamp[0] / 1e9, problem=error.faults[0].message)


@lru_cache(maxsize=4096)
def _lasting_entry(folder: Folder, stamp: Stamp) -> SavedScenario:
    """What holds until the file changes. Raises Inaccessible, which is thus not cached."""
    saved_at = stamp[0] / 1e9
    try:
        # Waiting for every file would let one that stays locked slow each listing.
        scenario = folder.read(SCENARIO, wait=abs(time.time() - saved_at) < _FRESH_SECONDS)
    except Inaccessible:
        raise
    except InputError as error:
        return SavedScenario(folder, saved_at, problem=error.faults[0].message)
    sites = len(scenario.centers), len(scenario.points)
    return SavedScenario(folder, saved_at, scenario.name, *sites, supplies=len(scenario.supplies))


@dataclass(frozen=True)
class Store:
    """One owner's scenarios. No text that a user gives ever becomes part of a path."""

    path: Path

    @classmethod
    def local(cls) -> "Store":
        return cls(data_folder() / "scenarios" / "local")

    @classmethod
    def of_browser(cls, secret: str) -> "Store":
        return cls(data_folder() / "scenarios" / hashlib.sha256(secret.encode()).hexdigest()[:32])

    def new_folder(self) -> Folder:
        return Folder(self.path / uuid.uuid4().hex[:12])

    def find(self, scenario_id: str) -> Folder | None:
        if not _ID.fullmatch(scenario_id):
            return None
        folder = Folder(self.path / scenario_id)
        return folder if folder.stamp(SCENARIO) else None

    def entries(self) -> list[SavedScenario]:
        """Every scenario, deleted and damaged ones too, the latest first."""
        folders = [Folder(path) for path in self.path.glob("*") if _ID.fullmatch(path.name)]
        found = [_entry(folder, stamp) for folder in folders if (stamp := folder.stamp(SCENARIO))]
        return sorted(found, key=lambda entry: -entry.saved_at)

    def unused_name(self, name: str) -> str:
        taken = {entry.name for entry in self.entries() if not entry.folder.deleted}
        candidates = (name, *(f"{name} ({n})" for n in range(2, len(taken) + 2)))
        return next(candidate for candidate in candidates if candidate not in taken)

    @property
    def last_opened(self) -> Folder | None:
        try:
            content = patiently((self.path / "last-opened").read_bytes)
        except OSError:
            return None
        folder = self.find(content.decode("ascii", "replace"))
        return None if folder is None or folder.deleted else folder

    def remember(self, folder: Folder) -> None:
        """Make this the scenario that a new tab opens. Raises OSError."""
        write_atomically(self.path / "last-opened", folder.id.encode())
