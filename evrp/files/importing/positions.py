"""Each row's position, with latitude and longitude in their right order."""

import re
from dataclasses import dataclass
from statistics import median

import numpy as np

from evrp.files.importing.angles import Angle, hemispheres_in, read_angle, read_pair
from evrp.files.importing.columns import Columns
from evrp.files.importing.geography import is_valid, middle_of, mostly_polar
from evrp.files.importing.number_reader import NumberReader
from evrp.files.importing.numbers import Amount, read_amount
from evrp.files.importing.options import ImportOptions
from evrp.files.importing.report import Question, Report, quoted
from evrp.files.importing.sheet import Cell, as_text
from evrp.files.importing.spare_positions import fill_from_spares
from evrp.files.importing.table import SourceColumn, SourceTable
from evrp.files.importing.units import KM, unit_in
from evrp.files.importing.vocabulary import fold, is_missing, meanings, mentions_total
from evrp.model.errors import InputError
from evrp.model.legs import great_circle_km
from evrp.model.record import LARGEST
from evrp.model.scenario import Scenario

Found = dict[int, tuple[float, float]]
"""Row index -> (lon, lat) or (x, y)."""
_GRID_METRES = 20_000
_NEAR_ZERO = 5
"""Within these degrees of the equator or of Greenwich, a list may well lie on both sides."""


def is_geographic(columns: Columns, options: ImportOptions, base: Scenario | None) -> bool:
    """Columns called x and y may hold either degrees or km."""
    if "x" not in columns:
        return True
    if known := options.coordinates or (base and base.coordinates):
        return known == "geographic"
    if "x" in options.columns or any(unit_in(columns[axis].header, KM) for axis in "xy"):
        return False
    xs, ys = ([a.degrees for c in columns[axis].sample if (a := read_angle(c))] for axis in "xy")
    if not xs or not ys:
        return False
    sizes = sorted(median(map(abs, values)) for values in (xs, ys))
    if sizes[0] > 90 or sizes[1] > 180 or all(round(v, 1) == v for v in xs + ys):
        return False
    # Degrees have many decimals, and one disaster spans few of them.
    precise = median(round(v, 2) != v for v in xs + ys) > 0
    close = all(np.subtract(*np.percentile(values, [80, 20])) < 12 for values in (xs, ys))
    if precise == close:
        return close
    raise Question(
        f"{columns['x'].label} and {columns['y'].label} could be degrees or km. Which are they?",
        "coordinates",
        {"geographic": "longitude and latitude", "planar": "km on a grid"},
    )


def read_planar(reader: NumberReader, columns: Columns) -> Found:
    table, (east, north) = reader.table, (columns["x"], columns["y"])
    mark = reader.decimal or ("comma" if reader.shown == {"comma"} else "point")
    found = {}
    for row in reader.rows:
        x, y = (read_amount(column.cells[row], mark) for column in (east, north))
        if x and y and _is_length(x) and _is_length(y):
            found[row] = (x.low, y.low)
        else:
            _leave_out(table, columns, row, [east.cells[row], north.cells[row]], reader.report)
    unit = unit_in(east.header, KM)
    if not unit and found and median(max(map(abs, xy)) for xy in found.values()) > _GRID_METRES:
        unit = KM["m"]
        reader.report.add(
            "check",
            "The positions look like metres on a projected grid, and were placed on a km grid. "
            "For a real map, save the list with latitude and longitude.",
        )
    else:
        reader.report.add("note", f"{east.label} and {north.label} were placed on a km grid.")
    size = unit.size if unit else 1
    return {row: (round(x * size, 9), round(y * size, 9)) for row, (x, y) in found.items()}


def _is_length(amount: Amount) -> bool:
    bare = amount.words in ("", "km", "m") and not amount.open_end
    return bare and amount.low == amount.high and abs(amount.low) < LARGEST


@dataclass
class _Degrees:
    found: Found
    labelled: set[int]
    """The rows whose own notation says which number is the latitude."""
    named: bool
    """Whether the headers say so."""
    unread: dict[int, list[Cell]]


