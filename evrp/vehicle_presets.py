"""Common vehicles, fitted to a scenario, and where each may call. docs/vehicles.md has the figures.

A boat or an aircraft goes in a straight line, over land and water alike. Only the points that admit
it keep it from calling anywhere, so it is admitted nowhere until the planner says so.
"""

import itertools
import math
from collections.abc import Collection, Iterable, Sequence
from typing import NamedTuple

from evrp import policies
from evrp.catalogue import kg_per_unit
from evrp.model.errors import InputError
from evrp.model.record import LARGEST, suggestion
from evrp.model.scenario import Scenario
from evrp.model.sites import Mode, Point, VehicleType
from evrp.model.travel import Travel


class Preset(NamedTuple):
    label: str
    kg: float
    volume: float
    fixed_cost: float
    cost_per_km: float
    travel: Travel | None = None
    max_km: float | None = None
    landing: str = ""
    """What it does at a point, if it needs a place for that: "land" or "moor"."""


PRESETS: dict[Mode, Preset] = {
    "truck": Preset("Truck", 3500, 19, 60, 0.9),
    "light_truck": Preset("Light truck", 1000, 6, 30, 0.5),
    "4x4": Preset("4x4", 800, 2.5, 40, 0.7),
    "boat": Preset("Boat", 1500, 6, 50, 1.5, Travel(speed=15, detour=1.3), 120, "moor"),
    "helicopter": Preset("Helicopter", 2000, 20, 500, 15, Travel(speed=180), 450, "land"),
}
WEIGHT_4X4, HEIGHT_4X4 = 3.5, 2.3  # t and m, in place of the trucks' where those are given
USUAL_TRIP_KM = 100.0  # over which costs are compared


def preset_type(scenario: Scenario, mode: Mode) -> VehicleType:
    """In the scenario's unit and money, with an id that is not yet in use.

    Its cost is in proportion to that of the scenario's largest road vehicle. So is its capacity,
    where the scenario's unit is no weight.
    """
    preset, kinds = PRESETS[mode], scenario.vehicle_types
    kg, price = _scales(scenario)
    stem = mode.replace("_", " ")
    names = (f"{stem} {n}" if n > 1 else stem for n in itertools.count(1))
    usual_trips = policies.TRIPS_A_DAY * scenario.working_day.days if scenario.working_day else 1
    return VehicleType(
        id=next(name for name in names if name not in scenario.type_by_id),
        mode=mode,
        capacity=_rounded(preset.kg / kg),
        volume=preset.volume if scenario.supplies else None,
        fixed_cost=_rounded(preset.fixed_cost * price),
        cost_per_km=_rounded(preset.cost_per_km * price),
        trips=max((kind.trips for kind in kinds), default=usual_trips),
        max_km=preset.max_km,
        travel=_on_tracks(scenario.travel) if mode == "4x4" else preset.travel,
    )


def add_vehicles(
    scenario: Scenario,
    kind: VehicleType | Mode,
    center_id: str,
    count: int = 1,
    admitted_at: Collection[str] = (),
) -> Scenario:
    """More vehicles at a center: of a preset, of a new type, or of one that the scenario has.

    The points in `admitted_at` admit them, beside those that do anyway: see `with_types`. A type
    with road settings of its own still needs `evrp.travel.with_current_travel`. Raises InputError.
    """
    if isinstance(kind, str):
        kind = preset_type(scenario, kind)
    if center_id not in scenario.center_by_id:
        remedy = suggestion(center_id, scenario.center_by_id)
        raise InputError(f'There is no center "{center_id}". {remedy}')
    added = scenario if kind.id in scenario.type_by_id else with_types(scenario, [kind])
    centers = [
        c.replace(vehicles=c.vehicles | {kind.id: c.vehicles.get(kind.id, 0) + count})
        if c.id == center_id
        else c
        for c in scenario.centers
    ]
    added = with_more_available(added.replace(centers=centers), kind.id, count)
    return policies.with_defaults_following(
        scenario, with_access(added, kind.id, admitted_at, True)
    )


