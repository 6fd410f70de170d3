"""The choice of rationing, behind one button. Choosing another way plans again at once."""

from collections.abc import Callable

import streamlit as st

from evrp.policies import RATIONING, rationing_of
from evrp.ui.rationing import show_rationing_choice
from evrp.ui.workspace import Workspace

_OPEN_ON = "choice that the open rationing menu showed"


def solve_if_rationing_changed(workspace: Workspace, solve: Callable[[], None]) -> None:
    """Call it before anything is drawn. Without a plan to replace, it waits for Solve."""
    shown = workspace.state.pop(_OPEN_ON, None)
    changed = shown is not None and shown != rationing_of(workspace.scenario)
    if changed and workspace.solved and not workspace.plan_is_current:
        solve()


def show_rationing_menu(workspace: Workspace) -> None:
    """A new choice changes the label, which closes the menu and uncovers the map."""
    choice = rationing_of(workspace.scenario)
    menu = st.popover(f"If short: {RATIONING[choice].label}", on_change="rerun")
    if menu.open:
        workspace.state[_OPEN_ON] = choice
        with menu, st.container(width=430):
            show_rationing_choice(workspace)
