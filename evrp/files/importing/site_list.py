"""The whole import of a site list: sheets, tables, columns, rows, scenario."""

from dataclasses import dataclass, field
from pathlib import PurePath

from evrp.files.disk import check_size
from evrp.files.importing import defaults, relief
from evrp.files.importing.columns import check_wanted, choose_columns, has_position
from evrp.files.importing.demand import quantity_label
from evrp.files.importing.merging import add_sites, warn_of_matrix, with_fleets
from evrp.files.importing.options import ALL_SHEETS, ImportOptions, Kind
from evrp.files.importing.positions import is_geographic
from evrp.files.importing.report import Report, RowRef, quoted
from evrp.files.importing.sheet import SourceSheet
from evrp.files.importing.sites import Reading, read_rows
from evrp.files.importing.sources import read_source
from evrp.files.importing.table import find_table
from evrp.files.importing.vocabulary import names_centers
from evrp.model.errors import InputError, listed
from evrp.model.record import suggestion
from evrp.model.scenario import Scenario
from evrp.model.sites import Site
from evrp.policies import likely_demand
from evrp.wording import counted, number, quantity


@dataclass
class Imported:
    scenario: Scenario
    report: Report
    sites: list[Site] = field(default_factory=list)
    """The sites that came from the list."""
    readings: list[Reading] = field(default_factory=list)
    """Empty if the file was a whole scenario, or a matrix."""
    ids_to_check: list[str] = field(default_factory=list)

    @property
    def people(self) -> float | None:
        counts = [reading.people for reading in self.readings if reading.people is not None]
        return sum(counts) if counts else None

    @property
    def summary(self) -> str:
        """Such as "29 points, 1,886 people, demand 3.06 t"."""
        points = [p for site in self.sites if (p := self.scenario.point_by_id.get(site.id))]
        centers = len(self.sites) - len(points)
        parts = [counted(centers, "center")] if centers else []
        if points or not centers:
            demand = sum(likely_demand(point) for point in points if point.active)
            off = sum(not point.active for point in points)
            parts.append(counted(len(points), "point") + (f" ({off:,} switched off)" * bool(off)))
            parts += [] if self.people is None else [f"{number(self.people, 0)} people"]
            parts.append(f"demand {quantity(self.scenario, demand)}")
        if defaulted := sum(reading.defaulted for reading in self.readings):
            parts[-1] += f" (a default at {counted(defaulted, 'point')})"
        return ", ".join(parts)


def import_sites(
    content: bytes, name: str, options: ImportOptions | None = None, into: Scenario | None = None
) -> Imported:
    """Read a file into a new scenario, or into a copy of `into`.

    Raises InputError, or its subclass Question when one of the options must settle a doubt.
    """
    options, report = options or ImportOptions(), Report()
    check_size(len(content), name)
    try:
        source = read_source(content, options.encoding, report)
        if isinstance(source, Scenario):
            if into is not None:
                raise InputError("it holds a whole scenario, not a list. Import it by itself.")
            return Imported(source, report, list(source.sites))
        readings = find_readings(source, options, into, report)
        return read_list(readings, PurePath(name).stem, options, into, report)
    except InputError as error:
        raise error.in_file(name) from None


def find_readings(
    sheets: list[SourceSheet], options: ImportOptions, into: Scenario | None, report: Report
) -> list[Reading]:
    """The chosen sheets with their columns. If none has positions, the fullest by itself."""
    chosen = choose_sheets(sheets, options.sheet, report)
    reports = [Report() for _ in chosen]
    tables = [find_table(s, r, len(chosen) > 1) for s, r in zip(chosen, reports, strict=True)]
    kinds: list[Kind] = [
        options.kind or ("centers" if names_centers(table.name) else "points") for table in tables
    ]
    check_wanted(tables, kinds, options.columns)
    centers = {label for c in (into.centers if into else ()) for label in (c.id, c.name)}
    readings = [
        Reading(table, kind, choose_columns(table, kind, options, centers, notes))
        for table, kind, notes in zip(tables, kinds, reports, strict=True)
    ]
    usable = [reading for reading in readings if has_position(reading.columns)]
    usable = usable or [max(readings, key=lambda reading: len(reading.table.places))]
    for reading, notes in zip(readings, reports, strict=True):
        if any(reading is other for other in usable):
            report.entries += notes.entries
        else:
            report.add("check", f"Sheet {quoted(reading.table.name)} has no positions: not read.")
    if len(usable) > 1:
        names = listed([f"{quoted(r.table.name)} ({r.kind})" for r in usable], 30)
        report.add("note" if options.sheet else "check", f"These sheets were all read: {names}.")
    return usable


