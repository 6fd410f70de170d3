"""Whether a plan's deliveries can all still be made under working hours."""

from collections import defaultdict
from collections.abc import Sequence

from evrp.model.evaluate import evaluate
from evrp.model.plan import Route
from evrp.model.scenario import Scenario
from evrp.solvers.fleet import free_fleet
from evrp.solvers.timetable import Call, Times, Timetable


def still_deliverable(scenario: Scenario, routes: Sequence[Route]) -> bool:
    """True only if the same deliveries, from the same centers, were fitted into `scenario`.

    A trip that no longer fits is cut into pieces, each for the like vehicle that is free first.
    """
    kept = evaluate(scenario, scenario.operation.kept)
    if any(violation.rule in ("hours", "last_day", "overnight") for violation in kept.violations):
        return False
    timetable, free = Timetable(scenario), [r for r in routes if not scenario.operation.keeps(r)]
    stops = sum(len(route.stops) for route in free)
    fleets: dict[tuple[str, str], list[tuple[float, int]]] = defaultdict(list)
    for group, own in zip(*free_fleet(scenario, scenario.centers, kept.trips), strict=True):
        if group["closes"] == scenario.latest_return(scenario.center_by_id[own.center]):
            vehicle = float(group["opens"]), int(group["trips"])
            key, most = (own.center, own.vehicle_type), stops
            if own.only is None and scenario.type_by_id[own.vehicle_type].available is not None:
                most = len({r.vehicle for r in free if r.vehicle_key[:2] == key} - own.taken)
            fleets[key] += [vehicle] * min(group["vehicles"], most)
    return all(
        _fit(timetable, route, fleets[route.center, route.vehicle_type])
        for route in sorted(free, key=lambda route: route.departure)
    )


def _fit(timetable: Timetable, route: Route, fleet: list[tuple[float, int]]) -> bool:
    """`fleet` holds when each vehicle is ready and its trips left, and is kept up to date."""
    calls, reload = (
        timetable.calls(route.stops),
        timetable.scenario.center_by_id[route.center].reload,
    )
    while calls:
        if not fleet:
            return False
        fleet.remove(first := min(fleet))
        count, times = _longest_start(timetable, route, calls, first[0])
        if times is None:
            return False
        if first[1] > 1:
            fleet.append((times.returns + reload, first[1] - 1))
        calls = calls[count:]
    return True


def _longest_start(
    timetable: Timetable, route: Route, calls: list[Call], ready: float
) -> tuple[int, Times | None]:
    """How many of the first calls fit into one trip, by bisection, and that trip's times."""
    closes = timetable.scenario.latest_return(timetable.scenario.center_by_id[route.center])
    fits, too_many, count, best = 0, len(calls) + 1, len(calls), None
    while count > fits:
        path = timetable.path(route.center, route.vehicle_type, calls[:count])
        if times := timetable.earliest_times(path, ready, closes):
            fits, best = count, times
        else:
            too_many = count
        count = (fits + too_many) // 2
    return fits, best
