"""Suggest centers: what the planner has, and the marking of candidates."""

from collections.abc import Callable
from functools import partial
from typing import Any

import numpy as np
import streamlit as st

from evrp.editing.candidates import takes_places, usual_question
from evrp.maps import DotLayer, colours, site_layers
from evrp.maps.sites import positions_of, title
from evrp.model.cargo import supplies_of
from evrp.model.demand import need_by_supply
from evrp.model.record import LARGEST
from evrp.model.scenario import Scenario
from evrp.studies.centers.question import EXISTING, MOST_STEPS, MOST_VEHICLES, Question
from evrp.ui.bindings import bind
from evrp.ui.errors import guarded
from evrp.ui.map import MapEvent, show_map
from evrp.ui.text import literal
from evrp.ui.workspace import Workspace
from evrp.wording import counted, with_unit

MAP_HEIGHT = 660
_QUESTION = "centers question"


def current_question(workspace: Workspace) -> Question:
    """What was typed lasts while the scenario has the same sites, vehicles and supplies."""
    names, question = workspace.state.get(_QUESTION, (None, None))
    return question if names == _names(workspace.scenario) else usual_question(workspace.scenario)


def set_question(workspace: Workspace, question: Question) -> None:
    workspace.state[_QUESTION] = _names(workspace.scenario), question


def _names(scenario: Scenario) -> tuple[object, ...]:
    points = list(scenario.point_by_id)
    return scenario.centers, points, list(scenario.type_by_id), supplies_of(scenario)


def show_form(workspace: Workspace, start: Callable[[Question], None]) -> None:
    scenario, question = workspace.scenario, current_question(workspace)
    side, main = st.columns([3, 7], gap="medium")
    with side:
        st.markdown("**Say what you have, and get places for it.**")
        _show_centers(workspace, question)
        _show_totals(workspace, question)
        _show_marks(workspace, question)
        if st.button("Suggest centers", type="primary", width="stretch"):
            with guarded():
                start(question)
        if hours := scenario.working_day:
            st.caption(
                f"Drivers work from {hours.begins} to {hours.to} for {counted(hours.days, 'day')}. "
                "The Scenario page changes this, and the kinds of vehicle."
            )
    with main:
        where = "a site or any other place" if takes_places(scenario) else "a site"
        show_map(
            scenario,
            [*site_layers(scenario), *_marks(scenario, question)],
            key="centers-marks",
            height=MAP_HEIGHT,
            view=workspace.folder.id,
            on_event=partial(_mark, workspace),
            hint=f"Optional: click {where} to mark it as a candidate, and again to unmark it",
        )


def _show_centers(workspace: Workspace, question: Question) -> None:
    count = len(workspace.scenario.centers)
    if count:
        st.selectbox(
            f"Your {counted(count, 'center')}",
            EXISTING,
            format_func=EXISTING.__getitem__,
            help="Either way, all vehicles and stock are shared out afresh. Centers with pins or "
            "with trips under way stay.",
            **bind("centers-existing", question.existing, partial(_set, workspace, "existing")),
        )
    st.number_input(
        "Centers at most",
        min_value=1,
        max_value=count + MOST_STEPS,
        **bind("centers-most", question.most, partial(_set, workspace, "most")),
    )


def _show_totals(workspace: Workspace, question: Question) -> None:
    scenario = workspace.scenario
    kinds, supplies = scenario.vehicle_types, supplies_of(scenario)
    for place, kind in zip(_places(len(kinds)), kinds, strict=False):
        change = partial(_set_total, workspace, "vehicles", kind.id)
        holds = with_unit(f"Each holds {kind.capacity:g}", scenario.units.quantity)
        place.number_input(
            f"Vehicles: {literal(kind.id)}",
            min_value=0,
            max_value=MOST_VEHICLES,
            help=literal(f"In all. {holds}."),
            **bind(f"centers-vehicles-{kind.id}", question.vehicles.get(kind.id, 0), change),
        )
    if scenario.supplies:
        st.markdown("**Stock in all**")
    needs = need_by_supply(scenario).sum(axis=0)
    for place, supply, need in zip(_places(len(supplies)), supplies, needs, strict=False):
        change = partial(_set_total, workspace, "stock", supply.id)
        place.number_input(
            literal(with_unit(supply.label or "Stock in all", supply.unit)),
            min_value=0.0,
            max_value=float(LARGEST),
            value=None,
            step=1.0,
            format="%.0f" if supply.whole else "%.10g",
            placeholder="no limit",
            help=literal(f"How much there is in all. The need is {supply.amount(need, 1)}."),
            **bind(f"centers-stock-{supply.id}", question.stock.get(supply.id), change),
        )


def _places(count: int) -> list[Any]:
    """Two to a row, unless there is only one."""
    return [place for _ in range(0, count, 2) for place in st.columns(min(count, 2), gap="xsmall")]


def _show_marks(workspace: Workspace, question: Question) -> None:
    scenario = workspace.scenario
    titles = {point.id: title(point) for point in scenario.points}
    only_own = scenario.centers and question.existing == "choose"
    unmarked = "Only your centers" if only_own else "Any site"
    st.multiselect(
        "Candidates",
        titles,
        format_func=titles.__getitem__,
        placeholder="Marked on the map" if question.places else unmarked,
        help="Mark the places that could be a center. With none marked, the sites are tried.",
        **bind("centers-sites", list(question.sites), partial(_set, workspace, "sites")),
    )


def _marks(scenario: Scenario, question: Question) -> list[DotLayer]:
    name, ink = "Candidates", colours.INK
    sites, places = positions_of(scenario, question.sites), np.reshape(question.places, (-1, 2))
    return [
        DotLayer(name, sites, "ring", 13, colour=ink, ids=question.sites),
        DotLayer(name, places, "diamond", 9, colour=ink, ids=[str(at) for at in question.places]),
    ]


def _set(workspace: Workspace, field: str, value: Any) -> None:
    set_question(workspace, current_question(workspace).replace(**{field: value}))


def _set_total(workspace: Workspace, field: str, name: str, value: float | None) -> None:
    totals = getattr(current_question(workspace), field) | {name: value}
    _set(workspace, field, {key: total for key, total in totals.items() if total is not None})


@guarded()
def _mark(workspace: Workspace, event: MapEvent) -> None:
    scenario, question = workspace.scenario, current_question(workspace)
    if event.id in scenario.point_by_id:
        others = [name for name in question.sites if name != event.id]
        _set(workspace, "sites", others if event.id in question.sites else [*others, event.id])
    elif event.id in [str(at) for at in question.places]:
        _set(workspace, "places", [at for at in question.places if str(at) != event.id])
    elif event.id not in scenario.center_by_id and takes_places(scenario):
        _set(workspace, "places", [*question.places, event.rounded_position(scenario)])
