"""Charts of sweeps and of simulated outcomes."""

import altair as alt
import numpy as np
import pandas as pd

from evrp.maps.colours import INK, PALETTE
from evrp.model.scenario import Scenario
from evrp.studies.gains import point_names
from evrp.studies.risk import Outcomes
from evrp.studies.sweep import Position, Sweep
from evrp.studies.variation import percent
from evrp.ui.studies.supplies import supply_labels
from evrp.wording import number, with_unit

BLUE, ORANGE = PALETTE[:2]
PERCENT_LABEL = "(datum.value > 0 ? '+' : '') + datum.value + '%'"
PICK = "pick"
BINS = 40
ROOMY_STEPS = 15  # with more, marks shrink and only the chosen one is labelled


def step_frame(sweep: Sweep) -> pd.DataFrame:
    """Neighbours that leave out the same points share a `stretch`: only their costs compare."""
    rows, stretch, previous = [], 0, None
    for index, (at, step) in enumerate(sweep.steps.items()):
        figures = step.indicators
        stretch, previous = stretch + (figures.unserved != previous), figures.unserved
        rows.append(
            {
                "step": index,
                "first": at[0],
                "last": at[-1],
                "change": step_name(sweep, at),
                "cost": round(figures.total_cost, 2),
                "km": round(figures.km, 1),
                "vehicles": figures.vehicles,
                "unserved": len(figures.unserved),
                "mark": f"{len(figures.unserved)} out" if figures.unserved else "",
                "left_out": point_names(step.scenario, figures.unserved) or "nobody",
                "stretch": stretch,
            }
        )
    return pd.DataFrame(rows)


def step_name(sweep: Sweep, at: Position) -> str:
    return ", ".join(f"{sweep.label(v)} {percent(n)}" for v, n in zip(sweep.axes, at, strict=True))


def trend(sweep: Sweep, scenario: Scenario, field: str, title: str, chosen: int) -> alt.LayerChart:
    [(lever, values)] = sweep.axes.items()
    axis = alt.Axis(labelExpr=PERCENT_LABEL, tickCount=11, grid=False)
    scale = alt.Scale(domain=[values[0], values[-1]], padding=18, nice=False)
    frame = alt.Chart(step_frame(sweep))
    base = frame.encode(
        x=alt.X("first:Q", title=None, axis=axis, scale=scale),
        y=alt.Y(
            f"{field}:Q",
            title=None,
            scale=alt.Scale(zero=False, padding=20),
            axis=alt.Axis(minExtent=50, tickMinStep=1, tickCount=4, format=",.0f"),
        ),
    )
    short = alt.datum.unserved > 0
    colour = alt.when(short).then(alt.value(ORANGE)).otherwise(alt.value(BLUE))
    size, labelled = (110, short) if len(values) <= ROOMY_STEPS else (30, alt.datum.step == chosen)
    points = base.mark_point(filled=True, size=size, opacity=1, cursor="pointer").encode(
        color=colour,
        shape=alt.when(short).then(alt.value("cross")).otherwise(alt.value("circle")),
        angle=alt.value(45),
        tooltip=_tooltip(scenario),
    )
    layers = [
        base.mark_point(size=380, color=INK, strokeWidth=1.5).transform_filter(
            alt.datum.step == chosen
        ),
        base.mark_line(color=BLUE).encode(detail="stretch:N").transform_filter(~short),
        base.mark_line(color=ORANGE, strokeDash=[3, 3])
        .encode(detail="stretch:N")
        .transform_filter(short),
        base.mark_text(dy=-16, color=ORANGE, fontWeight="bold")
        .encode(text="mark:N")
        .transform_filter(labelled),
        points.add_params(alt.selection_point(name=PICK, fields=["step"], toggle=False)),
    ]
    return alt.LayerChart(
        layer=layers, title=chart_title(f"{title} against {sweep.label(lever).lower()}")
    )


def need_met_by_supply(sweep: Sweep) -> alt.LayerChart:
    """A row for each supply and a cell for each step, which stays readable with twenty supplies."""
    frame = pd.DataFrame(
        {
            "step": index,
            "change": percent(at[0]),
            "supply": label,
            "met": step.by_supply[name].need_met,
        }
        for index, (at, step) in enumerate(sweep.steps.items())
        for name, label in supply_labels(step.scenario).items()
    )
    base = alt.Chart(frame).encode(
        x=alt.X(
            "change:O",
            title=None,
            sort=None,
            axis=alt.Axis(labelAngle=0, labelOverlap=True, labelFlush=False),
        ),
        y=alt.Y("supply:N", title=None, sort=None, axis=alt.Axis(labelOverlap=False)),
        tooltip=[
            alt.Tooltip("change:O", title="Step"),
            alt.Tooltip("supply:N", title="Supply"),
            alt.Tooltip("met:Q", title="Need met", format=".1%"),
        ],
    )
    shades = alt.Scale(
        domain=[0, 1], range=[_blend(BLUE, 0.04), _blend(BLUE, 0.6)], interpolate="rgb"
    )
    layers = [
        base.mark_rect(stroke="white", cursor="pointer")
        .encode(color=alt.Color("met:Q", scale=shades, legend=None))
        .add_params(alt.selection_point(name=PICK, fields=["step"], toggle=False))
    ]
    if len(sweep.steps) <= ROOMY_STEPS:
        layers.append(base.mark_text(color=INK).encode(text=alt.Text("met:Q", format=".0%")))
    return alt.LayerChart(layer=layers, title=chart_title("Need met, by supply"))


