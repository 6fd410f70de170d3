"""One open scenario in one tab: its plan, its undo history, and saving after every change."""

import contextlib
import threading
import uuid
from collections import deque
from typing import Any, NamedTuple, Self

from evrp.files.store import PLAN, SCENARIO, Conflict, Folder, Inaccessible, Solved, Stamp, Store
from evrp.model.errors import InputError
from evrp.model.plan import Plan
from evrp.model.scenario import Scenario
from evrp.travel import with_current_travel

UNDO_STEPS = 100
UNTITLED = "Untitled scenario"

# Work that the disk refused waits here, so that a reload still finds it.
_unsaved_work: dict[Folder, "Workspace"] = {}


class _Step(NamedTuple):
    scenario: Scenario
    solved: Solved | None


class Workspace:
    """Makes no Streamlit call, so a background job may use it after its tab has closed.

    Nothing is ever overwritten unseen: a change to a file that another tab has changed, or that
    cannot be read, moves this workspace to a copy of the scenario.
    """

    def __init__(self, store: Store, folder: Folder) -> None:
        self.store, self.folder = store, folder
        self.state: dict[str, Any] = {}
        """For pages to keep things in across page switches. Not saved."""
        self.notices: list[str] = []
        self.save_error = ""
        self.revision = 0
        """Rises with every change to the scenario."""
        self._epoch = uuid.uuid4().hex[:8]
        self._parts: dict[str, Any] = {}
        self._stamps: dict[str, Stamp | None] = {}
        self._unreadable: dict[str, Stamp | None] = {}
        self._unsaved: set[str] = set()
        self._undo: deque[_Step] = deque(maxlen=UNDO_STEPS)
        self._redo: deque[_Step] = deque()
        self._lock = threading.RLock()

    @classmethod
    def create(cls, store: Store, scenario: Scenario, plan: Plan | None = None) -> Self:
        name = store.unused_name(scenario.name or UNTITLED)
        scenario = scenario.model_copy(update={"name": name})
        with contextlib.suppress(InputError):  # missing roads can be fetched once it is open
            scenario = with_current_travel(scenario)
        workspace = cls(store, store.new_folder())
        workspace._change(_Step(scenario, Solved(scenario=scenario, plan=plan) if plan else None))
        return workspace

    @classmethod
    def load(cls, store: Store, folder: Folder) -> "Workspace":
        """Raises InputError if the scenario itself cannot be read."""
        if waiting := _unsaved_work.get(folder):
            return waiting
        workspace = cls(store, folder)
        workspace._read(SCENARIO)
        workspace.refresh()
        return workspace

    @staticmethod
    def unsaved_in(store: Store) -> list["Workspace"]:
        return [workspace for workspace in list(_unsaved_work.values()) if workspace.store == store]

    @property
    def scenario(self) -> Scenario:
        return self._parts[SCENARIO]

    @property
    def solved(self) -> Solved | None:
        """The latest plan, with the scenario that it was made for, or today's if it still fits."""
        with self._lock:
            solved, scenario = self._parts.get(PLAN), self.scenario
            if solved and solved.scenario is not scenario and self._fits(solved):
                solved = self._parts[PLAN] = Solved(scenario=scenario, plan=solved.plan)
            return solved

    @property
    def plan(self) -> Plan | None:
        return self.solved.plan if self.solved else None

    @property
    def plan_is_current(self) -> bool:
        return (solved := self.solved) is not None and self._fits(solved)

    def key(self, name: str) -> str:
        """A widget key that is new after undo, redo, or a change made in another tab."""
        return f"{name}-{self._epoch}"

    def edit(self, scenario: Scenario, plan: Plan | None = None) -> None:
        """One step to undo; `plan` is one made for the new scenario. Raises InputError."""
        scenario = with_current_travel(scenario)
        with self._lock:
            if plan is None and scenario == self.scenario:
                return
            self._record_step()
            self._change(_Step(scenario, Solved(scenario=scenario, plan=plan) if plan else None))

    def set_plan(self, plan: Plan, made_for: Scenario | None = None) -> None:
        """Keep a solver's result. The scenario may have been edited while it ran."""
        with self._lock:
            if self.plan_is_current:  # it may have been made by hand
                self._record_step()
            self._put({PLAN: Solved(scenario=made_for or self.scenario, plan=plan)})

    def attachment(self, name: str) -> Any:
        return self._parts.get(f"attached-{name}")

    def attach(self, name: str, value: Any) -> None:
        """Save JSON-like data with the scenario, under a short lower-case name."""
        with self._lock:
            self._put({f"attached-{name}": value})

    @property
    def can_undo(self) -> bool:
        return bool(self._undo)

    @property
    def can_redo(self) -> bool:
        return bool(self._redo)

    def undo(self) -> None:
        self._travel(self._undo, self._redo)

    def redo(self) -> None:
        self._travel(self._redo, self._undo)

    def duplicate(self) -> "Workspace":
        with self._lock:
            copy = Workspace(self.store, self.folder)
            copy._parts = dict(self._parts)
        copy._move_to_copy()
        copy.save()
        return copy

    def refresh(self) -> None:
        """Take in a plan or attachments saved by another tab, or by a job that one started."""
        with self._lock:
            if self._changed_elsewhere(SCENARIO):
                return  # they belong to the newer scenario; see catch_up
            for part in self.folder.parts():
                if part != SCENARIO and self._changed_elsewhere(part):
                    self._read_or_report(part)

    def catch_up(self) -> bool:
        """Take in a scenario changed by another tab, and say whether there was one."""
        with self._lock:
            if not self._changed_elsewhere(SCENARIO) or not self._read_or_report(SCENARIO):
                return False
            self._undo.clear()  # undoing would now discard the other tab's work
            self._redo.clear()
            self.revision += 1
            self._epoch = uuid.uuid4().hex[:8]
            self.refresh()
            return True

    def save(self) -> None:
        """Write what is not yet on disk. A failure is kept in `save_error`, not raised."""
        with self._lock:
            if not self._unsaved:
                return
            _unsaved_work.pop(self.folder, None)
            try:
                try:
                    self._write()
                except Conflict:
                    self._move_to_copy()
                    self.notices.append(
                        "The saved scenario was changed or deleted elsewhere, such as in another "
                        f'tab. So that nothing is overwritten, this tab now works on a copy: "'
                        f'{self.scenario.name}". Both are on the Start page.'
                    )
                    self._write()
                self.save_error = ""
            except OSError as error:
                self.save_error = error.strerror or str(error)
                _unsaved_work[self.folder] = self

    def remember(self) -> None:
        """Make this the scenario that a new tab opens."""
        with contextlib.suppress(OSError):  # a failing disk is reported by `save`
            self.store.remember(self.folder)

    def _fits(self, solved: Solved) -> bool:
        return solved.scenario.fingerprint == self.scenario.fingerprint

    def _record_step(self) -> None:
        self._undo.append(_Step(self.scenario, self.solved))
        self._redo.clear()

    def _travel(self, source: deque[_Step], target: deque[_Step]) -> None:
        with self._lock:
            if source:
                target.append(_Step(self.scenario, self.solved))
                self._epoch = uuid.uuid4().hex[:8]
                self._change(source.pop())

    def _change(self, step: _Step) -> None:
        self.revision += 1
        parts: dict[str, Any] = {SCENARIO: step.scenario}
        if step.solved and step.solved is not self._parts.get(PLAN):
            parts[PLAN] = step.solved
        self._put(parts)

    def _put(self, parts: dict[str, Any]) -> None:
        self._parts.update(parts)
        self._unsaved.update(parts)
        self.save()

    def _write(self) -> None:
        was_saved = self._stamps.get(SCENARIO) is not None
        if was_saved and self.folder.stamp(SCENARIO) is None:
            raise Conflict
        if SCENARIO in self._unsaved and self.folder.deleted:
            raise Conflict
        for part in sorted(self._unsaved, key=lambda part: part != SCENARIO):
            self._stamps[part] = self.folder.write(part, self._parts[part], self._stamps.get(part))
            self._unsaved.remove(part)

    def _move_to_copy(self) -> None:
        name = self.store.unused_name(f"{self.scenario.name} (copy)")
        self._parts[SCENARIO] = self.scenario.model_copy(update={"name": name})
        self._epoch = uuid.uuid4().hex[:8]
        self.folder = self.store.new_folder()
        self._stamps, self._unreadable, self._unsaved = {}, {}, set(self._parts)

    def _changed_elsewhere(self, part: str) -> bool:
        known = (None, self._stamps.get(part), self._unreadable.get(part))
        return part not in self._unsaved and self.folder.stamp(part) not in known

    def _read(self, part: str) -> None:
        stamp = self.folder.stamp(part)  # before reading: a write in between is noticed later
        self._parts[part] = self.folder.read(part)
        self._stamps[part] = stamp

    def _read_or_report(self, part: str) -> bool:
        try:
            self._read(part)
        except InputError as error:
            if not isinstance(error, Inaccessible):  # a virus scanner will let go of it
                self._unreadable[part] = self.folder.stamp(part)
            self.notices.append(
                f"A saved file cannot be opened, and is left as it is. {error.faults[0].message}"
            )
            return False
        return True
