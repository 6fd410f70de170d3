"""Guess which column holds which field: from headers and HXL tags, then from the values."""

import re
from collections.abc import Callable, Collection, Mapping, Sequence

from evrp.files.importing.access_columns import ACCESS_FIELDS, guess_access_columns
from evrp.files.importing.angles import read_angle, read_pair
from evrp.files.importing.evidence import (
    counts_in,
    is_figure,
    is_numbering,
    is_tick_box,
    share,
    variety,
)
from evrp.files.importing.grids import take_grid
from evrp.files.importing.head_counts import (
    WEIGHT,
    HeadCount,
    doubt_head_count,
    filled_in,
    find_head_counts,
    freshness,
)
from evrp.files.importing.names import best_id, best_name, doubt_name
from evrp.files.importing.numbers import read_amount
from evrp.files.importing.options import ImportOptions, Kind
from evrp.files.importing.report import Level, Report
from evrp.files.importing.sheet import as_text
from evrp.files.importing.side_columns import guess_side_column
from evrp.files.importing.spare_positions import is_zero, pairs_among
from evrp.files.importing.table import SourceColumn, SourceTable
from evrp.files.importing.units import LOADS, unit_in
from evrp.files.importing.vocabulary import CENTER_TIMES, PART, fold, is_bare_number, meanings
from evrp.model.errors import InputError, listed
from evrp.model.need import DEMAND_FIELDS
from evrp.model.record import suggestion

Columns = dict[str, SourceColumn]

POSITION_FIELDS = ("lat", "lon", "x", "y", "position")
DEMAND_SOURCES = ("estimate", "people", "households")
FIELDS: dict[Kind, tuple[str, ...]] = {
    "points": (
        *("name", "id", *POSITION_FIELDS, *DEMAND_SOURCES, "low", "high", "sd", "distribution"),
        *("earliest", "latest", "window", "service", "priority", "surplus_factor", "center"),
        *("head_count", "details", "active", *ACCESS_FIELDS),
    ),
    "centers": ("name", "id", *POSITION_FIELDS, "stock", "vehicles", *CENTER_TIMES, "opening_cost"),
}
POSITION_FORMS = (("lat", "lon"), ("x", "y"), ("position",))
_LATER_FIELDS = {"head_count", "details", "active", "opens", "opening_cost", *ACCESS_FIELDS}


def choose_columns(
    table: SourceTable,
    kind: Kind,
    options: ImportOptions,
    centers: set[str],
    report: Report,
    type_ids: Collection[str] = (),
) -> Columns:
    """`centers` are the ids and names that a pin may use, and `type_ids` those for access."""
    wanted = options.columns
    chosen = {f: column for f, text in wanted.items() if (column := find_column(table, text))}
    barred = {field for field, text in wanted.items() if not text} | _displaced(chosen)
    if options.defaults == "first-release":
        barred |= _LATER_FIELDS
    if (
        options.coordinates != "planar"
        and "x" not in chosen
        and not wanted.keys() & barred & {"lat", "lon"}
    ):
        table, degrees = take_grid(
            table, [chosen[f] for f in POSITION_FIELDS if f in chosen], report
        )
        chosen |= degrees
    counts = find_head_counts(table) if kind == "points" and table.has_header else []
    candidates = _candidates(table, kind, centers, counts)
    for _, field, column in candidates:
        if field not in chosen and field not in barred and column not in chosen.values():
            chosen[field] = column
    _keep_one_position(chosen, wanted)
    _drop_lone_bound(chosen, wanted)
    people = chosen.get("people")
    _keep_one_demand(chosen, candidates, wanted, report)
    if (
        "estimate" in chosen
        and "head_count" not in barred
        and people
        and _counts_heads(people, counts)
    ):
        chosen.setdefault("head_count", people)
    if not chosen.keys() & wanted.keys() & set(POSITION_FIELDS):
        _position_from_values(table, chosen, barred, report)
    _add_side_column("active", table, chosen, barred)
    if kind == "points":
        guessed = guess_access_columns(
            [c for c in table.columns if c not in chosen.values()], type_ids
        )
        chosen = {field: c for field, c in guessed.items() if field not in barred} | chosen
    if "name" not in wanted and (name := best_name(chosen.get("name"), _free(table, chosen))):
        chosen["name"] = name
        doubt_name(table, name, _free(table, chosen), report)
    if "id" not in barred and (code := best_id(_free(table, chosen), table.has_header)):
        chosen.setdefault("id", code)
    if kind == "points" and not table.has_header and not barred & set(DEMAND_SOURCES):
        _people_from_values(table, chosen, report)
        counts = (
            [] if "people" in chosen else [c._replace(score=0) for c in find_head_counts(table)]
        )
    open_choice = not wanted.keys() & set(DEMAND_SOURCES)
    given = "estimate" in chosen or (
        chosen.keys() & {"low", "high"} and not chosen.keys() & WEIGHT.keys()
    )
    if open_choice and not given:
        may_ask = options.default_demand is None or bool(chosen.keys() & WEIGHT.keys())
        doubt_head_count(table, counts, chosen, options.household, may_ask, report)
    if kind == "points" and "priority" not in chosen and "priority" not in barred:
        _note_tick_boxes(table, report)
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