def with_more_available(scenario: Scenario, type_id: str, count: int) -> Scenario:
    """A vehicle that is added at a center is also one more in a fleet that is limited in all."""
    kinds = [
        kind.replace(available=kind.available + count)
        if kind.id == type_id and kind.available is not None
        else kind
        for kind in scenario.vehicle_types
    ]
    return scenario.replace(vehicle_types=kinds)


def with_types(scenario: Scenario, new: Sequence[VehicleType]) -> Scenario:
    """With more vehicle types. No point admits a new boat or aircraft.

    A point admits a new road vehicle if it admits all the others, or one that is no smaller.
    """
    on_roads = [kind for kind in scenario.vehicle_types if not needs_landing(kind)]
    kinds = [*scenario.vehicle_types, *new]

    def welcome(point: Point, kind: VehicleType) -> bool:
        if kind.id in scenario.type_by_id:
            return point.admits(kind.id)
        sizes = [other.capacity for other in on_roads if point.admits(other.id)]
        fits = len(sizes) == len(on_roads) or max(sizes, default=0) >= kind.capacity
        return fits and not needs_landing(kind)

    points = [_admitting(p, kinds, (k.id for k in kinds if welcome(p, k))) for p in scenario.points]
    return scenario.replace(vehicle_types=kinds, points=points)


def with_access(
    scenario: Scenario, type_id: str, point_ids: Collection[str], admitted: bool
) -> Scenario:
    """These points admit the type, or no longer do. Raises InputError."""
    for point_id in point_ids:
        if point_id not in scenario.point_by_id:
            remedy = suggestion(point_id, scenario.point_by_id)
            raise InputError(f'There is no point "{point_id}". {remedy}')
    chosen = set(point_ids)
    points = [
        point_with_access(scenario, point, {type_id: admitted}) if point.id in chosen else point
        for point in scenario.points
    ]
    return scenario.replace(points=points) if chosen else scenario


def point_with_access(scenario: Scenario, point: Point, admitted: dict[str, bool]) -> Point:
    """`admitted` is by type id. Types that it does not name stay as they are."""
    kinds = scenario.vehicle_types
    return _admitting(point, kinds, (k.id for k in kinds if admitted.get(k.id, point.admits(k.id))))


def usual_access(scenario: Scenario) -> tuple[str, ...] | None:
    """The `vehicle_types` of a new point: all but boats and aircraft."""
    on_roads = tuple(kind.id for kind in scenario.vehicle_types if not needs_landing(kind))
    return None if len(on_roads) == len(scenario.vehicle_types) else on_roads


def needs_landing(kind: VehicleType) -> bool:
    return bool(PRESETS[kind.mode].landing)


def _admitting(point: Point, kinds: Sequence[VehicleType], type_ids: Iterable[str]) -> Point:
    admitted = tuple(type_ids)
    listed = None if len(admitted) == len(kinds) else admitted
    return point if listed == point.vehicle_types else point.replace(vehicle_types=listed)


def _scales(scenario: Scenario) -> tuple[float, float]:
    """The kg in one of the scenario's units, and its money for one of the presets'."""
    kg = kg_per_unit(scenario.units.quantity)
    if not scenario.vehicle_types:
        return kg or 1000.0, 1.0
    known = max(scenario.vehicle_types, key=lambda kind: (not needs_landing(kind), kind.capacity))
    like = PRESETS[known.mode]
    kg = kg or like.kg / known.capacity
    # A vehicle that holds four times as much costs about twice as much to run.
    size = math.sqrt(known.capacity * kg / like.kg)
    usual_cost = size * (like.fixed_cost + like.cost_per_km * USUAL_TRIP_KM)
    return kg, known.trip_cost(USUAL_TRIP_KM) / usual_cost


def _on_tracks(travel: Travel) -> Travel | None:
    """None where the scenario's own travel serves a 4x4 as well."""
    if (roads := travel.roads) is None:
        return None
    sizes = {"weight": roads.weight and WEIGHT_4X4, "height": roads.height and HEIGHT_4X4}
    own = roads.replace(tracks=True, fords=True, **sizes)
    return None if own == roads else travel.replace(matrix=None, roads=own)


def _rounded(value: float) -> float:
    return min(float(f"{value:.2g}"), LARGEST)
