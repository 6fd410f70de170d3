"""What differs between the inputs of several scenarios."""

from collections.abc import Iterator, Sequence
from statistics import fmean
from typing import Any, NamedTuple

import numpy as np

from evrp.model.fields import About, described
from evrp.model.matrix import Matrix
from evrp.model.record import Record
from evrp.model.scenario import Scenario
from evrp.model.sites import Center, Point, VehicleType
from evrp.model.supply import Supply
from evrp.travel.recipe import own_travel
from evrp.wording import number, with_unit

MOST_LISTED = 6  # when one field differs on more rows, they are summed up in one line
ABSENT = "–"
# For the fields that have no `About`, where the name alone would not do.
OTHER_LABELS = {
    "travel.matrix": "Travel matrix",
    "operation.now": "Time now (min)",
    "operation.dispatched": "Dispatched trips",
    "operation.locked": "Locked trips",
    "operation.out_of_service": "Vehicles out of service",
    "active": "In force",
}
TABLES = {
    "supplies": "supply",
    "centers": "center",
    "vehicle_types": "vehicle type",
    "points": "point",
    "closures": "closure",
}
COSMETIC = {"version", "name", "notes", "units", "people", "details", "mode"}
LISTS_OF_TYPES = ("vehicle_types", "lets_through")


class InputRow(NamedTuple):
    """One value per scenario."""

    label: str
    values: tuple[str, ...]


def differing_inputs(scenarios: Sequence[Scenario]) -> list[InputRow]:
    skip = COSMETIC | set(TABLES)
    if not any(scenario.working_day for scenario in scenarios):
        skip.add("start_time")  # without nights, the clock changes no plan
    settings = [dict(_fields(scenario, scenarios[0], skip)) for scenario in scenarios]
    rows = [
        InputRow(label, _texts(values))
        for label, values in _columns(settings).items()
        if _vary(values)
    ]
    for table, noun in TABLES.items():
        rows += _table_rows(scenarios, table, noun)
    return rows


def _table_rows(scenarios: Sequence[Scenario], table: str, noun: str) -> Iterator[InputRow]:
    differing: dict[str, dict[str, list[Any]]] = {}
    supplies = {s.id: s for scenario in reversed(scenarios) for s in scenario.supplies}
    for key, entries in _columns([{e.id: e for e in getattr(s, table)} for s in scenarios]).items():
        if not _vary(entries):
            continue
        present = [entry for entry in entries if entry]
        if len(present) < len(entries):
            differing.setdefault("Present", {})[key] = [entry is not None for entry in entries]
        fields = [
            dict(_fields(entry, scenarios[0], COSMETIC | {"stocks", "needs", "travel"}))
            | dict(_travel_fields(entry, own))
            | dict(_supply_fields(entry, [supplies[supply.id] for supply in own.supplies]))
            for entry, own in zip(entries, scenarios, strict=True)
            if entry
        ]
        for label, values in _columns(fields).items():
            if _vary(values):
                each = iter(values)
                differing.setdefault(label, {})[key] = [
                    next(each) if e else ABSENT for e in entries
                ]
    names = {e.id: getattr(e, "label", e.id) for s in scenarios for e in getattr(s, table)}
    for label, by_key in differing.items():
        if len(by_key) > MOST_LISTED:
            columns = list(zip(*by_key.values(), strict=True))
            summaries = tuple(_summary(column, columns[0]) for column in columns)
            yield InputRow(f"{label}, {len(by_key):,} {table.replace('_', ' ')}", summaries)
        else:
            for key, values in by_key.items():
                yield InputRow(f"{label}, {noun} {names[key]}", _texts(values))


def _fields(
    record: Record, scenario: Scenario, skip: set[str], prefix: str = ""
) -> Iterator[tuple[str, Any]]:
    """The label and value of each field, nested records included. `scenario` gives the units."""
    for name, value in record:
        if name in skip:
            continue
        if isinstance(value, Record) and not isinstance(value, Matrix):
            yield from _fields(value, scenario, set(), f"{prefix}{name}.")
            continue
        label = _label(scenario, prefix + name, described(type(record)).get(name))
        if isinstance(value, dict) and name != "geometry":
            yield from ((f"{label}: {key}", entry) for key, entry in value.items())
        elif name in LISTS_OF_TYPES:
            yield label, "all" if value is None else ", ".join(sorted(value)) or "none"
        else:
            yield label, value


def _travel_fields(record: Record, scenario: Scenario) -> Iterator[tuple[str, Any]]:
    """A copy of the scenario's travel is left out: the closure that causes it is listed."""
    if isinstance(record, VehicleType):
        travel = own_travel(record)
        yield "Own travel", travel is not None
        if travel:
            yield from _fields(travel, scenario, set(), "travel.")


def _supply_fields(record: Record, supplies: Sequence[Supply]) -> Iterator[tuple[str, Any]]:
    """A center's stocks or a point's needs, each in its supply's own unit."""
    for supply in supplies:
        if isinstance(record, Center):
            stock = (record.stocks or {}).get(supply.id, "unlimited")
            yield with_unit(f"Stock of {supply.label}", supply.unit), stock
        elif isinstance(record, Point) and (need := (record.needs or {}).get(supply.id)):
            for name, about in described(type(need)).items():
                label = f"{about.label} of {supply.label}"
                yield with_unit(label, supply.unit if about.unit else ""), getattr(need, name)


def _columns(records: Sequence[dict[str, Any]]) -> dict[str, list[Any]]:
    keys = dict.fromkeys(key for record in records for key in record)
    return {key: [record.get(key) for record in records] for key in keys}


def _vary(values: Sequence[Any]) -> bool:
    return any(value != values[0] for value in values[1:])


def _label(scenario: Scenario, field: str, about: About | None) -> str:
    if about:
        # Times are compared in minutes, since the scenarios' start times may differ.
        return f"{about.label} (min)" if about.unit == "moment" else about.title(scenario)
    if field in OTHER_LABELS:
        return OTHER_LABELS[field]
    words = field.removeprefix("travel.").replace(".", ": ").replace("_", " ")
    return words[0].upper() + words[1:]


def _texts(values: Sequence[Any]) -> tuple[str, ...]:
    """Marks a value that differs from the first in a way that its short form hides."""
    texts = [_text(value) for value in values]
    return tuple(
        f"{text} (differs)" if text == texts[0] and value != values[0] else text
        for text, value in zip(texts, values, strict=True)
    )


def _text(value: Any) -> str:
    match value:
        case None:
            return "none"
        case bool():
            return "yes" if value else "no"
        case int() | float():
            return number(value, 5 if abs(value) < 1 else 2)
        case tuple():
            return str(len(value))
        case dict():
            return "as drawn"
        case Matrix():
            open_legs = value.minutes[np.isfinite(value.minutes) & (value.minutes > 0)]
            mean = number(open_legs.mean() if len(open_legs) else 0, 1)
            return f"mean leg {mean} min, {np.isinf(value.minutes).sum():,} impassable"
    return str(value)


def _summary(column: Sequence[Any], first: Sequence[Any]) -> str:
    known = [value for value in column if value != ABSENT]
    if all(isinstance(value, bool) for value in known):
        return f"{sum(known):,} of them"
    if all(isinstance(value, int) for value in known):
        return f"{sum(known):,} in all"
    if all(isinstance(value, int | float) for value in known):
        return f"mean {number(fmean(known))}"
    if not _vary(known):
        return _text(known[0])
    changed = sum(a != b for a, b in zip(column, first, strict=True))
    return f"{changed:,} differ" if changed else "various"
