"""A plan as tables of trips and stops, for display."""

from collections import Counter
from dataclasses import dataclass

import pandas as pd

from evrp.colours import MODE_STYLES, mode_of, modes_shown
from evrp.files.store import Solved
from evrp.model.cargo import amounts_at, load_of, volume_of
from evrp.model.evaluate import Evaluation, evaluate
from evrp.model.impact import Impact, impact_of
from evrp.model.plan import Route
from evrp.model.record import once_per_object
from evrp.model.scenario import Scenario
from evrp.model.trips import Trip
from evrp.studies.deliveries import shown_routes


@dataclass(frozen=True)
class PlanFrames:
    """`trips` and `stops` are in the order of each vehicle's day. Times are in minutes.

    Their quantities are those to show, with `amounts` by supply; a stop as `planned` is exact.
    `kind` names the kind of vehicle, and is blank where the plan has only one.
    """

    evaluation: Evaluation
    impact: Impact
    trips: pd.DataFrame
    stops: pd.DataFrame


@once_per_object
def frames_of(solved: Solved) -> PlanFrames:
    scenario = solved.scenario
    evaluation = evaluate(scenario, solved.plan.routes)
    pairs = zip(evaluation.trips, shown_routes(scenario, evaluation.plan.routes), strict=True)
    made: Counter[object] = Counter()
    trip_rows, stop_rows = [], []
    mixed = len(modes_shown(scenario, evaluation.plan.routes)) > 1
    for trip, shown in sorted(pairs, key=lambda pair: _day_order(scenario, pair[0])):
        made[trip.route.vehicle_key] += 1
        shared = {
            "vehicle": trip.route.vehicle_label,
            "kind": MODE_STYLES[mode_of(scenario, trip.route)].label if mixed else "",
            "center": trip.route.center,
            "trip": made[trip.route.vehicle_key],
        }
        trip_rows.append(shared | _trip_row(scenario, trip, shown))
        stop_rows += [shared | row for row in _stop_rows(scenario, trip, shown)]
    stops = _with_visits(pd.DataFrame(stop_rows))
    return PlanFrames(evaluation, impact_of(scenario, evaluation), pd.DataFrame(trip_rows), stops)


def _day_order(scenario: Scenario, trip: Trip) -> tuple[int, str, int, float]:
    route = trip.route
    return scenario.site_index[route.center], route.vehicle_type, route.vehicle, route.departure


def _trip_row(scenario: Scenario, trip: Trip, route: Route) -> dict[str, object]:
    kind, volume = scenario.type_by_id[route.vehicle_type], volume_of(scenario, route)
    return {
        "path": " → ".join(scenario.point_by_id[stop.point].label for stop in route.stops),
        "load": route.load,
        "full": route.load / kind.capacity,
        "amounts": load_of(scenario, route).tolist(),
        "volume": volume,
        "packed": volume / kind.volume if kind.volume else float("nan"),
        "km": trip.km,
        "leaves": route.departure,
        "returns": trip.returns,
        "nights": len(scenario.calendar.nights(route.departure, trip.returns)),
        "cost": kind.trip_cost(trip.km),
    }


def _stop_rows(scenario: Scenario, trip: Trip, route: Route) -> list[dict[str, object]]:
    rows: list[dict[str, object]] = []
    for number, stop in enumerate(route.stops):
        point = scenario.point_by_id[stop.point]
        rows.append(
            {
                "stop": number + 1,
                "point": point.id,
                "name": point.label,
                "quantity": stop.quantity,
                "amounts": amounts_at(scenario, stop),
                "planned": trip.route.stops[number],
                "arrival": stop.arrival,
                "start": trip.starts[number],
                "late": trip.minutes_late[number],
                "earliest": point.earliest,
                "latest": float("nan") if point.latest is None else point.latest,
            }
        )
    return rows


def _with_visits(stops: pd.DataFrame) -> pd.DataFrame:
    """Add which of its point's visits each stop is, and what the point gets in all."""
    if stops.empty:
        return stops
    by_point = stops.groupby("point")
    return stops.assign(
        visit=by_point["arrival"].rank(method="first").astype(int),
        visits=by_point["point"].transform("size"),
        total=by_point["quantity"].transform("sum"),
    )
