"""A file that is being imported: the planner's choices so far, and the result of reading it."""

import uuid
from dataclasses import dataclass, field
from pathlib import PurePath
from typing import Any, Literal

from evrp.files.disk import check_size
from evrp.files.importing.columns import DEMAND_SOURCES, POSITION_FORMS
from evrp.files.importing.options import ImportOptions
from evrp.files.importing.report import Question, Report
from evrp.files.importing.site_list import Imported, find_readings, read_list
from evrp.files.importing.sites import Reading
from evrp.files.importing.sources import read_source
from evrp.files.importing.travel_matrix import import_matrix
from evrp.model.errors import InputError
from evrp.model.scenario import Scenario

Holds = Literal["points", "centers", "matrix"]
Target = Literal["new", "add", "replace"]
_RIVALS = (POSITION_FORMS, tuple((source,) for source in DEMAND_SOURCES))


@dataclass
class Attempt:
    """As far as the reading got: the columns can be corrected even when it failed."""

    sheets: list[str] = field(default_factory=list)
    readings: list[Reading] = field(default_factory=list)
    imported: Imported | None = None
    error: InputError | None = None
    is_whole_scenario: bool = False


@dataclass
class ImportDraft:
    content: bytes
    name: str
    holds: Holds = "points"
    target: Target | None = None
    """None until the planner chooses."""
    choices: dict[str, Any] = field(default_factory=dict)
    """Fields of Options."""
    questions: dict[str, Question] = field(default_factory=dict)
    """Those asked so far, kept so that an answer can be changed."""
    own_ration: bool = False
    """Whether the planner chose "Your own" and has yet to change the preset's amount."""
    token: str = field(default_factory=lambda: uuid.uuid4().hex)
    _last: tuple[tuple[Any, ...], Scenario | None, Attempt] | None = None

    def target_for(self, scenario: Scenario | None) -> Target:
        """Unless told otherwise, a list of points joins only a scenario that has none yet."""
        if scenario is None:
            return "new"
        if self.holds == "matrix":
            return "add"
        return self.target or ("new" if self.holds == "points" and scenario.points else "add")

    def choose_column(self, name: str, column: str) -> None:
        """Read field `name` from `column`, or from none if that is empty.

        This drops an earlier choice of the same column, and of fields that give the same fact
        another way, such as x and y once a latitude is chosen.
        """
        rivals = {
            other
            for forms in _RIVALS
            if column and any(name in form for form in forms)
            for form in forms
            if name not in form
            for other in form
        }
        earlier = self.choices.get("columns", {})
        kept = {f: c for f, c in earlier.items() if f not in rivals and (not c or c != column)}
        self.choices["columns"] = kept | {name: column}

    def attempt(self, scenario: Scenario | None) -> Attempt:
        target = self.target_for(scenario)
        into = None if target == "new" else scenario
        key = (self.holds, target, dict(self.choices))
        if self._last is None or self._last[0] != key or self._last[1] is not into:
            attempt = Attempt()
            try:
                self._read(attempt, into, target)
            except InputError as error:
                attempt.error = error
                if isinstance(error, Question):
                    self.questions[error.option] = error
            self._last = key, into, attempt
        return self._last[2]

    def _read(self, attempt: Attempt, into: Scenario | None, target: Target) -> None:
        check_size(len(self.content), self.name)
        kind = "centers" if self.holds == "centers" else None
        options = ImportOptions.parse(
            self.choices | {"kind": kind, "replace_sites": target == "replace"}
        )
        if self.holds == "matrix" and into:
            attempt.imported = import_matrix(self.content, self.name, options, into)
            return
        report = Report()
        source = read_source(self.content, options.encoding, report)
        if isinstance(source, Scenario):
            attempt.imported = Imported(source, report, list(source.sites))
            attempt.is_whole_scenario = True
            return
        attempt.sheets = [sheet.name for sheet in source if sheet.rows]
        attempt.readings = find_readings(source, options, into, report)
        title = PurePath(self.name).stem
        attempt.imported = read_list(attempt.readings, title, options, into, report)
