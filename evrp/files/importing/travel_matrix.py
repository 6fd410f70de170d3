"""A table of distances or driving times between the sites of a scenario."""

import math
import re
from collections import Counter
from typing import NamedTuple

import numpy as np

from evrp.files.disk import check_size
from evrp.files.importing.defaults import SPEED
from evrp.files.importing.layers import choose_sheets
from evrp.files.importing.merging import warn_of_matrix
from evrp.files.importing.numbers import Mark, marks_shown, read_amount, reads_either_way
from evrp.files.importing.options import ImportOptions
from evrp.files.importing.relief import followed, warn_of_time
from evrp.files.importing.report import Question, Report, RowRef, quoted
from evrp.files.importing.sheet import Cell, SourceSheet, as_text
from evrp.files.importing.site_list import Imported
from evrp.files.importing.sources import read_source
from evrp.files.importing.units import KM, MINUTES, Unit, unit_in
from evrp.files.importing.vocabulary import fold, is_missing
from evrp.model.errors import InputError, listed
from evrp.model.matrix import Matrix
from evrp.model.record import suggestion
from evrp.model.scenario import Scenario
from evrp.model.sites import VehicleType
from evrp.model.travel import Travel
from evrp.wording import counted

MOST_LEG_ROWS = 1_000_000
MOST_SITES = 1_500  # so that the scenario file stays within its own size limit
UNITS = {
    "km": "kilometres",
    "m": "metres",
    "mi": "miles",
    "min": "minutes",
    "h": "hours",
    "s": "seconds",
}
_PLAIN = re.compile(r"[0-9]{1,8}(\.[0-9]*)?")
_CLOSED = re.compile(r"x|inf\w*|closed|blocked|impassable|null|none|∞|-+", re.IGNORECASE)
_ORIGIN = re.compile(r"\b(from|origin|origen|origine|source|start|von|input)\b")
_DESTINATION = re.compile(r"\b(to|destination|destino|dest|target|end|nach)\b")


class Leg(NamedTuple):
    start: str
    end: str
    cell: Cell
    row: int


class MatrixLayer(NamedTuple):
    """The figures of one measure, with the words that may say which it is."""

    legs: list[Leg]
    titles: list[str]


def import_matrix(content: bytes, name: str, options: ImportOptions, into: Scenario) -> Imported:
    """A square table with row = from, or one row for each leg. Raises InputError or Question."""
    report = Report()
    check_size(len(content), name)
    if options.vehicle_type is not None and options.vehicle_type not in into.type_by_id:
        remedy = suggestion(options.vehicle_type, into.type_by_id)
        raise InputError(f"There is no vehicle type {quoted(options.vehicle_type)}. {remedy}")
    try:
        source = read_source(content, options.encoding, report, MOST_LEG_ROWS)
        if isinstance(source, Scenario):
            raise InputError("it holds a whole scenario, not a matrix. Import it by itself.")
        sheets = choose_sheets(source, options.sheet, report)
        layers = [layer for sheet in sheets for layer in _layers(sheet, into, report)]
        return _read_layers(layers, options, into, report)
    except InputError as error:
        raise error.in_file(name) from None


def _read_layers(
    layers: list[MatrixLayer], options: ImportOptions, into: Scenario, report: Report
) -> Imported:
    layers = [layer for layer in layers if any(leg.cell != "" for leg in layer.legs)]
    if not layers:
        example = listed([site.id for site in into.sites], 3) or "import the sites first"
        raise InputError(
            "no matrix was found. Put the ids or names of the scenario's sites "
            f"({example}) in the first row and the first column, or give columns from, to and km."
        )
    labels = {label for layer in layers for leg in layer.legs for label in leg[:2]} - {""}
    matched = _match(labels, into, report)
    ids = sorted(set(matched.values()), key=into.site_index.__getitem__)
    _check_count(len(ids))
    index = {name: number for number, name in enumerate(ids)}
    numbers = {label: index[name] for label, name in matched.items()}
    tables: dict[str, np.ndarray] = {}
    for layer in layers:
        measure, unit = _measure(layer, options.unit, report)
        if measure in tables:
            raise InputError(f"it has two tables of {measure}. Choose one sheet, or remove one.")
        tables[measure] = _table(layer, unit, numbers, ids, options.decimal, report)
    kind = into.type_by_id.get(options.vehicle_type or "")
    earlier = into.travel_of(kind)
    _add_other_measure(tables, ids, earlier, report)
    if earlier.roads:
        whose = f" for {quoted(kind.id)}" if kind else ""
        text = f"The matrix replaces the road network{whose}, and its closures no longer apply."
        report.add("check", text)
    travel = earlier.replace(matrix=Matrix.parse({"ids": ids, **tables}), roads=None)
    scenario = _with_travel(into, kind, travel, report)
    scenario = followed(into, scenario, report)
    warn_of_matrix(scenario, report)
    warn_of_time(scenario, report)
    return Imported(scenario, report, [site for site in into.sites if site.id in index])


