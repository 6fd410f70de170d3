"""Choosing one supply, and figures for each. A scenario that names none shows nothing of this."""

from collections.abc import Callable

import streamlit as st

from evrp.model.scenario import Scenario
from evrp.studies.variant import Variant
from evrp.ui.bindings import bind
from evrp.ui.metrics import signed
from evrp.ui.text import literal
from evrp.ui.workspace import Workspace

ALL = "All supplies"


def choose_supply(
    workspace: Workspace,
    name: str,
    label: str,
    on_change: Callable[[str | None], object] = lambda _: None,
) -> str | None:
    """The id of the chosen supply, or None for all. The choice is kept as `name` in the state."""
    labels = supply_labels(workspace.scenario)
    if len(labels) < 2:
        return None
    chosen = chosen_supply(workspace, name)

    def write(new: str) -> None:
        workspace.state[name] = new
        on_change(new or None)

    with st.container(horizontal=True, vertical_alignment="center", gap="xsmall"):
        st.caption(label, width="content")
        st.selectbox(
            label,
            ["", *labels],
            format_func=lambda key: labels.get(key, ALL),
            label_visibility="collapsed",
            width=170,
            **bind(f"{name}-{labels}", chosen or "", write),
        )
    return chosen


def chosen_supply(workspace: Workspace, name: str) -> str | None:
    chosen, labels = workspace.state.get(name), supply_labels(workspace.scenario)
    return chosen if chosen in labels and len(labels) > 1 else None


def need_met_label(label: str) -> str:
    return f"Need met, {label} (%)"


def need_met_columns(variant: Variant) -> dict[str, float]:
    labels = supply_labels(variant.scenario)
    return {
        need_met_label(labels[name]): round(100 * impact.need_met, 1)
        for name, impact in variant.by_supply.items()
    }


def show_need_met(variant: Variant, baseline: Variant) -> None:
    """One line, with each supply's change in percentage points."""
    parts = []
    for name, impact in variant.by_supply.items():
        now = round(100 * impact.need_met)
        change = now - round(100 * baseline.by_supply.get(name, impact).need_met)
        mark = f" :{'blue' if change > 0 else 'orange'}[({signed(change)})]" if change else ""
        parts.append(f"{literal(impact.supply.label)} **{now}%**{mark}")
    if parts:
        st.markdown(f"Need met: {' · '.join(parts)}")


def supply_labels(scenario: Scenario) -> dict[str, str]:
    """By id. Supplies that share a name are told apart by their ids."""
    names = [ALL, *(supply.label for supply in scenario.supplies)]
    return {
        supply.id: supply.label + f" ({supply.id})" * (names.count(supply.label) > 1)
        for supply in scenario.supplies
    }
