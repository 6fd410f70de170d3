"""Write the scenario as a workbook that can be edited and opened again."""

import math
from collections.abc import Iterator, Sequence
from itertools import zip_longest

import numpy as np

from evrp.files.book_cells import field_types, to_cells
from evrp.files.book_layout import (
    FLEET,
    LAYOUT_VERSION,
    LISTS,
    MARK,
    MATRICES,
    NEEDS,
    ON_OWN_SHEETS,
    ONLY_IF_USED,
    OPTIONAL_LISTS,
    POINT,
    POINT_NAME,
    SETTINGS,
    STOCK,
    SUPPLY,
    UNLIMITED,
    VALUE,
)
from evrp.files.book_types import TRAVEL_COLUMNS, own_matrices, travel_columns
from evrp.files.exporting.sheets import Cell, OutputSheet, write_workbook
from evrp.model.errors import InputError
from evrp.model.matrix import Matrix
from evrp.model.need import Need
from evrp.model.record import Record
from evrp.model.scenario import Scenario
from evrp.model.sites import Center
from evrp.model.travel import Travel
from evrp.model.versions import latest_version

MOST_MATRIX_SITES = 1_200  # a larger workbook would be past the size that evrp opens


def why_not_in_workbook(scenario: Scenario) -> str | None:
    lighter = _without_road_matrices(scenario)
    if (sites := _matrix_sites(lighter)) > MOST_MATRIX_SITES:
        several = own_matrices(lighter.vehicle_types)
        size = "matrices are as large as one of" if several else "matrix has"
        return (
            f"The travel {size} {sites:,} sites, and a workbook "
            f"holds one of {MOST_MATRIX_SITES:,} at most. Keep the scenario as JSON."
        )
    return None


def _matrix_sites(scenario: Scenario) -> int:
    """Of one matrix with as many cells as all of the scenario's."""
    matrices = [scenario.travel.matrix, *own_matrices(scenario.vehicle_types)]
    return math.ceil(math.hypot(*(len(matrix.ids) for matrix in matrices if matrix)))


def _without_road_matrices(scenario: Scenario) -> Scenario:
    """Only if the matrices are too large together. The roads build them again."""
    if _matrix_sites(scenario) <= MOST_MATRIX_SITES:
        return scenario

    def lighter(travel: Travel) -> Travel:
        return travel.replace(matrix=None) if travel.roads else travel

    kinds = [k.replace(travel=k.travel and lighter(k.travel)) for k in scenario.vehicle_types]
    return scenario.replace(travel=lighter(scenario.travel), vehicle_types=kinds)


def scenario_book(scenario: Scenario) -> bytes:
    if reason := why_not_in_workbook(scenario):
        raise InputError(reason)
    return write_workbook(scenario_tables(scenario))


def scenario_tables(scenario: Scenario) -> Iterator[OutputSheet]:
    scenario = _without_road_matrices(scenario)
    optional = ["max_centers"] if scenario.supplies else ["max_centers", "supply_days"]
    unused = [name for name in optional if _is_default([scenario], name)]
    rows = [row for row in _setting_rows(scenario, "") if row[0] not in unused]
    if (layout := latest_version("workbook")) > 1:
        rows.insert(0, [LAYOUT_VERSION, layout])
    header = [MARK] + [VALUE] * (max(map(len, rows)) - 1)
    yield OutputSheet(SETTINGS, [header, *rows], is_list=False)
    for field in LISTS:
        if field not in OPTIONAL_LISTS or getattr(scenario, field):
            yield _list_table(scenario, field)
    if scenario.supplies:
        yield _needs_table(scenario)
    if matrix := scenario.travel.matrix:
        for field in MATRICES:
            yield _matrix_table(matrix, field)
    for matrix, number in own_matrices(scenario.vehicle_types).items():
        for field, title in MATRICES.items():
            yield _matrix_table(matrix, field)._replace(name=f"{title} {number}")


def _setting_rows(record: Record, prefix: str) -> Iterator[list[Cell]]:
    for name, kind in field_types(type(record)).items():
        path, value = prefix + name, getattr(record, name)
        if isinstance(value, Record):
            yield from _setting_rows(value, f"{path}.")
        elif path not in ON_OWN_SHEETS and not issubclass(kind, Record):
            yield [path, *to_cells(value, kind)]


def _list_table(scenario: Scenario, field: str) -> OutputSheet:
    (title, record), entries = LISTS[field], getattr(scenario, field)
    columns: list[Sequence[Cell]] = []
    unused = {*Need.model_fields, "stock"} if scenario.supplies else {"volume"}
    unused |= ONLY_IF_USED
    for name, kind in field_types(record).items():
        values = [getattr(entry, name) for entry in entries]
        if name == "needs" or (name in unused and _is_default(entries, name)):
            continue
        if name == "vehicles":
            columns += [[FLEET + t, *(v.get(t) for v in values)] for t in scenario.type_by_id]
        elif name == "travel":
            for path, each in travel_columns(entries).items():
                columns += _columns(path, each, TRAVEL_COLUMNS[path])
        elif name == "lets_through":
            columns += _columns(name, [value or None for value in values], kind)
        elif name == "stocks":
            ids = (supply.id for supply in scenario.supplies)
            columns += [[STOCK + i, *(_stock(center, i) for center in entries)] for i in ids]
        elif name in ("x", "y", "lat", "lon") and name not in scenario.position_fields:
            columns += [[name, *values]] if any(value is not None for value in values) else []
        else:
            columns += _columns(name, values, kind)
    return OutputSheet(title, list(zip(*columns, strict=True)))


def _columns(name: str, values: Sequence[object], kind: type) -> list[Sequence[Cell]]:
    """More than one if a value is too long for a cell."""
    parts = list(zip_longest(*(to_cells(value, kind) for value in values)))
    return [[name, *part] for part in parts or [()]]


def _is_default(records: Sequence[Record], name: str) -> bool:
    return all(getattr(r, name) == type(r).model_fields[name].default for r in records)


def _stock(center: Center, supply: str) -> Cell:
    return None if center.stocks is None else center.stocks.get(supply, UNLIMITED)


def _needs_table(scenario: Scenario) -> OutputSheet:
    fields = list(Need.model_fields)
    rows: list[list[Cell]] = [
        [point.id, point.name[:200], supply, *(getattr(need, field) for field in fields)]
        for point in scenario.points
        for supply, need in (point.needs or {}).items()
    ]
    return OutputSheet(NEEDS, [[POINT, POINT_NAME, SUPPLY, *fields], *rows])


def _matrix_table(matrix: Matrix, field: str) -> OutputSheet:
    values = getattr(matrix, field)
    cells = np.where(np.isinf(values), np.array(None), values).tolist()
    rows = [[name, *row] for name, row in zip(matrix.ids, cells, strict=True)]
    return OutputSheet(MATRICES[field], [["from \\ to", *matrix.ids], *rows], is_list=False)
