"""Where a table gives its supplies: in a column each, or in a row for each site and supply."""

import re
from collections.abc import Mapping, Sequence
from dataclasses import dataclass, field, replace

from evrp.files.importing.angles import read_angle
from evrp.files.importing.columns import FIELDS, POSITION_FIELDS, Columns, find_column
from evrp.files.importing.evidence import ENOUGH_ROWS, is_figure, is_tick_box, share
from evrp.files.importing.numbers import read_amount, read_count
from evrp.files.importing.options import ImportOptions, Kind
from evrp.files.importing.report import Report, RowRef
from evrp.files.importing.sheet import MOST_ROWS, Cell, as_text
from evrp.files.importing.supply_words import (
    bare_name,
    catalogue_id,
    measure_in,
    says,
    supply_named,
)
from evrp.files.importing.table import SourceColumn, SourceTable
from evrp.files.importing.vocabulary import fold, is_missing
from evrp.model.errors import InputError, listed
from evrp.model.scenario import Scenario
from evrp.model.supply import Supply

MOST_LINES = 100_000
LINE_FIELDS = ("item", "quantity", "unit")
_TAKEN = {*FIELDS["points"], *FIELDS["centers"], *LINE_FIELDS}
_RATIO = re.compile(r"%|percent|(per|par|por|pro|/)[ _]?(pers|capita|head|hh|famil|house)", re.I)


@dataclass
class Goods:
    """The part of a table that is about supplies."""

    supplies: tuple[Supply, ...] = ()
    """All that the scenario has after the import."""
    columns: Columns = field(default_factory=dict)
    """By `field_of` a supply, or else by LINE_FIELDS."""
    lines: SourceTable | None = None
    """The table as it was, if it has a row for each site and supply."""
    sites: list[RowRef] = field(default_factory=list)
    """For each of those rows, the first row of its site."""


def most_rows(options: ImportOptions, into: Scenario | None) -> int:
    """A list of supplies may have several rows for each site."""
    return MOST_LINES if options.supplies or (into and into.supplies) else MOST_ROWS


def field_of(supply_id: str) -> str:
    """The name by which a supply's column is chosen."""
    name = re.sub("[:=]", " ", supply_id).strip().lower()
    return f"supply {name}" if name in _TAKEN else name


def supply_fields(supplies: Sequence[Supply]) -> list[str]:
    return [*(field_of(supply.id) for supply in supplies), *LINE_FIELDS] if supplies else []


def find_goods(
    table: SourceTable,
    kind: Kind,
    supplies: tuple[Supply, ...],
    wanted: Mapping[str, str],
    report: Report,
) -> Goods:
    chosen = {f: column for f, text in wanted.items() if (column := find_column(table, text))}
    by_supply = chosen.keys() & {field_of(supply.id) for supply in supplies}
    if not by_supply and (columns := line_columns(table, kind, wanted)):
        return Goods(supplies, columns, table)
    named = [
        (supply_named(header, supplies), column)
        for column in counting_columns(table, kind)
        if column not in chosen.values() and not ticks(column)
        for header in [header_of(column, supplies)]
    ]
    columns = {}
    for supply in supplies:
        name = field_of(supply.id)
        rivals = [column for owner, column in named if owner is supply]
        if name in chosen:
            columns[name] = chosen[name]
        elif rivals and name not in wanted:
            columns[name] = rivals[0]
            if others := listed([column.label for column in rivals[1:]]):
                text = f"{supply.label} comes from {rivals[0].label}, not from {others}."
                report.add("check", text, decisive=True)
    for column in table.columns:
        if (
            column not in columns.values()
            and supply_named(column.header, supplies)
            and ticks(column)
        ):
            report.add(
                "check", f"{column.label} holds only 0 and 1, so it is not read as a quantity."
            )
    return Goods(supplies, columns)


def ticks(column: SourceColumn) -> bool:
    """Whether it only marks who needs or has the supply."""
    many = len(column.filled) >= ENOUGH_ROWS and any(map(read_count, column.filled))
    return many and is_tick_box(column) and not measure_in(column.header)


def header_of(column: SourceColumn, supplies: Sequence[Supply] = ()) -> str:
    """The lowest header row alone, if that names a supply under a heading such as "Relief"."""
    last = column.parts[-1] if column.parts else ""
    return last if catalogue_id(last) or supply_named(last, supplies) else column.header


