"""Positions on a named grid: UTM with its zone, an EPSG code, or MGRS."""

import re
from collections import defaultdict
from collections.abc import Callable
from dataclasses import replace
from typing import NamedTuple

import numpy as np

from evrp.files.importing.evidence import share
from evrp.files.importing.geometry import Position
from evrp.files.importing.numbers import read_amount
from evrp.files.importing.projections import to_degrees, transformer_from
from evrp.files.importing.report import Report, quoted
from evrp.files.importing.sheet import Cell, as_text
from evrp.files.importing.spare_positions import pairs_among
from evrp.files.importing.table import SourceColumn, SourceTable
from evrp.files.importing.vocabulary import fold, is_missing

_SIDE = r"north\w*|nord|norte|south\w*|sud|sur|sul"
_ZONE = re.compile(
    rf"(?:wgs ?84 )?(?:utm ?)?(?:zon[ea] ?)?(0?[1-9]|[1-5]\d|60) ?({_SIDE}|[c-hj-np-x])?"
)
_ZONE_IN_HEADER = re.compile(rf"(?:utm|zon[ea]) ?(\d\d? ?(?:{_SIDE}|[c-hj-np-x])?)\b|epsg ?\d+")
_CODE = re.compile(r"(?:epsg ?)?(\d{4,6})")
_MGRS = re.compile(r"(\d\d?[C-HJ-NP-X][A-HJ-NP-Z][A-HJ-NP-V])((?:\d\d){1,5})")
_WHOLE_UTM = re.compile(
    r"(?:utm\s*)?(\d\d?\s?[a-z]{1,5})[\s,;]+(\d{6}(?:\.\d+)?)\s?m?e?[\s,;]+(\d{1,8}(?:\.\d+)?)\s?m?n?"
)
_ZONE_HEADER = re.compile(r"utm|zon[ea]|fuseau|huso|fuso|dilim|gzd|epsg|srid|\bcrs\b")
_SIDE_HEADER = re.compile(r"hemis|band|letter|\bn ?s\b")
_EAST = re.compile(r"easting|\b(utm ?)?([xe]|east|este|leste|est)\b|coord ?x|x ?coord|\blon")
_NORTH = re.compile(r"northing|\b(utm ?)?([yn]|north|norte|nord)\b|coord ?y|y ?coord|\blat")
_BAND_S = (3_540_000, 4_440_000)  # northings from 32° to 40° north
_PATAGONIA = (19, 20, 21)  # zones where band S is sea, and those northings in the south are land
_ARCTIC = 7_900_000


class GridPositions(NamedTuple):
    sources: list[SourceColumn]
    """The columns that give the position, with any easting and northing last."""
    positions: list[Position | None]
    """(lon, lat) for each row."""


def take_grid(
    table: SourceTable, picked: list[SourceColumn], report: Report
) -> tuple[SourceTable, dict[str, SourceColumn]]:
    """The table without its grid's columns, and a "lat" and a "lon" worked out from them.

    Unchanged if it has degrees, or if the planner has `picked` other columns for the position.
    """
    notes = Report()
    grid = _find_grid(table, notes)
    if not grid or not any(grid.positions) or not set(picked) <= set(grid.sources):
        return table, {}
    rest = [column for column in table.columns if column not in grid.sources]
    named = [
        c for c in rest if c.sample and c.meanings.keys() & {"lat", "lon", "x", "y", "position"}
    ]
    if not picked and pairs_among(named):
        return table, {}
    report.entries += notes.entries
    cells = [found or _unread(grid.sources, row) for row, found in enumerate(grid.positions)]
    east, north = (grid.sources * 2)[-2:]
    return replace(table, columns=rest), {
        "lat": SourceColumn(north.number, ("latitude",), [lat for _, lat in cells]),
        "lon": SourceColumn(east.number, ("longitude",), [lon for lon, _ in cells]),
    }


