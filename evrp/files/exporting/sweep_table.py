"""A sweep as rows, for the dashboard and for CSV."""

from evrp.files.csv_text import csv_text
from evrp.model.cost import TERMS
from evrp.model.scenario import Scenario
from evrp.studies.settings import SETTINGS
from evrp.studies.sweep import Sweep, percent_at
from evrp.studies.variant import Variant

Cell = str | float | int


def rows(scenario: Scenario, sweep: Sweep) -> list[dict[str, Cell]]:
    """docs/studies.md describes the columns."""
    version = max((step.scenario.version for step in sweep.steps.values()), default=1)
    names = ["change_percent"] if len(sweep.axes) == 1 else [f"{n}_percent" for n in sweep.axes]
    table = []
    for at, step in sweep.steps.items():
        positions = dict(zip(sweep.axes, at, strict=True))
        changes = [percent_at(scenario, axis, n) for axis, n in positions.items()]
        row: dict[str, Cell] = {
            name: int(n) if n == int(n) else n for name, n in zip(names, changes, strict=True)
        }
        row |= {axis: value for axis, value in positions.items() if axis in SETTINGS}
        table.append(row | _cells(scenario, step, version))
    return table


def to_csv(scenario: Scenario, sweep: Sweep) -> bytes:
    table = rows(scenario, sweep)
    return csv_text([table[0].keys(), *(row.values() for row in table)] if table else []).encode()


def _cells(scenario: Scenario, step: Variant, version: int) -> dict[str, Cell]:
    indicators, cost = step.indicators, step.plan.cost
    return {
        "total_cost": round(indicators.total_cost, 4),
        "km": round(indicators.km, 4),
        "routes": indicators.routes,
        "unserved": len(indicators.unserved),
        "vehicles": indicators.vehicles,
        "delivered": round(indicators.delivered, 4),
        "expected_shortage": round(indicators.expected_shortage, 4),
        **{
            f"{part}_cost": round(getattr(cost, part), 4)
            for part, term in TERMS.items()
            if term.since <= version
        },
        "status": "breaks_rules" if step.broken_rules else step.plan.status,
        "unserved_points": "; ".join(indicators.unserved),
        **{
            f"vehicles_at_{c.id}": indicators.vehicles_by_center.get(c.id, 0)
            for c in scenario.centers
        },
        **outcome_cells(step),
    }


def outcome_cells(step: Variant) -> dict[str, Cell]:
    impact = step.impact
    return {
        "money_spent": round(step.plan.cost.paid, 4),
        "people_reached": _rounded(impact.people_reached),
        "need_met": _rounded(impact.need_met),
        "worst_served_share": _rounded(impact.worst_fill),
        "half_arrived": _rounded(impact.half_arrived),
        "all_arrived": _rounded(impact.all_arrived),
        **{
            f"{figure}_of_{name}": _rounded(getattr(each, figure))
            for name, each in step.by_supply.items()
            for figure in ("need_met", "delivered")
        },
    }


def _rounded(value: float | None) -> Cell:
    return "" if value is None else round(value, 4)
