"""New scenarios: from a file, or blank."""

import re
from pathlib import PurePath

import streamlit as st

from evrp.editing.site_edits import add_center
from evrp.files.disk import MOST_BYTES
from evrp.files.documents import parse_scenario
from evrp.files.importing.angles import read_angle, read_pair
from evrp.files.importing.defaults import blank_scenario, with_costs
from evrp.files.importing.report import Report
from evrp.model.errors import InputError
from evrp.model.scenario import Scenario
from evrp.policies import DAYLIGHT, with_relief_defaults
from evrp.ui import session
from evrp.ui.errors import guarded
from evrp.ui.shell import go_to, link

PLACES = {"geographic": "On the world map", "planar": "On a km grid, with no real place"}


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
    link("Import", "Have a list of shelters or villages? Import it")


def start_blank() -> None:
    name = st.text_input("Name of the scenario", placeholder="Floods, day 1")
    geographic = st.radio("Where", PLACES, format_func=PLACES.__getitem__) == "geographic"
    place = st.text_input(
        "Latitude and longitude of the first center (optional)",
        placeholder="27.70, 85.32",
        help="The map then opens there. Degrees and minutes, or a link to a map, work too.",
        disabled=not geographic,
    )
    if st.button("Start blank scenario", type="primary"):
        with guarded():
            session.open_new(blank(name.strip(), geographic, place.strip()))
            go_to("Scenario")
    st.caption(
        "Next, click the map to place centers and demand points. "
        f"The defaults are fair shares, work from {DAYLIGHT.begins} to {DAYLIGHT.to} for "
        f"{DAYLIGHT.days} days, repeat trips, a small price on waiting, and unloading times that "
        "grow with the delivery. They are illustrative, like the truck and the costs."
    )


def blank(name: str, geographic: bool, place: str) -> Scenario:
    scenario = with_relief_defaults(with_costs(blank_scenario(name, geographic, "t"), Report()))
    return add_center(scenario, _position(place)) if geographic and place else scenario


def _position(text: str) -> tuple[float, float]:
    """(lon, lat), from text that has the latitude first unless its hemispheres say otherwise."""
    angles = read_pair(text) or [read_angle(part) for part in re.split(r"[,; ]+", text)]
    if len(angles) == 2 and angles[0] and angles[1]:
        lat, lon = angles[0], angles[1]
        if lat.axis == "lon":
            lat, lon = lon, lat
        if abs(lat.degrees) <= 90 and abs(lon.degrees) <= 180 and lon.axis != "lat":
            return lon.degrees, lat.degrees
    raise InputError(
        f'"{text}" is not a position. Write the latitude, then the longitude, such as '
        "27.70, 85.32; or leave it empty and find the place on the map."
    )
