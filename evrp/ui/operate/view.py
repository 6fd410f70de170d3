"""The Operate page, put together."""

import streamlit as st

from evrp.ui.figures import distance
from evrp.ui.operate.board_map import show_board_map
from evrp.ui.operate.desk import Desk
from evrp.ui.operate.drivers_tab import changes_for_drivers, show_drivers_tab
from evrp.ui.operate.stop_tab import show_stop_tab
from evrp.ui.operate.trip_tab import show_trip_tab
from evrp.ui.operate.under_way_tab import show_under_way_tab
from evrp.ui.operate.verdict import show_note, show_rules
from evrp.ui.plan.solving import solve_job
from evrp.ui.progress import show_progress
from evrp.ui.shell import undo_and_redo
from evrp.ui.text import literal
from evrp.ui.workspace import Workspace
from evrp.wording import counted, moment, money


def show_operate(workspace: Workspace) -> None:
    desk, job = Desk(workspace), solve_job(workspace)
    solving = job is not None and not job.done
    _header(desk, solving)
    left, right = st.columns([3, 2])
    with left:
        show_board_map(desk)
    with right:
        tabs, verdict = st.container(), st.container()
        with verdict:
            show_progress(job)
        if solving:
            return
        if desk.is_empty:
            tabs.info("There is no plan yet. Press **Solve**, then change it here or send it out.")
            return
        changes = changes_for_drivers(desk)
        names = ["Stop", "Trip", "Under way", "Drivers"]
        stop, trip, under_way, drivers = tabs.tabs(names, key="operate-tab")
        with stop:
            show_stop_tab(desk)
        with trip:
            show_trip_tab(desk)
        with under_way:
            show_under_way_tab(desk)
        with drivers:
            show_drivers_tab(desk, changes)
        with verdict:
            show_note(desk)
            show_rules(desk)
            if changes:
                st.caption(f"There is news for {counted(len(changes), 'driver')}: see **Drivers**.")
    desk.widgets.finish_run()


def _header(desk: Desk, solving: bool) -> None:
    workspace = desk.workspace
    with st.container(horizontal=True, vertical_alignment="center"):
        st.title("Operate", anchor=False, width="content")
        st.markdown(_figures(desk) if workspace.plan else "", width="stretch")
        undo_and_redo(workspace, solving)
        st.button(
            "Solve again" if workspace.plan else "Solve",
            type="primary",
            help="Keeps dispatched and locked trips, and plans all the rest afresh.",
            on_click=desk.action(desk.solve),
            disabled=solving,
            key="operate-solve",
        )


def _figures(desk: Desk) -> str:
    scenario, plan = desk.schedule.scenario, desk.schedule.evaluation.plan
    served = len(scenario.points) - len(plan.unserved)
    figures = [
        distance(plan.km),
        counted(len(plan.routes), "trip"),
        f"{served:,} of {counted(len(scenario.points), 'point')} served",
    ]
    if scenario.operation.now:
        figures.append(f"now {moment(scenario, scenario.operation.now)}")
    if desk.workspace.plan_is_current and desk.plan.status == "optimal":
        figures.append("proven optimal")
    return f"**Cost {literal(money(scenario, plan.cost.total))}** · {literal(' · '.join(figures))}"
