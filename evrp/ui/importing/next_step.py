"""After an import: place the rows that wait, and a center if there is none, then go on to solve."""

from dataclasses import dataclass, field
from functools import partial
from typing import Literal

import streamlit as st

from evrp.editing.site_edits import add_center
from evrp.files.importing.report import Report
from evrp.files.importing.waiting import WaitingRow
from evrp.maps import site_layers
from evrp.model.scenario import Scenario
from evrp.ui.bindings import bind
from evrp.ui.errors import guarded
from evrp.ui.importing import towns, waiting
from evrp.ui.importing.findings import show_report
from evrp.ui.map import MapEvent, show_map
from evrp.ui.plan.solving import start_solve
from evrp.ui.shell import go_to
from evrp.ui.studies.centers import open_centers
from evrp.ui.text import literal
from evrp.ui.workspace import Workspace
from evrp.wording import counted

_DONE = "imported"


@dataclass
class FinishedImport:
    imported: Scenario
    revision: int
    """Of the workspace, after the last change made on this page."""
    summary: str = ""
    """Empty if the planner came back for the rows of an earlier import."""
    report: Report = field(default_factory=Report)
    waited_before: list[WaitingRow] = field(default_factory=list)
    changed_scenario: bool = False
    """False if the import only added rows that wait, which is no step for the workspace to undo."""
    center_first: bool = False

    @property
    def placing(self) -> bool:
        return not self.imported.centers


def remember_import(
    workspace: Workspace, summary: str, report: Report, waited: list[WaitingRow], changed: bool
) -> None:
    scenario = workspace.scenario
    done = FinishedImport(scenario, workspace.revision, summary, report, waited, changed)
    done.center_first = bool(scenario.points and not scenario.centers)  # no plan without one
    workspace.state[_DONE] = done


def offer_waiting_rows(workspace: Workspace) -> None:
    if rows := waiting.waiting_rows(workspace):
        with st.container(horizontal=True, vertical_alignment="center"):
            st.warning(f"In the open scenario, {waiting.describe(rows)}.")
            if st.button("Place on the map", type="primary"):
                workspace.state[_DONE] = FinishedImport(workspace.scenario, workspace.revision)
                st.rerun()


def show_next_step(workspace: Workspace) -> bool:
    """False, with nothing shown, unless an import has just been made."""
    done: FinishedImport | None = workspace.state.get(_DONE)
    if done is None or done.revision != workspace.revision:
        return False
    if towns.show_review(workspace, partial(_after_towns, workspace)):
        return True
    scenario = workspace.scenario
    side, main = st.columns([27, 73], gap="medium")
    with side:
        if done.summary:
            st.success(f"Imported {literal(done.summary)}.")
        with st.container():
            row = _choose_what_to_place(workspace, done)
        _say_what_is_next(workspace, done, by_click=done.placing and row is None)
        if done.report.entries:
            with st.expander("The report"):
                show_report(done.report)
    hint = "Click the map where the trucks load" if done.placing and not scenario.centers else ""
    with main:
        show_map(
            scenario,
            site_layers(scenario),
            key="imported",
            view=workspace.folder.id,
            on_event=partial(_place, workspace, row) if row or done.placing else None,
            hint=f"Click the map where {waiting.name_of(row)} is" if row else hint,
        )
    return True


def _choose_what_to_place(workspace: Workspace, done: FinishedImport) -> WaitingRow | None:
    rows = waiting.waiting_rows(workspace)
    if not rows:
        return None
    st.markdown(f"**{waiting.describe(rows)}.** No plan includes a row until it is placed.")
    towns.offer_towns(workspace)
    if done.placing:
        st.toggle(
            "The next click places a center",
            **bind("center-first", done.center_first, partial(setattr, done, "center_first")),
        )
    if done.center_first:
        return None
    return waiting.choose_row(workspace, rows, partial(_stay, workspace))


def _say_what_is_next(workspace: Workspace, done: FinishedImport, by_click: bool) -> None:
    scenario = workspace.scenario
    trucks = sum(sum(center.vehicles.values()) for center in scenario.centers)
    fleet = f"{counted(len(scenario.centers), 'center')} with {counted(trucks, 'vehicle')}"
    if hours := scenario.working_day:
        fleet += f", working {hours.begins} to {hours.to} for {counted(hours.days, 'day')}"
    ready = bool(scenario.centers and scenario.points)
    if ready:
        st.markdown(f"**Ready to solve:** {fleet}." + " Click the map for another." * by_click)
    elif by_click and not scenario.centers:
        st.markdown(
            "**Next: centers.** Have them suggested, or click the map where the trucks load."
        )
    elif scenario.centers and not waiting.waiting_rows(workspace):
        st.markdown("**Next: import the demand points.**")
    lacking = bool(scenario.points and not scenario.centers)
    if not lacking and st.button("Solve", type="primary", disabled=not ready, width="stretch"):
        del workspace.state[_DONE]
        start_solve(workspace)
        go_to("Plan")
    style: Literal["primary", "secondary"] = "primary" if lacking else "secondary"
    if scenario.points and st.button("Suggest centers", type=style, width="stretch"):
        del workspace.state[_DONE]
        open_centers(workspace)
    if st.button("Edit sites, trucks and costs", width="stretch"):
        del workspace.state[_DONE]
        go_to("Scenario")
    with st.container(horizontal=True):
        st.button(
            "Import another file", on_click=workspace.state.pop, args=(_DONE,), width="stretch"
        )
        st.button(
            "Undo", on_click=_undo, args=(workspace,), disabled=not _can_undo(workspace, done)
        )


def _can_undo(workspace: Workspace, done: FinishedImport) -> bool:
    if workspace.scenario != done.imported or done.changed_scenario:
        return workspace.can_undo
    return bool(done.report.unplaced)


def _stay(workspace: Workspace) -> None:
    """Keep this step on the page after a change that was made on it."""
    workspace.state[_DONE].revision = workspace.revision


def _after_towns(workspace: Workspace) -> None:
    scenario, done = workspace.scenario, workspace.state[_DONE]
    done.center_first = bool(scenario.points and not scenario.centers)
    _stay(workspace)


@guarded()
def _place(workspace: Workspace, row: WaitingRow | None, event: MapEvent) -> None:
    position = event.rounded_position(workspace.scenario)
    if row:
        waiting.place(workspace, row, position)
    elif event.id not in workspace.scenario.center_by_id:
        workspace.edit(add_center(workspace.scenario, position))
        workspace.state[_DONE].center_first = False
    _stay(workspace)


@guarded()
def _undo(workspace: Workspace) -> None:
    """Take back the last site placed, and after those the import itself."""
    done: FinishedImport = workspace.state[_DONE]
    if workspace.scenario != done.imported:
        workspace.undo()
        _stay(workspace)
        return
    if done.changed_scenario:
        workspace.undo()
    waiting.save_rows(workspace, done.waited_before)
    del workspace.state[_DONE]
