"""Getting roads: from an extract, or from an Overpass server."""

from collections.abc import Callable
from contextlib import suppress

import numpy as np
import streamlit as st

from evrp.files.roads import MOST_EXTRACT_MB, add_download, add_upload, off_roads, on_roads
from evrp.model.errors import InputError, listed
from evrp.model.roads import Roads
from evrp.model.scenario import Scenario
from evrp.travel import overpass, with_current_travel
from evrp.travel.download_area import area_around, far_from_the_rest
from evrp.travel.osm_file import Report
from evrp.ui.errors import guarded
from evrp.ui.jobs import Job, find_job, start_job
from evrp.ui.progress import follow_job
from evrp.ui.roads.planning import replan
from evrp.ui.roads.upload import upload
from evrp.ui.session import is_private
from evrp.ui.text import literal
from evrp.ui.workspace import Workspace

JOB = "load-roads"
ADDRESS = "overpass-address"


class _StoppedError(Exception):
    pass


def show_source(workspace: Workspace) -> None:
    travel, job = workspace.scenario.travel, find_job(workspace, JOB)
    with st.container():
        follow_job(job)
    busy = job is not None and not job.done
    if travel.roads:
        st.markdown(f"Roads in use: **{literal(travel.roads.source or travel.roads.network)}**")
    _download(workspace, busy)
    upload(
        workspace,
        "Or upload an extract",
        lambda file: _load(workspace, lambda report: add_upload(file, file.name, report)),
        type=["pbf", "osm"],
        max_upload_size=MOST_EXTRACT_MB,
        disabled=busy,
        help="An OpenStreetMap file of your country or region, ending in .osm.pbf or .osm. "
        "It is read on this computer, with no need for the internet.",
    )
    if travel.roads:
        st.button("Go back to straight lines", on_click=_leave, args=(workspace,), disabled=busy)


def _offer(scenario: Scenario) -> tuple[np.ndarray | None, str]:
    """The area to download, if there can be one, and what to say under the button."""
    far = [scenario.sites[row].label for row in far_from_the_rest(scenario.positions)]
    doubt = f" Far from the other sites, and perhaps misplaced: {listed(far)}." if far else ""
    try:
        area = area_around(scenario.positions)
    except InputError as error:
        return None, f"{error}{doubt}"
    wanted = (
        "the roads in a box around your sites."
        if len(area) == 1
        else "the main roads of this large area, and the small roads near each site. "
        "An extract has every road."
    )
    note = f"Asks an Overpass server for {wanted} Nothing is sent until you press the button."
    return area, note + doubt


def _download(workspace: Workspace, busy: bool) -> None:
    area, note = _offer(workspace.scenario)
    st.button(
        "Download roads",
        type="secondary" if workspace.scenario.travel.roads else "primary",
        disabled=busy or area is None,
        on_click=_start_download,
        args=(workspace, area),
    )
    st.caption(literal(note))
    with st.expander("Download settings"):
        fixed = _fixed_address()
        if fixed:
            st.caption(
                literal(f"Overpass server: {fixed}\nWhoever runs evrp sets it, with EVRP_OVERPASS.")
            )
        else:
            # Not bound: the button reads it by key, so it never sends to an address just replaced.
            workspace.state[ADDRESS] = st.text_input(
                "Overpass server",
                workspace.state.get(ADDRESS, overpass.PUBLIC_ADDRESS),
                key=ADDRESS,
            )


def _fixed_address() -> str | None:
    """Visitors to a shared server must not choose where it sends requests."""
    return overpass.fixed_address() or (None if is_private() else overpass.PUBLIC_ADDRESS)


@guarded()
def _start_download(workspace: Workspace, area: np.ndarray) -> None:
    address = _fixed_address() or st.session_state[ADDRESS].strip()
    _load(workspace, lambda report: add_download(address, area, report))


def _load(workspace: Workspace, get_roads: Callable[[Report], Roads]) -> None:
    def work(job: Job) -> None:
        def report(message: str) -> None:
            if job.stop.is_set():
                raise _StoppedError
            job.report(job.elapsed / (job.elapsed + 20), message)  # the end cannot be known

        with suppress(_StoppedError):
            roads = get_roads(report)
            report("Working out the travel times")
            with_current_travel(on_roads(workspace.scenario, roads))
            report("Planning")
            # Read again: the scenario may have been edited meanwhile.
            workspace.edit(on_roads(workspace.scenario, roads))
            if not workspace.plan_is_current:
                replan(workspace)

    start_job(workspace, JOB, work, "Loading roads")


@guarded()
def _leave(workspace: Workspace) -> None:
    workspace.edit(off_roads(workspace.scenario))
