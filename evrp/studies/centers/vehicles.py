"""Stationing the whole fleet at the chosen centers."""

from collections import Counter, defaultdict
from collections.abc import Mapping, Sequence

from evrp.model.impact import working_spans
from evrp.model.plan import Route
from evrp.model.scenario import Scenario


def tied_down(scenario: Scenario) -> Counter[tuple[str, str]]:
    """By center and type: the vehicles that cannot move, as the operation names them by number."""
    highest: Counter[tuple[str, str]] = Counter()
    for vehicle in (*scenario.operation.kept, *scenario.operation.out_of_service):
        highest |= {vehicle.vehicle_key[:2]: vehicle.vehicle}
    return highest


def with_fleet_stationed(
    scenario: Scenario, fleet: Mapping[str, int], routes: Sequence[Route]
) -> Scenario:
    """Each center gets the vehicles that the routes use. The spare ones go, one by one, to where
    a vehicle has most work. A center's `vehicles` say which types it can hold.
    """
    taken = {each.vehicle_key for each in (*routes, *scenario.operation.out_of_service)}
    used, counts = Counter(key[:2] for key in taken), tied_down(scenario)
    minutes: dict[tuple[str, str], float] = defaultdict(float)
    loads: dict[str, float] = defaultdict(float)
    for route in routes:
        spans = working_spans(scenario.calendar, route.departure, route.returns or 0.0)
        minutes[route.vehicle_key[:2]] += sum(end - start for start, end in spans)
        loads[route.center] += route.load

    def claim(home: tuple[str, str]) -> tuple[bool, float, float]:
        count = counts[home] + 0.5  # Webster's method
        return counts[home] < used[home], minutes[home] / count, (loads[home[0]] + 1e-9) / count

    for kind, total in fleet.items():
        homes = [(center.id, kind) for center in scenario.centers if center.vehicles.get(kind)]
        for _ in range(total - sum(counts[home] for home in homes) if homes else 0):
            counts[max(homes, key=claim)] += 1
    centers = [
        center.replace(vehicles={kind: n for kind in fleet if (n := counts[center.id, kind])})
        for center in scenario.centers
    ]
    return scenario.replace(centers=centers)
