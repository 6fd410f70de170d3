"""How fast vehicles drive, and which roads they use."""

from collections.abc import Callable
from functools import partial
from typing import Any

import streamlit as st

from evrp.model.fields import described
from evrp.model.roads import ROAD_SPEEDS, SURFACE_SPEEDS, Roads
from evrp.model.scenario import Scenario
from evrp.model.travel import Travel
from evrp.travel.limits import LIGHT_TONNES
from evrp.travel.recipe import own_travel, roads_of
from evrp.ui.bindings import bind
from evrp.ui.roads.planning import change
from evrp.ui.workspace import Workspace
from evrp.wording import number

SWITCHES = {"tracks": "Use tracks", "fords": "Use fords", "ferries": "Use ferries"}
TABLES = {
    "speeds": ("Speed by road class (km/h)", ROAD_SPEEDS),
    "surface_speeds": ("Top speed by surface (km/h)", SURFACE_SPEEDS),
}
SIZES = {"weight": (0.0, 1000.0, 1.0), "height": (0.0, 20.0, 0.1)}
SHARED_SPEEDS = ("speed_factor", "off_road_speed")
SPEED_INPUT: dict[str, Any] = {"min_value": 0.1, "max_value": 200.0, "step": 5.0, "format": "%g"}


def show_speeds(workspace: Workspace, type_id: str | None = None) -> None:
    """The scenario's settings, or a type's own."""
    roads, prefix = _roads(workspace.scenario, type_id), f"roads-{type_id}" if type_id else "roads"
    put = partial(_set, workspace, type_id)

    def setting(field: str) -> dict[str, Any]:
        return bind(f"{prefix}-{field}", getattr(roads, field), partial(put, field))

    percent = round(100 * roads.speed_factor)
    st.slider(
        "Speed in disaster conditions",
        min_value=min(10, percent),
        max_value=max(100, percent),
        step=5,
        format="%d%% of normal",
        **bind(f"{prefix}-speed-percent", percent, lambda new: put("speed_factor", new / 100)),
    )
    for field, label in SWITCHES.items():
        st.toggle(label, **setting(field))
    for field, (title, defaults) in TABLES.items():
        with st.expander(title):
            columns = st.columns(2)
            for row, (name, speed) in enumerate((defaults | getattr(roads, field)).items()):
                apply = partial(_set_speed, workspace, type_id, field, name)
                label = name.replace("_", " ").capitalize()
                columns[row % 2].number_input(
                    label, **SPEED_INPUT, **bind(f"{prefix}-{field}-{name}", speed, apply)
                )
    with st.expander("Weight and height"):
        for field, (least, most, step) in SIZES.items():
            about = described(Roads)[field]
            title = about.title(workspace.scenario)
            st.number_input(title, least, most, None, step, "%g", help=about.help, **setting(field))
        st.caption(
            "Compared with the limits in OpenStreetMap, which many roads and bridges lack. Up to "
            f"{number(LIGHT_TONNES)} t, bans on heavy goods vehicles do not apply."
        )
    with st.expander("From a site to its road"):
        st.number_input("Off-road speed (km/h)", **SPEED_INPUT, **setting("off_road_speed"))
        st.number_input(
            "Longest off-road stretch (km)",
            min_value=0.0,
            max_value=100.0,
            step=1.0,
            format="%g",
            help="A site further than this from any usable road is unreachable.",
            **setting("off_road_limit"),
        )


def with_type_travel(scenario: Scenario, type_id: str, travel: Travel | None) -> Scenario:
    kinds = [k.replace(travel=travel) if k.id == type_id else k for k in scenario.vehicle_types]
    return scenario.replace(vehicle_types=kinds)


def _roads(scenario: Scenario, type_id: str | None) -> Roads:
    return roads_of(scenario, scenario.type_by_id.get(type_id or "")) or Roads()


def _set(workspace: Workspace, type_id: str | None, field: str, value: Any) -> None:
    value = value or None if field in SIZES else value
    _change(workspace, type_id, lambda roads: roads.replace(**{field: value}), field)


def _set_speed(
    workspace: Workspace, type_id: str | None, field: str, name: str, speed: float
) -> None:
    def edited(roads: Roads) -> Roads:
        return roads.replace(**{field: {**getattr(roads, field), name: speed}})

    _change(workspace, type_id, edited, field, name)


def _change(
    workspace: Workspace,
    type_id: str | None,
    edited: Callable[[Roads], Roads],
    field: str,
    name: str = "",
) -> None:
    """A change of the scenario's speeds also goes to the types that had the same figure."""

    def figure(roads: Roads) -> Any:
        return getattr(roads, field).get(name) if name else getattr(roads, field)

    scenario = workspace.scenario
    if not (shared := scenario.travel.roads):
        return
    spreads = type_id is None and field in (*SHARED_SPEEDS, *TABLES)
    for kind in scenario.vehicle_types:
        own = own_travel(kind)
        if (
            own
            and own.roads
            and (kind.id == type_id or (spreads and figure(own.roads) == figure(shared)))
        ):
            scenario = with_type_travel(scenario, kind.id, own.replace(roads=edited(own.roads)))
    if type_id is None:
        scenario = scenario.replace(travel=scenario.travel.replace(roads=edited(shared)))
    change(workspace, scenario)
