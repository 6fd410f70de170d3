import pytest

from evrp.files.store import Store
from evrp.ui.scenario.desk import Desk
from evrp.ui.scenario.draft import Row
from evrp.ui.scenario.grid import Grid
from evrp.ui.workspace import Workspace
from tests.builders import tiny


@pytest.fixture
def desk(data_folder):
    return Desk(Workspace.create(Store(data_folder), tiny()))


def reopened(desk):
    return Desk(Workspace.load(desk.workspace.store, desk.workspace.folder))


def enter(desk, *typed):
    desk.drafts["points"].type_in(typed)
    desk.accept_cells("points")
    desk.save_cells()


def test_waiting_cells_outlast_their_tab_and_can_then_be_mended(desk):
    enter(desk, (Row("a"), {"low": 9, "latest": "soon"}), (Row(None), {"name": "New", "x": 1}))
    later = reopened(desk)
    draft = later.drafts["points"]
    assert draft.faults == desk.drafts["points"].faults != []

    old, new = draft.rows
    enter(later, (old, {"high": 12, "latest": "30"}), (new, {"y": 2}))
    last = reopened(later)
    a, *_, added = last.scenario.points
    assert (a.bounds, a.latest, added.name, added.x) == ((9, 12), 30, "New", 1)
    assert not last.drafts["points"].rows


def test_good_cells_leave_no_extra_file(desk):
    enter(desk, (Row("a"), {"x": 1}))
    assert desk.workspace.folder.parts() == ["scenario"]


@pytest.mark.parametrize(
    "stored",
    [
        "text",
        {"points": [7]},
        {"other": [{"id": "a"}]},
        {"points": [{"id": "gone", "waiting": {"x": 1}}]},
        {"points": [{"id": "a", "waiting": {"x": "far", "latest": 3, "colour": "red"}}]},
    ],
)
def test_cells_that_fit_no_table_are_passed_over_and_left_on_disk(desk, stored):
    desk.workspace.attach("cells", stored)
    later = reopened(desk)
    later.save_cells()
    shown = Grid(later.scenario, later.drafts["points"]).frame
    assert shown.equals(Grid(desk.scenario, desk.drafts["points"]).frame)
    assert reopened(desk).workspace.attachment("cells") == stored
