"""Arrivals against time windows, and each vehicle's day."""

import json
from functools import partial
from typing import Any

import altair as alt
import pandas as pd
import streamlit as st

from evrp.files.store import Solved
from evrp.model.impact import working_spans
from evrp.model.rounding import amounts_in_words
from evrp.model.scenario import Scenario
from evrp.ui.plan.frames import frames_of
from evrp.ui.plan.picking import Pick, choose_vehicle
from evrp.ui.plan.tables import split_notes
from evrp.ui.plan.time_axis import night_note, night_shading, time_axis
from evrp.ui.plan.vehicles import on_top
from evrp.wording import moment, quantity

ROWS_A_PAGE = 120
VIEWS = {"arrivals": "Arrivals against windows", "days": "Each vehicle's day"}
STATES = {
    "On time": ("#0072b2", "circle"),
    "Early, waits": ("#e69f00", "diamond"),
    "Late": ("#d55e00", "triangle-up"),
}
WINDOW, ON_THE_ROAD, AWAY = "#d5dde6", "#9cc7e4", "#5b8db3"
PICKED, FADED = "#fff3c4", 0.25


def show_timeline(solved: Solved, pick: Pick) -> None:
    frames, scenario = frames_of(solved), solved.scenario
    with st.container(horizontal=True, vertical_alignment="center"):
        view = st.radio(
            "Show",
            VIEWS,
            format_func=VIEWS.__getitem__,
            horizontal=True,
            label_visibility="collapsed",
        )
        by_stop = view == "arrivals"
        rows = on_top(frames.stops, pick.vehicle) if by_stop else frames.trips
        vehicles = _page_of_vehicles(rows, pick.vehicle)
        choose_vehicle(solved, pick, "" if by_stop else "Click a row to pick out its vehicle.")
    trips, stops = (t[t["vehicle"].isin(vehicles)] for t in (frames.trips, frames.stops))
    if by_stop:
        st.caption(f"A grey bar is when a point accepts deliveries.{night_note(scenario)}")
        st.altair_chart(arrivals_chart(scenario, on_top(stops, pick.vehicle), pick.vehicle))
        return
    away = " A thin line is a night away." if trips["nights"].any() else ""
    trip = "A bar is one trip, from leaving the center to being back."
    st.caption(trip + night_note(scenario) + away)
    key = f"days-{pick.edition}"

    def pick_row() -> None:
        for row in st.session_state[key].selection["row"]:
            clicked = row.get("label", "")
            pick.choose("" if clicked == pick.vehicle else clicked)

    st.altair_chart(days_chart(scenario, trips, stops, pick.vehicle), key=key, on_select=pick_row)


def _page_of_vehicles(rows: pd.DataFrame, picked: str) -> list[str]:
    """A chart of thousands of rows is slow and unreadable, so offer it in parts."""
    pages: list[list[str]] = [[]]
    filled = 0
    for vehicle, count in rows.groupby("vehicle", sort=False).size().items():
        if filled and filled + count > ROWS_A_PAGE:
            pages.append([])
            filled = 0
        pages[-1].append(str(vehicle))
        filled += count
    if picked or len(pages) == 1:
        return next((page for page in pages if picked in page), pages[0])
    return st.selectbox(
        "Vehicles",
        pages,
        format_func=lambda page: f"{page[0]} to {page[-1]}",
        label_visibility="collapsed",
        width=380,
    )


def arrivals_chart(scenario: Scenario, stops: pd.DataFrame, picked: str = "") -> alt.LayerChart:
    table = _described(scenario, stops)
    trip = (", trip " + table["trip"].astype(str)) if (table["trip"] > 1).any() else ""
    part = " (visit " + table["visit"].astype(str) + " of " + table["visits"].astype(str) + ")"
    row = table["vehicle"] + trip + ", stop " + table["stop"].astype(str) + ":  " + table["name"]
    # A far deadline would squeeze every arrival into the left edge.
    last = max(table["start"].max(), 1.0)
    edge = max(min(table["latest"].fillna(0).max(), 3 * last), 1.05 * last)
    table = table.assign(
        row=row + part.where(table["visits"] > 1, ""),
        opens=table["earliest"].clip(upper=edge),
        closes=table["latest"].fillna(edge).clip(upper=edge),
    )
    own = table.loc[table["label"] == picked, "row"]
    base = alt.Chart(table).encode(y=_rows("row", own), opacity=_fading(picked))
    windows = base.mark_bar(color=WINDOW, height=9).encode(
        x=time_axis(scenario, "opens", edge), x2="closes"
    )
    marks = _arrivals(base, time_axis(scenario, "arrival", edge))
    bands = _bands(table, "row", own)
    layers = [*night_shading(scenario, edge), bands, windows, marks]
    return alt.LayerChart(layer=layers, height=alt.Step(18))


