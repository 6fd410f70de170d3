"""Remedies for places that no vehicle can get to: one that can, at the best center for it."""

import contextlib
from collections.abc import Iterator, Mapping, Sequence
from typing import NamedTuple

import numpy as np

from evrp.model.curves import curves_of
from evrp.model.distributions import Array
from evrp.model.errors import InputError, listed
from evrp.model.evaluate import Evaluation, evaluate
from evrp.model.legs import Legs
from evrp.model.scenario import Scenario
from evrp.model.sites import Mode, Point, VehicleType
from evrp.model.siting import siting_of
from evrp.policies import charge_needed, rationing_of
from evrp.solvers import changes
from evrp.solvers.changes import Remedy
from evrp.solvers.extra_trips import ExtraTrips, Outpost
from evrp.solvers.least_loads import by_point
from evrp.solvers.notes import MOST_NAMED
from evrp.solvers.obstacles import obstacles_of
from evrp.solvers.reasons import TRACE, Reason
from evrp.solvers.spare import spare_stock, stock_left
from evrp.travel import with_current_travel
from evrp.vehicle_presets import PRESETS, add_vehicles, needs_landing, preset_type, with_types
from evrp.wording import counted, money, number, quantity

OFFERED: tuple[Mode, ...] = ("4x4", "boat", "helicopter")
CENTERS_SCREENED = 12
CENTERS_TRIED = 3


class _Option(NamedTuple):
    kind: VehicleType
    home: int
    places: list[Point]
    """All that are out of reach and not closed to it."""
    trips: ExtraTrips

    @property
    def rank(self) -> tuple[int, float]:
        return -len(self.trips.served), self.trips.cost


def vehicle_remedies(
    scenario: Scenario, evaluation: Evaluation, reasons: Mapping[str, Reason]
) -> Iterator[Remedy]:
    """The cheapest kind that reaches most. Nothing here knows where there is water, so a boat
    that is merely assumed to get there is followed by the best of the rest."""
    places = [scenario.point_by_id[name] for name, why in reasons.items() if why.out_of_reach]
    if not places:
        return
    siting = siting_of(scenario, evaluation.plan.routes)
    usable = np.array([[siting.may_use_center(center.id)] for center in scenario.centers])
    stock = np.where(usable, spare_stock(scenario, evaluation), 0)
    options = [
        min(own, key=lambda option: option.rank)
        for kind in _kinds(scenario)
        if (
            own := list(
                _options(scenario, evaluation, kind, _open_to(scenario, kind, places), stock)
            )
        )
    ]
    for option in sorted(options, key=lambda option: option.rank):
        yield _remedy(scenario, evaluation, option)
        if not (option.kind.mode == "boat" and _is_new(scenario, option.kind)):
            break


def _kinds(scenario: Scenario) -> list[VehicleType]:
    """The scenario's own, and the presets of other kinds that go where its trucks do not."""
    modes = {kind.mode for kind in scenario.vehicle_types}
    presets = (preset_type(scenario, mode) for mode in OFFERED if mode not in modes)
    return [*scenario.vehicle_types, *(kind for kind in presets if kind.travel)]


def _is_new(scenario: Scenario, kind: VehicleType) -> bool:
    """Whether the planner has yet to say where it may call."""
    if kind.id not in scenario.type_by_id:
        return True
    return needs_landing(kind) and not any(point.admits(kind.id) for point in scenario.points)


def _open_to(scenario: Scenario, kind: VehicleType, places: Sequence[Point]) -> list[Point]:
    if not _is_new(scenario, kind):
        return [point for point in places if point.admits(kind.id)]
    if needs_landing(kind):
        return [point for point in places if point.vehicle_types != ()]
    added = with_types(scenario, [kind])
    return [point for point in places if added.point_by_id[point.id].admits(kind.id)]


