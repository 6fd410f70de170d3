"""Columns that do not decide where a site is or what it needs: its details, and whether it is on.

They are guessed from the columns that are left, so that they never displace a position or a count.
"""

from evrp.files.importing.number_reader import NumberReader
from evrp.files.importing.sheet import Cell, as_text
from evrp.files.importing.table import SourceColumn
from evrp.files.importing.vocabulary import is_missing, side_score, yes_or_no

LONGEST_DETAILS = 500


def guess_side_column(field: str, free: list[SourceColumn]) -> SourceColumn | None:
    fitting = [c for c in free if side_score(field, c.header) and _suits(field, c.sample)]
    return max(fitting, key=lambda column: side_score(field, column.header), default=None)


def _suits(field: str, cells: list[Cell]) -> bool:
    if field == "details":
        return any(isinstance(cell, str) for cell in cells)
    return sum(yes_or_no(cell) is not None for cell in cells) >= 0.8 * len(cells)


def read_details(reader: NumberReader, column: SourceColumn) -> list[str]:
    cells = (column.cells[row] for row in reader.rows)
    return ["" if is_missing(c) else " ".join(as_text(c).split())[:LONGEST_DETAILS] for c in cells]


def read_active(reader: NumberReader, column: SourceColumn) -> list[bool]:
    """Only a clear no switches a point off."""
    answers = [yes_or_no(column.cells[row]) for row in reader.rows]
    for row, answer in zip(reader.rows, answers, strict=True):
        if answer is False:
            reader.tell("default", row, column, "switches the point off: it gets nothing.")
        elif answer is None and not is_missing(column.cells[row]):
            reader.tell("check", row, column, "is neither yes nor no, so the point stays on.")
    return [answer is not False for answer in answers]
