"""What the Scenario page keeps between runs, and the one way that it changes the scenario."""

from collections.abc import Callable
from typing import Any

from evrp.editing.site_edits import with_unloading_following
from evrp.model.errors import InputError
from evrp.model.scenario import Scenario
from evrp.policies import with_defaults_following
from evrp.ui.scenario.draft import SITE_TABLES
from evrp.ui.scenario.saved_cells import ATTACHMENT, from_stored, to_stored
from evrp.ui.workspace import Workspace


class ScenarioEditor:
    """The selected site, the map tool and the tables' drafts. One lives in each workspace."""

    def __init__(self, workspace: Workspace) -> None:
        self.workspace = workspace
        self.drafts = from_stored(workspace.attachment(ATTACHMENT), workspace.scenario)
        self._saved_cells = to_stored(self.drafts)
        self.selected: str | None = None
        self.tool = _first_tool(workspace.scenario)
        self.supply: str | None = None
        """The one whose uncertainty and chart the side panel shows."""
        self.adding: str | None = None
        """Where on the page the form that adds supplies or vehicles is open."""
        self.marking: str | None = None
        """The vehicle type that a click on a point admits or bars."""
        self.unfolded = False
        """Whether the tables show the columns of travel and access that nothing uses yet."""
        self.choosing = False
        """The same for the fields with which a plan chooses among the centers."""
        self.refusal = ""
        """Why the last change was not made."""
        self.receipts = 0

    @staticmethod
    def of(workspace: Workspace) -> "ScenarioEditor":
        if "scenario editor" not in workspace.state:
            workspace.state["scenario editor"] = ScenarioEditor(workspace)
        return workspace.state["scenario editor"]

    @property
    def scenario(self) -> Scenario:
        return self.workspace.scenario

    def change(self, edit: Callable[..., Scenario], *arguments: Any, **fields: Any) -> bool:
        """Make `edit(scenario, ...)` one step to undo; say whether it could be made."""
        try:
            edited = edit(self.scenario, *arguments, **fields)
            self.workspace.edit(with_defaults_following(self.scenario, edited))
        except InputError as error:
            self.refusal = str(error)
            return False
        self.refusal = ""
        return True

    def accept_cells(self, table: str, retimed: str = "") -> None:
        """Move a table's good cells into the scenario.

        The unloading time of point `retimed` follows its demand, if it was the usual one.
        """
        review = self.drafts[table].review(self.scenario)
        if not self.change(lambda old: with_unloading_following(old, review.scenario, retimed)):
            for row in self.drafts[table].rows:
                row.faults = row.faults or [self.refusal]
            return
        review.settle()
        if table in SITE_TABLES and self.selected in review.renames:
            self.selected = review.renames[self.selected]

    def save_cells(self) -> None:
        if (cells := to_stored(self.drafts)) != self._saved_cells:
            self.workspace.attach(ATTACHMENT, cells)
            self._saved_cells = cells


def _first_tool(scenario: Scenario) -> str:
    if not scenario.centers:
        return "add_center"
    return "select" if scenario.points else "add_point"
