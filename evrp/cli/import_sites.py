"""`evrp import`: read a site list, or a travel matrix, into a scenario."""

import argparse
import math
import sys
from contextlib import suppress
from typing import Any

from evrp import policies
from evrp.catalogue import CATALOGUE
from evrp.cli.import_doubts import worded
from evrp.files.disk import check_place, read_bytes
from evrp.files.documents import load_scenario, save
from evrp.files.importing.layers import scoped
from evrp.files.importing.options import ALL_SUPPLIES, NO_HOURS, RATIONS, ROLES, ImportOptions
from evrp.files.importing.report import quoted
from evrp.files.importing.site_list import Imported, import_sites
from evrp.files.importing.town_matches import offer_of_towns
from evrp.files.importing.travel_matrix import UNITS, import_matrix
from evrp.files.importing.whereabouts import Whereabouts, locate
from evrp.model.errors import InputError
from evrp.wording import counted


def configure(parser: argparse.ArgumentParser) -> None:
    add = parser.add_argument
    add(
        "file",
        metavar="FILE",
        help="CSV, Excel, ODS, KML, GeoJSON, GeoPackage or a zipped shapefile",
    )
    add("--out", required=True, metavar="SCENARIO.json")
    add("--into", metavar="SCENARIO", help="add to this scenario instead of starting one")
    add("--replace", action="store_true", help="replace its points, or its centers")
    kinds = ("points", "centers", "closures", "matrix")
    add("--as", dest="kind", choices=kinds, help="default: guessed for each layer, or points")
    add("--vehicle-type", metavar="ID", help="with --as matrix: for this type only")
    add("--sheet", help="read only this sheet or layer, by name or number")
    add(
        "--layer",
        action="append",
        default=[],
        metavar="NAME=ROLE",
        help=f"read a sheet, KML folder or GIS layer as one of {', '.join(ROLES)}",
    )
    add(
        "--column",
        action="append",
        default=[],
        metavar="FIELD=HEADER",
        help="a site's field, people, a supply, or item, quantity and unit; a header, a column "
        "number from 1, or nothing for none. LAYER:FIELD holds for one sheet or layer",
    )
    add = parser.add_argument_group("demand and defaults").add_argument
    add("--ration", metavar="KG", help=f"a person a day, or one of {', '.join(RATIONS)}")
    add(
        "--supplies",
        metavar="NAME,...",
        help=f"plan these separately: any of {', '.join(CATALOGUE)}; a name from the list, with "
        f"the kg in a piece as soap=0.2; or {ALL_SUPPLIES} that the list gives",
    )
    add("--days", type=float, help="default: 3")
    add("--uncertainty", type=float, metavar="PERCENT", help="either side; default: 20")
    add("--household", type=float, metavar="PEOPLE", help="default: 5")
    add("--default-demand", type=float, metavar="QUANTITY", help="default: the list's median")
    add("--default-latest", metavar="TIME", help="default: no deadline")
    _configure_settings(parser)
    add = parser.add_argument_group("answers to the importer's questions").add_argument
    add("--encoding", help="such as cp932, gbk or cp1252")
    add("--decimal", choices=("point", "comma"))
    add("--coordinates", choices=("geographic", "planar"), help="what columns x and y hold")
    add("--swap", action="store_true", help="exchange latitude and longitude")
    add(
        "--place-by-town",
        action="store_true",
        help="accept the towns that a run without this flag proposes for rows with no position",
    )
    add("--unit", choices=UNITS, help="of the figures in a matrix")


def _configure_settings(parser: argparse.ArgumentParser) -> None:
    add = parser.add_argument_group(
        "settings", "The defaults are for a new scenario. With --into, only those given change."
    ).add_argument
    add(
        "--defaults",
        choices=("relief", "first-release"),
        help="first-release: most places, no working hours, one trip each, instant unloading",
    )
    choices = [choice.replace("_", "-") for choice in policies.RATIONING]
    add("--rationing", choices=choices, help="when there is not enough; default: fair-shares")
    add("--waiting", type=float, metavar="PRICE", help=f"an hour; default: {policies.WAITING}")
    start = f"19:00 or 2030-05-01T19:00; default: {policies.START_TIME}, but clock times need one"
    add("--start-time", metavar="TIME", help=start)
    daylight = f"{policies.DAYLIGHT.begins}-{policies.DAYLIGHT.to}"
    add("--hours", metavar="FROM-TO", help=f"of work, or {NO_HOURS}; default: {daylight}")
    add("--working-days", type=int, metavar="N", help="default: enough to reach the sites")
    add("--overnight", action=argparse.BooleanOptionalAction, help="nights away; default: yes")
    add("--trips", type=int, metavar="N", help=f"a vehicle; default: {policies.TRIPS_A_DAY} a day")
    for flag, purpose, minutes in (
        ("--reload", "between trips", policies.RELOAD),
        ("--stop", "at any stop", policies.STOP),
        ("--unloading", "more for a truckload", policies.UNLOADING),
    ):
        add(flag, type=float, metavar="MIN", help=f"{purpose}; default: {minutes:g}")
    add("--keep-empty", action="store_true", help="leave on the sites that report nobody")


