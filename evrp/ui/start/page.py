"""The layout of the first page."""

import streamlit as st

from evrp.maps import plan_layers, site_layers
from evrp.model.plan import Plan
from evrp.model.scenario import Scenario
from evrp.ui import session
from evrp.ui.map import show_map
from evrp.ui.plan.solving import PREPARING
from evrp.ui.start.opening import open_file, start_blank
from evrp.ui.start.samples import choose_sample, sample_plan, samples
from evrp.ui.start.saved import resume_work, show_saved
from evrp.ui.text import literal
from evrp.wording import counted, money


def show_start_page() -> None:
    st.title("Plan relief deliveries for the first 72 hours", anchor=False)
    st.markdown(
        "Put your supply centers and the places in need on a map, with a rough range for each "
        "need.  \nevrp decides which center serves each place, the route of every truck, and how "
        "much to deliver."
    )
    left, right = st.columns([37, 63], gap="medium")
    with left:
        _offer_to_continue()
        sample, file, blank, saved = st.tabs(["Samples", "Open a file", "Start blank", "Saved"])
        with sample:
            stem = choose_sample()
        with file:
            open_file()
        with blank:
            start_blank()
        with saved:
            show_saved(session.current_store().entries())
    with right:
        _preview(stem)


def _offer_to_continue() -> None:
    with st.container():
        workspace = session.current_workspace()
        if workspace and st.button(f"Continue with **{literal(workspace.scenario.name)}** →"):
            resume_work(workspace)


def _preview(stem: str) -> None:
    scenario = samples()[stem]
    with st.container():
        plan = sample_plan(stem)
        st.caption(literal(_result(scenario, plan)) if plan else f"Not solved yet: {PREPARING}")
    layers = plan_layers(scenario, plan, curve=False) if plan else site_layers(scenario)
    show_map(scenario, layers, key="sample-map", view=stem)


def _result(scenario: Scenario, plan: Plan) -> str:
    points = len(scenario.active_points)
    return (
        f"Sample: {counted(plan.vehicles_used, 'truck')} serve {points - len(plan.unserved)} of "
        f"{points} points for {money(scenario, plan.cost.paid)}, or "
        f"{money(scenario, plan.cost.total)} with penalties. {plan.verdict}."
    )
