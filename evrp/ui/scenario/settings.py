"""Controls for all that is not a row: costs and rules; name, labels and clock."""

from functools import partial
from operator import attrgetter
from typing import Any

import streamlit as st

from evrp.files.importing.defaults import SPEED
from evrp.model.fields import About, described
from evrp.model.record import LARGEST
from evrp.model.scenario import Scenario
from evrp.ui.bindings import bind
from evrp.ui.errors import guarded
from evrp.ui.rationing import show_rationing_choice
from evrp.ui.scenario.columns import RECORDS
from evrp.ui.scenario.editor import ScenarioEditor
from evrp.ui.scenario.hours import show_clock
from evrp.ui.shell import link
from evrp.ui.text import literal
from evrp.wording import with_unit

COORDINATES = {"geographic": "World map", "planar": "km grid"}


def show_rules(editor: ScenarioEditor) -> None:
    show_rationing_choice(editor.workspace)
    _penalties(editor)
    _travel(editor)
    scenario = editor.scenario
    _repeat_trips(editor)
    about = _about(scenario, "split_deliveries")
    st.toggle(about.label, help=about.help, **_bound(editor, "split_deliveries"))


def show_details(editor: ScenarioEditor) -> None:
    st.text_input("Name of the scenario", **_bound(editor, "name"))
    left, right = st.columns(2)
    labels_only = "A label only: no figure is converted."
    label = "Weight label" if editor.scenario.supplies else "Quantity label"
    left.text_input(label, help=labels_only, **_bound(editor, "units.quantity"))
    right.text_input("Currency label", help=labels_only, **_bound(editor, "units.currency"))
    show_clock(editor)
    st.text_area("Notes", height=130, **_bound(editor, "notes"))
    st.radio(
        "Sites lie on",
        list(COORDINATES),
        format_func=COORDINATES.__getitem__,
        horizontal=True,
        disabled=bool(editor.scenario.sites),
        help="This can change while there are no sites.",
        **_bound(editor, "coordinates"),
    )


def _penalties(editor: ScenarioEditor) -> None:
    scenario = editor.scenario
    each_unit = scenario.units.quantity or "unit"
    controls = [  # the field, what its price is for, and what a blank means
        ("shortage", each_unit, None),
        ("surplus", each_unit, None),
        ("late", "min", "never late"),
    ]
    places = [*st.columns(2), st.columns(2)[0]]
    for place, (field, each, blank) in zip(places, controls, strict=True):
        about = _about(scenario, path := f"penalties.{field}")
        unit = f"{about.unit_in(scenario)} per {each}".strip()
        label = with_unit(about.label.removesuffix(" penalty"), unit)  # to fit on one line
        with place:
            _number(editor, path, step=10.0, label=label, blank=blank)


def _travel(editor: ScenarioEditor) -> None:
    travel = editor.scenario.travel
    if travel.roads:
        link("Roads", "Travel follows the roads. Change their speeds")
    elif travel.matrix:
        st.caption("Travel comes from a matrix, so speed and moving a site do not change it.")
        st.button("Use straight lines instead", on_click=drop_matrix, args=[editor])
    else:
        left, right = st.columns(2)
        with left:
            _number(editor, "travel.speed", step=5.0)
        with right:
            _number(editor, "travel.detour", step=0.1)


def _repeat_trips(editor: ScenarioEditor) -> None:
    """Each control sets a whole column, and is blank while the rows differ."""
    controls = [
        ("vehicle_types", "trips", 1),
        ("centers", "reload", 0.0),
    ]
    for place, (table, field, least) in zip(st.columns(2), controls, strict=True):
        values = {getattr(row, field) for row in getattr(editor.scenario, table)}
        place.number_input(
            described(RECORDS[table])[field].title(editor.scenario),
            min_value=least,
            value=None,
            format="%g" if isinstance(least, float) else None,
            step=least or 5.0,
            placeholder="see the table",
            disabled=not values,
            **bind(
                field,
                next(iter(values)) if len(values) == 1 else None,
                partial(_set_column, editor, table, field),
            ),
        )


@guarded()
def drop_matrix(editor: ScenarioEditor) -> None:
    travel = editor.scenario.travel
    editor.change(Scenario.replace, travel=travel.replace(matrix=None, speed=travel.speed or SPEED))


def _about(scenario: Scenario, path: str) -> About:
    """The description of a field of the scenario or of one of its parts, as in "travel.speed"."""
    part, _, field = path.rpartition(".")
    record: type = type(getattr(scenario, part)) if part else Scenario
    return described(record)[field]


def _number(
    editor: ScenarioEditor, path: str, step: float, label: str = "", blank: str | None = None
) -> None:
    about = _about(editor.scenario, path)
    st.number_input(
        literal(label or about.title(editor.scenario)),
        min_value=0.0,
        max_value=float(LARGEST),
        value=None,
        step=step,
        format="%g",
        placeholder=blank,
        help=about.help or None,
        **_bound(editor, path),
    )


def _bound(editor: ScenarioEditor, path: str) -> dict[str, Any]:
    return bind(path, attrgetter(path)(editor.scenario), partial(_set, editor, path))


@guarded()
def _set(editor: ScenarioEditor, path: str, value: Any) -> None:
    """`path` is a field of the scenario, or one of its parts': "name", "travel.speed"."""
    part, _, field = path.partition(".")
    if field:
        value = {**dict(getattr(editor.scenario, part)), field: value}
    editor.change(Scenario.replace, **{part: value})


@guarded()
def _set_column(editor: ScenarioEditor, table: str, field: str, value: float | None) -> None:
    if value is not None:
        rows = [{**dict(row), field: value} for row in getattr(editor.scenario, table)]
        editor.change(Scenario.replace, **{table: rows})
