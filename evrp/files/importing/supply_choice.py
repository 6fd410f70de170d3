"""Which supplies an import reads: the scenario's own, and those that the planner asks for."""

from collections.abc import Collection, Mapping, Sequence

from evrp.catalogue import CATALOGUE, from_catalogue, with_needs_following
from evrp.files.importing.columns import find_column
from evrp.files.importing.defaults import TRUCK_M3, standard_truck
from evrp.files.importing.options import ALL_SUPPLIES, ImportOptions, Kind
from evrp.files.importing.report import Level, Report, quoted
from evrp.files.importing.sheet import as_text
from evrp.files.importing.supply_columns import (
    counting_columns,
    field_of,
    header_of,
    line_columns,
    ticks,
)
from evrp.files.importing.supply_words import (
    bare_name,
    catalogue_id,
    measure_in,
    plain_name,
    says,
    supply_named,
)
from evrp.files.importing.table import SourceTable
from evrp.files.importing.units import LOADS, TONNE
from evrp.files.importing.vocabulary import fold, is_missing
from evrp.model.errors import InputError, listed
from evrp.model.record import suggestion
from evrp.model.scenario import Scenario
from evrp.model.supply import MOST_SUPPLIES, Supply
from evrp.wording import number

PIECE_KG = 1.0
Tables = Sequence[tuple[SourceTable, Kind, Mapping[str, str]]]
"""Each with what it holds, and the planner's choice of its columns."""


def named_in(tables: Tables) -> dict[str, str]:
    """The supplies that the tables give quantities of: by catalogue id or by name, with a unit."""
    found: dict[str, tuple[str, str]] = {}

    def add(text: str, unit: str) -> None:
        name = catalogue_id(text) or plain_name(text)[:60]
        if name:
            found.setdefault(bare_name(name) or name, (name, unit))

    for table, kind, wanted in tables:
        if columns := line_columns(table, kind, wanted):
            units = columns["unit"].cells if "unit" in columns else [""] * len(table.places)
            lines = zip(columns["item"].cells, units, columns["quantity"].cells, strict=True)
            for item, unit, amount in lines:
                if not is_missing(item):
                    words = as_text(amount).lstrip("0123456789.,-– ")
                    add(
                        as_text(item),
                        as_text(unit) or words or f"{item} {columns['quantity'].header}",
                    )
            continue
        for column in counting_columns(table, kind):
            header = header_of(column)
            counted = measure_in(header) or says("pieces", header.replace(plain_name(header), ""))
            other = (
                counted and bare_name(header) and column.meanings.keys() <= {"estimate", "stock"}
            )
            if column.filled and (catalogue_id(header) or other) and not ticks(column):
                add(header, column.header)
    return dict(found.values())


def choose_supplies(
    tables: Tables, options: ImportOptions, into: Scenario | None, report: Report
) -> tuple[Supply, ...]:
    """Raises InputError."""
    supplies = list(into.supplies if into else ())
    by_column = (f for _, _, wanted in tables for f, text in wanted.items() if text)
    all_asked = [*options.supplies, *(field for field in by_column if field in CATALOGUE)]
    found = named_in(tables) if all_asked else {}
    if ALL_SUPPLIES in options.supplies and not (found or supplies):
        raise InputError(
            "no column or item in it names a supply. Choose the supplies, such as water,food."
        )
    for asked in all_asked:
        for name in found if asked == ALL_SUPPLIES else [asked]:
            if not supply_named(name, supplies):
                supplies.append(_new_supply(name, tables, found, options, into, report))
            if len(supplies) > MOST_SUPPLIES:
                raise InputError(
                    f"that would make more than {MOST_SUPPLIES} supplies, which is the limit. "
                    "Name those to plan, or join those that travel together into kits."
                )
    return tuple(supplies)


def offer_supplies(tables: Tables, supplies: Sequence[Supply], report: Report) -> None:
    """Name the supplies that the list has and that are not read."""
    wanted = [(table, kind, columns if supplies else {}) for table, kind, columns in tables]
    found = named_in(wanted)
    others = [name for name in found if not supply_named(name, supplies)]
    chosen = {text for _, _, columns in tables for text in columns.values()}
    others = [name for name in others if not chosen & {name, found[name]}]
    if others and (supplies or (len(others) > 1 and CATALOGUE.keys() & others)):
        report.other_supplies += others
        names = listed([quoted(name) for name in others], 8)
        what = "not read" if supplies else "not read as separate supplies"
        text = f"The quantities of {names} were {what}. To plan them, choose them as supplies"
        level: Level = "check" if supplies else "note"
        flag = f"(on the command line: --supplies {ALL_SUPPLIES})"
        report.add(level, f"{text} {flag}.", decisive=bool(supplies))


