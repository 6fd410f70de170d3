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
from evrp.geography.towns import CREDIT, Town, find_towns
from evrp.model.errors import InputError
from evrp.model.scenario import Scenario
from evrp.policies import DAYLIGHT, with_relief_defaults
from evrp.ui import session
from evrp.ui.errors import guarded
from evrp.ui.scenario.places import Place, keep_opening_place
from evrp.ui.shell import go_to, link
from evrp.ui.text import literal

PLACES = {"geographic": "On the world map", "planar": "On a km grid, with no real place"}
MOST_TOWNS = 4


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


def start_blank() -> Town | None:
    """Returns the town that is chosen, if any."""
    name = st.text_input("Name of the scenario", placeholder="Floods, day 1")
    geographic = st.radio("Where", PLACES, format_func=PLACES.__getitem__) == "geographic"
    text = st.text_input(
        "Find a town (optional)",
        placeholder="Beira, Mozambique",
        icon=":material/search:",
        help="The map opens there. Or give the latitude and longitude of the first center, such as "
        "27.70, 85.32. Degrees and minutes, or a link to a map, work too.",
        disabled=not geographic,
    ).strip()
    is_name = geographic and bool(text) and not _is_position(text)
    with st.container():
        town = _choose_town(text) if is_name else None
    unknown = is_name and not town
    if st.button("Start blank scenario", type="primary", disabled=unknown) and not unknown:
        with guarded():
            title = name.strip() or (town.name if town else "")
            workspace = session.open_new(blank(title, geographic, "" if is_name else text))
            if town:
                keep_opening_place(workspace, Place.of_town(town))
            go_to("Scenario")
    st.caption(
        "Next, click the map to place centers and demand points. "
        f"The defaults are fair shares, work from {DAYLIGHT.begins} to {DAYLIGHT.to} for "
        f"{DAYLIGHT.days} days, repeat trips, a small price on waiting, and unloading times that "
        "grow with the delivery. They are illustrative, like the truck and the costs."
    )
    return town


def _is_position(text: str) -> bool:
    """Or meant as one: a town's name has more letters than figures."""
    return bool(read_pair(text)) or sum(map(str.isdigit, text)) >= sum(map(str.isalpha, text))


def _choose_town(text: str) -> Town | None:
    with guarded():
        towns: dict[str, Town] = {}
        for town in find_towns(text, MOST_TOWNS):
            towns.setdefault(town.label, town)
        if towns:
            return towns[st.radio("Towns found", list(towns), format_func=literal, help=CREDIT)]
        st.warning(
            "No town of that name is known. Try a larger one nearby, in Latin letters; or clear "
            "the box and find the place on the map."
        )
    return None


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
