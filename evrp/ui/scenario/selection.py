"""The selected site: its main cells, and for a point its demand and penalty curves."""

from functools import partial
from typing import Any

import streamlit as st

from evrp.editing.references import without
from evrp.editing.site_edits import table_of
from evrp.model.demand import demands_of
from evrp.model.need import DEMAND_FIELDS
from evrp.model.scenario import Scenario
from evrp.model.sites import Point, Site
from evrp.policies import RATIONING, rationing_of
from evrp.ui.bindings import bind
from evrp.ui.errors import guarded
from evrp.ui.map.sites import title
from evrp.ui.scenario.columns import TableColumn, cell_of, columns_of
from evrp.ui.scenario.demand_chart import show_demand_chart
from evrp.ui.scenario.editor import ScenarioEditor
from evrp.ui.text import literal
from evrp.wording import counted, number, quantity


def show_selection(editor: ScenarioEditor) -> None:
    scenario = editor.scenario
    if editor.selected not in scenario.site_index:
        editor.selected = None
    titles = {site.id: title(site) for site in scenario.sites}
    name = f"selected-{titles.get(editor.selected or '')}"
    with st.container(horizontal=True):
        st.selectbox(
            "Selected site",
            list(titles),
            index=None,
            format_func=titles.__getitem__,
            placeholder="Click a site, or find it here",
            label_visibility="collapsed",
            **bind(name, editor.selected, partial(setattr, editor, "selected")),
        )
        st.button("Delete", disabled=not editor.selected, on_click=_delete, args=[editor])
    if editor.selected is None:
        st.caption("Select a site to change it here. Drag it on the map to move it.")
        _totals(scenario)
        return
    site = scenario.sites[scenario.site_index[editor.selected]]
    if isinstance(site, Point):
        _point(editor, site)
    else:
        hidden = ("id", *scenario.position_fields)
        names = [c.name for c in columns_of(scenario, "centers") if c.name not in hidden]
        _fields(editor, site, [names[start : start + 2] for start in range(0, len(names), 2)])
        _faults(editor, site)


def _point(editor: ScenarioEditor, point: Point) -> None:
    demand = list(DEMAND_FIELDS[point.distribution])
    _fields(editor, point, [["name", "earliest", "latest"], demand])
    with st.expander("People, priority and details"):
        _fields(editor, point, [["people", "priority", "service"], ["details"], ["active"]])
    with st.container():
        _faults(editor, point)
    if point.active:
        show_demand_chart(editor.scenario, point)
    else:
        st.info("This point is switched off: it is not visited, charged or counted.")
        switch_on = (editor, "points", point.id, "active", True)
        st.button("Switch it on", on_click=_type_in, args=switch_on)


def _totals(scenario: Scenario) -> None:
    """Whether supply can meet demand, at a glance."""
    kinds, centers = scenario.type_by_id, scenario.centers
    fleet = [(kinds[kind], count) for center in centers for kind, count in center.vehicles.items()]
    stocks = [center.stock for center in centers if center.stock is not None]
    hours = scenario.working_day  # then time limits the trips, more than their number does
    room = sum(kind.capacity * count * (1 if hours else kind.trips) for kind, count in fleet)
    totals = {
        "Expected demand": quantity(scenario, float(demands_of(scenario).mean.sum())),
        "Stock": "Unlimited" if len(stocks) < len(centers) else quantity(scenario, sum(stocks)),
        "Vehicles": number(sum(count for _, count in fleet)),
        "They carry at once" if hours else "They can carry": quantity(scenario, room),
    }
    for place, (label, total) in zip([*st.columns(2), *st.columns(2)], totals.items(), strict=True):
        place.metric(label, literal(total))
    if hours:
        st.caption(
            f"**{RATIONING[rationing_of(scenario)].label}** when there is not enough. Drivers work "
            f"from {hours.begins} to {hours.to} for {counted(hours.days, 'day')}. "
            "The other two tabs change these."
        )


def _fields(editor: ScenarioEditor, site: Site, lines: list[list[str]]) -> None:
    table = table_of(editor.scenario, site.id)
    columns = {column.name: column for column in columns_of(editor.scenario, table)}
    for line in lines:
        for place, name in zip(st.columns(len(line), gap="xsmall"), line, strict=True):
            with place:
                _field(editor, table, site, columns[name])


def _faults(editor: ScenarioEditor, site: Site) -> None:
    for fault in editor.drafts[table_of(editor.scenario, site.id)].row(site.id).faults:
        st.error(literal(fault))


def _field(editor: ScenarioEditor, table: str, site: Site, column: TableColumn) -> None:
    row = editor.drafts[table].row(site.id)
    value = row.waiting.get(column.name, cell_of(editor.scenario, site, column))
    name, label = f"cell-{site.id}-{column.name}", literal(column.label)
    on_change = partial(_type_in, editor, table, site.id, column.name)
    if column.kind == "number":
        bound = bind(name, None if value is None else float(value), on_change)
        blank = "unlimited" if column.name == "stock" else None
        st.number_input(label, value=None, step=1.0, format="%g", placeholder=blank, **bound)
    elif column.kind == "switch":
        st.toggle(label, **bind(name, bool(value), on_change))
    else:
        blank = "none" if column.kind == "time" else None
        st.text_input(label, placeholder=blank, **bind(name, value or "", on_change))


@guarded()
def _type_in(editor: ScenarioEditor, table: str, site_id: str, name: str, value: Any) -> None:
    draft = editor.drafts[table]
    draft.type_in([(draft.row(site_id), {name: value})])
    draft.edition += 1
    editor.accept_cells(table, retimed=site_id)


@guarded()
def _delete(editor: ScenarioEditor) -> None:
    if editor.selected:
        editor.change(without, table_of(editor.scenario, editor.selected), [editor.selected])