def days_chart(
    scenario: Scenario, trips: pd.DataFrame, stops: pd.DataFrame, picked: str = ""
) -> alt.LayerChart:
    edge = max(trips["returns"].max(), 1.0) * 1.02
    table = trips.drop(columns="amounts").assign(
        label=trips["vehicle"],
        vehicle=_with_kind(trips),
        Trip=trips["trip"],
        Load=_goods(scenario, trips, "load"),
        Leaves=trips["leaves"].map(partial(moment, scenario)),
        Back=trips["returns"].map(partial(moment, scenario)),
    )
    spans = [
        (row, *span)
        for row, leaves, returns in table[["leaves", "returns"]].itertuples()
        for span in working_spans(scenario.calendar, leaves, returns) or [(leaves, returns)]
    ]
    working = pd.DataFrame(spans, columns=["row", "from", "until"]).join(table, on="row")
    own, opacity = table.loc[table["label"] == picked, "vehicle"], _fading(picked)
    rows, tips = _rows("vehicle", own), ["Trip", "Load", "Leaves", "Back"]
    away = (
        alt.Chart(table)
        .mark_rule(color=AWAY, strokeWidth=1.5)
        .encode(
            x=time_axis(scenario, "leaves", edge),
            x2="returns",
            y=rows,
            tooltip=tips,
            opacity=opacity,
        )
    )
    bars = (
        alt.Chart(working)
        .mark_bar(color=ON_THE_ROAD, height=15, stroke="white", strokeWidth=1, cornerRadius=4)
        .encode(
            x=time_axis(scenario, "from", edge), x2="until", y=rows, tooltip=tips, opacity=opacity
        )
    )
    base = alt.Chart(_described(scenario, stops)).encode(y=rows, opacity=opacity)
    marks = _arrivals(base, time_axis(scenario, "arrival", edge))
    click = alt.selection_point("row", fields=["label"], toggle=False)
    bands = _bands(table, "vehicle", own, cursor="pointer").add_params(click)
    layers = [*night_shading(scenario, edge), bands, away, bars, marks]
    return alt.LayerChart(layer=layers, height=alt.Step(24))


def _described(scenario: Scenario, stops: pd.DataFrame) -> pd.DataFrame:
    when = partial(moment, scenario)
    state = pd.Series("On time", index=stops.index)
    state = state.mask(stops["start"] > stops["arrival"], "Early, waits")
    return stops.drop(columns=["amounts", "planned"]).assign(
        label=stops["vehicle"],
        vehicle=_with_kind(stops),
        state=state.mask(stops["late"] > 0, "Late"),
        Point=stops["name"],
        Deliver=_goods(scenario, stops, "quantity"),
        Arrives=stops["arrival"].map(when),
        Deadline=stops["latest"].map(lambda time: "none" if pd.isna(time) else when(time)),
        Split=split_notes(scenario, stops).replace("", "no"),
    )


def _with_kind(rows: pd.DataFrame) -> list[str]:
    """Each row's vehicle, and its kind unless its name says it."""
    return [
        name if kind.casefold() in name.casefold().replace("_", " ") else f"{name} ({kind})"
        for name, kind in zip(rows["vehicle"], rows["kind"], strict=True)
    ]


def _goods(scenario: Scenario, rows: pd.DataFrame, weight: str) -> pd.Series:
    if not scenario.supplies:
        return rows[weight].map(partial(quantity, scenario))
    return rows["amounts"].map(partial(amounts_in_words, scenario))


def _arrivals(base: alt.Chart, time: alt.X) -> alt.Chart:
    colours, shapes = zip(*STATES.values(), strict=True)
    legend = alt.Legend(title=None, orient="top")
    return base.mark_point(filled=True, size=70, opacity=1).encode(
        x=time,
        color=alt.Color("state:N", legend=legend).scale(domain=list(STATES), range=colours),
        shape=alt.Shape("state:N", legend=legend).scale(domain=list(STATES), range=shapes),
        tooltip=["Point", "Deliver", "Arrives", "Deadline", "Split"],
    )


def _rows(field: str, picked: pd.Series) -> alt.Y:
    """The labels of all but the `picked` rows fade, if there are any."""
    is_picked = f"indexof({json.dumps(list(picked.unique()))}, datum.value) >= 0"
    return alt.Y(f"{field}:N", title=None, sort=None).axis(
        labelLimit=340,
        labelOverlap=False,
        labelFlush=False,
        labelOpacity=alt.expr(f"{is_picked} ? 1 : 0.45") if len(picked) else 1,
    )


def _bands(table: pd.DataFrame, field: str, picked: pd.Series, **style: Any) -> alt.Chart:
    """A band across each row, to take clicks. Only those of the `picked` rows show."""
    rows = table[[field, "label"]].drop_duplicates()
    rows["shade"] = rows[field].isin(picked) * 0.8
    return (
        alt.Chart(rows)
        .mark_rect(color=PICKED, tooltip=None, **style)
        .encode(y=_rows(field, picked), opacity=alt.Opacity("shade:Q").scale(None))
    )


def _fading(picked: str) -> Any:
    if not picked:
        return alt.value(1)
    is_picked = alt.FieldEqualPredicate(field="label", equal=picked)
    return alt.when(is_picked).then(alt.value(1)).otherwise(alt.value(FADED))
