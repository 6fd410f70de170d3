"""Guess which column holds which field: from headers and HXL tags, then from the values."""

import re
from collections.abc import Callable, Mapping
from itertools import pairwise

from evrp.files.importing.angles import hemisphere_in, read_angle, read_pair
from evrp.files.importing.features import LATITUDE, LONGITUDE
from evrp.files.importing.numbers import read_amount
from evrp.files.importing.options import ImportOptions, Kind
from evrp.files.importing.report import Report
from evrp.files.importing.sheet import Cell, as_text
from evrp.files.importing.side_columns import guess_side_column
from evrp.files.importing.table import SourceColumn, SourceTable
from evrp.files.importing.units import LOADS, unit_in
from evrp.files.importing.vocabulary import CENTER_TIMES, PART, fold, is_tag, meanings
from evrp.model.errors import InputError, listed
from evrp.model.record import suggestion
from evrp.model.sites import DEMAND_FIELDS

Columns = dict[str, SourceColumn]

POSITION_FIELDS = ("lat", "lon", "x", "y", "position")
DEMAND_SOURCES = ("estimate", "people", "households")
FIELDS: dict[Kind, tuple[str, ...]] = {
    "points": (
        *("name", "id", *POSITION_FIELDS, *DEMAND_SOURCES, "low", "high", "sd", "distribution"),
        *("earliest", "latest", "window", "service", "priority", "surplus_factor", "center"),
        *("head_count", "details", "active"),
    ),
    "centers": ("name", "id", *POSITION_FIELDS, "stock", "vehicles", *CENTER_TIMES),
}
POSITION_FORMS = (("lat", "lon"), ("x", "y"), ("position",))
_LATER_FIELDS = {"head_count", "details", "active", "opens"}


def choose_columns(
    table: SourceTable, kind: Kind, options: ImportOptions, centers: set[str], report: Report
) -> Columns:
    """`centers` are the ids and names that a pin may use."""
    wanted = options.columns
    chosen = {f: column for f, text in wanted.items() if (column := find_column(table, text))}
    barred = {field for field, text in wanted.items() if not text} | _displaced(chosen)
    if options.defaults == "first-release":
        barred |= _LATER_FIELDS
    candidates = _candidates(table, kind, centers)
    for _, field, column in candidates:
        if field not in chosen and field not in barred and column not in chosen.values():
            chosen[field] = column
    _keep_one_position(chosen, wanted)
    _drop_lone_bound(chosen, wanted)
    people = chosen.get("people")
    _keep_one_demand(chosen, candidates, wanted, report)
    if "estimate" in chosen and "head_count" not in barred and people and _counts_heads(people):
        chosen.setdefault("head_count", people)
    if not has_position(chosen) and not chosen.keys() & wanted.keys() & set(POSITION_FIELDS):
        _position_from_values(table, chosen, barred, report)
    _add_side_column("active", table, chosen, barred)
    if "name" not in chosen and "name" not in barred:
        _name_from_values(table, chosen)
    if kind == "points" and not table.has_header and not barred & set(DEMAND_SOURCES):
        _people_from_values(table, chosen, report)
    if kind == "points" and not chosen.keys() & {*DEMAND_SOURCES, "low", "high"}:
        _offer_counts(table, chosen, report)
    _add_side_column("details", table, chosen, barred)  # an address may have to serve as the name
    return {field: chosen[field] for field in FIELDS[kind] if field in chosen}


def has_position(columns: Columns) -> bool:
    return any(columns.keys() >= set(form) for form in POSITION_FORMS)


def find_column(table: SourceTable, text: str) -> SourceColumn | None:
    """By header, or else by number from 1."""
    tests: tuple[Callable[[SourceColumn], bool], ...] = (
        lambda column: text == column.header,
        lambda column: text == str(column.number),
        lambda column: text in column.parts,
        lambda column: fold(text) in map(fold, (column.header, *column.parts)),
    )
    found = (column for test in tests for column in table.columns if test(column))
    return next(found, None) if text else None


def check_wanted(tables: list[SourceTable], kinds: list[Kind], wanted: Mapping[str, str]) -> None:
    fields = list(dict.fromkeys(field for kind in kinds for field in FIELDS[kind]))
    for field, text in wanted.items():
        if field not in fields:
            raise InputError(f'"{field}" is not a field of {kinds[0]}. {suggestion(field, fields)}')
        if text and not any(find_column(table, text) for table in tables):
            columns = tables[0].columns
            headers = [column.header for column in columns if column.header]
            remedy = f"{suggestion(text, headers)} Or give" if headers else "Give"
            raise InputError(
                f'field "{field}": there is no column "{text}". '
                f"{remedy} a column number from 1 to {len(columns)}."
            )


def _displaced(chosen: Columns) -> set[str]:
    """A choice of one way to give the position or the demand rules out the others."""
    fields: set[str] = set()
    for form in POSITION_FORMS:
        if chosen.keys() & set(form):
            fields |= set(POSITION_FIELDS) - set(form)
    if chosen.keys() & set(DEMAND_SOURCES):
        fields |= set(DEMAND_SOURCES)
    return fields


