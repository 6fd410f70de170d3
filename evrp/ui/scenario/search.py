"""The search box of the Scenario page, which moves the map to a site, a village or a town."""

from dataclasses import dataclass, field
from functools import partial

import streamlit as st

from evrp.maps import DotLayer, MapLayer
from evrp.maps.colours import HIGHLIGHT
from evrp.maps.moves import MapMove
from evrp.ui.bindings import bind
from evrp.ui.errors import guarded
from evrp.ui.scenario import places
from evrp.ui.scenario.editor import ScenarioEditor
from evrp.ui.scenario.places import Place
from evrp.ui.text import literal


@dataclass
class _Search:
    text: str = ""
    found: list[Place] = field(default_factory=list)
    shown: Place | None = None
    moves: int = 0
    box: list[list[float]] | None = None


def _search_of(editor: ScenarioEditor) -> _Search:
    return editor.workspace.state.setdefault("map search", _Search())


def show_search(editor: ScenarioEditor) -> None:
    """Enter goes to the best match, and the others stay a click away."""
    search, geographic = _search_of(editor), editor.scenario.coordinates == "geographic"
    what = "Find a town or a site" if geographic else "Find a site"
    st.text_input(
        what,
        placeholder=what,
        icon=":material/search:",
        label_visibility="collapsed",
        **bind("map-search", search.text, partial(_find, editor)),
    )
    with st.container(key="scenario-found"):
        if search.text.strip() and not search.found:
            st.caption("Nothing has that name." + " Try a larger town nearby." * geographic)
        for index, place in enumerate(search.found):
            label = literal(place.label)
            st.button(
                f"**{label}**" if place == search.shown else label,
                key=f"found-{index}",
                type="tertiary",
                icon=":material/location_on:" if place.site_id else ":material/location_city:",
                on_click=_pick,
                args=(editor, place),
            )


def search_layers(editor: ScenarioEditor) -> list[MapLayer]:
    search = _search_of(editor)
    layers: list[MapLayer] = [MapMove("", search.moves, search.box)]
    place = search.shown or places.opening_place(editor.workspace)
    if place and not place.site_id:
        layers.append(
            DotLayer("", [place.position], shape="ring", colour=HIGHLIGHT, labels=[place.name])
        )
    return layers


def opening_box(editor: ScenarioEditor) -> list[list[float]] | None:
    place = places.opening_place(editor.workspace)
    return places.box_around(place, editor.scenario) if place else None


def _find(editor: ScenarioEditor, text: str) -> None:
    search = _search_of(editor)
    search.text, search.shown = text, None
    search.found = places.find_places(text, editor.scenario)
    if search.found:
        _go_to(editor, search.found[0])


@guarded()
def _pick(editor: ScenarioEditor, place: Place) -> None:
    """The list closes, to give the panel its room back."""
    search = _search_of(editor)
    search.text, search.found = "", []
    _go_to(editor, place)


def _go_to(editor: ScenarioEditor, place: Place) -> None:
    search, scenario = _search_of(editor), editor.scenario
    if place.site_id:
        if place.site_id not in scenario.site_index:  # deleted since it was found
            return
        editor.selected = place.site_id
        east, north = scenario.positions[scenario.site_index[place.site_id]].tolist()
        place = place._replace(position=(east, north))
    elif not scenario.sites:
        places.keep_opening_place(editor.workspace, place)
    search.shown, search.box = place, places.box_around(place, scenario)
    search.moves += 1
