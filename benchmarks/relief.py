"""Uncertain demand with tight trucks, against PyVRP and OR-Tools."""

import math
import sys
from pathlib import Path
from statistics import mean

from benchmarks import peers
from benchmarks.judge import Judge
from benchmarks.report import Row
from evrp import load_scenario

LEVELS = (0.0, 0.15, 0.3, 0.5)  # prices on load, as shares of the shortage penalty
SCALE = 100
SEEDS = 10


def run(data: Path) -> list[Row]:
    judge = Judge(data)
    small, small_peers, _ = _compare(judge, data, "relief-200", 5)
    large, large_peers, lead = _compare(judge, data, "relief-1000", 30)
    return [
        Row("relief-200, 5 s", "60,150", f"{small:,.0f}; {small_peers}", small <= 60_150),
        _over_seeds(judge, data),
        Row("relief-1000, 30 s", "319,000", f"{large:,.0f}; {large_peers}", large <= 319_000),
        Row("relief-1000, 30 s", "3% below PyVRP", f"{lead:.2%} below", lead >= 0.03),
    ]


def _over_seeds(judge: Judge, data: Path) -> Row:
    scenario = load_scenario(data / "cases" / "relief-200.json")
    costs = [judge.solve(scenario, seconds=5, seed=seed)[0].cost.total for seed in range(SEEDS)]
    within = sum(cost <= 60_150 for cost in costs)
    measured = f"mean {mean(costs):,.0f}, worst {max(costs):,.0f}; {within} within the target"
    return Row(f"relief-200, 5 s, {SEEDS} seeds", "60,150", measured, within == SEEDS)


def _compare(judge: Judge, data: Path, name: str, seconds: float) -> tuple[float, str, float]:
    scenario = load_scenario(data / "cases" / f"{name}.json")
    ours = judge.solve(scenario, seconds=seconds)[0].cost.total
    costs = {}
    for price in (level * scenario.penalties.shortage for level in LEVELS):
        plan = peers.best_plan(peers.pyvrp, scenario, seconds, SCALE, price)
        costs[price] = judge.accept(scenario, plan).cost.total if plan else math.inf
    print(name, "PyVRP by price:", costs, file=sys.stderr)
    price = min(costs, key=costs.__getitem__)
    plan = peers.best_plan(peers.or_tools, scenario, seconds, SCALE, price)
    second = f"{judge.accept(scenario, plan).cost.total:,.0f}" if plan else "no plan"
    return ours, f"PyVRP {costs[price]:,.0f}; OR-Tools {second}", 1 - ours / costs[price]
