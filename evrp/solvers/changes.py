"""Changes to a scenario, each with the words that ask for it."""

import math
from collections.abc import Callable, Iterable, Mapping, Sequence
from functools import partial, reduce
from typing import Any, NamedTuple

from evrp.model.scenario import Scenario
from evrp.model.sites import Center, Point
from evrp.model.supply import Supply
from evrp.policies import with_days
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
    return Change("vehicles", words, lambda s: _with_row(s, "centers", center.id, vehicles=fleet))


def open_road(center: Center, point: Point, km: float, minutes: float) -> Change:
    """Gives the matrix these figures for whichever of the two direct legs it lacks."""

    def opened(scenario: Scenario) -> Scenario:
        matrix = scenario.travel.matrix
        assert matrix is not None
        ends = matrix.ids.index(center.id), matrix.ids.index(point.id)
        all_km, all_minutes = matrix.km.copy(), matrix.minutes.copy()
        for leg in (ends, ends[::-1]):
            if math.isinf(all_km[leg] + all_minutes[leg]):
                all_km[leg], all_minutes[leg] = km, minutes
        matrix = matrix.replace(km=all_km, minutes=all_minutes)
        return scenario.replace(travel=scenario.travel.replace(matrix=matrix))

    return Change("road", f"open a direct road from {center.label} and back", opened)


def _with_row(scenario: Scenario, table: str, name: str, **fields: Any) -> Scenario:
    rows = [row.replace(**fields) if row.id == name else row for row in getattr(scenario, table)]
    return scenario.replace(**{table: rows})
