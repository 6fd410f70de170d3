"""Columns that say which vehicles can reach a point: one of words, or a tick box for each way."""

from collections.abc import Collection, Mapping
from typing import TypedDict

from evrp.files.importing.access_words import OWN, ROAD, WALKING, Said, read_ways
from evrp.files.importing.number_reader import NumberReader
from evrp.files.importing.sheet import Cell, as_text
from evrp.files.importing.table import SourceColumn
from evrp.files.importing.vocabulary import is_missing, yes_or_no

ACCESS = "access"
"""The key in a row's fields. It is no field of a point: `access.with_access` finds the types."""
WORDS = "vehicle_types"
TICKS = {f"by_{way}": way for way in (ROAD, "truck", "4x4", "boat", "helicopter")}
ACCESS_FIELDS = (WORDS, *TICKS)
_MARKS = {"x", "✓", "✔", "✔️", "☑", "✅", "√", "○", "〇", "●"}
_CROSSES = {"✗", "✘", "❌", "☐"}


class Access(TypedDict):
    """What a row says. It is kept in these terms, as the scenario may lack such vehicles."""

    yes: list[str]
    no: list[str]
    only: bool
    """Whether `yes` is all that can go there. If not, so can road vehicles."""


def guess_access_columns(
    free: list[SourceColumn], type_ids: Collection[str]
) -> dict[str, SourceColumn]:
    """Each word of the header must be about access: under "Water access", a truck is a source."""
    found: dict[str, SourceColumn] = {}
    for column in free:
        header = read_ways(column.header, is_header=True)
        if header.other_words or not (header.ways or "access" in header.roles):
            continue
        ticks = sum(_tick(cell) is not None for cell in column.cells)  # `filled` has no "✓"
        ticked = ticks and ticks >= 0.8 * len(column.filled)
        if ticked and len(set(header.ways)) == 1 and not _may_be_a_count(column, header):
            if (name := f"by_{header.ways[0]}") in TICKS:
                found.setdefault(name, column)
        elif ("access" in header.roles or header.ways == [ROAD]) and set(header.ways) <= {ROAD}:
            cells = (read_ways(as_text(cell), type_ids) for cell in set(column.filled))
            # Under a bare "Road" stand addresses, such as "River Road".
            sure = "access" in header.roles
            if any(said.ways and (sure or _is_one_road_vehicle(said)) for said in cells):
                found.setdefault(WORDS, column)
    return found


def _is_one_road_vehicle(said: Said) -> bool:
    return said.ways in (["truck"], ["light_truck"], ["4x4"]) and not said.other_words


def _may_be_a_count(column: SourceColumn, header: Said) -> bool:
    """Such as 0 and 1 under "Boats"."""
    plural = column.header.lower().endswith("s") and "access" not in header.roles
    return plural and all(as_text(cell).isdigit() for cell in column.sample)


def _tick(cell: Cell) -> bool | None:
    text = as_text(cell).strip().lower()
    return True if text in _MARKS else False if text in _CROSSES else yes_or_no(cell)


def read_access(
    reader: NumberReader, columns: Mapping[str, SourceColumn], type_ids: Collection[str]
) -> list[Access | None]:
    """None for a row that says nothing."""
    rows = {row: Access(yes=[], no=[], only=False) for row in reader.rows}
    if WORDS in columns:
        _read_words(reader, columns[WORDS], type_ids, rows)
    ticks = {way: columns[name] for name, way in TICKS.items() if name in columns}
    for way, column in ticks.items():
        _read_ticks(reader, column, way, list(ticks.values()), rows)
    return [access if any(access.values()) else None for access in rows.values()]


def _read_words(
    reader: NumberReader, column: SourceColumn, type_ids: Collection[str], rows: dict[int, Access]
) -> None:
    texts = {cell: read_ways(as_text(cell), type_ids) for cell in set(column.cells)}
    by_road = read_ways(column.header, is_header=True).yes == [ROAD]
    for row, access in rows.items():
        said = texts[cell := column.cells[row]]
        if said.ways or said.cut_off:
            access["yes"], access["no"] = list(said.yes), list(said.no)
            access["only"] = bool(said.yes) or said.cut_off
            if said.other_words:
                text = f"was read as {_in_words(said)}. Its other words were not understood."
                reader.tell("check", row, column, text)
        elif by_road and (answer := _tick(cell)) is not None:
            access["yes" if answer else "no"].append(ROAD)
        elif not is_missing(cell):
            text = "matches no vehicle type or kind, so any road vehicle may call there."
            reader.tell("check", row, column, text, decisive=True)


def _in_words(said: Said) -> str:
    ways = [*said.yes, *(f"no {way}" for way in said.no)]
    names = (way.replace(OWN, "", 1).replace(WALKING, "on foot") for way in dict.fromkeys(ways))
    return ", ".join(names).replace("light_truck", "light truck")


def _read_ticks(
    reader: NumberReader,
    column: SourceColumn,
    way: str,
    all_ticks: list[SourceColumn],
    rows: dict[int, Access],
) -> None:
    header = read_ways(column.header, is_header=True)
    only, denied = "only" in header.roles, way in header.no  # "4x4 only", "Road closed"
    says_no = any(_tick(cell) is False for cell in set(column.cells))
    for row, access in rows.items():
        answer = _tick(cell := column.cells[row])
        if cell == "" and not says_no and any(_tick(other.cells[row]) for other in all_ticks):
            answer = False  # one box among several that was left empty
        if answer:
            access["no" if denied else "yes"].append(way)
            access["only"] |= only
        elif answer is False and not (only or denied):
            access["no"].append(way)
        elif answer is None and not is_missing(cell):
            reader.tell("check", row, column, "is neither yes nor no, and was passed over.")
