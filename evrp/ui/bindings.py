"""The one way to tie a widget to a value that is kept elsewhere, such as in the scenario:

    st.slider("Speed", 0, 100, **bind("speed", travel.speed, set_speed))

Give the widget no `value`, `index` or `default` of its own, except None to allow a blank.
"""

from collections import Counter
from collections.abc import Callable, MutableMapping
from dataclasses import dataclass, field
from functools import partial
from typing import Any

import streamlit as st
from streamlit.runtime.scriptrunner import get_script_run_ctx
from streamlit.runtime.state.common import user_key_from_element_id

from evrp.ui.errors import guarded
from evrp.ui.session import current_workspace


@dataclass
class _TabWidgets:
    """What one browser tab's bound widgets show."""

    editions: Counter[str] = field(default_factory=Counter)
    """By name: how often the widget was replaced because its value was changed elsewhere."""
    shown: dict[str, Any] = field(default_factory=dict)
    unsent: set[str] = field(default_factory=set)
    """The keys of widgets that the browser has not yet reported.

    A slow browser may skip a run's version of a widget. Unless the next one brings the value too,
    the widget starts at its default, and reports that as an edit.
    """

    def key(self, name: str) -> str:
        workspace = current_workspace()
        return f"{workspace.key(name) if workspace else name}-{self.editions[name]}"


def bind(name: str, value: Any, on_change: Callable[[Any], object]) -> dict[str, Any]:
    """A widget's `key` and `on_change`, so that it shows `value` and reports a new one.

    `name` is unique in the dashboard. The browser reports a choice by its label, so a list whose
    labels can change needs them in its name. An error in `on_change` is shown as a message.

    The key outlasts the widget's own edits, so the cursor keeps its place. It changes when the
    value was changed elsewhere, or a late report of the old value would bring that back.
    """
    widgets = _widgets()
    key = widgets.key(name)
    if key in st.session_state and st.session_state[key] != value:
        widgets.editions[name] += 1
        key = widgets.key(name)
    # Setting it on every run would undo a move or typing that is still under way.
    if key not in st.session_state or key in widgets.unsent:
        st.session_state[key] = value
        widgets.unsent.add(key)
    widgets.shown[key] = value

    @guarded()
    def report() -> None:
        # Streamlit also calls this for a widget that has left the page but not yet the browser.
        if (reported := st.session_state[key]) != widgets.shown[key]:
            widgets.shown[key] = reported
            on_change(reported)

    return {"key": key, "on_change": report}


def bind_item(state: MutableMapping[str, Any], name: str, default: Any) -> dict[str, Any]:
    """`bind` to `state[name]`. In `workspace.state`, a choice outlasts a page switch."""
    return bind(name, state.setdefault(name, default), partial(state.__setitem__, name))


def begin_run() -> None:
    """The page frame calls this before it draws a widget."""
    if unsent := _widgets().unsent:
        unsent.difference_update(_reported_keys())


def _reported_keys() -> set[str | None]:
    context = get_script_run_ctx()
    states = context.session_state.get_widget_states() if context else []
    return {user_key_from_element_id(state.id) for state in states}


def _widgets() -> _TabWidgets:
    return st.session_state.setdefault("bound widgets", _TabWidgets())
