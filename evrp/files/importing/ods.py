"""The size of an OpenDocument spreadsheet, in which a few bytes can stand for billions of cells."""

from xml.etree.ElementTree import Element

from evrp.files.importing.archives import MOST_UNPACKED
from evrp.files.importing.sheet import check_cells
from evrp.files.importing.xml_text import closed_elements
from evrp.model.errors import InputError

_CELLS = ("table-cell", "covered-table-cell")


def check_ods_extent(content: bytes) -> None:
    """Count what calamine would allocate, with every repeat written out."""
    cells = letters = 0
    row = last_row = width = 0  # of the sheet
    column = last_column = last_run = row_letters = 0  # of the row
    for element, around in closed_elements(content.decode(errors="replace"), "ODS"):
        if element.tag == "s":  # a run of spaces
            spaces = _repeats(element, "c")
            element.attrib = {"spaces": str(spaces)}
        elif any(outer.tag in _CELLS for outer in around[-8:]):
            continue
        elif element.tag in _CELLS:
            last_run = _repeats(element, "number-columns-repeated")
            column += last_run
            if size := _size(element):
                last_column, row_letters = column, row_letters + size * last_run
            element.clear()
        elif element.tag == "table-row":
            repeats = _repeats(element, "number-rows-repeated")
            row += repeats
            letters += row_letters * repeats
            # Blank cells are kept too, except for the run that ends the row.
            cells += max(column - last_run - last_column, 0)
            if last_column:
                last_row, width = row, max(width, last_column)
            column = last_column = last_run = row_letters = 0
            element.clear()
        elif element.tag == "table" and not any(outer.tag == "table" for outer in around):
            cells += last_row * width
            row = last_row = width = 0
        check_cells(cells + max(last_row * width, column - last_run, last_column))
        if letters + row_letters > MOST_UNPACKED:
            raise InputError(
                f"it unpacks to more than {MOST_UNPACKED // 2**20} MB. Save only the list itself."
            )


def _repeats(element: Element, name: str) -> int:
    given = [value for key, value in element.items() if key.rpartition("}")[2] == name]
    try:
        return max([1, *map(int, given)])
    except ValueError:
        raise InputError("the spreadsheet is damaged. Save it again as .xlsx.") from None


def _size(cell: Element) -> int:
    """About as many letters as the cell holds; 0 only if it is blank."""
    values = [value for key, value in cell.items() if "value" in key or "formula" in key]
    spaces = sum(int(run.get("spaces", 1)) for run in cell.iter("s"))
    return len(values) + sum(map(len, (*values, *cell.itertext()))) + spaces