def heat_map(sweep: Sweep, scenario: Scenario, chosen: int) -> alt.LayerChart:
    """Only the cells that serve the most points are shaded by cost; the others are orange."""
    frame = step_frame(sweep)
    across, up = map(sweep.label, sweep.axes)
    most = frame["unserved"] == frame["unserved"].min()
    costs = frame["cost"][most]
    shade = (frame["cost"] - costs.min()) / ((costs.max() - costs.min()) or 1)
    frame["fill"] = [
        _blend(BLUE, 0.08 + 0.6 * part) if full else _blend(ORANGE, 0.25 + 0.35 * share)
        for full, part, share in zip(
            most, shade, frame["unserved"] / max(frame["unserved"].max(), 1), strict=True
        )
    ]
    axis = alt.Axis(labelExpr=PERCENT_LABEL, labelAngle=0)
    base = alt.Chart(frame).encode(
        x=alt.X("first:O", title=across, axis=axis),
        y=alt.Y("last:O", title=up, axis=axis, sort="descending"),
        tooltip=_tooltip(scenario),
    )
    cells = base.mark_rect(stroke="white", strokeWidth=2, cursor="pointer")
    layers = [
        cells.encode(color=alt.Color("fill:N", scale=None)).add_params(
            alt.selection_point(name=PICK, fields=["step"], toggle=False)
        ),
        base.mark_rect(filled=False, stroke=INK, strokeWidth=2.5).transform_filter(
            alt.datum.step == chosen
        ),
        base.mark_text(color=INK, fontSize=13).encode(text=alt.Text("cost:Q", format=",.0f")),
        base.mark_text(color=INK, dy=17, fontWeight="bold").encode(text="mark:N"),
    ]
    return alt.LayerChart(
        layer=layers, title=chart_title(with_unit("Total cost", scenario.units.currency))
    )


def histogram(outcomes: Outcomes, title: str, *, whole: bool = False) -> alt.LayerChart:
    """The worst 5% in orange, and a line at the mean."""
    values = outcomes.values
    margin = max(abs(outcomes.mean) * 1e-3, 1e-3)  # room for outcomes that are all the same
    edges = np.linspace(values.min() - margin, values.max() + margin, BINS + 1)
    share = np.histogram(values, edges)[0] / len(values)
    worst = np.histogram(outcomes.worst, edges)[0] / len(values)
    bins = pd.DataFrame({"start": edges[:-1], "end": edges[1:], "share": share, "worst": worst})
    bars = alt.Chart(bins.assign(zero=0)).encode(
        x=alt.X("start:Q", title=None, scale=alt.Scale(zero=False, nice=False)).axis(
            tickCount=5, labelBound=True
        ),
        x2="end:Q",
        y2="zero:Q",
    )
    axis = alt.Axis(format=".0%", tickCount=3, title="Share of outcomes")
    text = f"mean {number(outcomes.mean, 0 if whole or abs(outcomes.mean) >= 1000 else 1)}"
    mean = alt.Chart(pd.DataFrame({"start": [outcomes.mean], "text": [text]})).encode(x="start:Q")
    layers = [
        bars.mark_rect(color=_blend(BLUE, 0.6)).encode(y=alt.Y("share:Q", axis=axis)),
        bars.mark_rect(color=ORANGE).encode(y=alt.Y("worst:Q", axis=axis)),
        mean.mark_rule(color=INK),
        mean.mark_text(align="left", dx=4, y=0, color=INK).encode(text="text:N"),
    ]
    return alt.LayerChart(layer=layers, title=chart_title(title))


def _tooltip(scenario: Scenario) -> list[alt.Tooltip]:
    return [
        alt.Tooltip("change:N", title="Step"),
        alt.Tooltip("cost:Q", title=with_unit("Cost", scenario.units.currency), format=",.0f"),
        alt.Tooltip("km:Q", title="Distance (km)", format=",.1f"),
        alt.Tooltip("vehicles:Q", title="Vehicles"),
        alt.Tooltip("left_out:N", title="Left out"),
    ]


def chart_title(text: str) -> alt.Title:
    return alt.Title(text, fontSize=13, offset=4)


def _blend(colour: str, strength: float) -> str:
    """The colour thinned with white."""
    channels = (round(255 - strength * (255 - value)) for value in bytes.fromhex(colour[1:]))
    return f"#{bytes(channels).hex()}"
