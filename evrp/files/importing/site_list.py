"""The whole import of a site list: layers, tables, columns, rows, scenario."""

import math
from dataclasses import dataclass, field
from functools import cached_property
from pathlib import PurePath

from evrp.files.disk import check_size
from evrp.files.importing import defaults, relief
from evrp.files.importing.access import Stated, with_access
from evrp.files.importing.closure_layer import closures_of
from evrp.files.importing.columns import has_position
from evrp.files.importing.demand import quantity_label
from evrp.files.importing.geography import align_sheets
from evrp.files.importing.layers import Layer, list_layers, state_roles
from evrp.files.importing.merging import (
    Rows,
    add_sites,
    stated_access,
    warn_of_matrix,
    with_fleets,
    without_handling_time,
)
from evrp.files.importing.options import ImportOptions, Kind
from evrp.files.importing.positions import is_geographic
from evrp.files.importing.readings import find_readings
from evrp.files.importing.report import Report, RowRef
from evrp.files.importing.restocking import restock
from evrp.files.importing.sites import Reading, read_rows
from evrp.files.importing.sources import read_source
from evrp.files.importing.supply_choice import with_supplies
from evrp.files.importing.supply_columns import most_rows
from evrp.files.importing.town_matches import TownMatch, match_towns, offer_of_towns
from evrp.files.importing.units import TONNE
from evrp.geography.towns import Town
from evrp.model.cargo import stocks_of
from evrp.model.demand import need_by_supply
from evrp.model.errors import InputError, listed
from evrp.model.scenario import Scenario
from evrp.model.sites import Site
from evrp.policies import likely_weight
from evrp.travel.closing import with_closures
from evrp.wording import counted, number, quantity

Sourced = list[tuple[Layer, Reading]]


@dataclass
class Imported:
    scenario: Scenario
    report: Report
    sites: list[Site] = field(default_factory=list)
    """The sites that came from the list."""
    readings: list[Reading] = field(default_factory=list)
    """Empty if the file was a whole scenario, or a matrix."""
    ids_to_check: list[str] = field(default_factory=list)
    layers: list[Layer] = field(default_factory=list)
    closures: int = 0
    """How many came from the file."""
    places: dict[str, RowRef] = field(default_factory=dict)
    """The row of each site, by its id."""

    @cached_property
    def town_matches(self) -> list[TownMatch]:
        """For the rows of `report.unplaced`."""
        return match_towns([(row.name, row.address) for row in self.report.unplaced], self.scenario)

    @property
    def people(self) -> float | None:
        counts = [reading.people for reading in self.readings if reading.people is not None]
        return sum(counts) if counts else None

    @property
    def summary(self) -> str:
        """Such as "29 points, 1,886 people, demand 3.06 t"."""
        if not self.sites and self.report.unplaced and not self.closures:
            return f"{counted(len(self.report.unplaced), 'row')} without a position"
        points = [p for site in self.sites if (p := self.scenario.point_by_id.get(site.id))]
        centers = len(self.sites) - len(points)
        counts = {"center": centers, "closure": self.closures}
        parts = [counted(count, noun) for noun, count in counts.items() if count]
        if points or not parts:
            demand = sum(likely_weight(self.scenario, point) for point in points if point.active)
            off = sum(not point.active for point in points)
            parts.append(counted(len(points), "point") + (f" ({off:,} switched off)" * bool(off)))
            parts += [] if self.people is None else [f"{number(self.people, 0)} people"]
            parts.append(f"demand {quantity(self.scenario, demand)}")
        if defaulted := sum(reading.defaulted for reading in self.readings):
            parts[-1] += f" (a default at {counted(defaulted, 'point')})"
        if supplies := self.scenario.supplies:
            parts.append(f"{len(supplies)} {'supply' if len(supplies) == 1 else 'supplies'}")
        return ", ".join(parts)

    @property
    def totals(self) -> dict[str, str]:
        """Under "Need" and "Stock", what the imported sites have of each named supply."""
        scenario, ids = self.scenario, {site.id for site in self.sites}
        tables = {
            "Need": (scenario.points, need_by_supply),
            "Stock": (scenario.centers, stocks_of),
        }
        totals = {}
        for what, (sites, table_of) in tables.items() if scenario.supplies else ():
            if rows := [row for row, site in enumerate(sites) if site.id in ids]:
                sums = zip(scenario.supplies, table_of(scenario)[rows].sum(axis=0), strict=True)
                totals[what] = "; ".join(
                    f"{s.label} {'unlimited' if math.isinf(n) else s.amount(n)}" for s, n in sums
                )
        return totals


