"""How fast trucks drive, and which roads they use."""

from functools import partial
from typing import Any

import streamlit as st

from evrp.model.roads import ROAD_SPEEDS, SURFACE_SPEEDS, Roads
from evrp.ui.bindings import bind
from evrp.ui.roads.planning import change
from evrp.ui.workspace import Workspace

SWITCHES = {"tracks": "Use tracks", "fords": "Use fords", "ferries": "Use ferries"}
TABLES = {
    "speeds": ("Speed by road class (km/h)", ROAD_SPEEDS),
    "surface_speeds": ("Top speed by surface (km/h)", SURFACE_SPEEDS),
}
SPEED_INPUT: dict[str, Any] = {"min_value": 0.1, "max_value": 200.0, "step": 5.0, "format": "%g"}


def show_speeds(workspace: Workspace, roads: Roads) -> None:
    def setting(field: str) -> dict[str, Any]:
        return bind(f"roads-{field}", getattr(roads, field), partial(_set, workspace, field))

    percent = round(100 * roads.speed_factor)
    st.slider(
        "Speed in disaster conditions",
        min_value=min(10, percent),
        max_value=max(100, percent),
        step=5,
        format="%d%% of normal",
        **bind(
            "roads-speed-percent", percent, lambda new: _set(workspace, "speed_factor", new / 100)
        ),
    )
    for field, label in SWITCHES.items():
        st.toggle(label, **setting(field))
    for field, (title, defaults) in TABLES.items():
        with st.expander(title):
            columns = st.columns(2)
            for row, (name, speed) in enumerate((defaults | getattr(roads, field)).items()):
                apply = partial(_set_speed, workspace, field, name)
                label = name.replace("_", " ").capitalize()
                columns[row % 2].number_input(
                    label, **SPEED_INPUT, **bind(f"roads-{field}-{name}", speed, apply)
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


def _set(workspace: Workspace, field: str, value: Any) -> None:
    scenario = workspace.scenario
    if roads := scenario.travel.roads:
        travel = scenario.travel.replace(roads=roads.replace(**{field: value}))
        change(workspace, scenario.replace(travel=travel))


def _set_speed(workspace: Workspace, field: str, name: str, speed: float) -> None:
    _set(workspace, field, {**getattr(workspace.scenario.travel.roads, field), name: speed})
