"""What the Plan page adds where a scenario names its supplies."""

from html import escape

import streamlit as st

from evrp.files.exporting.items import items_at
from evrp.files.store import Solved
from evrp.maps.plans import Fill
from evrp.model.impact import impact_by_supply
from evrp.model.record import once_per_object
from evrp.model.scenario import Scenario
from evrp.studies.deliveries import SupplyTotal, supply_totals
from evrp.ui.bindings import bind
from evrp.ui.plan.frames import frames_of
from evrp.ui.workspace import Workspace
from evrp.wording import percent

MOST_ROWS = 6
BY_CENTER, ALL_SUPPLIES = -2, -1
_COLOURING = "plan-colouring"


def supply_names(scenario: Scenario) -> list[str]:
    """Each different from the others, as a list of choices and a chart's legend need."""
    return [item.name for item in items_at(scenario, ())]


def choose_colouring(workspace: Workspace) -> None:
    if not (solved := workspace.solved) or not solved.scenario.supplies:
        return
    labels = {BY_CENTER: "Colour by center", ALL_SUPPLIES: "Need met: all supplies"}
    labels |= {n: f"Need met: {name}" for n, name in enumerate(supply_names(solved.scenario))}

    def remember(choice: int) -> None:
        workspace.state[_COLOURING] = choice

    st.selectbox(
        "Colour the map by",
        labels,
        format_func=labels.__getitem__,
        label_visibility="collapsed",
        width=230,
        **bind(f"{_COLOURING} {list(labels.values())}", _colouring(workspace, solved), remember),
    )


def chosen_fill(workspace: Workspace, solved: Solved) -> Fill | None:
    choice = _colouring(workspace, solved)
    return None if choice == BY_CENTER else _fills(solved)[choice]


def _colouring(workspace: Workspace, solved: Solved) -> int:
    choice, count = workspace.state.get(_COLOURING, BY_CENTER), len(solved.scenario.supplies)
    return choice if count and choice < count else BY_CENTER


@once_per_object
def _fills(solved: Solved) -> dict[int, Fill]:
    frames = frames_of(solved)
    impacts = impact_by_supply(solved.scenario, frames.evaluation)
    fills = {ALL_SUPPLIES: Fill("Need met, by weight", frames.impact.fill)}
    for n, (name, each) in enumerate(zip(supply_names(solved.scenario), impacts, strict=True)):
        fills[n] = Fill(f"Need met: {name}", each.fill)
    return fills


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