def _options(
    scenario: Scenario, evaluation: Evaluation, kind: VehicleType, places: list[Point], stock: Array
) -> Iterator[_Option]:
    if not places or not (trial := _with_travel_for(scenario, kind)):
        return
    kind, wanted = trial.type_by_id[kind.id], places
    rows = [scenario.point_index[point.id] for point in places]
    homes = _likely_homes(trial, kind, rows, stock)
    outposts = [Outpost(trial, kind, home, rows, stock[home]) for home in homes]
    outposts.sort(key=lambda outpost: -outpost.within_reach().sum())
    by_worth = rationing_of(scenario) == "full_rations"
    for outpost in outposts[:CENTERS_TRIED]:
        if by_worth and outpost.within_reach().any():
            changed = add_vehicles(trial, kind, outpost.center.id, 1, [p.id for p in places])
            if not (wanted := _worth_serving(changed, evaluation, places)):
                continue
            rows = [scenario.point_index[point.id] for point in wanted]
            outpost = Outpost(trial, kind, outpost.home, rows, stock[outpost.home])
        if (trips := outpost.trips(one_stop_each=by_worth)).served:
            yield _Option(kind, outpost.home, places, trips)


def _with_travel_for(scenario: Scenario, kind: VehicleType) -> Scenario | None:
    """With the type and its matrix. None if that takes roads that are not on this computer."""
    if kind.id in scenario.type_by_id:
        return scenario
    with contextlib.suppress(InputError):
        added = scenario.replace(vehicle_types=[*scenario.vehicle_types, kind])
        return with_current_travel(added) if scenario.travel_of(kind).roads else added
    return None


