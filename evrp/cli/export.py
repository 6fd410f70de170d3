"""`evrp export`: write a plan in the format that the output's extension names."""

import argparse
import sys

from evrp.files.disk import read_bytes, write_file
from evrp.files.documents import load_plan, load_scenario
from evrp.files.exporting.dispatch import Dispatch
from evrp.files.exporting.formats import CHOICES, FORMATS, format_of
from evrp.files.exporting.languages import CAUTION, ENGLISH, LANGUAGES, language_of
from evrp.files.exporting.report import plan_report
from evrp.files.exporting.scenario_book import scenario_book
from evrp.files.exporting.stop_details import DetailsList
from evrp.model.errors import InputError, listed
from evrp.model.scenario import Scenario
from evrp.wording import counted


def configure(parser: argparse.ArgumentParser) -> None:
    add = parser.add_argument
    add("scenario", metavar="SCENARIO")
    add("plan", metavar="PLAN", nargs="?", help="leave out to write the scenario alone, as .xlsx")
    add("--out", metavar="FILE", required=True, help=CHOICES)
    add(
        "--language",
        metavar="CODE",
        default=ENGLISH,
        help=f"of the waybills, with English beside: {', '.join(LANGUAGES)}. {CAUTION}",
    )
    add(
        "--start-time",
        metavar="TIME",
        help="for clock times where the scenario has none: 08:00 or 2030-05-01T08:00",
    )
    add("--details-from", metavar="LIST", help="a site list with addresses or contacts")
    add(
        "--details",
        metavar="COLUMN",
        action="append",
        default=[],
        help="a column of that list to print at each stop, by header or number; may be repeated",
    )


def run(args: argparse.Namespace) -> int:
    kind, language = format_of(args.out), language_of(args.language).code
    is_report = kind is FORMATS[".html"]
    if args.plan is None and kind is not FORMATS[".xlsx"]:
        raise InputError(f"{args.out}: this format needs a plan. Name one after the scenario.")
    if language != ENGLISH and not is_report:
        raise InputError(f"{args.out}: only the waybills are translated. Write a .html file.")
    scenario = _with_start_time(load_scenario(args.scenario), args.start_time)
    scenario = _with_details(scenario, args.details_from, args.details)
    if args.plan is None:
        write_file(args.out, scenario_book(scenario))
        print(f"Wrote the scenario to {args.out}")
        return 0
    plan = load_plan(args.plan)
    try:
        dispatch = Dispatch.of(scenario, plan)
        content = plan_report(dispatch, language=language) if is_report else kind.write(dispatch)
    except InputError as error:
        raise error.in_file(f"{args.scenario} with {args.plan}") from None
    write_file(args.out, content)
    for problem in dispatch.problems:
        _warn(problem)
    unserved = counted(len(dispatch.plan.unserved), "point")
    print(f"Wrote {args.out}: {counted(len(dispatch.days), 'vehicle')}, {unserved} unserved")
    if is_report and not scenario.start_time:
        print("Times count from the start. For clock times, add --start-time 08:00.")
    if language != ENGLISH:
        print(CAUTION)
    return 0


def _warn(text: str) -> None:
    print(f"evrp: warning: {text}", file=sys.stderr)


def _with_start_time(scenario: Scenario, text: str | None) -> Scenario:
    if text is None:
        return scenario
    try:
        timed = scenario.replace(start_time=text.strip())
    except InputError:
        raise InputError(
            f'--start-time "{text}" is not a time. Write 08:00 or 2030-05-01T08:00.'
        ) from None
    if scenario.start_minute not in (None, timed.start_minute):
        raise InputError(
            f"--start-time: the scenario starts at {scenario.start_time}, and another time would "
            "move its deadlines. Give that time with a date, or change the scenario."
        )
    return timed


def _with_details(scenario: Scenario, path: str | None, columns: list[str]) -> Scenario:
    if path is None:
        if columns:
            raise InputError("--details names a column of a list. Add --details-from LIST.")
        return scenario
    details = DetailsList(read_bytes(path), path, scenario)
    if not columns:
        raise InputError(f"{path}: choose with --details from {listed(details.columns, 40)}.")
    if missed := details.unmatched(scenario):
        _warn(f"{path} has no single row for {counted(len(missed), 'point')}: {listed(missed)}.")
    return details.applied(scenario, columns)