def _unread(sources: list[SourceColumn], row: int) -> tuple[Cell, Cell]:
    """Cells that quote the row in the report, and that cannot be taken for degrees."""
    texts = [as_text(column.cells[row]) for column in sources]
    return ("", "") if all(map(is_missing, texts[-2:])) else ("", f"grid {' '.join(texts)}")


def _find_grid(table: SourceTable, report: Report) -> GridPositions | None:
    columns = [column for column in table.columns if column.sample]
    for column in columns:
        if _mostly(column, _mgrs_match):
            return GridPositions([column], _from_mgrs(table, column, report))
    for column in columns:
        if _mostly(column, _whole_utm):
            rows = [_whole_utm(cell) or ("", "", "") for cell in column.cells]
            return GridPositions([column], _from_grid(table, rows, report))
    return _from_columns(table, columns, report)


def _mostly(column: SourceColumn, test: Callable[[Cell], object]) -> bool:
    return share(column, test) >= 0.6


def _words(cell: Cell) -> str:
    return fold(as_text(cell))


def _mgrs_match(cell: Cell) -> re.Match[str] | None:
    return _MGRS.fullmatch(re.sub(r"[\s-]", "", as_text(cell)).upper())


def _whole_utm(cell: Cell) -> tuple[str, Cell, Cell] | None:
    match = _WHOLE_UTM.fullmatch(as_text(cell).lower())
    return (match[1], match[2], match[3]) if match and _ZONE.fullmatch(match[1]) else None


def _from_mgrs(table: SourceTable, column: SourceColumn, report: Report) -> list[Position | None]:
    import mgrs

    report.add("note", f"{column.label} was read as MGRS.")
    converter = mgrs.MGRS()
    found: list[Position | None] = [None] * len(column.cells)
    for row, match in enumerate(map(_mgrs_match, column.cells)):
        if match is None:
            continue
        square, digits, half = match[1].zfill(5), match[2], len(match[2]) // 2
        middle = "".join(f"{part}50000"[:5] for part in (digits[:half], digits[half:]))
        try:
            lat, lon = converter.toLatLon(square + middle)
        except mgrs.core.MGRSError:
            continue
        found[row] = round(lon, 7), round(lat, 7)
        if half < 3:
            text = f"It names a square {10 ** (2 - half)} km wide, and was put in its middle."
            report.add("check", text, table.places[row])
    return found


def _from_columns(
    table: SourceTable, columns: list[SourceColumn], report: Report
) -> GridPositions | None:
    def first(header: re.Pattern[str], test: Callable[[Cell], object]) -> SourceColumn | None:
        fitting = [c for c in columns if header.search(_words(c.header)) and _mostly(c, test)]
        fitting.sort(key=lambda column: "utm" not in _words(column.header))
        if fitting:
            columns.remove(fitting[0])
        return next(iter(fitting), None)

    east = first(_EAST, lambda cell: abs(_metres(cell)) > 360)
    north = first(_NORTH, lambda cell: abs(_metres(cell)) > 360)
    if not (east and north):
        return None
    zone = first(_ZONE_HEADER, lambda c: _ZONE.fullmatch(_words(c)) or _CODE.fullmatch(_words(c)))
    side = first(_SIDE_HEADER, lambda cell: re.fullmatch(f"{_SIDE}|[c-x]", _words(cell)))
    stated = _ZONE_IN_HEADER.search(_words(f"{east.header} {north.header}"))
    if zone and _is_grid_zone(zone, east):
        zones = [_words(cell) for cell in zone.cells]
    elif stated:
        zone, zones = None, [stated[1] or stated[0]] * len(east.cells)
    else:
        return None
    if side:
        zones = [
            f"{text} {_side(cell, side)}".strip() if text.isdecimal() and len(text) < 3 else text
            for text, cell in zip(zones, side.cells, strict=True)
        ]
    rows = list(zip(zones, east.cells, north.cells, strict=True))
    sources = [column for column in (zone, side, east, north) if column]
    return GridPositions(sources, _from_grid(table, rows, report))


