"""Find the header and the rows of sites in a sheet."""

import re
from collections import Counter
from dataclasses import dataclass
from functools import cached_property
from itertools import islice, pairwise

from evrp.files.importing.angles import count_figures, is_hemisphere, read_angle
from evrp.files.importing.features import LATITUDE, LONGITUDE
from evrp.files.importing.group_sums import sum_of_groups
from evrp.files.importing.report import ColumnCandidate, Level, Report, RowRef, quoted
from evrp.files.importing.sheet import MOST_ROWS, Cell, SourceSheet, as_text, check_rows
from evrp.files.importing.units import LOADS, MINUTES
from evrp.files.importing.vocabulary import (
    fold,
    is_known_word,
    is_missing,
    is_tag,
    is_total,
    meanings,
    mentions_total,
    names_centers,
)
from evrp.model.errors import InputError

MOST_COLUMNS = 1_000
_HEADER_WITHIN = 60
_SURE = 100
"""The score of a row that names both coordinates."""
_SAMPLE = 100
_LOOK_AHEAD = 20
_POSITION = {"lat", "lon", "x", "y", "position"}
Rows = dict[int, list[Cell]]


@dataclass(eq=False)
class SourceColumn:
    number: int
    """From 1."""
    parts: tuple[str, ...]
    """What each header row says of it, from the top; an HXL tag is one of them."""
    cells: list[Cell]
    is_sum: bool = False
    """It is not in the file, but adds up the groups of people that are."""

    @cached_property
    def header(self) -> str:
        words = [part for part in self.parts if not is_tag(part)] or self.parts
        return " ".join(" ".join(words).split())

    @property
    def label(self) -> str:
        return quoted(self.header) if self.header else f"column {self.number}"

    @cached_property
    def filled(self) -> list[Cell]:
        return [cell for cell in self.cells if cell != "" and not is_missing(cell)]

    @cached_property
    def sample(self) -> list[Cell]:
        return self.filled[:: len(self.filled) // _SAMPLE + 1]

    @cached_property
    def meanings(self) -> dict[str, float]:
        """The fields that its header may stand for, each with a score."""
        if self.header in (LATITUDE, LONGITUDE):
            return {self.header[:3]: 100.0}
        scores = dict(meanings(self.header))
        counts = {"people", "capacity", "households", "estimate"}
        for depth, part in enumerate(reversed(self.parts)):
            for field, score in meanings(part).items():
                # "Men" under "People" is no head count; "Persons" under "Capacity" is a capacity.
                qualified = field in counts and (depth or "capacity" in scores) and not is_tag(part)
                if not qualified:
                    scores[field] = max(scores.get(field, 0), score - depth / 5)
        return scores

    def candidate(self, field: str, summary: str) -> ColumnCandidate:
        choice = ((field, str(self.number)),)
        return ColumnCandidate(self.header or self.label, self.number, summary, choice)


@dataclass
class SourceTable:
    name: str
    columns: list[SourceColumn]
    places: list[RowRef]
    has_header: bool

    def row(self, index: int) -> list[Cell]:
        return [column.cells[index] for column in self.columns]


def find_table(
    sheet: SourceSheet, report: Report, name_rows: bool = False, most_rows: int = MOST_ROWS
) -> SourceTable:
    """With `name_rows`, each row's place names its sheet."""
    check_rows(len(sheet.rows), most_rows)
    where = RowRef(0, sheet.noun, quoted(sheet.name) if name_rows else "")
    for number, remark in sheet.remarks.items():
        report.add("check", remark, where._replace(number=number))
    rows = sheet.rows
    if sheet.headers is not None:
        headers: list[list[Cell]] = [list(sheet.headers)]
    else:
        numbers = _header_rows(rows)
        headers = [rows[number] for number in numbers]
        rows = _site_rows(rows, numbers, where, report)
    width = max((_extent(row) for row in (*headers, *rows.values())), default=0)
    if width > MOST_COLUMNS:
        raise InputError(f"it has {width:,} columns; the limit is {MOST_COLUMNS:,}. Remove some.")
    columns = [
        SourceColumn(
            index + 1, parts, [row[index] if index < len(row) else "" for row in rows.values()]
        )
        for index, parts in enumerate(_header_parts(headers, width))
    ]
    if summed := sum_of_groups([(column.header, column.cells) for column in columns]):
        columns.append(SourceColumn(width + 1, (summed[0],), summed[1], is_sum=True))
    places = [where._replace(number=number) for number in rows]
    return SourceTable(sheet.name, columns, places, bool(headers))


def _extent(row: list[Cell]) -> int:
    return next((len(row) - back for back, cell in enumerate(reversed(row)) if cell != ""), 0)


def _filled(row: list[Cell]) -> list[Cell]:
    return [cell for cell in row[:MOST_COLUMNS] if cell != ""]


def _header_score(row: list[Cell]) -> float:
    texts = [cell for cell in _filled(row) if isinstance(cell, str) and len(cell) < 100]
    fields = {field for text in texts if not is_tag(text) for field in meanings(text)}
    if {"lat", "lon"} <= fields or {"x", "y"} <= fields:
        return len(fields) + _SURE if len(texts) > 1 else 0
    if count_figures(row) or not any(map(is_known_word, texts)):
        return 0
    return len(fields) if len(texts) > 1 or "position" in fields else 0


def _header_rows(rows: Rows) -> list[int]:
    top = list(islice(rows, _HEADER_WITHIN))
    if not top:
        return []
    main = max(top, key=lambda number: min(_header_score(rows[number]), _SURE))
    if _header_score(rows[main]) < _SURE:
        # With no sure header, take what stands above the first full row of figures.
        usual = sorted(len(_filled(rows[number])) for number in top)[len(top) // 2]
        first = next(
            (n for n in top if count_figures(rows[n]) >= 2 and 2 * len(_filled(rows[n])) >= usual),
            None,
        )
        above = [n for n in top if first is None or n < first]
        wide = [n for n in above if len(_filled(rows[n])) >= max(0.6 * usual, min(usual, 2))]
        if not wide:
            return []
        # In a table of words alone, the header is the first of the rows that look alike.
        nearest = wide if first is None else wide[::-1]
        main = max(nearest, key=lambda n: (_header_score(rows[n]), not _is_tags(rows[n])))
    numbers = [main]
    while numbers[0] - 1 in rows and len(numbers) < 3 and _is_group_row(rows[numbers[0] - 1]):
        numbers.insert(0, numbers[0] - 1)
    for number in top[top.index(main) + 1 :][:3]:
        following = list(islice((row for n, row in rows.items() if n > number), _LOOK_AHEAD))
        if not _continues_header(rows[number], rows[main], following):
            break
        numbers.append(number)
    return numbers


def _is_tags(row: list[Cell]) -> bool:
    cells = _filled(row)
    return 2 * sum(isinstance(cell, str) and is_tag(cell) for cell in cells) > len(cells)


def _is_group_row(row: list[Cell]) -> bool:
    """Headings over several columns, as opposed to a title or a line such as "Date:, today"."""
    cells = _filled(row)
    if count_figures(row) or as_text(cells[0]).endswith((":", "：")) or as_text(row[0])[:1] == "#":
        return _is_tags(row)
    return _extent(row) > 2 or (row[0] == "" and len(cells) == 1)


def _continues_header(row: list[Cell], main: list[Cell], following: list[list[Cell]]) -> bool:
    """A row of tags, units, subheadings or translations, rather than a site with no position."""
    texts = [as_text(cell) for cell in _filled(row)]
    if _is_tags(row):
        return True
    if any(re.match(r"-?[\d.,]+$|.*\d[.,]\d", text) for text in texts):
        return False
    if row[0] == "" and any(_heads_numbers(row, below) for below in following):
        return True
    if _heads_angles(row, following):
        return True
    if any(re.match(r"-?\d", text) for text in texts):
        return False
    under_position = " ".join(
        as_text(cell).lower()
        for cell, header in zip(row, main, strict=False)
        if meanings(as_text(header)).keys() & _POSITION
    )
    if re.search(r"deg|km|wgs|decimal|\bdd\b|(?<!\d)[°度]", under_position):
        return True
    if all(is_missing(text) or fold(text) in LOADS | MINUTES for text in texts):
        return True
    known = sum(is_known_word(text) or is_total(text) or text[0] in "([" for text in texts)
    return known >= 2 or (known == 1 and row[0] == "")


def _heads_numbers(row: list[Cell], following: list[Cell]) -> bool:
    """Subheadings, such as age groups, that stand only over columns of numbers."""
    below = [under for cell, under in zip(row, following, strict=False) if cell != ""]
    has_word = any(as_text(cell)[0].isalpha() for cell in _filled(row))
    return has_word and count_figures(below) == len(_filled(row)) > 1


def _heads_angles(row: list[Cell], following: list[list[Cell]]) -> bool:
    """A hemisphere, such as "W", over a column of angles."""
    for index in (n for n, cell in enumerate(row[:MOST_COLUMNS]) if is_hemisphere(cell)):
        below = [read_angle(under[index]) for under in following if index < len(under)]
        if any(angle and angle.degrees % 1 for angle in below):
            return True
    return False


def _header_parts(headers: list[list[Cell]], width: int) -> list[tuple[str, ...]]:
    """A heading also stands over the columns to its right that have only a subheading."""
    grid = [[as_text(cell) for cell in (*row, *[""] * width)[:width]] for row in headers]
    worded = [row for row in grid if not _is_tags(list(row))]
    for upper, lower in reversed(list(pairwise(worded))):
        for index in range(1, width):
            if not upper[index] and lower[index] and lower[index - 1]:
                upper[index] = upper[index - 1]
    return [tuple(row[index] for row in grid if row[index]) for index in range(width)]


def _site_rows(rows: Rows, header: list[int], where: RowRef, report: Report) -> Rows:
    def tell(number: int, text: str, level: Level = "note") -> None:
        report.add(level, text, where._replace(number=number))

    header_rows = [rows[number] for number in header]
    body, other_table = {}, 0
    for number, row in rows.items():
        if number in header:
            if len(header) > 1:
                tell(number, "Read together as the header.")
        elif header and number < header[0]:
            level: Level = "left out" if count_figures(row) >= 2 else "note"
            tell(number, "Above the header, so not read as a site.", level)
        elif row in header_rows:
            other_table = 0
            tell(number, "Repeats the header.")
        elif header and _is_other_header(row) and _rewords(row, header_rows):
            other_table = 0
            tell(number, "Repeats the header in other words.")
        elif other_table or (header and _is_other_header(row)):
            other_table = other_table or number
            text = f"Another table, with other columns, starts at row {other_table}."
            tell(number, f"{text} Import it by itself.", "left out")
        else:
            body[number] = row
    for number in _totals_rows(body):
        tell(number, "A totals row, not a site.")
        del body[number]
    for number in _overlong_rows(body, header_rows):
        text = "It has more cells than the header, so its columns may be shifted."
        tell(number, f"{text} Put quotes around any value that contains the separator.", "left out")
        del body[number]
    return body


def _is_other_header(row: list[Cell]) -> bool:
    wordy = all(isinstance(cell, str) and not cell.lstrip("-")[:1].isdigit() for cell in row)
    return wordy and _header_score(row) >= _SURE


def _rewords(row: list[Cell], header_rows: list[list[Cell]]) -> bool:
    """Whether a header keeps the position where it was, and gives no column another meaning."""
    if _extent(row) > max(map(_extent, header_rows)):
        return False
    for index, text in enumerate(map(as_text, row)):
        above = [as_text(header[index]) for header in header_rows if index < len(header)]
        old, new = {field for part in above for field in meanings(part)}, set(meanings(text))
        if names_centers(text) and not any(map(names_centers, above)):
            return False
        if not old & new and (new & _POSITION or (old and new)):
            return False
    return True


def _totals_rows(body: Rows) -> list[int]:
    """A site may be called Total, so the row must also be the last, or be emptier than others."""
    sizes = sorted(len(_filled(row)) for row in body.values())
    last = next((number for number in reversed(body) if count_figures(body[number])), None)
    found = []
    for number, row in body.items():
        label = next((cell for cell in row if isinstance(cell, str) and cell), "")
        if len(label) < 40 and len(body) > 1 and (is_total(label) or number == last):
            sparse = count_figures(row) < 2 and len(_filled(row)) < sizes[len(sizes) // 2]
            if (is_total(label) and number == last) or (sparse and mentions_total(label)):
                found.append(number)
    return found


def _overlong_rows(body: Rows, header_rows: list[list[Cell]]) -> list[int]:
    """Such rows come from an unquoted separator, as in the 1,200 of a comma-separated file."""
    lengths = Counter(len(row) for row in body.values())
    usual = max(map(len, header_rows), default=0)
    if len(body) > 1 and (not header_rows or len(lengths) == 1):
        # What every row has is a column without a header.
        usual = max(usual, lengths.most_common(1)[0][0])
    return [
        number
        for number, row in body.items()
        if len(row) > usual > 0 and (_extent(row) > usual or lengths[usual] > lengths[len(row)])
    ]
