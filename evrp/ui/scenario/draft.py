"""Cells that were typed into a table and are not yet in the scenario.

A scenario is always valid, so an invalid cell stays here, with its error, until it is corrected.
"""

from collections.abc import Iterable
from dataclasses import dataclass, field
from typing import Any

from evrp.editing import site_edits
from evrp.editing.references import with_ids, with_rows
from evrp.editing.supply_edits import with_figures_following
from evrp.files.importing.defaults import standard_truck
from evrp.model.errors import Fault, InputError
from evrp.model.record import suggestion
from evrp.model.scenario import Scenario
from evrp.model.sites import Point, Site
from evrp.ui.scenario.columns import (
    FLEET,
    RECORDS,
    STOCK,
    Cells,
    TableRecord,
    columns_of,
    fields_from,
    small_unit,
)
from evrp.ui.scenario.supply_cells import need_column, needs_from
from evrp.vehicle_presets import needs_landing

NOUNS = {
    "points": "Point",
    "centers": "Center",
    "vehicle_types": "Vehicle type",
    "supplies": "Supply",
}
SITE_TABLES = ("points", "centers")


@dataclass(eq=False)
class DraftRow:
    id: str | None
    """The id of its record in the scenario; None for a new row that is not yet accepted."""
    waiting: Cells = field(default_factory=dict)
    faults: list[str] = field(default_factory=list)


class TableDraft:
    """The rows of one table that have cells waiting."""

    def __init__(self, table: str) -> None:
        self.table = table
        self.rows: list[DraftRow] = []
        self.edition = 0
        """Rises when the cells are changed from outside the table, which must then be redrawn."""

    @property
    def faults(self) -> list[str]:
        return [fault for row in self.rows for fault in row.faults]

    def row(self, record_id: str) -> DraftRow:
        return next((row for row in self.rows if row.id == record_id), None) or DraftRow(record_id)

    def type_in(self, typed: Iterable[tuple[DraftRow, Cells]]) -> None:
        rows = dict.fromkeys(self.rows)
        for row, cells in typed:
            row.waiting.update(cells)
            rows[row] = None
        self.rows = list(rows)

    def discard(self) -> None:
        self.rows = []
        self.edition += 1

    def discard_columns(self, *names: str, only: str | None = None) -> None:
        """In every row, or `only` in that with this id."""
        for row in self.rows if only is None else [self.row(only)]:
            row.waiting = {name: cell for name, cell in row.waiting.items() if name not in names}
        self.edition += 1

    def forget_missing(self, scenario: Scenario) -> None:
        """Drop the cells of records and columns that have since been deleted."""
        if not self.rows:
            return
        ids = {None, *(record.id for record in getattr(scenario, self.table))}
        names = {column.name for column in columns_of(scenario, self.table)}
        for row in self.rows:
            row.waiting = {name: cell for name, cell in row.waiting.items() if name in names}
        self.rows = [row for row in self.rows if row.id in ids and (row.waiting or not row.id)]

    def review(self, scenario: Scenario) -> "DraftReview":
        self.forget_missing(scenario)
        return DraftReview(scenario, self)