def import_sites(
    content: bytes, name: str, options: ImportOptions | None = None, into: Scenario | None = None
) -> Imported:
    """Read a file into a new scenario, or into a copy of `into`.

    Raises InputError, or its subclass Question when one of the options must settle a doubt.
    """
    options = options or ImportOptions()
    check_size(len(content), name)
    try:
        imported = _read_file(content, name, options, into, {})
        if options.place_by_town and (towns := _proposed_towns(imported)):
            # Read again, so that the trucks and the days are estimated with these rows too.
            imported = _read_file(content, name, options, into, towns)
            text = f"{counted(len(towns), 'row')} had no position, and took that of a town."
            imported.report.add("check", text, decisive=True)
        if imported.layers and not imported.sites and not imported.closures:
            offer = offer_of_towns(imported.town_matches, imported.report.unplaced, False)
            error = _nothing_placed(imported.readings, imported.report)
            first, *rest = (fault.message for fault in error.faults)
            raise InputError("\n".join([first, *offer]), *rest)
        return imported
    except InputError as error:
        raise error.in_file(name) from None


def _read_file(
    content: bytes,
    name: str,
    options: ImportOptions,
    into: Scenario | None,
    towns: dict[RowRef, Town],
) -> Imported:
    report = Report()
    source = read_source(content, options.encoding, report, most_rows(options, into))
    if isinstance(source, Scenario):
        if into is not None:
            raise InputError("it holds a whole scenario, not a list. Import it by itself.")
        return Imported(source, report, list(source.sites))
    layers = list_layers(source, options)
    find_readings(layers, options, into, report)
    state_roles(layers, report)
    for reading in (layer.reading for layer in layers if layer.reading):
        reading.towns = towns
    return read_layers(layers, PurePath(name).stem, options, into, report)


def _proposed_towns(imported: Imported) -> dict[RowRef, Town]:
    rows, matches = imported.report.unplaced, imported.town_matches
    return {rows[row].place: m.proposal for m in matches if m.proposal for row in m.rows}


def read_layers(
    layers: list[Layer], title: str, options: ImportOptions, into: Scenario | None, report: Report
) -> Imported:
    """Follows `find_readings`. The result may hold nothing but rows that wait for a position."""
    sourced = [(layer, layer.reading) for layer in layers if layer.holds_sites and layer.reading]
    readings = [reading for _, reading in sourced]
    closing = [layer for layer in layers if layer.role == "closures"]
    if not (sourced or closing):
        raise InputError(
            "no sheet or layer is read. Choose one as points, centers or closures "
            "(on the command line: --layer NAME=points)."
        )
    scenario = _starting_scenario(sourced, title, options, into)
    if closing and scenario.coordinates != "geographic":
        raise InputError(
            f"closures need positions in degrees, not a km grid. Leave out {closing[0].title}."
        )
    closures = [fields for layer in closing for fields in closures_of(layer.sheet, title, report)]
    if readings:
        replaced = {reading.kind for reading in readings if options.replace_sites}
        scenario = with_supplies(scenario, readings[0].goods.supplies, replaced, options, report)
    restocked: dict[RowRef, Site] = {}
    for index, (layer, reading) in enumerate(sourced):
        scenario, changed, rest = restock(reading, scenario, layer.options, report)
        restocked, sourced[index] = restocked | changed, (layer, rest)
    sourced = [(layer, rest) for layer, rest in sourced if rest.table.places or not restocked]
    scenario, sites, unstated, access = _with_sites(scenario, sourced, options, report)
    if not (sites or restocked or closures or report.unplaced):
        raise _nothing_placed(readings, report)
    if closures:
        # An updated map is often imported again, with most of its closures as they were.
        known = [(closure.name, closure.geometry) for closure in scenario.closures]
        fresh = [fields for fields in closures if (fields["name"], fields["geometry"]) not in known]
        scenario = with_closures(scenario, fresh)
        if not scenario.travel.roads:
            report.add("check", "Closures take effect once the scenario has roads.")
    if into is None:
        scenario = defaults.with_costs(scenario, report)
    scenario = with_access(scenario, access, report)
    if into is None:
        scenario = defaults.with_room_for_demand(scenario, report)
    else:
        defaults.warn_of_large_demand(scenario, report)
    scenario = with_fleets(scenario, {site.id for site in sites.values()}, report)
    usual = options.defaults == "relief" and (into is None or into.working_day is not None)
    scenario = relief.with_handling_times(scenario, unstated, options, usual, report)
    scenario = relief.with_settings(scenario, into, options, report)
    warn_of_matrix(scenario, report)
    sites = restocked | sites
    doubtful = {entry.place for entry in report.entries if entry.level == "check"}
    to_check = [site.id for place, site in sites.items() if place in doubtful]
    finished = [scenario.sites[scenario.site_index[site.id]] for site in sites.values()]
    places = {site.id: place for place, site in sites.items()}
    return Imported(scenario, report, finished, readings, to_check, layers, len(closures), places)


