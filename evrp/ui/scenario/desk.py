"""What the Scenario page keeps between runs, and the one way that it changes the scenario."""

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
        self.tool = "Select" if workspace.scenario.centers else "Add center"
        self.refusal = ""
        """Why the last change was not made."""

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

        The key stays the same from edit to edit, or the cursor would leave the next field.
        """
        key = self.workspace.key(name)
        if key not in st.session_state or st.session_state[key] != value:
            st.session_state[key] = value
        return {"key": key, "on_change": lambda: on_change(st.session_state[key])}
