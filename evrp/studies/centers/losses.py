"""What is lost if one center falls out, with its vehicles and its stock."""

from evrp.model.evaluate import evaluate
from evrp.studies.centers.matrices import with_rows_copied
from evrp.studies.resources import take_out
from evrp.studies.runner import Runner
from evrp.studies.variant import Variant


def without_each(variant: Variant, runner: Runner) -> dict[str, Variant]:
    """By center: the others, planned again. Those that Stop cut short are left out."""
    ids = list(variant.scenario.center_by_id)
    scenarios = [with_rows_copied(take_out(variant.scenario, name), {}) for name in ids]
    if not scenarios[0].centers:
        return {ids[0]: Variant(scenarios[0], evaluate(scenarios[0], ()).plan)}
    plans = runner.solve_all([(scenario, variant.plan) for scenario in scenarios])
    found = zip(ids, scenarios, plans, strict=True)
    return {name: Variant(scenario, plan) for name, scenario, plan in found if plan}