def read_geographic(
    table: SourceTable, columns: Columns, swap: bool, base: Scenario | None, report: Report
) -> Found:
    degrees = _read_degrees(table, columns, report)
    if "x" in columns:
        east, north = columns["x"].label, columns["y"].label
        report.add("note", f"{east} and {north} were read as degrees.")
    unsure = [row for row in degrees.found if row not in degrees.labelled]
    points = np.array([degrees.found[row] for row in unsure]).reshape(-1, 2)
    points = points[points.any(axis=1)]
    if len(points) and _should_swap(points, degrees.named, swap, base, report):
        degrees.found |= {row: degrees.found[row][::-1] for row in unsure}
    if swap:
        degrees.found = {row: (lat, lon) for row, (lon, lat) in degrees.found.items()}
    degrees.found = dict(
        sorted((degrees.found | fill_from_spares(table, columns, degrees.found, report)).items())
    )
    for row, cells in degrees.unread.items():
        if row not in degrees.found:
            _leave_out(table, columns, row, cells, report)
    if len(degrees.found) > 2 and all(v.is_integer() for p in degrees.found.values() for v in p):
        report.add("check", "Every position is in whole degrees, which may be 50 km out.")
    return degrees.found


def _read_degrees(table: SourceTable, columns: Columns, report: Report) -> _Degrees:
    if single := columns.get("position"):
        order = re.findall(r"lat|lon|lng", fold(single.header))
        named, lon_first = len(order) > 1, len(order) > 1 and order[0] != "lat"
        cells = [[cell] for cell in single.cells]
        pairs = [read_pair(cell) for cell in single.cells]
    else:
        north, east = columns.get("lat") or columns["y"], columns.get("lon") or columns["x"]
        named, lon_first = any(_names_axis(column) for column in (north, east)), False
        cells = [
            list(both)
            for both in zip(*(_whole(table, c, columns) for c in (north, east)), strict=True)
        ]
        signs = [_sign(north, "S", report), _sign(east, "W", report)]
        pairs = [_both(row, signs) for row in cells]
    degrees = _Degrees({}, set(), named, {})
    for row, pair in enumerate(pairs):
        if pair is None or (pair[0].axis and pair[0].axis == pair[1].axis):
            degrees.unread[row] = cells[row]
            continue
        lat, lon = pair
        if lat.axis or lon.axis:
            degrees.labelled.add(row)
        if lat.axis == "lon" or lon.axis == "lat" or (lon_first and row not in degrees.labelled):
            lat, lon = lon, lat
        degrees.found[row] = (lon.degrees, lat.degrees)
    return degrees


def _sign(column: SourceColumn, negative: str, report: Report) -> int:
    """Of the angles that name no hemisphere themselves."""
    side = "south of the equator" if negative == "S" else "west of Greenwich"
    if negative in hemispheres_in(column.header):
        report.add("check", f"By its header, {column.label} was read as {side}.")
        return -1
    angles = [angle for cell in column.filled if (angle := read_angle(cell)) and angle.degrees]
    lettered = [a.degrees for a in angles if a.axis == ("lat" if negative == "S" else "lon")]
    bare = [angle.degrees for angle in angles if not angle.axis]
    if not lettered or not bare or max(lettered) > 0 or min(bare) < _NEAR_ZERO:
        return 1
    if abs(median(lettered) + median(bare)) > _NEAR_ZERO or max(bare) > 180 - _NEAR_ZERO:
        return 1
    text = f"Some cells of {column.label} say {negative}, so the others were also read as {side}."
    report.add("check", text)
    return -1


def _names_axis(column: SourceColumn) -> bool:
    fields = {field for part in column.parts for field in meanings(part)}
    return bool(fields & {"lat", "lon", "x", "y"})


def _both(cells: list[Cell], signs: list[int]) -> tuple[Angle, Angle] | None:
    first, second = (read_angle(cell) for cell in cells)
    if not first or not second:
        return read_pair(cells[0]) if cells[1] == "" else None
    lat, lon = (
        Angle(-abs(angle.degrees)) if sign < 0 and not angle.axis else angle
        for angle, sign in zip((first, second), signs, strict=True)
    )
    return lat, lon


