"""The page: a map to click, and beside it what the clicks do."""

from functools import partial

import streamlit as st

from evrp.model.errors import InputError, listed
from evrp.model.plan import Plan
from evrp.studies.difference import Difference, difference
from evrp.travel.library import load_network
from evrp.travel.recipe import active_closures, own_travel, roads_of
from evrp.ui.errors import guarded
from evrp.ui.map import show_map
from evrp.ui.plan.solving import solve_job
from evrp.ui.progress import follow_job
from evrp.ui.roads import closures, drawing, effect, planning, vehicles
from evrp.ui.roads.source import show_source
from evrp.ui.roads.speeds import show_speeds
from evrp.ui.shell import link, undo_and_redo
from evrp.ui.text import literal
from evrp.ui.workspace import Workspace
from evrp.wording import number

COLUMNS = [2.2, 1]
FIGURES_HEIGHT = 112  # fixed, so that the controls below stay put during a solve
MAP = "roads-map"
VEHICLES = "Vehicles"
CLICK_HINT = "Click a road or a bridge to close it. Click it again to reopen it."


def show_roads(workspace: Workspace) -> None:
    scenario = workspace.scenario
    fault = _network_fault(workspace)
    on_roads = scenario.travel.roads is not None and not fault
    with st.container(horizontal=True, vertical_alignment="center"):
        st.title("Roads", anchor=False, width="content")
        tool = closures.choose_tool(workspace) if on_roads else ""
        st.space("stretch")
        undo_and_redo(workspace)
    if on_roads:
        _on_roads(workspace, tool)
    else:
        _without_roads(workspace, fault)


def _network_fault(workspace: Workspace) -> str:
    try:
        if roads := workspace.scenario.travel.roads:
            load_network(roads)
    except InputError:
        return (
            "This scenario's roads are not on this computer, or their file is damaged. Its travel "
            "times still hold. To draw or change the roads, load them again."
        )
    return ""


def _current_plan(workspace: Workspace) -> Plan | None:
    return workspace.plan if workspace.plan_is_current else None


def _without_roads(workspace: Workspace, fault: str) -> None:
    scenario, travel = workspace.scenario, workspace.scenario.travel
    left, right = st.columns(COLUMNS)
    with left:
        layers = vehicles.chosen_layers(workspace)
        layers += drawing.sites_and_routes(scenario, _current_plan(workspace))
        show_map(scenario, layers, key=MAP, view=workspace.folder.id)
    with right:
        if vehicles.has_choice(scenario):
            vehicles.show_vehicles(workspace, with_settings=False)
        if scenario.coordinates == "planar":
            st.info(
                "This scenario is on a km grid. Roads need real places, with latitude and "
                "longitude. To try closures, open the River valley sample."
            )
            link("Start", "Open a sample, or start on the world map")
            return
        if fault:
            st.warning(fault)
        elif travel.matrix:
            st.markdown("Travel now follows **your own table**. Loading roads replaces it.")
        else:
            st.markdown(
                f"Trucks now drive in **straight lines** at {number(travel.speed or 0)} km/h. Load "
                "OpenStreetMap's roads for real distances, and to close roads and bridges."
            )
        if active_closures(scenario) and not travel.roads:
            st.warning("The closures have no effect until roads are loaded.")
        show_source(workspace)


def _on_roads(workspace: Workspace, tool: str) -> None:
    # The job first: if it ends in between, its plan is drawn by the run that it then starts.
    solving = planning.is_solving(workspace)
    scenario, plan = workspace.scenario, _current_plan(workspace)
    assert scenario.travel.roads is not None
    layers, change = drawing.road_layers(scenario), None
    if plan and active_closures(scenario) and (before := planning.baseline(workspace, scenario)):
        change = difference(before.scenario, before.plan, scenario, plan)
        layers += drawing.earlier_routes(before, change)
    by_type = vehicles.has_choice(scenario)
    layers += vehicles.chosen_layers(workspace) or drawing.cut_off_layers(scenario)

    left, right = st.columns(COLUMNS)
    with left:
        show_map(
            scenario,
            layers + drawing.sites_and_routes(scenario, plan),
            key=MAP,
            view=workspace.folder.id,
            draw_area=tool != closures.CLICK,
            on_event=partial(closures.on_map_event, workspace, tool),
            hint=CLICK_HINT if tool == closures.CLICK else "",
        )
    with right:
        with st.container(height=FIGURES_HEIGHT, border=False):
            _headline(workspace, plan, change, solving)
        tabs = st.tabs(["Effect", "Closures", "Speeds", *[VEHICLES] * by_type, "Road data"])
        with tabs[0]:
            _effect(workspace, plan, change)
        with tabs[1]:
            closures.show_closures(workspace)
        with tabs[2]:
            _speeds(workspace)
        if by_type:
            with tabs[3]:
                vehicles.show_vehicles(workspace, with_settings=True)
        with tabs[-1]:
            show_source(workspace)


def _speeds(workspace: Workspace) -> None:
    scenario = workspace.scenario
    if own := [k.id for k in scenario.vehicle_types if own_travel(k) and roads_of(scenario, k)]:
        st.caption(
            f"Own settings, under **{VEHICLES}**: {literal(listed(own))}. A speed that you change "
            "here changes there too, where it was the same."
        )
    show_speeds(workspace)


def _headline(
    workspace: Workspace, plan: Plan | None, change: Difference | None, solving: bool
) -> None:
    scenario = workspace.scenario
    if solving:
        if follow_job(solve_job(workspace)):
            st.rerun()  # it has ended since the plan was read
    elif plan:
        effect.show_plan_figures(scenario, plan, change)
    elif not (scenario.centers and scenario.points):
        link("Scenario", "Add a center and some demand points")
    else:
        follow_job(solve_job(workspace))
        st.button("Solve", type="primary", on_click=guarded()(planning.replan), args=(workspace,))


def _effect(workspace: Workspace, plan: Plan | None, change: Difference | None) -> None:
    scenario = workspace.scenario
    if closed := active_closures(scenario):
        st.markdown(f"In force: {literal(listed([closure.label for closure in closed], 4))}")
    else:
        st.markdown("All roads are open.")
    effect.show_cut_off(scenario)
    if plan:
        effect.show_trips_in_trouble(scenario, plan)
    if plan and change:
        effect.show_changes(scenario, plan, change)
    elif plan and closed and follow_job(planning.find_baseline(workspace)):
        st.rerun()  # the map was drawn without it
    effect.show_warnings(scenario)
    if plan:
        link("Plan", "See the whole plan")
