"""Making closures on the map or from a file, and the list of them."""

from functools import partial
from typing import Any

import streamlit as st
from streamlit.runtime.uploaded_file_manager import UploadedFile

from evrp.files.closures import ClosureFile
from evrp.files.disk import MOST_BYTES
from evrp.files.importing.sources import LIST_SUFFIXES
from evrp.model.errors import listed
from evrp.model.fields import described
from evrp.model.roads import Closure
from evrp.travel.closing import toggle_road, with_closures
from evrp.travel.recipe import roads_of
from evrp.ui.bindings import bind, bind_item
from evrp.ui.errors import guarded
from evrp.ui.map import MapEvent
from evrp.ui.roads.planning import change
from evrp.ui.roads.upload import upload
from evrp.ui.text import literal
from evrp.ui.workspace import Workspace

CLICK = "close_road"
TOOL_LABELS = {
    CLICK: "Close a road",
    "closed_area": "Draw a closed area",
    "slow_area": "Draw a slow area",
}
TOOL = "roads-tool"
CLICK_PIXELS = 12
FILE, LAYERS, REMARKS = "closure-file", "closure-layers", "closure-remarks"
MOST_LISTED = 25


def choose_tool(workspace: Workspace) -> str:
    chosen = st.segmented_control(
        "Tool",
        list(TOOL_LABELS),
        format_func=TOOL_LABELS.__getitem__,
        required=True,
        label_visibility="collapsed",
        **bind_item(workspace.state, TOOL, CLICK),
    )
    return chosen or CLICK


@guarded()
def on_map_event(workspace: Workspace, tool: str, event: MapEvent) -> None:
    scenario = workspace.scenario
    if event.kind == "area":
        effect = "slow" if tool == "slow_area" else "closed"
        number = 1 + sum(each.is_area and each.effect == effect for each in scenario.closures)
        ring = [[round(value, 6) for value in corner] for corner in event.ring]
        geometry = {"type": "Polygon", "coordinates": [ring]}
        area = {
            "name": f"{effect.capitalize()} area {number}",
            "effect": effect,
            "geometry": geometry,
        }
        workspace.state[TOOL] = CLICK
        change(workspace, with_closures(scenario, [area]))
    elif event.layer == "closed" and event.id:
        _edit(workspace, event.id, "active", False)
    elif event.id in scenario.site_index and event.layer != "slow":
        st.toast("That is a site. Zoom in to click a road beside it.")
    elif toggled := toggle_road(scenario, *event.position, CLICK_PIXELS * event.km_per_pixel):
        change(workspace, toggled)
    else:
        st.toast("There is no usable road at that spot.")


def show_closures(workspace: Workspace) -> None:
    scenario, closures = workspace.scenario, workspace.scenario.closures
    if not closures:
        st.caption("None yet. Click a road on the map, draw an area, or upload one.")
    for closure in reversed(closures[-MOST_LISTED:]):
        _row(workspace, closure)
    if len(closures) > MOST_LISTED:
        st.caption(f"And {len(closures) - MOST_LISTED:,} earlier ones.")
    if off_roads := [kind.id for kind in scenario.vehicle_types if not roads_of(scenario, kind)]:
        st.caption(f"Closures are on roads. They do not affect: {literal(listed(off_roads))}.")
    if len(closures) > 1:
        st.button("Remove all closures", on_click=_remove, args=(workspace, closures))
    with st.expander("Upload areas"):
        _upload(workspace)


def _row(workspace: Workspace, closure: Closure) -> None:
    def field(name: str) -> dict[str, Any]:
        apply = partial(_edit, workspace, closure.id, name)
        return bind(f"closure-{closure.id}-{name}", getattr(closure, name), apply)

    state = "closed" if closure.effect == "closed" else f"{closure.speed_factor:.0%} speed"
    state = state if closure.active else "not in force"
    if closure.lets_through:
        state += f"; lets through {literal(listed([*closure.lets_through], 3))}"
    left, right = st.columns([3, 1], vertical_alignment="center", gap="xsmall")
    left.checkbox(f"{literal(closure.label)} :gray[({state})]", **field("active"))
    with right.popover("Edit", type="tertiary", key=f"closure-menu-{closure.id}"):
        st.text_input("Name", **field("name"))
        if closure.effect == "slow":
            st.slider(
                "Speed, as a share of normal", 0.01, 1.0, format="percent", **field("speed_factor")
            )
        _lets_through(workspace, closure)
        st.button(
            "Remove", key=f"remove-{closure.id}", on_click=_remove, args=(workspace, [closure])
        )


def _lets_through(workspace: Workspace, closure: Closure) -> None:
    scenario, passing = workspace.scenario, closure.lets_through
    names = [k.id for k in scenario.vehicle_types if roads_of(scenario, k) or k.id in passing]
    if len(names) > 1 or passing:
        about, apply = described(Closure)["lets_through"], partial(_edit, workspace, closure.id)
        st.pills(
            about.label,
            names,
            selection_mode="multi",
            format_func=literal,
            help=about.help,
            **bind(f"closure-{closure.id}-{names}", list(passing), partial(apply, "lets_through")),
        )


def _edit(workspace: Workspace, closure_id: str, field: str, value: Any) -> None:
    closures = [
        closure.replace(**{field: value}) if closure.id == closure_id else closure
        for closure in workspace.scenario.closures
    ]
    change(workspace, workspace.scenario.replace(closures=closures))


@guarded()
def _remove(workspace: Workspace, closures: list[Closure]) -> None:
    gone = {closure.id for closure in closures}
    left = [closure for closure in workspace.scenario.closures if closure.id not in gone]
    change(workspace, workspace.scenario.replace(closures=left))


def _upload(workspace: Workspace) -> None:
    effect = st.radio("They are", ["closed", "slow"], horizontal=True)
    upload(
        workspace,
        "Flood map or blocked roads (zip a shapefile)",
        partial(_read_file, workspace, effect),
        type=[suffix[1:] for suffix in (".kmz", ".zip", *LIST_SUFFIXES)],
        max_upload_size=MOST_BYTES // 2**20,
    )
    for remark in workspace.state.get(REMARKS, ()):
        st.warning(literal(remark))
    if file := workspace.state.get(FILE):
        layers = st.multiselect(
            f"Which layers of {literal(file.name)} are {effect}?",
            list(file.layers),
            format_func=lambda name: f"{name} ({len(file.layers[name].rows):,})",
            **bind_item(workspace.state, LAYERS, []),
        )
        st.button(
            "Add these layers",
            type="primary",
            disabled=not layers,
            on_click=_add_layers,
            args=(workspace, effect, file, layers),
        )


def _read_file(workspace: Workspace, effect: str, upload: UploadedFile) -> None:
    workspace.state.update({FILE: None, LAYERS: [], REMARKS: []})
    file = ClosureFile(upload.getvalue(), upload.name)
    if len(file.layers) > 1:
        workspace.state[FILE] = file
    else:
        _add_layers(workspace, effect, file, [])


@guarded()
def _add_layers(workspace: Workspace, effect: str, file: ClosureFile, layers: list[str]) -> None:
    scenario = with_closures(workspace.scenario, file.closures(layers, {"effect": effect}))
    workspace.state.update({FILE: None, REMARKS: file.remarks()})
    change(workspace, scenario)
