"""The plan's tables: trips, stops, and points left out."""

from collections.abc import Callable, Iterable
from functools import partial
from typing import Any

import numpy as np
import pandas as pd
import streamlit as st

from evrp.files.store import Solved
from evrp.model.fields import described
from evrp.model.precision import MOST_DECIMALS
from evrp.model.scenario import Scenario
from evrp.model.sites import Point
from evrp.ui.plan.supplies import supply_names
from evrp.wording import moment, quantity, with_unit

POINT_FIELDS = described(Point)


def show_table(
    table: pd.DataFrame,
    exact: Iterable[str] = (),
    style: Callable[[pd.DataFrame], Any] = lambda table: table,
    **options: Any,
) -> None:
    """Shares are drawn as bars. Other numbers get separators and, unless `exact`, two places.

    `options` go to `st.dataframe`.
    """
    places = dict.fromkeys(table, 2) | dict.fromkeys(exact, MOST_DECIMALS)
    config: dict = {
        name: st.column_config.NumberColumn(format="localized")
        for name in table.select_dtypes("number")
    }
    for name in exact:
        if name in table and not np.allclose(table[name], table[name].round(3), 0, 1e-9, True):
            config[name] = st.column_config.NumberColumn(format="plain")  # "localized" stops at 3
    for name in ("Full", "Need met", "Full by weight", "Full by volume"):
        config[name] = st.column_config.ProgressColumn(
            format="percent", step=0.01, width=110 if " by " in name else "small"
        )
    shown = style(table.round(places))
    st.dataframe(shown, hide_index=True, column_config=config, placeholder="", **options)


def supply_titles(scenario: Scenario) -> list[str]:
    """Each has a unit, so that no supply can take the title of another column."""
    names = zip(supply_names(scenario), scenario.supplies, strict=True)
    return [with_unit(name, supply.unit or "pieces") for name, supply in names]


def _supply_columns(scenario: Scenario, amounts: pd.Series) -> dict[str, pd.Series]:
    """Blank where there is none, as on a loading list."""
    table = pd.DataFrame(amounts.tolist(), amounts.index, supply_titles(scenario))
    return {title: table[title].mask(table[title] == 0) for title in supply_titles(scenario)}


def trip_table(scenario: Scenario, trips: pd.DataFrame) -> pd.DataFrame:
    when, units = partial(moment, scenario), scenario.units
    table = {
        **_vehicle_columns(trips),
        "From": trips["center"].map(lambda name: scenario.center_by_id[name].label),
        "Trip": trips["trip"],
        **_load_columns(scenario, trips),
        "Distance (km)": trips["km"].round(1),
        "Leaves": trips["leaves"].map(when),
        "Back": trips["returns"].map(when),
        with_unit("Trip cost", units.currency): trips["cost"].round(),
    }
    if trips["nights"].any():
        table["Nights away"] = trips["nights"]
    return _frame(table, trips["trip"])


def _vehicle_columns(rows: pd.DataFrame) -> dict[str, pd.Series]:
    return {"Vehicle": rows["vehicle"]} | ({"Kind": rows["kind"]} if rows["kind"].any() else {})


def _load_columns(scenario: Scenario, trips: pd.DataFrame) -> dict[str, pd.Series]:
    load = with_unit("Load", scenario.units.quantity)
    if not scenario.supplies:
        return {"Stops": trips["path"], load: trips["load"], "Full": trips["full"]}
    columns = {load: trips["load"], "Full by weight": trips["full"]}
    if trips["volume"].any():
        columns["Volume (m³)"] = trips["volume"].round(1)
    if trips["packed"].notna().any():
        columns["Full by volume"] = trips["packed"]
    return columns | _supply_columns(scenario, trips["amounts"]) | {"Stops": trips["path"]}


def stop_table(scenario: Scenario, stops: pd.DataFrame) -> pd.DataFrame:
    when, unit = partial(moment, scenario), scenario.units.quantity
    delivered = {with_unit("Deliver", unit): stops["quantity"]}
    if scenario.supplies:
        weight = {with_unit("Weight", unit): stops["quantity"]}
        delivered = _supply_columns(scenario, stops["amounts"]) | weight
    table = {
        **_vehicle_columns(stops),
        "Trip": stops["trip"],
        "Stop": stops["stop"],
        "Point": stops["name"],
        **delivered,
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
