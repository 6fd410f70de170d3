"""The What if page: five views of one baseline."""

import streamlit as st

from evrp.studies.runner import quick_seconds
from evrp.ui.studies.advice import show_advice
from evrp.ui.studies.compare import show_compare
from evrp.ui.studies.live import show_live
from evrp.ui.studies.running import EFFORTS, find_baseline
from evrp.ui.studies.sweeps import show_heat_map, show_sweep
from evrp.ui.studies.widgets import remembered
from evrp.ui.workspace import Workspace

VIEWS = {
    "Try changes": show_live,
    "Sweep": show_sweep,
    "Heat map": show_heat_map,
    "Compare": show_compare,
    "What would help most": show_advice,
}


def show_what_if(workspace: Workspace) -> None:
    with st.container(horizontal=True, vertical_alignment="center"):
        st.title("What if", anchor=False, width="content")
        view = st.segmented_control(
            "View",
            VIEWS,
            required=True,
            label_visibility="collapsed",
            **remembered(workspace, "view", "Try changes"),
        )
        st.space("stretch")
        with st.popover("Search effort"):
            seconds = quick_seconds(workspace.scenario)
            st.radio(
                "Time to solve after a slider moves, unless a proof ends it sooner. "
                "The other views allow twice this for each solve.",
                EFFORTS,
                format_func=lambda effort: f"{effort}: {EFFORTS[effort] * seconds:g} s",
                **remembered(workspace, "effort", "Quick"),
            )
    if baseline := find_baseline(workspace):
        with st.container(key=f"view-{view}"):
            VIEWS[view](workspace, baseline)
