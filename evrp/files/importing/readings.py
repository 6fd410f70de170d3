"""Look into each layer of a file: find its table and its columns, and settle its role."""

from contextlib import suppress
from dataclasses import replace

from evrp.files.importing import defaults
from evrp.files.importing.columns import check_wanted, choose_columns, has_position
from evrp.files.importing.double_counting import Tally, drop_double_counts
from evrp.files.importing.geography import align_sheets
from evrp.files.importing.layers import Layer, warn_of_sum
from evrp.files.importing.options import ImportOptions, Kind
from evrp.files.importing.positions import is_geographic
from evrp.files.importing.report import Report
from evrp.files.importing.roles import guess_from_shapes, guess_from_table, has_shares_for_positions
from evrp.files.importing.sheet import check_rows
from evrp.files.importing.sites import Fields, Reading, read_rows
from evrp.files.importing.supply_choice import choose_supplies, offer_supplies
from evrp.files.importing.supply_columns import (
    by_site,
    find_goods,
    most_rows,
    supply_fields,
    without,
)
from evrp.files.importing.table import SourceTable, find_table
from evrp.files.importing.units import TONNE
from evrp.model.errors import InputError
from evrp.model.scenario import Scenario
from evrp.model.supply import Supply


def find_readings(
    layers: list[Layer], options: ImportOptions, into: Scenario | None, report: Report
) -> None:
    """Give each layer its role and, if its rows are needed, its reading. Raises InputError."""
    wanted = [layer for layer in layers if layer.role != "nothing"]
    # Switching one layer off must not change the guess for another.
    alone = len(wanted) == 1 and not options.layers
    for layer in wanted:
        if options.kind == "closures":
            layer.role = layer.role if layer.chosen else "closures"
        else:
            guess_from_shapes(layer, alone)
    tabled = [layer for layer in wanted if layer.holds_sites]
    tables = [_table_of(layer, len(tabled) > 1, most_rows(options, into)) for layer in tabled]
    for layer, table in zip(tabled, tables, strict=True):
        if options.kind:
            layer.guess(options.kind, "")
        else:
            guess_from_table(layer, table, alone)
    _choose_columns(tabled, tables, options, into, report)
    _drop_unplaceable(layers)
    points = [(layer, layer.reading) for layer in layers if layer.role == "points"]
    if len(points) > 1:
        trials = [(layer, replace(reading)) for layer, reading in points if reading]
        tallies = [Tally(a, b, _trial_rows(b, a.options, into)) for a, b in trials]
        align_sheets({tally.layer.name: tally.rows for tally in tallies}, Report())
        drop_double_counts(tallies)
    warn_of_sum(layers, report)
    for layer in layers:
        if layer.holds_sites:
            report.extend(layer.notes)


def _trial_rows(reading: Reading, options: ImportOptions, into: Scenario | None) -> list[Fields]:
    """The rows that have positions, unreported; no rows if a fault or a question is in the way."""
    with suppress(InputError):
        if has_position(reading.columns):
            geographic = is_geographic(reading.columns, options, into)
            blank = defaults.blank_scenario("", geographic, TONNE.label)
            # Any start will do, for comparing one layer with another.
            scenario = blank.replace(start_time=options.start_time or "00:00")
            supplies = [s.replace(per_person=s.per_person or 1) for s in reading.goods.supplies]
            reading.goods = replace(reading.goods, supplies=tuple(supplies))
            scenario = scenario.replace(supplies=supplies)
            rows = [fields for _, fields in read_rows(reading, scenario, options, Report())]
            return [f | {"estimate": defaults.size_of(f, scenario, "estimate")[0]} for f in rows]
    return []


def _table_of(layer: Layer, several: bool, most: int) -> SourceTable:
    try:
        return find_table(replace(layer.sheet, name=layer.name), layer.notes, several, most)
    except InputError as error:
        raise error.in_file(layer.title) if several else error from None


def _choose_columns(
    layers: list[Layer],
    tables: list[SourceTable],
    options: ImportOptions,
    into: Scenario | None,
    report: Report,
) -> None:
    kinds: list[Kind] = ["points" if layer.role == "points" else "centers" for layer in layers]
    shared = {key: column for key, column in options.columns.items() if ":" not in key}
    lists = [(t, k, a.options.columns) for a, t, k in zip(layers, tables, kinds, strict=True)]
    supplies = choose_supplies(lists, options, into, report) if tables else ()
    if tables:
        check_wanted(tables, kinds, shared, supply_fields(supplies))
    centers = {label for c in (into.centers if into else ()) for label in (c.id, c.name)}
    types = list(into.type_by_id) if into else []
    for layer, table, kind in zip(layers, tables, kinds, strict=True):
        own = dict(layer.options.columns.items() - shared.items())
        check_wanted([table], [kind], own, supply_fields(supplies))
        if supplies:
            layer.reading = _reading_by_supply(layer, table, kind, supplies, centers, types)
        else:
            columns = choose_columns(table, kind, layer.options, centers, layer.notes, types)
            layer.reading = Reading(table, kind, columns)
        offer_supplies([(table, kind, layer.options.columns)], supplies, layer.notes)


def _reading_by_supply(
    layer: Layer,
    table: SourceTable,
    kind: Kind,
    supplies: tuple[Supply, ...],
    centers: set[str],
    types: list[str],
) -> Reading:
    """The supplies take their columns first, and the other fields are found among the rest."""
    wanted = layer.options.columns
    goods = find_goods(table, kind, supplies, wanted, layer.notes)
    others = {name: text for name, text in wanted.items() if name not in supply_fields(supplies)}
    options = layer.options.replace(columns=others)
    if goods.lines:
        first = choose_columns(without(table, goods.columns), kind, options, centers, Report())
        table, goods.sites = by_site(table, first)
    check_rows(len(table.places))
    notes = Report()
    columns = choose_columns(without(table, goods.columns), kind, options, centers, notes, types)
    if goods.columns and not columns.keys() & {"people", "households"}:
        # The quantities are there, so a count of something else is no missing head count.
        notes.doubts = [doubt for doubt in notes.doubts if doubt.field != "people"]
    layer.notes.extend(notes)
    return Reading(table, kind, columns, goods=goods)


def _drop_unplaceable(layers: list[Layer]) -> None:
    """Beside layers with positions, one without is notes or a summary. Else the fullest is read."""
    lacking = {}
    for layer in layers:
        if layer.reading and not (
            layer.reading.table.places and has_position(layer.reading.columns)
        ):
            lacking[layer] = "it has no positions"
        elif layer.reading and len(layers) > 1 and has_shares_for_positions(layer.reading):
            lacking[layer] = "it holds percentages, not positions"
    if not any(
        layer.role != "nothing" and (layer.chosen or layer not in lacking) for layer in layers
    ):
        sizes = {layer: len(layer.reading.table.places) for layer in lacking if layer.reading}
        if sizes:
            del lacking[max(sizes, key=sizes.__getitem__)]
    for layer, reason in lacking.items():
        layer.guess("nothing", reason)
