"""What a plan meets when demand turns out other than expected."""

import math
from collections.abc import Iterator
from dataclasses import dataclass

import numpy as np
from scipy.special import ndtr

from evrp.model.curves import curves_of
from evrp.model.demand import Demands, demands_of
from evrp.model.errors import InputError
from evrp.model.evaluate import evaluate
from evrp.model.plan import Plan
from evrp.model.scenario import Scenario
from evrp.model.timing import SLACK

OUTCOMES = 10_000
WORST_SHARE = 0.05
# Demand is tabulated against a standard normal score and interpolated: several times faster
# than inverting each draw, exact for `normal` demand, and far inside sampling error for the rest.
SCORES = np.linspace(-6, 6, 769)
BLOCK_CELLS = 2**16  # draws handled at once, so that they stay in the processor's cache


@dataclass(frozen=True, eq=False)
class Outcomes:
    """One value per simulated outcome."""

    values: np.ndarray

    @property
    def mean(self) -> float:
        return float(self.values.mean())

    @property
    def worst(self) -> np.ndarray:
        return np.sort(self.values)[-math.ceil(WORST_SHARE * len(self.values)) :]

    @property
    def worst_mean(self) -> float:
        return float(self.worst.mean())


@dataclass(frozen=True, eq=False)
class Risk:
    cost: Outcomes
    unmet: Outcomes


@dataclass(frozen=True, eq=False)
class Service:
    """How well each point is served, exactly. The arrays follow `scenario.points`."""

    expected_demand: np.ndarray
    delivered: np.ndarray
    expected_shortage: np.ndarray
    chance_short: np.ndarray
    active: np.ndarray

    @property
    def fill_rate(self) -> np.ndarray:
        """The share of expected demand that is met; 1 where there is none."""
        needed = self.expected_demand > 0
        unmet = self.expected_shortage / np.where(needed, self.expected_demand, 1)
        return np.where(needed, np.clip(1 - unmet, 0, 1), 1.0)

    @property
    def overall_fill_rate(self) -> float:
        total = self.expected_demand.sum()
        return float(1 - self.expected_shortage.sum() / total) if total > 0 else 1.0

    @property
    def worst_first(self) -> list[int]:
        """Indices of the active points, by fill rate and then by the quantity missing."""
        order = np.lexsort((-self.expected_shortage, self.fill_rate.round(9)))
        return order[self.active[order]].tolist()


def service(scenario: Scenario, plan: Plan) -> Service:
    evaluation, demands = evaluate(scenario, plan.routes), demands_of(scenario)
    return Service(
        expected_demand=demands.mean,
        delivered=evaluation.delivered,
        expected_shortage=evaluation.expected_shortage,
        chance_short=1 - demands.cdf(evaluation.delivered + SLACK),
        active=np.array([point.active for point in scenario.points], dtype=bool),
    )


def simulate(
    scenario: Scenario,
    plan: Plan,
    *,
    correlation: float = 0.0,
    outcomes: int = OUTCOMES,
    seed: int = 0,
) -> Risk:
    """Draw demands and charge the plan for each. Routes and quantities do not react.

    `correlation` ties the points together, from 0 (independent) to 1 (all high or all low at
    once), and leaves each point's own distribution as it is.

    Only shortage and surplus vary. Waiting follows from the plan alone, and fairness judges the
    shares as planned, before demand is known, so both are the same in every outcome.
    """
    if not 0 <= correlation <= 1:
        raise InputError(f"correlation is {correlation:g}. Use 0 to 1.")
    evaluation = evaluate(scenario, plan.routes)
    expected = evaluation.plan.cost
    curves = curves_of(scenario)
    shortage_rate, surplus_rate = curves.shortage_rate, curves.surplus_rate
    cost = np.full(outcomes, expected.total - expected.shortage - expected.surplus)
    unmet = np.zeros(outcomes)
    delivered = evaluation.delivered * [point.active for point in scenario.points]
    for rows, demand in _draw(demands_of(scenario), correlation, outcomes, seed):
        excess = demand - delivered[rows, None]
        excess *= demand >= 0  # as in the evaluator, demand below zero costs nothing
        shortage = np.maximum(excess, 0)
        unmet += shortage.sum(axis=0)
        cost += shortage_rate[rows] @ shortage + surplus_rate[rows] @ (shortage - excess)
    return Risk(Outcomes(cost), Outcomes(unmet))


def _draw(
    demands: Demands, correlation: float, outcomes: int, seed: int
) -> Iterator[tuple[slice, np.ndarray]]:
    """Blocks of demand, a row per point, from a Gaussian copula with one common factor."""
    generator = np.random.default_rng(seed)
    table = np.ascontiguousarray(demands.quantile(ndtr(SCORES)[:, None]).T)
    slopes = np.diff(table, append=table[:, -1:])
    spacing = SCORES[1] - SCORES[0]
    common = (math.sqrt(correlation) * generator.standard_normal(outcomes) - SCORES[0]) / spacing
    block = max(BLOCK_CELLS // outcomes, 1)
    for first in range(0, len(table), block):
        rows = slice(first, first + block)
        place = generator.standard_normal((len(table[rows]), outcomes))
        place *= math.sqrt(1 - correlation) / spacing
        place += common
        cell = np.clip(place, 0, len(SCORES) - 1, out=place).astype(np.intp)
        place -= cell
        cell += np.arange(len(place))[:, None] * len(SCORES)
        yield rows, table[rows].take(cell) + place * slopes[rows].take(cell)
