"""Each center's stock of each supply.

A scenario takes a supply that a center does not name as unlimited. A warehouse list means the
opposite, so here it is written down as 0.
"""

import math
from typing import Any

from evrp.files.importing.columns import Columns
from evrp.files.importing.needs import explain_mix, mix_of
from evrp.files.importing.number_reader import NumberReader, tidy
from evrp.files.importing.report import Report
from evrp.files.importing.supply_amounts import read_amounts
from evrp.files.importing.supply_columns import Goods
from evrp.files.importing.units import LOADS
from evrp.files.importing.vocabulary import fold
from evrp.model.errors import listed
from evrp.model.scenario import Scenario

Stocks = dict[str, float | None]
"""By supply id; None is unlimited."""


def read_stocks(
    reader: NumberReader, columns: Columns, goods: Goods, scenario: Scenario
) -> list[Stocks]:
    """Of the supplies that the list gives, for each of the reader's rows."""
    if not goods.columns:
        return _from_totals(reader, columns, scenario)
    amounts, given = read_amounts(reader, goods, scenario, endless=True)
    if "stock" in columns:
        text = "does not say which supply, so it is not read."
        reader.report.add("note", f"{columns['stock'].label} {text}")
    result = []
    for row, own in zip(reader.rows, amounts, strict=True):
        stocks: Stocks = {}
        for supply in given:
            amount = own.get(supply.id)
            middle = (amount.low + amount.high) / 2 if amount else 0.0
            stocks[supply.id] = None if math.isinf(middle) else tidy(middle)
        if blank := [supply.label for supply in given if not own.get(supply.id)]:
            text = f"No stock of {listed(blank, 20)} is given, so it has none."
            place = reader.table.places[row]
            reader.report.add("default", f'{text} Write "unlimited" for no limit.', place, True)
        result.append(stocks)
    return result


def of_new_centers(stocks: list[Stocks], scenario: Scenario, report: Report) -> list[Any]:
    """A list that gives any stock gives all of it."""
    if not all(stocks):
        report.add("default", "Where no stock is given at all, every supply is unlimited.")
    absent = {s.id: s.label for s in scenario.supplies if any(o and s.id not in o for o in stocks)}
    if absent:
        text = f"The list gives no stock of {listed(list(absent.values()), 20)}, so its centers"
        report.add("check", f"{text} have none. Enter any on the Scenario page.", decisive=True)
    return [dict.fromkeys(absent, 0.0) | own if own else None for own in stocks]


def divided(weight: float, scenario: Scenario) -> Stocks:
    return {name: tidy(weight * share) for name, share in mix_of(scenario).items()}


def _from_totals(reader: NumberReader, columns: Columns, scenario: Scenario) -> list[Stocks]:
    """A stock that names no supply is in the unit of the only one, or else a weight."""
    if "stock" not in columns:
        return [{} for _ in reader.rows]
    only = scenario.supplies[0] if len(scenario.supplies) == 1 else None
    unit = LOADS.get(fold(only.unit if only else scenario.units.quantity))
    explain_mix("stock", scenario, reader.report)
    mix = {only.id: 1.0} if only else mix_of(scenario)
    return [
        {} if total is None else {name: tidy(total * share) for name, share in mix.items()}
        for total in reader.singles(columns["stock"], LOADS, unit)
    ]
