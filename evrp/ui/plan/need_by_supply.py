"""How much of the need for each supply is met: over time, and place by place."""

from functools import partial

import altair as alt
import numpy as np
import pandas as pd

from evrp.colours import PALETTE
from evrp.files.exporting.need_chart import MOST_STEPS
from evrp.files.store import Solved
from evrp.model.cargo import amounts_by_stop
from evrp.model.demand import demands_of, need_by_supply, need_rows
from evrp.model.precision import decimals_by_supply
from evrp.ui.plan.frames import frames_of
from evrp.ui.plan.supplies import supply_names
from evrp.ui.plan.time_axis import night_shading, time_axis
from evrp.wording import moment, percent

DASHES = ([1, 0], [6, 3], [2, 2])  # so that colour is not the only sign


def supply_steps(solved: Solved) -> pd.DataFrame:
    """For each supply that is needed, the share met after each delivery, few enough to draw."""
    scenario, frames = solved.scenario, frames_of(solved)
    stops = frames.stops.sort_values("start", kind="stable")
    exact = amounts_by_stop(scenario, stops["planned"])
    points = stops["point"].map(scenario.point_index).to_numpy()
    after = pd.DataFrame(exact).groupby(points).cumsum().to_numpy()
    demands = demands_of(scenario).take(need_rows(points, exact.shape[1]))
    relief = demands.gaps((after - exact).ravel())[0] - demands.gaps(after.ravel())[0]
    relieved = relief.reshape(exact.shape).cumsum(axis=0)
    delivered = np.cumsum(stops["amounts"].tolist(), axis=0)

    starts = stops["start"].to_numpy()
    edge = max(1.04 * starts[-1], 1.0)
    slots = (starts / edge * MOST_STEPS / max(exact.shape[1] / 4, 1)).astype(int)
    kept = [*np.flatnonzero(np.diff(slots, append=-1)), -1]
    minutes = [0.0, *starts[kept[:-1]], edge]
    tables = []
    for n, (supply, name) in enumerate(zip(scenario.supplies, supply_names(scenario), strict=True)):
        need, decimals = need_by_supply(scenario)[:, n].sum(), decimals_by_supply(scenario)[n]
        if need > 0:
            amounts = [supply.amount(amount, decimals) for amount in [0, *delivered[kept, n]]]
            met = [0, *relieved[kept, n] / need]
            columns = {"minute": minutes, "need_met": met, "Delivered": amounts, "Supply": name}
            tables.append(pd.DataFrame(columns))
    empty = pd.DataFrame(columns=["minute", "need_met", "Delivered", "Supply"])
    return pd.concat(tables, ignore_index=True) if tables else empty


def supply_chart(solved: Solved) -> alt.LayerChart:
    scenario, steps = solved.scenario, supply_steps(solved)
    steps["Time"] = steps["minute"].map(partial(moment, scenario))
    steps["Need met"] = steps["need_met"].map(percent)
    edge, names = max([1.0, *steps["minute"]]), list(steps["Supply"].unique())
    colours = [PALETTE[n % len(PALETTE)] for n in range(len(names))]
    dashes = [DASHES[n % len(DASHES)] for n in range(len(names))]
    legend = alt.Legend(title=None, orient="top", columns=7, symbolSize=500, symbolType="stroke")
    base = alt.Chart(steps).encode(
        x=time_axis(scenario, "minute", edge, "bottom"),
        y=alt.Y("need_met:Q", title="Need met")
        .scale(domain=[0, 1])
        .axis(format="%", values=[0, 0.25, 0.5, 0.75, 1]),
    )
    lines = base.mark_line(interpolate="step-after").encode(
        color=alt.Color("Supply:N", legend=legend).scale(domain=names, range=colours),
        strokeDash=alt.StrokeDash("Supply:N", legend=legend).scale(domain=names, range=dashes),
    )
    tips = base.mark_circle(size=120, opacity=0).encode(
        tooltip=["Supply", "Time", "Need met", "Delivered"]
    )
    return alt.LayerChart(layer=[*night_shading(scenario, edge), lines, tips], height=320)