def run(args: argparse.Namespace) -> int:
    if not args.into and (args.replace or args.kind == "matrix"):
        raise InputError("--replace and --as matrix change a scenario. Name it with --into.")
    if args.vehicle_type is not None and args.kind != "matrix":
        raise InputError("--vehicle-type says whose travel matrix this is. Add --as matrix.")
    check_place(args.out, args.file)
    options = _options(args)
    into = load_scenario(args.into) if args.into else None
    content = read_bytes(args.file)
    if into and args.kind == "matrix":
        imported = import_matrix(content, args.file, options, into)
        summary = f"a travel matrix of {counted(len(imported.sites), 'site')}"
        summary += f" for {quoted(args.vehicle_type)}" if args.vehicle_type else ""
        where = Whereabouts()
    else:
        imported = import_sites(content, args.file, options, into)
        summary, where = imported.summary, locate(imported)
    save(imported.scenario, args.out)  # first, in case the report's reader stops early
    questions = [doubt for doubt in imported.report.doubts if doubt.must_ask]
    print(f"Read {summary}" + (", on a guess: see the question at the end." if questions else "."))
    if where.text:
        flag = "without" if args.swap else "with"
        print(where.text + f" If that is wrong, run again {flag} --swap." * where.swap_helps)
    _print_totals(imported)
    _print_report(imported)
    for line in offer_of_towns(imported.town_matches, imported.report.unplaced, args.place_by_town):
        print(line)
    print(f"Wrote {args.out}.")
    if not imported.scenario.centers:
        print("Next, add a center with `evrp import --as centers --into`, or try `evrp centers`.")
    if waiting := len(imported.report.unplaced):
        rows = counted(waiting, "row")
        print(f"To place {rows} without a position by clicks, use the dashboard's Import page.")
    sys.stdout.flush()  # so that the questions come last where both streams go to one file
    for doubt in questions:
        # The exit status stays 0, since a script may rely on an import that it has always run.
        print(f"QUESTION: {worded(doubt, len(imported.readings) > 1)}", file=sys.stderr)
    return 0


def _options(args: argparse.Namespace) -> ImportOptions:
    given: dict[str, Any] = {name: getattr(args, name, None) for name in ImportOptions.model_fields}
    given |= {
        "kind": None if args.kind == "matrix" else args.kind,
        "replace_sites": args.replace,
        "columns": dict(map(_column, args.column)),
        "layers": dict(map(_layer, args.layer)),
        "rationing": args.rationing and args.rationing.replace("-", "_"),
        "ration": args.ration and _ration(args.ration),
    }
    weights = dict(_supply(text) for text in (args.supplies or "").split(",") if text.strip())
    given |= {"supplies": list(weights), "weights": {n: kg for n, kg in weights.items() if kg}}
    return ImportOptions.parse(given)


def _supply(text: str) -> tuple[str, float | None]:
    name, equals, kg = (part.strip() for part in text.partition("="))
    with suppress(ValueError):
        if name and (not equals or 0 < float(kg) < math.inf):
            return name, float(kg) if equals else None
    raise InputError(f'--supplies "{text}": write a name, or NAME=KG with a weight above 0.')


def _column(text: str) -> tuple[str, str]:
    field, equals, header = text.partition("=")
    if not equals:
        raise InputError(f'--column "{text}": write FIELD=HEADER, such as people=Population.')
    layer, _, field = field.rpartition(":")
    return scoped(layer.strip(), field.strip().lower()), header.strip()


def _layer(text: str) -> tuple[str, str]:
    name, _, role = text.rpartition("=")
    if not name.strip() or role.strip().lower() not in ROLES:
        raise InputError(f'--layer "{text}": write NAME=ROLE, with one of {", ".join(ROLES)}.')
    return name.strip(), role.strip().lower()


def _ration(text: str) -> float:
    try:
        return RATIONS[text][1] if text in RATIONS else float(text)
    except ValueError:
        names = ", ".join(RATIONS)
        raise InputError(f'--ration "{text}": give kg a person a day, or one of {names}.') from None


def _print_totals(imported: Imported) -> None:
    for what, amounts in imported.totals.items():
        print(f"{what}: {amounts}.")


def _print_report(imported: Imported) -> None:
    if len(imported.layers) > 1:
        roles = ", ".join(f"{quoted(layer.name)}={layer.role}" for layer in imported.layers)
        print(f"Layers: {roles}. Change one with --layer NAME=ROLE.")
    for doubt in imported.report.doubts:
        if not doubt.must_ask:
            print(f"Doubt: {worded(doubt, len(imported.readings) > 1)}")
    for reading in imported.readings:
        sheet = f" of {reading.table.name}" if len(imported.readings) > 1 else ""
        pairs = ", ".join(
            f"{field}={column.label}" for field, column in reading.all_columns.items()
        )
        print(f"Columns{sheet}: {pairs}")
    for level, rows, text in imported.report.grouped():
        print(f"{level.capitalize()}: {rows}{': ' if rows else ''}{text}")