def _with_travel(
    into: Scenario, kind: VehicleType | None, travel: Travel, report: Report
) -> Scenario:
    if kind is None:
        if own := [quoted(other.id) for other in into.vehicle_types if other.travel]:
            report.add("note", f"It is not used by types with their own travel: {listed(own)}.")
        return into.replace(travel=travel)
    kinds = [
        other.replace(travel=travel) if other is kind else other for other in into.vehicle_types
    ]
    matrices = (t.matrix for t in (into.travel, *(other.travel for other in kinds)) if t)
    if sum(len(matrix.ids) ** 2 for matrix in matrices if matrix) > MOST_SITES**2:
        raise InputError(
            f"with the scenario's other matrices, it is larger than one of {MOST_SITES:,} sites. "
            f"Keep only the sites that {quoted(kind.id)} can reach."
        )
    listed_ids = set(travel.matrix.ids if travel.matrix else ())
    if shut := [p.label for p in into.points if p.id in listed_ids and not p.admits(kind.id)]:
        text = f"The matrix has points that do not admit {quoted(kind.id)}: {listed(shut)}."
        report.add("check", f"{text} For it to call there, admit it on the Scenario page.")
    return into.replace(vehicle_types=kinds)


def _check_count(sites: int) -> None:
    if sites > MOST_SITES:
        raise InputError(
            f"it has {sites:,} sites; the limit of a matrix is {MOST_SITES:,}. Split it by region."
        )


def _layers(sheet: SourceSheet, scenario: Scenario, report: Report) -> list[MatrixLayer]:
    ids = {fold(label): site.id for site in scenario.sites for label in (site.name, site.id)}
    known = set(ids) - {""}
    rows = list(sheet.rows.items())
    for position, (_, header) in enumerate(rows[:20]):
        words, body = [fold(as_text(cell)) for cell in header], rows[position + 1 :]
        sites = [column for column, word in enumerate(words) if word in known]
        titles = [sheet.name, *(as_text(cell) for _, row in rows[:position] for cell in row)]
        if by_leg := _leg_columns(words):
            return _one_leg_a_row(header, body, by_leg)
        if len(sites) >= 2 and (by_leg := _ends_by_values(rows[position:], sites, ids)):
            return _one_leg_a_row(*_header_and_legs(rows, position, by_leg, known), by_leg)
        if len(sites) >= 2 and body:
            return [_square(header, body, sites[0], titles, known)]
    if sheet.name:
        report.add("note", f"Sheet {quoted(sheet.name)} holds no matrix: not read.")
    return []


def _leg_columns(words: list[str]) -> tuple[int, int] | None:
    starts = [n for n, word in enumerate(words) if _ORIGIN.search(word)]
    ends = [n for n, word in enumerate(words) if _DESTINATION.search(word) and n not in starts]
    return (starts[0], ends[0]) if starts and ends else None


