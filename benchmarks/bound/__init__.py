"""Costs that no plan for the relief cases can beat, by column generation with cuts."""

from pathlib import Path

from benchmarks.bound.master import lower_bound
from benchmarks.judge import Judge
from benchmarks.report import Row
from evrp import load_scenario


def run(data: Path) -> list[Row]:
    judge, rows = Judge(data), []
    for name, seconds in (("relief-200", 5), ("relief-1000", 30)):
        scenario = load_scenario(data / "cases" / f"{name}.json")
        cost = judge.solve(scenario, seconds=seconds)[0].cost.total
        bound = lower_bound(scenario)
        measured = f"{bound:,.0f}; a plan of {seconds} s is {cost / bound - 1:.2%} above it"
        rows.append(Row(f"Lower bound for {name}", "None", measured, bound <= cost + 1e-6))
    return rows
