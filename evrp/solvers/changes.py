"""Changes to a scenario, each with the words that ask for it."""

import math
from collections.abc import Callable, Iterable, Mapping, Sequence
from functools import partial, reduce
from typing import Any, NamedTuple

import numpy as np

from evrp.model.matrix import Matrix
from evrp.model.scenario import Scenario
from evrp.model.sites import Center, Point, VehicleType
from evrp.model.supply import Supply
from evrp.policies import with_days
from evrp.vehicle_presets import with_access, with_more_available
from evrp.wording import counted, moment, quantity


class Change(NamedTuple):
    """`words` are an order in lower case, such as "add a vehicle at C"."""

    code: str
    words: str
    apply: Callable[[Scenario], Scenario]
    days: int = 0
    """The working days that it asks for, if any."""


class Remedy(NamedTuple):
    """A changed scenario on offer. `text` says what it would do, and `code` is for programs."""

    text: str
    button: str
    scenario: Scenario
    code: str = ""


def with_changes(scenario: Scenario, changes: Iterable[Change]) -> Scenario:
    return reduce(lambda changed, change: change.apply(changed), changes, scenario)


def joined(parts: Sequence[str], word: str = "and") -> str:
    return f" {word} ".join(filter(None, [", ".join(parts[:-1]), parts[-1]]))


def named(supply: Supply) -> str:
    """For the middle of a sentence."""
    return supply.replace(unit="").described(0).removeprefix("0 ")


def advice(steps: list[str]) -> str:
    """Orders as one sentence: "Do this, do that and do the other." """
    text = joined(steps)
    return f"{text[0].upper()}{text[1:]}."


def _with_hours(scenario: Scenario, **fields: Any) -> Scenario:
    assert scenario.working_day is not None
    return scenario.replace(working_day=scenario.working_day.replace(**fields))


ALLOW_SPLITS = Change(
    "splits", "allow split deliveries", lambda s: s.replace(split_deliveries=True)
)
ALLOW_NIGHTS_AWAY = Change("nights_away", "allow nights away", partial(_with_hours, overnight=True))
SERVE_BEFORE_COST = Change(
    "serve_all",
    "leave the unserved penalty blank, which puts serving before cost",
    lambda s: s.replace(penalties=s.penalties.replace(unserved=None)),
)


def allow_days(days: int) -> Change:
    return Change(
        "days", f"allow {counted(days, 'working day')}", partial(with_days, days=days), days
    )


def move_deadline(scenario: Scenario, point: Point, minute: float) -> Change:
    latest = math.ceil(minute)
    words = f"move its deadline to {moment(scenario, latest)}"
    return Change("deadline", words, lambda s: _with_row(s, "points", point.id, latest=latest))


def close_later(scenario: Scenario, center: Center, minute: float) -> Change:
    closes = math.ceil(minute)
    words = f"let {center.label} close at {moment(scenario, closes)}"
    return Change("closes", words, lambda s: _with_row(s, "centers", center.id, closes=closes))


def add_stock(scenario: Scenario, center: Center, amounts: Sequence[float]) -> Change:
    """`amounts` are by supply."""
    if not scenario.supplies:
        added = _rounded_up(amounts[0], 100)
        words = f"add {quantity(scenario, added)} of stock at {center.label}"
        stock = (center.stock or 0) + added
        return Change("stock", words, lambda s: _with_row(s, "centers", center.id, stock=stock))
    stocks, parts = dict(center.stocks or {}), []
    for supply, amount in zip(scenario.supplies, amounts, strict=True):
        if amount:
            added = _rounded_up(amount, 1 if supply.whole or amount >= 100 else 100)
            stocks[supply.id] += added
            parts.append(supply.described(added))
    words = f"add {joined(parts)} at {center.label}"
    return Change("stock", words, lambda s: _with_row(s, "centers", center.id, stocks=stocks))


def _rounded_up(amount: float, steps_in_one: int) -> float:
    return math.ceil(steps_in_one * amount - 1e-7) / steps_in_one


