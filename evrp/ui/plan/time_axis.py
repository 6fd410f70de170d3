"""The time axis of the plan's charts, with nights shaded."""

from typing import Literal

import altair as alt
import pandas as pd

from evrp.files.exporting.need_chart import MOST_MINUTES, time_ticks
from evrp.model.scenario import Scenario

NIGHT = "#2b3a67"


def time_axis(
    scenario: Scenario, field: str, edge: float, side: Literal["top", "bottom"] = "top"
) -> alt.X:
    axis = alt.X(f"{field}:Q").scale(domain=[0, edge], nice=False)
    start = scenario.start_minute
    if start is None and edge <= MOST_MINUTES:
        return axis.axis(orient=side, grid=True, tickCount=12, title="Minutes from the start")
    ticks = time_ticks(scenario, edge, 12)
    label = f"{list(ticks.values())}[indexof({list(ticks)}, datum.value)]"
    title = "Hours from the start" if start is None else "Time"
    return axis.axis(orient=side, grid=True, title=title, values=list(ticks), labelExpr=label)


def night_shading(scenario: Scenario, edge: float) -> list[alt.Chart]:
    """A layer to go under a chart, or none. It takes its axis from the layers above."""
    if not (nights := scenario.calendar.nights(0, edge)):
        return []
    chart = alt.Chart(pd.DataFrame(nights, columns=["dusk", "dawn"]))
    return [chart.mark_rect(color=NIGHT, opacity=0.12, tooltip=None).encode(x="dusk:Q", x2="dawn")]


def night_note(scenario: Scenario) -> str:
    """A sentence to follow a caption."""
    return " Nights are shaded." if scenario.calendar.night else ""
