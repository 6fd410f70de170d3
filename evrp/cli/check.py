"""`evrp check`"""

import argparse

import evrp
from evrp.cli.summary import summary
from evrp.model.wording import counted


def configure(parser: argparse.ArgumentParser) -> None:
    parser.add_argument("scenario", help="a scenario file")
    parser.add_argument("plan", help="a plan file, from evrp or any other program")


def run(args: argparse.Namespace) -> int:
    scenario, plan = evrp.load_scenario(args.scenario), evrp.load_plan(args.plan)
    try:
        evaluation = evrp.evaluate(scenario, plan)
    except evrp.InputError as error:
        raise error.in_file(args.scenario) from None
    print(summary(scenario, evaluation.plan))
    if evaluation.feasible:
        print("The plan keeps every rule.")
        return 0
    print(f"The plan breaks {counted(len(evaluation.violations), 'rule')}:")
    for violation in evaluation.violations:
        print(f"  {violation.message}")
    return 1
