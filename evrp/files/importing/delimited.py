"""CSV, TSV and pasted cells."""

import csv
import io
import re
from collections import Counter
from collections.abc import Iterator

from evrp.files.disk import MOST_BYTES
from evrp.files.importing.angles import count_figures
from evrp.files.importing.report import Report, RowRef
from evrp.files.importing.sheet import SourceSheet, check_rows, to_cell
from evrp.files.importing.workbook import MOST_CELLS
from evrp.model.errors import InputError

_SEPARATORS = "\t;|,；，"
_MOST_LINES = 2**21  # twice a full Excel sheet
_RULE = re.compile(r"[-=+|:\s]{3,}|```\w*")

csv.field_size_limit(MOST_BYTES)  # a polygon may be written in one cell


def read_delimited(text: str, most_rows: int, report: Report) -> SourceSheet:
    text = text.replace("\r\r\n", "\n").replace("\r\n", "\n").replace("\r", "\n")
    text = text.replace("\0", "").rstrip("\n\x1a")
    if text.count("\n") > _MOST_LINES:
        check_rows(most_rows + 1, most_rows)
    if declared := re.match(r'"?sep=(.)"?[,;\t]*\n', text, re.IGNORECASE):
        separator, text = declared[1], text[declared.end() - 1 :]
    else:
        separator = _find_separator(text[:100_000])
    if separator == " ":
        text, separator = _tabs_for_spaces(text), "\t"
    text = text.rstrip(separator + "\n")
    if text.count(separator) > MOST_CELLS:
        raise InputError(f"it has more than {MOST_CELLS:,} cells. Remove the unused columns.")

    rows = {}
    for number, record in enumerate(_records(io.StringIO(text).readlines(), separator, report), 1):
        joined = "".join(record)
        if joined.strip() and not _RULE.fullmatch(joined):
            rows[number] = [to_cell(cell) for cell in record]
            check_rows(len(rows), most_rows)
    return SourceSheet(rows)


def _find_separator(sample: str) -> str:
    """Of those that split most lines alike, the one that leaves most numbers standing alone.

    Commas come last in a tie, as they also occur within numbers.
    """
    lines = [f"{line}\n" for line in sample.split("\n") if line.strip()][:100]
    shares, figures = {}, {}
    for separator in _SEPARATORS:
        records = list(_records(lines, separator, Report()))
        split = [[cell.strip() for cell in record] for record in records if len(record) > 1]
        alike = max(Counter(map(len, split)).values(), default=0)
        shares[separator] = (alike + len(split)) / (2 * max(len(records), 1))
        figures[separator] = sum(map(count_figures, split))
    best = max(shares.values())
    if best < 0.3 and max(figures.values()) < 2:
        return " "
    return max((s for s, share in shares.items() if share >= 0.5 * best), key=figures.__getitem__)


def _tabs_for_spaces(text: str) -> str:
    """Columns aligned by runs of spaces may hold single spaces."""
    aligned = len(re.findall(r"\S  +\S", text[:10_000])) >= text[:10_000].count("\n")
    gap = re.compile("  +" if aligned else ' +(?=(?:[^"]*"[^"]*"){0,20}[^"]*$)')
    return "\n".join(gap.sub("\t", line.strip()[:2000]) for line in text.split("\n"))


def _records(lines: list[str], separator: str, report: Report) -> Iterator[list[str]]:
    """Like csv.reader, but a stray quotation mark never swallows the rows after it."""
    start = number = 0
    while start < len(lines):
        number += 1
        record, used = _record_at(lines, start, separator)
        if record is None:
            line, used = lines[start].rstrip("\n"), 1
            if line.count('"') % 2:
                report.add("check", "A quotation mark is never closed.", RowRef(number))
                record = [cell.strip('"') for cell in line.split(separator)]
            else:
                record = next(csv.reader([line], delimiter=separator, skipinitialspace=True))
        start += used
        yield record


def _record_at(lines: list[str], start: int, separator: str) -> tuple[list[str] | None, int]:
    if '"' not in lines[start]:
        return lines[start].rstrip("\n").split(separator), 1
    following = lines[start : start + 200]
    reader = csv.reader(following, delimiter=separator, skipinitialspace=True, strict=True)
    try:
        record = next(reader)
    except csv.Error:
        return None, 1
    coordinate = re.compile(re.escape(separator) + r"-?\d+[.,]\d+" + re.escape(separator) + r"-?\d")
    swallowed = any("\n" in cell and coordinate.search(cell) for cell in record)
    return (None if swallowed else record), reader.line_num