def counting_columns(table: SourceTable, kind: Kind) -> list[SourceColumn]:
    """Those that could hold a need, or a stock; first the ones that say so."""
    own, other = ("need", "stock") if kind == "points" else ("stock", "need")

    def counts(cell: Cell) -> bool:
        return bool(read_amount(cell)) or says("unlimited", as_text(cell))

    found = [
        column
        for column in table.columns
        if (share(column, counts) >= 0.4 if column.filled else kind == "centers")
        and (says(own, column.header) or not says(other, column.header))
        and not _RATIO.search(column.header)
    ]
    return sorted(found, key=lambda column: not says(own, column.header))


def line_columns(table: SourceTable, kind: Kind, wanted: Mapping[str, str]) -> Columns:
    """Empty unless the table has a column of items and one of their quantities."""
    texts = [c for c in table.columns if c.filled and share(c, is_figure) < 0.3]

    def item_score(column: SourceColumn) -> float:
        known = share(column, lambda cell: catalogue_id(as_text(cell)))
        is_code = bool(re.search(r"\b(code|id|no|category)\b", fold(column.header)))
        return known + says("item", column.header) * (0.2 if is_code else 0.5)

    def is_quantity(column: SourceColumn) -> bool:
        words = any(says(word, column.header) for word in ("need", "stock", "quantity", "pieces"))
        stated = words or column.meanings.keys() & {"estimate", "stock"}
        other = column.meanings.keys() & {"people", "households", "id"}
        return bool(column.filled and stated and not other and not catalogue_id(column.header))

    quantities = filter(is_quantity, counting_columns(table, kind))
    guesses = {
        "item": max((c for c in texts if item_score(c) >= 0.5), key=item_score, default=None),
        "quantity": min(quantities, key=lambda c: bool(bare_name(c.header)), default=None),
        "unit": next((c for c in texts if says("unit", c.header)), None),
    }
    columns = {
        name: column
        for name, guess in guesses.items()
        if (column := find_column(table, wanted[name]) if name in wanted else guess)
    }
    if wanted.get("item") and "item" in columns and "quantity" not in (*columns, *wanted):
        raise InputError(
            f"no column gives the quantities of {columns['item'].label}. Choose one (on the "
            "command line: --column quantity=HEADER)."
        )
    return columns if columns.keys() >= {"item", "quantity"} else {}


def without(table: SourceTable, columns: Columns) -> SourceTable:
    numbers = {column.number for column in columns.values()}
    return replace(table, columns=[c for c in table.columns if c.number not in numbers])


def by_site(table: SourceTable, columns: Columns) -> tuple[SourceTable, list[RowRef]]:
    """A row for each site, and the site of each row. `columns` is a first guess at the table's.

    Rows with one name and one position are one site. Merged cells leave either blank after the
    first row, which then holds for those below.
    """
    named = [column for column in table.columns if "name" in column.meanings]
    position = [columns[name] for name in POSITION_FIELDS if name in columns]
    label = columns.get("name") or (None if position else columns.get("id"))  # ids may count rows
    if named and label not in named:
        label = max(named, key=lambda column: column.meanings["name"])
    groups: list[list[int]] = []
    known: dict[tuple[str, tuple[Cell, ...]], list[int]] = {}
    firsts: list[int] = []
    for row in range(len(table.places)):
        name = fold(as_text(label.cells[row])) if label else ""
        where = _place(position, row)
        group = known.get((name, where))
        if group is None and name and (name, ()) in known:  # its position may come late
            earlier = known[name, ()]
            group = None if any(_place(position, r) for r in earlier) else earlier
        if group is None:
            groups.append(group := [])
        group.append(row)
        known |= dict.fromkeys([(name, where), (name, ()), ("", where), ("", ())], group)
        firsts.append(group[0])

    def first_cell(column: SourceColumn, rows: list[int]) -> Cell:
        return next((column.cells[row] for row in rows if not is_missing(column.cells[row])), "")

    merged = [replace(c, cells=[first_cell(c, rows) for rows in groups]) for c in table.columns]
    places = [table.places[rows[0]] for rows in groups]
    return replace(table, columns=merged, places=places), [table.places[row] for row in firsts]


def _place(position: list[SourceColumn], row: int) -> tuple[Cell, ...]:
    """To about a metre, however it is written. Empty if a part is missing."""
    cells = [column.cells[row] for column in position]
    if any(map(is_missing, cells)):
        return ()
    return tuple(round(a.degrees, 5) if (a := read_angle(cell)) else cell for cell in cells)
