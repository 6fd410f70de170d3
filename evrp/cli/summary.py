"""A plan in a few lines of text."""

from collections.abc import Sequence

from evrp.files.exporting.headlines import cost_groups, headlines
from evrp.model.evaluate import evaluate
from evrp.model.impact import impact_of
from evrp.model.plan import Plan
from evrp.model.scenario import Scenario
from evrp.studies.bottlenecks import with_bottlenecks
from evrp.studies.deliveries import SupplyTotal, shown_routes, supply_totals
from evrp.travel import with_current_travel
from evrp.wording import counted, money, percent, quantity

MOST_UNSERVED_SHOWN = 20


def summary(scenario: Scenario, plan: Plan) -> str:
    scenario = with_current_travel(scenario)
    evaluation = evaluate(scenario, plan.routes)
    impact, routes = impact_of(scenario, evaluation), shown_routes(scenario, evaluation.plan.routes)
    lines = [f"{h.label:<18}{h.value} {h.detail}".rstrip() for h in headlines(scenario, impact)]
    lines += _supply_table(supply_totals(scenario, evaluation))
    lines += ["", f"Total cost  {money(scenario, plan.cost.total, 2)}"]
    for _, label, remark, amount, parts in cost_groups(plan.cost):
        lines.append(f"{label:<12}{money(scenario, amount, 2)}" + (remark and f" ({remark})"))
        lines += [f"  {name:<10}{money(scenario, cost, 2)}" for name, cost in parts.items()]
    lines += [
        f"Routes      {counted(len(plan.routes), 'trip')} by "
        f"{counted(plan.vehicles_used, 'vehicle')}, {plan.km:,.2f} km",
        f"Served      {impact.places_reached:,} of {counted(impact.places, 'point')}, "
        f"{quantity(scenario, sum(route.load for route in routes))}",
    ]
    for entry in plan.unserved[:MOST_UNSERVED_SHOWN]:
        lines.append(f"  Unserved {scenario.point_by_id[entry.point].label}: {entry.reason}")
    if len(plan.unserved) > MOST_UNSERVED_SHOWN:
        lines.append(f"  ... and {len(plan.unserved) - MOST_UNSERVED_SHOWN:,} more unserved.")
    return "\n".join([*lines, *with_bottlenecks(scenario, evaluation, plan.notes)])


def _supply_table(totals: list[SupplyTotal]) -> list[str]:
    if not totals:
        return []
    rows = [("Supply", "Need", "Stock", "Delivered", "Need met")]
    rows += [(t.title, t.need, t.stock, t.delivered, percent(t.need_met)) for t in totals]
    return ["", *aligned(rows)]


def aligned(rows: Sequence[Sequence[str]]) -> list[str]:
    """Names on the left, and figures to the right."""
    first, *widths = (max(map(len, column)) for column in zip(*rows, strict=True))
    return ["  ".join([name.ljust(first), *map(str.rjust, row, widths)]) for name, *row in rows]
