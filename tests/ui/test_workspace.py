import errno
import json
import shutil
import threading

import pytest

from evrp import InputError, evaluate, load_scenario
from evrp.files import store as store_module
from evrp.files.store import Folder, Inaccessible, Store
from evrp.ui.workspace import Workspace
from tests.builders import route, tiny


def plan_for(scenario):
    return evaluate(scenario, [route(a=4, b=5), route(2, c=6)]).plan


def without_c(scenario):
    return scenario.replace(points=scenario.points[:2])


def reopened(workspace):
    return Workspace.load(workspace.store, workspace.folder)


@pytest.fixture
def workspace():
    return Workspace.create(Store.local(), tiny(name="Flood"), plan_for(tiny()))


@pytest.fixture
def fill_disk(monkeypatch):
    """Call it to make every write fail; call its result to make room again."""
    working = store_module.write_atomically

    def refuse(path, content):
        raise OSError(errno.ENOSPC, "No space left on device")

    def fill():
        monkeypatch.setattr(store_module, "write_atomically", refuse)
        return lambda: monkeypatch.setattr(store_module, "write_atomically", working)

    return fill


def test_every_change_is_on_disk_at_once(workspace):
    workspace.edit(without_c(workspace.scenario))
    workspace.attach("variants", [{"name": "ü"}])
    again = reopened(workspace)
    assert again.scenario == workspace.scenario == load_scenario(workspace.folder.file("scenario"))
    assert again.plan == workspace.plan
    assert again.attachment("variants") == [{"name": "ü"}]


def test_an_out_of_date_plan_keeps_the_sites_it_was_made_for(workspace):
    workspace.edit(without_c(workspace.scenario))
    again = reopened(workspace)
    assert not again.plan_is_current
    assert "c" in again.solved.scenario.point_by_id


def test_new_labels_leave_the_plan_current_and_show_on_it(workspace):
    workspace.edit(workspace.scenario.replace(name="Storm", units={"quantity": "kg"}))
    assert workspace.plan_is_current
    assert reopened(workspace).solved.scenario.units.quantity == "kg"


def test_undo_and_redo_move_scenario_and_plan_together(workspace):
    before = workspace.scenario, workspace.plan
    smaller = without_c(workspace.scenario)
    workspace.edit(smaller)
    workspace.set_plan(evaluate(smaller, [route(a=4, b=5)]).plan)
    after, key = (workspace.scenario, workspace.plan), workspace.key("table")
    workspace.undo()
    assert (reopened(workspace).scenario, reopened(workspace).plan) == before
    assert workspace.key("table") != key and not workspace.can_undo
    workspace.redo()
    assert (workspace.scenario, workspace.plan) == after and not workspace.can_redo


def test_a_solve_over_a_current_plan_can_be_undone(workspace):
    by_hand = workspace.plan
    workspace.set_plan(evaluate(workspace.scenario, [route(c=6)]).plan)
    workspace.undo()
    assert workspace.plan == by_hand


def test_an_edit_that_changes_nothing_is_no_step(workspace):
    workspace.edit(workspace.scenario.replace())
    assert not workspace.can_undo


def test_a_stale_tab_gets_a_copy_and_overwrites_nothing(workspace):
    other = reopened(workspace)
    workspace.edit(without_c(workspace.scenario))
    other.edit(other.scenario.replace(delivery_floor=0.5))
    assert other.folder != workspace.folder and "another tab" in other.notices[0]
    assert reopened(workspace).scenario == workspace.scenario
    assert (reopened(other).scenario.name, reopened(other).scenario.delivery_floor) == (
        "Flood (copy)",
        0.5,
    )
    assert reopened(other).plan == workspace.plan


def test_tabs_that_write_at_the_same_moment_all_keep_their_edit(workspace):
    tabs = [reopened(workspace) for _ in range(8)]
    threads = [
        threading.Thread(target=tab.edit, args=(tab.scenario.replace(notes=str(n)),))
        for n, tab in enumerate(tabs)
    ]
    for thread in threads:
        thread.start()
    for thread in threads:
        thread.join()
    saved = [entry.folder.read("scenario").notes for entry in workspace.store.entries()]
    assert sorted(saved) == list("01234567")


