"""Whether supply can meet demand, at a glance."""

import numpy as np
import streamlit as st

from evrp.model.cargo import figures_by_supply, stocks_of
from evrp.model.demand import need_by_supply, need_by_weight
from evrp.model.scenario import Scenario
from evrp.model.siting import fleet_sizes
from evrp.policies import RATIONING, rationing_of
from evrp.ui.errors import guarded
from evrp.ui.scenario.editor import ScenarioEditor
from evrp.ui.text import literal
from evrp.wording import counted, number, quantity


def show_totals(scenario: Scenario) -> None:
    fleet = [(scenario.type_by_id[kind], count) for kind, count in fleet_sizes(scenario).items()]
    hours = scenario.working_day  # then time limits the trips, more than their number does
    loads = [(kind, count * (1 if hours else kind.trips)) for kind, count in fleet if count]
    demand = quantity(scenario, float(need_by_weight(scenario).sum()))
    room = quantity(scenario, sum(kind.capacity * count for kind, count in loads))
    vehicles = sum(count for _, count in fleet)
    if scenario.supplies:
        _by_supply(scenario)
        bulk = need_by_supply(scenario).sum(axis=0) @ figures_by_supply(scenario).volume
        space = sum((kind.volume or np.inf) * count for kind, count in loads)
        demand += f" and {number(bulk, 1)} m³" * bool(bulk)
        room += f" and {number(space, 1)} m³" if np.isfinite(space) else ""
        carry = f"{counted(vehicles, 'vehicle')} can carry {room}{' at once' * bool(hours)}"
        st.markdown(literal(f"In all, {demand}. {carry}."))
        if bulk and np.isinf(space):
            st.caption("Bulky supplies fill a truck early. Give its volume under Vehicles.")
    else:
        stock = float(stocks_of(scenario).sum())
        totals = {
            "Expected demand": demand,
            "Stock": "Unlimited" if np.isinf(stock) else quantity(scenario, stock),
            "Vehicles": number(vehicles),
            "They carry at once" if hours else "They can carry": room,
        }
        places = [*st.columns(2), *st.columns(2)]
        for place, (label, total) in zip(places, totals.items(), strict=True):
            place.metric(label, literal(total))
    if hours:
        st.caption(
            f"**{RATIONING[rationing_of(scenario)].label}** when there is not enough. Drivers work "
            f"from {hours.begins} to {hours.to} for {counted(hours.days, 'day')}. "
            "The other two tabs change these."
        )


def _by_supply(scenario: Scenario) -> None:
    needs, stocks = need_by_supply(scenario).sum(axis=0), stocks_of(scenario).sum(axis=0)
    rows = [
        {
            "Supply": supply.label,
            "Expected need": supply.amount(need, 0 if need >= 100 else 2),
            "Stock": "Unlimited" if np.isinf(stock) else supply.amount(stock),
            "Covers": f"{min(stock / need, 1):.0%}" if need else "",
        }
        for supply, need, stock in zip(scenario.supplies, needs, stocks, strict=True)
    ]
    st.dataframe(rows, hide_index=True, row_height=30, height="content")


def warn_of_large_needs(editor: ScenarioEditor) -> None:
    """Each supply that is added makes it likelier that one visit is not enough."""
    scenario = editor.scenario
    if scenario.split_deliveries or not (scenario.supplies and scenario.vehicle_types):
        return
    weight = need_by_weight(scenario)
    volume = need_by_supply(scenario) @ figures_by_supply(scenario).volume
    fits = [
        (weight <= k.capacity) & (volume <= (k.volume or np.inf)) for k in scenario.vehicle_types
    ]
    if large := int((~np.any(fits, axis=0)).sum()):
        st.warning(f"More than one truck holds is needed at {counted(large, 'point')}.")
        st.button("Allow split deliveries", on_click=_allow_splits, args=[editor])


@guarded()
def _allow_splits(editor: ScenarioEditor) -> None:
    editor.change(Scenario.replace, split_deliveries=True)
