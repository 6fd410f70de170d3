"""Latitudes and longitudes as people write them."""

import re
from collections.abc import Sequence
from typing import Literal, NamedTuple

from evrp.files.importing.geometry import point_within_wkt
from evrp.files.importing.numbers import plain
from evrp.files.importing.sheet import Cell

Axis = Literal["lat", "lon", ""]

_WORDS = {
    "N": "north|norte|nord|北緯|北纬|с\\.? ?ш\\.?|lu",
    "S": "south|sur|sud|sul|南緯|南纬|ю\\.? ?ш\\.?|ls",
    "E": "east|este|est|ost|leste|東経|东经|東經|в\\.? ?д\\.?|bt",
    "W": "west|oeste|ouest|ovest|西経|西经|з\\.? ?д\\.?",
}
_HEMISPHERES = {
    letter: re.compile(rf"(?<![a-z])({words})(?![a-z])", re.I) for letter, words in _WORDS.items()
}
_PART = r"\d{1,3}(?:[.,]\d+)?"
_ANGLE = re.compile(
    rf"(?P<before>[NSEWO])? *(?P<sign>[-+])? *(?P<degrees>{_PART})"
    rf"(?:[ °:*-]+(?P<minutes>{_PART})(?:[ ':-]+(?P<seconds>{_PART}))?)?"
    r"[ °'\"]*(?P<after>[NSEWO])?\.?"
)
_SIGNS = str.maketrans("ª⁰ᵒ∘º˚度′’‘´`分″”“秒", "°°°°°°°''''''\"\"\"\"")
# What a keyboard or a wrong code page leaves in place of °, ' and ".
_STRAY = re.compile(r"(?<=\d) ?(?:[^\w\s.,;+/<>=%&()-]|[_ÂâøØ]|a(?=\d+')){1,3}")
_NO_HEMISPHERE = re.compile(r"\b[DG]+\W*M+\W*S+\b|\bN[°º]|\bU\.S\b|(?<=[a-z])'s\b", re.I)
_NAMED_SIDE = re.compile(
    r"[(\[°] ?([NSEW])\b|\b([NSEW])\W*$|\b(?:lat|lon)\w*\W+([NSEW])\b|\b([NSEW])\W+(?=lat|lon)",
    re.I,
)
_WKT = re.compile(r"(SRID=\d+;)?\s*(MULTI)?(POINT|POLYGON|LINESTRING|GEOMETRYCOLL)", re.I)
_IN_LINK = re.compile(r"(?:!3d|[@=/])(-?\d+\.\d+)(?:,|%2C|!4d|/|&mlon=)\+?(-?\d+\.\d+)")
_PLAIN_DEGREES = re.compile(r"-?[0-9]+(\.[0-9]+)?")


class Angle(NamedTuple):
    degrees: float
    axis: Axis = ""
    """Known where a hemisphere or the notation says so."""


def read_angle(cell: Cell) -> Angle | None:
    """Decimal degrees, or degrees, minutes and seconds. The range is not checked."""
    if isinstance(cell, float):
        return Angle(cell)
    if len(cell) > 50:
        return None
    if _PLAIN_DEGREES.fullmatch(cell):  # nearly all are
        return Angle(float(cell))
    text = plain(cell.translate(_SIGNS)).lstrip("'").strip(", ")
    if re.fullmatch(r"[-+]?(\d+[.,]?\d*|\.\d+)([eE][-+]?\d\d?)?", text):
        return Angle(float(text.replace(",", ".")))
    if re.fullmatch(r"\(\d+[.,]\d+\)|\d+[.,]\d+-", text):  # a spreadsheet's accounting formats
        return Angle(-float(text.strip("()-").replace(",", ".")))
    for letter, words in _HEMISPHERES.items():
        text = words.sub(letter, text)
    text = re.sub(r"(?<=\d)d ?(\d+)m ?(?:([\d.]+)s)?", r"°\1'\2", text)
    text = re.sub(r"(?<=\d) ?(deg(rees)?|d|o(?= ?\d))", "°", text)
    match = _ANGLE.fullmatch(text.upper()) or _ANGLE.fullmatch(_without_strays(text).upper())
    return _from_parts(match) if match else None


def _without_strays(text: str) -> str:
    """Any symbol may part what three parts, a minute mark or a hemisphere show to be an angle."""
    text = re.sub(r"(?<=\d)(?:\"|'')(?=[.,]\d)", "", text)  # 36".5
    parts = len(re.findall(_PART, text))
    shown = parts == 3 or re.search(r"\d ?'|°|^[NSEW]|[NSEWO]$|\d[.,]\d{3}", text)
    return _STRAY.sub(" ", text) if shown else text


