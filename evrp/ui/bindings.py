"""Widgets that show a value kept elsewhere, without undoing what the planner is entering."""

from collections import Counter
from collections.abc import Callable
from typing import Any

import streamlit as st

from evrp.ui.workspace import Workspace


class Bindings:
    """One page's widgets. The browser reports a choice by its label, so a list whose labels can
    change needs them in its name."""

    def __init__(self, workspace: Workspace) -> None:
        self._workspace = workspace
        self._editions: Counter[str] = Counter()
        self._shown: dict[str, Any] = {}
        self._unsent: set[str] = set()

    def bind(self, name: str, value: Any, on_change: Callable[[Any], object]) -> dict[str, Any]:
        """A widget's `key` and `on_change`, so that it shows `value` and reports a new one.

        The key outlasts the widget's own edits, so the cursor keeps its place. It changes when
        the value was changed elsewhere, or a late report of the old value would bring that back.
        """
        key = self._key(name)
        if key in st.session_state and st.session_state[key] != value:
            self._editions[name] += 1
            key = self._key(name)
        if key not in st.session_state or key in self._unsent:
            st.session_state[key] = value
            self._unsent.add(key)
        self._shown[key] = value

        def report() -> None:
            # Streamlit also calls this for a widget that has left the page but not yet the browser.
            if (reported := st.session_state[key]) != self._shown[key]:
                self._shown[key] = reported
                on_change(reported)

        return {"key": key, "on_change": report}

    def finish_run(self) -> None:
        """The browser now has the whole page; a run that was cut short may not have reached it."""
        self._unsent.clear()

    def _key(self, name: str) -> str:
        return f"{self._workspace.key(name)}-{self._editions[name]}"
