"""Windows and durations, in minutes from the start of the operation."""

import re
from datetime import datetime
from typing import Any

from evrp.files.importing.columns import Columns
from evrp.files.importing.number_reader import NumberReader, tidy
from evrp.files.importing.numbers import plain, read_amount
from evrp.files.importing.report import Question, quoted
from evrp.files.importing.sheet import Cell, as_text
from evrp.files.importing.table import SourceColumn
from evrp.files.importing.units import MINUTES, unit_in
from evrp.files.importing.vocabulary import fold, is_missing
from evrp.model.clock import minute_of_day, parse_moment, parse_window
from evrp.model.errors import InputError
from evrp.model.scenario import Scenario
from evrp.wording import DAY, moment

LONG_STOP = 240
JUST_BEFORE = 6 * 60
_CLOCK = re.compile(r"(day ?\d+,? )?\d\d?([:h]\d\d|(\.\d\d)? ?[ap]\.?m\b)", re.IGNORECASE)
_DATE = re.compile(r"\d{4}-\d\d-\d\d")
_WINDOW_GAP = re.compile(r" (?:-|to|à|a|bis) |(?<=[\dm])[-~〜](?=\d)", re.IGNORECASE)
_DURATION = re.compile(r"(\d+):(\d\d)(?::(\d\d))?")


def read_windows(
    reader: NumberReader, columns: Columns, scenario: Scenario, default_latest: str | None
) -> list[dict[str, Any]]:
    """`earliest` and `latest` for each row. A clock time of `latest` falls after `earliest`."""
    ends = {
        field: _cells(columns, field, len(reader.table.places)) for field in ("earliest", "latest")
    }
    default = _default_deadline(default_latest, scenario)
    windows = []
    for row in reader.rows:
        window: dict[str, Any] = {}
        for field, (column, cells) in ends.items():
            if column:
                after = window.get("earliest") or 0
                window[field] = read_time(reader, row, column, cells[row], scenario, after)
        texts = [plain(as_text(cells[row])) for _, cells in ends.values()]
        if None not in map(minute_of_day, texts):  # it may already be open at the start
            window["earliest"], window["latest"] = parse_window(
                texts[0], texts[1], scenario.start_minute
            )
        if window.get("latest") is None:
            window["latest"] = default
            text = "there is none" if default is None else f"it is {moment(scenario, default)}"
            place = reader.table.places[row] if ends["latest"][0] else None
            reader.report.add("default", f"No deadline is given, so {text}.", place)
        windows.append(window)
    for column in {column for column, _ in ends.values() if column}:
        if not unit_in(column.header, MINUTES) and any(_is_bare(cell) for cell in column.sample):
            text = f"Numbers in {column.label} are read as minutes from the start."
            reader.report.add("default", text)
    return windows


def read_center_hours(
    reader: NumberReader, columns: Columns, scenario: Scenario
) -> list[dict[str, Any]]:
    """`opens` and `closes` for each row, read as the two ends of a window."""
    ends = {field: columns[field] for field in ("opens", "closes") if field in columns}
    start, rows = scenario.start_minute, []
    for row in reader.rows:
        hours: dict[str, Any] = {}
        texts = {field: plain(as_text(column.cells[row])) for field, column in ends.items()}
        for field, column in ends.items():
            after = hours.get("opens") or 0
            hours[field] = read_time(reader, row, column, column.cells[row], scenario, after)
            if field == "opens" and is_already_open(texts[field], start):
                hours[field] = 0.0
        if minute_of_day(texts.get("opens", "")) is not None and start is not None:
            if minute_of_day(texts.get("closes", "")) is not None:
                window = parse_window(texts["opens"], texts["closes"], start)
                hours["opens"], hours["closes"] = window
            if (opens := hours["opens"] or 0) + start >= DAY:
                reader.tell("check", row, ends["opens"], f"was read as {moment(scenario, opens)}.")
        rows.append(hours)
    return rows


