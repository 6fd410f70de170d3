"""Writing tables to Excel, with text as text and numbers to the last digit."""

import io
import re
from collections.abc import Iterable, Sequence
from typing import NamedTuple

import xlsxwriter
from xlsxwriter.format import Format
from xlsxwriter.worksheet import Worksheet

Cell = str | float | bool | None
WIDEST_COLUMN = 70
# XlsxWriter copies "<r>...</r>" into the file as raw XML, and misses an escape such as _x0041_
# that overlaps another. Such text is written in pieces, none of which looks like either.
_MISWRITTEN = re.compile(r"\A<r>.*</r>\Z|(_x[0-9A-Fa-f]{4}){2}_", re.DOTALL)
_CUTS = re.compile(r"(?<=\A<)|(?<=_)(?=x[0-9A-Fa-f]{4})")


class OutputSheet(NamedTuple):
    """The first row is the header. A list gets filters."""

    name: str
    rows: Sequence[Sequence[Cell]]
    is_list: bool = True


class _Exact(float):
    """XlsxWriter formats a number to 16 digits, and a float may need 17."""

    def __format__(self, _: str) -> str:
        return repr(float(self)).removesuffix(".0")


def write_workbook(tables: Iterable[OutputSheet]) -> bytes:
    file = io.BytesIO()
    with xlsxwriter.Workbook(file, {"in_memory": True}) as book:
        header = book.add_format({"bold": True, "bg_color": "#DCE6F0", "num_format": "@"})
        text = book.add_format({"num_format": "@"})  # stays text when the cell is edited
        figure = book.add_format({"align": "left"})
        for table in tables:
            sheet = book.add_worksheet(table.name)
            for row, cells in enumerate(table.rows):
                styles = (text, None if table.is_list else figure) if row else (header, header)
                for column, cell in enumerate(cells):
                    _write(sheet, row, column, cell, styles[not isinstance(cell, str)])
            _lay_out(sheet, table)
    return file.getvalue()


def _write(sheet: Worksheet, row: int, column: int, cell: Cell, style: Format | None) -> None:
    if cell is None or cell == "":
        sheet.write_blank(row, column, None, None if row else style)
    elif isinstance(cell, bool):
        sheet.write_boolean(row, column, cell, style)
    elif not isinstance(cell, str):
        sheet.write_number(row, column, _Exact(cell), style)
    elif _MISWRITTEN.search(cell):
        *pieces, last = _CUTS.split(cell)
        sheet.write_rich_string(row, column, *pieces, last[0], last[1:], style)
    else:
        sheet.write_string(row, column, cell, style)


def _lay_out(sheet: Worksheet, table: OutputSheet) -> None:
    columns = len(table.rows[0])
    for column in range(columns):
        cells = (row[column] for row in table.rows[:200] if column < len(row))
        longest = max(len(cell) if isinstance(cell, str) else 6 for cell in cells)
        sheet.set_column(column, column, min(longest + 4, WIDEST_COLUMN))
    if table.is_list:
        sheet.autofilter(0, 0, len(table.rows) - 1, columns - 1)
    sheet.freeze_panes(1, 0)
    sheet.repeat_rows(0)
    sheet.set_landscape()
    sheet.fit_to_pages(1, 0)
