"""Read a column of numbers, with one decimal mark for the whole of it."""

from collections.abc import Iterator
from dataclasses import dataclass

from evrp.files.importing.numbers import (
    Amount,
    Mark,
    first_amount,
    marks_shown,
    read_amount,
    reads_either_way,
)
from evrp.files.importing.report import Level, Question, Report, quoted
from evrp.files.importing.table import SourceColumn, SourceTable
from evrp.files.importing.units import Unit, thousands_in, unit_in
from evrp.files.importing.vocabulary import fold, is_missing, yes_or_no
from evrp.model.record import LARGEST
from evrp.wording import number

_LARGEST_CELL = LARGEST / 1e3
"""Leaves room for a unit or a ration to multiply it."""


@dataclass
class NumberReader:
    """Reads the numeric columns of one table, and reports the cells that it cannot use.

    `rows` are the rows that became sites; every list that it returns is in that order.
    """

    table: SourceTable
    rows: list[int]
    report: Report
    decimal: Mark | None
    """The decimal mark, if the planner has chosen one."""
    shown: set[Mark]
    """The decimal marks that the table's other columns use."""

    def tell(
        self, level: Level, row: int, column: SourceColumn, text: str, decisive: bool = False
    ) -> None:
        cell = quoted(column.cells[row])
        self.report.add(level, f"{column.label}: {cell} {text}", self.table.places[row], decisive)

    def amounts(
        self, column: SourceColumn, whole: bool = False
    ) -> Iterator[tuple[int, Amount | None]]:
        """None for an empty cell, and for an unusable one, which is reported.

        `whole` is for head counts, where "closed" is 0 and the first of several numbers counts.
        """
        mark = self._mark(column, whole)
        scale = 1000 if thousands_in(column.header) else 1
        for row in self.rows:
            cell = column.cells[row]
            amount = None if is_missing(cell) else read_amount(cell, mark)
            if whole and not amount and not is_missing(cell):
                amount = Amount(0.0, 0.0) if yes_or_no(cell) is False else first_amount(cell, mark)
                if amount:
                    self.tell("check", row, column, f"was read as {number(amount.high)}.")
            if amount and 0 <= amount.low <= amount.high <= _LARGEST_CELL:
                yield row, amount._replace(low=amount.low * scale, high=amount.high * scale)
                continue
            if not is_missing(cell):
                self.tell("check", row, column, f"{_fault(amount)}, so the default is used.", True)
            yield row, None

    def in_unit(
        self, column: SourceColumn, units: dict[str, Unit], target: Unit | None
    ) -> list[Amount | None]:
        """Converted to `target` wherever a cell or the header names another of `units`."""
        given = unit_in(column.header, units) or target
        if target and given and given != target:
            self.report.add("note", f"{column.label} was converted to {target.label}.")
        result: list[Amount | None] = []
        amounts = list(self.amounts(column))
        usual = {amount.words for _, amount in amounts if amount}
        for row, amount in amounts:
            if amount:
                unit = units.get(fold(amount.words))
                if amount.words and not (unit and target) and (target or len(usual) > 1):
                    self.tell("check", row, column, f"was read as {number(amount.high)}.")
                unit = unit or given
                factor = unit.size / target.size if unit and target else 1
                amount = amount._replace(low=amount.low * factor, high=amount.high * factor)
            result.append(amount)
        return result

    def singles(
        self, column: SourceColumn, units: dict[str, Unit] | None = None, target: Unit | None = None
    ) -> list[float | None]:
        """For a field that takes one number, where a range counts as its middle."""
        values: list[float | None] = []
        for row, amount in zip(self.rows, self.in_unit(column, units or {}, target), strict=True):
            values.append(tidy((amount.low + amount.high) / 2) if amount else None)
            if amount and (amount.low < amount.high or amount.open_end):
                self.tell("check", row, column, f"was read as {number(values[-1] or 0)}.")
        return values

    def _mark(self, column: SourceColumn, whole: bool) -> Mark:
        """What 1,234 and 1.234 mean in this column."""
        doubtful = [row for row in self.rows if reads_either_way(column.cells[row])]
        if self.decimal or not doubtful:
            return self.decimal or "point"
        own = marks_shown(column.filled)
        example = str(column.cells[doubtful[0]])
        signs = {sign for row in doubtful for sign in ".," if sign in str(column.cells[row])}
        if whole and not own and len(signs) == 1:  # there are no thousandths of a person
            return "point" if signs == {","} else "comma"
        if len(own) == 1:
            return own.pop()
        if len(self.shown) == 1 and not own:
            (mark,) = self.shown
            if mark == "comma" or signs != {"."}:
                amount = read_amount(example, mark)
                reading = f"was read as {amount.high:g}" if amount else "was read"
                text = f"{reading}, since the other columns have a decimal {mark}."
                self.tell("check", doubtful[0], column, text)
            return mark
        raise Question(
            f"{self.table.places[doubtful[0]]}, {column.label}: {quoted(example)} can be read in "
            "two ways. Which is the decimal mark?",
            "decimal",
            {"point": "1,234.5", "comma": "1.234,5"},
        )


def tidy(value: float) -> float:
    """Without the noise that multiplying leaves in the last digits."""
    return float(f"{value:.12g}")


def _fault(amount: Amount | None) -> str:
    if amount is None:
        return "is not one number or range"
    if amount.low < 0:
        return "is negative"
    return "runs backwards" if amount.low > amount.high else "is too large"
