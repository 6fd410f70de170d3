"""Where each vehicle type may call: the map's tool for marking it, and what the page says of it."""

from functools import partial

import streamlit as st

from evrp.model.errors import listed
from evrp.model.scenario import Scenario
from evrp.model.sites import VehicleType
from evrp.ui.bindings import bind
from evrp.ui.errors import guarded
from evrp.ui.scenario.editor import ScenarioEditor
from evrp.ui.scenario.vehicle_cells import ADMITS, is_straight
from evrp.ui.text import literal
from evrp.vehicle_presets import PRESETS, needs_landing, with_access
from evrp.wording import counted

TOOL = "mark"
STRAIGHT = (
    "A boat or an aircraft goes in a straight line, over land and water alike, unless it has a "
    "travel matrix. So it calls only where it is admitted."
)


def marked_type(editor: ScenarioEditor) -> VehicleType:
    """The one chosen, or else the last boat or aircraft. The scenario must have a type."""
    kinds = editor.scenario.type_by_id
    return kinds.get(editor.marking or "") or max(reversed(kinds.values()), key=needs_landing)


def marking_hint(editor: ScenarioEditor) -> str:
    kind = marked_type(editor)
    return f'Click each point where "{kind.id}" may {_verb(kind)}. Click again to take it back.'


def start_marking(editor: ScenarioEditor, type_id: str) -> None:
    editor.tool, editor.marking, editor.selected = TOOL, type_id, None


def toggle_mark(editor: ScenarioEditor, point_id: str) -> None:
    kind = marked_type(editor)
    _mark(editor, kind.id, [point_id], not editor.scenario.point_by_id[point_id].admits(kind.id))


def show_marking(editor: ScenarioEditor) -> None:
    scenario, kind = editor.scenario, marked_type(editor)
    st.radio(
        "Mark the points that admit",
        list(scenario.type_by_id),
        format_func=literal,
        horizontal=True,
        **bind(f"marking-{[*scenario.type_by_id]}", kind.id, partial(setattr, editor, "marking")),
    )
    st.markdown(literal(f'"{kind.id}" {_where(scenario, kind)}.'))
    with st.container(horizontal=True):
        everywhere = (editor, kind.id, list(scenario.point_by_id))
        st.button("Admit everywhere", on_click=_mark, args=(*everywhere, True))
        st.button("Admit nowhere", on_click=_mark, args=(*everywhere, False))
    if needs_landing(kind):
        st.caption(STRAIGHT)
    st.caption("The Demand points table has the same marks, as ticks.")


def warn_of_idle_types(editor: ScenarioEditor) -> None:
    """Of vehicles that no point admits."""
    scenario = editor.scenario
    for kind in scenario.vehicle_types if scenario.points and editor.tool != TOOL else ():
        held = any(center.vehicles.get(kind.id) for center in scenario.centers)
        if held and not any(point.admits(kind.id) for point in scenario.points):
            st.warning(literal(f'No point admits "{kind.id}" yet, so it stays at its center.'))
            label = literal(f"Mark where it may {_verb(kind)}")
            st.button(label, key=f"mark-{kind.id}", on_click=start_marking, args=(editor, kind.id))


def describe_travel(scenario: Scenario, kind: VehicleType) -> str:
    """What the table does not show of where a type goes; empty for an ordinary truck."""
    travel, facts = scenario.travel_of(kind), []
    if needs_landing(kind) and is_straight(travel):
        facts.append("goes in straight lines, over land and water alike")
    if kind.travel and travel.matrix and not travel.roads:
        known = set(travel.matrix.ids)
        if lacking := [site.label for site in scenario.sites if site.id not in known]:
            facts.append(f"cannot go to {listed(lacking)}, which its own matrix lacks")
    if needs_landing(kind) or not all(point.admits(kind.id) for point in scenario.points):
        facts.append(_where(scenario, kind))
    return f'"{kind.id}" {". It ".join(facts)}.' if facts else ""


def _where(scenario: Scenario, kind: VehicleType) -> str:
    admitting = [point.label for point in scenario.points if point.admits(kind.id)]
    if not admitting:
        return "is admitted nowhere yet"
    if len(admitting) == len(scenario.points):
        return f"may {_verb(kind)} at every point"
    share = f"{len(admitting):,} of {counted(len(scenario.points), 'point')}"
    return f"may {_verb(kind)} at {share}: {listed(admitting)}"


def _verb(kind: VehicleType) -> str:
    return PRESETS[kind.mode].landing or "call"


@guarded()
def _mark(editor: ScenarioEditor, type_id: str, point_ids: list[str], admitted: bool) -> None:
    if editor.change(with_access, type_id, point_ids, admitted):
        only = point_ids[0] if len(point_ids) == 1 else None
        editor.drafts["points"].discard_columns(ADMITS + type_id, only=only)
