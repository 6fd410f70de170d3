"""What the Scenario page keeps between runs, and the one way that it changes the scenario."""

from collections import Counter
from collections.abc import Callable
from typing import Any

import streamlit as st

from evrp.model.errors import InputError
from evrp.model.scenario import Scenario
from evrp.ui.scenario.draft import TABLES, Draft
from evrp.ui.workspace import Workspace


class Desk:
    def __init__(self, workspace: Workspace) -> None:
        self.workspace = workspace
        self.drafts = {table: Draft(table) for table in TABLES}
        self.selected: str | None = None
        self.tool = _first_tool(workspace.scenario)
        self.refusal = ""
        """Why the last change was not made."""
        self._editions: Counter[str] = Counter()
        self._shown: dict[str, Any] = {}
        self._unsent: set[str] = set()

    @staticmethod
    def of(workspace: Workspace) -> "Desk":
        if "scenario desk" not in workspace.state:
            workspace.state["scenario desk"] = Desk(workspace)
        return workspace.state["scenario desk"]

    @property
    def scenario(self) -> Scenario:
        return self.workspace.scenario

    def change(self, edit: Callable[..., Scenario], *arguments: Any, **fields: Any) -> bool:
        """Make `edit(scenario, ...)` one step to undo; say whether it could be made."""
        try:
            self.workspace.edit(edit(self.scenario, *arguments, **fields))
        except InputError as error:
            self.refusal = str(error)
            return False
        self.refusal = ""
        return True

    def accept_cells(self, table: str) -> None:
        """Move a table's good cells into the scenario."""
        review = self.drafts[table].review(self.scenario)
        if not self.change(lambda _: review.scenario):
            for row in self.drafts[table].rows:
                row.faults = row.faults or [self.refusal]
            return
        review.settle()
        if table != "vehicle_types" and self.selected in review.renames:
            self.selected = review.renames[self.selected]

    def bound(self, name: str, value: Any, on_change: Callable[[Any], object]) -> dict[str, Any]:
        """A widget's `key` and `on_change`, so that it shows `value` and reports a new one.

        The key outlasts the widget's own edits, so the cursor keeps its place. It changes when
        the value was changed elsewhere, or a late report of the old value would bring that back.
        """
        key = f"{self.workspace.key(name)}-{self._editions[name]}"
        if key in st.session_state and st.session_state[key] != value:
            self._editions[name] += 1
            key = f"{self.workspace.key(name)}-{self._editions[name]}"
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
        self.refusal = ""


def _first_tool(scenario: Scenario) -> str:
    if not scenario.centers:
        return "Add center"
    return "Select" if scenario.points else "Add point"
