"""evrp matrix: fill the travel matrices of a scenario and its vehicle types from roads."""

import argparse
from pathlib import Path

import numpy as np

from evrp.files.closures import ClosureFile
from evrp.files.disk import check_place, read_bytes
from evrp.files.documents import load_scenario, save
from evrp.files.roads import add_extract, on_roads
from evrp.model.errors import InputError, listed
from evrp.model.scenario import Scenario
from evrp.model.sites import VehicleType
from evrp.travel import cut_off, road_credit, road_notices, road_warnings, with_current_travel
from evrp.travel.closing import with_closures
from evrp.wording import counted


def configure(parser: argparse.ArgumentParser) -> None:
    parser.add_argument("scenario", help="a geographic scenario")
    parser.add_argument(
        "--roads",
        type=Path,
        metavar="FILE",
        help="a .osm.pbf or .osm extract (default: the network that the scenario names)",
    )
    parser.add_argument(
        "--closures",
        metavar="FILE",
        help="areas and roads to close, as GeoJSON, KML, KMZ, GeoPackage or a zipped shapefile",
    )
    parser.add_argument(
        "--layer",
        action="append",
        default=[],
        metavar="NAME",
        help="which layer of that file to close, if it has several; may be repeated",
    )
    parser.add_argument("--out", required=True, metavar="SCENARIO.json", help="where to write")


def run(args: argparse.Namespace) -> int:
    check_place(args.out, *filter(None, (args.roads, args.closures)))
    scenario = load_scenario(args.scenario)
    if scenario.coordinates != "geographic":
        raise InputError(
            f'{args.scenario}: field "coordinates": roads need "geographic". '
            "Give each site a lat and a lon."
        )
    remarks = []
    if args.closures:
        file = ClosureFile(read_bytes(args.closures), args.closures)
        scenario = with_closures(scenario, file.closures(args.layer))
        remarks = file.remarks()
    elif args.layer:
        raise InputError("--layer names a layer of a file. Name the file with --closures.")
    if args.roads:
        roads = add_extract(args.roads, str(args.roads))
        scenario = on_roads(scenario, roads.replace(source=args.roads.name))
    elif not scenario.travel.roads:
        raise InputError(f"{args.scenario}: it has no roads yet. Name an extract with --roads.")
    try:
        scenario = with_current_travel(scenario)
    except InputError as error:
        raise error.in_file(args.scenario) from None
    save(scenario, args.out)
    print("\n".join(_summary(scenario, args.out, remarks)))
    return 0


def _summary(scenario: Scenario, out: str, remarks: list[str]) -> list[str]:
    assert scenario.travel.matrix is not None
    blocked = int(np.isinf(scenario.travel.matrix.minutes).sum())
    closures = sum(closure.active for closure in scenario.closures)
    lines = [
        f"Wrote {out}: {counted(len(scenario.sites), 'site')}, {counted(closures, 'closure')} "
        f"in force, {counted(blocked, 'leg')} that cannot be driven."
    ]
    for name, cause in cut_off(scenario).items():
        label = scenario.sites[scenario.site_index[name]].label
        lines.append(f"Unreachable: {name if label == name else f'{name} ({label})'}. {cause}")
    lines += [_of_type(scenario, k) for k in scenario.vehicle_types if k.travel and k.travel.roads]
    lines += [f"Warning: {warning}" for warning in (*remarks, *road_warnings(scenario))]
    return [*lines, *road_notices(scenario), road_credit(scenario)]


def _of_type(scenario: Scenario, kind: VehicleType) -> str:
    names = [scenario.sites[scenario.site_index[name]].label for name in cut_off(scenario, kind)]
    reach = f"It cannot reach {listed(names)}." if names else "No site is cut off for it."
    return f'Vehicle type "{kind.id}" has its own matrix. {reach}'
