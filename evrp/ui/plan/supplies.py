"""What the Plan page adds where a scenario names its supplies."""

from html import escape

import streamlit as st

from evrp.files.exporting.items import items_at
from evrp.files.store import Solved
from evrp.model.record import once_per_object
from evrp.model.scenario import Scenario
from evrp.studies.deliveries import SupplyTotal, supply_totals
from evrp.ui.plan.frames import frames_of
from evrp.wording import percent

MOST_ROWS = 6


def supply_names(scenario: Scenario) -> list[str]:
    """Each different from the others, as a list of choices and a chart's legend need."""
    return [item.name for item in items_at(scenario, ())]


@once_per_object
def totals_of(solved: Solved) -> list[SupplyTotal]:
    return supply_totals(solved.scenario, frames_of(solved).evaluation)


def show_supply_totals(solved: Solved, most: int | None = MOST_ROWS) -> None:
    """Of too many for the panel, those that are worst met."""
    if not (totals := totals_of(solved)):
        return
    shown, caption = totals, ""
    if most and len(totals) > most:
        shown = sorted(totals, key=lambda total: total.need_met)[:most]
        caption = f"<caption>{len(totals) - most} more under the map, all better met</caption>"
    head = "".join(f"<th>{name}</th>" for name in ("Supply", "Need", "Stock", "Delivered", "Met"))
    rows = "".join(
        f"<tr><th>{escape(title)}</th><td>{need}</td><td>{stock}</td><td>{delivered}</td>"
        f'<td class="met" style="--met:{met:.0%}">{percent(met)}</td></tr>'
        for title, need, stock, delivered, met in shown
    )
    st.html(f'<table class="supplies">{caption}<thead><tr>{head}</tr></thead>{rows}</table>')
