"""Times as the planner types them: "90", "1.5 h", "19:00", "7 pm" or "04:00 day 2".

`wording.moment` is the way back, from minutes to text.
"""

import math
import re
import unicodedata

from evrp.model.errors import InputError
from evrp.wording import DAY

_DURATION = re.compile(r"(\d+(?:[.,]\d+)?) ?(|m|mins?|minutes?|h|hrs?|hours?|d|days?)")
_THOUSANDS = re.compile(r"(?<=\d),(?=\d{3}(?!\d))")
_CLOCK = re.compile(r"(\d{1,2})(?:[:h.](\d\d)(?::(\d\d))?)? ?(?:([ap])\.?m\.?)?")
_DAY = re.compile(r",? ?\(?\bday ?(\d{1,4})\b\)?,? ?")
_UNIT_MINUTES = {"h": 60, "d": DAY}


def minute_of_day(text: str) -> float | None:
    """The minutes since midnight of a clock time, or None if the text is not one."""
    text = _plain(text)
    match = _CLOCK.fullmatch(text)
    if not match or not (match[4] or (match[2] and "." not in text)):
        return None
    hour, minute, second = (int(part or 0) for part in match.groups()[:3])
    if match[4]:
        if not 1 <= hour <= 12:
            return None
        hour = hour % 12 + (12 if match[4] == "p" else 0)
    total = hour * 60 + minute + second / 60
    return total if minute < 60 and second < 60 and total <= DAY else None


def parse_moment(text: str, start: int | None, not_before: float = 0.0) -> float:
    """Minutes from the start of the operation, which is at minute `start` of its first day.

    A clock time without a day is its first occurrence from `not_before` on. Raises InputError.
    """
    plain = _plain(text)
    if match := _DURATION.fullmatch(_THOUSANDS.sub("", plain)):
        return float(match[1].replace(",", ".")) * _UNIT_MINUTES.get(match[2][:1], 1)
    day = _DAY.search(plain)
    clock = minute_of_day(_DAY.sub("", plain, count=1))
    if clock is None:
        raise InputError(
            f'"{text[:40]}" is not a time. Write minutes such as 90, hours such as 1.5 h, '
            "or a clock time such as 19:00 or 04:00 day 2."
        )
    if start is None:
        raise InputError(
            f'"{text}" is a clock time, but the operation has no start time. '
            "Set a start time, or write minutes from the start."
        )
    if day is None:
        return clock - start + DAY * math.ceil((not_before + start - clock) / DAY)
    minutes = (int(day[1]) - 1) * DAY + clock - start
    if minutes < 0:
        raise InputError(f'"{text}" is before the operation starts. Write a later time.')
    return minutes


def parse_window(earliest: str, latest: str, start: int | None) -> tuple[float, float | None]:
    """Both ends of a window, either of which may be blank. 19:00 to 04:00 crosses midnight.

    A daily window that is already open when the operation starts opens at minute 0.
    """
    opens = parse_moment(earliest, start) if earliest.strip() else 0.0
    if not latest.strip():
        return opens, None
    closes = parse_moment(latest, start, not_before=opens)
    if minute_of_day(earliest) is not None and minute_of_day(latest) is not None:
        if closes == opens and minute_of_day(earliest) != minute_of_day(latest):
            closes += DAY  # 00:00 to 24:00
        if closes > DAY:
            return 0.0, closes - DAY
    return opens, closes


def _plain(text: str) -> str:
    return " ".join(unicodedata.normalize("NFKC", text).lower().split())
