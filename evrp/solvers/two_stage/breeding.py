"""Generations of the genetic algorithm: selection, crossover and mutation."""

from typing import NamedTuple

import numpy as np
from numpy.random import Generator

from evrp.solvers.compiling import entry, kernel
from evrp.solvers.two_stage.decoding import Decoded, decode
from evrp.solvers.two_stage.depot import Depot

RANK_DECAY = 0.9
BIT_SHARE = 0.25  # of mutations; the order is much the harder part to get right
REPEAT_CHANCE = 0.5  # of a further mutation: it takes two inversions to move a stop
SCORE = np.dtype([("missed", float), ("cost", float)])


class Population(NamedTuple):
    """One row per individual: the two parts of its chromosome, and its SCORE."""

    order: np.ndarray
    bits: np.ndarray
    scores: np.ndarray


class Rates(NamedTuple):
    crossover_strong: float
    mutation_strong: float
    crossover_weak: float
    mutation_weak: float


class Nursery(NamedTuple):
    """What breeding needs besides the parents, so that no kernel allocates."""

    rates: Rates
    wheel: np.ndarray
    """The cumulative chance of selection by rank."""
    children: Population
    decoded: Decoded
    ranking: np.ndarray
    position: np.ndarray


class Standing(NamedTuple):
    """A generation's fitness. Each point left out counts as more than any of its costs."""

    fewest_missed: float
    charge: float
    best: float
    mean: float


def selection_chances(size: int) -> np.ndarray:
    """The paper's equation 20, from the fittest down."""
    return (1 - RANK_DECAY) / (1 - RANK_DECAY**size) * RANK_DECAY ** np.arange(size)


@entry
def score(depot: Depot, population: Population, row: int, decoded: Decoded) -> None:
    scored = population.scores[row]
    scored.missed, scored.cost = decode(depot, population.order[row], population.bits[row], decoded)


@entry
def evolve(
    depot: Depot, population: Population, nursery: Nursery, random: Generator, curve: np.ndarray
) -> None:
    """Breed one generation per row of `curve`, and add its best and mean cost to that row."""
    size = len(population.scores)
    for generation in range(len(curve)):
        _breed(depot, population, nursery, random)
        for row in range(size):
            _copy(nursery.children, row, population, row)
            curve[generation, 1] += population.scores[row].cost / size
        rank(population.scores, nursery.ranking)
        curve[generation, 0] += population.scores[nursery.ranking[0]].cost


@entry
def rank(scores: np.ndarray, ranking: np.ndarray) -> None:
    """Put the rows in `ranking`: the fewest points left out first, then the cheapest."""
    for row in range(len(scores)):
        place, key = row, (scores[row].missed, scores[row].cost)
        while place and key < (scores[ranking[place - 1]].missed, scores[ranking[place - 1]].cost):
            ranking[place] = ranking[place - 1]
            place -= 1
        ranking[place] = row


@kernel
def _breed(depot: Depot, parents: Population, nursery: Nursery, random: Generator) -> None:
    children, rates, size = nursery.children, nursery.rates, len(parents.scores)
    standing = _standing(parents.scores, nursery.ranking[0])
    _copy(parents, nursery.ranking[0], children, 0)  # the best survives unchanged
    for row in range(1, size):
        _copy(parents, nursery.ranking[_spin(nursery.wheel, random)], children, row)
    for row in range(1, size - 1, 2):
        first, second = children.scores[row], children.scores[row + 1]
        fitter = max(_fitness(first, standing), _fitness(second, standing))
        if random.random() < adapt(fitter, standing, rates.crossover_strong, rates.crossover_weak):
            _cross(children, row, nursery.position, random)
            for child in range(row, row + 2):
                score(depot, children, child, nursery.decoded)
    for row in range(1, size):
        fitness = _fitness(children.scores[row], standing)
        chance = adapt(fitness, standing, rates.mutation_strong, rates.mutation_weak)
        # The fittest have no chance of change, so their copies would soon fill the population.
        if random.random() < chance or (rates.mutation_weak > 0 and _is_twin(children.scores, row)):
            _mutate(children.order[row], children.bits[row], random)
            while random.random() < REPEAT_CHANCE:
                _mutate(children.order[row], children.bits[row], random)
            score(depot, children, row, nursery.decoded)


