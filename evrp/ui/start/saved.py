"""The list of saved scenarios: open, rename, duplicate, delete and restore."""

import time
from collections.abc import Iterator
from contextlib import contextmanager

import streamlit as st

from evrp.files.store import Folder, SavedScenario
from evrp.model.errors import InputError
from evrp.ui import session
from evrp.ui.errors import guarded
from evrp.ui.shell import go_to
from evrp.ui.text import literal
from evrp.ui.workspace import UNTITLED, Workspace
from evrp.wording import counted

MOST_LISTED = 12
_SPANS = (("day", 86400), ("hour", 3600), ("minute", 60))


def show_saved(entries: list[SavedScenario]) -> None:
    kept = [entry for entry in entries if not entry.folder.deleted]
    deleted = [entry for entry in entries if entry.folder.deleted]
    if not kept:
        st.caption("Nothing yet. Whatever you open is saved here after every change.")
    for entry in _searched(kept, "Find a saved scenario"):
        if entry.problem:
            st.warning(literal(f"One cannot be opened, and is left as it is. {entry.problem}"))
        else:
            _show_entry(entry)
    if deleted:
        with st.expander("Deleted scenarios"):
            for entry in _searched(deleted, "Find a deleted scenario"):
                with st.container(horizontal=True, vertical_alignment="center"):
                    st.markdown(_described(entry), width="stretch")
                    key = f"restore-{entry.folder.id}"
                    st.button("Restore", key=key, on_click=_restore, args=(entry.folder,))


def resume_work(workspace: Workspace) -> None:
    go_to("Plan" if workspace.plan_is_current else "Scenario")


def _searched(entries: list[SavedScenario], label: str) -> list[SavedScenario]:
    if len(entries) <= MOST_LISTED:
        return entries
    wanted = st.text_input(label, placeholder="Part of its name").casefold()
    found = [entry for entry in entries if wanted in entry.name.casefold()]
    if len(found) > MOST_LISTED and not st.toggle(f"Show all {len(found):,}", key=f"all-{label}"):
        return found[:MOST_LISTED]
    return found


def _show_entry(entry: SavedScenario) -> None:
    folder = entry.folder
    with st.container(horizontal=True, vertical_alignment="center", key=f"saved-{folder.id}"):
        st.markdown(_described(entry), width="stretch")
        if st.button("Open", key=f"open-{folder.id}"):
            with guarded():
                resume_work(session.switch_to(_workspace(folder)))
        with st.popover("More"):
            key = f"name-{folder.id}-{entry.saved_at}"
            st.text_input("Name", entry.name, key=key, width=320)
            with st.container(horizontal=True):
                st.button("Rename", f"rename-{folder.id}", on_click=_rename, args=(folder, key))
                st.button("Duplicate", f"copy-{folder.id}", on_click=_duplicate, args=(folder,))
                st.button("Delete", f"delete-{folder.id}", on_click=_delete, args=(folder,))


def _described(entry: SavedScenario) -> str:
    age = time.time() - entry.saved_at
    spans = (f"{counted(int(age // size), unit)} ago" for unit, size in _SPANS if age >= size)
    sites = f"{counted(entry.points, 'point')}, {counted(entry.centers, 'center')}"
    sites += f", {entry.supplies} supplies" * (entry.supplies > 1)
    name = literal(" ".join(entry.name.split()) or UNTITLED)
    return f"**{name}**  \n:small[:gray[{sites} · {next(spans, 'just now')}]]"


def _workspace(folder: Folder) -> Workspace:
    """The open workspace if it is that one, so that its undo history is kept."""
    current = session.current_workspace()
    if current and current.folder == folder:
        current.catch_up()
        return current
    return Workspace.load(session.current_store(), folder)


@guarded()
def _rename(folder: Folder, key: str) -> None:
    if not (name := st.session_state[key].strip()):
        raise InputError("The name is empty. Type one, then press Rename.")
    workspace = _workspace(folder)
    workspace.edit(workspace.scenario.replace(name=name))
    _check_saved(workspace)


@guarded()
def _duplicate(folder: Folder) -> None:
    _check_saved(_workspace(folder).duplicate())


def _check_saved(workspace: Workspace) -> None:
    if workspace.save_error:
        raise InputError(f"It cannot be saved ({workspace.save_error}). Free some disk space.")


@guarded()
def _delete(folder: Folder) -> None:
    with _disk_errors():
        folder.delete()
    current = session.current_workspace()
    if current and current.folder == folder:
        session.close()
    st.toast("Deleted. You can restore it under Deleted scenarios.")


@guarded()
def _restore(folder: Folder) -> None:
    with _disk_errors():
        folder.restore()


@contextmanager
def _disk_errors() -> Iterator[None]:
    try:
        yield
    except OSError as error:
        raise InputError(f"The disk refused that ({error.strerror}). Free some space.") from None
