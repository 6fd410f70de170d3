"""Excel and OpenDocument workbooks, opened within bounds."""

import io
import re
from typing import Any, NamedTuple

from evrp.files.importing.archives import is_archive, unpack
from evrp.files.importing.ods import check_ods_extent
from evrp.files.importing.sheet import MOST_CELLS, check_cells
from evrp.model.errors import InputError

__all__ = ["MOST_CELLS", "Worksheet", "is_workbook", "read_workbook"]

_OLD_EXCEL = b"\xd0\xcf\x11\xe0"
_FILLED_CELL = re.compile(rb"""c\s(?:[^<>]*\s)?r=["']([A-Za-z]{1,7})(\d{1,10})["'][^<>]*(?<!/)>""")


class Worksheet(NamedTuple):
    """`rows` starts at A1. An empty cell is "", and a date or a time is its Python type."""

    name: str
    rows: list[list[Any]]
    hidden: bool


def is_workbook(content: bytes) -> bool:
    if is_archive(content):
        return b"xl/workbook." in content or (b"content.xml" in content and b"mimetype" in content)
    return content.startswith(_OLD_EXCEL)


def read_workbook(content: bytes) -> list[Worksheet]:
    """The sheets of an .xlsx, .xls or .ods file. Raises InputError, without the file's name."""
    from python_calamine import CalamineWorkbook, SheetTypeEnum, SheetVisibleEnum

    if is_archive(content):
        _check_extent(unpack(content))
    sheets, cells = [], 0
    try:
        book = CalamineWorkbook.from_filelike(io.BytesIO(content))
        for entry in book.sheets_metadata:
            if entry.typ == SheetTypeEnum.WorkSheet:
                sheet = book.get_sheet_by_name(entry.name)
                last_row, last_column = sheet.end or (0, 0)
                check_cells(cells := cells + (last_row + 1) * (last_column + 1))
                hidden = entry.visible != SheetVisibleEnum.Visible
                sheets.append(Worksheet(entry.name, sheet.to_python(skip_empty_area=False), hidden))
    except (InputError, KeyboardInterrupt, SystemExit):
        raise
    except BaseException:  # a panic in calamine is not an Exception
        raise InputError(
            "it cannot be opened as a workbook: it is damaged, or locked by a password. "
            "Save it again as .xlsx, without a password."
        ) from None
    return sheets


def _check_extent(members: dict[str, bytes]) -> None:
    """Calamine allocates a sheet's whole rectangle, so one far cell would exhaust the memory."""
    if any(name.lower().endswith("workbook.bin") for name in members):
        raise InputError("workbooks in .xlsb form are not read. Save it as .xlsx.")
    for name, part in members.items():
        if name.lower().endswith("content.xml"):
            check_ods_extent(part)
        rows, columns = 0, set()
        for cell in _FILLED_CELL.finditer(part) if b"sheetData" in part else ():
            columns.add(cell[1])
            rows = max(rows, int(cell[2]))
        check_cells(rows * max(map(_column_number, columns), default=0))


def _column_number(letters: bytes) -> int:
    return sum((letter - 64) * 26**place for place, letter in enumerate(letters.upper()[::-1]))