def check_wanted(
    tables: list[SourceTable], kinds: list[Kind], wanted: Mapping[str, str], more: Sequence[str]
) -> None:
    """`more` are the fields that the supplies bring."""
    fields = list(dict.fromkeys(field for kind in kinds for field in (*FIELDS[kind], *more)))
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
    table: SourceTable, kind: Kind, centers: set[str], counts: list[HeadCount]
) -> list[tuple[float, str, SourceColumn]]:
    found = [(count.score, count.field, count.column) for count in counts if count.score]
    for column in table.columns:
        for meaning, score in column.meanings.items():
            field = meaning
            if meaning == "capacity":  # counts only where nothing says what is really there
                field, score = "stock", score / 4
            if field in FIELDS[kind] and field not in WEIGHT and column.sample:
                fit = _fit(field, column, score, centers)
                found += [(score * fit, field, column)] if fit else []
    return sorted(found, key=lambda entry: -entry[0])


def _fit(field: str, column: SourceColumn, score: float, centers: set[str]) -> float:
    """How well the values suit the field, from 0 (not at all) to about 1."""
    filled = len(column.filled) / len(column.cells)
    if field in ("lat", "lon", "x", "y", "position"):
        read = read_pair if field == "position" else read_angle if field[0] == "l" else read_amount
        readable = share(column, read)
        sure = field in ("lat", "lon") and score > PART + 0.5
        return (0.5 + filled * max(readable - share(column, is_zero), 0) / 2) * (
            readable >= 0.5 or sure
        )
    if field == "id":
        if share(column, lambda cell: re.fullmatch(r"-?\d{1,3}[.,]\d{4,}", as_text(cell))) > 0.5:
            return 0.0  # degrees under "N"
        uneven = (
            len(column.filled) > 2 and share(column, is_figure) == 1 and not is_numbering(column)
        )
        if is_bare_number(column.header) and uneven and not _rises(column):
            return 0.0  # more likely a count
        return variety(column) ** 2 * (variety(column) >= (0.5 if score > PART + 0.7 else 0.9))
    if field == "name":
        return (0.3 + 0.7 * variety(column)) * (1 - 0.8 * share(column, is_figure))
    if field == "center":
        return 2.0 * (share(column, lambda cell: as_text(cell) in centers) >= 0.5)
    if field == "distribution":
        return share(column, lambda cell: fold(as_text(cell)).replace(" ", "_") in DEMAND_FIELDS)
    if field in ("earliest", "latest", "window", "service", *CENTER_TIMES):
        return float(share(column, lambda cell: re.search(r"\d", as_text(cell))) >= 0.5)
    if share(column, read_amount) < 0.4:
        return 0.0
    if field == "priority":
        return float(not _ticks_priority(column))
    if field == "estimate":
        ticks = len(column.filled) > 2 and is_tick_box(column) and _counts_goods(column)
        return filled_in(column) * freshness(column.header) * (not ticks)
    return 1.0


def _rises(column: SourceColumn) -> bool:
    values = list(counts_in(column.sample))
    return values == sorted(values)


def _ticks_priority(column: SourceColumn) -> bool:
    """As a weight, a tick box's 0 would make a shortage there cost nothing."""
    return "priority" in column.meanings and is_tick_box(column) and share(column, is_zero) > 0


def _note_tick_boxes(table: SourceTable, report: Report) -> None:
    if ticks := [column.label for column in table.columns if _ticks_priority(column)]:
        report.add("note", f"Tick boxes of 0 and 1 are not read as priorities: {listed(ticks)}.")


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
    weight = {"estimate": 1.6, **WEIGHT}
    present = [field for field in DEMAND_SOURCES if field in chosen]
    if not present:
        return
    if "estimate" in chosen and _counts_goods(chosen["estimate"]):
        weight["estimate"] = 0.9
    worth = {field: weight[field] * scores.get((field, chosen[field]), 9) for field in present}
    if "estimate" in worth and "people" in worth:
        # That a column does count people is no reason to prefer it to a stated demand.
        worth["people"] = min(worth["people"], 1.01 * chosen["people"].meanings.get("people", PART))
    source = max(present, key=worth.__getitem__)
    for field in set(present) - {source}:
        del chosen[field]
    # One head count against another is a Doubt.
    noted = DEMAND_SOURCES if source == "estimate" else ("estimate",)
    others = [c for _, f, c in candidates if f in noted and c not in chosen.values()]
    if others and not wanted.get(source):
        names = listed(list(dict.fromkeys(column.label for column in others)))
        report.add("note", f"Demand comes from {chosen[source].label}, not from {names}.")


def _counts_heads(column: SourceColumn, counts: list[HeadCount]) -> bool:
    """By its header, and of those who are there, not of the room for them."""
    return not any(c.column is column and (c.is_capacity or c.reason) for c in counts)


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
    """Where the headers name no position, or one that is 0 in every row."""
    named = [field for field in POSITION_FIELDS if field in chosen]
    zeros = "x" not in named and all(all(map(is_zero, chosen[f].filled)) for f in named)
    if has_position(chosen) and not zeros:
        return
    pairs = [pair for pair in pairs_among(_free(table, chosen)) if not barred & pair.keys()]
    if not pairs:
        return
    why = "The named position is 0 in every row" if named else "No header names the position"
    for field in named:
        del chosen[field]
    chosen |= pairs[0]
    if named or "lat" in chosen:
        labels = " and ".join(column.label for column in pairs[0].values())
        level: Level = "check" if named or len(pairs) > 1 else "note"
        report.add(level, f"{why}. It was found in {labels}.")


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
