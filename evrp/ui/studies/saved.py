"""Named variants, kept with the scenario."""

import streamlit as st

from evrp.files.saved_variants import from_stored, to_stored
from evrp.studies.variant import Variant
from evrp.ui.errors import guarded
from evrp.ui.text import literal
from evrp.ui.workspace import Workspace

ATTACHMENT = "variants"
BASELINE, UNSAVED = "Baseline", "Current what-if"
LONGEST_NAME = 60


def saved_variants(workspace: Workspace) -> dict[str, Variant]:
    stored = workspace.attachment(ATTACHMENT)
    read_from, variants = workspace.state.get(ATTACHMENT, (None, {}))
    if read_from is not stored:
        variants = from_stored(stored)
        workspace.state[ATTACHMENT] = stored, variants
    return variants


def show_save_form(workspace: Workspace, variant: Variant, suggested: str) -> None:
    suggested = suggested[:LONGEST_NAME]
    key = f"variant-name-{suggested}"
    with st.form("save-variant", border=False):
        st.text_input("Name of the variant", suggested, max_chars=LONGEST_NAME, key=key)
        st.form_submit_button(
            "Save variant",
            type="primary",
            on_click=lambda: _save(workspace, st.session_state[key].strip() or suggested, variant),
        )


@guarded()
def delete_variant(workspace: Workspace, name: str) -> None:
    variants = dict(saved_variants(workspace))
    if name in variants:
        workspace.state["deleted variant"] = name, variants.pop(name)
        workspace.attach(ATTACHMENT, to_stored(variants))


def show_restore_button(workspace: Workspace) -> None:
    if deleted := workspace.state.get("deleted variant"):
        st.button(
            literal(f'Restore "{deleted[0]}"'),
            on_click=lambda: _save(workspace, *workspace.state.pop("deleted variant", deleted)),
        )


@guarded()
def _save(workspace: Workspace, wanted: str, variant: Variant) -> None:
    """A name that is taken gets a number, so that no variant is overwritten."""
    variants = saved_variants(workspace)
    name, count = wanted, 1
    while name in (*variants, BASELINE, UNSAVED):
        count += 1
        name = f"{wanted} ({count})"
    workspace.attach(ATTACHMENT, to_stored({**variants, name: variant}))
    workspace.state.pop("compared", None)
    st.toast(literal(f'Saved "{name}". See it under Compare.'))
