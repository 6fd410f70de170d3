"""`evrp sweep`: solve over a range of one input and write the table."""

import argparse
import sys
from collections.abc import Iterator
from contextlib import nullcontext

from evrp.cli.interrupt import INTERRUPTED, stop_on_interrupt
from evrp.files.disk import check_place, write_file
from evrp.files.documents import load_scenario
from evrp.files.exporting.sweep_table import to_csv
from evrp.model.errors import InputError, listed
from evrp.model.scenario import Scenario
from evrp.studies import settings
from evrp.studies.runner import Runner, dask_executor, quick_seconds
from evrp.studies.sweep import AXES, Sweep, changes, percent_at, position_of, sweep
from evrp.studies.variation import BY_SUPPLY, percent, supply_named, why_idle


def configure(parser: argparse.ArgumentParser) -> None:
    add = parser.add_argument
    add("scenario", metavar="SCENARIO")
    add("--vary", required=True, choices=AXES, help="the input to change")
    add(
        "--supply", metavar="ID", help="change the demand, uncertainty or stock of this supply only"
    )
    add("--from", dest="start", type=float, default=-50, metavar="PERCENT", help="default -50")
    add("--to", dest="end", type=float, default=50, metavar="PERCENT", help="default 50")
    add("--step", type=float, default=10, metavar="PERCENT", help="default 10")
    add("--out", metavar="TABLE.csv", help="where to write the table")
    add("--seconds", type=float, metavar="N", help="time limit for each step; default by size")
    add("--seed", type=int, default=0, metavar="N", help="seed of the search")
    add("--scheduler", metavar="ADDRESS", help="solve on this Dask cluster")


def run(args: argparse.Namespace) -> int:
    percents = changes(args.vary, args.start, args.end, args.step)
    scenario = load_scenario(args.scenario)
    if args.out:
        check_place(args.out, args.scenario)
    _check_supply(scenario, args)
    if reason := why_idle(scenario, args.vary, args.supply):
        print(f"evrp: {reason} Every step will be the same.", file=sys.stderr)
    if args.vary in settings.SETTINGS:
        own, usual = (read(scenario, args.vary) for read in (settings.value_of, settings.reference))
        if own != usual:
            words = settings.worded(args.vary, usual).lower()
            print(f"evrp: The scenario has none, so 0% stands for {words}.", file=sys.stderr)
    values = [position_of(scenario, args.vary, change) for change in percents]
    cluster = dask_executor(args.scheduler) if args.scheduler else nullcontext()
    with cluster as executor, stop_on_interrupt() as stop:
        seconds = 2 * quick_seconds(scenario) if args.seconds is None else args.seconds
        runner = Runner(
            seconds=seconds, seed=args.seed, executor=executor, stop=stop, on_progress=_progress
        )
        try:
            result = sweep(scenario, {args.vary: values}, runner, supply=args.supply)
        except InputError as error:
            raise error.in_file(args.scenario) from None
    if args.out and result.steps:
        write_file(args.out, to_csv(scenario, result))
    print("\n".join(_summary(scenario, result)))
    return INTERRUPTED if stop.is_set() else 0


def _check_supply(scenario: Scenario, args: argparse.Namespace) -> None:
    if args.supply is not None and args.vary not in BY_SUPPLY:
        raise InputError(
            f"--supply: {args.vary} cannot be varied for one supply. Leave the option out, or "
            f"vary one of: {', '.join(BY_SUPPLY)}."
        )
    try:
        supply_named(scenario, args.supply)
    except InputError as error:
        raise InputError(f"--supply: {error}") from None


def _progress(done: float, planned: int) -> None:
    if sys.stderr.isatty():
        print(f"Solved {done} of {planned}", end="\n" if done == planned else "\r", file=sys.stderr)


def _need_met_by_supply(scenario: Scenario, result: Sweep) -> Iterator[str]:
    [axis] = result.axes
    table = [["Change", *(supply.label for supply in scenario.supplies)]]
    for (position,), step in result.steps.items():
        shares = (f"{impact.need_met:.1%}" for impact in step.by_supply.values())
        table.append([percent(percent_at(scenario, axis, position)), *shares])
    yield "\nNeed met, by supply:"
    for row in table:
        yield " ".join(
            cell.rjust(max(len(title), 7)) for cell, title in zip(row, table[0], strict=True)
        )


def _summary(scenario: Scenario, result: Sweep) -> Iterator[str]:
    yield (
        f"{'Change':>7} {'Total cost':>14} {'km':>11} {'Routes':>7} {'Proven':>7} "
        f"{'Need met':>9} {'Worst':>6}  Unserved"
    )
    [axis] = result.axes
    for (position,), step in result.steps.items():
        indicators, impact, change = (
            step.indicators,
            step.impact,
            percent_at(scenario, axis, position),
        )
        left_out = f"{len(indicators.unserved)}: {listed(list(indicators.unserved))}"
        yield (
            f"{percent(change):>7} {indicators.total_cost:>14,.2f} {indicators.km:>11,.2f} "
            f"{indicators.routes:>7} {'yes' if indicators.proven else 'no':>7} "
            f"{impact.need_met:>9.1%} {impact.worst_fill or 0:>6.0%}  "
            f"{left_out if indicators.unserved else 0}"
        )
        yield from (f"{'':>7} A kept trip breaks a rule: {rule}" for rule in step.broken_rules)
    if scenario.supplies and result.steps:
        yield from _need_met_by_supply(scenario, result)
    if len({step.indicators.unserved for step in result.steps.values()}) > 1:
        yield "Steps that leave out different points cannot be compared by cost alone."
    if axis in ("fairness", "urgency"):
        yield "The total includes the penalty that is varied: compare need met and km instead."
    if len(result.steps) < result.planned:
        yield f"Stopped after {len(result.steps)} of {result.planned} steps."
