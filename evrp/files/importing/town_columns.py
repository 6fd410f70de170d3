"""What a row says of where it is in words: its town, and the areas around that."""

from evrp.files.importing.columns import Columns
from evrp.files.importing.evidence import is_figure, share
from evrp.files.importing.report import Address
from evrp.files.importing.sheet import as_text
from evrp.files.importing.table import SourceColumn, SourceTable
from evrp.files.importing.vocabulary import fold, is_missing, side_score

_TOWN_FIELDS = ("village", "town", "municipality")  # the most exact first
_NOT_A_NAME = {"type", "tipo", "code", "pcode", "id", "status", "category", "size", "nearest"}


def read_addresses(table: SourceTable, columns: Columns, rows: list[int]) -> list[Address]:
    taken = [column for field, column in columns.items() if field not in ("name", "details")]

    taken += [c for c in table.columns if _NOT_A_NAME & set(fold(c.header).split())]

    def headed(field: str) -> list[SourceColumn]:
        free = (column for column in table.columns if column.filled and column not in taken)
        named = (c for c in free if any(side_score(field, part) for part in c.parts))
        return [column for column in named if share(column, is_figure) < 0.5]

    def texts(sources: list[SourceColumn], row: int) -> tuple[str, ...]:
        cells = (column.cells[row] for column in sources)
        filled = (" ".join(as_text(cell).split())[:200] for cell in cells if not is_missing(cell))
        return tuple(dict.fromkeys(filter(None, filled)))

    towns = [column for field in _TOWN_FIELDS for column in headed(field)]
    areas = headed("area") + headed("municipality")
    return [Address(texts(towns, row), texts(areas, row)) for row in rows]
