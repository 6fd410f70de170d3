"""Arrivals against time windows, and each vehicle's day."""

from functools import partial

import altair as alt
import pandas as pd
import streamlit as st

from evrp.files.store import Solved
from evrp.model.scenario import Scenario
from evrp.ui.plan.frames import frames_of
from evrp.ui.plan.tables import split_notes
from evrp.wording import DAY, moment, quantity

ROWS_A_PAGE = 120
MOST_MINUTES = 720  # a longer axis is marked in hours
VIEWS = {"arrivals": "Arrivals against windows", "days": "Each vehicle's day"}
STATES = {
    "On time": ("#0072b2", "circle"),
    "Early, waits": ("#e69f00", "diamond"),
    "Late": ("#d55e00", "triangle-up"),
}
WINDOW, ON_THE_ROAD = "#d5dde6", "#9cc7e4"


def show_timeline(solved: Solved) -> None:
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
        vehicles = _page_of_vehicles(frames.stops if by_stop else frames.trips)
    trips, stops = (t[t["vehicle"].isin(vehicles)] for t in (frames.trips, frames.stops))
    if by_stop:
        st.caption("A grey bar is the time in which a point accepts deliveries.")
        st.altair_chart(arrivals_chart(scenario, stops))
    else:
        st.caption("A bar is one trip, from leaving the center to being back.")
        st.altair_chart(days_chart(scenario, trips, stops))


def _page_of_vehicles(rows: pd.DataFrame) -> list[str]:
    """A chart of thousands of rows is slow and unreadable, so offer it in parts."""
    pages: list[list[str]] = [[]]
    filled = 0
    for vehicle, count in rows.groupby("vehicle", sort=False).size().items():
        if filled and filled + count > ROWS_A_PAGE:
            pages.append([])
            filled = 0
        pages[-1].append(str(vehicle))
        filled += count
    if len(pages) == 1:
        return pages[0]
    return st.selectbox(
        "Vehicles",
        pages,
        format_func=lambda page: f"{page[0]} to {page[-1]}",
        label_visibility="collapsed",
        width=380,
    )


def arrivals_chart(scenario: Scenario, stops: pd.DataFrame) -> alt.LayerChart:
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
    base = alt.Chart(table).encode(y=_rows("row"))
    windows = base.mark_bar(color=WINDOW, height=9).encode(
        x=_time(scenario, "opens", edge), x2="closes"
    )
    marks = _arrivals(base, _time(scenario, "arrival", edge))
    return alt.LayerChart(layer=[windows, marks], height=alt.Step(18))


def days_chart(scenario: Scenario, trips: pd.DataFrame, stops: pd.DataFrame) -> alt.LayerChart:
    edge = max(trips["returns"].max(), 1.0) * 1.02
    table = trips.assign(
        Trip=trips["trip"],
        Load=trips["load"].map(partial(quantity, scenario)),
        Leaves=trips["leaves"].map(partial(moment, scenario)),
        Back=trips["returns"].map(partial(moment, scenario)),
    )
    rows = _rows("vehicle")
    bars = (
        alt.Chart(table)
        .mark_bar(color=ON_THE_ROAD, height=15, stroke="white", strokeWidth=2, cornerRadius=4)
        .encode(
            x=_time(scenario, "leaves", edge),
            x2="returns",
            y=rows,
            tooltip=["Trip", "Load", "Leaves", "Back"],
        )
    )
    base = alt.Chart(_described(scenario, stops)).encode(y=rows)
    marks = _arrivals(base, _time(scenario, "arrival", edge))
    return alt.LayerChart(layer=[bars, marks], height=alt.Step(24))


def _described(scenario: Scenario, stops: pd.DataFrame) -> pd.DataFrame:
    when = partial(moment, scenario)
    state = pd.Series("On time", index=stops.index)
    state = state.mask(stops["start"] > stops["arrival"], "Early, waits")
    return stops.assign(
        state=state.mask(stops["late"] > 0, "Late"),
        Point=stops["name"],
        Deliver=stops["quantity"].map(partial(quantity, scenario)),
        Arrives=stops["arrival"].map(when),
        Deadline=stops["latest"].map(lambda time: "none" if pd.isna(time) else when(time)),
        Split=split_notes(scenario, stops).replace("", "no"),
    )


def _arrivals(base: alt.Chart, time: alt.X) -> alt.Chart:
    colours, shapes = zip(*STATES.values(), strict=True)
    legend = alt.Legend(title=None, orient="top")
    return base.mark_point(filled=True, size=70, opacity=1).encode(
        x=time,
        color=alt.Color("state:N", legend=legend).scale(domain=list(STATES), range=colours),
        shape=alt.Shape("state:N", legend=legend).scale(domain=list(STATES), range=shapes),
        tooltip=["Point", "Deliver", "Arrives", "Deadline", "Split"],
    )


def _rows(field: str) -> alt.Y:
    return alt.Y(f"{field}:N", title=None, sort=None).axis(
        labelLimit=340, labelOverlap=False, labelFlush=False
    )


def _time(scenario: Scenario, field: str, edge: float) -> alt.X:
    axis = alt.X(f"{field}:Q").scale(domain=[0, edge], nice=False)
    start = scenario.start_minute
    if start is None and edge <= MOST_MINUTES:
        return axis.axis(orient="top", grid=True, tickCount=12, title="Minutes from the start")
    step = next((s for s in (5, 15, 30, 60, 120, 360, 720) if edge / s <= 12), None)
    step = step or DAY * int(edge / DAY / 12 + 1)
    ticks = list(range(-(start or 0) % step, int(edge) + 1, step))
    labels = [f"{tick // 60} h" if start is None else moment(scenario, tick) for tick in ticks]
    label = f"{labels}[indexof({ticks}, datum.value)]"
    title = "Hours from the start" if start is None else "Time"
    return axis.axis(orient="top", grid=True, title=title, values=ticks, labelExpr=label)
