"""Addresses and contacts for the waybills, from the columns of a site list.

Each column that the planner picks becomes a line of `Point.details`, such as "Phone: 555 0100".
"""

from collections import Counter, defaultdict
from collections.abc import Callable, Hashable, Sequence

from evrp.files.disk import check_size
from evrp.files.importing.columns import find_column
from evrp.files.importing.report import Report
from evrp.files.importing.sheet import Cell, as_text
from evrp.files.importing.side_columns import LONGEST_DETAILS
from evrp.files.importing.sources import read_source
from evrp.files.importing.table import SourceColumn, SourceTable, find_table
from evrp.files.importing.vocabulary import is_missing
from evrp.model.errors import InputError
from evrp.model.record import suggestion
from evrp.model.scenario import Scenario
from evrp.model.sites import Point

Rows = set[int]


class DetailsList:
    """A list whose rows are matched to a scenario's points. Raises InputError if none is."""

    def __init__(self, content: bytes, name: str, scenario: Scenario) -> None:
        check_size(len(content), name)
        self.name = name
        try:
            source = read_source(content, None, Report())
            if isinstance(source, Scenario):
                raise InputError("it holds a whole scenario. Give the list of the sites.")
            tables = [find_table(s, Report()) for s in source if s.rows and not s.hidden]
            matches = [(_match(table, scenario), table) for table in tables]
            if not any(rows for rows, _ in matches):
                raise InputError(
                    "no row has the name, position or id of a point in this scenario. "
                    "Give the list that the sites were imported from."
                )
        except InputError as error:
            raise error.in_file(name) from None
        self._rows, self._table = max(matches, key=lambda match: len(match[0]))
        self._columns: dict[str, SourceColumn] = {}
        for column in self._table.columns:
            title = column.header or f"Column {column.number}"
            if title in self._columns:
                title = f"{title} ({column.number})"
            if not all(is_missing(column.cells[row]) for row in self._rows.values()):
                self._columns[title] = column

    @property
    def columns(self) -> list[str]:
        """The titles of those that hold anything."""
        return list(self._columns)

    def unmatched(self, scenario: Scenario) -> list[str]:
        """The labels of the points that have no row, or several that cannot be told apart."""
        return [point.label for point in scenario.active_points if point.id not in self._rows]

    def picked(self, scenario: Scenario) -> list[str]:
        """The columns that the points' details already hold, in the order of their lines."""
        lines = [
            (place, point, line)
            for point in scenario.points
            if point.id in self._rows
            for place, line in enumerate(point.details.splitlines())
        ]
        places = {
            title: max((n for n, p, line in lines if self._is_from(title, p, line)), default=-1)
            for title in self._columns
        }
        return sorted((title for title in places if places[title] >= 0), key=places.__getitem__)

    def is_newer_than(self, scenario: Scenario) -> bool:
        """Whether it has something in the picked columns that the details lack."""
        titles = self.picked(scenario)
        return any(
            self._text(title, point) not in point.details
            for point in scenario.points
            if point.id in self._rows
            for title in titles
        )

    def applied(self, scenario: Scenario, wanted: Sequence[str]) -> Scenario:
        """With exactly these columns in the details. Lines that came from elsewhere stay."""
        titles = list(dict.fromkeys(map(self._title, wanted)))

        def rewritten(point: Point) -> Point:
            if point.id not in self._rows:
                return point
            lines = [
                line
                for line in point.details.splitlines()
                if not any(self._is_from(title, point, line) for title in self._columns)
            ]
            lines += [f"{title}: {text}" for title in titles if (text := self._text(title, point))]
            return point.replace(details="\n".join(lines))

        return scenario.replace(points=list(map(rewritten, scenario.points)))

    def _title(self, text: str) -> str:
        if text in self._columns:
            return text
        if (column := find_column(self._table, text)) is None:
            remedy = suggestion(text, self._columns)
            raise InputError(f'{self.name}: there is no column "{text}". {remedy}')
        for title, each in self._columns.items():
            if each is column:
                return title
        raise InputError(f"{self.name}: {column.label} is empty for every point. Choose another.")

    def _text(self, title: str, point: Point) -> str:
        cell = self._columns[title].cells[self._rows[point.id]]
        return "" if is_missing(cell) else " ".join(as_text(cell).split())[:LONGEST_DETAILS]

    def _is_from(self, title: str, point: Point, line: str) -> bool:
        """The import writes a cell without its title."""
        return line.startswith(f"{title}: ") or (line != "" and line == self._text(title, point))


def _match(table: SourceTable, scenario: Scenario) -> dict[str, int]:
    """Each point's row. A point that fits several gets none: a wrong address is worse."""
    points = scenario.points
    positions = scenario.positions[[scenario.site_index[point.id] for point in points]]
    by_name = _rows_with(table.columns, [_plain(point.name) for point in points], _plain)
    east, north = (
        _rows_with(table.columns, list(map(_degrees, axis.tolist())), _degrees)
        for axis in positions.T
    )
    # Any column of counts has a 1 and a 2, so a number is an id only under such a header.
    id_columns = [c for c in table.columns if "id" in c.meanings or _has_no_numbers(c)]
    by_id = _rows_with(id_columns, [_plain(point.id) for point in points], _plain)
    has_names, found, confirmed = any(by_name), {}, set()
    for point, named, x, y, numbered in zip(points, by_name, east, north, by_id, strict=True):
        # The same id under another name and position is another place.
        rows = named or x & y or (set() if has_names and point.name else numbered)
        for clue in (x & y, numbered):
            rows = rows & clue or rows
        if len(rows) == 1:
            [found[point.id]] = rows
            if rows & (x & y or numbered):
                confirmed.add(point.id)
    # Of namesakes that share one row, only its position or id can say whose it is.
    claims = Counter(found.values())
    return {name: row for name, row in found.items() if claims[row] == 1 or name in confirmed}


def _rows_with(
    columns: Sequence[SourceColumn], keys: Sequence[Hashable], read: Callable[[Cell], Hashable]
) -> list[Rows]:
    """For each key, the rows that have it in the one column that has the most keys."""
    wanted = set(keys) - {"", None}
    best: dict[Hashable, Rows] = {}
    for column in columns:
        rows: dict[Hashable, Rows] = defaultdict(set)
        for row, key in enumerate(map(read, column.cells)):
            if key in wanted:
                rows[key].add(row)
        best = max(best, rows, key=len)
    return [best.get(key, set()) for key in keys]


def _plain(cell: Cell) -> str:
    return " ".join(as_text(cell).casefold().split())


def _degrees(cell: Cell) -> float | None:
    try:
        return round(float(cell.replace(",", ".") if isinstance(cell, str) else cell), 5)
    except ValueError:
        return None


def _has_no_numbers(column: SourceColumn) -> bool:
    return all(_degrees(cell) is None for cell in column.sample)
