"""What a stop delivers and a trip carries: the boxes that set it, and its wording."""

import math

import streamlit as st

from evrp.model.cargo import amount_text, amounts_at, amounts_by_stop, volume_of
from evrp.model.curves import delivery_limits
from evrp.model.plan import Route, Stop
from evrp.model.precision import decimals_by_supply
from evrp.model.scenario import Scenario
from evrp.model.sites import Point
from evrp.operations import edits
from evrp.ui.bindings import bind
from evrp.ui.operate.editor import PlanEditor
from evrp.ui.text import literal
from evrp.wording import number, quantity

BOXES_IN_A_ROW, ROWS_IN_VIEW, ROWS_HEIGHT = 2, 3, 220


def goods(scenario: Scenario, stops: tuple[Stop, ...]) -> str:
    """ "12 t", or with named supplies "1,620 L of water, 36 blankets"."""
    amounts = amounts_by_stop(scenario, stops).sum(axis=0).tolist()
    if not scenario.supplies:
        return quantity(scenario, amounts[0])
    rows = enumerate(zip(amounts, decimals_by_supply(scenario), strict=True))
    parts = [amount_text(scenario, n, amount, places) for n, (amount, places) in rows if amount]
    return ", ".join(parts) or "nothing"


def fullness(scenario: Scenario, route: Route) -> str:
    kind = scenario.type_by_id[route.vehicle_type]
    text = f"{number(route.load)} of {quantity(scenario, kind.capacity)}"
    if scenario.supplies and kind.volume is not None:
        text += f" and {number(volume_of(scenario, route))} of {number(kind.volume)} m³"
    return text


def room_left(scenario: Scenario, route: Route) -> str:
    """A truck that is full or overloaded by one measure has no room, whatever the other says."""
    kind = scenario.type_by_id[route.vehicle_type]
    rooms = [(kind.capacity - route.load, scenario.units.quantity)]
    if scenario.supplies and kind.volume is not None:
        rooms.append((kind.volume - volume_of(scenario, route), "m³"))
    over = [(-room, unit) for room, unit in rooms if room <= -0.005]
    if not over and min(rooms)[0] < 0.005:
        return "full"
    amounts = ", ".join(f"{number(room)} {unit}".rstrip() for room, unit in over or rooms)
    return f"{amounts} {'over' if over else 'free'}"


def show_supply_boxes(editor: PlanEditor, point: Point, trip: int, position: int) -> None:
    """One for each supply that the point needs or is given."""
    scenario = editor.schedule.scenario
    amounts = amounts_at(scenario, editor.schedule.routes[trip].stops[position])
    listed = [
        n for n, s in enumerate(scenario.supplies) if amounts[n] or s.id in (point.needs or {})
    ]
    if not any(amounts_at(scenario, editor.schedule.shown_routes[trip].stops[position])):
        st.caption("This visit delivers nothing. Set a quantity, or move or drop the stop.")
    long = len(listed) > BOXES_IN_A_ROW * ROWS_IN_VIEW
    with st.container(height=ROWS_HEIGHT if long else "content", border=False):
        for first in range(0, len(listed), BOXES_IN_A_ROW):
            row = listed[first : first + BOXES_IN_A_ROW]
            for column, supply in zip(st.columns(BOXES_IN_A_ROW), row, strict=False):
                with column:
                    show_quantity_box(editor, point, trip, position, supply)


def show_quantity_box(
    editor: PlanEditor, point: Point, trip: int, position: int, supply: int = 0
) -> None:
    schedule = editor.schedule
    scenario, stop = schedule.scenario, schedule.shown_routes[trip].stops[position]
    floor, ceiling = delivery_limits(scenario, point.id, supply)
    label, key, places = "Quantity", f"quantity-{point.id}-{trip}", 2
    step, most = 1.0 if ceiling >= 20 else 0.1, quantity(scenario, ceiling)
    if scenario.supplies:
        kind, places = scenario.supplies[supply], decimals_by_supply(scenario)[supply]
        label, key, step = kind.label, f"{key}-{kind.id}", max(step, 10.0**-places)
        floor, ceiling = _inward(floor, ceiling, places)
        most = kind.amount(ceiling, places)

    def act(value: float) -> None:
        value = round(value, places) if scenario.supplies else value
        text = f"Set {point.label} to {amount_text(scenario, supply, value, places)}"
        editor.change(text, lambda old: edits.set_quantity(old, trip, position, value, supply))

    limits = f"{number(floor, places)} to {most}"
    limits += " in all" if len(schedule.visits(point.id)) > 1 else ""
    st.number_input(
        literal(f"{label} ({limits})"),
        step=step,
        format=f"%.{places}f",
        **bind(key, float(amounts_at(scenario, stop)[supply]), editor.action(act)),
    )


def _inward(floor: float, ceiling: float, places: int) -> tuple[float, float]:
    """Rounded so that either may be typed in, where any such figure lies between them."""
    scale = 10**places
    low, high = math.ceil(floor * scale - 1e-6), math.floor(ceiling * scale + 1e-6)
    return min(low, high) / scale, max(low, high) / scale
