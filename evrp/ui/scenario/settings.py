"""Controls for all that is not a row: costs and rules; name, labels and clock."""

from datetime import datetime
from functools import partial
from operator import attrgetter
from typing import Any

import streamlit as st

from evrp.files.importing.defaults import SPEED
from evrp.model.clock import minute_of_day
from evrp.model.errors import InputError
from evrp.model.record import LARGEST
from evrp.model.scenario import Scenario
from evrp.ui.scenario.editor import ScenarioEditor
from evrp.ui.shell import guarded, link
from evrp.ui.text import literal
from evrp.wording import DAY, with_unit

COORDINATES = {"geographic": "World map", "planar": "km grid"}


def show_rules(editor: ScenarioEditor) -> None:
    _penalties(editor)
    _travel(editor)
    scenario = editor.scenario
    floor = editor.widgets.bind(
        "floor",
        round(100 * scenario.delivery_floor),
        lambda percent: _set(editor, "delivery_floor", percent / 100),
    )
    st.slider(
        "Delivery floor",
        0,
        100,
        format="%d%%",
        help="A served point gets at least this share of its low demand. Lower it when stock is "
        "short, so that everyone gets something.",
        **floor,
    )
    _repeat_trips(editor)
    st.toggle(
        "Split deliveries",
        help="A point may be visited more than once, as when it needs more than a truck holds.",
        **_bound(editor, "split_deliveries"),
    )


def show_details(editor: ScenarioEditor) -> None:
    st.text_input("Name of the scenario", **_bound(editor, "name"))
    left, right = st.columns(2)
    labels_only = "A label only: no figure is converted."
    left.text_input("Quantity label", help=labels_only, **_bound(editor, "units.quantity"))
    right.text_input("Currency label", help=labels_only, **_bound(editor, "units.currency"))
    _start_time(editor)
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
    units = editor.scenario.units
    per_unit = f"{units.currency} per {units.quantity or 'unit'}".strip()
    per_minute, per_point = (f"{units.currency} per {each}".strip() for each in ("min", "point"))
    controls = [
        ("shortage", "Shortage", per_unit, None, "The penalty for demand that is not met."),
        ("surplus", "Surplus", per_unit, None, "The penalty for delivering more than is needed."),
        ("late", "Late", per_minute, "never late", "Blank: every deadline must be kept."),
        ("unserved", "Unserved", per_point, "serve all", "Blank: serve as many as possible."),
    ]
    places = [*st.columns(2), *st.columns(2)]
    for place, (field, label, unit, blank, meaning) in zip(places, controls, strict=True):
        with place:
            _number(editor, f"penalties.{field}", with_unit(label, unit), meaning, blank, step=10.0)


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
            _number(editor, "travel.speed", "Speed (km/h)", None, None, step=5.0)
        with right:
            meaning = "How many times longer the way is than a straight line."
            _number(editor, "travel.detour", "Detour factor", meaning, None, step=0.1)


def _repeat_trips(editor: ScenarioEditor) -> None:
    """Each control sets a whole column, and is blank while the rows differ."""
    controls = [
        ("vehicle_types", "trips", "Trips per vehicle", 1),
        ("centers", "reload", "Reload (min)", 0.0),
    ]
    for place, (table, field, label, least) in zip(st.columns(2), controls, strict=True):
        values = {getattr(row, field) for row in getattr(editor.scenario, table)}
        place.number_input(
            label,
            min_value=least,
            value=None,
            format="%g" if isinstance(least, float) else None,
            step=least or 5.0,
            placeholder="see the table",
            disabled=not values,
            **editor.widgets.bind(
                field,
                next(iter(values)) if len(values) == 1 else None,
                partial(_set_column, editor, table, field),
            ),
        )


def _start_time(editor: ScenarioEditor) -> None:
    state = editor.workspace.state
    typed, fault = state.get("bad start time", (None, ""))

    def take(text: str) -> None:
        state.pop("bad start time", None)
        try:
            _set(editor, "start_time", read_start_time(text))
        except InputError as error:
            state["bad start time"] = text, str(error)

    st.text_input(
        "Start time",
        placeholder="such as 19:00",
        help="With a start time, windows are typed and shown as clock times. Changing it moves "
        "them all: each stays as long after the start as it was.",
        **editor.widgets.bind(
            "start_time", typed or (editor.scenario.start_time or "").replace("T", " "), take
        ),
    )
    if fault:
        st.error(literal(fault))


def read_start_time(text: str) -> str | None:
    """The scenario's form of "7 pm", "19:00" or "2030-05-01 19:00". Raises InputError."""
    if not text.strip():
        return None
    if (minute := minute_of_day(text)) is not None:
        return "{:02}:{:02}".format(*divmod(int(minute) % DAY, 60))
    try:
        return datetime.fromisoformat(text.strip()).isoformat(timespec="minutes")
    except ValueError:
        raise InputError(
            f'Start time: "{text}" is not a time. Write 19:00 or 2030-05-01 19:00.'
        ) from None


@guarded()
def drop_matrix(editor: ScenarioEditor) -> None:
    travel = editor.scenario.travel
    editor.change(Scenario.replace, travel=travel.replace(matrix=None, speed=travel.speed or SPEED))


def _number(
    editor: ScenarioEditor,
    path: str,
    label: str,
    meaning: str | None,
    blank: str | None,
    step: float,
) -> None:
    st.number_input(
        literal(label),
        min_value=0.0,
        max_value=float(LARGEST),
        value=None,
        step=step,
        format="%g",
        placeholder=blank,
        help=meaning,
        **_bound(editor, path),
    )


def _bound(editor: ScenarioEditor, path: str) -> dict[str, Any]:
    return editor.widgets.bind(path, attrgetter(path)(editor.scenario), partial(_set, editor, path))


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
