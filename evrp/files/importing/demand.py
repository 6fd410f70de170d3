"""Each point's demand, from a quantity or from a head count."""

import math
import re
from dataclasses import replace
from statistics import median
from typing import Any, NamedTuple

from evrp.catalogue import figures_around
from evrp.files.importing.columns import Columns
from evrp.files.importing.head_counts import households_beside, marks_nobody
from evrp.files.importing.number_reader import NumberReader, tidy
from evrp.files.importing.numbers import Amount, read_amount
from evrp.files.importing.options import ImportOptions
from evrp.files.importing.report import Level, Report
from evrp.files.importing.sheet import as_text
from evrp.files.importing.table import SourceColumn
from evrp.files.importing.units import LOADS, TONNE, Unit, counts_households, counts_people, unit_in
from evrp.files.importing.vocabulary import fold, is_missing, yes_or_no
from evrp.model.need import DEMAND_FIELDS
from evrp.wording import number

DEFAULT_PEOPLE = 100
ABOVE_FACTOR = 1.5
"""The high end of an open range such as ">500", as a multiple of its start."""
_RATE = re.compile(r"daily|(per|par|por|pro|/)[ _]?(d[ií]a|day|jour|tag|pers\w*|[dj])\b", re.I)
_QUANTITIES = ("estimate", "low", "high", "stock")


class Demand(NamedTuple):
    fields: list[dict[str, Any]]
    people: float | None
    """The sum of the head counts that the list gives."""
    defaulted: int


def quantity_label(columns: Columns) -> str:
    """The unit for a new scenario: the list's own, or tonnes where rations decide it."""
    given = [columns[field] for field in _QUANTITIES if field in columns]
    if not given or columns.keys() & {"people", "households"}:
        return TONNE.label
    for column in given:
        if unit := unit_in(column.header, LOADS):
            return unit.label
    words = [a.words for cell in given[0].sample if (a := read_amount(cell)) and a.words]
    units = [LOADS[fold(word)].label for word in words if fold(word) in LOADS]
    if units or len(words) > len(given[0].sample) / 2:
        return max(units or words, key=(units or words).count)
    return "units"


def read_demand(
    reader: NumberReader,
    columns: Columns,
    options: ImportOptions,
    label: str,
    in_people: bool = False,
) -> Demand:
    """With `in_people`, the demand is the head count itself, with its range."""
    unit = LOADS.get(fold(label))
    per_person = 1.0 if in_people else options.ration * options.days / (unit or TONNE).size
    heads = _head_counts(reader, columns, options)
    if heads is not None:
        amounts = [
            h and h._replace(low=h.low * per_person, high=h.high * per_person) for h in heads
        ]
        if not in_people:
            _explain_ration(reader, options, label, unit)
    elif "estimate" in columns:
        amounts = close_ranges(
            reader, columns["estimate"], reader.in_unit(columns["estimate"], LOADS, unit)
        )
        amounts = _nobody_beside_no(reader, columns, columns["estimate"], amounts)
        warn_of_rate(columns["estimate"], reader.report)
    else:
        amounts = [None] * len(reader.rows)

    given: list[dict[str, Any]] = [{} for _ in reader.rows]
    for field in ("low", "high", "sd"):
        if field in columns:
            scale = 1 if heads is None else per_person
            for fields, value in zip(
                given, reader.singles(columns[field], LOADS, unit), strict=True
            ):
                fields |= {} if value is None else {field: value * scale}
    for fields, amount in zip(given, amounts, strict=True):
        if amount and amount.low < amount.high:
            fields |= {"low": amount.low, "high": amount.high} | fields
        if amount or fields.keys() & {"low", "high"}:
            ends = amount[:2] if amount else [fields[f] for f in ("low", "high") if f in fields]
            fields["estimate"] = sum(ends) / len(ends)

    defaulted = sum("estimate" not in fields for fields in given)
    _fill_defaults(reader, given, options, label, per_person)
    _warn_of_total(reader, [fields["estimate"] for fields in given])
    kinds = _distributions(reader, columns)
    complete = [completed(f, kind, options) for f, kind in zip(given, kinds, strict=True)]
    counts = [h and tidy((h.low + h.high) / 2) for h in heads] if heads is not None else None
    if "head_count" in columns:
        given_counts = reader.amounts(columns["head_count"], whole=True)
        counts = [h and tidy((h.low + h.high) / 2) for _, h in given_counts]
    if counts and (options.defaults == "relief" or "head_count" in columns):
        complete = [f | {"people": count} for f, count in zip(complete, counts, strict=True)]
    people = None if counts is None else sum(count or 0 for count in counts)
    return Demand(complete, people, defaulted)


def _head_counts(
    reader: NumberReader, columns: Columns, options: ImportOptions
) -> list[Amount | None] | None:
    column = columns.get("people") or columns.get("households")
    if column is None:
        return None
    heads: list[Amount | None] = []
    for row, amount in reader.amounts(column, whole=True):
        if amount:
            words = amount.words
            in_households = counts_households(words) if words else "households" in columns
            if words and not (in_households or counts_people(words)):
                in_households = "households" in columns
                reader.tell("check", row, column, f"was read as {number(amount.high)}.")
            elif not amount.high.is_integer():
                reader.tell("check", row, column, "is not a whole number.")
            if in_households:
                text = f"A household counts as {number(options.household)} people."
                place = None if "households" in columns else reader.table.places[row]
                reader.report.add("default", text, place)
                amount = amount._replace(
                    low=amount.low * options.household, high=amount.high * options.household
                )
        heads.append(amount)
    heads = close_ranges(reader, column, heads)
    if None in heads and "people" in columns and options.columns.get("households") != "":
        heads = _from_households(reader, column, heads, options.household)
    return _nobody_beside_no(reader, columns, column, heads)


