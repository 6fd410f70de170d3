"""The invalid cells of the tables, in the form in which they are saved with a scenario."""

from typing import Any

from pydantic import TypeAdapter, ValidationError

from evrp.model.scenario import Scenario
from evrp.model.versions import UnknownVersion, latest_version, upgrade
from evrp.ui.scenario.columns import RECORDS, columns_of
from evrp.ui.scenario.draft import DraftRow, TableDraft

ATTACHMENT = "cells"
_STORED = TypeAdapter(dict[str, list[DraftRow]])
_CELL_TYPES: dict[str, type | tuple[type, ...]] = {"number": (int, float), "switch": bool}


def to_stored(drafts: dict[str, TableDraft]) -> dict[str, Any]:
    rows = {table: draft.rows for table, draft in drafts.items() if draft.rows}
    return {"version": latest_version("bad cells"), **_STORED.dump_python(rows, mode="json")}


def from_stored(stored: Any, scenario: Scenario) -> dict[str, TableDraft]:
    """A draft for every table, less any cell that its column could not show."""
    rows = _stored_rows(stored)
    drafts = {table: TableDraft(table) for table in RECORDS}
    for table, draft in drafts.items():
        draft.rows = rows.get(table, [])
        draft.forget_missing(scenario)
        types = {c.name: _CELL_TYPES.get(c.kind, str) for c in columns_of(scenario, table)}
        for row in draft.rows:
            row.waiting = {
                name: cell
                for name, cell in row.waiting.items()
                if cell is None or isinstance(cell, types[name])
            }
    return drafts


def _stored_rows(stored: Any) -> dict[str, list[DraftRow]]:
    """Empty if nothing is saved, or if it is damaged or from a newer evrp."""
    if not isinstance(stored, dict):
        return {}
    try:
        tables = upgrade("bad cells", stored)
        return _STORED.validate_python({table: tables.get(table, []) for table in RECORDS})
    except (UnknownVersion, ValidationError):
        return {}