def _is_grid_zone(zone: SourceColumn, east: SourceColumn) -> bool:
    """A column called only "Zone" may number districts. Those of a grid are few, and adjacent."""
    if re.search(r"utm|epsg|srid|crs", _words(zone.header)):
        return True
    numbers = {int(match[1]) for cell in zone.sample if (match := _ZONE.fullmatch(_words(cell)))}
    lettered = _mostly(zone, lambda cell: not _words(cell).isdecimal())
    adjacent = bool(numbers) and max(numbers) - min(numbers) < 4 and min(numbers) > 3
    return (lettered or adjacent) and _mostly(east, lambda cell: 1e5 <= _metres(cell) < 1e6)


def _side(cell: Cell, column: SourceColumn) -> str:
    """In a column of hemispheres, S is no band."""
    is_south = _words(cell) == "s" and not re.search("band|letter", _words(column.header))
    return "south" if is_south else _words(cell)


def _metres(cell: Cell) -> float:
    """NaN if unreadable. Three digits after a mark are thousands, unless many stand before it."""
    if isinstance(cell, float):
        return cell
    text = re.sub(r"\s*m?\s*[EN]?$", "", cell, flags=re.I)
    grouped = re.fullmatch(r"-?\d{1,3}([.,])\d{3}(\1\d{3})?", text)
    is_comma = grouped[1] == "." if grouped else text.rfind(",") > text.rfind(".")
    amount = read_amount(text, "comma" if is_comma else "point")
    return amount.low if amount and amount.low == amount.high and not amount.words else np.nan


def _from_grid(
    table: SourceTable, rows: list[tuple[str, Cell, Cell]], report: Report
) -> list[Position | None]:
    """`rows` hold the zone or code, the easting and the northing."""
    points = np.array([(_metres(east), _metres(north)) for _, east, north in rows])
    zones = [_ZONE.fullmatch(text) for text, _, _ in rows]
    has_bands = any(
        zone and zone[2] and len(zone[2]) == 1 and zone[2] not in "ns" for zone in zones
    )
    by_system = defaultdict(list)
    for row, ((text, _, _), zone, (east, north)) in enumerate(
        zip(rows, zones, points, strict=True)
    ):
        if zone and 0 < east < 1.2e6 and 0 <= north <= 1e7:
            is_south, doubt = _hemisphere(int(zone[1]), zone[2] or "", north, has_bands)
            by_system[f"EPSG:{(32700 if is_south else 32600) + int(zone[1])}"].append(row)
            if doubt:
                report.add("check", doubt, table.places[row])
        elif code := _CODE.fullmatch(text):
            by_system[f"EPSG:{code[1]}"].append(row)
    found: list[Position | None] = [None] * len(rows)
    for system, own in by_system.items():
        if (transformer := transformer_from(system)) and transformer.source_crs:
            name = quoted(transformer.source_crs.name)
            report.add("note", f"Positions were converted from {name} to degrees.")
            for row, (lon, lat) in zip(
                own, to_degrees(transformer, points[own]).tolist(), strict=True
            ):
                found[row] = (lon, lat) if np.isfinite(lon + lat) else None
    return found


def _hemisphere(zone: int, letter: str, northing: float, has_bands: bool) -> tuple[bool, str]:
    """Whether the position is south of the equator, and the doubt about that, if any."""
    if len(letter) > 1:
        return letter.startswith("s"), ""
    if letter not in ("", "s"):
        return letter < "n", ""
    if not letter:
        is_south, doubt = northing > _ARCTIC, f"Zone {zone} names no hemisphere"
    elif not _BAND_S[0] < northing < _BAND_S[1]:
        return True, ""
    elif has_bands:
        return False, ""
    else:
        is_south, doubt = zone in _PATAGONIA, f"The S of zone {zone}S may be a band or mean south"
    taken, other = ("south", "north") if is_south else ("north", "south")
    return (
        is_south,
        f'{doubt}: it was read as {taken} of the equator. If not, write "{zone} {other}".',
    )
