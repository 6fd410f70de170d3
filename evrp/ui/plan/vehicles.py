"""The Vehicles tab: every trip, and the stops of all vehicles or of the one picked out."""

import pandas as pd
import streamlit as st
from pandas.io.formats.style import Styler

from evrp.files.store import Solved
from evrp.ui.plan.frames import frames_of
from evrp.ui.plan.picking import Pick, choose_vehicle
from evrp.ui.plan.tables import show_table, stop_table, supply_titles, trip_table
from evrp.ui.text import literal

PICKED, FADED = "background-color: #fff3c4", "color: #98a2b0"
MOST_ROWS_FADED = 300  # styling takes time for each cell


def show_vehicles(solved: Solved, pick: Pick) -> None:
    scenario, frames = solved.scenario, frames_of(solved)
    with st.container(horizontal=True, vertical_alignment="center"):
        choose_vehicle(solved, pick, "Click a row, or a route on the map, to pick out a vehicle.")
    trips = on_top(frames.trips, pick.first)
    key = f"trips-{pick.edition}"

    def pick_row() -> None:
        for row, _ in st.session_state[key].selection.cells:
            pick.choose_in_table(trips["vehicle"].iloc[row])

    st.subheader("Trips", anchor=False)
    show_table(
        trip_table(scenario, trips),
        supply_titles(scenario),
        style=lambda table: picked_out(table, pick.vehicle),
        key=key,
        on_select=pick_row,
        selection_mode="single-cell",
    )
    stops = frames.stops
    if pick.vehicle:
        stops = stops[stops["vehicle"] == pick.vehicle]
    st.subheader(f"Stops of {literal(pick.vehicle)}" if pick.vehicle else "Stops", anchor=False)
    show_table(stop_table(scenario, stops), supply_titles(scenario))


def on_top(rows: pd.DataFrame, vehicle: str) -> pd.DataFrame:
    return rows.sort_values("vehicle", key=lambda names: names != vehicle, kind="stable")


def picked_out(table: pd.DataFrame, vehicle: str) -> pd.DataFrame | Styler:
    if not vehicle:
        return table
    own = table["Vehicle"] == vehicle
    others = FADED if len(table) <= MOST_ROWS_FADED else ""
    return table.style.apply(lambda _: own.map({True: PICKED, False: others}))
