"""What to tell each driver whose work has changed."""

from collections import defaultdict
from collections.abc import Iterator, Sequence
from dataclasses import dataclass

from evrp.model.cargo import amounts_at
from evrp.model.plan import Route, Stop, VehicleKey
from evrp.model.precision import decimals_by_supply
from evrp.model.rounding import amounts_in_words, for_crews
from evrp.model.scenario import Scenario
from evrp.operations.route_changes import NOTICED, RouteChange, route_changes
from evrp.wording import moment, number, quantity

NOTICED_MINUTES = 0.5
MOST_STOP_CHANGES = 2  # beyond this, the whole new list is easier to follow


@dataclass(frozen=True)
class DriverChange:
    vehicle: str
    lines: tuple[str, ...]


def driver_changes(
    scenario: Scenario, before: Sequence[Route], after: Sequence[Route]
) -> list[DriverChange]:
    """One entry for each vehicle with news. `before` may name sites that no longer exist."""
    if scenario.supplies:
        before, after = _as_on_sheets(scenario, before), _as_on_sheets(scenario, after)
    old, new = _by_vehicle(before), _by_vehicle(after)
    found = []
    for key in sorted(old.keys() | new.keys()):
        changes = _in_time_order(route_changes(old[key], new[key]))
        lines = [text for change in changes if (text := _describe(scenario, change))]
        if lines:
            lines += [] if new[key] else ["No trips are left for this vehicle."]
            found.append(DriverChange((new[key] or old[key])[0].vehicle_label, tuple(lines)))
    return found


def told_at_dispatch(
    told: Sequence[Route], routes: Sequence[Route], leaving: set[VehicleKey]
) -> list[Route]:
    """What the drivers know, once those who are leaving have been given their present work."""
    return [
        *(route for route in told if route.vehicle_key not in leaving),
        *(route for route in routes if route.vehicle_key in leaving),
    ]


def _as_on_sheets(scenario: Scenario, routes: Sequence[Route]) -> list[Route]:
    """Rounded, since a change that no sheet shows is no news. What the scenario lacks stays."""
    known = {
        trip: route.replace(stops=[s for s in route.stops if s.point in scenario.point_by_id])
        for trip, route in enumerate(routes)
        if route.center in scenario.center_by_id and route.vehicle_type in scenario.type_by_id
    }
    sheets, ids = list(routes), {supply.id for supply in scenario.supplies}
    for trip, route in zip(known, for_crews(scenario, [*known.values()]).routes, strict=True):
        rounded, stops = iter(route.stops), []
        for stop in routes[trip].stops:
            shown = next(rounded) if stop.point in scenario.point_by_id else stop
            gone = {name: n for name, n in (stop.quantities or {}).items() if name not in ids}
            stops.append(shown.replace(quantities=(shown.quantities or {}) | gone))
        sheets[trip] = route.replace(stops=stops)
    return sheets


def _by_vehicle(routes: Sequence[Route]) -> dict[VehicleKey, list[Route]]:
    days: dict[VehicleKey, list[Route]] = defaultdict(list)
    for route in routes:
        days[route.vehicle_key].append(route)
    return days


def _in_time_order(changes: Sequence[RouteChange]) -> list[RouteChange]:
    """To its driver, a trip that leaves at the same time and shares a stop is the same trip."""
    merged: list[RouteChange] = []
    for change in sorted(changes, key=_chronologically):
        dropped = merged[-1].before if merged and merged[-1].after is None else None
        added = change.after if change.before is None else None
        if dropped and added and dropped.departure == added.departure and _meet(dropped, added):
            merged[-1] = RouteChange(dropped, added)
        else:
            merged.append(change)
    return merged


def _meet(one: Route, other: Route) -> bool:
    return bool({stop.point for stop in one.stops} & {stop.point for stop in other.stops})


def _chronologically(change: RouteChange) -> tuple[float, bool]:
    route = change.after or change.before
    return route.departure if route else 0.0, change.after is not None


