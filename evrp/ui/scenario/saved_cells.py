"""Cells that wait to be mended, as they are saved beside the scenario."""

from typing import Any

from pydantic import TypeAdapter, ValidationError

from evrp.model.scenario import Scenario
from evrp.ui.scenario.columns import columns_of
from evrp.ui.scenario.draft import TABLES, DraftRow, TableDraft

ATTACHMENT = "cells"
_STORED = TypeAdapter(dict[str, list[DraftRow]])


def to_stored(drafts: dict[str, TableDraft]) -> dict[str, Any]:
    return _STORED.dump_python({t: d.rows for t, d in drafts.items() if d.rows}, mode="json")


def from_stored(stored: Any, scenario: Scenario) -> dict[str, TableDraft]:
    """A draft for every table, less any cell that its column could not show."""
    try:
        rows = _STORED.validate_python(stored)
    except ValidationError:  # nothing is saved yet, or it is damaged
        rows = {}
    drafts = {table: TableDraft(table) for table in TABLES}
    for table, draft in drafts.items():
        draft.rows = rows.get(table, [])
        draft.forget_missing(scenario)
        numeric = {c.name for c in columns_of(scenario, table) if c.kind == "number"}
        for row in draft.rows:
            row.waiting = {
                name: cell
                for name, cell in row.waiting.items()
                if cell is None or isinstance(cell, (int, float) if name in numeric else str)
            }
    return drafts
