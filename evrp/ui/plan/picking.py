"""The one vehicle that is picked out on the map, in the tables and on the timeline."""

import uuid
from dataclasses import dataclass

import streamlit as st

from evrp.files.store import Solved
from evrp.maps.picking import PickLayer
from evrp.model.plan import Plan
from evrp.model.record import once_per_object
from evrp.ui.bindings import bind
from evrp.ui.plan.frames import frames_of
from evrp.ui.workspace import Workspace
from evrp.wording import counted, moment, number, quantity


@dataclass
class Pick:
    plan: Plan
    vehicle: str = ""
    """Its label; blank while all are shown alike."""
    first: str = ""
    """The vehicle that heads the table, so that one picked elsewhere is in sight."""
    edition: str = ""
    """Part of the keys of the table and the chart, which must forget their own last click."""

    def choose(self, vehicle: str = "") -> None:
        self.choose_in_table(vehicle)
        self.first, self.edition = self.vehicle, uuid.uuid4().hex

    def choose_in_table(self, vehicle: str) -> None:
        """The rows stay where they are, under the pointer."""
        known = any(route.vehicle_label == vehicle for route in self.plan.routes)
        self.vehicle = vehicle if known else ""


def pick_of(workspace: Workspace, solved: Solved) -> Pick:
    """Another plan starts with none picked, as the same vehicle has other work in it."""
    pick = workspace.state.get("picked-vehicle")
    if pick is None or pick.plan is not solved.plan:
        pick = workspace.state["picked-vehicle"] = Pick(solved.plan)
        pick.choose()
    return pick


def pick_layer(solved: Solved, pick: Pick) -> PickLayer:
    return PickLayer("", _captions(solved), pick.vehicle)


def choose_vehicle(solved: Solved, pick: Pick, hint: str) -> None:
    """The list of vehicles, and the ways on from a pick. It belongs in a horizontal container."""
    st.selectbox(
        "Vehicle",
        ["", *_captions(solved)],
        format_func=lambda name: name or "All vehicles",
        label_visibility="collapsed",
        width=260,
        **bind("picked-vehicle", pick.vehicle, pick.choose),
    )
    if pick.vehicle:
        st.button("Show all vehicles", on_click=pick.choose)
        st.html('<a class="jump" href="#plan">See it on the map ↑</a>', width="content")
    elif hint:
        st.caption(hint, width="content")


@once_per_object
def _captions(solved: Solved) -> dict[str, str]:
    scenario, frames = solved.scenario, frames_of(solved)
    if frames.stops.empty:
        return {}
    stops = frames.stops["vehicle"].value_counts().to_dict()
    days = frames.trips.groupby("vehicle", sort=False).agg(
        {"trip": "size", "load": "sum", "km": "sum", "returns": "max"}
    )
    return {
        vehicle: f"{quantity(scenario, load, 1 if load > 1 else 2)} in {counted(trips, 'trip')}, "
        f"{counted(stops.get(vehicle, 0), 'stop')}, {number(km, 1 if km < 100 else 0)} km, "
        f"back at {moment(scenario, back)}"
        for vehicle, trips, load, km, back in days.itertuples()
    }
