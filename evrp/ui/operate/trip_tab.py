"""One trip: lock it, dispatch it, change when it leaves, or release its remaining stops."""

import streamlit as st

from evrp.model.wording import counted, moment, number, quantity
from evrp.operations.board import Board
from evrp.operations.dispatch import release_stops, set_locked, undispatch
from evrp.operations.edits import set_departure
from evrp.operations.progress import progress
from evrp.ui.operate.desk import Desk
from evrp.ui.operate.times import time_box
from evrp.ui.text import literal


def show_trip_tab(desk: Desk) -> None:
    board = desk.board
    trip = desk.visit[0] if desk.visit else None
    st.selectbox(
        "Trip",
        range(len(board.entries)),
        index=None,
        format_func=board.label,
        placeholder="Click a stop on the map, or choose a trip here",
        label_visibility="collapsed",
        **desk.bind(f"trip-{'' if trip is None else board.label(trip)}", trip, desk.select_trip),
    )
    if trip is None:
        st.caption("Then lock it, so that solving again plans the rest around it.")
        return
    st.markdown(literal(f"{_status(board, trip)}.\n{_summary(board, trip)}"))
    _switches(desk, trip)
    if board.entries[trip].standing == "dispatched":
        show_release(desk, trip, "trip")
        return

    def leave(minutes: float) -> None:
        text = f"Changed when {board.label(trip)} leaves"
        desk.change(text, lambda board: set_departure(board, trip, minutes))

    time_box(desk, "Leaves at", board.entries[trip].route.departure, leave)


def _status(board: Board, trip: int) -> str:
    entry = board.entries[trip]
    if entry.standing != "dispatched":
        return entry.standing.capitalize()
    state = progress(board.scenario, entry.route)
    if state.finished:
        return "Back"
    return f"Dispatched, {state.reached} of {counted(len(entry.route.stops), 'stop')} done"


def _stop_names(board: Board, trip: int) -> str:
    stops = board.entries[trip].route.stops
    return " → ".join(board.scenario.point_by_id[stop.point].label for stop in stops)


def _summary(board: Board, trip: int) -> str:
    scenario, route = board.scenario, board.timed_routes[trip]
    capacity = quantity(scenario, scenario.type_by_id[route.vehicle_type].capacity)
    back = "" if route.returns is None else f", back at {moment(scenario, route.returns)}"
    gone = board.entries[trip].standing == "dispatched"
    leaves = "Left" if gone and route.departure <= scenario.operation.now else "Leaves"
    return (
        f"{leaves} at {moment(scenario, route.departure)} with {number(route.load)} of "
        f"{capacity}{back}.\n{_stop_names(board, trip)}"
    )


def _switches(desk: Desk, trip: int) -> None:
    name, standing = desk.board.label(trip), desk.board.entries[trip].standing

    def lock(on: bool) -> None:
        text = f"{'Locked' if on else 'Unlocked'} {name}"
        desk.change(text, lambda board: set_locked(board, trip, on))

    def send(on: bool) -> None:
        if on:
            desk.dispatch(f"Dispatched {name}", [trip])
        else:
            desk.change(f"{name} is no longer dispatched", lambda board: undispatch(board, trip))

    with st.container(horizontal=True, gap="medium"):
        st.toggle(
            "Locked",
            help="Solving again keeps this trip and plans the rest around it.",
            disabled=standing == "dispatched",
            **desk.bind("locked", standing == "locked", lock),
        )
        st.toggle(
            "Dispatched",
            help="The vehicle has left. It and its load are taken until it is back.",
            **desk.bind("dispatched", standing == "dispatched", send),
        )


def show_release(desk: Desk, trip: int, place: str) -> None:
    """For a dispatched trip with stops ahead. `place` tells its buttons apart on one page."""
    board = desk.board
    scenario, route = board.scenario, board.entries[trip].route
    ahead = len(board.ahead(trip))
    if not ahead:
        return
    with st.container(horizontal=True, vertical_alignment="center"):
        button = st.container(width="content")
        lost = scenario.center_by_id[route.center].stock is not None and st.checkbox(
            "Its load is lost",
            value=any(
                v.vehicle_key == route.vehicle_key for v in scenario.operation.out_of_service
            ),
            help="What is still on board comes off the center's stock.",
            key=desk.key(f"lost-{place}-{trip}"),
        )
    button.button(
        f"Release {counted(ahead, 'undelivered stop')}",
        key=f"release-{place}-{trip}",
        help="End the trip at the last stop it has reached, so that others can serve the rest.",
        on_click=desk.action(
            desk.change,
            f"Released {counted(ahead, 'stop')} of {board.label(trip)}",
            lambda board: release_stops(board, trip, load_lost=lost),
        ),
    )
