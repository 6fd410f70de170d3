"""Which columns name and identify the sites, judged by their values."""

import re
from statistics import median

from evrp.files.importing.evidence import ENOUGH_ROWS, is_figure, share, variety
from evrp.files.importing.report import Doubt, Report, quoted
from evrp.files.importing.sheet import Cell, as_text
from evrp.files.importing.table import SourceColumn, SourceTable
from evrp.files.importing.vocabulary import is_barred, is_remarks, mentions, side_score

MOST_RIVALS = 3
_LIKELY = 0.7
_LONGEST_CODE = 12


def best_name(named: SourceColumn | None, free: list[SourceColumn]) -> SourceColumn | None:
    """`named` is the header's choice. It yields if it mostly repeats, as a town's name does."""
    texts = [column for column in free if variety(column) > 0.5 and _holds_words(column)]
    best = max(texts, key=lambda column: round(_likeness(column), 1), default=None)
    if named is None or best is None:
        return named or best
    repeats = len(named.filled) >= ENOUGH_ROWS and len(set(named.filled)) <= 0.7 * len(named.filled)
    sure = named.meanings.get("name", 0) > 2.8 and len(set(named.filled)) > 1
    better = _likeness(best) >= max(_LIKELY, 1.4 * variety(named))
    return best if (repeats or not _holds_letters(named)) and better and not sure else named


def best_id(free: list[SourceColumn], has_header: bool) -> SourceColumn | None:
    """A code that every row has one of its own of."""
    for column in free:
        if variety(column) == 1 and _holds_codes(column) and share(column, is_figure) < 0.3:
            short = all(re.match(rf"[^\W\d].{{1,{_LONGEST_CODE}}}$", str(c)) for c in column.sample)
            plain = short and len(column.cells) >= ENOUGH_ROWS and not column.meanings
            if not has_header or (plain and not is_barred("id", column.header)):
                return column
    return None


def doubt_name(
    table: SourceTable, chosen: SourceColumn, free: list[SourceColumn], report: Report
) -> None:
    sure = chosen.meanings.get("name", 0) > 2.8 and variety(chosen) >= _LIKELY
    rivals = [
        column
        for column in free
        if column.cells != chosen.cells
        and _holds_words(column)
        and ("name" in column.meanings or (not sure and _likeness(column) >= _LIKELY))
    ]
    if rivals:
        ranked = [chosen, *sorted(rivals, key=_likeness, reverse=True)[:MOST_RIVALS]]
        first, *others = (c.candidate("name", f"such as {quoted(c.filled[0])}") for c in ranked)
        report.doubts.append(Doubt("name", first, tuple(others), False, table.name))


def _likeness(column: SourceColumn) -> float:
    """About 1 for a column of short texts that are all different."""
    header = column.header
    score = variety(column) * share(column, _is_wording)
    if is_barred("name", header) or is_remarks(header) or side_score("details", header):
        score *= 0.6
    elif mentions("name", header):
        score *= 1.2
    return score * (0.5 if median(len(as_text(cell)) for cell in column.sample) > 60 else 1)


def _is_wording(cell: Cell) -> bool:
    """Not a date, a telephone number, a link or a GUID."""
    text = as_text(cell)
    other = re.search(r"://|@|\d{4}-\d\d-\d\d|\d\d?/\d\d?/\d\d|[\da-fA-F]{8}-[\da-fA-F]{4}", text)
    return not other and any(letter.isalpha() for letter in text)


def _holds_letters(column: SourceColumn) -> bool:
    return share(column, is_figure) < 0.3


def _holds_codes(column: SourceColumn) -> bool:
    return share(column, lambda cell: re.fullmatch(r"[\w-]*\d", as_text(cell))) > 0.9


def _holds_words(column: SourceColumn) -> bool:
    return _holds_letters(column) and not _holds_codes(column)
