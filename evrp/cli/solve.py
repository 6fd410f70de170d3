"""`evrp solve`"""

import argparse
import sys
import threading
from concurrent.futures import ThreadPoolExecutor, wait
from contextlib import suppress

import evrp
from evrp.cli.summary import summary
from evrp.files.disk import check_place
from evrp.operations.steady import ALLOWANCE, is_outdated
from evrp.solvers import warmup
from evrp.travel import with_current_travel


def configure(parser: argparse.ArgumentParser) -> None:
    add = parser.add_argument
    add("scenario", help="a scenario file, or a Solomon or VRPLIB file")
    add("--method", choices=["auto", "genetic"], default="auto", help="genetic is the paper's")
    add("--seconds", type=float, metavar="N", help="time limit (auto: 10, or until a proof)")
    add(
        "--iterations",
        type=int,
        metavar="N",
        help="search steps per thread; gives repeatable plans",
    )
    add("--seed", type=int, default=0, metavar="N", help="for the random choices (default 0)")
    add("--threads", type=int, metavar="N", help="default: all cores")
    add("--initial", metavar="PLAN.json", help="an earlier plan to start from")
    add(
        "--steady",
        metavar="PERCENT|off",
        help="change few of that plan's trips, for at most this share of the money spent "
        f"(default {100 * ALLOWANCE:g} if the scenario has changed since, else off)",
    )
    add(
        "--genetic",
        action="append",
        default=[],
        metavar="NAME=VALUE",
        help=f"a parameter of the paper's method: {', '.join(evrp.GeneticSettings.model_fields)}",
    )
    add("--out", metavar="PLAN.json", help="where to write the plan")


def run(args: argparse.Namespace) -> int:
    if args.out:
        check_place(args.out, args.scenario)
    scenario = evrp.load_scenario(args.scenario)
    try:
        plan = _solve(scenario, args)
    except evrp.InputError as error:
        raise error.in_file(args.scenario) from None
    if args.out:
        evrp.save(plan, args.out)
    assert plan.run is not None
    print(f"{scenario.name or args.scenario}\n{plan.verdict} ({plan.run.seconds:.1f} s)")
    print(summary(scenario, plan))
    if plan.unserved or plan.notes:
        from evrp.solvers.remedies import remedies

        for remedy in remedies(scenario, plan):
            print(f"{remedy.text} {remedy.button}.")
    return 0


def _solve(scenario: evrp.Scenario, args: argparse.Namespace) -> evrp.Plan:
    """On another thread, so that Ctrl+C stops the search and keeps its best plan."""
    stop = threading.Event()
    initial = evrp.load_plan(args.initial) if args.initial else None
    with ThreadPoolExecutor(1) as thread:
        solving = thread.submit(
            evrp.solve,
            scenario,
            method=args.method,
            seconds=args.seconds,
            iterations=args.iterations,
            seed=args.seed,
            threads=args.threads,
            initial=initial,
            steady=_allowance(scenario, initial, args),
            genetic=_genetic_settings(args.genetic),
            stop=stop,
        )
        try:
            if wait([solving], 2 * warmup.LONGEST_LOAD_SECONDS).not_done and warmup.busy():
                print("Compiling the optimiser. This happens only once.", file=sys.stderr)
            while wait([solving], 0.2).not_done:
                pass
        except KeyboardInterrupt:
            stop.set()
        return solving.result()


def _allowance(
    scenario: evrp.Scenario, initial: evrp.Plan | None, args: argparse.Namespace
) -> float | None:
    if args.steady == "off":
        return None
    if initial is None or args.method != "auto":
        if args.steady is None:
            return None
        raise evrp.InputError("--steady needs --initial and the method auto. Or leave it out.")
    if args.steady is None:
        return ALLOWANCE if is_outdated(with_current_travel(scenario), initial) else None
    with suppress(ValueError):
        if 0 <= (percent := float(args.steady.removesuffix("%"))) <= 100:
            return percent / 100
    raise evrp.InputError(f"--steady {args.steady}: write a percentage from 0 to 100, or off.")


def _genetic_settings(pairs: list[str]) -> evrp.GeneticSettings:
    values = {}
    for pair in pairs:
        name, _, text = pair.partition("=")
        try:
            values[name] = float(text)
        except ValueError:
            raise evrp.InputError(
                f"--genetic {pair}: write a name and a number, such as population=80."
            ) from None
    return evrp.GeneticSettings.parse(values)