def _from_households(
    reader: NumberReader, people: SourceColumn, heads: list[Amount | None], size: float
) -> list[Amount | None]:
    """A row that gives its households but not its people has given its size."""
    column = households_beside(reader.table, people)
    if column is None:
        return heads
    gaps = [row for row, head in zip(reader.rows, heads, strict=True) if head is None]
    found = {}
    for row, homes in replace(reader, rows=gaps).amounts(column, whole=True):
        if homes:
            found[row] = Amount(homes.low * size, homes.high * size)
            text = f"It has no head count, so {column.label} counts, at {number(size)} people each."
            reader.report.add("default", text, reader.table.places[row])
    return [found.get(row, head) for row, head in zip(reader.rows, heads, strict=True)]


def _nobody_beside_no(
    reader: NumberReader, columns: Columns, counts: SourceColumn, amounts: list[Amount | None]
) -> list[Amount | None]:
    """A blank beside a "No" is not a count that is missing."""
    if None not in amounts:
        return amounts
    free = (column for column in reader.table.columns if column not in columns.values())
    marks = columns.get("active") or next((c for c in free if marks_nobody(c, counts)), None)
    if marks is None:
        return amounts
    result = []
    for row, amount in zip(reader.rows, amounts, strict=True):
        if not amount and is_missing(counts.cells[row]) and yes_or_no(marks.cells[row]) is False:
            amount = Amount(0.0, 0.0)
            text = f"stands beside a blank {counts.label}, which was read as 0."
            reader.tell("check", row, marks, text, decisive=True)
        result.append(amount)
    return result


def warn_of_rate(column: SourceColumn, report: Report) -> None:
    if _RATE.search(column.header):
        text = "looks like a rate, but was read as each point's whole demand."
        report.add("check", f"{column.label} {text}")


def close_ranges(
    reader: NumberReader, column: SourceColumn, amounts: list[Amount | None]
) -> list[Amount | None]:
    closed = []
    for row, amount in zip(reader.rows, amounts, strict=True):
        if amount and amount.open_end:
            low, high = (0, 1) if amount.open_end == "below" else (1, ABOVE_FACTOR)
            amount = Amount(low * amount.high, high * amount.high)
            reading = f"was read as {number(amount.low)} to {number(amount.high)}."
            reader.tell("default", row, column, reading)
        closed.append(amount)
    return closed


def _explain_ration(
    reader: NumberReader, options: ImportOptions, label: str, unit: Unit | None
) -> None:
    ration = f"{number(options.ration, 3)} kg a day × {number(options.days)} days"
    reader.report.add("default", f"Demand is people × {ration}.")
    if unit is None:
        text = f'Rations are given in tonnes, but the scenario counts in "{label}".'
        reader.report.add("check", f"{text} Check that its trucks and stock are in tonnes too.")


def _fill_defaults(
    reader: NumberReader,
    given: list[dict[str, Any]],
    options: ImportOptions,
    label: str,
    per_person: float,
) -> None:
    if not given:  # no row has a position yet
        return
    known = [fields["estimate"] for fields in given if "estimate" in fields]
    if options.defaults == "relief" and any(known):
        known = [estimate for estimate in known if estimate]  # empty sites say nothing of its size
    if options.default_demand is not None:
        default, origin = options.default_demand, ""
    elif known:
        default, origin = median(known), ", the median of the list"
    else:
        default, origin = DEFAULT_PEOPLE * per_person, f", the rations of {DEFAULT_PEOPLE} people"
    text = f"No demand is given, so it is {number(default, 3)} {label}{origin}."
    if not known:
        level: Level = "check" if options.default_demand is None else "default"
        reader.report.add(level, f"{text} This holds for every point.", decisive=True)
    for row, fields in zip(reader.rows, given, strict=True):
        if known and "estimate" not in fields:
            reader.report.add("default", text, reader.table.places[row], decisive=True)
        fields.setdefault("estimate", default)
    if any(not fields.keys() & {"low", "high", "sd"} for fields in given):
        spread = f"Where no range is given, demand may be {options.uncertainty:g}% lower or higher."
        reader.report.add("default", spread)


def _warn_of_total(reader: NumberReader, estimates: list[float]) -> None:
    if len(estimates) > 3 and estimates[-1] and math.isclose(estimates[-1], sum(estimates[:-1])):
        text = "Its demand is the sum of all the others. If it is a totals row, remove it."
        reader.report.add("check", text, reader.table.places[reader.rows[-1]], decisive=True)


def _distributions(reader: NumberReader, columns: Columns) -> list[str]:
    kinds: list[str] = []
    for row in reader.rows:
        column = columns.get("distribution")
        kind = fold(as_text(column.cells[row])).replace(" ", "_") if column else ""
        if column and kind and kind not in DEMAND_FIELDS:
            reader.tell("check", row, column, "is not a distribution, so normal is used.")
        kinds.append(kind if kind in DEMAND_FIELDS else "")
    return kinds


def completed(given: dict[str, float], kind: str, options: ImportOptions) -> dict[str, Any]:
    kind, figures = figures_around(given, options.uncertainty / 100, kind)
    return {"distribution": kind, **{field: tidy(value) for field, value in figures.items()}}
