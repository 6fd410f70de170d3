"""A file that is being imported: the planner's choices so far, and the result of reading it."""

import uuid
from dataclasses import dataclass, field
from pathlib import PurePath
from typing import Any, Literal

from evrp.files.disk import check_size
from evrp.files.importing.columns import DEMAND_SOURCES, POSITION_FORMS
from evrp.files.importing.doubts import candidates_of
from evrp.files.importing.layers import Layer, list_layers, scoped, state_roles
from evrp.files.importing.options import ImportOptions, Role
from evrp.files.importing.readings import find_readings
from evrp.files.importing.report import ColumnCandidate, Doubt, Question, Report
from evrp.files.importing.sheet import SourceSheet
from evrp.files.importing.site_list import Imported, read_layers
from evrp.files.importing.sites import Reading
from evrp.files.importing.sources import read_source
from evrp.files.importing.supply_columns import LINE_FIELDS, field_of, most_rows
from evrp.files.importing.travel_matrix import import_matrix
from evrp.files.importing.whereabouts import Whereabouts, locate
from evrp.model.errors import InputError
from evrp.model.scenario import Scenario

Holds = Literal["points", "centers", "closures", "matrix"]
Target = Literal["new", "add", "replace"]
_RIVALS = (POSITION_FORMS, tuple((source,) for source in DEMAND_SOURCES))


