"""`evrp centers`: suggest where to set up, for each number of centers."""

import argparse
import math
import sys
from collections.abc import Iterator, Sequence
from contextlib import suppress
from dataclasses import replace
from itertools import combinations
from pathlib import Path

from evrp.cli.interrupt import INTERRUPTED, stop_on_interrupt
from evrp.cli.summary import aligned
from evrp.editing.candidates import candidates_for, usual_question
from evrp.files.disk import check_place, write_file
from evrp.files.documents import load_scenario, save
from evrp.files.exporting import centers_table
from evrp.model.cargo import amount_text, supplies_of
from evrp.model.errors import InputError, listed
from evrp.model.scenario import Scenario
from evrp.studies.centers.figures import enough, urgency_for_spares, verdict
from evrp.studies.centers.losses import without_each
from evrp.studies.centers.question import EXISTING, Candidates, Question
from evrp.studies.centers.steps import EFFORT, Step, suggest
from evrp.studies.runner import Runner, quick_seconds
from evrp.wording import counted


def configure(parser: argparse.ArgumentParser) -> None:
    add = parser.add_argument
    add("scenario", metavar="SCENARIO", help="it need have no centers")
    add("--most", type=int, metavar="N", help="the most centers in all")
    add(
        "--vehicles",
        action="append",
        default=[],
        metavar="[TYPE=]N",
        help="how many there are in all; may be repeated (default: the scenario's)",
    )
    add(
        "--stock",
        action="append",
        default=[],
        metavar="[SUPPLY=]AMOUNT",
        help="how much there is in all; may be repeated (default: the scenario's, or no limit)",
    )
    add(
        "--candidate",
        action="append",
        default=[],
        metavar="ID",
        help="a site that could be a center; may be repeated (default: any site)",
    )
    add(
        "--existing",
        choices=EXISTING,
        help="keep the scenario's centers, choose among them, or move them",
    )
    add(
        "--step",
        type=int,
        metavar="N",
        help="the step to describe and write (default: the suggested)",
    )
    add("--urgency", type=float, metavar="N", help="the price of waiting, such as 0.03")
    add("--seconds", type=float, metavar="N", help="time limit for each step; default by size")
    add("--seed", type=int, default=0, metavar="N", help="seed of the search")
    add("--out", metavar="TABLE.csv", help="where to write the table of all steps")
    add("--scenario-out", metavar="SCENARIO.json", help="where to write that step's scenario")
    add("--plan-out", metavar="PLAN.json", help="where to write that step's plan")


def run(args: argparse.Namespace) -> int:
    _check_options(args)
    scenario = load_scenario(args.scenario)
    question = _question(scenario, args)
    seconds = args.seconds or EFFORT * quick_seconds(scenario)
    with stop_on_interrupt() as stop:
        runner = Runner(seconds=seconds, seed=args.seed, stop=stop)
        steps: Sequence[Step] = ()
        try:
            candidates = candidates_for(scenario, question)
            _check_step(args.step, candidates.counts)
            for steps in suggest(candidates, runner):
                if sys.stderr.isatty():
                    print(f"Solved {len(steps)} of {len(candidates.counts)}", file=sys.stderr)
        except InputError as error:
            raise error.in_file(args.scenario) from None
        chosen = next((s for s in steps if s.most == (args.step or enough(steps).most)), None)
        _write(args, steps, chosen)
        print("\n".join(_summary(candidates, steps)))
        if chosen:
            print("\n".join(_details(candidates, chosen, replace(runner, seconds=seconds / 3))))
    return INTERRUPTED if stop.is_set() else 0


def _check_options(args: argparse.Namespace) -> None:
    if args.seconds is not None and not 0 < args.seconds < math.inf:
        raise InputError(f"--seconds is {args.seconds:g}. Use a number above 0.")
    outputs = [path for path in (args.out, args.scenario_out, args.plan_out) if path]
    for path in outputs:
        check_place(path, args.scenario)
    for one, other in combinations(outputs, 2):
        if Path(one).resolve() == Path(other).resolve():
            raise InputError(f"{one}: this is named for two outputs. Give each its own file.")


def _check_step(step: int | None, counts: range) -> None:
    if step is not None and step not in counts:
        raise InputError(f"--step is {step}. Use {counts[0]} to {counts[-1]}.")


def _question(scenario: Scenario, args: argparse.Namespace) -> Question:
    usual = usual_question(scenario)
    vehicles = _totals("--vehicles", args.vehicles, list(scenario.type_by_id))
    stock = _totals("--stock", args.stock, [supply.id for supply in supplies_of(scenario)])
    return usual.replace(
        most=usual.most if args.most is None else args.most,
        vehicles=usual.vehicles | vehicles,
        stock=usual.stock | stock,
        existing=args.existing or usual.existing,
        sites=args.candidate,
        urgency=args.urgency,
    )


def _totals(option: str, pairs: Sequence[str], known: list[str]) -> dict[str, float]:
    """The name may be left out where there is only one."""
    totals = {}
    for pair in pairs:
        name, _, text = pair.rpartition("=")
        if not name and len(known) != 1:
            raise InputError(f"{option} {pair}: write NAME={text}, with one of: {listed(known)}.")
        with suppress(ValueError):
            totals[name or known[0]] = float(text)
            continue
        raise InputError(f'{option} {pair}: "{text}" is not a number. Write one such as 12.')
    return totals


def _write(args: argparse.Namespace, steps: Sequence[Step], chosen: Step | None) -> None:
    if args.out and steps:
        write_file(args.out, centers_table.to_csv(steps))
    if args.scenario_out and chosen:
        save(chosen.variant.scenario, args.scenario_out)
    if args.plan_out and chosen:
        save(chosen.variant.plan, args.plan_out)


def _summary(candidates: Candidates, steps: Sequence[Step]) -> Iterator[str]:
    scenario, question = candidates.scenario, candidates.question
    given = [f"{count:,} × {kind}" for kind, count in question.vehicles.items() if count]
    given += [
        amount_text(scenario, column, question.stock[supply.id])
        for column, supply in enumerate(supplies_of(scenario))
        if supply.id in question.stock
    ]
    yield f"{counted(len(candidates.centers), 'candidate')}, for {', '.join(given)}."
    yield from candidates.notes
    if steps:
        yield from ("", *aligned(centers_table.steps_table(steps)))
    if len(steps) < len(candidates.counts):
        yield f"Stopped after {len(steps)} of {len(candidates.counts)} steps."
    elif said := verdict(steps):
        yield said


def _details(candidates: Candidates, step: Step, runner: Runner) -> Iterator[str]:
    variant = step.variant
    yield f"\nWith {counted(len(variant.scenario.centers), 'center')}:"
    yield from aligned(centers_table.stations_table(variant))
    yield from centers_table.left_over(variant, candidates.question.vehicles)
    if urgency := urgency_for_spares(variant):
        yield f"To deliver sooner with them, at more cost, try --urgency {urgency:g}."
    yield from (f"A kept trip breaks a rule: {rule}" for rule in variant.broken_rules)
    if losses := without_each(variant, runner):
        yield f"\n{centers_table.LOSS_RULE}"
        yield from aligned(centers_table.losses_table(variant, losses))