def read_list(
    readings: list[Reading],
    title: str,
    options: ImportOptions,
    into: Scenario | None,
    report: Report,
) -> Imported:
    _check_readable(readings[0], report)
    scenario = _starting_scenario(readings, title, options, into)
    sites: dict[RowRef, Site] = {}
    unstated: relief.Unstated = {"centers": set(), "points": set()}
    kind: Kind
    for kind in ("centers", "points"):
        rows = [
            row
            for reading in readings
            if reading.kind == kind
            for row in read_rows(reading, scenario, options, report)
        ]
        if rows:
            scenario, added = add_sites(scenario, kind, rows, options.replace_sites, report)
            sites |= added
            handling = "service" if kind == "points" else "reload"
            unstated[kind] = {fields["id"] for _, fields in rows if fields.get(handling) is None}
    if not sites:
        raise _nothing_read("no row could be used.", report)
    if into is None:
        scenario = defaults.with_costs(scenario, report)
    else:
        defaults.warn_of_large_demand(scenario, report)
    scenario = with_fleets(scenario, {site.id for site in sites.values()}, report)
    usual = options.defaults == "relief" and (into is None or into.working_day is not None)
    scenario = relief.with_handling_times(scenario, unstated, options, usual, report)
    scenario = relief.with_settings(scenario, into, options, report)
    warn_of_matrix(scenario, report)
    doubtful = {entry.place for entry in report.entries if entry.level == "check"}
    to_check = [site.id for place, site in sites.items() if place in doubtful]
    finished = [scenario.sites[scenario.site_index[site.id]] for site in sites.values()]
    return Imported(scenario, report, finished, readings, to_check)


def choose_sheets(
    sheets: list[SourceSheet], wanted: str | None, report: Report
) -> list[SourceSheet]:
    names = [sheet.name for sheet in sheets]
    if wanted and wanted.isdecimal() and wanted not in names and 0 < int(wanted) <= len(names):
        wanted = names[int(wanted) - 1]
    if wanted in names:
        return [sheets[names.index(wanted)]]
    if wanted not in (None, ALL_SHEETS):
        remedy = suggestion(wanted or "", names) if any(names) else "Only workbooks have sheets."
        raise InputError(f'there is no sheet "{wanted}". {remedy}')
    for sheet in sheets:
        if sheet.hidden and sheet.rows:
            report.add("note", f"Sheet {quoted(sheet.name)} is hidden: not read unless chosen.")
    chosen = [sheet for sheet in sheets if sheet.rows and not sheet.hidden]
    if not chosen:
        raise InputError("it holds no rows. Check that it is the right file.")
    return chosen


def _check_readable(reading: Reading, report: Report) -> None:
    table = reading.table
    if not table.places:
        raise _nothing_read(
            "it has no rows below a header. Check that it is the right file.", report
        )
    if not has_position(reading.columns):
        columns = listed([column.label for column in table.columns if column.filled], 20)
        raise InputError(
            f"no latitude and longitude were found among {columns}. Choose their columns "
            "(on the command line: --column lat=HEADER --column lon=HEADER). "
            "Addresses alone cannot be placed."
        )


def _nothing_read(text: str, report: Report) -> InputError:
    faults = [f"{rows}: {why}" for level, rows, why in report.grouped() if level == "left out"]
    return InputError(text, *faults)


def _starting_scenario(
    readings: list[Reading], title: str, options: ImportOptions, into: Scenario | None
) -> Scenario:
    kinds = {is_geographic(reading.columns, options, into) for reading in readings}
    if len(kinds) > 1:
        raise InputError("some sheets are in degrees and some in km. Choose one sheet.")
    geographic = kinds.pop()
    main = next((reading for reading in readings if reading.kind == "points"), readings[0])
    scenario = into or defaults.blank_scenario(title, geographic, quantity_label(main.columns))
    if geographic != (scenario.coordinates == "geographic"):
        raise InputError(
            f"the list is {'in degrees' if geographic else 'on a km grid'}, but the scenario is "
            f"{scenario.coordinates}. Import it as a new scenario."
        )
    if not scenario.vehicle_types:
        needs = [point.bounds[1] for point in scenario.points]
        truck = defaults.standard_truck(scenario.units.quantity, needs)
        scenario = scenario.replace(vehicle_types=[truck])
    return scenario.replace(start_time=options.start_time) if options.start_time else scenario
