"""The grid of cells that every kind of file is first turned into."""

import re
import unicodedata
from dataclasses import dataclass, field
from typing import Any

from evrp.model.errors import InputError
from evrp.model.scenario import MOST_POINTS

Cell = str | float
"""A float is a number that the file stored as one, so its decimal mark is not in doubt."""

# Room for titles, totals and notes; the sites themselves are counted once they are read.
MOST_ROWS = MOST_POINTS + 2_000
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
