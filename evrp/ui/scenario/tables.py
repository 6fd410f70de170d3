"""The editable tables of points, centers and vehicle types."""

from typing import Any

import streamlit as st

from evrp.model.clock import parse_window
from evrp.model.errors import InputError
from evrp.model.scenario import Scenario
from evrp.model.wording import start_minute
from evrp.ui.scenario import edits
from evrp.ui.scenario.columns import DISTRIBUTIONS, TIME_HELP, Column
from evrp.ui.scenario.desk import Desk
from evrp.ui.scenario.grid import Grid
from evrp.ui.scenario.references import without
from evrp.ui.shell import guarded
from evrp.ui.text import literal

TITLES = {"points": "Demand points", "centers": "Centers", "vehicle_types": "Vehicles"}
HOW = "Type or paste into cells. Add a row at the end; tick rows on the left to delete them."
CAPTIONS = {
    "points": HOW,
    "centers": HOW,
    "vehicle_types": "One row per type. Say how many each center has in the Centers table.",
}


def show_tables(desk: Desk) -> None:
    for tab, table in zip(st.tabs(list(TITLES.values())), TITLES, strict=True):
        with tab:
            _table(desk, table)
            _waiting_cells(desk, table)
            with st.container(horizontal=True, vertical_alignment="center"):
                if table == "points":
                    _change_all(desk)
                st.caption(CAPTIONS[table])


def _grids(desk: Desk) -> dict[str, Grid]:
    return desk.workspace.state.setdefault("scenario grids", {})


def _table(desk: Desk, table: str) -> None:
    scenario, draft = desk.scenario, desk.drafts[table]
    grid = _grids(desk).get(table)
    if (
        grid is None
        or grid.shows is not scenario
        or grid.key not in st.session_state  # a visit to another page has emptied the editor
        or grid.edition != draft.edition
    ):
        grid = _grids(desk)[table] = Grid(scenario, draft)
    with st.container(key=f"table-{table}"):
        st.data_editor(
            grid.frame,
            key=grid.key,
            num_rows="dynamic",
            hide_index=True,
            placeholder="",
            column_config={c.name: _config(grid, scenario, c) for c in grid.columns},
            on_change=_take_edits,
            args=(desk, table, grid),
        )


def _config(grid: Grid, scenario: Scenario, column: Column) -> Any:
    common = {"label": column.label, "help": column.help, "default": grid.defaults.get(column.name)}
    if column.kind == "number":
        return st.column_config.NumberColumn(**common, format="plain")
    if column.kind == "distribution":
        return st.column_config.SelectboxColumn(
            **common, options=list(DISTRIBUTIONS), format_func=DISTRIBUTIONS.get, required=True
        )
    if column.kind == "center":
        return st.column_config.SelectboxColumn(**common, options=list(scenario.center_by_id))
    return st.column_config.TextColumn(**common, pinned=column.name == "id")


@guarded()
def _take_edits(desk: Desk, table: str, grid: Grid) -> None:
    draft, was_in_step = desk.drafts[table], grid.shows is desk.scenario
    typed, deleted = grid.news(st.session_state[grid.key])
    done = True
    if deleted:
        done = desk.change(without, table, [row.id for row in deleted if row.id is not None])
        draft.rows = [row for row in draft.rows if not (done and row in deleted)]
    if done:
        draft.type_in(typed)
        desk.accept_cells(table)
    hidden_effects = any(grid.misses(desk.scenario, row, cells) for row, cells in typed)
    grid.shows = desk.scenario if was_in_step and done and not hidden_effects else None


def _waiting_cells(desk: Desk, table: str) -> None:
    draft = desk.drafts[table]
    with st.container():
        if draft.faults:
            st.error(literal(InputError(*draft.faults)))
            st.button(
                "Discard these cells",
                key=f"discard-{table}",
                on_click=draft.discard,
                help="Until they are mended, plans use the values from before.",
            )


def _change_all(desk: Desk) -> None:
    with st.popover("Change all rows", disabled=not desk.scenario.points):
        with st.form("all-distributions", border=False):
            st.selectbox(
                "Distribution for all",
                list(DISTRIBUTIONS),
                format_func=DISTRIBUTIONS.__getitem__,
                key="all-distribution",
                help="Figures that it needs and a point lacks are made from the point's others.",
            )
            st.form_submit_button("Set all distributions", on_click=_set_distributions, args=[desk])
        with st.form("all-windows", border=False):
            opens, closes = st.columns(2)
            opens.text_input("All open at", key="all-opens", placeholder="the start")
            closes.text_input("All due by", key="all-due", placeholder="none", help=TIME_HELP)
            st.form_submit_button("Set all windows", on_click=_set_windows, args=[desk])
        if desk.refusal:
            st.error(literal(desk.refusal))


@guarded()
def _set_distributions(desk: Desk) -> None:
    desk.change(edits.change_all_distributions, st.session_state["all-distribution"])


@guarded()
def _set_windows(desk: Desk) -> None:
    def with_window(scenario: Scenario) -> Scenario:
        texts = st.session_state["all-opens"], st.session_state["all-due"]
        earliest, latest = parse_window(*texts, start_minute(scenario))
        return edits.change_all_points(scenario, earliest=earliest, latest=latest)

    desk.change(with_window)
