"""After an import: place a center if there is none, then go on to solve."""

from dataclasses import dataclass

import streamlit as st

from evrp.editing.site_edits import add_center
from evrp.files.importing.report import Report
from evrp.model.scenario import Scenario
from evrp.ui.errors import guarded
from evrp.ui.importing.findings import show_report
from evrp.ui.map import MapEvent, show_map, site_layers
from evrp.ui.plan.solving import start_solve
from evrp.ui.shell import go_to
from evrp.ui.text import literal
from evrp.ui.workspace import Workspace
from evrp.wording import counted

_DONE = "imported"


@dataclass
class FinishedImport:
    summary: str
    report: Report
    imported: Scenario
    revision: int
    """Of the workspace, after the last change made on this page."""

    @property
    def placing(self) -> bool:
        return not self.imported.centers


def remember_import(workspace: Workspace, summary: str, report: Report) -> None:
    workspace.state[_DONE] = FinishedImport(summary, report, workspace.scenario, workspace.revision)


def show_next_step(workspace: Workspace) -> bool:
    """False, with nothing shown, unless an import has just been made."""
    done: FinishedImport | None = workspace.state.get(_DONE)
    if done is None or done.revision != workspace.revision:
        return False
    scenario, placing = workspace.scenario, done.placing
    side, main = st.columns([27, 73], gap="medium")
    with side:
        st.success(f"Imported {literal(done.summary)}.")
        _say_what_is_next(workspace, placing)
        if done.report.entries:
            with st.expander("The report"):
                show_report(done.report)
    with main:
        show_map(
            scenario,
            site_layers(scenario),
            key="imported",
            view=workspace.folder.id,
            on_event=(lambda event: _place_center(workspace, event)) if placing else None,
            hint="Click the map where the trucks load" if placing and not scenario.centers else "",
        )
    return True


def _say_what_is_next(workspace: Workspace, placing: bool) -> None:
    scenario = workspace.scenario
    trucks = sum(sum(center.vehicles.values()) for center in scenario.centers)
    fleet = f"{counted(len(scenario.centers), 'center')} with {counted(trucks, 'vehicle')}"
    if hours := scenario.working_day:
        fleet += f", working {hours.begins} to {hours.to} for {counted(hours.days, 'day')}"
    if not scenario.centers:
        st.markdown("**Next: place a center.** Click the map where the trucks load.")
    elif not scenario.points:
        st.markdown("**Next: import the demand points.**")
    else:
        st.markdown(f"**Ready to solve:** {fleet}." + " Click the map for another." * placing)
    ready = bool(scenario.centers and scenario.points)
    if st.button("Solve", type="primary", disabled=not ready, width="stretch"):
        del workspace.state[_DONE]
        start_solve(workspace)
        go_to("Plan")
    if st.button("Edit sites, trucks and costs", width="stretch"):
        del workspace.state[_DONE]
        go_to("Scenario")
    with st.container(horizontal=True):
        st.button(
            "Import another file", on_click=workspace.state.pop, args=(_DONE,), width="stretch"
        )
        st.button("Undo", on_click=_undo, args=(workspace,), disabled=not workspace.can_undo)


@guarded()
def _place_center(workspace: Workspace, event: MapEvent) -> None:
    if event.id not in workspace.scenario.center_by_id:
        workspace.edit(add_center(workspace.scenario, event.rounded_position(workspace.scenario)))
        workspace.state[_DONE].revision = workspace.revision


@guarded()
def _undo(workspace: Workspace) -> None:
    """Take back the last center placed, and after those the import itself."""
    done = workspace.state[_DONE]
    was_placed = workspace.scenario != done.imported
    workspace.undo()
    if was_placed:
        done.revision = workspace.revision
