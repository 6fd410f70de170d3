"""The vehicle types: what each reaches, how it travels, and its own road settings."""

from functools import partial

import streamlit as st

from evrp.maps import MapLayer
from evrp.model.scenario import Scenario
from evrp.model.sites import VehicleType
from evrp.model.travel import Travel
from evrp.solvers.reach import types_differ
from evrp.travel.recipe import own_travel, roads_of
from evrp.ui.bindings import bind
from evrp.ui.errors import guarded
from evrp.ui.roads import reach
from evrp.ui.roads.planning import change
from evrp.ui.roads.speeds import show_speeds, with_type_travel
from evrp.ui.text import literal
from evrp.ui.workspace import Workspace
from evrp.vehicle_presets import needs_landing
from evrp.wording import number

CHOSEN = "roads-vehicle-type"


def has_choice(scenario: Scenario) -> bool:
    """With one plain type, the page has nothing to say about types."""
    several = len(scenario.vehicle_types) > 1 and scenario.travel.roads is not None
    return bool(scenario.vehicle_types) and (several or types_differ(scenario))


def chosen_layers(workspace: Workspace) -> list[MapLayer]:
    kind = _chosen(workspace)
    return reach.reach_layers(workspace.scenario, kind.id) if kind else []


def _chosen(workspace: Workspace) -> VehicleType | None:
    scenario = workspace.scenario
    return (
        scenario.type_by_id.get(workspace.state.get(CHOSEN, "")) if has_choice(scenario) else None
    )


def show_vehicles(workspace: Workspace, with_settings: bool) -> None:
    scenario, kind = workspace.scenario, _chosen(workspace)
    names = list(scenario.type_by_id)
    choose = partial(workspace.state.__setitem__, CHOSEN)
    st.radio(
        "What each type can reach",
        ["", *names],
        format_func=lambda name: literal(name) or "All types together",
        captions=[reach.reach_in_figures(scenario, ids) for ids in (names, *([n] for n in names))],
        help="There and back from a center that has one, within its range, at places that admit "
        "it. Deadlines and loads are left aside.",
        **bind(f"{CHOSEN}-{names}", kind.id if kind else "", choose),
    )
    if kind is None:
        more = ", and to change its road settings" if with_settings else ""
        st.caption(f"Choose a type to see its reach on the map{more}.")
        return
    st.caption(_how_it_travels(scenario, kind))
    reach.show_out_of_reach(scenario, kind)
    if with_settings and not (needs_landing(kind) and not roads_of(scenario, kind)):
        with st.expander(f"Road settings of {literal(kind.id)}"):
            _settings(workspace, kind)


def _how_it_travels(scenario: Scenario, kind: VehicleType) -> str:
    travel = scenario.travel_of(kind)
    if roads_of(scenario, kind):
        settings = "its own settings" if own_travel(kind) else "the settings under **Speeds**"
        return f"It drives on the roads, with {settings}."
    way = (
        "by your own table"
        if travel.matrix
        else f"in straight lines at {number(travel.speed or 0)} km/h"
    )
    return f"It goes {way}." + (" Closures do not affect it." if scenario.travel.roads else "")


def _settings(workspace: Workspace, kind: VehicleType) -> None:
    own = own_travel(kind)
    if own and not own.roads:
        st.button(
            "Put it on the roads", on_click=guarded()(_set_own), args=(workspace, kind.id, False)
        )
        return
    st.toggle(
        "Give it its own settings",
        help="Such as tracks for a 4x4, or the weight of a heavy truck.",
        **bind(f"roads-own-{kind.id}", own is not None, partial(_set_own, workspace, kind.id)),
    )
    if own:
        show_speeds(workspace, kind.id)


def _set_own(workspace: Workspace, type_id: str, own: bool) -> None:
    scenario = workspace.scenario
    travel = Travel(roads=scenario.travel.roads) if own else None
    change(workspace, with_type_travel(scenario, type_id, travel))