def _ends_by_values(
    rows: list[tuple[int, list[Cell]]], sites: list[int], ids: dict[str, str]
) -> tuple[int, int] | None:
    """The two columns that name different sites row after row, if the first row is a leg.

    `sites` are the columns in which that row names a site.
    """
    first, sample = rows[0][1], [row for _, row in rows[:200]]

    def named(column: int) -> list[str | None]:
        return [ids.get(word) if (word := fold(as_text(_at(r, column)))) else None for r in sample]

    across = {named(column)[0] for column in sites[:20]}
    if any(across <= set(named(side)[1:]) for side in range(min(sites[0], 5))):
        return None  # a square table, whose sites are numbered like its figures
    if len(sample) > 1 and sites[0] == 0 and all(len(row) > len(first) for row in sample[1:]):
        return None  # a square table with no corner cell
    starts = named(sites[0])
    for column in sites[1:4]:
        pairs = [(a, b) for a, b in zip(starts, named(column), strict=True) if a and b]
        legs = sum(a != b for a, b in pairs)
        has_figure = any(read_amount(cell) for cell in first[column + 1 :])
        if has_figure and len(pairs) > len(sample) / 2 and 2 * legs >= len(pairs):
            return sites[0], column
    return None


def _header_and_legs(
    rows: list[tuple[int, list[Cell]]], first: int, ends: tuple[int, int], known: set[str]
) -> tuple[list[Cell], list[tuple[int, list[Cell]]]]:
    """`first` is the first leg between two known sites; there may be no header above it."""
    for position in reversed(range(first)):
        row = rows[position][1]
        is_leg = any(fold(as_text(_at(row, end))) in known for end in ends)
        if not is_leg and not any(_PLAIN.fullmatch(as_text(cell)) for cell in row):
            if len(row) > ends[1] + 1:
                return row, rows[position + 1 :]
            break
        first = position
    return [f"column {n + 1}" for n in range(len(rows[first][1]))], rows[first:]


def _at(row: list[Cell], column: int) -> Cell:
    return row[column] if column < len(row) else ""


def _one_leg_a_row(
    header: list[Cell], body: list[tuple[int, list[Cell]]], ends: tuple[int, int]
) -> list[MatrixLayer]:
    others = [n for n in range(len(header)) if n not in ends and header[n] != ""]
    measured = [n for n in others if _named_measure([as_text(header[n])])]
    pairs = [(as_text(_at(row, ends[0])), as_text(_at(row, ends[1]))) for _, row in body]
    layers = []
    for n in measured or others[-1:]:
        legs = [
            Leg(*pair, _at(row, n), number) for pair, (number, row) in zip(pairs, body, strict=True)
        ]
        layers.append(MatrixLayer(legs, [as_text(header[n])]))
    return layers


def _square(
    header: list[Cell],
    body: list[tuple[int, list[Cell]]],
    first: int,
    titles: list[str],
    known: set[str],
) -> MatrixLayer:
    if first == 0:  # the header has no cell over the column of names
        header, first = ["", *header], 1
    side = max(range(first), key=lambda n: sum(fold(as_text(_at(r, n))) in known for _, r in body))
    ends = [(n, as_text(cell)) for n, cell in enumerate(header) if n > side and cell != ""]
    _check_count(max(len(ends), len(body)))
    legs = []
    for number, row in body:
        if any(cell != "" for cell in row[len(header) :]):
            raise InputError(f"row {number} has more cells than the header. Check its separators.")
        start = as_text(_at(row, side))
        legs += [Leg(start, end, _at(row, column), number) for column, end in ends]
    return MatrixLayer(legs, [as_text(header[side]), *titles])


def _match(labels: set[str], scenario: Scenario, report: Report) -> dict[str, str]:
    """Label -> id. A name that several sites share matches none of them."""
    names = Counter(fold(site.name) for site in scenario.sites)
    loose = {fold(s.name): s.id for s in scenario.sites if s.name and names[fold(s.name)] == 1}
    loose |= {fold(site.id): site.id for site in scenario.sites}
    matched = {
        label: label if label in scenario.site_index else loose[fold(label)]
        for label in labels
        if label in scenario.site_index or fold(label) in loose
    }
    if unknown := sorted(labels - matched.keys()):
        strangers = listed([quoted(label) for label in unknown], 30)
        text = f"Not the id or the unique name of a site here: {strangers}."
        if not matched:
            raise InputError(f"{text} Import the sites first.")
        report.add("left out", text)
    return matched


def _named_measure(titles: list[str]) -> tuple[str, Unit | None] | None:
    for title in titles:
        for measure, units in (("km", KM), ("minutes", MINUTES)):
            if unit := unit_in(title, units):
                return measure, unit
    vague = re.search(r"dist|time|dur|temps|tiempo", fold(" ".join(titles)))
    return ("km" if vague[0] == "dist" else "minutes", None) if vague else None