class DraftReview:
    """Validates a draft's cells without changing the draft.

    `scenario` is the scenario with every valid cell applied. Once the caller has stored it,
    `settle` removes those cells from the draft and records the errors of the others.
    """

    def __init__(self, scenario: Scenario, draft: TableDraft) -> None:
        self._before, self._draft, self._table = scenario, draft, draft.table
        self._columns = columns_of(scenario, draft.table)
        self._records: list[TableRecord] = list(getattr(scenario, draft.table))
        index = {record.id: number for number, record in enumerate(self._records)}
        self._places = {row: index[row.id] for row in draft.rows if row.id is not None}
        self._taken = set(scenario.site_index if draft.table in SITE_TABLES else index)
        adds = any(row.id is None for row in draft.rows)
        self._usual = usual_fields(scenario, draft.table) if adds else {}
        self._outcomes = {row: DraftRow(row.id, dict(row.waiting)) for row in draft.rows}
        for _ in range(2):  # a later row may give up the id that an earlier one wants
            for row, outcome in self._outcomes.items():
                self._try(row, outcome)
        self.renames = {
            row.id: outcome.id
            for row, outcome in self._outcomes.items()
            if row.id is not None and row.id != outcome.id
        }

    @property
    def scenario(self) -> Scenario:
        """Raises InputError."""
        edited = with_rows(self._before, self._table, self._records, self.renames)
        if not edited.supplies or self._table not in ("points", "supplies"):
            return edited
        return with_figures_following(with_ids(self._before, self._table, self.renames), edited)

    def settle(self) -> None:
        for row, outcome in self._outcomes.items():
            row.id, row.waiting, row.faults = outcome.id, outcome.waiting, outcome.faults
        self._draft.rows = [row for row in self._draft.rows if row.faults]

    def _try(self, row: DraftRow, outcome: DraftRow) -> None:
        """All of the row's cells together; failing that, those that are good by themselves."""
        if outcome.id is not None and not outcome.waiting:
            return
        faults = self._enter(row, outcome, list(outcome.waiting))
        if faults and outcome.id is not None and len(outcome.waiting) > 1:
            for name in list(outcome.waiting):
                self._enter(row, outcome, [name])
            faults = self._enter(row, outcome, list(outcome.waiting))
        outcome.faults = [self._worded(row, outcome, fault) for fault in faults]

    def _enter(self, row: DraftRow, outcome: DraftRow, names: list[str]) -> tuple[Fault, ...]:
        old = self._records[self._places[row]] if row in self._places else None
        try:
            record = self._build(old, {name: outcome.waiting[name] for name in names})
        except InputError as error:
            return error.faults
        if old is None:
            self._places[row] = len(self._records)
            self._records.append(record)
        else:
            self._records[self._places[row]] = record
            self._taken.discard(old.id)
        self._taken.add(record.id)
        outcome.id = record.id
        outcome.waiting = {n: cell for n, cell in outcome.waiting.items() if n not in names}
        return ()

    def _build(self, old: TableRecord | None, cells: Cells) -> TableRecord:
        before = dict(old) if old else self._usual
        if isinstance(old, Point) and cells.get("distribution"):
            before |= site_edits.demand_as(old, cells["distribution"])
        fields = fields_from(self._before, self._columns, before, cells)
        if isinstance(old, Point) and self._before.supplies:
            fields["needs"] = needs_from(self._before, old, cells)
        if old is None and not fields.get("id"):
            fields["id"] = site_edits.unused_id(
                self._table, self._taken | site_edits.ids_in_use(self._before)
            )
        record = RECORDS[self._table].parse(fields)
        self._check_against_others(record, old)
        return record

    def _check_against_others(self, record: TableRecord, old: TableRecord | None) -> None:
        centers = self._before.center_by_id
        if record.id in self._taken and (old is None or old.id != record.id):
            raise _refusal("id", f'"{record.id}" is already in use. Give each its own id.')
        if isinstance(record, Point) and record.center and record.center not in centers:
            remedy = suggestion(record.center, centers)
            raise _refusal("center", f'there is no center "{record.center}". {remedy}')
        for name in self._before.position_fields if isinstance(record, Site) else ():
            if getattr(record, name) is None:
                raise _refusal(name, "is missing. Fill it in.")

    def _worded(self, row: DraftRow, outcome: DraftRow, fault: Fault) -> str:
        """In the table's own terms: Point "7" (row 4), column "Low (t)": ..."""
        noun = NOUNS[self._table]
        place = f"New {noun.lower()} (end of the table)"
        if row in self._places:
            place = f'{noun} "{outcome.id}" (row {self._places[row] + 1})'
        field_name = ".".join(map(str, fault.path))
        labels = {column.name: column.label for column in self._columns}
        label = labels.get(_column_at(fault.path, outcome.waiting), field_name)
        remedy = fault.message.removeprefix(f'field "{field_name}": ')
        return f'{place}, column "{label}": {remedy}'


def _column_at(path: tuple[str | int, ...], waiting: Cells) -> str:
    match path:
        case ("vehicles", kind):
            return f"{FLEET}{kind}"
        case ("stocks", supply):
            return f"{STOCK}{supply}"
        case ("needs", str(supply), str(name)):
            as_a_whole = need_column(supply) in waiting and need_column(supply, name) not in waiting
            return need_column(supply) if as_a_whole else need_column(supply, name)
    return ".".join(map(str, path))


def usual_fields(scenario: Scenario, table: str) -> dict[str, Any]:
    """What a new row holds before anything is typed in it."""
    if table == "supplies":
        return {"weight": 1 / small_unit(scenario, "weight")[1]}
    if table == "vehicle_types":
        on_roads = [kind for kind in scenario.vehicle_types if not needs_landing(kind)]
        like = on_roads or [standard_truck(scenario.units.quantity, [])]
        return like[-1].model_dump(exclude={"id", "travel", "mode"}) | {"mode": "truck"}
    return (
        site_edits.usual_point(scenario) if table == "points" else site_edits.usual_center(scenario)
    )


def _refusal(name: str, remedy: str) -> InputError:
    return InputError(Fault(remedy, (name,)))