def _with_sites(
    scenario: Scenario, sourced: Sourced, options: ImportOptions, report: Report
) -> tuple[Scenario, dict[RowRef, Site], relief.Unstated, Stated]:
    by_layer = _rows_by_layer(scenario, sourced, options, report)
    align_sheets({name: [f for _, f in rows] for name, rows in by_layer.items()}, report)
    sites: dict[RowRef, Site] = {}
    unstated: relief.Unstated = {"centers": set(), "points": set()}
    access: Stated = {}
    for kind in unstated:
        names = [layer.name for layer, reading in sourced if reading.kind == kind]
        if rows := [row for name in names for row in by_layer[name]]:
            scenario, added = add_sites(scenario, kind, rows, options.replace_sites, report)
            sites |= added
            unstated[kind] = without_handling_time(kind, [fields for _, fields in rows])
            access = stated_access(rows, scenario) if kind == "points" else access
    return scenario, sites, unstated, access


def _rows_by_layer(
    scenario: Scenario, sourced: Sourced, options: ImportOptions, report: Report
) -> dict[str, Rows]:
    """Points may be pinned to the file's centers, so they are read with those in the scenario."""

    def read(kind: Kind, base: Scenario) -> dict[str, Rows]:
        return {
            layer.name: read_rows(reading, base, layer.options, report)
            for layer, reading in sourced
            if reading.kind == kind
        }

    centers = read("centers", scenario)
    if copies := [(place, dict(fields)) for rows in centers.values() for place, fields in rows]:
        scenario, _ = add_sites(scenario, "centers", copies, options.replace_sites, Report())
    return centers | read("points", scenario)


def _nothing_placed(readings: list[Reading], report: Report) -> InputError:
    faults = [f"{rows}: {why}" for level, rows, why in report.grouped() if level == "left out"]
    if readings and not any(reading.table.places for reading in readings):
        text = "it has no rows below a header. Check that it is the right file."
        return InputError(text, *faults)
    if readings and not any(has_position(reading.columns) for reading in readings):
        return InputError(
            f"{lack_of_positions(readings[0])} Choose their columns with --column lat=HEADER "
            "--column lon=HEADER, or place the rows by clicks on the dashboard's Import page."
        )
    return InputError("no row could be used.", *faults)


def lack_of_positions(reading: Reading) -> str:
    table = reading.table
    columns = listed([column.label for column in table.columns if column.filled], 20)
    rows = len(table.places)
    have = "one row has no position" if rows == 1 else f"{rows:,} rows have no positions"
    return (
        f"its {have}: no latitude and longitude were found among {columns}. "
        "Towns are looked up by name, but not addresses or area codes."
    )


def _starting_scenario(
    sourced: Sourced, title: str, options: ImportOptions, into: Scenario | None
) -> Scenario:
    kinds = {
        is_geographic(reading.columns, layer.options, into)
        for layer, reading in sourced
        if has_position(reading.columns)
    }
    if len(kinds) > 1:
        raise InputError("some sheets are in degrees and some in km. Choose one sheet.")
    geographic = kinds.pop() if kinds else into is None or into.coordinates == "geographic"
    points_first = sorted((reading for _, reading in sourced), key=lambda r: r.kind != "points")
    label = quantity_label(points_first[0].columns if points_first else {})
    label = TONNE.label if any(reading.goods.supplies for reading in points_first) else label
    scenario = into or defaults.blank_scenario(title, geographic, label)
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