def _measure(layer: MatrixLayer, answer: str | None, report: Report) -> tuple[str, Unit]:
    measure, unit = _named_measure(layer.titles) or ("", None)
    if unit:
        return measure, unit
    answered, unit = _named_measure([answer or ""]) or ("", None)
    if unit and measure in ("", answered):
        return answered, unit
    if measure:
        report.add("check", f"No unit is given, so {measure} were assumed. If not, name the unit.")
        return measure, (KM | MINUTES)[measure]
    raise Question("Nothing says what the figures are. What is their unit?", "unit", UNITS)


def _mark(legs: list[Leg], answer: Mark | None) -> Mark:
    cells = {leg.cell for leg in legs[:20_000]}
    shown = marks_shown(cells)
    doubtful = next((leg for leg in legs[:20_000] if reads_either_way(leg.cell)), None)
    if answer or len(shown) == 1 or doubtful is None:
        return answer or ("comma" if shown == {"comma"} else "point")
    text = f"row {doubtful.row}: {quoted(doubtful.cell)} can be read in two ways."
    raise Question(
        f"{text} Which is the decimal mark?", "decimal", {"point": "1,234.5", "comma": "1.234,5"}
    )


def _value(leg: Leg, mark: Mark, unit: Unit) -> float:
    """NaN where nothing is given, and infinite where the leg is closed."""
    if isinstance(leg.cell, str) and mark == "point" and _PLAIN.fullmatch(leg.cell):
        return float(leg.cell) * unit.size
    if isinstance(leg.cell, str) and _CLOSED.fullmatch(leg.cell):
        return np.inf
    if is_missing(leg.cell):
        return np.nan
    amount = read_amount(leg.cell, mark)
    own = (KM if unit in KM.values() else MINUTES).get(amount.words) if amount else None
    if not amount or (amount.words and not own) or not 0 <= amount.low == amount.high < 1e9:
        raise InputError(
            f"row {leg.row}, {quoted(leg.start)} to {quoted(leg.end)}: {quoted(leg.cell)} is not "
            "usable. Write a plain number from 0 up, or x for a leg that cannot be driven."
        )
    return amount.low * (own or unit).size


def _table(
    layer: MatrixLayer,
    unit: Unit,
    numbers: dict[str, int],
    ids: list[str],
    decimal: Mark | None,
    report: Report,
) -> np.ndarray:
    table = np.full((len(ids), len(ids)), np.nan)
    mark = _mark(layer.legs, decimal)
    for leg in layer.legs:
        if leg.start in numbers and leg.end in numbers:
            cell, value = (numbers[leg.start], numbers[leg.end]), _value(leg, mark, unit)
            if not math.isnan(table[cell]) and table[cell] != value:
                report.add(
                    "check", "It gives a leg again; the last figure counts.", RowRef(leg.row)
                )
            table[cell] = value
    np.fill_diagonal(table, 0)
    given = ~np.isnan(table)
    if (given & given.T).sum() == len(ids):
        report.add("default", "Each leg is given one way only, so the way back is the same.")
        table = np.where(given, table, table.T)
    if gaps := [f"{ids[start]} to {ids[end]}" for start, end in np.argwhere(np.isnan(table))]:
        text = f"{counted(len(gaps), 'leg')} without a figure cannot be driven: {listed(gaps)}."
        report.add("check", text)
    return np.where(np.isnan(table), np.inf, table)


def _add_other_measure(
    tables: dict[str, np.ndarray], ids: list[str], travel: Travel, report: Report
) -> None:
    if len(tables) == 2:
        return
    ((given, table),) = tables.items()
    other, earlier = "minutes" if given == "km" else "km", travel.matrix
    if earlier and set(ids) <= set(earlier.ids):
        rows = [earlier.ids.index(name) for name in ids]
        tables[other] = getattr(earlier, other)[np.ix_(rows, rows)]
        report.add("check", f"It gives only {given}; the {other} of the earlier matrix are kept.")
    else:
        speed = travel.speed or SPEED
        tables[other] = (table * (60 / speed if given == "km" else speed / 60)).round(4)
        report.add("default", f"It gives only {given}; the {other} follow from {speed:g} km/h.")