def _from_parts(match: re.Match[str]) -> Angle | None:
    given = [part for part in match.group("degrees", "minutes", "seconds") if part]
    parts = [float(part.replace(",", ".")) for part in given]
    letter = match["before"] or match["after"] or ""
    if match["before"] and match["after"]:
        return None
    if any(part > 60 for part in parts[1:]) or not all(part.isdigit() for part in given[:-1]):
        return None
    if match["sign"] == "-" and letter in ("N", "E"):
        return None
    degrees = round(sum(part / 60**place for place, part in enumerate(parts)), 9)
    axis: Axis = "" if not letter else "lat" if letter in "NS" else "lon"
    # "O" is west in the Romance languages; German "Ost" is read only when spelt out.
    return Angle(-degrees if match["sign"] == "-" or letter in ("S", "W", "O") else degrees, axis)


def hemispheres_in(header: str) -> set[str]:
    """The letters of the hemispheres that a header names, as in "Longitude (W)".

    One counts in brackets, at the end, or beside the word for the coordinate, so "South Sudan
    latitude" names none. Nor do "N/S" and "west is negative", which explain the values.
    """
    if re.search(r"negativ|négati", header, re.I):
        return set()
    text = _NO_HEMISPHERE.sub(" ", header[:200])
    text = re.sub(r"(?<=[a-z])(?=[NSEW]\b)|_", " ", text).replace("º", "°")
    for letter, words in _HEMISPHERES.items():
        found = words.search(text)
        text = words.sub(letter if found and found[0].isascii() else f"({letter})", text)
    if re.search(r"long|coord[eo]", text, re.I):  # in German, O is east
        text = re.sub(r"\bO\b(?! [XY]\b)", "W", text)
    named = {match[match.lastindex or 0].upper() for match in _NAMED_SIDE.finditer(text)}
    present = set(re.findall(r"\b[NSEW]\b", text))
    return {a for a, opposite in ("NS", "SN", "EW", "WE") if a in named and opposite not in present}


def is_hemisphere(cell: Cell) -> bool:
    """A cell that holds nothing else, such as "W", "(N)" or "Oeste"."""
    text = str(cell).strip("()[]°º. ")
    return text.upper() in tuple("NSEWO") or any(w.fullmatch(text) for w in _HEMISPHERES.values())


def read_pair(cell: Cell) -> tuple[Angle, Angle] | None:
    """Both coordinates in one cell, in the order written: two angles, WKT or a map link."""
    if isinstance(cell, float):
        return None
    if _WKT.match(cell):
        position = point_within_wkt(cell)
        return (Angle(position[0], "lon"), Angle(position[1], "lat")) if position else None
    if cell.startswith("http"):
        links = sorted(_IN_LINK.finditer(cell[:1000]), key=lambda link: link[0][0] != "!")
        return (
            (Angle(float(links[0][1]), "lat"), Angle(float(links[0][2]), "lon")) if links else None
        )
    if after_address := re.search(r"\((-?\d+\.\d+, ?-?\d+\.\d+)\)$", cell[-60:]):
        cell = after_address[1]
    if len(cell) > 100:
        return None
    text = plain(cell.translate(_SIGNS)).removeprefix("geo:").strip("()[] ")
    if recorded := re.fullmatch(r"(-?\d+\.\d+) (-?\d+\.\d+) -?[\d.]+ [\d.]+", text):
        # Survey apps write latitude, longitude, altitude and accuracy.
        return Angle(float(recorded[1]), "lat"), Angle(float(recorded[2]), "lon")
    if not re.search(r"\d[.,]\d.*\d[.,]\d|°.*°|\d'.*\d'", text):
        return None
    text = re.sub(r"^(-?\d+\.\d+, ?-?\d+\.\d+), ?-?[\d.]+$", r"\1", text)
    for gap in (r" ?[;/|] ?", ", ", " +", ",", r"(?<=[NSEW])"):
        splits = [(text[: m.start()], text[m.end() :]) for m in re.finditer(gap, text)]
        angles = [(read_angle(first), read_angle(second)) for first, second in splits]
        pairs = [(a, b) for a, b in angles if a and b and bool(a.axis) == bool(b.axis)]
        if len(pairs) == 1:
            return pairs[0]
    return None


def count_figures(row: Sequence[Cell]) -> int:
    """The plain numbers and angles in a row; a position in one cell is two."""
    cells = (cell for cell in row[:300] if cell != "")
    return sum(1 if read_angle(cell) else 2 if read_pair(cell) else 0 for cell in cells)
