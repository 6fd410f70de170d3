"""The shipped samples, solved for show."""

from functools import cache

import streamlit as st

from evrp.files.documents import load_scenario
from evrp.files.store import Solved
from evrp.locations import SAMPLE_FOLDER
from evrp.model.scenario import Scenario
from evrp.solvers import solve
from evrp.ui import session
from evrp.ui.shell import go_to
from evrp.ui.text import literal

FIRST = "paper-1"  # needs neither map tiles nor compiled code
PREVIEW_SECONDS = 3.0


@cache
def samples() -> dict[str, Scenario]:
    stems = sorted(path.stem for path in SAMPLE_FOLDER.glob("*.json"))
    stems.sort(key=lambda stem: stem != FIRST)
    return {stem: load_scenario(SAMPLE_FOLDER / f"{stem}.json") for stem in stems}


@st.cache_resource(show_spinner="Solving the sample…")
def solved_sample(stem: str) -> Solved:
    scenario = samples()[stem]
    return Solved(scenario=scenario, plan=solve(scenario, seconds=PREVIEW_SECONDS))


def choose_sample() -> str:
    stem = st.radio(
        "Sample",
        list(samples()),
        format_func=lambda stem: literal(samples()[stem].name),
        label_visibility="collapsed",
    )
    if st.button("Open this sample", type="primary"):
        solved = solved_sample(stem)
        session.open_new(solved.scenario, solved.plan)
        go_to("Plan")
    st.caption(literal(samples()[stem].notes))
    return stem
