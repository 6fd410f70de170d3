"""Costs that no plan for the relief cases can beat, by column generation with cuts."""

from pathlib import Path

from benchmarks.bound.master import lower_bound
from benchmarks.judge import Judge
from benchmarks.report import Row
from evrp import load_scenario


def run(data: Path) -> list[Row]:
    judge, rows = Judge(data), []
    for name in ("relief-200", "relief-1000"):
        scenario = load_scenario(data / "cases" / f"{name}.json")
        plan, bound = judge.solve(scenario, iterations=200_000)[0], lower_bound(scenario)
        valid = bound <= plan.cost.total
        rows.append(Row(f"Lower bound for {name}", "Below a real plan", f"{bound:,.0f}", valid))
    return rows
