"""Fair shares, waiting and working hours: on a real list, and on cases with known optima."""

from pathlib import Path

from benchmarks.judge import Judge
from benchmarks.report import Row
from evrp import Scenario, evaluate, load_scenario
from evrp.model.demand import demands_of


def run(data: Path) -> list[Row]:
    judge = Judge(data)
    return [judge.tiny_cases("fair"), _half_stock(judge, data), *_hard_cases(judge, data)]


def _half_stock(judge: Judge, data: Path) -> Row:
    scenario = load_scenario(data / "cases" / "iraq-half-stock.json")
    plan = judge.solve(scenario, seconds=30)[0]
    worst = (1 - evaluate(scenario, plan).expected_shortage / demands_of(scenario).mean).min()
    return Row(
        "iraq-half-stock, 30 s",
        "1,570,000; every site at least 40%",
        f"{plan.cost.total:,.0f}; the worst-served site has {worst:.1%}",
        bool(plan.cost.total <= 1_570_000 and worst >= 0.4),
    )


def _hard_cases(judge: Judge, data: Path) -> list[Row]:
    def case(name: str) -> Scenario:
        return load_scenario(data / "reports" / "plans" / f"{name}.json")

    camp = case("iraq-big-camp")
    costs = [judge.solve(camp, iterations=1000, seed=n, threads=1)[0].cost.total for n in range(10)]
    water, water_seconds = judge.solve(case("iraq-water-overrun"), seconds=3)
    long, long_seconds = judge.solve(case("one-long-route"), seconds=3)
    return [
        Row(
            "A camp that needs several centers' stock, 1,000 steps, 10 seeds",
            "Within 1% of 1,194,792",
            f"{min(costs):,.0f} to {max(costs):,.0f}",
            max(costs) <= 1.01 * 1_194_792,
        ),
        Row(
            "Water for Iraq, about 1,200 truckloads, 3 s",
            "Within the limit",
            f"{water_seconds:.2f} s, {len(water.unserved)} unserved",
            water_seconds <= 3,
        ),
        Row(
            "2,000 points and one truck, 3 s",
            "All served",
            f"{len(long.unserved)} unserved, {long_seconds:.2f} s",
            not long.unserved,
        ),
    ]
