"""The other columns that could hold the head count, the name or the position, one click away."""

import streamlit as st

from evrp.files.importing.doubts import SUBJECTS, candidates_of, described
from evrp.files.importing.report import Doubt, quoted
from evrp.ui.bindings import bind
from evrp.ui.importing.draft import Attempt, ImportDraft
from evrp.ui.text import literal


def show_doubts(draft: ImportDraft, attempt: Attempt) -> None:
    for doubt in draft.doubts(attempt):
        _show_doubt(draft, attempt, doubt)


def _show_doubt(draft: ImportDraft, attempt: Attempt, doubt: Doubt) -> None:
    candidates = candidates_of(doubt)
    labels = [literal(described(candidate)) for candidate in candidates]
    answer = draft.answer_to(doubt)
    what = SUBJECTS[doubt.field]
    where = f" of {literal(quoted(doubt.sheet))}" if len(attempt.readings) > 1 else ""
    asked = doubt.must_ask and answer is None

    def take(index: int) -> None:
        draft.settle(doubt, candidates[index], attempt)

    with st.container(border=asked, horizontal=True, vertical_alignment="center", gap="xsmall"):
        question = f":orange-badge[Answer first] **Which column holds the {what}{where}?**"
        st.markdown(question if asked else f"{what.capitalize()}{where} from", width="content")
        st.pills(
            f"The column of the {what}{where}",
            range(len(candidates)),
            required=True,
            format_func=labels.__getitem__,
            label_visibility="collapsed",
            **bind(
                f"import-doubt-{doubt.field}-{hash((doubt.sheet, *labels))}-{draft.token}",
                None if asked else answer or 0,
                take,
            ),
        )
