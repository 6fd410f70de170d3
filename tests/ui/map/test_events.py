import pytest
import streamlit as st

from evrp.ui.map.events import session_token, take_new_events


@pytest.fixture(autouse=True)
def session_state(monkeypatch):
    monkeypatch.setattr(st, "session_state", {})


def clicks(frame, count):
    events = [
        {"serial": n, "kind": "click", "position": [n, 0], "kmPerPixel": 1}
        for n in range(1, count + 1)
    ]
    return {"session": session_token(), "frame": frame, "events": events}


def taken(value):
    return [event.position[0] for event in take_new_events("map", value)]


def test_each_event_is_taken_once():
    assert taken(clicks("first", 1)) == [1]
    assert taken(clicks("first", 1)) == []
    assert taken(clicks("first", 3)) == [2, 3]
    assert taken(clicks("after a page switch", 1)) == [1]


def test_clicks_from_before_a_restart_are_not_replayed():
    old = clicks("first", 2)
    st.session_state.clear()
    assert taken(old) == []
