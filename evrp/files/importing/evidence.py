"""What a column's values look like, whatever its header says."""

import re
from collections.abc import Callable, Iterable

import numpy as np

from evrp.files.importing.angles import read_angle, read_pair
from evrp.files.importing.numbers import read_count
from evrp.files.importing.sheet import Cell, as_text
from evrp.files.importing.table import SourceColumn
from evrp.files.importing.vocabulary import fold

ENOUGH_ROWS = 3
"""Fewer values than this show no pattern."""


def share(column: SourceColumn, test: Callable[[Cell], object]) -> float:
    """Of the cells that are filled."""
    return sum(bool(test(cell)) for cell in column.sample) / max(len(column.sample), 1)


def variety(column: SourceColumn) -> float:
    """1 if every row has a value of its own."""
    return len(set(column.filled)) / len(column.cells)


def is_figure(cell: Cell) -> bool:
    return bool(read_angle(cell) or read_pair(cell))


def counts_in(cells: Iterable[Cell]) -> np.ndarray:
    """Each cell as a count. NaN where it holds none."""
    return np.array([read_count(cell) for cell in cells], dtype=float)


def _given(column: SourceColumn) -> np.ndarray:
    values = counts_in(column.sample)
    return values[~np.isnan(values)]


def is_tick_box(column: SourceColumn) -> bool:
    """Nothing but 0 and 1."""
    values = _given(column)
    return len(values) > 0 and set(values) <= {0, 1}


def is_percentages(column: SourceColumn) -> bool:
    """Marked as such, or fractions that add up to 1 or to 100."""
    if "percent" in fold(column.header) or share(column, lambda cell: "%" in as_text(cell)) > 0.5:
        return True
    values = _given(column)
    if len(values) < 2 or not (values % 1).any():
        return False
    return adds_up_to(column, 1) or adds_up_to(column, 100)


def adds_up_to(column: SourceColumn, total: float) -> bool:
    """Within what rounding each value would explain."""
    if np.sum(_given(column)) > 1.01 * total:
        return False
    return bool(abs(np.nansum(counts_in(column.filled)) - total) <= total / 500)


def is_constant(column: SourceColumn) -> bool:
    return len(column.filled) >= ENOUGH_ROWS and len(set(column.filled)) == 1


def is_round(column: SourceColumn) -> bool:
    """Plans come in fifties; people who were counted do not."""
    values = _given(column)
    values = values[values > 0]
    return len(values) >= ENOUGH_ROWS and bool(np.mean(values % 50 == 0) >= 0.9)


def is_numbering(column: SourceColumn) -> bool:
    """Row numbers, years, or codes such as postcodes and telephone numbers."""
    if share(column, lambda cell: re.match(r"0\d|\+", as_text(cell))) > 0.3:
        return True
    values = _given(column)
    if len(values) < ENOUGH_ROWS:
        return False
    low, high = values.min(), values.max()
    own = variety(column) > 0.9
    dense = own and high - low < 1.5 * len(column.cells)
    rising = own and bool((np.diff(values) > 0).all()) and high - low < 5 * len(column.cells)
    years = low >= 1900 and high <= 2100
    codes = low >= 10_000 and (high < 1.2 * low or low >= 1e7)
    return bool(dense or rising or years or codes)


def is_few_times(people: np.ndarray, households: np.ndarray) -> bool:
    """Whether, row by row, the first could be the members of the second."""
    both = (people > 0) & (households > 0)
    if both.sum() < ENOUGH_ROWS:
        return False
    sizes = people[both] / households[both]
    return bool(2.2 <= np.median(sizes) <= 9 and np.mean((sizes >= 1) & (sizes <= 12)) >= 0.85)


def is_multiple(values: np.ndarray, others: np.ndarray) -> bool:
    """By one factor throughout, as blankets are of households. It adds nothing to them."""
    both = (values > 0) & (others > 0)
    return len(set((values[both] / others[both]).round(6))) == 1


def parts_of(total: np.ndarray, neighbours: list[np.ndarray]) -> int:
    """How many of the neighbours, nearest first, add up to the total row by row; or 0."""
    rows = total > 0
    if rows.sum() < ENOUGH_ROWS or len(neighbours) < 2:
        return 0
    sums = np.cumsum(np.nan_to_num(np.array(neighbours)[:, rows]), axis=0)
    matches = np.mean(sums == total[rows], axis=1) >= 0.85
    return int(matches.argmax()) + 1 if matches.any() and not matches[0] else 0
