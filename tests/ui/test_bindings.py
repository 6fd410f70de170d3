import pytest
import streamlit as st

from evrp.files.store import Store
from evrp.ui.bindings import Bindings
from evrp.ui.workspace import Workspace
from tests.builders import tiny


@pytest.fixture
def widgets(data_folder, monkeypatch):
    monkeypatch.setattr(st, "session_state", {})
    return Bindings(Workspace.create(Store(data_folder), tiny()))


def report(widget, value):
    st.session_state[widget["key"]] = value
    widget["on_change"]()


def test_a_widget_keeps_its_key_through_its_own_edits(widgets):
    heard = []
    widget = widgets.bind("speed", 60, heard.append)
    report(widget, 70)
    report(widget, 60)
    assert heard == [70, 60]
    assert widgets.bind("speed", 60, heard.append)["key"] == widget["key"]


def test_a_late_report_does_not_bring_back_an_old_value(widgets):
    heard = []
    old = widgets.bind("speed", 60, heard.append)
    new = widgets.bind("speed", 45, heard.append)
    report(old, 60)
    assert not heard
    assert st.session_state[new["key"]] == 45


def test_a_value_is_sent_until_a_run_has_finished_and_then_left_alone(widgets, monkeypatch):
    sent = []

    class Recorded(dict):
        def __setitem__(self, key, value):
            sent.append(value)
            super().__setitem__(key, value)

    monkeypatch.setattr(st, "session_state", Recorded())
    widgets.bind("speed", 60, print)
    widgets.bind("speed", 60, print)
    widgets.finish_run()
    widgets.bind("speed", 60, print)
    assert sent == [60, 60]
