"""The What if page: six views of one baseline, and suggested centers, which need none."""

import streamlit as st

from evrp.studies.runner import quick_seconds
from evrp.ui.bindings import bind_item
from evrp.ui.studies import centers
from evrp.ui.studies.advice import show_advice
from evrp.ui.studies.compare import show_compare
from evrp.ui.studies.fairness import show_fairness
from evrp.ui.studies.live import show_live
from evrp.ui.studies.running import EFFORTS, find_baseline
from evrp.ui.studies.sweeps import show_heat_map, show_sweep
from evrp.ui.workspace import Workspace

VIEWS = {
    "live": ("Try changes", show_live),
    "sweep": ("Sweep", show_sweep),
    "heat_map": ("Heat map", show_heat_map),
    "fairness": ("Fairness", show_fairness),
    "compare": ("Compare", show_compare),
    "advice": ("What would help most", show_advice),
}
TITLES = {code: title for code, (title, _) in VIEWS.items()} | {centers.VIEW: "Suggest centers"}


def show_what_if(workspace: Workspace) -> None:
    with st.container(horizontal=True, vertical_alignment="center"):
        st.title("What if", anchor=False, width="content")
        view = st.segmented_control(
            "View",
            TITLES,
            format_func=TITLES.__getitem__,
            required=True,
            label_visibility="collapsed",
            **bind_item(
                workspace.state, "view", "live" if workspace.scenario.centers else centers.VIEW
            ),
        )
        st.space("stretch")
        with st.popover("Search effort"):
            seconds = quick_seconds(workspace.scenario)
            st.radio(
                "Time to solve after a slider moves, unless a proof ends it sooner. "
                "The other views allow twice this for each solve, and Suggest centers six times.",
                EFFORTS,
                format_func=lambda effort: (
                    f"{EFFORTS[effort].label}: {EFFORTS[effort].factor * seconds:g} s"
                ),
                **bind_item(workspace.state, "effort", "quick"),
            )
    if view == centers.VIEW:
        centers.show_centers(workspace)
    elif baseline := find_baseline(workspace):
        with st.container(key=f"view-{view}"):
            _, show_view = VIEWS[view]
            show_view(workspace, baseline)
