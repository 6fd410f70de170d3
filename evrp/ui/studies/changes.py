"""The difference between two plans, as figures and tables."""

import math

import pandas as pd
import streamlit as st

from evrp import wording
from evrp.model.scenario import Scenario
from evrp.studies.difference import Difference, PointChange
from evrp.studies.gains import point_names
from evrp.studies.variant import Variant
from evrp.ui.metrics import Metric, km_decimals, show_metrics
from evrp.ui.text import literal
from evrp.wording import with_unit

SAME_SHARE = 0.02  # a supply that moves by less makes no other mix: rounding alone can do that


def show_figures(shown: Variant, baseline: Variant, difference: Difference) -> None:
    """A few figures of the variant, each with its change. The paper's model has the paper's."""
    after, units = difference.after, shown.scenario.units
    unserved = len(after.unserved) - len(difference.before.unserved)
    if max(shown.scenario.version, baseline.scenario.version) > 1:
        now, before = human_figures(shown), {m.label: m.value for m in human_figures(baseline)}
        figures = [m._replace(change=m.value - before.get(m.label, m.value)) for m in now]
        show_metrics(figures, [1] * len(figures), fall_is_good=unserved <= 0)
        return
    shortage = with_unit("Expected shortage", units.quantity)
    figures = [
        Metric(with_unit("Total cost", units.currency), after.total_cost, difference.cost),
        Metric("Distance (km)", after.km, difference.km, km_decimals(after.km)),
        Metric("Vehicles", after.vehicles, difference.vehicles),
        Metric(shortage, after.expected_shortage, difference.expected_shortage, 1),
        Metric("Unserved points", len(after.unserved), unserved),
    ]
    # Doing less by leaving people out is no improvement.
    show_metrics(figures, [5, 4, 3, 6, 4], fall_is_good=unserved <= 0)


def human_figures(variant: Variant, *, by_places: bool = False) -> list[Metric]:
    """Who is reached, how well and how soon, and for how much money."""
    impact, currency = variant.impact, variant.scenario.units.currency
    reached = Metric("Places reached", impact.places_reached, None, 0, True)
    if impact.people_reached is not None and not by_places:
        reached = Metric("People reached", impact.people_reached, None, 0, True)
    return [
        reached,
        Metric("Need met (%)", 100 * impact.need_met, None, 1, True),
        Metric("Worst served (%)", 100 * (impact.worst_fill or 0), None, 0, True),
        Metric("Half the load by (h)", (impact.half_arrived or 0) / 60, None, 1),
        Metric(with_unit("Spent", currency), variant.plan.cost.paid, None),
    ]


def show_point_changes(scenario: Scenario, difference: Difference) -> None:
    if not difference.points:
        st.caption("Every point gets the same quantity from the same center.")
        return

    def centers(ids: tuple[str, ...]) -> str:
        known = scenario.center_by_id
        return ", ".join(known[name].label if name in known else name for name in ids) or "–"

    def amounts(change: PointChange) -> list[dict[str, str | float]]:
        """With named supplies, a row for each that changed."""
        unit = scenario.units.quantity
        if scenario.supplies:
            return [
                {"Supply": supply.label, "Before": supply.amount(before), "Now": supply.amount(now)}
                for supply, before, now in change.supplies
            ] or [{"Supply": "No change", "Before": "", "Now": ""}]
        totals = {"Before": change.quantity_before, "Now": change.quantity_after}
        return [{with_unit(when, unit): round(total, 2) for when, total in totals.items()}]

    rows = [
        {
            "Point": point_names(scenario, (change.point,)),
            "Change": _kind(change)[1],
            "Center before": centers(change.centers_before),
            "Center now": centers(change.centers_after),
            **cells,
        }
        for change in sorted(difference.points, key=lambda change: _kind(change)[0])
        for cells in amounts(change)
    ]
    st.dataframe(pd.DataFrame(rows), hide_index=True)


def summary(difference: Difference) -> str:
    moved = sum(change.changed_center for change in difference.points)
    resized = sum(change.changed_quantity for change in difference.points if change.centers_after)
    return (
        f"{wording.counted(moved, 'point')} changed center and {resized:,} changed quantity."
        if moved or resized
        else "No served point changed center or quantity."
    )


def show_who_is_left_out(variant: Variant) -> None:
    """One line, with the reasons a click away."""
    scenario, unserved = variant.scenario, variant.plan.unserved
    if unserved:
        names = point_names(scenario, variant.indicators.unserved)
        title = f"{wording.counted(len(unserved), 'point')} not served: {names}"
        with st.expander(f":orange[**{literal(title)}**]"):
            lines = [f"{scenario.point_by_id[e.point].label}: {e.reason}" for e in unserved]
            st.container(height=300 if len(lines) > 10 else "content", border=False).text(
                "\n".join(lines)
            )


def _kind(change: PointChange) -> tuple[int, str]:
    """What happened, and its place in the table."""
    if not change.centers_after:
        return 0, "No longer served"
    if not change.centers_before:
        return 1, "Now served"
    if change.changed_center:
        return 2, "Other center"
    rises = {b > a for _, a, b in change.supplies if not math.isclose(a, b, rel_tol=SAME_SHARE)}
    if len(rises) > 1:
        return 3, "Other mix"
    less = change.quantity_after < change.quantity_before
    return (4, "Gets less") if less else (5, "Gets more")
