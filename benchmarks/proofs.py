"""The paper's examples, against their known optima."""

from pathlib import Path

from benchmarks.judge import Judge
from benchmarks.report import Row
from evrp import load_scenario

OPTIMA = {
    "paper-1": 23_177.23,
    "paper-1-truncated": 10_703.11,
    "paper-2": 33_494.74,
    "paper-2-60kmh": 27_107.05,
}


def run(data: Path) -> list[Row]:
    judge, rows = Judge(data), []
    for name, optimum in OPTIMA.items():
        plan, seconds = judge.solve(load_scenario(data / "cases" / f"{name}.json"), seconds=1)
        met = plan.status == "optimal" and abs(plan.cost.total - optimum) < 0.01 and seconds <= 1
        measured = f"{plan.cost.total:,.2f}, {plan.status}, {seconds:.2f} s"
        rows.append(Row(name, f"{optimum:,.2f}, proven, in 1 s", measured, met))
    plan, seconds = judge.solve(load_scenario(data / "cases" / "paper-1-scarce.json"), seconds=3)
    gap = 1.0 if plan.gap is None else plan.gap
    measured = f"{plan.cost.total:,.2f}, {plan.status}, gap {gap:.3%}, {seconds:.2f} s"
    met = plan.cost.total <= 35_111.5 and gap <= 0.005 and seconds <= 3.1
    return [*rows, Row("paper-1-scarce", "35,111.5 in 3 s, bound within 0.5%", measured, met)]
