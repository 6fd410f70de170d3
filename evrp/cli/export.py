"""`evrp export`: write a plan in the format that the output's extension names."""

import argparse
import sys

from evrp.files.disk import write_file
from evrp.files.documents import load_plan, load_scenario
from evrp.files.exporting.dispatch import Dispatch
from evrp.files.exporting.formats import CHOICES, FORMATS, format_of
from evrp.files.exporting.scenario_book import scenario_book
from evrp.model.errors import InputError
from evrp.wording import counted


def configure(parser: argparse.ArgumentParser) -> None:
    parser.add_argument("scenario", metavar="SCENARIO")
    parser.add_argument(
        "plan", metavar="PLAN", nargs="?", help="leave out to write the scenario alone, as .xlsx"
    )
    parser.add_argument("--out", metavar="FILE", required=True, help=CHOICES)


def run(args: argparse.Namespace) -> int:
    kind = format_of(args.out)
    if args.plan is None and kind is not FORMATS[".xlsx"]:
        raise InputError(f"{args.out}: this format needs a plan. Name one after the scenario.")
    scenario = load_scenario(args.scenario)
    if args.plan is None:
        write_file(args.out, scenario_book(scenario))
        print(f"Wrote the scenario to {args.out}")
        return 0
    plan = load_plan(args.plan)
    try:
        dispatch = Dispatch.of(scenario, plan)
        content = kind.write(dispatch)
    except InputError as error:
        raise error.in_file(f"{args.scenario} with {args.plan}") from None
    write_file(args.out, content)
    for problem in dispatch.problems:
        print(f"evrp: warning: {problem}", file=sys.stderr)
    unserved = counted(len(dispatch.plan.unserved), "point")
    print(f"Wrote {args.out}: {counted(len(dispatch.days), 'vehicle')}, {unserved} unserved")
    return 0
