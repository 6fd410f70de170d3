"""Numbers as people write them: either decimal mark, separators, units and ranges."""

import re
import unicodedata
from collections.abc import Iterable
from typing import Literal, NamedTuple

from evrp.files.importing.sheet import Cell

Mark = Literal["point", "comma"]

_NUMBER = r"(?:\d{1,3}(?:[ '’]\d{3})+(?!\d)|\d+|(?=[.,]\d))(?:[.,]\d+)*(?:[eE][-+]?\d{1,2}\b)?"
_NUMBERS = re.compile(_NUMBER)
_AMOUNT = re.compile(
    rf"(?P<before>\D*?)(?P<first>{_NUMBER})"
    rf"(?:(?P<between>\D{{0,9}}?)(?:-|~|〜|\bto\b|\ba\b|à|\bbis\b|至|到) ?(?P<second>{_NUMBER}))?"
    r"(?P<after>(?:m3|\D)*)"
)
_EITHER_WAY = re.compile(r"[1-9]\d{0,2}[.,]\d{3}")
_PLAIN_COUNT = re.compile(r"[0-9]{1,15}(\.([0-9]{1,2}|[0-9]{4,20}))?")
_GROUPED = {
    "point": re.compile(r"[1-9]\d{0,2}(,\d{2,3})*,\d{3}(\.\d+)?"),
    "comma": re.compile(r"[1-9]\d{0,2}(\.\d{3})+(,\d+)?"),
}
_MULTIPLES = {
    1e3: r"(k|thousand|mil|тыс\.?)(?!\w)|千(?!克)|천",
    1e4: "万|萬|만",
    1e5: r"lakhs?\b",
    1e6: r"(millions?|millones|mio|млн)\b",
}
_BELOW = re.compile(r"<|≤|up to|under|less than|fewer than|menos de|moins de|hasta|以下|未満")
_ABOVE = re.compile(r">|≥|over|more than|at least|más de|plus de|以上|\+$")
_ABOUT = re.compile(r"^(~|≈|\+|'|approx\w*\.?|about|ca?\.|aprox\w*\.?|env\.|約|约)")
_SAME_SIGNS = str.maketrans("−–—‐‒٫٬،", "-----.',")


class Amount(NamedTuple):
    low: float
    high: float
    words: str = ""
    """Whatever stood around the number, such as a unit."""
    open_end: Literal["", "below", "above"] = ""


def plain(text: str) -> str:
    """With ASCII digits, signs and spaces."""
    if text.isascii():
        return text
    text = unicodedata.normalize("NFKC", text).translate(_SAME_SIGNS)
    return re.sub(r"\d", lambda digit: str(int(digit[0])), text)


def to_float(digits: str, mark: Mark = "point") -> float | None:
    """A number's own form decides its decimal mark; `mark` settles only the likes of 1,234."""
    digits = re.sub("[ '’]", "", digits)
    own = mark if _EITHER_WAY.fullmatch(digits) else _shown_mark(digits) or mark
    if _GROUPED[own].fullmatch(digits):
        digits = digits.replace("," if own == "point" else ".", "")
    try:
        return float(digits.replace(",", "."))
    except ValueError:
        return None


def read_amount(cell: Cell, mark: Mark = "point") -> Amount | None:
    """One number or one range. A negative number stays negative."""
    if isinstance(cell, float):
        return Amount(cell, cell)
    if len(cell) < 16 and cell.isascii() and cell.isdigit():  # most are
        return Amount(float(cell), float(cell))
    text = plain(cell[:81]).lower()
    if len(cell) > 80 or text.startswith("#") or not (match := _AMOUNT.fullmatch(text)):
        return None
    first = to_float(match["first"], mark)
    second = to_float(match["second"] or match["first"], mark)
    if first is None or second is None:
        return None
    before, after = match["before"].strip(), match["after"].strip()
    if before.endswith("-") or after == "-" or (before, after) == ("(", ")"):
        return Amount(-first, -first)
    factor, after = _multiple(after)
    own_factor, _ = _multiple((match["between"] or "").strip())
    first *= own_factor if own_factor > 1 or first > second else factor
    words = _ABOUT.sub("", f"{before} {after}".strip())
    for end, pattern in (("below", _BELOW), ("above", _ABOVE)):
        if pattern.search(f"{before} {after}") and not match["second"]:
            rest = pattern.sub("", words).strip(" =")
            return Amount(first, first, rest, "below" if end == "below" else "above")
    return Amount(first, second * factor, words.strip(" ."))


def read_count(cell: Cell) -> float | None:
    """A rough reading, to compare columns by. None for a -999, or the number in an address."""
    if isinstance(cell, float) or _PLAIN_COUNT.fullmatch(cell):
        return float(cell) if float(cell) >= 0 else None
    if not re.match(r"\W*\d", cell):
        return None
    amount = read_amount(cell, "comma" if _GROUPED["comma"].fullmatch(cell) else "point")
    return (amount.low + amount.high) / 2 if amount and amount.low >= 0 else None


def first_amount(cell: Cell, mark: Mark = "point") -> Amount | None:
    """The first of several numbers in a text, as in "120 people (30 families)". Not of a date."""
    text = plain(str(cell)[:200])
    numbers = list(_NUMBERS.finditer(text))
    if len(numbers) < 2 or re.search(r"\d[-/.:]\d+[-/.:]\d|\d:\d\d|\d[年月]", text):
        return None
    words = re.split(r"[(/,;+]", text[numbers[0].end() : numbers[1].start()])[0]
    has_words = any(letter.isalpha() or letter == "(" for letter in text)
    return read_amount(numbers[0][0] + words, mark) if has_words else None


def marks_shown(cells: Iterable[Cell]) -> set[Mark]:
    """The decimal marks that these cells prove to be in use."""
    found = set()
    for cell in cells:
        if isinstance(cell, str) and len(cell) <= 80:
            for digits in _NUMBERS.findall(plain(cell)):
                found.add(None if _EITHER_WAY.fullmatch(digits) else _shown_mark(digits))
    return {mark for mark in found if mark}


def reads_either_way(cell: Cell) -> bool:
    if isinstance(cell, float):
        return False
    return any(_EITHER_WAY.fullmatch(digits) for digits in _NUMBERS.findall(plain(cell[:80])))


def _shown_mark(digits: str) -> Mark | None:
    signs = [c for c in digits if c in ".,"]
    if not signs:
        return None
    repeated = signs.count(signs[-1]) > 1
    return "point" if (signs[-1] == ".") != repeated else "comma"


def _multiple(after: str) -> tuple[float, str]:
    for factor, pattern in _MULTIPLES.items():
        if after and (match := re.match(pattern, after)):
            return factor, after[match.end() :].strip()
    return 1.0, after