def _candidates(
    table: SourceTable, kind: Kind, centers: set[str]
) -> list[tuple[float, str, SourceColumn]]:
    found = []
    for column in table.columns:
        for meaning, score in _header_meanings(column).items():
            field = meaning
            if meaning == "capacity":  # counts only where nothing says who is really there
                field, score = ("people" if kind == "points" else "stock"), score / 4
            if field in FIELDS[kind] and column.sample:
                fit = _fit(field, column, score, centers)
                found += [(score * fit, field, column)] if fit else []
    return sorted(found, key=lambda entry: -entry[0])


def _header_meanings(column: SourceColumn) -> dict[str, float]:
    if column.header in (LATITUDE, LONGITUDE):
        return {column.header[:3]: 100.0}
    scores = dict(meanings(column.header))
    counts = {"people", "capacity", "households", "estimate"}
    for depth, part in enumerate(reversed(column.parts)):
        for field, score in meanings(part).items():
            # "Men" under "People" is no head count, and "Persons" under "Capacity" only a capacity.
            qualified = field in counts and (depth or "capacity" in scores) and not is_tag(part)
            if not qualified:
                scores[field] = max(scores.get(field, 0), score - depth / 5)
    return scores


def _share(column: SourceColumn, test: Callable[[Cell], object]) -> float:
    return sum(bool(test(cell)) for cell in column.sample) / max(len(column.sample), 1)


def _variety(column: SourceColumn) -> float:
    return len(set(column.filled)) / len(column.cells)


def _fit(field: str, column: SourceColumn, score: float, centers: set[str]) -> float:
    """How well the values suit the field, from 0 (not at all) to about 1."""
    filled = len(column.filled) / len(column.cells)
    if field in ("lat", "lon", "x", "y", "position"):
        read = read_pair if field == "position" else read_angle if field[0] == "l" else read_amount
        share = _share(column, read)
        sure = field in ("lat", "lon") and score > PART + 0.5
        return (0.5 + filled * share / 2) * (share >= 0.5 or sure)
    if field == "id":
        if _share(column, lambda cell: re.fullmatch(r"-?\d{1,3}[.,]\d{4,}", as_text(cell))) > 0.5:
            return 0.0  # degrees under "N"
        return _variety(column) ** 2 * (_variety(column) >= (0.5 if score > PART + 0.7 else 0.9))
    if field == "name":
        return (0.3 + 0.7 * _variety(column)) * (1 - 0.8 * _share(column, _is_figure))
    if field == "center":
        return 2.0 * (_share(column, lambda cell: as_text(cell) in centers) >= 0.5)
    if field == "distribution":
        return _share(column, lambda cell: fold(as_text(cell)).replace(" ", "_") in DEMAND_FIELDS)
    if field in ("earliest", "latest", "window", "service", *CENTER_TIMES):
        return float(_share(column, lambda cell: re.search(r"\d", as_text(cell))) >= 0.5)
    if _share(column, read_amount) < 0.4:
        return 0.0
    if field in ("people", "households") and unit_in(column.header, LOADS):
        return 0.0
    if field in DEMAND_SOURCES:
        return (0.01 + filled * _share(column, _is_count)) * _freshness(column.header)
    return 1.0


def _is_count(cell: Cell) -> bool:
    """Not the 0 or -999 of a column that has not been filled in, nor a number in an address."""
    amount = read_amount(cell)
    return bool(amount and amount.high > 0 and re.match(r"\W*\d", as_text(cell)))


def _freshness(header: str) -> float:
    """Of counts that are otherwise alike, the one for now or for the later year is preferred."""
    year = re.search(r"\b20(\d\d)\b", fold(header))
    current = re.search(r"\b(now|current|actual|present)\b", fold(header))
    return 1.02 if current else 1 + int(year[1]) / 10_000 if year else 1


def _is_figure(cell: Cell) -> bool:
    return bool(read_angle(cell) or read_pair(cell))


def _keep_one_position(chosen: Columns, wanted: Mapping[str, str]) -> None:
    complete = [form for form in POSITION_FORMS if chosen.keys() >= set(form)]
    if complete[:1] == [("x", "y")] and "position" in chosen:
        complete = [("position",)]
    for field in POSITION_FIELDS:
        if field not in (complete[0] if complete else wanted):
            chosen.pop(field, None)


def _drop_lone_bound(chosen: Columns, wanted: Mapping[str, str]) -> None:
    """A "min" with no "max" beside it is more likely minutes than the least demand."""
    for field, other in (("low", "high"), ("high", "low")):
        lone = field in chosen and other not in chosen and field not in wanted
        if lone and not re.search(f"demand|{field}", fold(chosen[field].header)):
            del chosen[field]


