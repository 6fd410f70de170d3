import pytest
import streamlit as st

from evrp.files.store import Store
from evrp.ui.scenario.desk import Desk
from evrp.ui.workspace import Workspace
from tests.builders import tiny


@pytest.fixture
def desk(data_folder, monkeypatch):
    monkeypatch.setattr(st, "session_state", {})
    return Desk(Workspace.create(Store(data_folder), tiny()))


def report(widget, value):
    st.session_state[widget["key"]] = value
    widget["on_change"]()


def test_a_widget_keeps_its_key_through_its_own_edits(desk):
    heard = []
    widget = desk.bound("speed", 60, heard.append)
    report(widget, 70)
    report(widget, 60)
    assert heard == [70, 60]
    assert desk.bound("speed", 60, heard.append)["key"] == widget["key"]


def test_a_late_report_does_not_bring_back_an_old_value(desk):
    heard = []
    old = desk.bound("speed", 60, heard.append)
    new = desk.bound("speed", 45, heard.append)
    report(old, 60)
    assert not heard
    assert st.session_state[new["key"]] == 45
