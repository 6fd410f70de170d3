"""The choice of what each sheet, KML folder or GIS layer is read as."""

from functools import partial

import streamlit as st

from evrp.files.importing.layers import Layer
from evrp.files.importing.options import ROLES
from evrp.ui.bindings import bind
from evrp.ui.importing.draft import ImportDraft
from evrp.ui.text import literal
from evrp.wording import counted

MOST_IN_VIEW = 4
SCROLLED_HEIGHT = 220


def choose_roles(draft: ImportDraft, layers: list[Layer]) -> None:
    if len(layers) < 2:
        return
    scrolls = len(layers) > MOST_IN_VIEW
    with st.container(border=True, height=SCROLLED_HEIGHT if scrolls else "content", gap="xsmall"):
        for number, layer in enumerate(layers):
            about, choice = st.columns([55, 45], gap="xsmall", vertical_alignment="center")
            about.markdown(_described(layer))
            choice.segmented_control(
                literal(layer.title),
                ROLES,
                required=True,
                format_func=str.capitalize,
                label_visibility="collapsed",
                width="stretch",
                **bind(
                    f"import-role-{number}-{draft.token}",
                    layer.role,
                    partial(draft.choose_role, layer.name),
                ),
            )


def _described(layer: Layer) -> str:
    rows = len(layer.reading.table.places if layer.reading else layer.sheet.rows)
    why = f": {layer.reason}" if layer.reason else ""
    return (
        f"**{literal(layer.name)}** :small[:gray[{literal(counted(rows, layer.sheet.noun) + why)}]]"
    )
