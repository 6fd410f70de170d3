"""Suggested centers as tables, for the dashboard, the command line and CSV."""

from collections.abc import Mapping, Sequence

from evrp.files.csv_text import csv_text
from evrp.files.exporting.headlines import duration
from evrp.files.exporting.sweep_table import Cell, outcome_cells
from evrp.model.cargo import supplies_of
from evrp.model.precision import MOST_DECIMALS
from evrp.studies.centers.figures import average_wait, enough, stations
from evrp.studies.centers.steps import Step
from evrp.studies.variant import Variant
from evrp.wording import number, percent, with_unit

Table = list[list[str]]
"""Worded. The first row holds the titles."""
NOTHING = "–"
LOSS_RULE = "A center's vehicles and stock are lost with it, and the others are planned again."


def steps_table(steps: Sequence[Step]) -> Table:
    def label(step: Step) -> str:
        used = len(step.variant.scenario.centers)
        return f"{step.most}" + f" ({used} used)" * (used < step.most)

    return _outcomes("Centers", [(label(step), step.variant) for step in steps])


def losses_table(variant: Variant, losses: Mapping[str, Variant]) -> Table:
    centers = variant.scenario.center_by_id
    rows = [(centers[name].label, rest) for name, rest in losses.items()]
    return _outcomes("Center lost", [("None", variant), *rows], with_money=False)


def stations_table(variant: Variant) -> Table:
    scenario = variant.scenario
    kinds = [k for k in scenario.type_by_id if any(c.vehicles.get(k) for c in scenario.centers)]
    titles = ["Center", "Places", *(f"Vehicles: {kind}" for kind in kinds)]
    titles += [with_unit(supply.label or "Stock", supply.unit) for supply in supplies_of(scenario)]
    rows = [
        [center.label, number(places), *(number(center.vehicles.get(kind, 0)) for kind in kinds)]
        + [number(amount, MOST_DECIMALS) for amount in amounts]
        for center, places, amounts in stations(variant)
    ]
    return [titles, *rows]


def left_over(variant: Variant, fleet: Mapping[str, int]) -> list[str]:
    """Sentences on the vehicles that have no base or no trip."""
    centers, said = variant.scenario.centers, []
    for kind, total in fleet.items():
        used = len({r.vehicle_key for r in variant.plan.routes if r.vehicle_type == kind})
        if total and not any(center.vehicles.get(kind) for center in centers):
            said.append(f'None of these centers admits the type "{kind}".')
        elif used < total:
            said.append(f"Spare, with no further trip worth making: {total - used:,} × {kind}.")
    return said


def _outcomes(
    title: str, variants: Sequence[tuple[str, Variant]], with_money: bool = True
) -> Table:
    first = variants[0][1]
    reached = "Places reached" if first.impact.people is None else "People reached"
    table = [[title, "Need met", reached, "Average wait", "Longest wait"]]
    for label, variant in variants:
        impact = variant.impact
        count = impact.places_reached if impact.people is None else impact.people_reached or 0
        waits = (average_wait(variant), impact.all_arrived)
        times = (NOTHING if minutes is None else duration(minutes) for minutes in waits)
        table.append([label, percent(impact.need_met), number(count, 0), *times])
    if with_money:
        table[0].append(with_unit("Money spent", first.scenario.units.currency))
        for row, (_, variant) in zip(table[1:], variants, strict=True):
            row.append(number(variant.plan.cost.paid, 0))
    return table


def to_csv(steps: Sequence[Step]) -> bytes:
    """A row for each center of each step. docs/centers.md describes the columns."""
    rows: list[dict[str, Cell]] = []
    best = enough(steps)
    for step in steps:
        scenario, wait = step.variant.scenario, average_wait(step.variant)
        for center, places, amounts in stations(step.variant):
            supplies = zip(supplies_of(scenario), amounts, strict=True)
            rows.append(
                {
                    "step": step.most,
                    "suggested": "yes" if step is best else "no",
                    "center": center.id,
                    "name": center.name,
                    **{field: getattr(center, field) for field in scenario.position_fields},
                    "places": places,
                    **{f"vehicles_of_{k}": center.vehicles.get(k, 0) for k in scenario.type_by_id},
                    **{f"stock_of_{s.id}" if s.id else "stock": amount for s, amount in supplies},
                    "total_cost": round(step.variant.plan.cost.total, 4),
                    "unserved": len(step.variant.plan.unserved),
                    "average_wait": "" if wait is None else round(wait, 4),
                    **outcome_cells(step.variant),
                }
            )
    return csv_text([rows[0].keys(), *(row.values() for row in rows)]).encode()
