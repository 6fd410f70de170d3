"""Columns that hold positions though no header says so, and a table's second pair of them."""

import re
from itertools import pairwise

import numpy as np

from evrp.files.importing.angles import hemispheres_in, read_angle, read_pair
from evrp.files.importing.evidence import is_percentages, share
from evrp.files.importing.geography import is_valid, middle_of
from evrp.files.importing.report import ColumnCandidate, Doubt, Report
from evrp.files.importing.sheet import Cell, as_text
from evrp.files.importing.table import SourceColumn, SourceTable
from evrp.files.importing.vocabulary import fold
from evrp.model.legs import great_circle_km
from evrp.wording import counted

Pair = dict[str, SourceColumn]
"""Either "lat" and "lon", or "position"."""
SAME_KM = 1
SAME_REGION_KM = 300
_MOST_PAIRS = 12
_ROWS_COMPARED = 100


def pairs_among(columns: list[SourceColumn]) -> list[Pair]:
    """Whatever could be a position, the likeliest first."""
    singles = [{"position": column} for column in columns if share(column, read_pair) >= 0.6]
    angles = [column for column in columns if _holds_angles(column)]
    # Two columns of fractions would put the sites in the sea off West Africa.
    twos = [two for two in pairwise(angles) if not all(map(_holds_fractions, two))]
    twos.sort(key=lambda two: (not all(map(_axis, two)), -sum(map(_precision, two))))
    ordered = [
        two[::-1] if _axis(two[0]) == "lon" or _axis(two[1]) == "lat" else two for two in twos
    ]
    return [*singles, *({"lat": lat, "lon": lon} for lat, lon in ordered)][:_MOST_PAIRS]


def is_zero(cell: Cell) -> bool:
    return bool(re.fullmatch(r"[-0.,; ]+", as_text(cell)))


def _holds_angles(column: SourceColumn) -> bool:
    given = 1 - share(column, is_zero)
    precise = share(column, lambda cell: not is_zero(cell) and _is_precise_angle(cell))
    return (
        precise > 0
        and precise >= 0.6 * given
        and (bool(_axis(column)) or not is_percentages(column))
    )


def _is_precise_angle(cell: Cell) -> bool:
    angle = read_angle(cell)
    if not angle or abs(angle.degrees) > 180:
        return False
    return bool(angle.axis or angle.degrees % 1 or re.search(r"[.,°º]|\d \d", as_text(cell)))


def _degrees(column: SourceColumn) -> list[float]:
    return [angle.degrees for cell in column.sample if (angle := read_angle(cell))]


def _holds_fractions(column: SourceColumn) -> bool:
    return all(0 <= value <= 1 for value in _degrees(column))


def _precision(column: SourceColumn) -> float:
    angles = _degrees(column)
    return sum(len(f"{abs(angle) % 1:.5f}".rstrip("0")) for angle in angles) / len(angles)


def _axis(column: SourceColumn) -> str:
    """The coordinate that a header hints at, as GEOX and "GPS N" do."""
    letters, words = hemispheres_in(column.header), fold(column.header)
    for axis, letter, sides in (("lon", "x", {"E", "W"}), ("lat", "y", {"N", "S"})):
        lettered = re.search(rf"(\b|geo|gps|coord|pos|cent|map){letter}\d?\b", words)
        if column.meanings.keys() & {axis, letter} or letters & sides or lettered:
            return axis
    return ""


def fill_from_spares(
    table: SourceTable,
    columns: dict[str, SourceColumn],
    found: dict[int, tuple[float, float]],
    report: Report,
) -> dict[int, tuple[float, float]]:
    """Positions for the rows that `found` lacks or has at (0, 0), from other columns.

    Columns are used only if they agree with `found` where both have a position. Those that put
    the sites elsewhere in the region are recorded as a doubt.
    """
    known = {row: xy for row, xy in found.items() if all(xy) and is_valid(np.array(xy))}
    if not known:
        return {}
    gaps = [row for row in range(len(table.places)) if not any(found.get(row, ()))]
    compared = list(known)[:: len(known) // _ROWS_COMPARED + 1]
    filled: dict[int, tuple[float, float]] = {}
    rivals = []
    for pair in pairs_among([c for c in table.columns if c.sample and c not in columns.values()]):
        spare = _read(pair, [*compared, *gaps])
        if not spare:
            continue
        turned = {row: (lat, lon) for row, (lon, lat) in spare.items()}
        if _apart(turned, known) < _apart(spare, known):
            spare = turned
            pair = {"lat": pair["lon"], "lon": pair["lat"]} if "lat" in pair else pair
        km, overlap = _apart(spare, known), spare.keys() & known.keys()
        if km > SAME_REGION_KM:
            continue
        agrees = km <= SAME_KM or not overlap
        fills = {row: spare[row] for row in gaps if agrees and row in spare and row not in filled}
        for row in fills:
            text = f"Its position is missing or 0, so it was taken from {_labels(pair)}."
            report.add("check", text, table.places[row])
        filled |= fills
        if fills or not agrees:
            rivals.append(_candidate(pair, _read(pair, list(range(len(table.places))))))
    if rivals:
        own = {f: c for f, c in columns.items() if f in ("lat", "lon", "x", "y", "position")}
        # Half of the sites would be lost, and nothing shows which of the two is right.
        ask = not filled and 2 * len(known) < max(placed for _, placed in rivals)
        others = tuple(candidate for candidate, _ in rivals)
        report.doubts.append(Doubt("position", _candidate(own, known)[0], others, ask, table.name))
    return filled


def _read(pair: Pair, rows: list[int]) -> dict[int, tuple[float, float]]:
    found = {}
    for row in rows:
        if "position" in pair:
            lat, lon = read_pair(pair["position"].cells[row]) or (None, None)
        else:
            lat, lon = (read_angle(pair[axis].cells[row]) for axis in ("lat", "lon"))
        if lat and lon and (lat.degrees or lon.degrees):
            lat, lon = (lon, lat) if lat.axis == "lon" else (lat, lon)
            found[row] = (lon.degrees, lat.degrees)
    return found


def _apart(spare: dict[int, tuple[float, float]], known: dict[int, tuple[float, float]]) -> float:
    """The usual km between a row's two positions; between the middles if no row has both."""
    if rows := [row for row in spare if row in known]:
        ours, theirs = (np.array([found[row] for row in rows]) for found in (spare, known))
    else:
        ours, theirs = (middle_of(np.array(list(found.values()))) for found in (spare, known))
    return float(np.median(great_circle_km(ours, theirs)))


def _labels(pair: Pair) -> str:
    return " and ".join(column.label for column in pair.values())


def _candidate(pair: Pair, found: dict[int, tuple[float, float]]) -> tuple[ColumnCandidate, int]:
    lon, lat = next(iter(found.values()))
    summary = f"{counted(len(found), 'position')}, such as {lat:.6g}, {lon:.6g}"
    header = " and ".join(column.header or column.label for column in pair.values())
    choice = tuple((field, str(column.number)) for field, column in pair.items())
    return ColumnCandidate(header, next(iter(pair.values())).number, summary, choice), len(found)
