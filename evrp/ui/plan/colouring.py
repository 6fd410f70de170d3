"""The choice of what the colours on the map mean."""

import streamlit as st

from evrp.files.store import Solved
from evrp.maps.colouring import Colouring, Fill, usual_colouring
from evrp.model.impact import impact_by_supply
from evrp.model.record import once_per_object
from evrp.ui.bindings import bind
from evrp.ui.plan.frames import frames_of
from evrp.ui.plan.supplies import supply_names
from evrp.ui.workspace import Workspace

_STATE = "plan-colouring"


def choose_colouring(workspace: Workspace) -> None:
    if not (solved := workspace.solved):
        return
    labels = list(colourings(solved))

    def remember(label: str) -> None:
        workspace.state[_STATE] = label

    st.selectbox(
        "Colour the map by",
        labels,
        label_visibility="collapsed",
        width=230,
        **bind(f"{_STATE} {labels}", _chosen_label(workspace, solved), remember),
    )


def chosen_colouring(workspace: Workspace, solved: Solved) -> Colouring:
    return colourings(solved)[_chosen_label(workspace, solved)]


def _chosen_label(workspace: Workspace, solved: Solved) -> str:
    label, offered = workspace.state.get(_STATE, ""), colourings(solved)
    return label if label in offered else next(iter(offered))


@once_per_object
def colourings(solved: Solved) -> dict[str, Colouring]:
    """By label, the default first."""
    scenario, frames = solved.scenario, frames_of(solved)
    offered: dict[str, Colouring] = {}
    if usual_colouring(scenario, solved.plan) == "center":
        offered["Colour by center"] = "center"
    offered["Colour by vehicle"] = "vehicle"
    offered["Colour by arrival time"] = "arrival"
    overall = "Need met, by weight" if scenario.supplies else "Need met"
    offered["Colour by need met"] = Fill(overall, frames.impact.fill)
    if scenario.supplies:
        impacts = impact_by_supply(scenario, frames.evaluation)
        for name, each in zip(supply_names(scenario), impacts, strict=True):
            offered[f"Need met: {name}"] = Fill(f"Need met: {name}", each.fill)
    return offered