def _new_supply(
    name: str,
    tables: Tables,
    found: dict[str, str],
    options: ImportOptions,
    into: Scenario | None,
    report: Report,
) -> Supply:
    unit = LOADS.get(fold(into.units.quantity)) if into else TONNE
    if unit is None:
        raise InputError(
            f'the scenario\'s trucks hold "{into and into.units.quantity}", which is no weight, so '
            f"{quoted(name)} cannot be added here. Add the supply on the Scenario page first."
        )
    kg = next((kg for other, kg in options.weights.items() if fold(other) == fold(name)), None)
    if known := catalogue_id(name):
        supply = from_catalogue(known, unit.size)
        return supply.replace(weight=kg / unit.size) if kg else supply
    counted_in = _unit_text(name, tables, found)
    fields = {"id": name.lower(), "name": name[:1].upper() + name[1:]}
    if measure := measure_in(counted_in):
        label = "L" if measure.is_volume else "kg"
        weight, volume = (kg or 1) / unit.size, measure.is_volume / 1000
        return Supply.parse(fields | {"unit": label, "weight": weight, "volume": volume})
    if kg is None:
        report.add(
            "check",
            f"{quoted(name)} is not in the catalogue, so a piece is taken to weigh "
            f"{number(PIECE_KG)} kg and to take no room. Give its weight in kg "
            f'(on the command line: --supplies "{name}=2.5").',
            decisive=True,
        )
    report.unweighed.append(name)
    return Supply.parse(fields | {"weight": (kg or PIECE_KG) / unit.size, "whole": True})


def _unit_text(name: str, tables: Tables, found: dict[str, str]) -> str:
    """Where the list says what a supply of its own is counted in. Raises InputError."""
    for table, _, wanted in tables:
        if column := find_column(table, wanted.get(field_of(name), "")):
            return column.header
    headers = {
        column.parts[-1]: column.header
        for table, kind, _ in tables
        for column in counting_columns(table, kind)
        if column.parts
    }
    for other, text in (*found.items(), *headers.items()):
        if (bare_name(other) or other) == (bare_name(name) or name):
            return text
    raise InputError(
        f"{quoted(name)} is neither in the catalogue nor in the list. "
        f"{suggestion(name, [*CATALOGUE, *found])} "
        f'Or name its column (on the command line: --column "{field_of(name)}=HEADER").'
    )


def with_supplies(
    scenario: Scenario,
    supplies: tuple[Supply, ...],
    replaced: Collection[Kind],
    options: ImportOptions,
    report: Report,
) -> Scenario:
    """The scenario that the rows are added to. Raises InputError."""
    usual = ImportOptions()
    if supplies and options.ration != usual.ration:
        report.add("check", "The ration is not used: each supply has its own rate per person.")
    if scenario.supplies and options.days not in (usual.days, scenario.supply_days):
        days = number(scenario.supply_days)
        report.add("check", f"Needs are for the scenario's {days} days. Change them there.")
    added = supplies[len(scenario.supplies) :]
    if not added:
        return scenario
    if scenario.supplies:
        return _with_more(scenario, added, replaced, report)
    stocked = "centers" not in replaced and any(c.stock is not None for c in scenario.centers)
    if stocked or ("points" not in replaced and scenario.points):
        raise InputError(
            f"the scenario has one unnamed supply, and its {'stock' if stocked else 'demand'} does "
            "not say which. Press Add a supply on the Scenario page first, or import the list as "
            "a new scenario."
        )
    standard = standard_truck(scenario.units.quantity, [])
    kinds = [
        kind.replace(volume=TRUCK_M3) if kind.replace(trips=1) == standard else kind
        for kind in scenario.vehicle_types
    ]
    if bare := listed([quoted(kind.id) for kind in kinds if kind.volume is None]):
        report.add("check", f"Only weight limits a load of {bare}. Give it a volume.")
    return scenario.replace(
        vehicle_types=kinds,
        supplies=supplies,
        supply_days=options.days,
        points=[],
        centers=[center.replace(stock=None) for center in scenario.centers],
    )


def _with_more(
    scenario: Scenario, added: tuple[Supply, ...], replaced: Collection[Kind], report: Report
) -> Scenario:
    """A center that counts its stock has none of a new supply until a list says so."""
    none = dict.fromkeys((supply.id for supply in added), 0.0)
    centers = [c.replace(stocks=c.stocks | none) if c.stocks else c for c in scenario.centers]
    after = scenario.replace(supplies=(*scenario.supplies, *added), centers=centers)
    text = f"The scenario gains {listed([supply.label for supply in added], 20)}."
    if scenario.points and "points" not in replaced:
        text += " Its earlier points need what their head counts give, if there is a rate."
    if any(center.stocks for center in centers) and "centers" not in replaced:
        text += " Centers that count their stock start with none."
    report.add("default", text, decisive=True)
    return with_needs_following(scenario, after)
