"""How much of the need is met: over time, and place by place."""

from functools import partial

import altair as alt
import numpy as np
import pandas as pd
import streamlit as st

from evrp.files.exporting.need_chart import need_steps
from evrp.files.store import Solved
from evrp.model.cargo import figures_by_supply
from evrp.model.demand import need_by_supply, need_by_weight
from evrp.model.impact import Impact, impact_by_supply
from evrp.model.precision import decimals_by_supply
from evrp.model.scenario import Scenario
from evrp.ui.plan.frames import frames_of
from evrp.ui.plan.need_by_supply import supply_chart
from evrp.ui.plan.supplies import MOST_ROWS, show_supply_totals, supply_names
from evrp.ui.plan.tables import show_table, supply_titles
from evrp.ui.plan.time_axis import night_note, night_shading, time_axis
from evrp.wording import moment, percent, quantity, with_unit

MET = "#0072b2"


def show_need_met(solved: Solved) -> None:
    scenario = solved.scenario
    if scenario.supplies:
        _show_by_supply(solved)
        return
    st.subheader("Need met over time", anchor=False)
    st.caption(f"The share of all expected need that has been met.{night_note(scenario)}")
    st.altair_chart(need_chart(scenario, frames_of(solved).impact))
    st.subheader("Each place, worst served first", anchor=False)
    show_table(place_table(solved))


def _show_by_supply(solved: Solved) -> None:
    scenario, names = solved.scenario, supply_names(solved.scenario)
    if len(names) > MOST_ROWS:
        show_supply_totals(solved, most=None)
    st.subheader("Need met over time", anchor=False)
    st.caption(f"The share of each supply's expected need that is met.{night_note(scenario)}")
    st.altair_chart(supply_chart(solved))
    st.subheader("Each place, worst served first", anchor=False)
    labels = {-1: "All supplies, by weight", **dict(enumerate(names))}
    chosen = st.selectbox("Need for", labels, format_func=labels.__getitem__, width=320)
    table = place_table(solved, None if chosen < 0 else chosen)
    receives = [title for title in table if chosen >= 0 and title.startswith("Receives")]
    show_table(table, [*supply_titles(scenario), *receives])


def need_chart(scenario: Scenario, impact: Impact) -> alt.LayerChart:
    steps = pd.DataFrame(need_steps(impact))
    steps["Time"] = steps["minute"].map(partial(moment, scenario))
    steps["Need met"] = steps["need_met"].map(percent)
    steps["Delivered"] = steps["delivered"].map(partial(quantity, scenario))
    edge = steps["minute"].max()
    curve = (
        alt.Chart(steps)
        .mark_area(interpolate="step-after", color=MET, opacity=0.2, line={"color": MET})
        .encode(
            x=time_axis(scenario, "minute", edge, "bottom"),
            y=alt.Y("need_met:Q", title="Need met", stack=None)
            .scale(domain=[0, 1])
            .axis(format="%", values=[0, 0.25, 0.5, 0.75, 1]),
            tooltip=["Time", "Need met", "Delivered"],
        )
    )
    return alt.LayerChart(layer=[*night_shading(scenario, edge), curve], height=260)


def place_table(solved: Solved, supply: int | None = None) -> pd.DataFrame:
    """Of one supply, or of all together."""
    scenario, frames = solved.scenario, frames_of(solved)
    fill, unit = frames.impact.fill, scenario.units.quantity
    amounts = np.zeros(need_by_supply(scenario).shape)
    visited = frames.stops["point"].map(scenario.point_index)
    np.add.at(amounts, visited, frames.stops["amounts"].tolist())
    need, receives = need_by_weight(scenario), amounts @ figures_by_supply(scenario).weight
    if supply is not None:
        impact = impact_by_supply(scenario, frames.evaluation)[supply]
        fill, unit, receives = impact.fill, impact.supply.unit or "pieces", amounts[:, supply]
        need = need_by_supply(scenario)[:, supply].round(decimals_by_supply(scenario)[supply])
    rows = [scenario.point_index[name] for name in fill]
    rows.sort(key=lambda row: (round(fill[scenario.points[row].id], 6), -need[row]))
    points = [scenario.points[row] for row in rows]
    first = frames.stops.groupby("point")["start"].min().map(partial(moment, scenario))
    items = {}
    if scenario.supplies and supply is None:
        needed = np.where(need_by_supply(scenario) + amounts > 0, amounts, np.nan)
        items = dict(zip(supply_titles(scenario), needed[rows].T, strict=True))
    table = pd.DataFrame(
        {
            "Place": [point.label for point in points],
            "People": [point.people for point in points],
            "Priority": [point.priority for point in points],
            with_unit("Expected need", unit): need[rows],
            with_unit("Receives", unit): receives[rows],
            "Need met": [fill[point.id] for point in points],
            **items,
            "First delivery": [first.get(point.id, "none") for point in points],
        }
    )
    unused = {"People": table["People"].isna().all(), "Priority": (table["Priority"] == 1).all()}
    return table.drop(columns=[name for name, is_unused in unused.items() if is_unused])
