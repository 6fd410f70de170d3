"""The fields and sections of a VRPLIB file, as TSPLIB 95 lays them out.

The vrplib package drops the node numbers and knows two matrix layouts, so it is not used here.
"""

import re
from collections import Counter
from collections.abc import Callable, Sequence
from contextlib import suppress
from typing import NamedTuple

import numpy as np

from evrp.model.errors import InputError, listed

_HEADING = re.compile(r"([A-Z]\w*_SECTION)\s*:?", re.IGNORECASE)
_FIELD = re.compile(r"([A-Z]\w*)\s*:\s*(.*)", re.IGNORECASE)

# Which cells a layout lists, and how far from the diagonal they start. The matrix is symmetric,
# so one triangle by columns is the other by rows.
_TRIANGLES: dict[str, tuple[Callable[..., tuple[np.ndarray, ...]], int]] = {
    "LOWER_ROW": (np.tril_indices, -1),
    "UPPER_COL": (np.tril_indices, -1),
    "LOWER_DIAG_ROW": (np.tril_indices, 0),
    "UPPER_DIAG_COL": (np.tril_indices, 0),
    "UPPER_ROW": (np.triu_indices, 1),
    "LOWER_COL": (np.triu_indices, 1),
    "UPPER_DIAG_ROW": (np.triu_indices, 0),
    "LOWER_DIAG_COL": (np.triu_indices, 0),
}


class Line(NamedTuple):
    number: int
    text: str

    def values(self) -> np.ndarray:
        with suppress(ValueError):
            if np.isfinite(values := np.array(self.text.split(), dtype=float)).all():
                return values
        raise InputError(
            f'line {self.number}: "{self.text[:60]}" must hold only numbers, such as 7 or 7.5. '
            "Mend the line."
        )


class VrplibText:
    """Every `KEY : value` field and `KEY_SECTION`, by its name in capitals. Raises InputError."""

    def __init__(self, text: str) -> None:
        self._entries: dict[str, list[Line]] = {}
        section: list[Line] | None = None
        for number, line in enumerate(map(str.strip, text.splitlines()), 1):
            if line.upper() == "EOF":
                break
            if not line or line.startswith("#"):
                continue
            if heading := _HEADING.fullmatch(line):
                section = self._add(heading[1], number)
            elif field := _FIELD.fullmatch(line):
                self._add(field[1], number).append(Line(number, field[2]))
                section = None
            elif section is not None:
                section.append(Line(number, line))
            else:
                raise InputError(
                    f'line {number}: "{line[:60]}" is in no section. Write it as KEY : value, '
                    "or remove it."
                )

    def _add(self, name: str, number: int) -> list[Line]:
        name = name.upper()
        if name in self and name != "COMMENT":
            raise InputError(f"line {number}: {name} is given twice. Keep one.")
        return self._entries.setdefault(name, [])

    def __contains__(self, name: str) -> bool:
        return name in self._entries

    def names(self) -> list[str]:
        return list(self._entries)

    def _lines(self, name: str) -> list[Line]:
        if name not in self:
            raise InputError(f"{name} is missing. Add it, or download the file again.")
        return self._entries[name]

    def word(self, name: str, default: str | None = None) -> str:
        return default if default is not None and name not in self else self._lines(name)[0].text

    def numbers(self, name: str) -> np.ndarray:
        """All that a section holds, however it is wrapped into lines."""
        return np.concatenate([np.empty(0), *(line.values() for line in self._lines(name))])

    def number(self, name: str) -> float:
        if len(values := self.numbers(name)) != 1:
            raise InputError(f"{name} must be one number. Mend the line.")
        return float(values[0])

    def count(self, name: str) -> int:
        if not (value := self.number(name)).is_integer() or value < 1:
            raise InputError(f"{name} must be a whole number from 1 up. Mend the line.")
        return int(value)

    def nodes(self) -> list[float]:
        """The node numbers, lowest first."""
        return sorted(self._rows("DEMAND_SECTION", ("demand",)))

    def table(self, name: str, *columns: str) -> np.ndarray:
        """A section with a row for each node, in the order of `nodes`, less the node numbers."""
        rows, nodes = self._rows(name, columns), self.nodes()
        if absent := [node for node in nodes if node not in rows]:
            raise InputError(
                f"{name} lacks node {absent[0]:g}, which DEMAND_SECTION has. "
                "Number the nodes alike in every section."
            )
        return np.array([rows[node] for node in nodes])

    def _rows(self, name: str, columns: Sequence[str]) -> dict[float, np.ndarray]:
        rows = []
        for line in self._lines(name):
            rows.append(values := line.values())
            if len(values) != 1 + len(columns) or not values[0].is_integer():
                raise InputError(
                    f"line {line.number}: a row of {name} holds: node number, "
                    f"{', '.join(columns)}. Mend the row."
                )
        if len(rows) != (size := self.count("DIMENSION")):
            raise InputError(
                f"{name} has {len(rows)} rows for {size} nodes. Complete it, or mend DIMENSION."
            )
        check_distinct([row[0] for row in rows], name)
        return {row[0]: row[1:] for row in rows}

    def vehicle_rows(self, name: str, column: str | None = None) -> list[np.ndarray]:
        """A section with a row for each vehicle, by its number. Without `column`, of any length."""
        rows = []
        for line in self._lines(name):
            rows.append(values := line.values())
            if (column and len(values) != 2) or not values[0].is_integer():
                raise InputError(
                    f"line {line.number}: a row of {name} holds: vehicle number, "
                    f"{column or 'its values'}. Mend the row."
                )
        if len(rows) != (size := self.count("VEHICLES")):
            raise InputError(
                f"{name} has {len(rows)} rows for {size} vehicles. Complete it, or mend VEHICLES."
            )
        rows.sort(key=lambda row: row[0])
        if [row[0] for row in rows] not in ([*range(size)], [*range(1, size + 1)]):
            raise InputError(f"{name} must number its vehicles from 1 to {size}. Mend the rows.")
        return [row[1:] for row in rows]

    def matrix(self) -> np.ndarray:
        """EDGE_WEIGHT_SECTION as a square table. Row = from."""
        layout, size = self.word("EDGE_WEIGHT_FORMAT").upper(), self.count("DIMENSION")
        if layout == "FULL_MATRIX":
            return self._weights(size * size, layout).reshape(size, size)
        if layout not in _TRIANGLES:
            raise InputError(
                f"EDGE_WEIGHT_FORMAT {layout} is not supported. "
                f"Use FULL_MATRIX or one of {listed(list(_TRIANGLES))}."
            )
        cells, offset = _TRIANGLES[layout]
        weights = self._weights(size * (size - 1 if offset else size + 1) // 2, layout)
        rows, columns = cells(size, offset)
        matrix = np.zeros((size, size))
        matrix[rows, columns] = matrix[columns, rows] = weights
        return matrix

    def _weights(self, expected: int, layout: str) -> np.ndarray:
        if len(weights := self.numbers("EDGE_WEIGHT_SECTION")) != expected:
            raise InputError(
                f"EDGE_WEIGHT_SECTION has {len(weights):,} numbers, and {layout} needs "
                f"{expected:,} for {self.count('DIMENSION')} nodes. "
                "Complete it, or mend EDGE_WEIGHT_FORMAT."
            )
        return weights


def check_distinct(nodes: Sequence[float], place: str) -> None:
    if twice := [node for node, count in Counter(nodes).items() if count > 1]:
        raise InputError(f"{place} lists node {twice[0]:g} twice. Give each its own number.")
