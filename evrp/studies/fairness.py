"""The three ways of rationing side by side, and what fairness costs."""

from evrp.policies import RATIONING, Rationing, rationing_of
from evrp.studies.runner import Runner
from evrp.studies.sharing import share
from evrp.studies.sweep import sweep
from evrp.studies.variant import Variant
from evrp.studies.variation import NO_CHANGE, Variation, vary

LEVELS = (0.0, 0.1, 0.3, 1.0, 3.0, 10.0)


def compare_rationing(baseline: Variant, runner: Runner) -> dict[Rationing, Variant]:
    """The baseline stands for its own choice. Those that Stop cut short are left out."""
    own = rationing_of(baseline.scenario)
    variations = {name: Variation(rationing=name) for name in RATIONING} | {own: NO_CHANGE}
    scenarios = {name: vary(baseline.scenario, variations[name]) for name in RATIONING}
    others = [name for name in RATIONING if name != own]
    solved = runner.solve_all([(scenarios[name], baseline.plan) for name in others])
    plans = {name: plan for name, plan in zip(others, solved, strict=True) if plan}
    plans = share(scenarios, {own: baseline.plan, **plans}, lambda _: list(plans))
    return {
        name: Variant(scenarios[name], plans[name], variations[name])
        for name in RATIONING
        if name in plans
    }


def fairness_curve(baseline: Variant, runner: Runner) -> dict[float, Variant]:
    """A plan for each level of fairness, all under the other figures of Fair shares.

    Under another choice, the floor would decide who gets what, whatever the fairness.
    """
    fair = vary(baseline.scenario, Variation(rationing="fair_shares"))
    levels = {*LEVELS, fair.penalties.fairness}
    steps = sweep(fair, {"fairness": sorted(levels)}, runner, baseline.plan).steps
    return {level: variant for (level,), variant in steps.items()}
