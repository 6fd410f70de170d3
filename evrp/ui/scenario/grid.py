"""One table as st.data_editor holds it: a snapshot, plus all that was typed over it since.

The widget must keep its snapshot for as long as the planner types in it, or it loses edits and its
place. So each report from it is compared with the one before, and only the changes are passed on.
"""

import copy
import uuid
from typing import Any

import pandas as pd

from evrp.model.point_memo import PointMemo
from evrp.model.scenario import Scenario
from evrp.ui.scenario.columns import FLEET, STOCK, Cells, TableColumn, cell_of, columns_of, shown
from evrp.ui.scenario.draft import DraftRow, TableDraft, usual_fields

WidgetReport = dict[str, Any]
_DTYPES = {"number": "float", "switch": "boolean"}
_POINT_CELLS = {fixed: PointMemo[list[Any]]() for fixed in (False, True)}  # the points' two views


class Grid:
    def __init__(
        self,
        scenario: Scenario,
        draft: TableDraft,
        columns: list[TableColumn] | None = None,
        fixed: bool = False,
    ) -> None:
        """`columns` are some of the table's. A `fixed` grid neither adds nor deletes rows."""
        self.key = f"{draft.table}-{uuid.uuid4().hex[:8]}"
        self.shows: Scenario | None = scenario
        """The scenario that the widget is in step with, if any."""
        self.edition = draft.edition
        self.columns, self.fixed = columns or columns_of(scenario, draft.table), fixed
        self.defaults = {} if fixed else _default_cells(scenario, draft.table, self.columns)
        self._added: list[DraftRow] = []
        self._report: WidgetReport = {"edited_rows": {}, "added_rows": [], "deleted_rows": []}
        self._read(scenario, draft)
        self.frame = self._frame()

    def refresh(self, scenario: Scenario, draft: TableDraft) -> bool:
        """Bring a fixed grid's other cells in line with those typed; the widget keeps its place.

        False if a typed cell no longer holds what was typed, which only a new widget can show.
        """
        snapshot = self._cells
        self._read(scenario, draft)
        for number, cells in self._report["edited_rows"].items():
            for name, typed in cells.items():
                if self._cells[name][number] != typed:
                    return False
                self._cells[name][number] = snapshot[name][number]
        self.frame = self._frame()
        return True

    def _read(self, scenario: Scenario, draft: TableDraft) -> None:
        records = getattr(scenario, draft.table)
        waiting = {row.id: row for row in draft.rows}
        new = [row for row in draft.rows if row.id is None and not self.fixed]
        self._rows = [waiting.get(record.id) or DraftRow(record.id) for record in records] + new

        def cells_of(record: Any) -> list[Any]:
            return [cell_of(scenario, record, column) for column in self.columns]

        if draft.table == "points":
            rows = _POINT_CELLS[self.fixed].of(scenario, cells_of, key=self.columns)
        else:
            rows = [*map(cells_of, records)]
        names = [column.name for column in self.columns]
        rows += [[*map(self.defaults.get, names)]] * len(new)
        rows = [
            [*map(row.waiting.get, names, cells)] if row.waiting else cells
            for row, cells in zip(self._rows, rows, strict=True)
        ]
        self._cells = {name: [cells[at] for cells in rows] for at, name in enumerate(names)}

    def _frame(self) -> pd.DataFrame:
        return pd.DataFrame(
            {
                column.name: pd.Series(
                    self._cells[column.name], dtype=_DTYPES.get(column.kind, "string")
                )
                for column in self.columns
            }
        )

    def changes_in(
        self, report: WidgetReport
    ) -> tuple[list[tuple[DraftRow, Cells]], list[DraftRow]]:
        """The cells typed and the rows deleted since the last report."""
        before, self._report = self._report, copy.deepcopy(report)
        typed = []
        for number in before["edited_rows"] | report["edited_rows"]:
            original = {name: cells[number] for name, cells in self._cells.items()}
            old, new = (original | r["edited_rows"].get(number, {}) for r in (before, report))
            if number not in report["deleted_rows"] and (changed := _changed(old, new)):
                typed.append((self._rows[number], changed))
        gone = sorted(set(report["deleted_rows"]) - set(before["deleted_rows"]))
        deleted = [self._rows[number] for number in gone]
        if len(report["added_rows"]) < len(before["added_rows"]):
            return typed, deleted + self._removed(before["added_rows"], report["added_rows"])
        return typed + self._typed_in_added(before["added_rows"], report["added_rows"]), deleted

    def _typed_in_added(
        self, before: list[Cells], now: list[Cells]
    ) -> list[tuple[DraftRow, Cells]]:
        blank = dict.fromkeys(self._cells)
        typed = [
            (row, changed)
            for row, old, new in zip(self._added, before, now, strict=False)
            if (changed := _changed(blank | old, blank | new))
        ]
        for cells in now[len(before) :]:
            self._added.append(DraftRow(None))
            typed.append((self._added[-1], _changed(blank, blank | cells)))
        return typed

    def _removed(self, before: list[Cells], now: list[Cells]) -> list[DraftRow]:
        """The widget does not say which of the added rows went, only which remain."""
        kept: list[DraftRow] = []
        removed: list[DraftRow] = []
        for row, cells in zip(self._added, before, strict=True):
            (kept if now[len(kept) : len(kept) + 1] == [cells] else removed).append(row)
        self._added = kept
        return removed


def _changed(old: Cells, new: Cells) -> Cells:
    return {name: new[name] for name in old if new[name] != old[name]}


def _default_cells(scenario: Scenario, table: str, columns: list[TableColumn]) -> Cells:
    switches = {column.name: column.default for column in columns if column.kind == "switch"}
    fields = switches | usual_fields(scenario, table)
    fields |= {FLEET + kind: count for kind, count in fields.get("vehicles", {}).items()}
    fields |= {STOCK + supply: stock for supply, stock in (fields.get("stocks") or {}).items()}
    return {
        column.name: shown(scenario, column, value)
        for column in columns
        if (value := fields.get(column.name)) is not None
    }
