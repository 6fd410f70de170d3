"""The selected site: its main cells, and for a point its demand and penalty curves."""

from functools import partial
from typing import Any

import streamlit as st

from evrp.editing.references import without
from evrp.editing.site_edits import table_of
from evrp.editing.supply_edits import own_needs
from evrp.maps.sites import title
from evrp.model.need import DEMAND_FIELDS
from evrp.model.sites import Point, Site
from evrp.ui.bindings import bind
from evrp.ui.errors import guarded
from evrp.ui.scenario.add_supply import offer_to_add, show_adding
from evrp.ui.scenario.columns import DISTRIBUTIONS, STOCK, TableColumn, cell_of, columns_of
from evrp.ui.scenario.demand_chart import show_demand_chart
from evrp.ui.scenario.editor import ScenarioEditor
from evrp.ui.scenario.needs import restore
from evrp.ui.scenario.siting import folded_columns
from evrp.ui.scenario.supply_cells import need_column
from evrp.ui.scenario.totals import show_totals
from evrp.ui.scenario.vehicle_cells import ADMITS, uses_access
from evrp.ui.text import literal


def show_selection(editor: ScenarioEditor) -> None:
    scenario = editor.scenario
    if editor.selected not in scenario.site_index:
        editor.selected = None
    if editor.adding == "panel" and editor.selected is None:
        show_adding(editor)
        return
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
        show_totals(scenario)
        offer_to_add(editor, "panel")
        return
    site = scenario.sites[scenario.site_index[editor.selected]]
    if isinstance(site, Point):
        _point(editor, site)
    else:
        hidden = ("id", *scenario.position_fields, *folded_columns(editor))
        names = [c.name for c in columns_of(scenario, "centers") if c.name not in hidden]
        _fields(editor, site, _in_lines(names, 2))
        _faults(editor, site)


def _point(editor: ScenarioEditor, point: Point) -> None:
    _fields(editor, point, [["name", "earliest", "latest"]])
    if named := bool(editor.scenario.supplies):
        with st.container():
            _needs(editor, point)
    else:
        _fields(editor, point, [list(DEMAND_FIELDS[point.distribution])])
    with st.container():
        kinds = editor.scenario.type_by_id if uses_access(editor.scenario) else {}
        _fields(editor, point, _in_lines([ADMITS + kind for kind in kinds], 2), width=2)
    with st.expander("Priority and details" if named else "People, priority and details"):
        figures = ["priority", "service"] if named else ["people", "priority", "service"]
        _fields(editor, point, [figures, ["details"], ["active"]])
    with st.container():
        _faults(editor, point)
    if point.active and named:
        _one_need(editor, point)
    elif point.active:
        show_demand_chart(editor.scenario, point)
    else:
        st.info("This point is switched off: it is not visited, charged or counted.")
        switch_on = (editor, "points", point.id, "active", True)
        st.button("Switch it on", on_click=_type_in, args=switch_on)


def _needs(editor: ScenarioEditor, point: Point) -> None:
    scenario = editor.scenario
    names = ["people", *(need_column(supply.id) for supply in scenario.supplies)]
    _fields(editor, point, _in_lines(names, 3), width=3)
    if own := own_needs(scenario, point):
        with st.container(horizontal=True, vertical_alignment="center"):
            st.caption(literal(f"Your own figures: {', '.join(s.label for s in own)}."))
            chosen = (editor, [supply.id for supply in own], point.id)
            st.button("Follow the head count", on_click=restore, args=chosen)


def _one_need(editor: ScenarioEditor, point: Point) -> None:
    """The range and the curves of the supply that is chosen."""
    scenario, needs = editor.scenario, point.needs or {}
    labels = {supply.id: supply.label for supply in scenario.supplies if supply.id in needs}
    if not labels:
        st.caption("This point needs nothing yet. Type a head count or a need above.")
        return
    chosen = editor.supply if editor.supply in labels else next(iter(labels))
    left, right = st.columns(2, gap="xsmall")
    bound = bind(f"supply-{labels}", chosen, partial(setattr, editor, "supply"))
    left.selectbox("Range of", list(labels), format_func=labels.__getitem__, **bound)
    with right:
        _fields(editor, point, [[need_column(chosen, "distribution")]])
    fields = DEMAND_FIELDS[needs[chosen].distribution]
    _fields(editor, point, [[need_column(chosen, field) for field in fields]])
    show_demand_chart(scenario, point, [supply.id for supply in scenario.supplies].index(chosen))


def _in_lines(names: list[str], length: int) -> list[list[str]]:
    return [names[start : start + length] for start in range(0, len(names), length)]


def _fields(editor: ScenarioEditor, site: Site, lines: list[list[str]], width: int = 0) -> None:
    table = table_of(editor.scenario, site.id)
    columns = {column.name: column for column in columns_of(editor.scenario, table)}
    for line in lines:
        for place, name in zip(st.columns(width or len(line), gap="xsmall"), line, strict=False):
            with place:
                _field(editor, table, site, columns[name])


def _faults(editor: ScenarioEditor, site: Site) -> None:
    for fault in editor.drafts[table_of(editor.scenario, site.id)].row(site.id).faults:
        st.error(literal(fault))


def _field(editor: ScenarioEditor, table: str, site: Site, column: TableColumn) -> None:
    row = editor.drafts[table].row(site.id)
    value = row.waiting.get(column.name, cell_of(editor.scenario, site, column))
    name, label = f"cell-{site.id}-{column.name}", literal(column.short or column.label)
    on_change = partial(_type_in, editor, table, site.id, column.name)
    if column.kind == "number":
        bound = bind(name, None if value is None else float(value), on_change)
        blank = "unlimited" if column.name == "stock" or column.name.startswith(STOCK) else None
        digits = "%.0f" if column.whole else "%g"
        st.number_input(label, value=None, step=1.0, format=digits, placeholder=blank, **bound)
    elif column.kind == "distribution":
        names: dict[Any, str] = DISTRIBUTIONS
        bound = bind(name, value, on_change)
        st.selectbox(label, list(names), format_func=names.__getitem__, **bound)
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