def with_floors(scenario: Scenario, floors: Mapping[str, float]) -> Scenario:
    """`floors` are by the id of a supply."""
    supplies = [s.replace(floor=floors.get(s.id, s.floor)) for s in scenario.supplies]
    return scenario.replace(supplies=supplies)


def drop_floors(supplies: Sequence[Supply]) -> Change:
    words = f"set the delivery floor of {joined([named(supply) for supply in supplies])} to 0"
    return Change("no_floor", words, partial(with_floors, floors={s.id: 0 for s in supplies}))


def add_vehicles(scenario: Scenario, center: Center, kind: str, count: int) -> Change:
    what = "a vehicle" if count == 1 else counted(count, "vehicle")
    what += f' of type "{kind}"' if len(scenario.vehicle_types) > 1 else ""
    fleet = center.vehicles | {kind: center.vehicles.get(kind, 0) + count}
    words = f"add {what} at {center.label}"

    def added(given: Scenario) -> Scenario:
        return _with_row(
            with_more_available(given, kind, count), "centers", center.id, vehicles=fleet
        )

    return Change("vehicles", words, added)


def allow_another_center(scenario: Scenario) -> Change:
    most = (scenario.max_centers or 0) + 1
    return Change("centers", f"allow {most} centers", lambda s: s.replace(max_centers=most))


def admit(point: Point, kind: VehicleType) -> Change:
    words = f'let it admit "{kind.id}"'
    return Change("access", words, lambda s: with_access(s, kind.id, [point.id], True))


def extend_range(kind: VehicleType, km: float) -> Change:
    most = math.ceil(km)
    words = f"raise that range to {most:,} km"
    return Change("range", words, lambda s: _with_row(s, "vehicle_types", kind.id, max_km=most))


def allow_longer_trips(kind: VehicleType, minutes: float) -> Change:
    most = math.ceil(minutes)
    words = f"allow trips of {most:,} min"
    return Change(
        "duration", words, lambda s: _with_row(s, "vehicle_types", kind.id, max_minutes=most)
    )


def open_road(center: Center, point: Point, kind: VehicleType, km: float, minutes: float) -> Change:
    """Gives the type's matrix these figures for whichever of the two direct legs it lacks."""

    def opened(scenario: Scenario) -> Scenario:
        travel = scenario.travel_of(scenario.type_by_id[kind.id])
        assert travel.matrix is not None
        travel = travel.replace(matrix=_with_legs(travel.matrix, center.id, point.id, km, minutes))
        if kind.travel:
            return _with_row(scenario, "vehicle_types", kind.id, travel=travel)
        return scenario.replace(travel=travel)

    words = f"open a direct road from {center.label} and back"
    if has_own_table(kind):
        words = f"add the way from {center.label} and back to that matrix"
    return Change("road", words, opened)


def has_own_table(kind: VehicleType) -> bool:
    """Whether it goes by a matrix that was supplied for it, as a boat may, and not by road."""
    return bool(kind.travel and kind.travel.matrix and not kind.travel.roads)


def _with_legs(matrix: Matrix, one: str, other: str, km: float, minutes: float) -> Matrix:
    ids = list(dict.fromkeys([*matrix.ids, one, other]))
    all_km, all_minutes = tables = [
        np.pad(table, (0, len(ids) - len(table)), constant_values=np.inf)
        for table in (matrix.km, matrix.minutes)
    ]
    ends = ids.index(one), ids.index(other)
    for leg in (ends, ends[::-1]):
        if math.isinf(all_km[leg] + all_minutes[leg]):
            all_km[leg], all_minutes[leg] = km, minutes
    for table in tables:
        np.fill_diagonal(table, 0)
    return matrix.replace(ids=ids, km=all_km, minutes=all_minutes)


def _with_row(scenario: Scenario, table: str, name: str, **fields: Any) -> Scenario:
    rows = [row.replace(**fields) if row.id == name else row for row in getattr(scenario, table)]
    return scenario.replace(**{table: rows})
