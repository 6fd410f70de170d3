"""Remedies that take one click: change the scenario and solve again."""

from dataclasses import replace

import streamlit as st

from evrp.files.store import Solved
from evrp.model.record import once_per_object
from evrp.solvers.remedies import Remedy, remedies
from evrp.ui.errors import guarded
from evrp.ui.plan.options import chosen_options
from evrp.ui.plan.solving import start_solve
from evrp.ui.text import literal
from evrp.ui.workspace import Workspace


def show_remedies(workspace: Workspace, solved: Solved) -> None:
    for position, remedy in enumerate(_remedies_for(solved)):
        with st.container(key=f"offer-{position}"):
            st.button(
                literal(remedy.button),
                key=f"remedy-{position}",
                type="secondary" if position else "primary",
                on_click=_accept,
                args=(workspace, remedy),
                width="stretch",
                wrap=True,
            )
            st.caption(literal(remedy.text))


@once_per_object
def _remedies_for(solved: Solved) -> list[Remedy]:
    return remedies(solved.scenario, solved.plan)


@guarded()
def _accept(workspace: Workspace, remedy: Remedy) -> None:
    workspace.edit(remedy.scenario)
    start_solve(workspace, replace(chosen_options(workspace), method="auto"))
