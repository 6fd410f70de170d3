"""New scenarios: from a file, or blank."""

from pathlib import PurePath

import streamlit as st

from evrp.files.documents import MOST_BYTES, parse_scenario
from evrp.files.importing.defaults import blank_scenario, with_costs
from evrp.files.importing.report import Report
from evrp.model.scenario import Scenario
from evrp.ui import session
from evrp.ui.shell import go_to, guarded, link

PLACES = {"On the world map": True, "On a km grid, with no real place": False}


def open_file() -> None:
    upload = st.file_uploader(
        "A scenario downloaded from evrp (JSON or Excel), or a Solomon or VRPLIB file",
        max_upload_size=MOST_BYTES // 2**20,
    )
    if upload:
        with guarded():
            scenario = parse_scenario(upload.getvalue(), upload.name)
            session.open_new(scenario.replace(name=scenario.name or PurePath(upload.name).stem))
            go_to("Scenario")
    link("Import", "Have a list of shelters or villages? **Import it** →")


def start_blank() -> None:
    name = st.text_input("Name of the scenario", placeholder="Floods, day 1")
    geographic = PLACES[st.radio("Where", list(PLACES))]
    if st.button("Start blank scenario", type="primary"):
        with guarded():
            session.open_new(_blank(name.strip(), geographic))
            go_to("Scenario")
    st.caption(
        "Next, click the map to place centers and demand points. "
        "The truck, its speed and the costs start with illustrative figures."
    )


def _blank(name: str, geographic: bool) -> Scenario:
    return with_costs(blank_scenario(name, geographic, "t"), Report())