def _keep_one_demand(
    chosen: Columns,
    candidates: list[tuple[float, str, SourceColumn]],
    wanted: Mapping[str, str],
    report: Report,
) -> None:
    scores = {(field, column): score for score, field, column in candidates}
    weight = {"estimate": 1.6, "people": 1.0, "households": 0.3}
    present = [field for field in DEMAND_SOURCES if field in chosen]
    if not present:
        return
    if "estimate" in chosen and _counts_goods(chosen["estimate"]):
        weight["estimate"] = 0.9
    source = max(present, key=lambda field: weight[field] * scores.get((field, chosen[field]), 9))
    for field in set(present) - {source}:
        del chosen[field]
    others = [c for _, f, c in candidates if f in DEMAND_SOURCES and c not in chosen.values()]
    if others and not wanted.get(source):
        names = listed(list(dict.fromkeys(column.label for column in others)))
        report.add("note", f"Demand comes from {chosen[source].label}, not from {names}.")


def _counts_heads(column: SourceColumn) -> bool:
    """Of those who are there, not of the room for them."""
    return "capacity" not in _header_meanings(column)


def _counts_goods(column: SourceColumn) -> bool:
    """Whether a column counts one item, such as "Tents needed". A head count is preferred."""
    named = "demand" in fold(column.header) or meanings(column.header).get("estimate", 0) > PART
    return not named and not unit_in(column.header, LOADS)


def _free(table: SourceTable, chosen: Columns) -> list[SourceColumn]:
    return [c for c in table.columns if c.sample and c not in chosen.values()]


def _add_side_column(field: str, table: SourceTable, chosen: Columns, barred: set[str]) -> None:
    if field not in barred and (column := guess_side_column(field, _free(table, chosen))):
        chosen.setdefault(field, column)


def _position_from_values(
    table: SourceTable, chosen: Columns, barred: set[str], report: Report
) -> None:
    free = _free(table, chosen)
    pairs = [column for column in free if _share(column, read_pair) >= 0.6]
    angles = [column for column in free if _share(column, _is_precise_angle) >= 0.6]
    if pairs and "position" not in barred:
        chosen["position"] = pairs[0]
    elif len(angles) >= 2 and not barred & {"lat", "lon"}:
        first, second = max(pairwise(angles), key=lambda pair: sum(map(_precision, pair)))
        if _hints_at(first, "lon", ("E", "W")) or _hints_at(second, "lat", ("N", "S")):
            first, second = second, first
        chosen["lat"], chosen["lon"] = first, second
        text = f"No header names the position. It was found in {first.label} and {second.label}."
        report.add("check" if len(angles) > 2 else "note", text)


def _hints_at(column: SourceColumn, field: str, hemispheres: tuple[str, str]) -> bool:
    letter = column.header if len(column.header) == 1 else hemisphere_in(column.header)
    return field in _header_meanings(column) or letter in hemispheres


def _is_precise_angle(cell: Cell) -> bool:
    angle = read_angle(cell)
    if not angle or abs(angle.degrees) > 180:
        return False
    return bool(angle.axis or re.search(r"[.,°º]|\d \d", as_text(cell)))


def _precision(column: SourceColumn) -> float:
    angles = [angle.degrees for cell in column.sample if (angle := read_angle(cell))]
    return sum(len(f"{abs(angle) % 1:.5f}".rstrip("0")) for angle in angles) / len(angles)


def _name_from_values(table: SourceTable, chosen: Columns) -> None:
    texts = [c for c in _free(table, chosen) if _share(c, _is_figure) < 0.3 and _variety(c) > 0.5]
    codes = [c for c in texts if _share(c, lambda v: re.fullmatch(r"[\w-]*\d", as_text(v))) > 0.9]
    names = [column for column in texts if column not in codes]
    if names:
        chosen["name"] = names[0]
    if codes and not table.has_header and _variety(codes[0]) == 1:
        chosen.setdefault("id", codes[0])


def _offer_counts(table: SourceTable, chosen: Columns, report: Report) -> None:
    counts = [c for c in _free(table, chosen) if _share(c, _is_count) > 0.8 and _variety(c) > 0.2]
    if counts:
        names = listed([column.label for column in counts])
        report.add("note", f"If one of {names} holds people or demand, choose that column.")


def _people_from_values(table: SourceTable, chosen: Columns, report: Report) -> None:
    if chosen.keys() & {*DEMAND_SOURCES, "low", "high"}:
        return
    counts = []
    for column in _free(table, chosen):
        amounts = [amount for cell in column.filled if (amount := read_amount(cell))]
        values = [amount.high for amount in amounts]
        serial = len(values) > 1 and values == [values[0] + n for n in range(len(values))]
        if serial and column.number == 1:
            chosen.setdefault("id", column)
        elif len(values) > len(column.cells) / 2 and all(v.is_integer() for v in values):
            counts.append(column)
    if len(counts) == 1:
        chosen["people"] = counts[0]
        report.add(
            "check", f"There is no header. {counts[0].label.capitalize()} was read as people."
        )
