"""Compare: named variants side by side."""

from collections.abc import Callable

import streamlit as st

from evrp.studies.gains import point_names
from evrp.studies.indicators import Indicators
from evrp.studies.inputs import ABSENT, differing_inputs
from evrp.studies.variant import Variant
from evrp.ui.bindings import bind_item
from evrp.ui.metrics import signed
from evrp.ui.studies import saved
from evrp.ui.studies.changes import human_figures
from evrp.ui.studies.live import current_trial
from evrp.ui.studies.maps import show_small_map
from evrp.ui.studies.supplies import need_met_columns
from evrp.ui.studies.tables import show_table
from evrp.ui.text import literal
from evrp.ui.workspace import Workspace
from evrp.wording import number, with_unit

MAPS_IN_A_ROW = 3
MAP_HEIGHT = 370


def show_compare(workspace: Workspace, baseline: Variant) -> None:
    named = saved.saved_variants(workspace)
    variants = {saved.BASELINE: baseline, **named}
    trial = current_trial(workspace)
    if trial and all(v.scenario.fingerprint != trial.scenario.fingerprint for v in named.values()):
        variants[saved.UNSAVED] = trial
    chosen = {name: variants[name] for name in _choose(workspace, list(variants), list(named))}
    if len(chosen) < 2:
        st.info(
            "Choose two or more variants."
            if len(variants) > 1
            else "Nothing to compare yet. Under **Try changes**, move a slider and press "
            "**Save as…**."
        )
        return
    _show_maps(chosen, baseline)
    show_indicators(chosen)
    inputs = differing_inputs([variant.scenario for variant in chosen.values()])
    if inputs:
        _show_table("Inputs that differ", chosen, [[label, *values] for label, values in inputs])
    else:
        st.caption("These variants have the same inputs.")


def _choose(workspace: Workspace, names: list[str], deletable: list[str]) -> list[str]:
    if workspace.state.get("comparable") != names:
        workspace.state.pop("compared", None)
    workspace.state["comparable"] = names
    newest = [saved.BASELINE, *names[1:][1 - MAPS_IN_A_ROW :]]
    with st.container(horizontal=True, vertical_alignment="center"):
        chosen = st.multiselect(
            "Variants to compare",
            names,
            label_visibility="collapsed",
            placeholder="Choose variants to compare",
            **bind_item(workspace.state, "compared", newest),
        )
        with st.popover("Delete a variant", disabled=not deletable):
            for name in deletable:
                label = literal(f'Delete "{name}"')
                st.button(label, on_click=saved.delete_variant, args=(workspace, name))
        saved.show_restore_button(workspace)
    return chosen


def _show_maps(chosen: dict[str, Variant], baseline: Variant) -> None:
    across = 2 if len(chosen) in (2, 4) else MAPS_IN_A_ROW
    for place, (name, variant) in enumerate(chosen.items()):
        if place % across == 0:
            row = st.columns(across)
        with row[place % across]:
            st.markdown(f"**{literal(name)}**")
            show_small_map(
                variant, baseline, key=f"compare-map-{across}-{place}", height=MAP_HEIGHT
            )


def show_indicators(chosen: dict[str, Variant], *, with_total: bool = True) -> None:
    """Each figure, with its change from the first variant."""
    _show_table("Indicators", chosen, _figure_rows(list(chosen.values()), with_total))


def _with_changes(label: str, values: list[float], decimals: int) -> list[str]:
    cells = [(value, signed(value - values[0], decimals)) for value in values]
    return [label, *(number(v, decimals) + (f"  ({d})" if d else "") for v, d in cells)]


def _figure_rows(variants: list[Variant], with_total: bool) -> list[list[str]]:
    units, figures = variants[0].scenario.units, [variant.indicators for variant in variants]

    def row(label: str, read: Callable[[Indicators], float], decimals: int = 0) -> list[str]:
        return _with_changes(label, [read(f) for f in figures], decimals)

    by_places = any(variant.impact.people is None for variant in variants)
    human = zip(*(human_figures(variant, by_places=by_places) for variant in variants), strict=True)
    total = row(with_unit("Total cost", units.currency), lambda f: f.total_cost)
    rows = [
        *(_with_changes(m[0].label, [one.value for one in m], m[0].decimals) for m in human),
        *_supply_rows(variants),
        *([total] if with_total else []),
        row("Unserved points", lambda f: len(f.unserved)),
        row("Distance (km)", lambda f: f.km, 1),
        row("Vehicles", lambda f: f.vehicles),
        row("Trips", lambda f: f.routes),
        row(with_unit("Delivered", units.quantity), lambda f: f.delivered, 1),
        row(with_unit("Expected shortage", units.quantity), lambda f: f.expected_shortage, 1),
        ["Proven optimal", *("yes" if f.proven else "no" for f in figures)],
    ]
    if any(f.unserved for f in figures):
        rows.insert(
            1, ["Left out", *(point_names(v.scenario, v.indicators.unserved) for v in variants)]
        )
    if any(variant.broken_rules for variant in variants):
        rows.append(["Rules broken", *(" ".join(v.broken_rules[:3]) for v in variants)])
    return rows


def _supply_rows(variants: list[Variant]) -> list[list[str]]:
    """A variant may have been saved before a supply was added."""
    columns = [need_met_columns(variant) for variant in variants]
    rows = []
    for label in dict.fromkeys(label for column in columns for label in column):
        cells = iter(_with_changes(label, [c[label] for c in columns if label in c], 1))
        rows.append([next(cells), *(next(cells) if label in c else ABSENT for c in columns)])
    return rows


def _show_table(title: str, chosen: dict[str, Variant], rows: list[list[str]]) -> None:
    show_table([title, *chosen], rows)