@dataclass
class Attempt:
    """As far as the reading got: the columns can be corrected even when it failed."""

    layers: list[Layer] = field(default_factory=list)
    imported: Imported | None = None
    error: InputError | None = None
    is_whole_scenario: bool = False
    whereabouts: Whereabouts = field(default_factory=Whereabouts)

    @property
    def readings(self) -> list[Reading]:
        return [layer.reading for layer in self.layers if layer.holds_sites and layer.reading]

    def alike(self, name: str) -> list[str]:
        """The layers that share the columns of the named one: a choice holds for them all."""
        layouts = {
            reading.table.name: (reading.kind, [column.header for column in reading.table.columns])
            for reading in self.readings
        }
        return [other for other, layout in layouts.items() if layout == layouts.get(name)]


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
    settled: dict[tuple[str, str], Doubt] = field(default_factory=dict)
    """By layer and field, the doubts that were answered, kept for the same reason."""
    columns_shown: str = ""
    """The layer whose columns are on the page."""
    own_ration: bool = False
    """Whether the planner chose "Your own" and has yet to change the preset's amount."""
    token: str = field(default_factory=lambda: uuid.uuid4().hex)
    _last: tuple[tuple[Any, ...], Scenario | None, Attempt] | None = None
    _source: tuple[str | None, list[SourceSheet] | Scenario, Report] | None = None

    @property
    def has_layers(self) -> bool:
        source = self._source[1] if self._source else []
        return isinstance(source, list) and sum(bool(sheet.rows) for sheet in source) > 1

    def target_for(self, scenario: Scenario | None) -> Target:
        """Unless told otherwise, a list of points joins only a scenario that has none yet."""
        if scenario is None:
            return "new"
        if self.holds in ("matrix", "closures"):
            return "add"
        return self.target or ("new" if self.holds == "points" and scenario.points else "add")

    @property
    def supplies(self) -> list[str]:
        return list(self.choices.get("supplies", ()))

    def choose_supplies(self, names: list[str]) -> None:
        """A supply that is dropped takes the choice of its column with it."""
        gone = {field_of(name) for name in self.supplies if name not in names}
        gone |= set() if names else set(LINE_FIELDS)
        columns = self.choices.get("columns", {}).items()
        self.choices["columns"] = {k: c for k, c in columns if k.rpartition(":")[2] not in gone}
        self.choices["supplies"] = list(names)

    def choose_role(self, layer: str, role: Role) -> None:
        self.choices["layers"] = self.choices.get("layers", {}) | {layer: role}
        self.forget_columns(layer)

    def forget_columns(self, layer: str | None = None) -> None:
        """Drop the choices of columns for one layer, or for all."""
        columns = self.choices.get("columns", {}) if layer else {}
        self.choices["columns"] = {
            k: c for k, c in columns.items() if k.rpartition(":")[0] != layer
        }
        self.settled = {key: d for key, d in self.settled.items() if layer and key[0] != layer}

    def choose_column(self, layers: list[str], name: str, column: str) -> None:
        """Read field `name` of these layers from `column`, or from none if that is empty.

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
        columns = self.choices.get("columns", {})
        for layer in layers:
            for key, earlier in list(columns.items()):
                owner, _, other = key.rpartition(":")
                if owner == layer and (other in rivals or (earlier and earlier == column)):
                    columns = {k: c for k, c in columns.items() if k != key}
            columns = columns | {scoped(layer, name): column}
        self.choices["columns"] = columns

    def settle(self, doubt: Doubt, candidate: ColumnCandidate, attempt: Attempt) -> None:
        self.settled[doubt.sheet, doubt.field] = doubt
        layers = attempt.alike(doubt.sheet)
        offered = {name for each in candidates_of(doubt) for name, _ in each.choice}
        stale = {scoped(layer, name) for layer in layers for name in offered}
        columns = self.choices.get("columns", {})
        self.choices["columns"] = {key: c for key, c in columns.items() if key not in stale}
        for name, column in candidate.choice:
            self.choose_column(layers, name, column)

    def answer_to(self, doubt: Doubt) -> int | None:
        """Which of the doubt's candidates the planner has chosen."""
        columns = self.choices.get("columns", {})
        for index, candidate in enumerate(candidates_of(doubt)):
            choice = {scoped(doubt.sheet, name): column for name, column in candidate.choice}
            if choice and choice.items() <= columns.items():
                return index
        return None

    def doubts(self, attempt: Attempt) -> list[Doubt]:
        """The open ones and the answered, one for all the layers that share their columns."""
        answered = [doubt for doubt in self.settled.values() if self.answer_to(doubt) is not None]
        raised = attempt.imported.report.doubts if attempt.imported else []
        found: dict[tuple[str, str], Doubt] = {}
        for doubt in (*answered, *sorted(raised, key=lambda doubt: not doubt.must_ask)):
            if alike := attempt.alike(doubt.sheet):
                found.setdefault((alike[0], doubt.field), doubt)
        return [found[key] for key in sorted(found)]

    def must_ask(self, attempt: Attempt) -> bool:
        return any(d.must_ask and self.answer_to(d) is None for d in self.doubts(attempt))

    def attempt(self, scenario: Scenario | None) -> Attempt:
        target = self.target_for(scenario)
        into = None if target == "new" else scenario
        key = (self.holds, target, dict(self.choices))
        if self._last is None or self._last[0] != key or self._last[1] is not into:
            attempt = Attempt()
            try:
                self._read(attempt, into, target)
                if attempt.imported and self.holds != "matrix":
                    attempt.whereabouts = locate(attempt.imported)
            except InputError as error:
                attempt.error = error
                if isinstance(error, Question):
                    self.questions[error.option] = error
            self._last = key, into, attempt
        return self._last[2]

    def _read(self, attempt: Attempt, into: Scenario | None, target: Target) -> None:
        check_size(len(self.content), self.name)
        kind = self.holds if self.holds in ("centers", "closures") else None
        options = ImportOptions.parse(
            self.choices | {"kind": kind, "replace_sites": target == "replace"}
        )
        if self.holds == "matrix" and into:
            attempt.imported = import_matrix(self.content, self.name, options, into)
            return
        report = Report()
        source = self._read_source(options.encoding, most_rows(options, into), report)
        if isinstance(source, Scenario):
            attempt.imported = Imported(source, report, list(source.sites))
            attempt.is_whole_scenario = True
            return
        attempt.layers = list_layers(source, options)
        find_readings(attempt.layers, options, into, report)
        if len(attempt.layers) == 1:  # several have their reasons beside their choices
            state_roles(attempt.layers, report)
        title = PurePath(self.name).stem
        attempt.imported = read_layers(attempt.layers, title, options, into, report)

    def _read_source(
        self, encoding: str | None, most: int, report: Report
    ) -> list[SourceSheet] | Scenario:
        """Once for each encoding, since a large file takes longer to open than to read again."""
        if self._source is None or self._source[0] != encoding:
            notes = Report()
            self._source = encoding, read_source(self.content, encoding, notes, most), notes
        report.extend(self._source[2])
        return self._source[1]
