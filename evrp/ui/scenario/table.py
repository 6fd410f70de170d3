"""One editable table on the page, and the passing on of what is typed in it."""

from typing import Any

import streamlit as st

from evrp.editing import site_edits
from evrp.editing.references import without
from evrp.editing.supply_edits import remove_supplies
from evrp.model.errors import InputError
from evrp.model.scenario import Scenario
from evrp.ui.errors import guarded
from evrp.ui.scenario.columns import DISTRIBUTIONS, MODES, Cells, TableColumn, columns_of, time_text
from evrp.ui.scenario.draft import DraftRow
from evrp.ui.scenario.editor import ScenarioEditor
from evrp.ui.scenario.grid import Grid
from evrp.ui.scenario.vehicle_cells import TRAVEL_CELLS
from evrp.ui.text import literal
from evrp.wording import DAY

NEEDS = "needs"  # a second view of the points, whose cells follow one another as they are typed
_CHOICES: dict[str, dict[Any, str]] = {"distribution": DISTRIBUTIONS, "mode": MODES}


def _grids(editor: ScenarioEditor) -> dict[str, Grid]:
    return editor.workspace.state.setdefault("scenario grids", {})


def show_table(editor: ScenarioEditor, view: str, columns: list[TableColumn]) -> None:
    """`view` is a table of the scenario, or `NEEDS`."""
    table = "points" if view == NEEDS else view
    scenario, draft = editor.scenario, editor.drafts[table]
    grid = _grids(editor).get(view)
    if (
        grid is None
        or grid.shows is not scenario
        or grid.key not in st.session_state  # a visit to another page has emptied the widget
        or grid.edition != draft.edition
        or grid.columns != columns
    ):
        grid = _grids(editor)[view] = Grid(scenario, draft, columns, fixed=view == NEEDS)
    with st.container(key=f"table-{view}"):
        st.data_editor(
            grid.frame,
            key=grid.key,
            num_rows="fixed" if grid.fixed else "dynamic",
            hide_index=True,
            placeholder="",
            column_config={c.name: _config(grid, scenario, c) for c in grid.columns},
            row_height=30,
            on_change=_take_edits,
            args=(editor, table, grid),
        )
    _waiting_cells(editor, table, view)


def _config(grid: Grid, scenario: Scenario, column: TableColumn) -> Any:
    common: dict[str, Any] = {
        "label": column.label,
        "help": column.help,
        "default": grid.defaults.get(column.name),
    }
    if column.kind == "number":
        return st.column_config.NumberColumn(**common, format=column.number_format)
    if column.kind == "switch":
        return st.column_config.CheckboxColumn(**common)
    if names := _CHOICES.get(column.kind):
        return st.column_config.SelectboxColumn(
            **common, options=list(names), format_func=names.__getitem__, required=True
        )
    if column.kind == "center":
        return st.column_config.SelectboxColumn(**common, options=list(scenario.center_by_id))
    return st.column_config.TextColumn(
        **common, pinned=column.name == "id", disabled=column.kind == "note" or None
    )


@guarded()
def _take_edits(editor: ScenarioEditor, table: str, grid: Grid) -> None:
    draft, before = editor.drafts[table], editor.scenario
    typed, deleted = grid.changes_in(st.session_state[grid.key])
    in_step = grid.shows is before and not any(_fills_in(before, *entry) for entry in typed)
    if deleted and editor.change(_without, table, [r.id for r in deleted if r.id is not None]):
        draft.rows = [row for row in draft.rows if row not in deleted]
    elif deleted:
        in_step = False
    if typed or (in_step and draft.rows):
        draft.type_in(typed)
        editor.accept_cells(table)
    editor.save_cells()  # now, as the page may not be drawn again
    in_step &= grid.edition == draft.edition
    grid.edition = draft.edition = draft.edition + 1  # another view may show the same rows
    if in_step and grid.fixed:
        in_step = grid.refresh(editor.scenario, draft)
    grid.shows = editor.scenario if in_step else None
    if len(typed) == 1:
        _tell_the_day(editor.scenario, table, *typed[0])


def _without(scenario: Scenario, table: str, ids: list[str]) -> Scenario:
    return remove_supplies(scenario, ids) if table == "supplies" else without(scenario, table, ids)


def _fills_in(scenario: Scenario, row: DraftRow, cells: Cells) -> bool:
    """Whether a new distribution or speed changes other cells, which the widget would not show."""
    if not cells.keys().isdisjoint(TRAVEL_CELLS):
        return True
    point = scenario.point_by_id.get(row.id or "")
    if point is None or not cells.get("distribution"):
        return False
    fields = site_edits.demand_as(point, cells["distribution"])
    return any(getattr(point, name) != fields[name] for name in fields.keys() - cells.keys())


def _tell_the_day(scenario: Scenario, table: str, row: DraftRow, cells: Cells) -> None:
    """A cell goes on showing "04:00" as typed, so say when that was read as a later day."""
    record = next((each for each in getattr(scenario, table) if each.id == row.id), None)
    if record is None or row.waiting or (start := scenario.start_minute) is None:
        return
    for column in columns_of(scenario, table):
        if column.kind == "time" and column.name in cells:
            minutes = getattr(record, column.name) or 0
            typed, read = cells[column.name], time_text(scenario, minutes)
            if round(start + minutes) >= DAY and read != typed:
                st.toast(literal(f"{typed} is read as {read}."))


def _waiting_cells(editor: ScenarioEditor, table: str, view: str) -> None:
    draft = editor.drafts[table]
    with st.container():
        if draft.faults:
            st.error(literal(InputError(*draft.faults)))
            st.button(
                "Discard these cells",
                key=f"discard-{view}",
                on_click=draft.discard,
                help="Until they are mended, plans use the values from before.",
            )
