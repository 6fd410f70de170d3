"""A vehicle type's own travel in a workbook: columns on its row, and sheets for its matrix."""

from collections.abc import Callable, Sequence
from typing import Any

from evrp.files.book_cells import as_text, field_types
from evrp.model.matrix import Matrix
from evrp.model.sites import VehicleType
from evrp.model.travel import Travel

MATRIX, BUILT_FOR = "travel.matrix", "travel.matrix.built_for"
TRAVEL_COLUMNS: dict[str, type] = {
    **{f"travel.{name}": kind for name, kind in field_types(Travel).items()},
    MATRIX: str,  # what follows "Matrix km" and "Matrix minutes" in the names of its sheets
    BUILT_FOR: str,
}


def own_matrices(kinds: Sequence[VehicleType]) -> dict[Matrix, str]:
    """Each distinct one with its number, from 2: the scenario's is the first."""
    found = dict.fromkeys(k.travel.matrix for k in kinds if k.travel and k.travel.matrix)
    return {matrix: str(number) for number, matrix in enumerate(found, 2)}


def travel_columns(kinds: Sequence[VehicleType]) -> dict[str, list[Any]]:
    """Those of TRAVEL_COLUMNS that some type uses, with a value for each type."""
    numbers = own_matrices(kinds)

    def values(travel: Travel | None) -> dict[str, Any]:
        if travel is None:
            return {}
        row = {f"travel.{name}": value for name, value in travel}
        if matrix := travel.matrix:
            row |= {MATRIX: numbers[matrix], BUILT_FOR: matrix.built_for}
        return row

    rows = [values(kind.travel) for kind in kinds]
    used = (name for name in TRAVEL_COLUMNS if any(row.get(name) is not None for row in rows))
    return {name: [row.get(name) for row in rows] for name in used}


def gather_travel(entry: dict[str, Any], read_matrix: Callable[[str], dict[str, Any]]) -> None:
    """Turn the travel columns of a type's row into its `travel`."""
    cells = {name: entry.pop(name, None) for name in TRAVEL_COLUMNS}
    built_for = cells.pop(BUILT_FOR)
    if cells[MATRIX] is not None:
        cells[MATRIX] = read_matrix(as_text(cells[MATRIX]).strip()) | {"built_for": built_for}
    given = {name.removeprefix("travel."): v for name, v in cells.items() if v is not None}
    if given and given != {"detour": 1}:  # what is left when a speed is cleared
        entry["travel"] = given
