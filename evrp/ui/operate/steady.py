"""The switch for steady re-planning, and the solve that honours it."""

import threading
from collections.abc import Sequence

import streamlit as st

from evrp.model.plan import Plan, Route
from evrp.operations.steady import ALLOWANCE, FIRST_SHARE, second_part, steadied
from evrp.solvers import DEFAULT_SECONDS
from evrp.travel import with_current_travel
from evrp.ui.bindings import bind_item
from evrp.ui.jobs import Job
from evrp.ui.plan.solving import SolveOptions, solve_job, start_solve
from evrp.ui.workspace import Workspace

SWITCH = "steady"


def keeps_steady(workspace: Workspace) -> bool:
    return workspace.state.get(SWITCH, True)


def show_steady_switch(workspace: Workspace) -> None:
    st.toggle(
        "Change few trips",
        help=f"Solving again keeps as many trips as it can, for at most {ALLOWANCE:.0%} of the "
        "money spent. Switch this off for the cheapest plan.",
        **bind_item(workspace.state, SWITCH, True),
    )


def start_steady_solve(
    workspace: Workspace, earlier: Sequence[Route], seconds: float = DEFAULT_SECONDS
) -> Job:
    workspace.catch_up()
    scenario = workspace.scenario

    def finish(best: Plan) -> Plan:
        job = solve_job(workspace)
        threads, stop = (job.threads, job.stop) if job else (1, threading.Event())
        limits = second_part(seconds, threads, stop)
        return steadied(with_current_travel(scenario), earlier, best, ALLOWANCE, limits)

    return start_solve(workspace, SolveOptions(seconds=FIRST_SHARE * seconds), finish)
