"""How likely each demand is at a point, and what each delivery is expected to cost."""

from typing import Any, NamedTuple

import numpy as np
import pandas as pd
import streamlit as st

from evrp.colours import PALETTE
from evrp.maps.colours import INK
from evrp.model.cargo import supplies_of
from evrp.model.curves import curve_of, delivery_limits
from evrp.model.scenario import Scenario
from evrp.model.sites import Point
from evrp.ui.text import literal
from evrp.wording import money, with_unit

SAMPLES = 240
_QUANTITY = {
    "field": "quantity",
    "type": "quantitative",
    "title": None,
    "scale": {"nice": False},
    "axis": {"labelPadding": 4},
}


class ChartData(NamedTuple):
    table: pd.DataFrame
    """Columns: quantity, density, penalty."""
    best: float
    """The delivery, of those allowed, with the least expected penalty."""
    least_penalty: float
    certain: float | None


def chart_data(scenario: Scenario, point: Point, supply: int = 0) -> ChartData:
    curve = curve_of(scenario, point.id).take(np.array([supply]))
    demand, high = curve.demands, curve.ceiling[0]
    end = 1.15 * max(high, demand.quantile(0.999)[0]) or 1.0
    edges = np.linspace(0, end, SAMPLES + 1)
    middles = (edges[:-1] + edges[1:]) / 2
    density = np.diff(demand.cdf(edges[:, None])[:, 0]) / np.diff(edges)
    penalty = curve.penalty(middles[:, None])[:, 0]
    table = pd.DataFrame({"quantity": middles, "density": density, "penalty": penalty})
    certain = float(demand.mean[0]) if demand.is_certain[0] else None
    return ChartData(table, float(curve.ideal[0]), float(curve.least[0]), certain)


def show_demand_chart(scenario: Scenario, point: Point, supply: int = 0) -> None:
    curves, goods = chart_data(scenario, point, supply), supplies_of(scenario)[supply]
    floor, ceiling = delivery_limits(scenario, point.id, supply)
    allowed = {
        "data": {"values": [{"quantity": floor, "to": ceiling}]},
        "mark": {"type": "rect", "color": "#98A2B0", "opacity": 0.14},
        "encoding": {"x": _QUANTITY, "x2": {"field": "to"}},
    }
    if curves.certain is None:
        st.caption(literal(with_unit("How likely each demand is", goods.unit)))
    else:
        st.caption(literal(f"Demand is certain: {goods.amount(curves.certain)}"))
    area = {"type": "area", "color": PALETTE[0], "opacity": 0.3, "line": {"color": PALETTE[0]}}
    _chart(curves.table, 90, allowed, _layer(area, "density", None))

    heading = with_unit("Expected penalty", scenario.units.currency)
    st.caption(literal(f"{heading} against {with_unit('delivery', goods.unit)}"))
    line = _layer(
        {"type": "line", "color": PALETTE[1]}, "penalty", {"format": "~s", "tickCount": 3}
    )
    dot = _layer({"type": "circle", "color": INK, "size": 70, "opacity": 1}, "penalty", {})
    dot["data"] = {"values": [{"quantity": curves.best, "penalty": curves.least_penalty}]}
    _chart(curves.table, 135, allowed, line, dot)
    least = money(scenario, curves.least_penalty)
    st.caption(
        literal(f"● Least at {goods.amount(curves.best)}: {least}. Grey: allowed deliveries.")
    )


def _layer(mark: dict[str, Any], field: str, axis: dict[str, Any] | None) -> dict[str, Any]:
    height = {"field": field, "type": "quantitative", "title": None, "axis": axis}
    return {"mark": mark, "encoding": {"x": _QUANTITY, "y": height}}


def _chart(table: pd.DataFrame, height: int, *layers: dict[str, Any]) -> None:
    """The fixed margins keep the quantities of the two charts in line."""
    spec = {
        "layer": list(layers),
        "autosize": {"type": "none", "contains": "padding"},
        "padding": {"left": 38, "right": 10, "top": 6, "bottom": 22},
    }
    st.vega_lite_chart(table, spec, height=height, width="stretch")
