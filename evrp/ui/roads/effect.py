"""What the closures do to the plan: the cost, the routes that changed, and who is cut off."""

from collections import defaultdict

import streamlit as st

from evrp.model.errors import listed
from evrp.model.evaluate import evaluate
from evrp.model.plan import Plan, Route
from evrp.model.scenario import Scenario
from evrp.operations.open_violations import open_violations
from evrp.operations.route_changes import RouteChange
from evrp.operations.steady import NOTE_BEGINS
from evrp.studies.difference import Difference
from evrp.travel import road_notices, road_warnings
from evrp.ui.metrics import Metric, km_decimals, show_metrics
from evrp.ui.roads.reach import stranded
from evrp.ui.shell import link
from evrp.ui.studies.changes import point_names
from evrp.ui.text import literal
from evrp.wording import counted, number, with_unit

MOST_LISTED = 12


def show_plan_figures(scenario: Scenario, plan: Plan, change: Difference | None) -> None:
    lost = len(change.after.unserved) - len(change.before.unserved) if change else 0
    cost, km, unserved = (change.cost, change.km, lost) if change else (None, None, None)
    figures = [
        Metric(with_unit("Cost", scenario.units.currency), plan.cost.total, cost),
        Metric("Distance (km)", plan.km, km, km_decimals(plan.km)),
        Metric("Unserved", len(plan.unserved), unserved),
    ]
    show_metrics(figures, [1, 1, 1], fall_is_good=False)  # a closure improves nothing
    compared = "Compared with all roads open. " if change else ""
    verdict = "Proven optimal." if plan.status == "optimal" else "Best plan found."
    verdict = next((note for note in plan.notes if note.startswith(NOTE_BEGINS)), verdict)
    st.caption(literal(compared + verdict))


def show_cut_off(scenario: Scenario) -> None:
    names_by_cause = defaultdict(list)
    for name, found in stranded(scenario).items():
        names_by_cause[found].append(scenario.sites[scenario.site_index[name]].label)
    worst_first = sorted(names_by_cause.items(), key=lambda entry: bool(entry[0][1]))
    for (cause, types), names in worst_first[:MOST_LISTED]:
        places, why = literal(listed(names)), literal(cause.said_of(len(names)))
        if types:
            only = f"Only by {literal(' or '.join(types))}: {places}."
            st.warning(f"**{only}** For other vehicles, {why[0].lower()}{why[1:]}")
        else:
            st.error(f"**Cut off: {places}.** {why}")
    if len(names_by_cause) > MOST_LISTED:
        st.caption("More sites are cut off. The map marks them all.")


def show_trips_in_trouble(scenario: Scenario, plan: Plan) -> None:
    """A new plan cannot mend trips that are dispatched or locked, so a closure may break them."""
    if scenario.operation.kept and (
        found := open_violations(scenario, evaluate(scenario, plan.routes))
    ):
        more = f" And {len(found) - 1:,} more." if len(found) > 1 else ""
        st.error(f"**Trips already decided are in trouble.** {literal(found[0].message)}{more}")
        link("Operate", "Deal with them on the Operate page")


def show_changes(scenario: Scenario, plan: Plan, change: Difference) -> None:
    unreachable = {name for name, (_, types) in stranded(scenario).items() if not types}
    lost = [
        e for e in plan.unserved if e.point in change.newly_unserved and e.point not in unreachable
    ]
    if lost:
        names = point_names(scenario, tuple(entry.point for entry in lost))
        with st.expander(f":orange[**No longer served: {literal(names)}**]"):
            for entry in lost[:MOST_LISTED]:
                st.caption(literal(f"{point_names(scenario, (entry.point,))}: {entry.reason}"))
    if round(change.cost) < 0 and not change.newly_unserved:
        proven = change.before.proven
        st.caption(
            "The cost fell. Trucks take the fastest way but cost by the km, and a slower way can "
            "be shorter." + ("" if proven else " The search may also have found a better plan.")
        )
    routes = [route for route in change.routes if route.changed_path]
    st.markdown(f"**{counted(len(routes), 'route')} changed**" if routes else "No route changed.")
    if routes:
        st.caption("\n".join(f"- {_describe(scenario, route)}" for route in routes[:MOST_LISTED]))
    if len(routes) > MOST_LISTED:
        st.caption(f"And {len(routes) - MOST_LISTED:,} more, on the map.")


def show_warnings(scenario: Scenario) -> None:
    for warning in road_warnings(scenario):
        st.warning(literal(warning))
    for notice in road_notices(scenario):
        st.info(f"{literal(notice)} Both are under **Road data**.")


def _describe(scenario: Scenario, change: RouteChange) -> str:
    before, after = change.before, change.after
    if before and after:
        kind = "Other stops" if change.changed_stops else "Detour"
        return f"**{kind}:** {_course(scenario, after)}, was {_length(before)}"
    route = after or before
    assert route is not None
    return f"**{'New' if after else 'Dropped'}:** {_course(scenario, route)}"


def _course(scenario: Scenario, route: Route) -> str:
    stops = point_names(scenario, tuple(stop.point for stop in route.stops), most=4)
    center = scenario.center_by_id[route.center].label
    return literal(f"{center} to {stops}; {_length(route)}")


def _length(route: Route) -> str:
    km = f"{number(route.km or 0, 1)} km"
    return f"{km} in {number(route.returns - route.departure, 0)} min" if route.returns else km
