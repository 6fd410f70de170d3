"""The dialog that adds supplies, from the catalogue or the planner's own."""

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
    full = len(editor.scenario.supplies) >= MOST_SUPPLIES
    limit = f"The limit is {MOST_SUPPLIES}. Join supplies that travel together into kits."
    purpose = "Carry water, food, blankets or tents on the same trucks."
    if st.button("Add a supply", f"add-supply-{place}", limit if full else purpose, disabled=full):
        _dialog(editor)


@st.dialog("Add a supply", width="medium")
@guarded()
def _dialog(editor: ScenarioEditor) -> None:
    scenario = editor.scenario
    held = {name.casefold() for supply in scenario.supplies for name in (supply.id, supply.label)}
    offered = {
        s.label: s for s in CATALOGUE.values() if held.isdisjoint({s.id, s.label.casefold()})
    }
    picked = st.pills("Pick one or more", [*offered, OTHER], selection_mode="multi", wrap=True)
    if not picked:
        return
    rows = [_own() if name == OTHER else _from_catalogue(offered[name]) for name in picked]
    if picked != [OTHER]:
        st.caption(SOURCES)
    answers = _about_the_goods(scenario) | _about_the_people(scenario, rows)
    if st.button("Add", type="primary"):
        if editor.change(add_supplies, [*map(_supply, rows)], **answers):
            st.toast("Added. The Needs table has each point's needs, and Centers the stock.")
            st.rerun()
        refusal, editor.refusal = editor.refusal, ""
        st.error(literal(refusal))


def _from_catalogue(supply: Supply) -> Fields:
    rate = supply.per_person
    if supply.id == "water":
        rate = st.radio(
            "Water for each person, each day",
            list(WATER_RATES),
            format_func=lambda litres: f"{litres:g} L, {WATER_RATES[litres]}",
            horizontal=True,
        )
    name, *places = st.columns(4, vertical_alignment="center")
    name.markdown(f"**{supply.label}**  \n:small[one {supply.unit or 'piece'}]")
    return dict(supply) | _figures(
        places, supply.id, supply.weight, supply.volume, rate, supply.daily
    )


def _own() -> Fields:
    name, unit, each_day = st.columns([2, 1, 1], vertical_alignment="bottom")
    label = name.text_input("Name of your supply", placeholder="Medical kits").strip()
    counted_in = unit.text_input("Unit", placeholder="pieces", help="Such as L or kg.").strip()
    daily = each_day.checkbox("Needed daily")
    title, *places = st.columns(4, vertical_alignment="center")
    title.markdown(f":small[one {literal(counted_in) or 'piece'}]")
    fields = {"id": label, "name": label, "unit": counted_in, "daily": daily}
    whole = fold(counted_in) not in LOADS
    return fields | {"whole": whole} | _figures(places, OTHER, None, None, None, daily)


def _figures(
    places: list[Any], key: str, kg: float | None, m3: float | None, rate: float | None, daily: bool
) -> Fields:
    weight = _number(places[0], "Weight (kg)", kg, key=f"weight-{key}")
    litres = _number(places[1], "Volume (L)", m3 and m3 * 1000, key=f"volume-{key}")
    label = "Per person a day" if daily else "Per person"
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
    left, right = st.columns(2)
    if has_goods(scenario):
        answers["first_name"] = left.text_input(
            "Name for what you deliver so far",
            FIRST_NAME,
            help="It becomes the first supply, and keeps its demand, stock and kept trips.",
        )
    if not kg_per_unit(unit):
        known = LOADS.get(fold(unit))
        answers["unit_kg"] = _number(
            right if answers else left,
            literal(f'Weight of one of your "{unit or "units"}" (kg)'),
            float(known.size) if known else None,
            help="Supplies share a truck by weight."
            + " Capacities and penalties will be given in kg." * (not scenario.supplies),
        )
    return answers


def _about_the_people(scenario: Scenario, rows: list[Fields]) -> Fields:
    answers: Fields = {}
    by_head = [row for row in rows if row["per_person"] is not None]
    uncounted = sum(point.people is None for point in scenario.active_points)
    left, right = st.columns(2)
    if by_head and uncounted:
        label = f"People in all at the {counted(uncounted, 'point')} with no head count"
        answers["people"] = _number(left, label, None, placeholder="optional")
    if any(row["daily"] for row in by_head):
        label = described(Scenario)["supply_days"].label
        answers["days"] = _number(right if answers else left, label, scenario.supply_days)
    if answers.get("people"):
        st.caption("They are shared out by each point's demand so far. Correct them under Needs.")
    elif "people" in answers or len(by_head) < len(rows):
        st.caption("Without a head count and a rate, a need stays blank for you to fill in.")
    return answers


def _number(place: Any, label: str, value: float | None, **options: Any) -> float | None:
    return place.number_input(label, 0.0, float(LARGEST), value, 1.0, "%g", **options)
