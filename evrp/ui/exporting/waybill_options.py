"""The planner's choices for the waybills: their language, their clock and the stops' details."""

from functools import partial

import streamlit as st

from evrp.files.disk import MOST_BYTES
from evrp.files.exporting.languages import CAUTION, ENGLISH, LANGUAGES, language_label
from evrp.files.exporting.stop_details import DetailsList
from evrp.model.errors import InputError, listed
from evrp.ui.bindings import bind
from evrp.ui.errors import guarded
from evrp.ui.scenario.hours import read_start_time
from evrp.ui.text import literal
from evrp.ui.workspace import Workspace
from evrp.wording import counted

PREVIEW = "export preview"
"""The key in `workspace.state` of what is previewed. A change here turns it to the waybills."""
REPORT, WAYBILLS = "report", "waybills"
_LANGUAGE, _START, _LIST = "language", "export start time", "export details list"


def choose_language(workspace: Workspace) -> str:
    saved = workspace.attachment(_LANGUAGE)
    language = saved if saved in LANGUAGES else ENGLISH

    def take(code: str) -> None:
        workspace.attach(_LANGUAGE, code)
        workspace.state[PREVIEW] = WAYBILLS

    place = st.container()  # so that the caption moves nothing below it, which would fold it
    place.selectbox(
        "Language of the waybills",
        LANGUAGES,
        format_func=language_label,
        **bind("waybill language", language, take),
    )
    if language != ENGLISH:
        place.caption(f"{CAUTION} English is printed beside them.")
    return language


def ask_start_time(workspace: Workspace) -> None:
    """Only where the scenario came without one: changing a clock would move its deadlines."""
    state, start = workspace.state, workspace.scenario.start_time
    if workspace.scenario.working_day or (start and _START not in state):
        return
    typed, fault = state.get(_START, ("", ""))

    def take(text: str) -> None:
        try:
            workspace.edit(workspace.scenario.replace(start_time=read_start_time(text)))
            state[_START], state[PREVIEW] = ("", ""), WAYBILLS
        except InputError as error:
            state[_START] = text, str(error)

    place = st.container()
    place.text_input(
        "Start time, for clock times",
        placeholder="08:00 or 2030-05-01 08:00",
        help="Without one, the waybills count from the start. It is saved with the scenario, and "
        "does not change the plan.",
        **bind("waybill start", typed or (start or "").replace("T", " "), take),
    )
    if fault:
        place.error(literal(fault))


def choose_details(workspace: Workspace) -> None:
    with st.expander("Addresses and contacts"), guarded():
        file = st.file_uploader(
            "A list of the sites that has them, such as the one that you imported",
            max_upload_size=MOST_BYTES // 2**20,
        )
        if file is None:
            return
        scenario = workspace.scenario
        edition = file.file_id, scenario.fingerprint
        if workspace.state.get(_LIST, (None,))[0] != edition:
            workspace.state[_LIST] = edition, DetailsList(file.getvalue(), file.name, scenario)
        details: DetailsList = workspace.state[_LIST][1]
        picked = details.picked(scenario)
        st.multiselect(
            "Columns to print at each stop",
            details.columns,
            help="They are saved as each point's details.",
            **bind(f"details-{file.file_id}", picked, partial(_take_columns, workspace, details)),
        )
        if details.is_newer_than(scenario):
            st.button(
                "Update them from this list",
                on_click=_take_columns,
                args=(workspace, details, picked),
            )
        if missed := details.unmatched(scenario):
            points = counted(len(missed), "point")
            st.warning(f"The list has no single row for {points}: {literal(listed(missed, 4))}.")


@guarded()
def _take_columns(workspace: Workspace, details: DetailsList, columns: list[str]) -> None:
    workspace.edit(details.applied(workspace.scenario, columns))
    workspace.state[PREVIEW] = WAYBILLS
