import pytest

from evrp.files.store import Store
from evrp.ui.scenario.draft import DraftRow
from evrp.ui.scenario.editor import ScenarioEditor
from evrp.ui.scenario.grid import Grid
from evrp.ui.workspace import Workspace
from tests.builders import tiny


@pytest.fixture
def editor(data_folder):
    return ScenarioEditor(Workspace.create(Store(data_folder), tiny()))


def reopened(editor):
    return ScenarioEditor(Workspace.load(editor.workspace.store, editor.workspace.folder))


def enter(editor, *typed):
    editor.drafts["points"].type_in(typed)
    editor.accept_cells("points")
    editor.save_cells()


def test_waiting_cells_outlast_their_tab_and_can_then_be_mended(editor):
    enter(
        editor,
        (DraftRow("a"), {"low": 9, "latest": "soon"}),
        (DraftRow(None), {"name": "New", "x": 1}),
    )
    later = reopened(editor)
    draft = later.drafts["points"]
    assert draft.faults == editor.drafts["points"].faults != []

    old, new = draft.rows
    enter(later, (old, {"high": 12, "latest": "30"}), (new, {"y": 2}))
    last = reopened(later)
    a, *_, added = last.scenario.points
    assert (a.bounds, a.latest, added.name, added.x) == ((9, 12), 30, "New", 1)
    assert not last.drafts["points"].rows


def test_good_cells_leave_no_extra_file(editor):
    enter(editor, (DraftRow("a"), {"x": 1}))
    assert editor.workspace.folder.parts() == ["scenario"]


@pytest.mark.parametrize(
    "stored",
    [
        "text",
        {"points": [7]},
        {"version": 99, "points": [{"id": "a", "waiting": {"x": 1}}]},
        {"other": [{"id": "a"}]},
        {"points": [{"id": "gone", "waiting": {"x": 1}}]},
        {"points": [{"id": "a", "waiting": {"x": "far", "latest": 3, "colour": "red"}}]},
    ],
)
def test_cells_that_fit_no_table_are_passed_over_and_left_on_disk(editor, stored):
    editor.workspace.attach("cells", stored)
    later = reopened(editor)
    later.save_cells()
    shown = Grid(later.scenario, later.drafts["points"]).frame
    assert shown.equals(Grid(editor.scenario, editor.drafts["points"]).frame)
    assert reopened(editor).workspace.attachment("cells") == stored
