"""A plan in a few lines of text."""

from evrp.model.plan import Plan
from evrp.model.scenario import Scenario
from evrp.wording import counted, money, quantity

MOST_UNSERVED_SHOWN = 20


def summary(scenario: Scenario, plan: Plan) -> str:
    parts = plan.cost.model_dump(exclude={"total"})
    served = len(scenario.points) - len(plan.unserved)
    lines = [
        f"Total cost  {money(scenario, plan.cost.total, 2)}",
        *(f"  {name:<10}{money(scenario, cost, 2)}" for name, cost in parts.items() if cost),
        f"Routes      {counted(len(plan.routes), 'trip')} by "
        f"{counted(plan.vehicles_used, 'vehicle')}, {plan.km:,.2f} km",
        f"Served      {served:,} of {counted(len(scenario.points), 'point')}, "
        f"{quantity(scenario, sum(route.load for route in plan.routes))}",
    ]
    for entry in plan.unserved[:MOST_UNSERVED_SHOWN]:
        lines.append(f"  Unserved {scenario.point_by_id[entry.point].label}: {entry.reason}")
    if len(plan.unserved) > MOST_UNSERVED_SHOWN:
        lines.append(f"  ... and {len(plan.unserved) - MOST_UNSERVED_SHOWN:,} more unserved.")
    return "\n".join([*lines, *plan.notes])
