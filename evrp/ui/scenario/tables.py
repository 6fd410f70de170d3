"""The tabs with the scenario's tables, and the changes to all points at once."""

from functools import partial

import streamlit as st

from evrp.editing import site_edits
from evrp.model.clock import parse_window
from evrp.model.scenario import Scenario
from evrp.policies import STOP, UNLOADING
from evrp.ui.bindings import bind
from evrp.ui.errors import guarded
from evrp.ui.scenario import siting
from evrp.ui.scenario.access import describe_travel
from evrp.ui.scenario.add_supply import offer_to_add, show_adding
from evrp.ui.scenario.add_vehicle import PLACE, offer_vehicle, show_adding_vehicle
from evrp.ui.scenario.columns import DISTRIBUTIONS, TIME_HELP, TableColumn, columns_of
from evrp.ui.scenario.editor import ScenarioEditor
from evrp.ui.scenario.needs import show_needs
from evrp.ui.scenario.supply_cells import is_need_cell
from evrp.ui.scenario.table import NEEDS, show_table
from evrp.ui.scenario.vehicle_cells import ADMITS, FOLDED, uses_access, uses_own_travel
from evrp.ui.text import literal

TITLES = {
    "points": "Demand points",
    NEEDS: "Needs",
    "supplies": "Supplies",
    "centers": "Centers",
    "vehicle_types": "Vehicles",
}
HOW = "Type or paste into cells. Add a row at the end; tick rows on the left to delete them."
CAPTIONS = {
    "points": HOW,
    "supplies": "Weight and volume are of one unit. Tick a row on the left to delete it, with its "
    "needs and stock.",
    "centers": HOW,
    "vehicle_types": "One row per type. Say how many each center has in the Centers table.",
}


def show_tables(editor: ScenarioEditor) -> None:
    named = bool(editor.scenario.supplies)
    views = [view for view in TITLES if named or view not in (NEEDS, "supplies")]
    for tab, view in zip(st.tabs([TITLES[view] for view in views]), views, strict=True):
        with tab:
            if view == NEEDS:
                show_needs(editor)
                continue
            show_table(editor, view, _columns(editor, view))
            with st.container(horizontal=True, vertical_alignment="center"):
                if view == "points":
                    _change_all(editor)
                if offers := view == ("supplies" if named else "points"):
                    offer_to_add(editor, "tables")
                if view == "vehicle_types":
                    offer_vehicle(editor)
                    _offer_to_unfold(editor)
                if view == "centers":
                    siting.offer_choosing(editor)
                st.caption(CAPTIONS[view])
            if view == "centers":
                siting.show_limit(editor)
            if view == "vehicle_types":
                _under_vehicles(editor)
            if offers and editor.adding == "tables":
                with st.container(border=True, width=640):
                    show_adding(editor)


def title_of_faults(editor: ScenarioEditor, table: str) -> str:
    """Of the table in which a draft's bad cells are."""
    names = [name for row in editor.drafts[table].rows for name in row.waiting]
    in_needs = editor.scenario.supplies and names and all(map(_is_under_needs, names))
    return TITLES[NEEDS if in_needs else table]


def _columns(editor: ScenarioEditor, table: str) -> list[TableColumn]:
    scenario = editor.scenario
    waiting = {name for row in editor.drafts[table].rows for name in row.waiting}
    travel = editor.unfolded or uses_own_travel(scenario) or not waiting.isdisjoint(FOLDED)
    unused = siting.folded_columns(editor)
    columns = [
        column
        for column in columns_of(scenario, table)
        if (travel or column.name not in FOLDED)
        and column.name not in unused
        and not (scenario.supplies and _is_under_needs(column.name))
    ]
    ticks = [column for column in columns if column.name.startswith(ADMITS)]
    others = [column for column in columns if column not in ticks]
    # After the id and the name: at the end of so wide a table, they would be out of sight.
    return others[:2] + ticks + others[2:] if editor.unfolded or uses_access(scenario) else others


def _offer_to_unfold(editor: ScenarioEditor) -> None:
    if editor.unfolded or not (uses_own_travel(editor.scenario) and uses_access(editor.scenario)):
        st.toggle(
            "Speed, range and access",
            help="More columns here, and a tick for each type under Demand points.",
            **bind("unfolded", editor.unfolded, partial(setattr, editor, "unfolded")),
        )


def _under_vehicles(editor: ScenarioEditor) -> None:
    with st.container():
        for kind in editor.scenario.vehicle_types:
            if sentence := describe_travel(editor.scenario, kind):
                st.caption(literal(sentence))
    if editor.adding == PLACE:
        with st.container(border=True, width=720):
            show_adding_vehicle(editor)


def _is_under_needs(name: str) -> bool:
    return name == "people" or is_need_cell(name)


def _change_all(editor: ScenarioEditor) -> None:
    with st.popover("Change all rows", disabled=not editor.scenario.points):
        if not editor.scenario.supplies:
            _distribution_for_all(editor)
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


def _distribution_for_all(editor: ScenarioEditor) -> None:
    with st.form("all-distributions", border=False):
        st.selectbox(
            "Distribution for all",
            list(DISTRIBUTIONS),
            format_func=DISTRIBUTIONS.__getitem__,
            key="all-distribution",
            help="Figures that it needs and a point lacks are made from the point's others.",
        )
        st.form_submit_button("Set all distributions", on_click=_set_distributions, args=[editor])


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
