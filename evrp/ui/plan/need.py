"""How much of the need is met: over time, and place by place."""

from functools import partial

import altair as alt
import pandas as pd
import streamlit as st

from evrp.files.exporting.headlines import percent
from evrp.files.exporting.need_chart import need_steps
from evrp.files.store import Solved
from evrp.model.demand import demands_of
from evrp.model.impact import Impact
from evrp.model.scenario import Scenario
from evrp.ui.plan.frames import frames_of
from evrp.ui.plan.tables import show_table
from evrp.ui.plan.time_axis import night_note, night_shading, time_axis
from evrp.wording import moment, quantity, with_unit

MET = "#0072b2"


def show_need_met(solved: Solved) -> None:
    scenario = solved.scenario
    st.subheader("Need met over time", anchor=False)
    st.caption(f"The share of all expected need that has been met.{night_note(scenario)}")
    st.altair_chart(need_chart(scenario, frames_of(solved).impact))
    st.subheader("Each place, worst served first", anchor=False)
    show_table(place_table(solved))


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


def place_table(solved: Solved) -> pd.DataFrame:
    scenario, frames = solved.scenario, frames_of(solved)
    fill, unit = frames.impact.fill, scenario.units.quantity
    need = demands_of(scenario).mean
    rows = [scenario.point_index[name] for name in fill]
    rows.sort(key=lambda row: (round(fill[scenario.points[row].id], 6), -need[row]))
    points = [scenario.points[row] for row in rows]
    first = frames.stops.groupby("point")["start"].min().map(partial(moment, scenario))
    table = pd.DataFrame(
        {
            "Place": [point.label for point in points],
            "People": [point.people for point in points],
            "Priority": [point.priority for point in points],
            with_unit("Expected need", unit): need[rows],
            with_unit("Receives", unit): frames.evaluation.delivered[rows],
            "Need met": [fill[point.id] for point in points],
            "First delivery": [first.get(point.id, "none") for point in points],
        }
    )
    unused = {"People": table["People"].isna().all(), "Priority": (table["Priority"] == 1).all()}
    return table.drop(columns=[name for name, is_unused in unused.items() if is_unused])
