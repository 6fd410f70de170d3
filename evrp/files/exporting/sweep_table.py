"""A sweep as rows, for the dashboard and for CSV."""

from evrp.files.csv_text import csv_text
from evrp.model.cost import TERMS
from evrp.model.scenario import Scenario
from evrp.studies.sweep import Sweep
from evrp.studies.variant import Variant

Cell = str | float | int


def rows(scenario: Scenario, sweep: Sweep) -> list[dict[str, Cell]]:
    """docs/studies.md describes the columns."""
    names = ["change_percent"] if len(sweep.axes) == 1 else [f"{n}_percent" for n in sweep.axes]
    return [
        {name: int(n) if n == int(n) else n for name, n in zip(names, at, strict=True)}
        | _cells(scenario, step)
        for at, step in sweep.steps.items()
    ]


def to_csv(scenario: Scenario, sweep: Sweep) -> bytes:
    table = rows(scenario, sweep)
    return csv_text([table[0].keys(), *(row.values() for row in table)] if table else []).encode()


def _cells(scenario: Scenario, step: Variant) -> dict[str, Cell]:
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
            if term.since <= scenario.version
        },
        "status": "breaks_rules" if step.broken_rules else step.plan.status,
        "unserved_points": "; ".join(indicators.unserved),
        **{
            f"vehicles_at_{c.id}": indicators.vehicles_by_center.get(c.id, 0)
            for c in scenario.centers
        },
    }
