"""The grid of cells that every kind of file is first turned into."""

import re
import unicodedata
from dataclasses import dataclass, field
from typing import TYPE_CHECKING, Any

from evrp.model.errors import InputError
from evrp.model.scenario import MOST_POINTS

if TYPE_CHECKING:
    from shapely import Geometry

Cell = str | float
"""A float is a number that the file stored as one, so its decimal mark is not in doubt."""

# Room for titles, totals and notes; the sites themselves are counted once they are read.
MOST_ROWS = MOST_POINTS + 2_000
MOST_CELLS = 10_000_000
MOST_PARTS = 4_000_000
_INVISIBLE = re.compile(
    r"\x1b\[[\d;]*m|"
    "[\x00-\x08\x0e-\x1f\x7f\u200b\u200e\u200f\u202a-\u202e\ufeff\ud800-\udfff]"
)


@dataclass
class SourceSheet:
    rows: dict[int, list[Cell]]
    """By row number, without the empty rows."""
    name: str = ""
    hidden: bool = False
    noun: str = "row"
    headers: list[str] | None = None
    """Set where the format itself names its fields."""
    remarks: dict[int, str] = field(default_factory=dict)
    """By row number, for the planner to check."""
    geometries: dict[int, "Geometry"] = field(default_factory=dict)
    """By row number, in WGS 84, for the features of a map layer that have a usable shape."""


def to_cell(value: Any) -> Cell:
    if isinstance(value, str):
        if not (value.isascii() and value.isprintable()):
            value = unicodedata.normalize("NFC", _INVISIBLE.sub("", value))
        return value.strip()
    if isinstance(value, int | float) and not isinstance(value, bool) and abs(value) < 1e15:
        return float(value)
    return "" if value is None else str(value)


def as_text(cell: Cell) -> str:
    return f"{cell:.15g}" if isinstance(cell, float) else cell


def check_rows(count: int, most: int = MOST_ROWS) -> None:
    if count > most:
        limit = f"{MOST_POINTS:,} sites" if most == MOST_ROWS else f"{most:,} rows"
        raise InputError(f"the list is too long: the limit is {limit}. Split it by region.")


def check_parts(count: int) -> None:
    """For tags, lists, objects or corners: counting is instant, where parsing millions is not."""
    if count > MOST_PARTS:
        raise InputError(
            f"it has more than {MOST_PARTS:,} parts. Split it, or simplify its shapes."
        )


def check_cells(count: int) -> None:
    if count > MOST_CELLS:
        raise InputError(
            f"its sheets span {count:,} cells; the limit is {MOST_CELLS:,}. "
            "Copy the list alone into a new file."
        )
