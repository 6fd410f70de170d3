"""The form that adds supplies, from the catalogue or the planner's own."""

from typing import Any

import streamlit as st

from evrp.catalogue import CATALOGUE, WATER_RATES, kg_per_unit
from evrp.editing.conversion import has_goods
from evrp.editing.supply_edits import FIRST_NAME, add_supplies
from evrp.files.importing.units import LOADS
from evrp.files.importing.vocabulary import fold
from evrp.model.errors import InputError
from evrp.model.fields import described
from evrp.model.record import LARGEST
from evrp.model.scenario import Scenario
from evrp.model.supply import MOST_SUPPLIES, Supply
from evrp.ui.errors import guarded
from evrp.ui.scenario.editor import ScenarioEditor
from evrp.ui.text import literal
from evrp.wording import counted

OTHER = "Something else"
SOURCES = (
    "Figures from older editions of the Sphere handbook, USAID's Field Operations Guide, the IFRC "
    "catalogue and ESUPS. Put in your own, now or later."
)
Fields = dict[str, Any]


def offer_to_add(editor: ScenarioEditor, place: str) -> None:
    """The button. `show_adding` then draws the form, in the place where it was pressed."""
    full = len(editor.scenario.supplies) >= MOST_SUPPLIES
    limit = f"The limit is {MOST_SUPPLIES}. Join supplies that travel together into kits."
    st.button(
        "Add a supply",
        key=f"add-supply-{place}",
        help=limit if full else "Carry water, food, blankets or tents on the same trucks.",
        disabled=full or editor.adding == place,
        on_click=setattr,
        args=(editor, "adding", place),
    )


@st.fragment
@guarded()
def show_adding(editor: ScenarioEditor) -> None:
    scenario = editor.scenario
    held = {name.casefold() for supply in scenario.supplies for name in (supply.id, supply.label)}
    offered = {
        s.label: s for s in CATALOGUE.values() if held.isdisjoint({s.id, s.label.casefold()})
    }
    picked = st.pills("**Supplies to add**", [*offered, OTHER], selection_mode="multi", wrap=True)
    with st.container():
        rows = _from_catalogue([offered[name] for name in picked if name in offered])
    with st.container():
        rows += [_own()] if OTHER in picked else []
    with st.container():
        answers = _about_the_goods(scenario) | _about_the_people(scenario, rows) if rows else {}
    with st.container(horizontal=True):
        adds = st.button("Add", type="primary", disabled=not rows)
        cancels = st.button("Cancel")
    if adds and not editor.change(add_supplies, [*map(_supply, rows)], **answers):
        refusal, editor.refusal = editor.refusal, ""
        raise InputError(refusal)
    if adds or cancels:
        editor.adding = None
        st.rerun()


def _from_catalogue(supplies: list[Supply]) -> list[Fields]:
    if not supplies:
        return []
    rates = {supply.id: supply.per_person for supply in supplies}
    with st.container():
        if "water" in rates:
            rates["water"] = st.selectbox(
                "Water for each person",
                list(WATER_RATES),
                format_func=lambda litres: f"{WATER_RATES[litres]}: {litres:g} L a person a day",
                label_visibility="collapsed",
            )
    rows = []
    with st.expander("Weights, volumes and rates (older editions)"):
        for supply in supplies:
            st.markdown(f"**{supply.label}**, for one {supply.unit or 'piece'}")
            figures = supply.weight, supply.volume, rates[supply.id], supply.daily
            rows.append(dict(supply) | _figures(supply.id, *figures))
        st.caption(SOURCES)
    return rows


def _own() -> Fields:
    name, unit = st.columns([2, 1], gap="xsmall")
    label = name.text_input("Name of your supply", placeholder="Medical kits").strip()
    counted_in = unit.text_input("Unit", placeholder="pieces", help="Such as L or kg.").strip()
    figures = _figures(OTHER, None, None, None, daily=False)
    daily = st.checkbox("That much per person each day", disabled=figures["per_person"] is None)
    whole = fold(counted_in) not in LOADS
    return figures | {
        "id": label,
        "name": label,
        "unit": counted_in,
        "whole": whole,
        "daily": daily,
    }


def _figures(
    key: str, kg: float | None, m3: float | None, rate: float | None, daily: bool
) -> Fields:
    places = st.columns(3, gap="xsmall")
    weight = _number(places[0], "Weight (kg)", kg, key=f"weight-{key}")
    litres = _number(places[1], "Volume (L)", m3 and m3 * 1000, key=f"volume-{key}")
    label = "Per person/day" if daily else "Per person"
    per_person = _number(places[2], label, rate, key=f"rate-{key}-{rate}")
    volume = round((litres or 0) / 1000, 12)
    return {"weight": weight, "volume": volume, "per_person": per_person}


def _supply(fields: Fields) -> Supply:
    if not fields["name"]:
        raise InputError("Your supply has no name. Type one.")
    if not fields["weight"]:
        raise InputError(f'"{fields["name"]}" has no weight. Give that of one unit, above 0 kg.')
    return Supply.parse(fields)


def _about_the_goods(scenario: Scenario) -> Fields:
    answers: Fields = {}
    unit = scenario.units.quantity
    if has_goods(scenario):
        answers["first_name"] = st.text_input(
            "Name for what you deliver so far",
            FIRST_NAME,
            help="It becomes the first supply, and keeps its demand, stock and kept trips.",
        )
    if not kg_per_unit(unit):
        known = LOADS.get(fold(unit))
        answers["unit_kg"] = _number(
            st,
            literal(f'Weight of one of your "{unit or "units"}" (kg)'),
            float(known.size) if known else None,
            help="Supplies share a truck by weight."
            + " Capacities and penalties will be given in kg." * (not scenario.supplies),
        )
    return answers


def _about_the_people(scenario: Scenario, rows: list[Fields]) -> Fields:
    answers: Fields = {}
    by_head = [row for row in rows if row["per_person"] is not None]
    uncounted = sum(point.people is None for point in scenario.active_points) if by_head else 0
    left, right = st.columns(2, gap="xsmall")
    if uncounted:
        answers["people"] = _number(left, "People in all", None, placeholder="optional")
    if any(row["daily"] for row in by_head):
        label = described(Scenario)["supply_days"].label
        answers["days"] = _number(right if uncounted else left, label, scenario.supply_days)
    if uncounted:
        st.caption(
            f"There is no head count at {counted(uncounted, 'point')}. Give their total, to share "
            "out by demand, or type each later under Needs."
        )
    elif len(by_head) < len(rows):
        st.caption("Without a rate per person, you type each point's need under Needs.")
    return answers


def _number(place: Any, label: str, value: float | None, **options: Any) -> float | None:
    return place.number_input(label, 0.0, float(LARGEST), value, 1.0, "%g", **options)
