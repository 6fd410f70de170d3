"""Turn what a list says of access into the vehicle types that its points admit."""

from collections.abc import Collection, Iterator, Mapping

from evrp import vehicle_presets
from evrp.files.importing.access_columns import Access
from evrp.files.importing.access_words import OWN, ROAD, way_called
from evrp.files.importing.report import Report, RowRef, quoted
from evrp.model.errors import listed
from evrp.model.scenario import Scenario
from evrp.model.sites import Mode, VehicleType
from evrp.wording import quantity

# Each gets through wherever those before it do.
_ON_ROADS: tuple[Mode, ...] = ("truck", "light_truck", "4x4")
_OFF_ROADS: tuple[Mode, ...] = ("boat", "helicopter")

Stated = Mapping[str, tuple[RowRef, Access | None]]
"""By the id of each imported point."""


def with_access(scenario: Scenario, stated: Stated, report: Report) -> Scenario:
    """A kind that the list names and the scenario lacks is added, with no vehicles."""
    given = [access for _, access in stated.values() if access]
    for mode in (*_ON_ROADS, *_OFF_ROADS):
        if any(mode in _lacking(access, scenario.vehicle_types) for access in given):
            scenario = _with_kind(scenario, mode, report)
    usual, kinds = vehicle_presets.usual_access(scenario), scenario.vehicle_types
    if not given and usual is None:
        return scenario
    admitted: dict[str, tuple[str, ...] | None] = {}
    for point_id, (place, access) in stated.items():
        ids = _admitted(access, kinds) if access else usual
        admitted[point_id] = None if ids is None or len(ids) == len(kinds) else ids
        if access and admitted[point_id] != usual:
            _tell(scenario, admitted[point_id], place, report)
    if usual is not None and len(given) < len(stated):
        others = listed([quoted(kind.id) for kind in kinds if kind.id not in usual])
        text = f"Where the list gives no access, only road vehicles may call, and not {others}."
        report.add("default", text)
    points = [
        p.replace(vehicle_types=admitted[p.id]) if p.id in admitted else p for p in scenario.points
    ]
    return scenario.replace(points=points)


def _with_kind(scenario: Scenario, mode: Mode, report: Report) -> Scenario:
    kind = vehicle_presets.preset_type(scenario, mode)
    report.add(
        "check",
        f"The list calls for the vehicle type {quoted(kind.id)}, so it was added with illustrative "
        f"figures: it holds {quantity(scenario, kind.capacity)}. No center has one yet. "
        "Add yours on the Scenario page.",
        decisive=True,
    )
    return vehicle_presets.with_types(scenario, [kind])


def _tell(scenario: Scenario, ids: tuple[str, ...] | None, place: RowRef, report: Report) -> None:
    if ids == ():
        report.add("check", "No vehicle may call there, so it gets nothing.", place, decisive=True)
        return
    names = ids or tuple(scenario.type_by_id)
    on_roads = (kind.id for kind in scenario.vehicle_types if _mode(kind) in _ON_ROADS)
    narrowed = not set(on_roads) <= set(names)
    text = f"{'Only by' if narrowed else 'Reached by'} {' or '.join(names)}."
    report.add("default", text, place, decisive=narrowed)


def _mode(kind: VehicleType) -> str:
    """A type that is called "boat" is one, even if its kind was never set."""
    called = way_called(kind.id) if kind.mode == "truck" else None
    return called if called in (*_ON_ROADS, *_OFF_ROADS) else kind.mode


def _modes(access: Access) -> set[str]:
    yes, no = set(access["yes"]), set(access["no"])
    modes: set[str] = {mode for mode in _OFF_ROADS if mode in yes}
    for rank, mode in enumerate(_ON_ROADS):
        implied = ROAD in yes or not access["only"] or yes & set(_ON_ROADS[:rank])
        barred = ROAD in no or no & set(_ON_ROADS[rank:])
        if mode in yes or (implied and not barred):
            modes.add(mode)
    return modes - no


def _admitted(access: Access, kinds: Collection[VehicleType]) -> tuple[str, ...]:
    modes = _modes(access)
    return tuple(
        kind.id
        for kind in kinds
        if (_mode(kind) in modes or OWN + kind.id in access["yes"])
        and OWN + kind.id not in access["no"]
    )


def _lacking(access: Access, kinds: Collection[VehicleType]) -> Iterator[Mode]:
    """The kinds without which what the row says would be lost."""
    modes, present = _modes(access), {_mode(kind) for kind in kinds}
    yield from (mode for mode in _OFF_ROADS if mode in modes - present)
    on_roads = [mode for mode in _ON_ROADS if mode in modes]
    if on_roads and not present & set(on_roads):
        named = [mode for mode in on_roads if mode in access["yes"] or mode == "truck"]
        yield named[0] if named else on_roads[-1]
