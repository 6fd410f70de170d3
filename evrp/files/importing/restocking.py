"""A stock list that names centers which the scenario already has: it updates their stock."""

from collections import Counter
from dataclasses import replace

from evrp.files.importing.columns import has_position
from evrp.files.importing.options import ImportOptions
from evrp.files.importing.report import Report, RowRef
from evrp.files.importing.sheet import as_text
from evrp.files.importing.sites import Reading, reader_of
from evrp.files.importing.stocks import read_stocks
from evrp.files.importing.table import SourceColumn
from evrp.files.importing.vocabulary import fold
from evrp.model.errors import listed
from evrp.model.scenario import Scenario
from evrp.model.sites import Center, Site


def restock(
    reading: Reading, scenario: Scenario, options: ImportOptions, report: Report
) -> tuple[Scenario, dict[RowRef, Site], Reading]:
    """The scenario, the centers that changed, and the rows that are left to be new centers."""
    gives_stock = reading.goods.columns or "stock" in reading.columns
    if (
        reading.kind != "centers"
        or options.replace_sites
        or not (scenario.supplies and gives_stock)
    ):
        return scenario, {}, reading
    known = _known_centers(reading, scenario, report)
    if not known:
        return scenario, {}, reading
    reader = replace(reader_of(reading, options, report), rows=list(known))
    stocks = read_stocks(reader, reading.columns, reading.goods, scenario)
    changed: dict[RowRef, Site] = {}
    for (row, center), own in zip(known.items(), stocks, strict=True):
        place = reading.table.places[row]
        changed[place] = center.replace(stocks=(center.stocks or {}) | own or None)
        text = "The scenario has this center already. Its stock was updated, and nothing else."
        report.add("default", text, place, decisive=True)
    by_id = {center.id: center for center in changed.values()}
    scenario = scenario.replace(centers=[by_id.get(c.id, c) for c in scenario.centers])
    for supply in (s for s in scenario.supplies if not any(s.id in own for own in stocks)):
        text = f"The list gives no stock of {supply.label}, so that stays as it was"
        endless = [c.label for c in known.values() if supply.id not in (c.stocks or {})]
        if endless:
            report.add("check", f"{text}: unlimited at {listed(endless)}.", decisive=True)
        else:
            report.add("default", f"{text}.")
    rest = [row for row in range(len(reading.table.places)) if row not in known]
    for row in rest if not has_position(reading.columns) else ():
        text = "No center of the scenario has its name, and it has no position to become one."
        report.add("left out", text, reading.table.places[row])
    return scenario, changed, _only(reading, rest)


def _known_centers(reading: Reading, scenario: Scenario, report: Report) -> dict[int, Center]:
    """By name. An id serves only where no name gainsays it, since many lists count from 1."""
    uses = Counter(fold(center.name) for center in scenario.centers)
    by_id = {fold(center.id): center for center in scenario.centers}
    by_name = by_id | {fold(c.name): c for c in scenario.centers if uses[fold(c.name)] == 1}
    known: dict[int, Center] = {}
    for row, place in enumerate(reading.table.places):
        name, code = (
            fold(as_text(reading.columns[field].cells[row])) if field in reading.columns else ""
            for field in ("name", "id")
        )
        center = by_id.get(code) if code else None
        if center is None or (name and fold(center.name) not in ("", name)):
            center = by_name.get(name or code) if name or code else None
        if center in known.values():
            report.add("check", "An earlier row names the same center.", place, decisive=True)
        elif center:
            known[row] = center
    return known


def _only(reading: Reading, rows: list[int]) -> Reading:
    cut: dict[SourceColumn, SourceColumn] = {}

    def of(column: SourceColumn) -> SourceColumn:
        return cut.setdefault(column, replace(column, cells=[column.cells[row] for row in rows]))

    table, goods = reading.table, reading.goods
    places = [table.places[row] for row in rows]
    if not goods.lines:
        goods = replace(goods, columns={name: of(c) for name, c in goods.columns.items()})
    return replace(
        reading,
        table=replace(table, columns=[*map(of, table.columns)], places=places),
        columns={name: of(column) for name, column in reading.columns.items()},
        goods=goods,
    )
