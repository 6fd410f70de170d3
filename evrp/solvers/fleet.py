"""The vehicles that are free to plan with, in groups of interchangeable ones."""

from collections import defaultdict
from collections.abc import Iterator, Sequence
from dataclasses import dataclass
from itertools import count, islice

import numpy as np

from evrp.model.plan import VehicleKey
from evrp.model.scenario import Scenario
from evrp.model.sites import Center, VehicleType
from evrp.model.siting import Siting, siting_of
from evrp.model.trips import Trip

GROUP = np.dtype(
    [
        ("center", "i8"),
        ("capacity", "f8"),
        ("volume", "f8"),
        ("fixed_cost", "f8"),
        ("rate", "f8"),  # cost per km
        ("max_km", "f8"),
        ("max_minutes", "f8"),
        ("opens", "f8"),
        ("closes", "f8"),
        ("reload", "f8"),
        ("vehicles", "i8"),
        ("trips", "i8"),  # most per vehicle
        # Locked trips cut a vehicle's day into several groups, which share one budget of trips.
        ("owner", "i8"),
        ("profile", "i8"),  # see FleetLegs
        ("kind", "i8"),  # index into Problem.reserve
    ],
    align=True,
)


@dataclass(frozen=True)
class GroupVehicles:
    """The real vehicles behind a group: one named vehicle, or all but those `taken`."""

    center: str
    vehicle_type: str
    only: int | None = None
    taken: frozenset[int] = frozenset()

    def numbers(self, needed: int) -> list[int]:
        if self.only is not None:
            return [self.only]
        return list(islice((number for number in count(1) if number not in self.taken), needed))


def free_fleet(
    scenario: Scenario, centers: Sequence[Center], kept: Sequence[Trip]
) -> tuple[np.ndarray, list[GroupVehicles]]:
    """The groups, and the vehicles of each. `center` indexes `centers`; `profile` is left at 0."""
    busy: dict[VehicleKey, list[Trip]] = defaultdict(list)
    for trip in kept:
        busy[trip.route.vehicle_key].append(trip)
    out = {vehicle.vehicle_key for vehicle in scenario.operation.out_of_service}
    siting = siting_of(scenario, (trip.route for trip in kept))
    kinds = {kind.id: index for index, kind in enumerate(scenario.vehicle_types)}
    rows: list[tuple[float, ...]] = []
    members: list[GroupVehicles] = []
    for index, center in enumerate(centers):
        opens, closes = scenario.earliest_departure(center), scenario.latest_return(center)
        for name, fleet in sorted(
            center.vehicles.items() if siting.may_use_center(center.id) else ()
        ):
            kind = scenario.type_by_id[name]
            costs = (
                index,
                *room_of(scenario, kind),
                kind.fixed_cost,
                kind.cost_per_km,
                *kind.trip_limits,
            )
            taken = frozenset(
                key[2] for key in (*busy, *out) if key[:2] == (center.id, name) and key[2] <= fleet
            )
            free = min(fleet - len(taken), siting.vehicles_left[name])
            if free > 0 and opens <= closes:
                hours = opens, closes, center.reload
                rows.append((*costs, *hours, free, kind.trips, len(rows), 0, kinds[name]))
                members.append(GroupVehicles(center.id, name, taken=taken))
            for number in sorted(taken):
                key, owner = (center.id, name, number), len(rows)
                trips_left = kind.trips - len(busy[key])
                if key in out or trips_left <= 0:
                    continue
                for window in _gaps(busy[key], scenario, opens, closes, center.reload):
                    rows.append(
                        (*costs, *window, center.reload, 1, trips_left, owner, 0, len(kinds))
                    )
                    members.append(GroupVehicles(center.id, name, only=number))
    return np.array(rows, dtype=GROUP), members


def reserve_of(scenario: Scenario, siting: Siting, groups: np.ndarray) -> np.ndarray:
    """By kind: how many of the groups' vehicles can set out.

    The kinds are the vehicle types, and last the vehicles that are counted already, as they have
    a kept trip.
    """
    left = [*(siting.vehicles_left[kind.id] for kind in scenario.vehicle_types), np.inf]
    held = np.bincount(groups["kind"], groups["vehicles"], len(left))
    return np.clip(left, 0, held).astype(int)


def room_of(scenario: Scenario, kind: VehicleType) -> tuple[float, float]:
    """Capacity and volume. For one supply they make one limit, in that supply's own unit."""
    volume = kind.space
    if len(scenario.supplies) != 1:
        return kind.capacity, volume if scenario.supplies else np.inf
    (only,) = scenario.supplies
    return min(kind.capacity / only.weight, volume / only.volume if only.volume else np.inf), np.inf


def _gaps(
    kept: list[Trip], scenario: Scenario, opens: float, closes: float, reload: float
) -> Iterator[tuple[float, float]]:
    """When a vehicle is at its center between its kept trips."""
    ready = opens
    for trip in sorted(kept, key=lambda trip: trip.route.departure):
        if ready < (until := min(trip.route.departure - reload, closes)):
            yield ready, until
        # A leg that has since closed adds no time, so the trip may seem shorter than it is.
        due_back = [
            left.returns or 0
            for left in scenario.operation.dispatched
            if left.same_trip(trip.route)
        ]
        if trip.blocked and not any(due_back):
            return
        ready = max(ready, scenario.calendar.resume(max([trip.returns, *due_back]) + reload))
    if ready <= closes:
        yield ready, closes


def trip_budgets(groups: np.ndarray) -> np.ndarray:
    """The most trips in all, by owner."""
    return np.where(
        groups["owner"] == np.arange(len(groups)), groups["vehicles"] * groups["trips"], 0
    )
