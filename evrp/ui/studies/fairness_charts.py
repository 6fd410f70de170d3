"""Charts of who gets what share of their need, and of what evening that out costs."""

from functools import partial

import altair as alt
import pandas as pd

from evrp.maps.colours import INK
from evrp.model.demand import need_by_supply, need_by_weight
from evrp.studies.variant import Variant
from evrp.ui.studies.charts import BLUE, ORANGE, chart_title
from evrp.wording import number, quantity

MOST_OUTLINED = 60  # with more bars, the outlines would hide them
SAME_DOT = 0.04  # of the worst-served share; plans closer than this share a label


def shares(variant: Variant, supply: str | None = None) -> alt.LayerChart:
    """Each place's bar is as wide as its need, so that the blue area is the need that is met.

    Without a `supply`, all count by their weight.
    """
    scenario, fill = variant.scenario, variant.impact.fill
    by_point, amount = need_by_weight(scenario), partial(quantity, scenario)
    if supply:
        by_point = need_by_supply(scenario)[:, list(variant.by_supply).index(supply)]
        fill, amount = (
            variant.by_supply[supply].fill,
            partial(variant.by_supply[supply].supply.amount),
        )
    needs = by_point[[scenario.point_index[name] for name in fill]]
    frame = pd.DataFrame(
        {
            "place": [scenario.point_by_id[name].label for name in fill],
            "need": needs,
            "needs": [amount(need) for need in needs],
            "fill": list(fill.values()),
        }
    ).sort_values("need", ascending=False, kind="stable")
    frame["end"] = frame["need"].cumsum()
    frame = frame.assign(start=frame["end"] - frame["need"], none=0, all=1)
    base = alt.Chart(frame).encode(
        x=alt.X("start:Q", axis=None, scale=alt.Scale(nice=False)),
        x2="end:Q",
        y=alt.Y("fill:Q", title="Share of need met", scale=alt.Scale(domain=[0, 1])).axis(
            format=".0%", tickCount=4
        ),
        tooltip=[
            alt.Tooltip("place:N", title="Place"),
            alt.Tooltip("needs:N", title="Needs"),
            alt.Tooltip("fill:Q", title="Need met", format=".0%"),
        ],
    )
    outline = 1 if len(frame) <= MOST_OUTLINED else 0
    met = base.mark_rect(color=BLUE, stroke="white", strokeWidth=outline)
    unmet = base.mark_rect(color=ORANGE, opacity=0.25, stroke="white", strokeWidth=outline)
    return alt.LayerChart(layer=[met.encode(y2="none:Q"), unmet.encode(y2="all:Q")])


def price(curve: dict[float, Variant], field: str, title: str) -> alt.LayerChart:
    """`field`, "spent" or "need_met", against the share that the worst-served place gets."""
    frame = pd.DataFrame(
        {
            "fairness": level,
            "worst": variant.impact.worst_fill or 0.0,
            "spent": variant.plan.cost.paid,
            "need_met": 100 * variant.impact.need_met,
        }
        for level, variant in curve.items()
    )
    cluster = (frame["worst"].diff().abs() > SAME_DOT).cumsum()
    frame["label"] = ""
    for _, levels in frame.groupby(cluster)["fairness"]:
        ends = dict.fromkeys([levels.iloc[0], levels.iloc[-1]])
        frame.loc[levels.index[len(levels) // 2], "label"] = " to ".join(map(number, ends))
    base = alt.Chart(frame).encode(
        x=alt.X("worst:Q", title="Share of need met at the worst-served place")
        .scale(zero=True, padding=20)
        .axis(format=".0%", tickCount=6),
        y=alt.Y(f"{field}:Q", title=None, scale=alt.Scale(domain=[0, 1.2 * frame[field].max()])),
        order="fairness:Q",
        tooltip=[
            alt.Tooltip("fairness:Q", title="Fairness"),
            alt.Tooltip("worst:Q", title="Worst-served", format=".0%"),
            alt.Tooltip(f"{field}:Q", title=title, format=",.1f"),
        ],
    )
    layers = [
        base.mark_line(color=BLUE),
        base.mark_point(color=BLUE, filled=True, size=90, opacity=1),
        base.mark_text(color=INK, dy=-14).encode(text="label:N"),
    ]
    return alt.LayerChart(layer=layers, title=chart_title(title))
