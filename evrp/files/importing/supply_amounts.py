"""Read how much of each supply a table gives for each site, in the supply's own unit."""

import math
from collections.abc import Iterator
from dataclasses import replace

from evrp.files.importing.demand import close_ranges, warn_of_rate
from evrp.files.importing.number_reader import NumberReader
from evrp.files.importing.numbers import Amount, marks_shown
from evrp.files.importing.report import quoted
from evrp.files.importing.sheet import Cell, as_text
from evrp.files.importing.supply_columns import Goods, field_of
from evrp.files.importing.supply_words import measure_in, says, states_size, supply_named
from evrp.files.importing.table import SourceColumn
from evrp.files.importing.units import LOADS, Unit
from evrp.files.importing.vocabulary import fold, is_missing
from evrp.model.scenario import Scenario
from evrp.model.supply import Supply

Amounts = dict[str, Amount | None]
"""By supply id. A blank has no entry, and None is a quantity that is not known."""


def read_amounts(
    reader: NumberReader, goods: Goods, scenario: Scenario, endless: bool = False
) -> tuple[list[Amounts], list[Supply]]:
    """For each of the reader's rows; and the supplies that the table gives at all.

    With `endless`, a cell may say that there is no limit.
    """
    cells = (cell for column in goods.columns.values() for cell in column.sample)
    reader = replace(reader, shown=reader.shown or marks_shown(cells))
    if goods.lines:
        return _from_lines(reader, goods, scenario, endless)
    rows: dict[int, Amounts] = {row: {} for row in reader.rows}
    given = [supply for supply in goods.supplies if field_of(supply.id) in goods.columns]
    for supply in given:
        column = goods.columns[field_of(supply.id)]
        filled = replace(reader, rows=[r for r in reader.rows if not _is_blank(column.cells[r])])
        for row, amount in _amounts(
            filled, column, endless, supply.whole and not measure_in(column.header)
        ):
            units = [amount.words if amount else "", column.header]
            rows[row][supply.id] = amount and _converted(
                reader, row, amount, units, supply, scenario
            )
    return list(rows.values()), given


def _from_lines(
    reader: NumberReader, goods: Goods, scenario: Scenario, endless: bool
) -> tuple[list[Amounts], list[Supply]]:
    assert goods.lines
    item, quantity = goods.columns["item"], goods.columns["quantity"]
    sites: dict[object, Amounts] = {reader.table.places[row]: {} for row in reader.rows}
    supplies = {cell: supply_named(as_text(cell), goods.supplies) for cell in set(item.cells)}
    lines = replace(reader, table=goods.lines, rows=[])
    for row, site in enumerate(goods.sites):
        if site in sites and supplies[item.cells[row]]:
            lines.rows.append(row)
        elif site in sites and not _is_blank(quantity.cells[row]):
            text = "is not one of the chosen supplies."
            lines.tell(
                "left out", row, item, "names no supply." if is_missing(item.cells[row]) else text
            )
    for row, amount in _amounts(lines, quantity, endless, whole=False):
        supply, amounts = supplies[item.cells[row]], sites[goods.sites[row]]
        assert supply
        if amount:
            unit = as_text(goods.columns["unit"].cells[row]) if "unit" in goods.columns else ""
            units = [amount.words, unit, as_text(item.cells[row]), quantity.header]
            amount = _converted(lines, row, amount, units, supply, scenario, stated=2)
        if (earlier := amounts.get(supply.id)) and amount:
            lines.tell("check", row, item, "is given again for this site, and was added on.")
            amount = Amount(earlier.low + amount.low, earlier.high + amount.high)
        amounts[supply.id] = amount or earlier
    return list(sites.values()), [s for s in goods.supplies if s in supplies.values()]


def _is_blank(cell: Cell) -> bool:
    return isinstance(cell, str) and fold(cell) in ("", "none", "nil") and cell not in ("?", "∞")


def _amounts(
    reader: NumberReader, column: SourceColumn, endless: bool, whole: bool
) -> Iterator[tuple[int, Amount | None]]:
    texts = {row: as_text(column.cells[row]) for row in reader.rows} if endless else {}
    unlimited = {row for row, text in texts.items() if text == "∞" or says("unlimited", text)}
    yield from ((row, Amount(math.inf, math.inf)) for row in sorted(unlimited))
    reader = replace(reader, rows=[row for row in reader.rows if row not in unlimited])
    warn_of_rate(column, reader.report)
    amounts = [amount for _, amount in reader.amounts(column, whole)]
    if endless:  # of "more than 500" in stock, only 500 are sure
        yield from zip(reader.rows, amounts, strict=True)
    else:
        yield from zip(reader.rows, close_ranges(reader, column, amounts), strict=True)


def _converted(
    reader: NumberReader,
    row: int,
    amount: Amount,
    units: list[str],
    supply: Supply,
    scenario: Scenario,
    stated: int = 1,
) -> Amount:
    """`units` are the texts that may name the unit, nearest first; the first `stated` can only
    be units, and the others are names."""
    own, place = supply.unit or "pieces", reader.table.places[row]
    for rank, text in enumerate(units):
        measure = measure_in(text)
        if factor := measure and _factor(measure, supply, scenario):
            if factor != 1:
                reader.report.add(
                    "note", f"{supply.label} in {measure.label} was converted to {own}."
                )
            return Amount(amount.low * factor, amount.high * factor)
        is_own = fold(text) == fold(own) or supply_named(text, [supply])
        packed = says("packs", text) and not says("packs", f"{supply.name} {supply.unit}")
        if rank < stated:
            if not text:
                continue
            if (
                is_own
                or (not supply.unit and says("pieces", text))
                or (says("packs", text) and not packed)
            ):
                break
        elif not (measure or packed or (supply.unit and states_size(text))):
            continue
        problem = f"{supply.label} is given as {quoted(text)}, but was read as {own}."
        reader.report.add("check", f"{problem} Convert it, if they differ.", place, decisive=True)
        break
    if supply.whole and amount.high % 1 > 0:
        reader.report.add("check", f"{supply.label}: {amount.high:g} is not a whole number.", place)
    return Amount(amount.low, amount.high)


def _factor(given: Unit, supply: Supply, scenario: Scenario) -> float | None:
    """How many of the supply's units one of `given` is; None if its figures cannot tell."""
    own, load = LOADS.get(fold(supply.unit)), LOADS.get(fold(scenario.units.quantity))
    if own and own.is_volume == given.is_volume:
        return given.size / own.size
    if given.is_volume:
        return given.size / 1000 / supply.volume if supply.volume else None
    return given.size / (supply.weight * load.size) if load else None
