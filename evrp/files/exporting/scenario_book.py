"""Write the scenario as a workbook that can be edited and opened again."""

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
    OPTIONAL_LISTS,
    POINT,
    POINT_NAME,
    SETTINGS,
    STOCK,
    SUPPLY,
    UNLIMITED,
    VALUE,
)
from evrp.files.exporting.sheets import Cell, OutputSheet, write_workbook
from evrp.model.errors import InputError
from evrp.model.matrix import Matrix
from evrp.model.need import Need
from evrp.model.record import Record
from evrp.model.scenario import Scenario
from evrp.model.sites import Center
from evrp.model.versions import latest_version

MOST_MATRIX_SITES = 1_200  # a larger workbook would be past the size that evrp opens


def why_not_in_workbook(scenario: Scenario) -> str | None:
    sites = _matrix_sites(scenario)
    if sites > MOST_MATRIX_SITES and not scenario.travel.roads:
        return (
            f"The travel matrix has {sites:,} sites, and a workbook "
            f"holds one of {MOST_MATRIX_SITES:,} at most. Keep the scenario as JSON."
        )
    return None


def _matrix_sites(scenario: Scenario) -> int:
    return len(scenario.travel.matrix.ids) if scenario.travel.matrix else 0


def scenario_book(scenario: Scenario) -> bytes:
    if reason := why_not_in_workbook(scenario):
        raise InputError(reason)
    return write_workbook(scenario_tables(scenario))


def scenario_tables(scenario: Scenario) -> Iterator[OutputSheet]:
    if _matrix_sites(scenario) > MOST_MATRIX_SITES and scenario.travel.roads:
        scenario = scenario.replace(travel=scenario.travel.replace(matrix=None))  # roads rebuild it
    rows = list(_setting_rows(scenario, ""))
    if not scenario.supplies and _is_default([scenario], "supply_days"):
        rows = [row for row in rows if row[0] != "supply_days"]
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
    for name, kind in field_types(record).items():
        values = [getattr(entry, name) for entry in entries]
        if name == "needs" or (name in unused and _is_default(entries, name)):
            continue
        if name == "vehicles":
            columns += [[FLEET + t, *(v.get(t) for v in values)] for t in scenario.type_by_id]
        elif name == "stocks":
            ids = (supply.id for supply in scenario.supplies)
            columns += [[STOCK + i, *(_stock(center, i) for center in entries)] for i in ids]
        elif name in ("x", "y", "lat", "lon") and name not in scenario.position_fields:
            columns += [[name, *values]] if any(value is not None for value in values) else []
        else:
            parts = list(zip_longest(*(to_cells(value, kind) for value in values)))
            columns += [[name, *part] for part in parts or [()]]
    return OutputSheet(title, list(zip(*columns, strict=True)))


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
