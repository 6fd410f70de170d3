"""Placing waiting rows by the name of their town, once the planner has looked over the matches."""

from collections.abc import Callable
from dataclasses import dataclass, field
from functools import partial

import numpy as np
import streamlit as st

from evrp.files.importing.town_matches import TownMatch, match_towns
from evrp.files.importing.waiting import WaitingRow, place_at_towns
from evrp.geography.towns import CREDIT, Town
from evrp.maps import DotLayer, MapLayer, site_layers
from evrp.maps.colours import HIGHLIGHT, MUTED
from evrp.ui.bindings import bind
from evrp.ui.errors import guarded
from evrp.ui.importing import waiting
from evrp.ui.map import show_map
from evrp.ui.text import literal
from evrp.ui.workspace import Workspace
from evrp.wording import counted

PAGE = 20
LIST_HEIGHT = 400
LEAVE = "None of these: leave it waiting"
_REVIEW = "town review"


@dataclass
class _Review:
    revision: int
    rows: list[WaitingRow]
    matches: list[TownMatch]
    """Those that need a choice come first."""
    chosen: dict[int, int] = field(default_factory=dict)
    """By match, the index of its town; one past the last leaves its rows waiting."""
    is_open: bool = False
    page: int = 0

    def choice(self, index: int) -> int | None:
        return self.chosen.get(index, 0 if self.matches[index].proposal else None)

    def towns(self) -> list[tuple[TownMatch, Town]]:
        choices = ((match, self.choice(index)) for index, match in enumerate(self.matches))
        return [(m, m.towns[at]) for m, at in choices if at is not None and at < len(m.towns)]

    def undecided(self) -> list[TownMatch]:
        return [match for index, match in enumerate(self.matches) if self.choice(index) is None]


def _review(workspace: Workspace) -> _Review:
    rows, review = waiting.waiting_rows(workspace), workspace.state.get(_REVIEW)
    if review is None or review.revision != workspace.revision or review.rows != rows:
        matches = match_towns([(row.name, row.address) for row in rows], workspace.scenario)
        matches.sort(key=lambda match: match.proposal is not None)
        review = workspace.state[_REVIEW] = _Review(workspace.revision, rows, matches)
    return review


def open_review(workspace: Workspace) -> None:
    _review(workspace).is_open = True


def offer_towns(workspace: Workspace) -> None:
    if count := sum(len(match.rows) for match in _review(workspace).matches):
        label = f"Place {counted(count, 'row')} by town name…"
        st.button(label, on_click=open_review, args=(workspace,), width="stretch")


def show_review(workspace: Workspace, on_placed: Callable[[], None]) -> bool:
    """False, with nothing shown, unless it is open."""
    review = _review(workspace)
    if not (review.is_open and review.matches):
        return False
    side, main = st.columns([42, 58], gap="medium")
    with side:
        st.markdown(
            "**Check the towns, then place the rows.** Each goes to the middle of its town; "
            "you can drag it later."
        )
        with st.container(horizontal=True):
            count = sum(len(match.rows) for match, _ in review.towns())
            st.button(
                f"Place {counted(count, 'row')}",
                type="primary",
                disabled=not count,
                on_click=_place,
                args=(workspace, review, on_placed),
            )
            st.button("Not now", on_click=setattr, args=(review, "is_open", False))
        st.caption(_rest(review))
        with st.container(height=LIST_HEIGHT, gap="xsmall"):
            _choose_towns(review)
    with main:
        scenario, marks = workspace.scenario, _marks(review)
        shown = [np.reshape(each.positions, (-1, 2)) for each in marks]
        layers: list[MapLayer] = [*marks, *site_layers(scenario)]
        fit = np.vstack([scenario.positions, *shown])
        view = f"{workspace.folder.id}-{hash(fit.tobytes())}"
        show_map(scenario, layers, key="towns", fit=fit, view=view)
    return True


def _rest(review: _Review) -> str:
    unknown = len(review.rows) - sum(len(match.rows) for match in review.matches)
    counts = {
        "still to choose": sum(len(match.rows) for match in review.undecided()),
        "with no known town, to place by a click": unknown,
    }
    told = "".join(f"{counted(count, 'row')} {what}. " for what, count in counts.items() if count)
    return f"{told}{CREDIT}."


def _choose_towns(review: _Review) -> None:
    total, token = len(review.matches), f"{review.revision}-{id(review)}"
    if total > PAGE:
        st.selectbox(
            "Names shown",
            range(-(-total // PAGE)),
            format_func=lambda n: (
                f"{n * PAGE + 1:,} to {min((n + 1) * PAGE, total):,} of {total:,}"
            ),
            **bind(f"town-page-{token}", review.page, partial(setattr, review, "page")),
        )
    for index in range(total)[review.page * PAGE :][:PAGE]:
        match = review.matches[index]
        labels = [*match.labels, LEAVE]
        st.selectbox(
            _title(match, review.rows, review.choice(index) is None),
            range(len(labels)),
            index=None,
            format_func=labels.__getitem__,
            placeholder=_question(match),
            **bind(f"town-{index}-{token}", review.choice(index), partial(_choose, review, index)),
        )


def _choose(review: _Review, index: int, choice: int | None) -> None:
    review.chosen[index] = len(review.matches[index].towns) if choice is None else choice


def _title(match: TownMatch, rows: list[WaitingRow], undecided: bool) -> str:
    first = rows[match.rows[0]]
    whose = counted(len(match.rows), "row") if len(match.rows) > 1 else first.name or first.origin
    title = f"**{literal(match.text)}**" + (f" for {literal(whose)}" if whose != match.text else "")
    return f":orange-badge[Choose] {title}" if undecided else title


def _question(match: TownMatch) -> str:
    if match.likely:
        return f"{len(match.towns):,} towns have this name"
    return "Found only away from the rest of the list"


def _marks(review: _Review) -> list[DotLayer]:
    rivals = [town for match in review.undecided() for town in match.towns[: match.likely]]
    kinds = {
        "Towns to choose from": (rivals, MUTED),
        "Where rows will go": ([town for _, town in review.towns()], HIGHLIGHT),
    }
    return [
        DotLayer(
            name,
            [(town.lon, town.lat) for town in towns],
            shape="diamond",
            colour=colour,
            labels=[town.name for town in towns],
            tips=[town.label for town in towns],
        )
        for name, (towns, colour) in kinds.items()
        if towns
    ]


@guarded()
def _place(workspace: Workspace, review: _Review, on_placed: Callable[[], None]) -> None:
    """One step to undo. A second click that arrives before the page is redrawn does nothing."""
    if review is _review(workspace):
        towns = [(review.rows[row], town) for match, town in review.towns() for row in match.rows]
        scenario, rows = place_at_towns(workspace.scenario, waiting.saved_rows(workspace), towns)
        workspace.edit(scenario)
        waiting.save_rows(workspace, rows)
        on_placed()