def is_already_open(opens: str, start: int | None) -> bool:
    """Whether a center's opening is a clock time shortly before the start, not tomorrow's."""
    clock = minute_of_day(opens)
    return clock is not None and start is not None and (start - clock) % DAY <= JUST_BEFORE


def read_time(
    reader: NumberReader,
    row: int,
    column: SourceColumn,
    cell: Cell,
    scenario: Scenario,
    after: float = 0,
) -> float | None:
    if is_missing(cell):
        return None
    text = plain(as_text(cell))
    date = _DATE.match(text)
    if not date and not _CLOCK.match(text):
        minutes = _minutes(cell, column, reader)
        if minutes is not None and text[0].isalpha():  # "day 2" may mean its start or its end
            reader.tell("check", row, column, f"was read as {minutes / 60:g} h from the start.")
    elif scenario.start_time is None or (date and not _DATE.match(scenario.start_time)):
        raise Question(
            f"{reader.table.places[row]}, {column.label}: {quoted(cell)} is a "
            f"{'date' if date else 'clock time'}. When does the operation start?",
            "start_time",
            {f"{date[0]}T06:00" if date else "06:00": "for example"},
        )
    else:
        minutes = _since_start(text, scenario, after)
        if date and date[0] == text and minutes is not None:
            reader.tell("check", row, column, "has no time of day, so 00:00 is used.")
    if minutes is None:
        reader.tell(
            "check", row, column, "is not a time from the start on, so the default is used."
        )
    return minutes


def _since_start(text: str, scenario: Scenario, after: float) -> float | None:
    try:
        if not _DATE.match(text):
            return parse_moment(text, scenario.start_minute, after)
        start = datetime.fromisoformat(scenario.start_time or "")
        minutes = (datetime.fromisoformat(text) - start).total_seconds() / 60
    except (ValueError, TypeError):  # TypeError: only one of the two has a time zone
        return None
    return minutes if minutes >= 0 else None


def read_durations(reader: NumberReader, column: SourceColumn) -> list[float | None]:
    """Such as 15, "15 min", "0.25 h" or "0:15"."""
    durations = []
    for row in reader.rows:
        cell = column.cells[row]
        if match := _DURATION.fullmatch(as_text(cell)):
            minutes: float | None = 60 * int(match[1]) + int(match[2]) + int(match[3] or 0) / 60
        elif (minutes := _minutes(cell, column, reader)) is None and not is_missing(cell):
            reader.tell("check", row, column, "is not a duration, so the default is used.")
        if minutes and minutes > LONG_STOP:
            reader.tell("check", row, column, f"was read as a stop of {minutes:g} minutes.")
        durations.append(minutes)
    return durations


def _minutes(cell: Cell, column: SourceColumn, reader: NumberReader) -> float | None:
    mark = reader.decimal or ("comma" if reader.shown == {"comma"} else "point")
    amount = read_amount(cell, mark)
    if not amount or not 0 <= amount.low == amount.high < 1e8:
        return None
    unit = (
        MINUTES.get(fold(amount.words))
        if amount.words
        else unit_in(column.header, MINUTES) or MINUTES["min"]
    )
    return tidy(amount.low * unit.size) if unit else None


def _is_bare(cell: Cell) -> bool:
    return bool((amount := read_amount(cell)) and not amount.words)


def _cells(columns: Columns, field: str, count: int) -> tuple[SourceColumn | None, list[Cell]]:
    """One end of the windows, from its own column or from one that holds "08:00-12:00"."""
    if field in columns or "window" not in columns:
        column = columns.get(field)
        return column, column.cells if column else [""] * count
    halves = [_WINDOW_GAP.split(plain(as_text(cell))) for cell in columns["window"].cells]
    pairs = [half if len(half) == 2 else ["", "-".join(half)] for half in halves]
    return columns["window"], [pair[field == "latest"].strip() for pair in pairs]


def _default_deadline(text: str | None, scenario: Scenario) -> float | None:
    try:
        return parse_moment(text, scenario.start_minute) if text else None
    except InputError as error:
        raise error.in_file("the default deadline") from None
