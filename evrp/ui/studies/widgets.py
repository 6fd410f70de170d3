"""Widgets whose values live in the workspace, where they outlast a page switch."""

from typing import Any

import streamlit as st

from evrp.ui.workspace import Workspace


def remembered(workspace: Workspace, name: str, default: Any) -> dict[str, Any]:
    """Arguments that tie a widget to `workspace.state[name]`, which code may also set."""
    key = f"remembered-{name}"
    set_widget(key, workspace.state.setdefault(name, default))
    return {"key": key, "on_change": lambda: workspace.state.update({name: st.session_state[key]})}


def set_widget(key: str, value: Any) -> None:
    """Only when it differs: setting it on every run would undo a move that is still under way."""
    if key not in st.session_state or st.session_state[key] != value:
        st.session_state[key] = value
