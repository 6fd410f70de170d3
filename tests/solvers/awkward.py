"""Scenarios that put a plan's common sense and its explanations to the test."""

import random
from pathlib import Path

from evrp import evaluate, load_scenario, solve
from evrp.solvers.changes import with_changes
from evrp.solvers.reasons import diagnose
from tests.builders import random_scenario


def awkward(name):
    """One of the small, invented files in plans/."""
    return load_scenario(Path(__file__).parent / "plans" / f"{name}.json")


def quickly(scenario, iterations=300, **options):
    return solve(scenario, iterations=iterations, threads=1, **options)


def with_every_option(seed, points=5):
    """A random scenario, often with working days so short that they are what stands in the way."""
    scenario = random_scenario(seed, points, trips=seed % 2 == 0, splits=seed % 3 == 0, later=True)
    rng = random.Random(-seed)
    if rng.random() < 0.5:
        hours = {"from": "06:00", "to": rng.choice(["06:40", "07:15", "08:30"])}
        hours |= {"days": rng.randint(1, 3), "overnight": rng.random() < 0.5}
        scenario = scenario.replace(
            start_time=rng.choice(["05:30", "06:00", "06:20"]),
            working_day=hours,
            points=[p.replace(latest=None) if rng.random() < 0.6 else p for p in scenario.points],
        )
    if rng.random() < 0.15:
        vans = [kind.replace(capacity=kind.capacity / 4) for kind in scenario.vehicle_types]
        scenario = scenario.replace(vehicle_types=vans)
    return scenario.replace(
        penalties=scenario.penalties.replace(
            fairness=rng.choice([0, 0, 1]), waiting=rng.choice([0, 0, 0.01])
        ),
        points=[p.replace(active=False) if rng.random() < 0.08 else p for p in scenario.points],
    )


def under_way(scenario, plan, seed):
    """One of the plan's trips has left or is locked, and the clock has moved on."""
    rng = random.Random(seed)
    kept = rng.sample(plan.routes, min(len(plan.routes), 1))
    now = rng.uniform(0, 20)
    state = "dispatched" if all(route.departure <= now for route in kept) else "locked"
    return scenario.replace(operation={"now": now, state: kept})


def follow_the_advice(scenario, seed):
    """Check that the changes in a reason get its point served, and yield their codes.

    The other unserved points are switched off, since the advice is for one point alone.
    """
    if seed % 7 == 0:
        scenario = under_way(scenario, quickly(scenario), seed)
    reasons = diagnose(scenario, evaluate(scenario, quickly(scenario)))
    for name, reason in list(reasons.items())[:2]:
        others = reasons.keys() - {name}
        alone = [p.replace(active=False) if p.id in others else p for p in scenario.points]
        ways = [reason.changes]
        if reason.instead:
            ways.append([reason.instead if c.code == "stock" else c for c in reason.changes])
        for changes in ways:
            assert all(change.words[1:] in reason.text for change in changes)
            again = quickly(with_changes(scenario.replace(points=alone), changes), 500)
            assert name not in {entry.point for entry in again.unserved}, (seed, name, reason.text)
            yield from (change.code for change in changes)
