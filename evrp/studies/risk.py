"""What a plan meets when demand turns out other than expected."""

import math
from collections.abc import Iterator
from dataclasses import dataclass

import numpy as np
from scipy.special import ndtr

from evrp.model.cargo import figures_by_supply, supplies_of
from evrp.model.curves import curves_of
from evrp.model.demand import demands_of, need_by_supply, need_rows
from evrp.model.errors import InputError
from evrp.model.evaluate import evaluate
from evrp.model.plan import Plan
from evrp.model.scenario import Scenario
from evrp.model.timing import SLACK
from evrp.studies.indicators import handed_to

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
    """Several supplies count by their weight."""
    unmet_by_supply: tuple[Outcomes, ...]
    """Each in its own unit."""


@dataclass(frozen=True, eq=False)
class Service:
    """How well each point is served, exactly. The arrays follow `scenario.points`."""

    expected_demand: np.ndarray
    delivered: np.ndarray
    expected_shortage: np.ndarray
    chance_short: np.ndarray
    active: np.ndarray
    """Switched on and, where one supply is looked at, in need of it."""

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


def service(scenario: Scenario, plan: Plan, supply: int | None = None) -> Service:
    """For one supply in its own unit and as it is handed out, or for all by their weight.

    A point's needs move together, so its chance of lacking any supply is the largest of them.
    """
    delivered, shortage, _ = evaluate(scenario, plan.routes).by_supply
    need = need_by_supply(scenario)
    chance = 1 - demands_of(scenario).cdf(delivered.ravel() + SLACK).reshape(need.shape)
    if supply is not None:
        handed = np.zeros(need.shape)
        for point, amounts in handed_to(scenario, plan).items():
            handed[scenario.point_index[point]] = amounts
        tables = (need, handed, shortage, chance, need > 0)
        return Service(*(table[:, supply] for table in tables))
    weight = figures_by_supply(scenario).weight
    return Service(
        expected_demand=need @ weight,
        delivered=delivered @ weight,
        expected_shortage=shortage @ weight,
        chance_short=chance.max(axis=1),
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
    once), and leaves each need's own distribution as it is. One point's needs always move
    together, as they do when more or fewer people come.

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
    unmet = np.zeros((len(supplies_of(scenario)), outcomes))
    active = np.array([point.active for point in scenario.points], dtype=bool)
    delivered = (evaluation.by_supply.delivered * active[:, None]).ravel()
    for supply, rows, demand in _draw(scenario, correlation, outcomes, seed):
        excess = demand - delivered[rows, None]
        excess *= demand >= 0  # as in the evaluator, demand below zero costs nothing
        shortage = np.maximum(excess, 0)
        unmet[supply] += shortage.sum(axis=0)
        cost += shortage_rate[rows] @ shortage + surplus_rate[rows] @ (shortage - excess)
    in_all = figures_by_supply(scenario).weight @ unmet
    return Risk(Outcomes(cost), Outcomes(in_all), tuple(map(Outcomes, unmet)))


def _draw(
    scenario: Scenario, correlation: float, outcomes: int, seed: int
) -> Iterator[tuple[int, np.ndarray, np.ndarray]]:
    """A supply, some of its needs and their demand, from a Gaussian copula with one common factor.

    Only a block of points is tabulated at a time, so memory does not grow with the scenario.
    """
    generator = np.random.default_rng(seed)
    points, supplies = len(scenario.points), len(supplies_of(scenario))
    chances, spacing = ndtr(SCORES)[:, None], SCORES[1] - SCORES[0]
    common = (math.sqrt(correlation) * generator.standard_normal(outcomes) - SCORES[0]) / spacing
    block = max(BLOCK_CELLS // max(outcomes, len(SCORES)), 1)
    for first in range(0, points, block):
        rows = need_rows(range(first, min(first + block, points)), supplies)
        tables = demands_of(scenario).take(rows).quantile(chances).T
        place = generator.standard_normal((len(rows) // supplies, outcomes))
        place *= math.sqrt(1 - correlation) / spacing
        place += common
        cell = np.clip(place, 0, len(SCORES) - 1, out=place).astype(np.intp)
        place -= cell
        cell += np.arange(len(place))[:, None] * len(SCORES)
        for supply in range(supplies):
            table = np.ascontiguousarray(tables[supply::supplies])
            slopes = np.diff(table, append=table[:, -1:])
            yield supply, rows[supply::supplies], table.take(cell) + place * slopes.take(cell)
