"""The layout of the first page."""

import numpy as np
import streamlit as st

from evrp.files.importing.defaults import blank_scenario
from evrp.geography.towns import Town
from evrp.maps import DotLayer, plan_layers, site_layers
from evrp.maps.colours import HIGHLIGHT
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

TABS = ("Samples", "Open a file", "Start blank", "Saved")
AROUND_TOWN = 2  # degrees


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
        sample, file, blank, saved = st.tabs(TABS, key="start-tabs", on_change="rerun")
        with sample:
            stem = choose_sample()
        with file:
            open_file()
        with blank:
            town = start_blank()
        with saved:
            show_saved(session.current_store().entries())
    with right:
        if town and blank.open:
            _preview_town(town)
        else:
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
    layers = plan_layers(scenario, plan) if plan else site_layers(scenario)
    show_map(scenario, layers, key="sample-map", view=stem)


def _preview_town(town: Town) -> None:
    """With enough around it to tell it from its namesakes."""
    with st.container():
        st.caption(literal(f"The scenario opens at {town.label}."))
    scenario, position = blank_scenario("", True, "t"), (town.lon, town.lat)
    mark = DotLayer("", [position], shape="ring", colour=HIGHLIGHT, labels=[town.name])
    around = np.outer((-1, 1), (AROUND_TOWN, AROUND_TOWN)) + position
    show_map(scenario, [mark], key="town-map", fit=around, view=town.label, legend=False)


def _result(scenario: Scenario, plan: Plan) -> str:
    points = len(scenario.active_points)
    return (
        f"Sample: {counted(plan.vehicles_used, 'truck')} serve {points - len(plan.unserved)} of "
        f"{points} points for {money(scenario, plan.cost.paid)}, or "
        f"{money(scenario, plan.cost.total)} with penalties. {plan.verdict}."
    )