def test_an_idle_tab_catches_up_and_then_edits_in_place(workspace):
    other = reopened(workspace)
    workspace.edit(without_c(workspace.scenario))
    assert other.catch_up() and not other.catch_up()
    other.edit(other.scenario.replace(delivery_floor=0.5))
    assert other.folder == workspace.folder and len(reopened(other).scenario.points) == 2


def test_a_solve_begun_in_a_closed_tab_does_not_undo_later_edits(workspace):
    closed, solved_for = reopened(workspace), workspace.scenario
    workspace.edit(without_c(workspace.scenario))
    late = evaluate(solved_for, [route(c=6)]).plan
    closed.set_plan(late, solved_for)
    workspace.refresh()
    assert workspace.plan == late and not workspace.plan_is_current
    assert len(reopened(workspace).scenario.points) == 2
    assert len(workspace.store.entries()) == 1


@pytest.mark.parametrize("remove", [lambda f: f.delete(), lambda f: shutil.rmtree(f.path)])
def test_editing_a_scenario_deleted_elsewhere_keeps_the_edit(workspace, remove):
    remove(workspace.folder)
    workspace.edit(without_c(workspace.scenario))
    assert not workspace.folder.deleted and len(reopened(workspace).scenario.points) == 2
    assert reopened(workspace).plan is not None


def test_a_full_disk_is_reported_and_the_work_outlives_a_reload(workspace, fill_disk):
    make_room = fill_disk()
    workspace.edit(without_c(workspace.scenario))
    assert workspace.save_error == "No space left on device"
    assert len(workspace.folder.read("scenario").points) == 3
    assert len(reopened(workspace).scenario.points) == 2
    make_room()
    workspace.save()
    assert not workspace.save_error and not Workspace.unsaved_in(workspace.store)
    assert len(workspace.folder.read("scenario").points) == 2


def test_a_scenario_opened_on_a_full_disk_is_saved_later(fill_disk):
    make_room = fill_disk()
    workspace = Workspace.create(Store.local(), tiny())
    assert Workspace.unsaved_in(Store.local()) == [workspace]
    make_room()
    workspace.save()
    assert [entry.points for entry in Store.local().entries()] == [3]


@pytest.mark.parametrize(
    ("content", "cause"),
    [('{"version": 1, "poi', "cut off"), ('{"version": 99}', "upgrade evrp"), ("[]", "object")],
)
def test_an_unreadable_scenario_is_reported_and_left_alone(workspace, content, cause):
    file = workspace.folder.file("scenario")
    file.write_text(content)
    assert cause in workspace.store.entries()[0].problem
    with pytest.raises(InputError, match=cause):
        reopened(workspace)
    assert not workspace.catch_up()
    workspace.edit(without_c(workspace.scenario))
    assert file.read_text() == content and len(reopened(workspace).scenario.points) == 2


@pytest.mark.parametrize(
    ("content", "cause"),
    [("\0\0\0", "not"), (json.dumps({"version": 2}), "newer version"), ("[]", "damaged")],
)
def test_an_unreadable_plan_is_reported_once_and_left_alone(workspace, content, cause):
    file = workspace.folder.file("plan")
    file.write_text(content)
    again = reopened(workspace)
    again.refresh()
    assert again.plan is None and len(again.notices) == 1 and cause in again.notices[0]
    again.set_plan(workspace.plan)
    assert file.read_text() == content and reopened(again).plan == workspace.plan


def test_a_duplicate_is_whole_and_apart(workspace):
    workspace.attach("variants", [1])
    copy = reopened(workspace.duplicate())
    assert (copy.scenario.name, copy.attachment("variants")) == ("Flood (copy)", [1])
    assert copy.plan_is_current
    copy.edit(without_c(copy.scenario))
    assert reopened(workspace).scenario == workspace.scenario


def test_a_plan_that_was_held_by_another_program_is_read_once_it_is_free(monkeypatch):
    saved = Workspace.create(Store.local(), tiny(), plan_for(tiny()))
    read = Folder.read

    def held(folder, part):
        if part == "plan":
            raise Inaccessible("it is in use.")
        return read(folder, part)

    with monkeypatch.context() as patch:
        patch.setattr(Folder, "read", held)
        workspace = reopened(saved)
    assert workspace.plan is None and workspace.notices
    workspace.refresh()
    assert workspace.plan_is_current
