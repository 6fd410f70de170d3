"""What a trip's waybill says beyond its stops: its number, its legs and the closures near it."""

import hashlib
import json
from collections.abc import Sequence
from itertools import count, pairwise
from typing import TYPE_CHECKING, NamedTuple

from evrp.files.exporting.dispatch import Dispatch, ExportedTrip
from evrp.model.legs import Legs
from evrp.model.plan import Route, Stop
from evrp.model.trips import site_ids
from evrp.travel.recipe import roads_of
from evrp.vehicle_presets import needs_landing

if TYPE_CHECKING:
    from evrp.travel.directions import NamedRoad, NearbyClosure

MOST_CLOSURES = 8


class Leg(NamedTuple):
    km: float
    """`inf` if it cannot be driven."""
    roads: "Sequence[NamedRoad]"


class Directions(NamedTuple):
    legs: list[Leg]
    """One to each stop, and the one back."""
    closures: "Sequence[NearbyClosure]"
    more_closures: int


def directions_of(dispatch: Dispatch, trip: ExportedTrip) -> Directions:
    scenario, route = dispatch.scenario, trip.route
    starts, ends = zip(*pairwise(scenario.site_index[s] for s in site_ids(route)), strict=True)
    km = Legs(scenario, trip.kind).between(starts, ends)[0].tolist()
    on_land = not needs_landing(trip.kind)
    if not (roads_of(scenario, trip.kind) or (scenario.closures and on_land)):
        return Directions([Leg(each, ()) for each in km], (), 0)
    from evrp.travel.directions import closures_near, main_roads  # late, as all roads are

    closures = closures_near(scenario, route)
    legs = list(map(Leg, km, main_roads(scenario, route)))
    return Directions(legs, closures[:MOST_CLOSURES], len(closures[MOST_CLOSURES:]))


def waybill_numbers(dispatch: Dispatch) -> list[list[str]]:
    """For each trip of each vehicle: nine digits, which can be read out in any language.

    They come from the trip's own orders, so they outlast a change to any other trip, and two
    sheets with different orders do not pass for copies.
    """
    taken: set[str] = set()

    def unused(trip: ExportedTrip) -> str:
        numbers = (_number(trip.planned, attempt) for attempt in count())
        taken.add(number := next(each for each in numbers if each not in taken))
        return number

    return [list(map(unused, day)) for day in dispatch.days]


def _number(route: Route, attempt: int) -> str:
    stops = [(stop.point, _amounts(stop)) for stop in route.stops]
    orders = json.dumps([route.vehicle_key, round(route.departure), stops, attempt])
    digits = f"{int(hashlib.sha256(orders.encode()).hexdigest(), 16) % 10**9:09}"
    return f"{digits[:3]}-{digits[3:6]}-{digits[6:]}"


def _amounts(stop: Stop) -> list[tuple[str, str]]:
    """Without the last digits, in which two solves differ."""
    amounts = stop.quantities or {"": stop.quantity}
    return sorted((supply, f"{amount:.5g}") for supply, amount in amounts.items() if amount)
