"""What has changed for each driver since they were last told."""

import streamlit as st

from evrp.operations.drivers import DriverChange, driver_changes
from evrp.ui.operate.editor import PlanEditor
from evrp.ui.text import file_stem, literal
from evrp.wording import counted

MOST_SHOWN = 100
LIST_HEIGHT = 380


def changes_for_drivers(editor: PlanEditor) -> list[DriverChange]:
    return driver_changes(editor.schedule.scenario, editor.told, editor.schedule.timed_routes)


def show_drivers_tab(editor: PlanEditor, changes: list[DriverChange]) -> None:
    if not changes:
        st.caption("No driver's work has changed. Edit the plan or solve again to see who to call.")
        return
    text = "\n\n".join("\n".join([change.vehicle, *change.lines]) for change in changes)
    with st.container(horizontal=True):
        st.button(
            "Drivers have been told",
            help="Clear this list. Later changes are counted from the present plan.",
            on_click=editor.action(lambda: editor.set_told(editor.schedule.timed_routes)),
        )
        st.download_button(
            "Download list",
            text + "\n",
            f"{file_stem(editor.workspace.scenario.name)}-changes.txt",
            on_click="ignore",
        )
    sheet = st.container(height=LIST_HEIGHT if len(changes) > 3 else "content", border=False)
    for change in changes[:MOST_SHOWN]:
        lines = literal("\n".join(change.lines))
        sheet.markdown(f"**{literal(change.vehicle)}**  \n{lines}")
    if len(changes) > MOST_SHOWN:
        st.caption(f"The download has {counted(len(changes) - MOST_SHOWN, 'more driver')}.")
