"""Need met, time to deliver and money against the number of centers."""

from collections.abc import Sequence

import altair as alt
import pandas as pd

from evrp.maps.colours import INK
from evrp.studies.centers.figures import average_wait
from evrp.studies.centers.steps import Step
from evrp.ui.studies.charts import BLUE, chart_title
from evrp.wording import number, percent, with_unit

MOST_LABELLED = 7
HOURS_FROM = 180  # minutes; shorter waits read better in minutes


def step_charts(steps: Sequence[Step], counts: range, chosen: Step) -> list[alt.LayerChart]:
    """`counts` includes the steps that are still to come."""
    variants = [step.variant for step in steps]
    met = [variant.impact.need_met for variant in variants]
    paid = [variant.plan.cost.paid for variant in variants]
    minutes = [average_wait(variant) or 0.0 for variant in variants]
    unit, size, decimals = ("h", 60, 1) if minutes[0] >= HOURS_FROM else ("min", 1, 0)
    waits = [wait / size for wait in minutes]
    money = with_unit("Money spent", chosen.variant.scenario.units.currency)
    lines = {
        "Need met": (met, [percent(share) for share in met]),
        f"Time to deliver, on average ({unit})": (waits, [number(n, decimals) for n in waits]),
        money: (paid, [number(amount, 0) for amount in paid]),
    }
    frame = pd.DataFrame({"centers": [step.most for step in steps]})
    return [
        _line(frame.assign(value=values, text=texts), title, counts, chosen.most)
        for title, (values, texts) in lines.items()
    ]


def _line(frame: pd.DataFrame, title: str, counts: range, chosen: int) -> alt.LayerChart:
    base = alt.Chart(frame).encode(
        x=alt.X("centers:O", title="Centers")
        .scale(domain=list(counts))
        .axis(labelAngle=0, titlePadding=2),
        y=alt.Y("value:Q", axis=None).scale(
            domain=[0, 1.35 * frame["value"].max() or 1], nice=False
        ),
        tooltip=[alt.Tooltip("centers:O", title="Centers"), alt.Tooltip("text:N", title=title)],
    )
    is_chosen = alt.datum.centers == chosen
    labels = base.mark_text(color=INK, dy=-16).encode(text="text:N")
    layers = [
        base.mark_line(color=BLUE),
        base.mark_point(color=BLUE, filled=True, size=70, opacity=1),
        base.mark_point(color=INK, size=280, strokeWidth=1.5).transform_filter(is_chosen),
        labels if len(counts) <= MOST_LABELLED else labels.transform_filter(is_chosen),
    ]
    return alt.LayerChart(layer=layers, title=chart_title(title), padding={"top": 9, "bottom": 0})
