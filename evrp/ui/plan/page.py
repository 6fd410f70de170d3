"""The layout of the Plan page."""

from functools import partial
from pathlib import Path

import streamlit as st

from evrp.files.documents import to_json
from evrp.files.store import Solved
from evrp.solvers import warmup
from evrp.ui.errors import guarded
from evrp.ui.importing.waiting import warn_of_waiting_rows
from evrp.ui.jobs import Job, forget_job
from evrp.ui.plan import convergence, need, summary, supplies, tables, timeline, vehicles
from evrp.ui.plan.colouring import choose_colouring
from evrp.ui.plan.options import choose_options, chosen_options
from evrp.ui.plan.picking import pick_of
from evrp.ui.plan.rationing_menu import show_rationing_menu, solve_if_rationing_changed
from evrp.ui.plan.remedies import show_remedies
from evrp.ui.plan.routes_map import show_routes_map
from evrp.ui.plan.runs import runs_on
from evrp.ui.plan.solving import JOB, PREPARING, solve_job, start_solve
from evrp.ui.progress import follow_job
from evrp.ui.shell import add_style, link, undo_and_redo
from evrp.ui.text import file_stem
from evrp.ui.workspace import Workspace

_STYLE = Path(__file__).with_name("summary.css")


def show_plan_page(workspace: Workspace) -> None:
    add_style(_STYLE)
    solve_if_rationing_changed(workspace, partial(_solve, workspace))
    job = solve_job(workspace)
    solving = job is not None and not job.done
    solved = workspace.solved
    _toolbar(workspace, solving)
    left, right = st.columns([7, 3])
    with right:
        follow_job(job, _live)
        if job and job.error and not solving:
            forget_job(workspace, JOB)  # said once; the next edit may well mend it
        if not solving:
            _state(workspace)
            warn_of_waiting_rows(workspace)
        if solved:
            _summary(workspace, solved, solving)
    with left:
        show_routes_map(workspace)
    if solved:
        _details(workspace, solved)


def _toolbar(workspace: Workspace, solving: bool) -> None:
    scenario, plan = workspace.scenario, workspace.plan
    with st.container(horizontal=True, vertical_alignment="center"):
        st.title("Plan", anchor="plan")
        choose_colouring(workspace)
        undo_and_redo(workspace, solving)
        st.download_button(
            "Download plan",
            partial(to_json, plan) if plan else b"",
            f"{file_stem(scenario.name)}.plan.json",
            "application/json",
            on_click="ignore",
            disabled=not workspace.plan_is_current,
        )
        show_rationing_menu(workspace)
        choose_options(workspace)
        st.button(
            "Solve",
            type="primary",
            width=130,
            on_click=_solve,
            args=(workspace,),
            disabled=solving or not (scenario.centers and scenario.points),
        )


@guarded()
def _solve(workspace: Workspace) -> None:
    start_solve(workspace, chosen_options(workspace))


def _live(job: Job) -> None:
    if job.started is not None and warmup.busy():
        st.caption(f"{PREPARING} A larger scenario waits for it, and then gets its full time.")
    if job.partial:
        convergence.show_live_curve(job.partial)


def _state(workspace: Workspace) -> None:
    """One message that says where things stand and what to do next."""
    scenario = workspace.scenario
    if not (scenario.centers and scenario.points):
        missing = "a demand point" if scenario.centers else "a center that sends out trucks"
        st.info(f"There is nothing to plan yet: the scenario needs {missing}.")
        link("Scenario", "Place sites on the map")
        link("Import", "Import a list of sites")
    elif workspace.solved is None:
        st.info("Press **Solve** to decide who serves each point, by which route, with how much.")
    elif not workspace.plan_is_current:
        st.warning("**This plan is out of date:** the scenario has changed. Press **Solve**.")
    else:
        summary.show_quality(workspace.solved)


def _summary(workspace: Workspace, solved: Solved, solving: bool) -> None:
    current = workspace.plan_is_current and not solving
    with st.container(key="up-to-date" if current else "out-of-date"):
        summary.show_figures(solved)
        supplies.show_supply_totals(solved)
        if current:
            summary.show_unserved_warning(solved)
            summary.show_notes(solved)  # they say what is wrong, and the remedies what would help
            show_remedies(workspace, solved)
        summary.show_costs(solved)
    with st.container(gap=None):
        st.html('<a class="jump" href="#details">Need met, tables and timeline ↓</a>')
        if current:
            link("Export", "Waybills for the drivers")


def _details(workspace: Workspace, solved: Solved) -> None:
    """Only the open tab is drawn, which keeps large plans quick."""
    plan, runs = solved.plan, runs_on(workspace, solved.scenario)
    views = {}
    if plan.unserved:
        views["Not served"] = partial(tables.show_unserved, solved)
    if plan.routes:
        views["Need met"] = partial(need.show_need_met, solved)
        pick = pick_of(workspace, solved)
        views["Vehicles"] = partial(vehicles.show_vehicles, solved, pick)
        views["Timeline"] = partial(timeline.show_timeline, solved, pick)
    views["Convergence"] = partial(convergence.show_convergence, solved)
    views["Compare methods"] = partial(convergence.show_comparison, solved.scenario, runs)
    st.html('<div id="details"></div>')
    compared = len(runs.latest) > 1 or runs.seeds
    tabs = st.container(key="details").tabs(
        list(views), default="Compare methods" if compared else None, on_change="rerun"
    )
    for tab, show in zip(tabs, views.values(), strict=True):
        if tab.open:
            with tab:
                show()
