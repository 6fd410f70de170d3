"""One trip: lock it, dispatch it, change when it leaves, or release its remaining stops."""

import numpy as np
import streamlit as st

from evrp.model.cargo import stocks_of
from evrp.operations.dispatch import release_stops, set_locked, undispatch
from evrp.operations.edits import hand_over, set_departure, targets
from evrp.operations.progress import progress
from evrp.operations.schedule import Schedule
from evrp.ui.bindings import bind
from evrp.ui.operate.editor import PlanEditor
from evrp.ui.operate.quantities import fullness, goods
from evrp.ui.operate.times import time_box
from evrp.ui.text import literal
from evrp.wording import counted, moment, number


def show_trip_tab(editor: PlanEditor) -> None:
    schedule = editor.schedule
    trip = editor.visit[0] if editor.visit else None
    st.selectbox(
        "Trip",
        range(len(schedule.entries)),
        index=None,
        format_func=schedule.label,
        placeholder="Click a stop on the map, or choose a trip here",
        label_visibility="collapsed",
        **bind(
            f"trip-{'' if trip is None else schedule.label(trip)}",
            trip,
            editor.action(editor.select_trip),
        ),
    )
    if trip is None:
        st.caption("Then lock it, so that solving again plans the rest around it.")
        return
    st.markdown(literal(f"{_status(schedule, trip)}.\n{_summary(schedule, trip)}"))
    _switches(editor, trip)
    if schedule.entries[trip].status == "dispatched":
        show_release(editor, trip, "trip")
        return

    def leave(minutes: float) -> None:
        text = f"Changed when {schedule.label(trip)} leaves"
        editor.change(text, lambda schedule: set_departure(schedule, trip, minutes))

    time_box(editor, "Leaves at", schedule.entries[trip].route.departure, leave)
    _other_vehicle(editor, trip)


def _other_vehicle(editor: PlanEditor, trip: int) -> None:
    """Offered where the fleet has more than one way to travel."""
    schedule = editor.schedule
    route, kinds = schedule.routes[trip], schedule.scenario.vehicle_types
    if len({kind.mode for kind in kinds}) < 2 and not any(kind.travel for kind in kinds):
        return
    free = [
        vehicle
        for vehicle in targets(schedule)
        if not isinstance(vehicle, int) and vehicle.vehicle_key != route.vehicle_key
    ]
    if not free:
        return
    points = [schedule.scenario.point_by_id[stop.point] for stop in route.stops]
    barred = {kind.id for kind in kinds if not all(point.admits(kind.id) for point in points)}
    free.sort(key=lambda vehicle: (vehicle.vehicle_type in barred, vehicle.center != route.center))
    names = [
        vehicle.vehicle_label + " · not admitted at every stop" * (vehicle.vehicle_type in barred)
        for vehicle in free
    ]

    def give(chosen: int) -> None:
        text = f"Gave the trip of {schedule.label(trip)} to {free[chosen].vehicle_label}"
        editor.change(text, lambda schedule: hand_over(schedule, trip, free[chosen]))
        editor.select_trip(editor.schedule.days[free[chosen].vehicle_key][-1])

    with st.container(horizontal=True, vertical_alignment="bottom"):
        chosen = st.selectbox(
            "Give the trip to",
            range(len(free)),
            format_func=names.__getitem__,
            key=editor.key("taker"),
        )
        st.button("Hand over", on_click=editor.action(give, chosen))


def _status(schedule: Schedule, trip: int) -> str:
    entry = schedule.entries[trip]
    if entry.status != "dispatched":
        return entry.status.capitalize()
    state = progress(schedule.scenario, entry.route)
    if state.finished:
        return "Back"
    return f"Dispatched, {state.reached} of {counted(len(entry.route.stops), 'stop')} done"


def _stop_names(schedule: Schedule, trip: int) -> str:
    stops = schedule.entries[trip].route.stops
    return " → ".join(schedule.scenario.point_by_id[stop.point].label for stop in stops)


def _summary(schedule: Schedule, trip: int) -> str:
    scenario, route = schedule.scenario, schedule.timed_routes[trip]
    shown = schedule.shown_routes[trip]
    load = f"Load: {goods(scenario, shown.stops)}.\n" if scenario.supplies else ""
    back = "" if route.returns is None else f", back at {moment(scenario, route.returns)}"
    gone = schedule.entries[trip].status == "dispatched"
    leaves = "Left" if gone and route.departure <= scenario.operation.now else "Leaves"
    return (
        f"{leaves} at {moment(scenario, route.departure)} with {fullness(scenario, shown)}"
        f"{back}.\n{_limits(schedule, trip)}{load}{_stop_names(schedule, trip)}"
    )


def _limits(schedule: Schedule, trip: int) -> str:
    """How much of its range and of its longest trip it uses."""
    route = schedule.timed_routes[trip]
    kind, used = schedule.scenario.type_by_id[route.vehicle_type], []
    if kind.max_km and route.km is not None:
        gone = schedule.entries[trip].status == "dispatched"
        km = progress(schedule.scenario, route).km if gone else route.km
        if np.isfinite(km):
            used.append(f"Goes {number(km, 1)} km of at most {number(kind.max_km)} km.")
    if kind.max_minutes and route.returns is not None:
        away = number(route.returns - route.departure, 0)
        used.append(f"Out for {away} min of at most {number(kind.max_minutes)} min.")
    return " ".join(used) + "\n" if used else ""


def _switches(editor: PlanEditor, trip: int) -> None:
    name, status = editor.schedule.label(trip), editor.schedule.entries[trip].status

    def lock(on: bool) -> None:
        text = f"{'Locked' if on else 'Unlocked'} {name}"
        editor.change(text, lambda schedule: set_locked(schedule, trip, on))

    def send(on: bool) -> None:
        if on:
            editor.dispatch(f"Dispatched {name}", [trip])
        else:
            editor.change(
                f"{name} is no longer dispatched", lambda schedule: undispatch(schedule, trip)
            )

    with st.container(horizontal=True, gap="medium"):
        st.toggle(
            "Locked",
            help="Solving again keeps this trip and plans the rest around it.",
            disabled=status == "dispatched",
            **bind("locked", status == "locked", editor.action(lock)),
        )
        st.toggle(
            "Dispatched",
            help="The vehicle has left. It and its load are taken until it is back.",
            **bind("dispatched", status == "dispatched", editor.action(send)),
        )


def show_release(editor: PlanEditor, trip: int, place: str) -> None:
    """For a dispatched trip with stops ahead. `place` tells its buttons apart on one page."""
    schedule = editor.schedule
    scenario, route = schedule.scenario, schedule.entries[trip].route
    ahead = len(schedule.ahead(trip))
    if not ahead:
        return
    with st.container(horizontal=True, vertical_alignment="center"):
        button = st.container(width="content")
        limited = np.isfinite(stocks_of(scenario)[scenario.site_index[route.center]]).any()
        lost = bool(limited) and st.checkbox(
            "Its load is lost",
            value=any(
                v.vehicle_key == route.vehicle_key for v in scenario.operation.out_of_service
            ),
            help="What is still on board comes off the center's stock.",
            key=editor.key(f"lost-{place}-{trip}"),
        )
    button.button(
        f"Release {counted(ahead, 'undelivered stop')}",
        key=f"release-{place}-{trip}",
        help="End the trip at the last stop it has reached, so that others can serve the rest.",
        on_click=editor.action(
            editor.change,
            f"Released {counted(ahead, 'stop')} of {schedule.label(trip)}",
            lambda schedule: release_stops(schedule, trip, load_lost=lost),
        ),
    )
