"""The supplies that an import reads: choosing them, and the weights that only the planner knows."""

from functools import partial

import streamlit as st

from evrp.catalogue import CATALOGUE
from evrp.files.importing.supply_choice import PIECE_KG
from evrp.model.errors import listed
from evrp.ui.bindings import bind
from evrp.ui.importing.draft import Attempt, ImportDraft
from evrp.ui.text import literal


def in_play(draft: ImportDraft, attempt: Attempt) -> bool:
    return bool(draft.supplies or any(reading.goods.supplies for reading in attempt.readings))


def offer_supplies(draft: ImportDraft, attempt: Attempt) -> None:
    """One click reads the supplies that the list names."""
    if others := _others(attempt):
        names = literal(listed([_label(name) for name in others], 4))
        verb = "Also read" if in_play(draft, attempt) else "Read as separate supplies"
        st.button(
            f"{verb}: {names}", on_click=draft.choose_supplies, args=([*draft.supplies, *others],)
        )


def choose_supplies(draft: ImportDraft, attempt: Attempt, has_own: bool) -> None:
    """`has_own` says whether the scenario that is added to has supplies."""
    names = list(dict.fromkeys([*CATALOGUE, *draft.supplies, *_others(attempt)]))
    st.multiselect(
        "More supplies" if has_own else "Supplies",
        names,
        format_func=_label,
        accept_new_options=True,
        wrap=True,
        placeholder="Only the scenario's" if has_own else "One, unnamed",
        help="Each is read from its own column or rows, or else follows the head counts. For one "
        "that is not offered, type its name as the list has it.",
        **bind(
            f"import-supplies-{hash(tuple(names))}-{draft.token}",
            draft.supplies,
            draft.choose_supplies,
        ),
    )
    weights = draft.choices.get("weights", {})
    for name in attempt.imported.report.unweighed if attempt.imported else ():
        st.number_input(
            f"{literal(name)}: kg a piece",
            0.001,
            1e5,
            value=None,
            format="%g",
            placeholder=f"{PIECE_KG:g}, a guess",
            **bind(
                f"import-weight-{hash(name)}-{draft.token}",
                weights.get(name),
                partial(_keep_weight, draft, name),
            ),
        )


def show_totals(attempt: Attempt) -> None:
    for what, amounts in attempt.imported.totals.items() if attempt.imported else ():
        st.markdown(f"**{what}:** {literal(amounts)}")


def _keep_weight(draft: ImportDraft, name: str, kg: float | None) -> None:
    weights = draft.choices.get("weights", {}) | {name: kg}
    draft.choices["weights"] = {other: value for other, value in weights.items() if value}


def _others(attempt: Attempt) -> list[str]:
    read = (layer for layer in attempt.layers if layer.holds_sites)
    return list(dict.fromkeys(name for layer in read for name in layer.notes.other_supplies))


def _label(name: str) -> str:
    return CATALOGUE[name].label if name in CATALOGUE else name
