"""The parameters of the paper's method."""

from typing import Annotated

from pydantic import Field

from evrp.model.errors import InputError
from evrp.model.record import Amount, Count, Positive, Record
from evrp.model.scenario import Scenario

Share = Annotated[Amount, Field(le=1)]


class GeneticSettings(Record):
    """The defaults are the paper's. docs/paper.md describes each."""

    population: Annotated[Count, Field(ge=2, le=1000)] = 50
    generations: Annotated[Count, Field(ge=1, le=100_000)] = 1000
    crossover_strong: Share = 0.5
    """k1: the chance of crossover at average fitness, which falls to 0 for the fittest."""
    mutation_strong: Share = 0.05
    """k2: the same for mutation."""
    crossover_weak: Share = 1.0
    """k3: the chance of crossover below average fitness."""
    mutation_weak: Share = 0.1
    """k4: the same for mutation."""
    boundary_ratio: Share = 0.65
    """A boundary point's distances to its two nearest centers have a ratio above this..."""
    boundary_difference: Amount | None = None
    """...and differ by fewer km than this. None: half the gap between the two closest centers."""
    precision: Positive = 0.1
    """The largest step between two quantities that a chromosome can hold."""


def check_one_supply(scenario: Scenario) -> None:
    if len(scenario.supplies) > 1:
        raise InputError(
            f"The paper's method takes one supply, and this scenario has {len(scenario.supplies)}. "
            "Use the default method (auto), which plans them together."
        )
