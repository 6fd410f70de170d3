"""What an import tells the planner, and what it must ask."""

import re
from dataclasses import dataclass, field
from typing import Any, Literal, NamedTuple

from evrp.model.errors import InputError

Level = Literal["left out", "check", "default", "note"]
LEVELS: tuple[Level, ...] = ("left out", "check", "default", "note")
MOST_ALIKE = 3
"""More lines than this that differ only in their values become one."""
# A column's label, which ends in a colon, is not a value.
_VALUES = re.compile(r'(^"[^"]*":)|"[^"]*"|-?\d[\d.,]*')


class Question(InputError):
    """The file can be read in more than one way. The answer is a value for one of the Options."""

    def __init__(self, text: str, option: str, answers: dict[str, str]) -> None:
        flag = "--" + option.replace("_", "-")
        ways = " or ".join(f"{flag} {value} ({meaning})" for value, meaning in answers.items())
        super().__init__(f"{text} Add {ways}.")
        self.text, self.option, self.answers = text, option, answers

    def in_file(self, name: str) -> "Question":
        return Question(f"{name}: {self.text}", self.option, self.answers)


class RowRef(NamedTuple):
    """A row as a spreadsheet numbers it, or a feature counted from 1."""

    number: int
    noun: str = "row"
    sheet: str = ""

    def __str__(self) -> str:
        return f"{self.noun} {self.number}{f' of {self.sheet}' if self.sheet else ''}"


class Finding(NamedTuple):
    level: Level
    text: str
    place: RowRef | None
    decisive: bool = False
    """It changes who gets what: a site is missing, moved, or has a demand that was guessed."""


class ColumnCandidate(NamedTuple):
    """A column that could hold a field."""

    header: str
    column_number: int
    """From 1."""
    summary: str
    """Its total or an example, such as "2,300 people"."""
    choice: tuple[tuple[str, str], ...] = ()
    """The entries of `ImportOptions.columns` that choose it; a pair of coordinates has two."""


class Doubt(NamedTuple):
    """Other columns could hold the head count ("people"), the "name" or the "position"."""

    field: str
    chosen: ColumnCandidate | None
    others: tuple[ColumnCandidate, ...]
    must_ask: bool
    """The choice changes the total by much, and the evidence for it is weak."""
    sheet: str = ""


class Address(NamedTuple):
    """Where a row says that it is, in words."""

    towns: tuple[str, ...] = ()
    """The most exact first. Empty if the row has no such cell; its name then stands in."""
    areas: tuple[str, ...] = ()
    """Its country, province or district."""


class UnplacedRow(NamedTuple):
    """A row that would be a site if it had a usable position."""

    place: RowRef
    name: str
    kind: Literal["points", "centers"]
    fields: dict[str, Any]
    """Those of its point or center, but for the position. The id may be missing or taken."""
    address: Address = Address()


@dataclass
class Report:
    entries: list[Finding] = field(default_factory=list)
    doubts: list[Doubt] = field(default_factory=list)
    unplaced: list[UnplacedRow] = field(default_factory=list)
    other_supplies: list[str] = field(default_factory=list)
    """Those that the list gives quantities of, and that were not read."""
    unweighed: list[str] = field(default_factory=list)
    """The added supplies whose weight neither the catalogue nor the list gives."""

    def extend(self, other: "Report") -> None:
        self.entries += other.entries
        self.doubts += other.doubts
        self.unplaced += other.unplaced
        self.other_supplies += other.other_supplies
        self.unweighed += other.unweighed

    def add(
        self, level: Level, text: str, place: RowRef | None = None, decisive: bool = False
    ) -> None:
        self.entries.append(Finding(level, text, place, decisive or level == "left out"))

    def count(self, level: Level) -> int:
        return sum(entry.level == level for entry in self.entries)

    def grouped(self) -> list[tuple[Level, str, str]]:
        """(level, rows, text): the `leading` lines, then the rest, each gravest first."""
        return self.leading() + _lines([entry for entry in self.entries if not entry.decisive])

    def leading(self) -> list[tuple[Level, str, str]]:
        """The lines about what changes the result."""
        return _lines([entry for entry in self.entries if entry.decisive])


def _lines(entries: list[Finding]) -> list[tuple[Level, str, str]]:
    """Rows that share a text share a line, and so do many whose texts differ only in values."""
    kinds: dict[tuple[Level, str], dict[str, list[RowRef]]] = {}
    for level, text, place, _ in entries:
        kind = _VALUES.sub(r"\1", text) if place else text
        kinds.setdefault((level, kind), {}).setdefault(text, []).extend([place] if place else [])
    lines: list[tuple[Level, str, str]] = []
    for (level, _), texts in kinds.items():
        if len(texts) > MOST_ALIKE:
            places = [place for some in texts.values() for place in some]
            example = f"{len(set(places)):,} are like {places[0]}: {next(iter(texts))}"
            lines.append((level, _spans(places), example))
        else:
            lines += [(level, _spans(places), text) for text, places in texts.items()]
    return sorted(lines, key=lambda line: (LEVELS.index(line[0]), line[1] != ""))


def quoted(cell: object, most: int = 50) -> str:
    """A cell for a message: on one line, and short."""
    text = f"{cell:.15g}" if isinstance(cell, float) else " ".join(str(cell)[: 4 * most].split())
    return f'"{text[:most]}…"' if len(text) > most else f'"{text}"'


def _spans(places: list[RowRef]) -> str:
    """Such as "rows 2-5, 9"."""
    runs: dict[tuple[str, str], list[list[int]]] = {}
    for number, noun, sheet in sorted(set(places)):
        spans = runs.setdefault((noun, sheet), [])
        if spans and spans[-1][1] == number - 1:
            spans[-1][1] = number
        else:
            spans.append([number, number])
    parts = []
    for (noun, sheet), spans in runs.items():
        plural = "s" if spans[0][0] != spans[-1][1] else ""
        numbers = ", ".join(str(a) if a == b else f"{a}-{b}" for a, b in spans)
        parts.append(f"{noun}{plural} {numbers}" + (f" of {sheet}" if sheet else ""))
    return "; ".join(parts)
