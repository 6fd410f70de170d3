"""Remedies that take one click: change the scenario and solve again."""

from dataclasses import replace

import streamlit as st

from evrp.files.store import Solved
from evrp.model.record import once_per_object
from evrp.solvers.offers import Offer, offers
from evrp.ui.plan.options import chosen_options
from evrp.ui.plan.solving import start_solve
from evrp.ui.shell import guarded
from evrp.ui.text import literal
from evrp.ui.workspace import Workspace


def show_offers(workspace: Workspace, solved: Solved) -> None:
    for position, offer in enumerate(_offers(solved)):
        with st.container(border=True):
            st.markdown(literal(offer.text))
            st.button(
                literal(offer.button),
                key=f"offer-{position}",
                type="secondary" if position else "primary",
                on_click=_accept,
                args=(workspace, offer),
            )


@once_per_object
def _offers(solved: Solved) -> list[Offer]:
    return offers(solved.scenario, solved.plan)


@guarded()
def _accept(workspace: Workspace, offer: Offer) -> None:
    workspace.edit(offer.scenario)
    start_solve(workspace, replace(chosen_options(workspace), method="auto"))
