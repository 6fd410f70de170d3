"""The layout of the Scenario page, and what the map's clicks do."""

from functools import partial
from pathlib import Path

import streamlit as st

from evrp.editing import site_edits
from evrp.files.documents import to_json
from evrp.maps import highlight_layer, site_layers
from evrp.maps.closures import closure_layers
from evrp.maps.colours import ALERT
from evrp.model.errors import listed
from evrp.model.legs import sites_without_travel
from evrp.ui.bindings import bind
from evrp.ui.errors import guarded
from evrp.ui.map import MapEvent, show_map
from evrp.ui.scenario import access, search
from evrp.ui.scenario.editor import ScenarioEditor
from evrp.ui.scenario.hours import warn_of_days
from evrp.ui.scenario.selection import show_selection
from evrp.ui.scenario.settings import drop_matrix, show_details, show_rules
from evrp.ui.scenario.tables import show_tables, title_of_faults
from evrp.ui.scenario.totals import warn_of_large_needs
from evrp.ui.scenario.vehicle_cells import uses_access
from evrp.ui.shell import add_style, go_to, link, undo_and_redo
from evrp.ui.text import file_stem, literal
from evrp.ui.workspace import Workspace
from evrp.wording import counted

MAP_HEIGHT = 560
TOOL_LABELS = {
    "select": "Select",
    "add_center": "Add center",
    "add_point": "Add point",
    access.TOOL: "Mark access",
}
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
    editor = ScenarioEditor.of(workspace)
    for draft in editor.drafts.values():
        draft.forget_missing(editor.scenario)
    editor.save_cells()
    if editor.tool not in _tools(editor):
        editor.tool = "select"
    add_style(_STYLE)
    _toolbar(editor)
    left, right = st.columns([2, 1], gap="small")
    with left:
        _map(editor)
    with right, st.container(height=MAP_HEIGHT, border=False, key="scenario-panel"):
        search.show_search(editor)
        with st.container():
            _warnings(editor)
        site, rules, details = st.tabs(["Site", "Costs and rules", "Name and clock"])
        with site, st.container(key="scenario-site"):
            if editor.tool == access.TOOL:
                access.show_marking(editor)
            else:
                show_selection(editor)
        with rules:
            show_rules(editor)
        with details:
            show_details(editor)
    show_tables(editor)
    st.html(f"<script>{_SCRIPT}</script>", unsafe_allow_javascript=True)
    _receipt(editor)
    editor.refusal = ""  # it has been shown


def _receipt(editor: ScenarioEditor) -> None:
    """A hidden button for finish_typing.js, replaced once all that was typed has been taken in."""
    given = editor.receipts
    st.button(
        "Receipt", key=f"receipt-{given}", on_click=setattr, args=(editor, "receipts", given + 1)
    )


def _tools(editor: ScenarioEditor) -> list[str]:
    scenario = editor.scenario
    marks = editor.unfolded or editor.tool == access.TOOL or uses_access(scenario)
    marks = marks and bool(scenario.vehicle_types and scenario.points)
    return [tool for tool in TOOL_LABELS if marks or tool != access.TOOL]


def _toolbar(editor: ScenarioEditor) -> None:
    workspace, scenario = editor.workspace, editor.scenario
    with st.container(horizontal=True, vertical_alignment="center"):
        st.title("Scenario", anchor=False, width="content")
        st.segmented_control(
            "What a click on the map does",
            _tools(editor),
            format_func=TOOL_LABELS.__getitem__,
            required=True,
            label_visibility="collapsed",
            **bind("tool", editor.tool, partial(setattr, editor, "tool")),
        )
        undo_and_redo(workspace)
        off = len(scenario.points) - len(scenario.active_points)
        st.caption(
            f"{counted(len(scenario.centers), 'center')}, {counted(len(scenario.points), 'point')}"
            + f" ({off:,} off)" * bool(off)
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


def _map(editor: ScenarioEditor) -> None:
    scenario = editor.scenario
    lacking = highlight_layer(scenario, sites_without_travel(scenario), "Not in the matrix", ALERT)
    floods = closure_layers(scenario) if editor.tool == access.TOOL else []
    sites = site_layers(scenario, selected=editor.selected, draggable=True)
    show_map(
        scenario,
        [*floods, lacking, *search.search_layers(editor), *sites],
        key="scenario-map",
        height=MAP_HEIGHT,
        on_event=partial(_on_map_event, editor),
        hint=access.marking_hint(editor) if editor.tool == access.TOOL else HINTS[editor.tool],
        fit=search.opening_box(editor),
        view=editor.workspace.folder.id,
        reveal=editor.selected,
    )


@guarded()
def _on_map_event(editor: ScenarioEditor, event: MapEvent) -> None:
    position = event.rounded_position(editor.scenario)
    if editor.tool == access.TOOL and event.kind == "click":
        if event.layer == "points" and event.id in editor.scenario.point_by_id:
            access.toggle_mark(editor, event.id)
    elif event.layer in ("centers", "points") and event.id in editor.scenario.site_index:
        editor.selected = event.id
        if event.kind == "drag":
            editor.change(site_edits.move_site, event.id, position)
    elif event.kind != "click" or editor.tool == "select":
        editor.selected = None
    elif editor.tool == "add_point":
        if editor.change(site_edits.add_point, position):
            editor.selected = editor.scenario.points[-1].id
    elif editor.change(site_edits.add_center, position):
        editor.selected = editor.scenario.centers[-1].id


def _warnings(editor: ScenarioEditor) -> None:
    scenario = editor.scenario
    if editor.refusal:
        st.error(literal(f"Not changed. {editor.refusal}"))
    for table, draft in editor.drafts.items():
        if faults := len(draft.faults):
            title = title_of_faults(editor, table)
            st.warning(f"{counted(faults, 'cell')} to mend in the {title} table below.")
    if lacking := sites_without_travel(scenario):
        names = listed([scenario.sites[scenario.site_index[name]].label for name in lacking])
        st.warning(
            literal(f"The travel matrix lacks {names}. No plan can be made until it is mended.")
        )
        link("Import", "Import a matrix that has every site")
        st.button("Use straight lines", on_click=drop_matrix, args=[editor])
    if scenario.centers and not any(any(c.vehicles.values()) for c in scenario.centers):
        st.warning("No center has a vehicle. Add some in the Centers table below.")
    access.warn_of_idle_types(editor)
    warn_of_days(editor)
    warn_of_large_needs(editor)