@kernel
def _is_twin(scores: np.ndarray, row: int) -> bool:
    twin = False
    for earlier in range(row):
        twin |= abs(scores[earlier].cost - scores[row].cost) <= 1e-12 * scores[row].cost
    return twin


@kernel
def _standing(scores: np.ndarray, fittest: int) -> Standing:
    charge, total = 1.0, 0.0
    for scored in scores:
        charge = max(charge, scored.cost)
    scale = Standing(scores[fittest].missed, charge, 0.0, 0.0)
    for scored in scores:
        total += _fitness(scored, scale)
    best = _fitness(scores[fittest], scale)
    return Standing(scale.fewest_missed, charge, best, total / len(scores))


@kernel
def _fitness(scored: np.record, standing: Standing) -> float:
    """The paper's equation 19."""
    return 1 / max(scored.cost + (scored.missed - standing.fewest_missed) * standing.charge, 1e-12)


@entry
def adapt(fitness: float, standing: Standing, strong: float, weak: float) -> float:
    """The paper's equations 21 and 22. In a population of equals, all count as weak."""
    lead = standing.best - standing.mean
    if fitness < standing.mean or lead <= 1e-12 * standing.best:
        return weak
    return strong * (standing.best - fitness) / lead


@kernel
def _spin(wheel: np.ndarray, random: Generator) -> int:
    draw, place = random.random(), 0
    while place < len(wheel) - 1 and wheel[place] < draw:
        place += 1
    return place


@kernel
def _copy(source: Population, row: int, target: Population, to: int) -> None:
    for gene in range(source.order.shape[1]):
        target.order[to, gene] = source.order[row, gene]
    for gene in range(source.bits.shape[1]):
        target.bits[to, gene] = source.bits[row, gene]
    target.scores[to] = source.scores[row]


@kernel
def _segment(length: int, random: Generator) -> tuple[int, int]:
    one, other = int(random.random() * (length + 1)), int(random.random() * (length + 1))
    return min(one, other), max(one, other)


@kernel
def _cross(children: Population, row: int, position: np.ndarray, random: Generator) -> None:
    start, end = _segment(children.order.shape[1], random)
    match_partially(children.order[row], children.order[row + 1], start, end, position)
    start, end = _segment(children.bits.shape[1], random)
    first, second = children.bits[row], children.bits[row + 1]
    for gene in range(start, end):
        first[gene], second[gene] = second[gene], first[gene]


@entry
def match_partially(
    first: np.ndarray, second: np.ndarray, start: int, end: int, position: np.ndarray
) -> None:
    """Exchange a segment of two permutations, and mend the rest through the segment's mapping."""
    for gene in range(start, end):
        first[gene], second[gene] = second[gene], first[gene]
    for child, other in ((first, second), (second, first)):
        for point in range(len(child)):
            position[point] = -1
        for gene in range(start, end):
            position[child[gene]] = gene
        for gene in range(len(child)):
            while not start <= gene < end and position[child[gene]] >= 0:
                child[gene] = other[position[child[gene]]]


@kernel
def _mutate(order: np.ndarray, bits: np.ndarray, random: Generator) -> None:
    """Inversion of either part: a bit flips, or a stretch of the order turns round."""
    if len(bits) and random.random() < BIT_SHARE:
        bits[int(random.random() * len(bits))] ^= 1
        return
    start, end = _segment(len(order), random)
    for offset in range((end - start) // 2):
        left, right = start + offset, end - 1 - offset
        order[left], order[right] = order[right], order[left]