def _whole(table: SourceTable, column: SourceColumn, columns: Columns) -> list[Cell]:
    """An angle's cells, joined with any minutes, seconds and hemisphere in the next columns."""
    if column not in table.columns:  # worked out from a grid
        return column.cells
    parts = [column]
    in_degrees = all(re.fullmatch(r"-?\d+°?", as_text(cell)) for cell in column.sample)
    for after in table.columns[column.number : column.number + 3]:
        values = [as_text(cell) for cell in after.sample]
        if not values or after is columns.get("lat") or after is columns.get("lon"):
            break
        if all(re.fullmatch("[NS]", v) for v in values) or all(v in "EW" for v in values):
            if not after.header or re.search(r"hem|dir|ref|lat|lon|n ?s|e ?w", fold(after.header)):
                parts.append(after)
            break
        sixtieths = re.search(r"^$|min|seg|sec|\b[ms]$|分|秒", fold(after.header))
        if not (in_degrees and sixtieths and table.has_header):
            break
        parts.append(after)
    if len(parts) == 1:
        return column.cells
    rows = zip(*(part.cells for part in parts), strict=True)
    return [" ".join(map(as_text, row)) if row[0] != "" else "" for row in rows]


def _should_swap(
    points: np.ndarray, named: bool, swap: bool, base: Scenario | None, report: Report
) -> bool:
    """Whether the list as a whole has its longitudes where the latitudes were expected."""
    valid, valid_swapped = is_valid(points).mean(), is_valid(points[:, ::-1]).mean()
    if max(valid, valid_swapped) == 0:
        lon, lat = points[0]
        raise InputError(
            f"the positions, such as {lat:.10g}, {lon:.10g}, are not degrees. If they are on a "
            "projected grid, save the list in WGS 84, or choose these columns as x and y."
        )
    if min(valid, valid_swapped) < 0.5:
        if valid < valid_swapped and named:
            report.add("check", "Latitude and longitude were swapped, and have been put right.")
        return bool(valid < valid_swapped)
    doubt = _doubt(points, base)
    if doubt and not named:
        report.add("check", f"Longitude was taken to come first: otherwise {doubt}.")
        return True
    if doubt and not swap:
        report.add("check", f"Latitude and longitude may be swapped: {doubt}. If so, swap them.")
    elif not named and not swap and not _doubt(points[:, ::-1], base):
        report.add(
            "check",
            "Nothing says which number is the latitude, so the first was taken. "
            "If the sites are in the wrong place, swap latitude and longitude.",
        )
    return False


def _doubt(points: np.ndarray, base: Scenario | None) -> str:
    """Why the positions would be more believable swapped, if they would."""
    if base and base.sites:
        middle = middle_of(base.positions)
        here, swapped = (np.median(great_circle_km(p, middle)) for p in (points, points[:, ::-1]))
        if here > 200 and swapped < here / 4:
            return f"the sites lie {here:,.0f} km from the scenario's"
        if here <= 200:
            return ""
    if mostly_polar(points) and not mostly_polar(points[:, ::-1]):
        return "the sites lie near a pole"
    return ""


def sums_up(table: SourceTable, row: int) -> bool:
    """Whether a row that has no position is a totals row."""
    texts = [cell for cell in table.row(row) if isinstance(cell, str) and cell]
    return any(map(mentions_total, texts[:2]))


def _leave_out(
    table: SourceTable, columns: Columns, row: int, cells: list[Cell], report: Report
) -> None:
    place = table.places[row]
    if not all(map(is_missing, cells)):
        written = " and ".join(map(quoted, cells))
        report.add("left out", f"The position {written} cannot be read. Mend it.", place)
    elif sums_up(table, row):
        report.add("note", "A totals row, not a site.", place)
    else:
        labels = [columns[field].cells[row] for field in ("name", "id") if field in columns]
        texts = [cell for cell in (*labels, *table.row(row)) if isinstance(cell, str) and cell]
        what = f"{quoted(texts[0])} has" if texts else "It has"
        report.add("left out", f"{what} no position. If it is a site, add one.", place)
