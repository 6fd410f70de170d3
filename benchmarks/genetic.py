"""The paper's method on the paper's first example."""

from pathlib import Path

from benchmarks.report import Row
from evrp import GeneticSettings, load_scenario, solve
from evrp.solvers.two_stage.seeds import repeat_over_seeds

OPTIMUM = 23_177.23


def run(data: Path) -> list[Row]:
    scenario = load_scenario(data / "cases" / "paper-1.json")
    solve(scenario, method="genetic", genetic=GeneticSettings(generations=1))  # compiles
    spread = repeat_over_seeds(scenario)
    slowest = max(plan.run.seconds for plan in spread.plans if plan.run)
    best = spread.best.cost.total
    return [
        Row(
            "The paper's method on paper-1, 50 × 1,000, slowest of ten seeds",
            "2 s",
            f"{slowest:.2f} s",
            slowest <= 2,
        ),
        Row(
            "The paper's method on paper-1, best of ten seeds",
            f"Within 3% of {OPTIMUM:,.2f}",
            f"{best:,.2f} ({best / OPTIMUM - 1:+.2%}); worst {max(spread.costs):,.2f}",
            best <= 1.03 * OPTIMUM and not spread.best.unserved,
        ),
    ]
