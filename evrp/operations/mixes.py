"""The mix of supplies at a stop that is added or moved by hand."""

import numpy as np

from evrp.model.cargo import amounts_by_stop, stop_with
from evrp.model.curves import curve_of
from evrp.model.plan import Stop
from evrp.operations.schedule import Schedule, ScheduledTrip
from evrp.solvers.quantities import best_quantities
from evrp.solvers.spare import stock_left

QUANTITY_RULES = frozenset({"capacity", "volume", "stock", "floor", "ceiling"})


def with_best_mix(schedule: Schedule, trip: int, point: str) -> Schedule:
    """The trip's stop at the point gets what suits it best, of the stock that is left.

    If that does not fit, the trip's other stops give way, as far as that pays. If not even their
    floors fit, the rule stays broken. No other trip changes.
    """
    scenario, position = schedule.scenario, dict(schedule.visits(point))[trip]
    empty = _with_stop(schedule, trip, position, stop_with(scenario, point, _nothing(schedule)))
    visits = [empty.routes[n].stops[at] for n, at in empty.visits(point)]
    curve = curve_of(scenario, point).after(amounts_by_stop(scenario, visits).sum(axis=0))
    curve = curve.starting_at(empty.evaluation.trips[trip].starts[position])
    left = stock_left(scenario, empty.routes)[scenario.site_index[empty.routes[trip].center]]
    amounts = np.maximum(np.minimum(curve.ideal, left), curve.floor)
    filled = _with_stop(schedule, trip, position, stop_with(scenario, point, amounts))
    lacks_stock = (curve.floor > np.maximum(left, 0)).any()
    broken = {v.rule for v in filled.evaluation.violations if v.route == trip or v.point == point}
    return _refitted(filled, trip) if lacks_stock or broken & QUANTITY_RULES else filled


def as_shown(schedule: Schedule, center: str) -> Schedule:
    """With the center's quantities as the planner reads them, unless that would break a rule.

    A quantity that is then typed in adds up with the others on screen, and shifts none of them.
    """
    entries = [
        ScheduledTrip(shown, entry.status)
        if entry.route.center == center and entry.status != "dispatched"
        else entry
        for entry, shown in zip(schedule.entries, schedule.shown_routes, strict=True)
    ]
    rounded = schedule.with_entries(entries)
    before, after = (
        {(v.rule, v.route, v.point, v.supply) for v in each.evaluation.violations}
        for each in (schedule, rounded)
    )
    return rounded if after <= before else schedule


def _nothing(schedule: Schedule) -> list[float]:
    return [0.0] * len(schedule.scenario.supplies)


def _with_stop(schedule: Schedule, trip: int, position: int, stop: Stop) -> Schedule:
    entries, route = list(schedule.entries), schedule.routes[trip]
    stops = [*route.stops[:position], stop, *route.stops[position + 1 :]]
    entries[trip] = ScheduledTrip(route.replace(stops=stops), entries[trip].status)
    return schedule.with_entries(entries)


def _refitted(schedule: Schedule, trip: int) -> Schedule:
    scenario, routes = schedule.scenario, schedule.routes
    if not all(scenario.point_by_id[stop.point].active for stop in routes[trip].stops):
        return schedule
    others = [
        e.route for n, e in enumerate(schedule.entries) if n != trip and e.status != "dispatched"
    ]
    held = scenario.replace(operation=scenario.operation.replace(locked=others))
    if (best := best_quantities(held, routes)) is None:
        return schedule
    entries = list(schedule.entries)
    entries[trip] = ScheduledTrip(best[trip], entries[trip].status)
    return schedule.with_entries(entries)