def _describe(scenario: Scenario, change: RouteChange) -> str:
    before, after = change.before, change.after
    if before and after:
        news = "; ".join(_differences(scenario, before, after))
        return news and f"Trip at {moment(scenario, before.departure)}: {news}."
    if after:
        stops = ", ".join(_with_quantity(scenario, stop) for stop in after.stops)
        return f"New trip at {moment(scenario, after.departure)}: {stops}."
    assert before
    names = ", ".join(_name(scenario, stop.point) for stop in before.stops)
    return f"Cancelled: the trip at {moment(scenario, before.departure)} to {names}."


def _differences(scenario: Scenario, before: Route, after: Route) -> Iterator[str]:
    old, new = ({stop.point: stop for stop in route.stops} for route in (before, after))
    moved = abs(after.departure - before.departure) >= NOTICED_MINUTES
    if moved:
        yield f"now leaves at {moment(scenario, after.departure)}"
    if skipped := [_name(scenario, point) for point in old if point not in new]:
        yield "skip " + ", ".join(skipped)
    news = list(_stop_news(scenario, old, new))
    if len(news) > MOST_STOP_CHANGES:
        yield "the stops are now " + ", ".join(_with_quantity(scenario, s) for s in after.stops)
    else:
        yield from news
    if list(old) == list(new) and not moved:
        yield from _road_news(scenario, before, after)


def _stop_news(scenario: Scenario, old: dict[str, Stop], new: dict[str, Stop]) -> Iterator[str]:
    for point, stop in new.items():
        if point not in old:
            yield f"add {_with_quantity(scenario, stop)}"
        elif scenario.supplies:
            if mix := list(_mix_news(scenario, old[point], stop)):
                yield f"{_name(scenario, point)} gets {', '.join(mix)}"
        elif abs(stop.quantity - old[point].quantity) > NOTICED:
            was = number(old[point].quantity)
            yield f"{_name(scenario, point)} gets {quantity(scenario, stop.quantity)}, not {was}"
    if len(new) > 1 and [point for point in old if point in new] != list(new):
        yield "the order is now " + ", ".join(_name(scenario, point) for point in new)


def _mix_news(scenario: Scenario, before: Stop, after: Stop) -> Iterator[str]:
    old, new = dict(before.quantities or {}), after.quantities or {}
    for supply, decimals in zip(scenario.supplies, decimals_by_supply(scenario), strict=True):
        was, now = old.pop(supply.id, 0.0), new.get(supply.id, 0.0)
        if was != now:
            yield f"{supply.described(now, decimals)} (not {number(was, decimals)})"
    yield from (f"no {name}" for name in old)


def _road_news(scenario: Scenario, before: Route, after: Route) -> Iterator[str]:
    if before.km is not None and after.km is not None and abs(after.km - before.km) >= 0.05:
        yield f"the way is now {number(after.km, 1)} km, not {number(before.km, 1)}"
    for was, stop in zip(before.stops, after.stops, strict=True):
        name = _name(scenario, stop.point)
        if was.arrival is None:
            continue
        if stop.arrival is None:
            yield f"the way to {name} is closed"
            return
        if abs(stop.arrival - was.arrival) >= NOTICED_MINUTES:
            now, then = moment(scenario, stop.arrival), moment(scenario, was.arrival)
            yield f"reaches {name} at {now}, not {then}"
            return


def _with_quantity(scenario: Scenario, stop: Stop) -> str:
    return f"{_name(scenario, stop.point)} ({_contents(scenario, stop)})"


def _contents(scenario: Scenario, stop: Stop) -> str:
    if not scenario.supplies:
        return quantity(scenario, stop.quantity)
    return amounts_in_words(scenario, amounts_at(scenario, stop))


def _name(scenario: Scenario, point: str) -> str:
    return scenario.point_by_id[point].label if point in scenario.point_by_id else point
