"""The layout of the Scenario page, and what the map's clicks do."""

from functools import partial
from pathlib import Path

import streamlit as st

from evrp.files.documents import to_json
from evrp.model.errors import listed
from evrp.model.legs import sites_without_travel
from evrp.ui.map import MapEvent, highlight_layer, show_map, site_layers
from evrp.ui.map.colours import ALERT
from evrp.ui.scenario import edits
from evrp.ui.scenario.desk import Desk
from evrp.ui.scenario.selection import show_selection
from evrp.ui.scenario.settings import drop_matrix, show_details, show_rules
from evrp.ui.scenario.tables import TITLES, show_tables
from evrp.ui.shell import add_style, go_to, guarded, link, undo_and_redo
from evrp.ui.text import file_stem, literal
from evrp.ui.workspace import Workspace
from evrp.wording import counted

MAP_HEIGHT = 560
TOOL_LABELS = {"select": "Select", "add_center": "Add center", "add_point": "Add point"}
HINTS = {
    "select": "",
    "add_center": "Click the map to place a center, where the trucks and the stock are.",
    "add_point": "Click the map to place each demand point.",
}
_STYLE = Path(__file__).with_name("page.css")
_SCRIPT = "".join(
    Path(__file__).with_name(name).read_text(encoding="utf-8")
    for name in ("finish_typing.js", "type_ahead.js")
)


def show_scenario_page(workspace: Workspace) -> None:
    desk = Desk.of(workspace)
    for draft in desk.drafts.values():
        draft.forget_missing(desk.scenario)
    desk.save_cells()
    add_style(_STYLE)
    _toolbar(desk)
    left, right = st.columns([2, 1], gap="small")
    with left:
        _map(desk)
    with right, st.container(height=MAP_HEIGHT, border=False, key="scenario-panel"):
        with st.container():
            _warnings(desk)
        site, rules, details = st.tabs(["Site", "Costs and rules", "Name and clock"])
        with site, st.container(key="scenario-site"):
            show_selection(desk)
        with rules:
            show_rules(desk)
        with details:
            show_details(desk)
    show_tables(desk)
    st.html(f"<script>{_SCRIPT}</script>", unsafe_allow_javascript=True)
    _receipt(desk)
    desk.finish_run()


def _receipt(desk: Desk) -> None:
    """A hidden button for finish_typing.js, replaced once all that was typed has been taken in."""
    given = desk.receipts
    st.button(
        "Receipt", key=f"receipt-{given}", on_click=setattr, args=(desk, "receipts", given + 1)
    )


def _toolbar(desk: Desk) -> None:
    workspace, scenario = desk.workspace, desk.scenario
    with st.container(horizontal=True, vertical_alignment="center"):
        st.title("Scenario", anchor=False, width="content")
        st.segmented_control(
            "What a click on the map does",
            list(TOOL_LABELS),
            format_func=TOOL_LABELS.__getitem__,
            required=True,
            label_visibility="collapsed",
            **desk.widgets.bind("tool", desk.tool, partial(setattr, desk, "tool")),
        )
        undo_and_redo(workspace)
        st.caption(
            f"{counted(len(scenario.centers), 'center')}, {counted(len(scenario.points), 'point')}"
        )
        with st.container(horizontal=True, width="content", key="scenario-exits"):
            _exits(workspace)


def _exits(workspace: Workspace) -> None:
    scenario = workspace.scenario
    st.download_button(
        "Download scenario",
        lambda: to_json(workspace.scenario),
        f"{file_stem(scenario.name)}.json",
        "application/json",
        on_click="ignore",
        key="download-scenario",
    )
    ready = scenario.centers and scenario.points
    if st.button("Go to Plan →", type="primary", disabled=not ready):
        go_to("Plan")


def _map(desk: Desk) -> None:
    scenario = desk.scenario
    lacking = highlight_layer(scenario, sites_without_travel(scenario), "Not in the matrix", ALERT)
    show_map(
        scenario,
        [lacking, *site_layers(scenario, selected=desk.selected, draggable=True)],
        key="scenario-map",
        height=MAP_HEIGHT,
        on_event=partial(_on_map_event, desk),
        hint=HINTS[desk.tool],
        view=desk.workspace.folder.id,
        reveal=desk.selected,
    )


@guarded()
def _on_map_event(desk: Desk, event: MapEvent) -> None:
    position = event.rounded_position(desk.scenario)
    if event.layer in ("centers", "points") and event.id in desk.scenario.site_index:
        desk.selected = event.id
        if event.kind == "drag":
            desk.change(edits.move_site, event.id, position)
    elif event.kind != "click" or desk.tool == "select":
        desk.selected = None
    elif desk.tool == "add_point":
        if desk.change(edits.add_point, position):
            desk.selected = desk.scenario.points[-1].id
    elif desk.change(edits.add_center, position):
        desk.selected = desk.scenario.centers[-1].id


def _warnings(desk: Desk) -> None:
    scenario = desk.scenario
    if desk.refusal:
        st.error(literal(f"Not changed. {desk.refusal}"))
    for table, draft in desk.drafts.items():
        if faults := len(draft.faults):
            st.warning(f"{counted(faults, 'cell')} to mend in the {TITLES[table]} table below.")
    if lacking := sites_without_travel(scenario):
        names = listed([scenario.sites[scenario.site_index[name]].label for name in lacking])
        st.warning(
            literal(f"The travel matrix lacks {names}. No plan can be made until it is mended.")
        )
        link("Import", "Import a matrix that has every site")
        st.button("Use straight lines", on_click=drop_matrix, args=[desk])
    if scenario.centers and not any(any(c.vehicles.values()) for c in scenario.centers):
        st.warning("No center has a vehicle. Add some in the Centers table below.")
