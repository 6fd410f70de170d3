"""The editable tables of points, centers and vehicle types."""

from typing import Any

import streamlit as st

from evrp.editing import site_edits
from evrp.editing.references import without
from evrp.model.clock import parse_window
from evrp.model.errors import InputError
from evrp.model.scenario import Scenario
from evrp.policies import STOP, UNLOADING
from evrp.ui.errors import guarded
from evrp.ui.scenario.columns import (
    DISTRIBUTIONS,
    TIME_HELP,
    Cells,
    TableColumn,
    columns_of,
    time_text,
)
from evrp.ui.scenario.draft import DraftRow
from evrp.ui.scenario.editor import ScenarioEditor
from evrp.ui.scenario.grid import Grid
from evrp.ui.text import literal
from evrp.wording import DAY

TITLES = {"points": "Demand points", "centers": "Centers", "vehicle_types": "Vehicles"}
HOW = "Type or paste into cells. Add a row at the end; tick rows on the left to delete them."
CAPTIONS = {
    "points": HOW,
    "centers": HOW,
    "vehicle_types": "One row per type. Say how many each center has in the Centers table.",
}


def show_tables(editor: ScenarioEditor) -> None:
    for tab, table in zip(st.tabs(list(TITLES.values())), TITLES, strict=True):
        with tab:
            _table(editor, table)
            _waiting_cells(editor, table)
            with st.container(horizontal=True, vertical_alignment="center"):
                if table == "points":
                    _change_all(editor)
                st.caption(CAPTIONS[table])


def _grids(editor: ScenarioEditor) -> dict[str, Grid]:
    return editor.workspace.state.setdefault("scenario grids", {})


def _table(editor: ScenarioEditor, table: str) -> None:
    scenario, draft = editor.scenario, editor.drafts[table]
    grid = _grids(editor).get(table)
    if (
        grid is None
        or grid.shows is not scenario
        or grid.key not in st.session_state  # a visit to another page has emptied the widget
        or grid.edition != draft.edition
    ):
        grid = _grids(editor)[table] = Grid(scenario, draft)
    with st.container(key=f"table-{table}"):
        st.data_editor(
            grid.frame,
            key=grid.key,
            num_rows="dynamic",
            hide_index=True,
            placeholder="",
            column_config={c.name: _config(grid, scenario, c) for c in grid.columns},
            row_height=30,
            on_change=_take_edits,
            args=(editor, table, grid),
        )


def _config(grid: Grid, scenario: Scenario, column: TableColumn) -> Any:
    common: dict[str, Any] = {
        "label": column.label,
        "help": column.help,
        "default": grid.defaults.get(column.name),
    }
    if column.kind == "number":
        return st.column_config.NumberColumn(**common, format="%.10g")
    if column.kind == "switch":
        return st.column_config.CheckboxColumn(**common)
    if column.kind == "distribution":
        names: dict[Any, str] = DISTRIBUTIONS
        return st.column_config.SelectboxColumn(
            **common, options=list(names), format_func=names.__getitem__, required=True
        )
    if column.kind == "center":
        return st.column_config.SelectboxColumn(**common, options=list(scenario.center_by_id))
    return st.column_config.TextColumn(**common, pinned=column.name == "id")


@guarded()
def _take_edits(editor: ScenarioEditor, table: str, grid: Grid) -> None:
    draft, before = editor.drafts[table], editor.scenario
    typed, deleted = grid.changes_in(st.session_state[grid.key])
    in_step = grid.shows is before and not any(_fills_in(before, *entry) for entry in typed)
    if deleted and editor.change(without, table, [row.id for row in deleted if row.id is not None]):
        draft.rows = [row for row in draft.rows if row not in deleted]
    elif deleted:
        in_step = False
    if typed or (in_step and draft.rows):
        draft.type_in(typed)
        editor.accept_cells(table)
    editor.save_cells()  # now, as the page may not be drawn again
    grid.shows = editor.scenario if in_step else None
    if len(typed) == 1:
        _tell_the_day(editor.scenario, table, *typed[0])


def _fills_in(scenario: Scenario, row: DraftRow, cells: Cells) -> bool:
    """Whether a new distribution brings figures of its own, which the widget would not show."""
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


def _waiting_cells(editor: ScenarioEditor, table: str) -> None:
    draft = editor.drafts[table]
    with st.container():
        if draft.faults:
            st.error(literal(InputError(*draft.faults)))
            st.button(
                "Discard these cells",
                key=f"discard-{table}",
                on_click=draft.discard,
                help="Until they are mended, plans use the values from before.",
            )


def _change_all(editor: ScenarioEditor) -> None:
    with st.popover("Change all rows", disabled=not editor.scenario.points):
        with st.form("all-distributions", border=False):
            st.selectbox(
                "Distribution for all",
                list(DISTRIBUTIONS),
                format_func=DISTRIBUTIONS.__getitem__,
                key="all-distribution",
                help="Figures that it needs and a point lacks are made from the point's others.",
            )
            st.form_submit_button(
                "Set all distributions", on_click=_set_distributions, args=[editor]
            )
        with st.form("all-windows", border=False):
            opens, closes = st.columns(2)
            opens.text_input("All open at", key="all-opens", placeholder="the start")
            closes.text_input("All due by", key="all-due", placeholder="none", help=TIME_HELP)
            st.form_submit_button("Set all windows", on_click=_set_windows, args=[editor])
        st.button(
            "Work out unloading times from demand",
            help=f"{STOP:g} min a stop, plus {UNLOADING:g} min for a truckload.",
            on_click=_set_unloading,
            args=[editor],
        )
        if editor.refusal:
            st.error(literal(editor.refusal))


@guarded()
def _set_distributions(editor: ScenarioEditor) -> None:
    if editor.change(site_edits.change_all_distributions, st.session_state["all-distribution"]):
        editor.drafts["points"].discard_columns("distribution")


@guarded()
def _set_unloading(editor: ScenarioEditor) -> None:
    if editor.change(site_edits.with_usual_unloading):
        editor.drafts["points"].discard_columns("service")


@guarded()
def _set_windows(editor: ScenarioEditor) -> None:
    def with_window(scenario: Scenario) -> Scenario:
        texts = st.session_state["all-opens"], st.session_state["all-due"]
        earliest, latest = parse_window(*texts, scenario.start_minute)
        return site_edits.change_all_points(scenario, earliest=earliest, latest=latest)

    if editor.change(with_window):
        editor.drafts["points"].discard_columns("earliest", "latest")
