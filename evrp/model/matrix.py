"""A supplied table of distances and driving times."""

import hashlib
from collections import Counter
from typing import Annotated, Any, Self

import numpy as np
from pydantic import PlainSerializer, PlainValidator, model_validator

from evrp.model.record import LARGEST, Id, Record, once_per_object, refuse


def _read_table(rows: Any) -> np.ndarray:
    if not isinstance(rows, np.ndarray):
        _check_cells(rows)
    table = np.array(rows, dtype=float).reshape(len(rows), len(rows))
    if not isinstance(rows, np.ndarray):
        table[np.isnan(table)] = np.inf
    wrong = ~((table >= 0) & ((table <= LARGEST) | np.isinf(table)))
    if wrong.any():
        raise _bad_cell(*np.argwhere(wrong)[0])
    table.flags.writeable = False
    return table


def _check_cells(rows: Any) -> None:
    if not isinstance(rows, list | tuple):
        raise refuse("must be a list of rows. Write it in square brackets.")
    for i, row in enumerate(rows):
        if not isinstance(row, list | tuple) or len(row) != len(rows):
            raise refuse(f"row {i + 1} must hold {len(rows)} values, as many as there are rows.")
        for j, cell in enumerate(row):
            is_number = isinstance(cell, float) or type(cell) is int
            if cell is not None and not (is_number and 0 <= cell <= LARGEST):
                raise _bad_cell(i, j)


def _bad_cell(row: int, column: int) -> Exception:
    return refuse(
        f"row {row + 1}, column {column + 1} is not usable. Write a number from 0 up, "
        "or null for a leg that cannot be driven."
    )


def _write_table(table: np.ndarray) -> list[list[float | None]]:
    cells = table.astype(object)
    cells[np.isinf(table)] = None
    return cells.tolist()


Table = Annotated[np.ndarray, PlainValidator(_read_table), PlainSerializer(_write_table)]


class Matrix(Record):
    """Row = from. A leg that cannot be driven is `inf` in the arrays and null in JSON."""

    ids: tuple[Id, ...]
    km: Table
    minutes: Table
    built_for: str | None = None
    """Set on a matrix made from roads: a digest of its inputs, to tell when it is stale."""

    @model_validator(mode="after")
    def _check(self) -> Self:
        for name, count in Counter(self.ids).items():
            if count > 1:
                raise refuse(f'"{name}" is listed {count} times. List each site once.', "ids")
        for field in ("km", "minutes"):
            if (rows := len(getattr(self, field))) != len(self.ids):
                raise refuse(f"has {rows} rows for {len(self.ids)} ids. Give one per id.", field)
        return self

    @property
    @once_per_object
    def fingerprint(self) -> str:
        digest = hashlib.sha256(repr((self.ids, self.built_for)).encode())
        digest.update(self.km.tobytes())
        digest.update(self.minutes.tobytes())
        return digest.hexdigest()

    def __eq__(self, other: object) -> bool:
        return isinstance(other, Matrix) and self.fingerprint == other.fingerprint

    def __hash__(self) -> int:
        return hash(self.fingerprint)
