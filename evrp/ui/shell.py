"""The frame around every page: menu, save status, and errors in plain words."""

from collections.abc import Iterator
from contextlib import contextmanager
from pathlib import Path

import streamlit as st
from streamlit.delta_generator import DeltaGenerator

from evrp.model.errors import InputError
from evrp.solvers import warmup
from evrp.ui import session
from evrp.ui.bindings import begin_run
from evrp.ui.errors import guarded
from evrp.ui.jobs import unfinished_jobs
from evrp.ui.text import literal
from evrp.ui.workspace import Workspace

PAGES = {
    "Start": "dashboard.py",
    "Scenario": "pages/1_Scenario.py",
    "Import": "pages/2_Import.py",
    "Roads": "pages/3_Roads.py",
    "Plan": "pages/4_Plan.py",
    "What if": "pages/5_What_if.py",
    "Risk": "pages/6_Risk.py",
    "Operate": "pages/7_Operate.py",
    "Export": "pages/8_Export.py",
}
_STYLE = Path(__file__).with_name("shell.css")
_CAUGHT_UP = "caught up"


@contextmanager
def page(title: str, *, heading: bool = True) -> Iterator[Workspace]:
    """A page about the open scenario. With none open, it shows a way on instead."""
    with open_page(title, heading=heading) as workspace:
        if workspace is None:
            st.info("No scenario is open yet.")
            link("Start", "Open a sample or a file, or start blank")
            link("Import", "Import a list of sites")
            st.stop()
        yield workspace


@contextmanager
def open_page(title: str, *, heading: bool = True) -> Iterator[Workspace | None]:
    """A page that also works with no scenario open."""
    st.set_page_config(f"{title} · evrp", layout="wide", initial_sidebar_state="auto")
    add_style(_STYLE)
    warmup.start()
    begin_run()
    # Always one slot, full or not: elements that shift position are rebuilt, maps included.
    alerts = st.empty()
    problems = []
    try:
        session.resume()
    except InputError as error:
        problems.append(str(error))
    under_way = []
    if workspace := session.current_workspace():
        under_way = unfinished_jobs(workspace)  # first, so that what ended earlier is read below
        workspace.save()
        workspace.refresh()
    status = _sidebar()
    _report(workspace, problems, alerts, status)
    if heading:
        with st.container(horizontal=True, vertical_alignment="center", key="heading"):
            st.title(title, anchor=False)
    with guarded():
        yield workspace
    # Only now, so that an edit made on an older state is never applied to the newer one.
    workspace = session.current_workspace()
    if workspace and workspace.catch_up():
        st.session_state[_CAUGHT_UP] = True  # a toast straight before a rerun can go unseen
        st.rerun()
    if any(job.done for job in under_way):
        st.rerun()  # part of the page was drawn before its result, and no bar is left to say so
    if st.session_state.pop(_CAUGHT_UP, False):
        st.toast("Updated with changes made in another tab.")
    row = _report(workspace, problems, alerts, status)
    if row and workspace and workspace.notices:
        row.button("Dismiss", on_click=workspace.notices.clear)


def add_style(sheet: Path) -> None:
    """Streamlit puts a bare style sheet among the toasts. When a run is cut short it sends the
    toasts and drops the sheet, and that gap blanks the page; the marker keeps the sheet apart."""
    st.html(f'<i class="style-sheet"></i><style>{sheet.read_text(encoding="utf-8")}</style>')


def link(title: str, label: str) -> None:
    """A way on to another page, named by its title."""
    st.page_link(PAGES[title], label=f"{label} →", query_params=_address())


def undo_and_redo(workspace: Workspace, busy: bool = False) -> None:
    st.button("Undo", on_click=workspace.undo, disabled=busy or not workspace.can_undo)
    st.button("Redo", on_click=workspace.redo, disabled=busy or not workspace.can_redo)


def go_to(title: str) -> None:
    st.switch_page(PAGES[title], query_params=_address())


def _address() -> dict[str, str]:
    workspace = session.current_workspace()
    return {session.URL_PARAMETER: workspace.folder.id} if workspace else {}


def _sidebar() -> DeltaGenerator:
    with st.sidebar:
        for title, script in PAGES.items():
            st.page_link(script, label=title, query_params=_address())
        st.divider()
        status = st.empty()
        session.keep_cookie()
    return status


def _report(
    workspace: Workspace | None, problems: list[str], alerts: DeltaGenerator, status: DeltaGenerator
) -> DeltaGenerator | None:
    """Bring the address, the save status and the alerts up to date. Returns the alerts' row."""
    if st.query_params.to_dict() != _address():
        st.query_params.from_dict(_address())
    if workspace:
        saved = ":red[**Not saved**]" if workspace.save_error else ":gray[✓ Saved]"
        status.markdown(f"**{literal(workspace.scenario.name)}**  \n{saved}")
        problems = [*problems, *workspace.notices]
        if workspace.save_error:
            problems.append(
                f"Your latest changes are not saved ({workspace.save_error}). They stay on screen "
                "while evrp runs, and are saved as soon as the disk allows. Free some space, or "
                "download the scenario from the Scenario page."
            )
    if not problems:
        alerts.empty()
        return None
    row = alerts.container(horizontal=True, vertical_alignment="center")
    row.warning(literal("\n".join(problems)))
    return row
