"""A sweep as rows, for the dashboard and for CSV."""

import csv
import io

from evrp.model.scenario import Scenario
from evrp.studies.sweep import Sweep
from evrp.studies.variant import Variant

Cell = str | float | int
FORMULA_SIGNS = ("=", "+", "-", "@", "\t", "\r")


def rows(scenario: Scenario, sweep: Sweep) -> list[dict[str, Cell]]:
    """docs/studies.md describes the columns."""
    names = ["change_percent"] if len(sweep.axes) == 1 else [f"{n}_percent" for n in sweep.axes]
    return [
        {name: int(n) if n == int(n) else n for name, n in zip(names, at, strict=True)}
        | _cells(scenario, step)
        for at, step in sweep.steps.items()
    ]


def to_csv(scenario: Scenario, sweep: Sweep) -> bytes:
    table, text = rows(scenario, sweep), io.StringIO()
    writer = csv.writer(text)
    writer.writerows([table[0].keys()] if table else [])
    writer.writerows([map(_as_text, row.values()) for row in table])
    return text.getvalue().encode()


def _cells(scenario: Scenario, step: Variant) -> dict[str, Cell]:
    figures, cost = step.figures, step.plan.cost
    return {
        "total_cost": round(figures.total_cost, 4),
        "km": round(figures.km, 4),
        "routes": figures.routes,
        "unserved": len(figures.unserved),
        "vehicles": figures.vehicles,
        "delivered": round(figures.delivered, 4),
        "expected_shortage": round(figures.expected_shortage, 4),
        **{f"{part}_cost": round(value, 4) for part, value in cost if part != "total"},
        "status": "breaks_rules" if step.broken_rules else step.plan.status,
        "unserved_points": "; ".join(figures.unserved),
        **{
            f"vehicles_at_{c.id}": figures.vehicles_by_center.get(c.id, 0) for c in scenario.centers
        },
    }


def _as_text(cell: Cell) -> Cell:
    """A spreadsheet would run an id that starts like a formula."""
    return f"'{cell}" if isinstance(cell, str) and cell.startswith(FORMULA_SIGNS) else cell
