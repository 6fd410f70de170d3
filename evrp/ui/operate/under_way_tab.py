"""Bringing the operation up to date: the time, who has left, and the news."""

import streamlit as st

from evrp.model.plan import VehicleKey
from evrp.operations.dispatch import due_trips, set_now, set_out_of_service
from evrp.operations.schedule import Schedule, vehicle_of
from evrp.ui.bindings import bind
from evrp.ui.operate.editor import PlanEditor
from evrp.ui.operate.times import time_box
from evrp.ui.shell import link
from evrp.wording import counted, moment

MOST_IDLE_LISTED = 200  # of one center and type


def show_under_way_tab(editor: PlanEditor) -> None:
    scenario = editor.schedule.scenario

    def set_clock(now: float) -> None:
        editor.change(f"It is now {moment(scenario, now)}", lambda schedule: set_now(schedule, now))

    time_box(editor, "Time now", scenario.operation.now, set_clock)
    _dispatch_due(editor)
    _out_of_service(editor)
    st.caption("Enter any other news, then come back and press **Solve again**.")
    with st.container(horizontal=True):
        link("Scenario", "Add points, revise demands")
        if scenario.coordinates == "geographic":
            link("Roads", "Close a road")


def _dispatch_due(editor: PlanEditor) -> None:
    def act() -> None:
        trips = due_trips(editor.schedule)
        editor.dispatch(f"Dispatched {counted(len(trips), 'trip')}", trips)

    schedule = editor.schedule
    # Never disabled: a click straight after typing the time must count.
    st.button("Dispatch all trips due by now", on_click=editor.action(act), key="dispatch-due")
    gone = len(schedule.scenario.operation.dispatched)
    st.caption(
        f"{gone:,} of {counted(len(schedule.entries), 'trip')} dispatched, "
        f"{len(due_trips(schedule)):,} more due. To dispatch just one, see **Trip**."
    )


def _out_of_service(editor: PlanEditor) -> None:
    keys = _vehicles(editor.schedule)
    out = [vehicle.vehicle_key for vehicle in editor.schedule.scenario.operation.out_of_service]

    def act(chosen: list[VehicleKey]) -> None:
        text = f"{counted(len(chosen), 'vehicle')} out of service"
        editor.change(text, lambda schedule: set_out_of_service(schedule, set(chosen)))

    st.multiselect(
        "Vehicles out of service",
        keys,
        format_func=lambda key: vehicle_of(key).vehicle_label,
        placeholder="None",
        **bind("out-of-service", out, editor.action(act)),
    )


def _vehicles(schedule: Schedule) -> list[VehicleKey]:
    scenario = schedule.scenario
    fleet = [
        (center.id, kind, number)
        for center in scenario.centers
        for kind, count in center.vehicles.items()
        for number in range(1, min(count, MOST_IDLE_LISTED) + 1)
    ]
    out = [vehicle.vehicle_key for vehicle in scenario.operation.out_of_service]
    return list(dict.fromkeys([*schedule.days, *fleet, *out]))
