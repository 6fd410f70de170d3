"""The plan's tables: trips, stops, and points left out."""

from functools import partial

import pandas as pd
import streamlit as st

from evrp.files.store import Solved
from evrp.model.fields import described
from evrp.model.scenario import Scenario
from evrp.model.sites import Point
from evrp.ui.plan.frames import frames_of
from evrp.wording import moment, quantity, with_unit

POINT_FIELDS = described(Point)


def show_table(table: pd.DataFrame) -> None:
    """Decimal columns get separators and two places at most; shares are drawn as bars."""
    config: dict = {
        name: st.column_config.NumberColumn(format="localized")
        for name in table.select_dtypes("number")
    }
    for name in ("Full", "Need met"):
        config[name] = st.column_config.ProgressColumn(format="percent", step=0.01, width="small")
    st.dataframe(table.round(2), hide_index=True, column_config=config, placeholder="")


def show_vehicles(solved: Solved) -> None:
    frames = frames_of(solved)
    vehicles = list(frames.trips["vehicle"].unique())
    chosen = st.selectbox(
        "Vehicle", ["", *vehicles], format_func=lambda name: name or "All vehicles", width=320
    )
    trips, stops = frames.trips, frames.stops
    if chosen:
        trips, stops = (table[table["vehicle"] == chosen] for table in (trips, stops))
    st.subheader("Trips", anchor=False)
    show_table(trip_table(solved.scenario, trips))
    st.subheader("Stops", anchor=False)
    show_table(stop_table(solved.scenario, stops))


def trip_table(scenario: Scenario, trips: pd.DataFrame) -> pd.DataFrame:
    when, units = partial(moment, scenario), scenario.units
    table = {
        "Vehicle": trips["vehicle"],
        "From": trips["center"].map(lambda name: scenario.center_by_id[name].label),
        "Trip": trips["trip"],
        "Stops": trips["path"],
        with_unit("Load", units.quantity): trips["load"],
        "Full": trips["full"],
        "Distance (km)": trips["km"].round(1),
        "Leaves": trips["leaves"].map(when),
        "Back": trips["returns"].map(when),
        with_unit("Trip cost", units.currency): trips["cost"].round(),
    }
    if trips["nights"].any():
        table["Nights away"] = trips["nights"]
    return _frame(table, trips["trip"])


def stop_table(scenario: Scenario, stops: pd.DataFrame) -> pd.DataFrame:
    when = partial(moment, scenario)
    table = {
        "Vehicle": stops["vehicle"],
        "Trip": stops["trip"],
        "Stop": stops["stop"],
        "Point": stops["name"],
        with_unit("Deliver", scenario.units.quantity): stops["quantity"],
        "Arrives": stops["arrival"].map(when),
        POINT_FIELDS["latest"].label: stops["latest"].map(when, na_action="ignore"),
    }
    if (stops["earliest"] > 0).any():
        table[POINT_FIELDS["earliest"].label] = stops["earliest"].map(when)
        table["Waits (min)"] = (stops["start"] - stops["arrival"]).round(1)
    if (stops["late"] > 0).any():
        table["Late (min)"] = stops["late"].round(1)
    if (stops["visits"] > 1).any():
        table["Split delivery"] = split_notes(scenario, stops)
    return _frame(table, stops["trip"])


def split_notes(scenario: Scenario, stops: pd.DataFrame) -> pd.Series:
    notes = [
        f"visit {visit} of {visits}, {quantity(scenario, total)} in all" if visits > 1 else ""
        for visit, visits, total in stops[["visit", "visits", "total"]].itertuples(index=False)
    ]
    return pd.Series(notes, index=stops.index)


def _frame(columns: dict[str, pd.Series], trip_numbers: pd.Series) -> pd.DataFrame:
    """The trip number is left out while every vehicle makes just one."""
    table = pd.DataFrame(columns)
    return table if (trip_numbers > 1).any() else table.drop(columns="Trip")


def show_unserved(solved: Solved) -> None:
    points = solved.scenario.point_by_id
    rows = [(points[entry.point].label, entry.reason) for entry in solved.plan.unserved]
    st.dataframe(
        pd.DataFrame(rows, columns=["Point", "Why, and what would help"]),
        hide_index=True,
        row_height=56,  # taller rows wrap their text
        column_config={
            "Point": st.column_config.TextColumn(width=160),
            "Why, and what would help": st.column_config.TextColumn(width=900),
        },
    )