def _likely_homes(
    scenario: Scenario, kind: VehicleType, rows: list[int], stock: Array
) -> list[int]:
    """The centers with stock that have most of the points in range, and then the nearest."""
    legs, homes = Legs(scenario, kind), np.flatnonzero((stock > 0).any(axis=1))
    sites = len(scenario.centers) + np.array(rows)[:: -(-len(rows) // 200), None]
    km = legs.between(homes, sites)[0] + legs.between(sites, homes)[0]
    near = np.isfinite(km) & (km <= kind.trip_limits[0])
    order = np.lexsort((np.where(near, km, 0).sum(axis=0), -near.sum(axis=0)))
    return homes[order[:CENTERS_SCREENED]].tolist()


def _worth_serving(changed: Scenario, evaluation: Evaluation, places: list[Point]) -> list[Point]:
    """Those for which a trip of their own is sure to save more than it costs."""
    names = [point.id for point in places]
    found = obstacles_of(changed, evaluate(changed, evaluation.plan.routes), names)
    return [point for point in places if found[point.id].pays]


def _remedy(scenario: Scenario, evaluation: Evaluation, option: _Option) -> Remedy:
    kind, center, trips = option.kind, scenario.centers[option.home], option.trips
    served = [scenario.points[row] for row in trips.served]
    is_new = _is_new(scenario, kind)
    # Vehicles of a type that is admitted nowhere stand idle.
    broken = sum(
        v.vehicle_key[:2] == (center.id, kind.id) for v in scenario.operation.out_of_service
    )
    more = max(trips.vehicles - is_new * max(center.vehicles.get(kind.id, 0) - broken, 0), 0)
    changed = add_vehicles(scenario, kind, center.id, more, [point.id for point in option.places])
    steps = [f"add {_vehicles(kind, more)} at {center.label}"] if more else []
    if not more:
        steps.append(f'let "{kind.id}" {PRESETS[kind.mode].landing} there')
    if trips.splits and not scenario.split_deliveries:
        changed = changes.ALLOW_SPLITS.apply(changed)
        steps.append(changes.ALLOW_SPLITS.words)
    contested = _is_contested(changed, evaluation, option)
    changed = _with_charge_following(changed, evaluation, option)
    vehicles = _vehicles(kind, trips.vehicles)
    sentences = [
        f"{vehicles[0].upper()}{vehicles[1:]} at {center.label} {_reach(served, trips, contested)}",
        *_assumptions(scenario, kind, center.label),
        *_on_charge(scenario, changed),
    ]
    return Remedy(" ".join(sentences), changes.advice(steps).removesuffix("."), changed, "vehicle")


def _is_contested(changed: Scenario, evaluation: Evaluation, option: _Option) -> bool:
    """Whether the best plan may give the vehicles, or the stock, to other places."""
    places = {point.id for point in option.places}
    others = [
        changed.point_by_id[e.point] for e in evaluation.plan.unserved if e.point not in places
    ]
    if option.trips.splits and others:
        return True
    if rationing_of(changed) == "full_rations":
        if changed.split_deliveries:  # one large place may take every trip
            return True
        others = [point for point in changed.active_points if point.id not in places]
    rows = [changed.point_index[point.id] for point in others if point.admits(option.kind.id)]
    if not rows:
        return False
    stock = spare_stock(changed, evaluation)[option.home]
    return bool(Outpost(changed, option.kind, option.home, rows, stock).within_reach().any())


def _with_charge_following(changed: Scenario, evaluation: Evaluation, option: _Option) -> Scenario:
    """Under Fair shares, no place is left out for the cost of getting there."""
    penalties = changed.penalties
    if rationing_of(changed) != "fair_shares" or penalties.unserved is None:
        return changed
    charge = max(penalties.unserved, charge_needed(changed))
    changed = changed.replace(penalties=penalties.replace(unserved=charge))
    served = [changed.points[row] for row in option.trips.served]
    if _has_trips_to_spare(changed, evaluation, option) and (
        _worth_serving(changed, evaluation, served) == served
    ):
        return changed
    return changes.SERVE_BEFORE_COST.apply(changed)


def _has_trips_to_spare(changed: Scenario, evaluation: Evaluation, option: _Option) -> bool:
    """Whether the vehicles can carry all that is wanted of them. If not, one more load to a large
    place may outweigh the charge for a small one."""
    lacking = by_point(changed, curves_of(changed).ideal) - evaluation.by_supply.delivered
    unshipped = stock_left(changed, evaluation.plan.routes)[option.home]
    lacking[evaluation.delivered > 0] *= unshipped > TRACE
    rows = [
        row
        for row, point in enumerate(changed.points)
        if point.active and point.admits(option.kind.id) and lacking[row].max() > TRACE
    ]
    if not rows:
        return True
    loads, stock = np.maximum(lacking[rows], 0), np.full(len(unshipped), np.inf)
    outpost = Outpost(changed, option.kind, option.home, rows, stock, loads)
    if not changed.split_deliveries:
        loads = loads / np.maximum(outpost.sizes.max(axis=1, keepdims=True), 1)
        outpost = Outpost(changed, option.kind, option.home, rows, stock, loads)
    trips = outpost.trips(most_vehicles=option.trips.vehicles)
    return trips.served == trips.possible


def _vehicles(kind: VehicleType, count: int) -> str:
    noun = PRESETS[kind.mode].label.lower()
    what = noun if kind.id.lower() == noun else "vehicle"
    what = f"a {what}" if count == 1 else counted(count, what)
    return what if kind.id.lower() == noun else f'{what} of type "{kind.id}"'


def _reach(served: list[Point], trips: ExtraTrips, contested: bool) -> str:
    if len(served) < len(trips.possible):
        return (
            f"could reach {len(served):,} of the {len(trips.possible):,} cut-off places in range."
        )
    what = "this place" if len(served) == 1 else f"these {len(served):,} places"
    if all(point.people is not None for point in served):
        what += f" and {number(sum(point.people or 0 for point in served), 0)} people"
    names = listed([point.label for point in served], MOST_NAMED + 1)
    if contested:
        return f"could reach {what}, unless other places come first: {names}."
    return f"would reach {what}: {names}."


def _assumptions(scenario: Scenario, kind: VehicleType, center: str) -> Iterator[str]:
    landing = PRESETS[kind.mode].landing
    if landing and _is_new(scenario, kind):
        water = ", with open water between" if kind.mode == "boat" else ""
        yield f"This assumes a place to {landing} there and at {center}{water}."
    elif landing:
        yield f"This assumes a place to {landing} at {center}."
    if kind.id not in scenario.type_by_id:
        tracks = "" if landing else "takes tracks and fords, and "
        yield (
            f"A {kind.mode} {tracks}carries {quantity(scenario, kind.capacity)} at "
            f"{money(scenario, kind.cost_per_km, 2)} per km: illustrative figures, to be edited."
        )


def _on_charge(before: Scenario, after: Scenario) -> Iterator[str]:
    if (charge := after.penalties.unserved) != before.penalties.unserved:
        how = "is left blank" if charge is None else f"rises to {money(after, charge)}"
        yield f"The unserved penalty {how}, so that cost keeps no place out."
