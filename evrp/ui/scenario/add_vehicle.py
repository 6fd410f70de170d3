"""The form that adds vehicles from a preset."""

from typing import Any

import streamlit as st

from evrp.catalogue import kg_per_unit
from evrp.maps.sites import title
from evrp.model.errors import InputError
from evrp.model.record import LARGEST
from evrp.model.scenario import Scenario
from evrp.model.sites import VehicleType
from evrp.ui.errors import guarded
from evrp.ui.scenario.access import STRAIGHT, start_marking
from evrp.ui.scenario.columns import MODES, Cells, cell_of, columns_of, fields_from
from evrp.ui.scenario.editor import ScenarioEditor
from evrp.ui.scenario.vehicle_cells import SPEED
from evrp.ui.text import literal
from evrp.vehicle_presets import PRESETS, add_vehicles, needs_landing, preset_type

PLACE = "vehicles"
MOST_VEHICLES = 10_000
FIGURES = ("capacity", "volume", "fixed_cost", "cost_per_km", "trips")
LIMITS = (SPEED, "max_km", "max_minutes")
MAY_BE_BLANK = ("volume", "max_km", "max_minutes")


def offer_vehicle(editor: ScenarioEditor) -> None:
    placed = bool(editor.scenario.centers)
    st.button(
        "Add a vehicle",
        help="A truck, 4x4, boat or helicopter." if placed else "Add a center first.",
        disabled=not placed or editor.adding == PLACE,
        on_click=setattr,
        args=(editor, "adding", PLACE),
    )


@st.fragment
@guarded()
def show_adding_vehicle(editor: ScenarioEditor) -> None:
    scenario = editor.scenario
    mode = st.pills("**Vehicle to add**", list(MODES), format_func=MODES.__getitem__)
    preset = preset_type(scenario, mode) if mode and scenario.centers else None
    with st.container():
        if preset:
            name, center, count = _name_and_center(scenario, preset)
            cells = {"id": name} | _figures(scenario, preset)
            admitted = _landing_places(scenario, preset) if needs_landing(preset) else []
            st.caption(_advice(scenario, preset))
    with st.container(horizontal=True):
        adds = st.button("Add", key="add-vehicle", type="primary", disabled=not preset)
        cancels = st.button("Cancel", key="cancel-vehicle")
    if adds and preset:
        kind = _edited(scenario, preset, cells)
        if not editor.change(add_vehicles, kind, center, count, admitted):
            refusal, editor.refusal = editor.refusal, ""
            raise InputError(refusal)
        if needs_landing(kind) and not admitted:
            start_marking(editor, kind.id)
    if adds or cancels:
        editor.adding = None
        st.rerun()


def _name_and_center(scenario: Scenario, preset: VehicleType) -> tuple[str, str, int]:
    left, middle, right = st.columns([2, 2, 1], gap="xsmall")
    titles = {center.id: title(center) for center in scenario.centers}
    return (
        left.text_input("Name of the type", preset.id).strip(),
        middle.selectbox("Based at", list(titles), format_func=titles.__getitem__),
        right.number_input("How many", 1, MOST_VEHICLES),
    )


def _figures(scenario: Scenario, preset: VehicleType) -> Cells:
    columns = {column.name: column for column in columns_of(scenario, "vehicle_types")}
    cells: Cells = {}
    for line in (FIGURES, LIMITS) if needs_landing(preset) else (FIGURES,):
        names = [name for name in line if name in columns]
        for place, name in zip(st.columns(len(names), gap="xsmall"), names, strict=True):
            column, key = columns[name], f"preset-{preset.mode}-{name}"
            value = cell_of(scenario, preset, column)
            # Only a widget that starts blank can be cleared.
            if key not in st.session_state:
                st.session_state[key] = None if value is None else float(value)
            options: dict[str, Any] = {"help": column.help if name != SPEED else None, "key": key}
            options["placeholder"] = "no limit" if name in MAY_BE_BLANK else None
            label = literal(column.label)
            cells[name] = place.number_input(label, 0.0, float(LARGEST), None, 1.0, "%g", **options)
    return cells


def _landing_places(scenario: Scenario, preset: VehicleType) -> list[str]:
    titles = {point.id: title(point) for point in scenario.points}
    return st.multiselect(
        f"Where it may {PRESETS[preset.mode].landing}",
        list(titles),
        format_func=titles.__getitem__,
        placeholder="Choose points, or mark them on the map afterwards",
    )


def _advice(scenario: Scenario, preset: VehicleType) -> str:
    fitted = "Costs" if kg_per_unit(scenario.units.quantity) else "Capacity and costs"
    advice = f"{fitted} are illustrative, in proportion to your largest truck's. Put in your own."
    if needs_landing(preset):
        return f"{STRAIGHT} {advice}"
    if preset.travel:
        return f"It also drives on tracks and through fords. {advice}"
    return advice


def _edited(scenario: Scenario, preset: VehicleType, cells: Cells) -> VehicleType:
    """Raises InputError, in the form's own words."""
    if cells["id"] in scenario.type_by_id:
        raise InputError(
            f'There is already a type "{cells["id"]}". Give this one another name, or add more of '
            "that type in the Centers table."
        )
    columns = columns_of(scenario, "vehicle_types")
    labels = {column.name: column.label for column in columns} | {"id": "Name of the type"}
    for name, value in cells.items():
        if value in (None, "") and name not in MAY_BE_BLANK:
            raise InputError(f'"{labels[name]}" is blank. Fill it in.')
    try:
        return VehicleType.parse(fields_from(scenario, columns, dict(preset), cells))
    except InputError as error:
        name = ".".join(map(str, error.faults[0].path))
        remedy = error.faults[0].message.removeprefix(f'field "{name}": ')
        raise InputError(f'"{labels.get(name, name)}": {remedy}') from None
