"""Whose tab this is, and which scenario it has open."""

import re
import secrets

import streamlit as st

from evrp.files.store import Folder, Store
from evrp.model.errors import InputError
from evrp.model.plan import Plan
from evrp.model.scenario import Scenario
from evrp.ui.workspace import Workspace

COOKIE = "evrp_browser"
COOKIE_SECONDS = 400 * 24 * 3600  # the longest that browsers allow; every visit renews it
URL_PARAMETER = "scenario"
_LOOPBACK = re.compile(r"(localhost|127\.0\.0\.1|::1|\[::1\])(:\d+)?")
_PROXY_HEADERS = ("Forwarded", "X-Forwarded-For", "X-Forwarded-Host", "X-Real-Ip")


def is_private() -> bool:
    """Whether only this computer can reach the server, and this tab came with no go-between."""
    headers = st.context.headers
    addresses = (st.get_option("server.address") or "", headers.get("Host", ""))
    return all(map(_LOOPBACK.fullmatch, addresses)) and not any(map(headers.get, _PROXY_HEADERS))


def current_store() -> Store:
    return Store.local() if is_private() else Store.of_browser(_browser_secret())


def _browser_secret() -> str:
    if COOKIE not in st.session_state:
        sent = str(st.context.cookies.get(COOKIE, ""))
        valid = re.fullmatch(r"[0-9a-f]{32}", sent)
        st.session_state[COOKIE] = sent if valid else secrets.token_hex(16)
    return st.session_state[COOKIE]


def keep_cookie() -> None:
    if not is_private():
        cookie = f"{COOKIE}={_browser_secret()}; path=/; max-age={COOKIE_SECONDS}; samesite=lax"
        st.html(f'<script>document.cookie = "{cookie}"</script>', unsafe_allow_javascript=True)


def current_workspace() -> Workspace | None:
    return st.session_state.get("workspace")


def resume() -> None:
    """In a new tab, open the scenario in the address, or else the last one. Raises InputError."""
    if "workspace" in st.session_state:
        return
    close()
    store, wanted = current_store(), st.query_params.get(URL_PARAMETER, "")
    for workspace in Workspace.unsaved_in(store):
        if wanted in ("", workspace.folder.id):
            switch_to(workspace)
            return
    folder = store.find(wanted) if wanted else store.last_opened
    if folder and not folder.deleted:
        open_saved(folder)
    elif wanted:
        raise InputError(
            "The scenario in this link is not among yours: it was deleted, or another browser "
            "made it. The Start page lists yours, and can restore deleted ones."
        )


def open_new(scenario: Scenario, plan: Plan | None = None) -> Workspace:
    """Save a scenario beside the others and open it in this tab. Raises InputError."""
    return switch_to(Workspace.create(current_store(), scenario, plan))


def open_saved(folder: Folder) -> Workspace:
    try:
        return switch_to(Workspace.load(current_store(), folder))
    except InputError as error:
        raise InputError(
            "The saved scenario cannot be opened, and is left as it is.", *error.faults
        ) from None


def switch_to(workspace: Workspace) -> Workspace:
    st.session_state["workspace"] = workspace
    workspace.remember()
    return workspace


def close() -> None:
    st.session_state["workspace"] = None
