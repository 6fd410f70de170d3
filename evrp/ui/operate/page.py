"""The layout of the Operate page."""

import streamlit as st

from evrp.ui.metrics import distance
from evrp.ui.operate.drivers_tab import changes_for_drivers, show_drivers_tab
from evrp.ui.operate.editor import PlanEditor
from evrp.ui.operate.feedback import show_note, show_rules
from evrp.ui.operate.schedule_map import show_schedule_map
from evrp.ui.operate.steady import show_steady_switch
from evrp.ui.operate.stop_tab import show_stop_tab
from evrp.ui.operate.trip_tab import show_trip_tab
from evrp.ui.operate.under_way_tab import show_under_way_tab
from evrp.ui.plan.solving import solve_job
from evrp.ui.progress import follow_job
from evrp.ui.shell import undo_and_redo
from evrp.ui.text import literal
from evrp.ui.workspace import Workspace
from evrp.wording import counted, moment, money


def show_operate(workspace: Workspace) -> None:
    editor, job = PlanEditor(workspace), solve_job(workspace)
    solving = job is not None and not job.done
    _header(editor, solving)
    left, right = st.columns([3, 2])
    with left:
        show_schedule_map(editor)
    with right:
        tabs, feedback = st.container(), st.container()
        with feedback:
            follow_job(job)
        if solving:
            return
        if editor.is_empty:
            tabs.info("There is no plan yet. Press **Solve**, then change it here or send it out.")
            return
        changes = changes_for_drivers(editor)
        names = ["Stop", "Trip", "Under way", "Drivers"]
        stop, trip, under_way, drivers = tabs.tabs(names, key="operate-tab")
        with stop:
            show_stop_tab(editor)
        with trip:
            show_trip_tab(editor)
        with under_way:
            show_under_way_tab(editor)
        with drivers:
            show_drivers_tab(editor, changes)
        with feedback:
            show_note(editor)
            show_rules(editor)
            if changes:
                st.caption(f"There is news for {counted(len(changes), 'driver')}: see **Drivers**.")


def _header(editor: PlanEditor, solving: bool) -> None:
    workspace = editor.workspace
    with st.container(horizontal=True, vertical_alignment="center"):
        st.title("Operate", anchor=False, width="content")
        st.markdown(_headline(editor) if workspace.plan else "", width="stretch")
        undo_and_redo(workspace, solving)
        if workspace.plan:
            show_steady_switch(workspace)
        st.button(
            "Solve again" if workspace.plan else "Solve",
            type="primary",
            help="Keeps dispatched and locked trips, and plans the rest.",
            on_click=editor.action(editor.solve),
            disabled=solving,
            key="operate-solve",
        )


def _headline(editor: PlanEditor) -> str:
    scenario, plan = editor.schedule.scenario, editor.schedule.evaluation.plan
    served = len(scenario.active_points) - len(plan.unserved)
    figures = [
        distance(plan.km),
        counted(len(plan.routes), "trip"),
        f"{served:,} of {counted(len(scenario.active_points), 'point')} served",
    ]
    if scenario.operation.now:
        figures.append(f"now {moment(scenario, scenario.operation.now)}")
    if editor.workspace.plan_is_current and editor.plan.status == "optimal":
        figures.append("proven optimal")
    return f"**Cost {literal(money(scenario, plan.cost.total))}** · {literal(' · '.join(figures))}"
