"""The shipped samples, solved for show."""

import threading
from functools import cache

import streamlit as st

from evrp.files.documents import load_scenario
from evrp.locations import SAMPLE_FOLDER
from evrp.model.plan import Plan
from evrp.model.scenario import Scenario
from evrp.solvers import solve, warmup
from evrp.ui import session
from evrp.ui.shell import go_to
from evrp.ui.text import literal

FIRST = "paper-1"  # needs neither map tiles nor compiled code
PREVIEW_SECONDS = 3.0
FIRST_SECONDS = 30.0  # its proof takes a moment, but shares the processor with start-up

_plans: dict[str, Plan] = {}


@cache
def samples() -> dict[str, Scenario]:
    stems = sorted(path.stem for path in SAMPLE_FOLDER.glob("*.json"))
    stems.sort(key=lambda stem: stem != FIRST)
    return {stem: load_scenario(SAMPLE_FOLDER / f"{stem}.json") for stem in stems}


def sample_plan(stem: str) -> Plan | None:
    """None if the sample needs the search and that is still being compiled."""
    plan = _plans.get(stem)
    if plan is None or (plan.run and plan.run.stopped and not warmup.busy()):
        stop, seconds = threading.Event(), FIRST_SECONDS if stem == FIRST else PREVIEW_SECONDS
        if warmup.busy():  # waiting for the compiler does not count against a time limit
            timer = threading.Timer(seconds, stop.set)
            timer.daemon = True
            timer.start()
        with st.spinner("Solving the sample…"):
            plan = _plans[stem] = solve(samples()[stem], seconds=seconds, stop=stop)
    return plan if plan.routes else None


def choose_sample() -> str:
    stem = st.radio(
        "Sample",
        list(samples()),
        format_func=lambda stem: literal(samples()[stem].name),
        label_visibility="collapsed",
    )
    if st.button("Open this sample", type="primary"):
        session.open_new(samples()[stem], sample_plan(stem))
        go_to("Plan")
    st.caption(literal(samples()[stem].notes))
    return stem
