"""`evrp check`"""

import argparse

import evrp
from evrp.cli.summary import summary
from evrp.operations.open_violations import open_violations
from evrp.travel import with_current_travel
from evrp.wording import counted


def configure(parser: argparse.ArgumentParser) -> None:
    parser.add_argument("scenario", help="a scenario file")
    parser.add_argument("plan", help="a plan file, from evrp or any other program")


def run(args: argparse.Namespace) -> int:
    scenario, plan = evrp.load_scenario(args.scenario), evrp.load_plan(args.plan)
    try:
        scenario = with_current_travel(scenario)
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
    if scenario.operation.dispatched:
        ahead = open_violations(scenario, evaluation)
        print(
            f"From where the dispatched drivers are now, it breaks {counted(len(ahead), 'rule')}."
        )
        for violation in ahead:
            print(f"  {violation.message}")
    return 1
