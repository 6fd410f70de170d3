"""The rows that wait for a position: kept with the scenario, and placed one by one."""

from collections.abc import Callable
from functools import partial

import streamlit as st

from evrp.files.importing import waiting
from evrp.files.importing.angles import read_pair
from evrp.files.importing.report import quoted
from evrp.files.importing.waiting import WaitingRow
from evrp.model.errors import InputError
from evrp.ui.bindings import bind
from evrp.ui.errors import guarded
from evrp.ui.shell import link
from evrp.ui.text import literal
from evrp.ui.workspace import Workspace
from evrp.wording import counted, number

ATTACHMENT = "waiting"
_NEXT = "waiting-next"


def saved_rows(workspace: Workspace) -> list[WaitingRow]:
    """Those that were placed too. Raises InputError, so that nothing unreadable is written over."""
    try:
        return waiting.from_stored(workspace.attachment(ATTACHMENT))
    except InputError as error:
        raise error.in_file("The rows that wait for a position") from None


def save_rows(workspace: Workspace, rows: list[WaitingRow]) -> None:
    if rows or workspace.attachment(ATTACHMENT):
        workspace.attach(ATTACHMENT, waiting.to_stored(rows))


def waiting_rows(workspace: Workspace) -> list[WaitingRow]:
    with guarded():
        return [row for row in saved_rows(workspace) if row.waits_in(workspace.scenario)]
    return []


def describe(rows: list[WaitingRow]) -> str:
    people = sum(row.fields.get("people") or 0 for row in rows)
    who = counted(len(rows), "row") + (f" with {number(people, 0)} people" if people else "")
    return f"{who} {'waits' if len(rows) == 1 else 'wait'} for a position"


def warn_of_waiting_rows(workspace: Workspace) -> None:
    """For the pages that show a plan, whose figures cannot count these people."""
    if rows := waiting_rows(workspace):
        st.warning(f"**Not in any plan yet:** {describe(rows)}.")
        link("Import", "Place them on the map")


def name_of(row: WaitingRow) -> str:
    return quoted(row.name) if row.name else row.origin


def choose_row(
    workspace: Workspace, rows: list[WaitingRow], on_placed: Callable[[], None]
) -> WaitingRow:
    """The row that the next click on the map places."""
    # Placing a row brings the one after it to the same index.
    index = min(workspace.state.get(_NEXT, 0), len(rows) - 1)
    labels = [f"{row.name} ({row.origin})" if row.name else row.origin for row in rows]
    st.selectbox(
        "Click the map to place",
        range(len(rows)),
        format_func=labels.__getitem__,
        **bind(
            f"waiting-{hash(tuple(labels))}", index, partial(workspace.state.__setitem__, _NEXT)
        ),
    )
    row = rows[index]

    def take_typed(text: str) -> None:
        place(workspace, row, _read_position(text))
        on_placed()

    if details := row.fields.get("details"):
        st.caption(literal(details))
    with st.container(horizontal=True, vertical_alignment="bottom", gap="xsmall"):
        if workspace.scenario.coordinates == "geographic":
            st.text_input(
                "Or type its position",
                placeholder="Latitude, longitude",
                **bind(f"waiting-typed-{workspace.revision}", "", take_typed),
            )
        st.button("Discard", on_click=_discard, args=(workspace, row), help="It is not a site.")
    return row


def place(workspace: Workspace, row: WaitingRow, position: tuple[float, float]) -> None:
    """Raises InputError. A second click that arrives before the page is redrawn does nothing."""
    if row in (rows := saved_rows(workspace)) and row.waits_in(workspace.scenario):
        scenario, rows = waiting.place_row(workspace.scenario, rows, row, position)
        workspace.edit(scenario)
        save_rows(workspace, rows)


def _read_position(text: str) -> tuple[float, float]:
    pair = read_pair(text.strip())
    if pair is None:
        raise InputError(f"{quoted(text)} is not a position. Write it as 14.61, 121.04.")
    lat, lon = pair[::-1] if pair[0].axis == "lon" or pair[1].axis == "lat" else pair
    return lon.degrees, lat.degrees


@guarded()
def _discard(workspace: Workspace, row: WaitingRow) -> None:
    save_rows(workspace, [other for other in saved_rows(workspace) if other != row])
