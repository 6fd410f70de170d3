"""The downloads, beside a preview of the report."""

from functools import partial

import streamlit as st

from evrp.files.exporting.dispatch import Dispatch
from evrp.files.exporting.formats import FORMATS
from evrp.files.exporting.gpx import NEEDS_GEOGRAPHY
from evrp.files.exporting.report import plan_report
from evrp.files.exporting.scenario_book import scenario_book, why_not_in_workbook
from evrp.model.scenario import Scenario
from evrp.ui.bindings import bind_item
from evrp.ui.exporting import waybill_options
from evrp.ui.importing.waiting import warn_of_waiting_rows
from evrp.ui.metrics import show_broken_rules
from evrp.ui.shell import link
from evrp.ui.text import file_stem
from evrp.ui.workspace import Workspace
from evrp.wording import counted

PREVIEW_SHEETS = 12
PREVIEW_HEIGHT = 660
PREVIEWS = {waybill_options.REPORT: "Whole report", waybill_options.WAYBILLS: "Waybills"}
DOWNLOADS = {
    ".html": ("Report and waybills", "Opens offline. Print it for a waybill per trip."),
    ".xlsx": ("Excel workbook", "Summary, routes, stops, loads and unserved points."),
    ".zip": ("GPX for each vehicle", "For navigation apps and GPS units."),
    ".csv": ("Stops as CSV", "One row per stop."),
    ".geojson": ("Map as GeoJSON", "Routes and sites, for QGIS and other map tools."),
}
WITH_SUPPLIES = {
    ".html": "Opens offline. Print it for the waybills and loading lists.",
    ".xlsx": "Summary, routes, stops, supplies, stock left and loading lists.",
    ".csv": "One row per stop, and a column per supply.",
}


def show_exports(workspace: Workspace) -> None:
    buttons, preview = st.columns([1, 2.6], gap="medium")
    if solved := workspace.solved:
        current = workspace.plan_is_current
        dispatch = Dispatch.of(workspace.scenario if current else solved.scenario, solved.plan)
        with buttons:
            _warn(dispatch, current)
            warn_of_waiting_rows(workspace)
            language = waybill_options.choose_language(workspace)
            if current:  # an edit would not reach an older plan's files
                waybill_options.ask_start_time(workspace)
                waybill_options.choose_details(workspace)
            _plan_buttons(dispatch, language)
        with preview:
            _preview(workspace, dispatch, language)
    else:
        with preview:
            st.info("There is no plan yet. Solve first, then come back for the waybills.")
            link("Plan", "Go to the Plan page")
    with buttons:
        _scenario_button(workspace.scenario)


def _warn(dispatch: Dispatch, current: bool) -> None:
    if not current:
        st.warning("**This plan is out of date:** these files leave out your latest edits.")
        link("Plan", "Solve again")
    show_broken_rules(dispatch.problems, most=1)
    if unserved := dispatch.plan.unserved:
        st.warning(f"{counted(len(unserved), 'point')} not served. The report says why.")


def _plan_buttons(dispatch: Dispatch, language: str) -> None:
    purposes = WITH_SUPPLIES if dispatch.scenario.supplies else {}
    writers = {".html": partial(plan_report, language=language)}
    for extension, (label, purpose) in DOWNLOADS.items():
        impossible = extension == ".zip" and dispatch.scenario.coordinates == "planar"
        with st.container(gap=None):
            st.download_button(
                label,
                partial(writers.get(extension, FORMATS[extension].write), dispatch),  # on the click
                file_name=f"{file_stem(dispatch.scenario.name)}-plan{extension}",
                mime=FORMATS[extension].media_type,
                type="primary" if extension == ".html" else "secondary",
                icon=":material/download:",
                on_click="ignore",
                disabled=impossible,
                width="stretch",
            )
            st.caption(NEEDS_GEOGRAPHY if impossible else purposes.get(extension, purpose))


def _scenario_button(scenario: Scenario) -> None:
    obstacle = why_not_in_workbook(scenario)
    with st.container(gap=None):
        st.download_button(
            "Scenario as Excel",
            partial(scenario_book, scenario),
            file_name=f"{file_stem(scenario.name)}.xlsx",
            mime=FORMATS[".xlsx"].media_type,
            icon=":material/download:",
            on_click="ignore",
            disabled=obstacle is not None,
            width="stretch",
        )
        st.caption(obstacle or "Edit it in Excel, then open it on the Start page.")


def _preview(workspace: Workspace, dispatch: Dispatch, language: str) -> None:
    shown = st.segmented_control(
        "Preview",
        PREVIEWS,
        format_func=PREVIEWS.__getitem__,
        required=True,
        label_visibility="collapsed",
        **bind_item(workspace.state, waybill_options.PREVIEW, waybill_options.REPORT),
    )
    whole = shown == waybill_options.REPORT or not dispatch.days
    page = plan_report(dispatch, PREVIEW_SHEETS, language=language, with_overview=whole)
    # Safe to embed: the report escapes all text, and its policy allows only its own script.
    with st.container(key="report-preview"):
        st.iframe(page.decode(), height=PREVIEW_HEIGHT)
    if len(dispatch.days) > PREVIEW_SHEETS:
        st.caption(
            f"The preview has the waybills of the first {PREVIEW_SHEETS} vehicles; "
            f"the download has all {len(dispatch.days):,}."
        )
