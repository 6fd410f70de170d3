"""A job can end at any moment, also while its page is being drawn."""

import sys
import threading

import pytest
import streamlit as st
from streamlit.testing.v1 import AppTest

from evrp import InputError, evaluate
from evrp.files.store import Store
from evrp.locations import APP_FOLDER
from evrp.solvers import warmup
from evrp.ui.jobs import start_job
from evrp.ui.plan import solving
from evrp.ui.roads import source
from evrp.ui.shell import PAGES
from evrp.ui.workspace import Workspace
from tests.builders import route, sample, tiny


@pytest.fixture
def draw_as_job_ends(data_folder, monkeypatch):
    monkeypatch.setattr(warmup, "start", lambda: None)
    # AppTest makes the page `__main__`, which processes spawned by later tests would run.
    monkeypatch.setitem(sys.modules, "__main__", sys.modules["__main__"])

    def draw(page, scenario, name, work):
        workspace, drawing = Workspace.create(Store(data_folder), scenario), threading.Event()
        job = start_job(workspace, name, lambda _: drawing.wait(60) and work(workspace))
        title = st.title

        def end_job_at_title(*text, **options):
            drawing.set()
            assert job.wait(60)
            title(*text, **options)

        monkeypatch.setattr(st, "title", end_job_at_title)
        app = AppTest.from_file(APP_FOLDER / PAGES["Start"], default_timeout=60)
        app.session_state["workspace"] = workspace
        return app.switch_page(PAGES[page]).run()

    return draw


def usable_buttons(app):
    return {button.label for button in app.button if not button.disabled}


@pytest.mark.parametrize(("page", "button"), [("Plan", "Solve"), ("Operate", "Solve again")])
def test_a_page_does_not_go_on_waiting_for_a_finished_solve(draw_as_job_ends, page, button):
    def work(workspace):
        workspace.set_plan(evaluate(workspace.scenario, [route(a=4, b=5)]).plan)

    assert button in usable_buttons(draw_as_job_ends(page, tiny(), solving.JOB, work))


def test_a_solve_that_fails_says_why_and_can_be_tried_again(draw_as_job_ends):
    def work(_):
        raise InputError("No roads")

    app = draw_as_job_ends("Plan", tiny(), solving.JOB, work)
    assert [error.value for error in app.error] == ["No roads"]
    assert "Solve" in usable_buttons(app)


def test_roads_are_shown_once_they_are_loaded(draw_as_job_ends):
    river = sample("river")
    straight = river.replace(travel={"speed": 40}, closures=())
    app = draw_as_job_ends("Roads", straight, source.JOB, lambda workspace: workspace.edit(river))
    assert "Closures" in [tab.label for tab in app.tabs]
