import pytest
import streamlit as st

from evrp.files.store import Store
from evrp.ui import bindings
from evrp.ui.bindings import begin_run, bind, bind_item
from evrp.ui.workspace import Workspace
from tests.builders import tiny


@pytest.fixture(autouse=True)
def workspace(data_folder, monkeypatch):
    opened = Workspace.create(Store(data_folder), tiny())
    monkeypatch.setattr(st, "session_state", {"workspace": opened})
    return opened


def report(widget, value):
    st.session_state[widget["key"]] = value
    widget["on_change"]()


def test_a_widget_keeps_its_key_through_its_own_edits():
    heard = []
    widget = bind("speed", 60, heard.append)
    report(widget, 70)
    report(widget, 60)
    assert heard == [70, 60]
    assert bind("speed", 60, heard.append)["key"] == widget["key"]


def test_a_late_report_does_not_bring_back_an_old_value():
    heard = []
    old = bind("speed", 60, heard.append)
    new = bind("speed", 45, heard.append)
    report(old, 60)
    assert not heard
    assert st.session_state[new["key"]] == 45


def test_a_value_is_sent_until_the_browser_reports_it_and_then_left_alone(monkeypatch):
    sent = []

    class Recorded(dict):
        def __setitem__(self, key, value):
            sent.append(value)
            super().__setitem__(key, value)

    monkeypatch.setattr(st, "session_state", Recorded())
    key = bind("speed", 60, print)["key"]
    begin_run()
    bind("speed", 60, print)
    monkeypatch.setattr(bindings, "_reported_keys", lambda: {key})
    begin_run()
    bind("speed", 60, print)
    assert sent == [60, 60]


def test_undo_replaces_every_widget(workspace):
    before = bind("speed", 60, print)
    workspace.edit(tiny(name="Other"))
    workspace.undo()
    assert bind("speed", 60, print)["key"] != before["key"]


def test_a_refused_value_is_explained_and_the_old_one_comes_back(workspace, monkeypatch):
    errors = []
    monkeypatch.setattr(st, "error", errors.append)
    report(bind("floor", 1, lambda floor: workspace.scenario.replace(delivery_floor=floor)), 7)
    assert "too large" in errors[0]
    assert st.session_state[bind("floor", 1, print)["key"]] == 1


def test_an_item_follows_both_the_widget_and_code():
    state = {}
    report(bind_item(state, "view", "live"), "sweep")
    assert state == {"view": "sweep"}
    state["view"] = "compare"
    assert st.session_state[bind_item(state, "view", "live")["key"]] == "compare"
