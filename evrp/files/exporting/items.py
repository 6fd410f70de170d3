"""The item lines of a stop, a trip or a center. A scenario that names no supplies has none."""

from collections import Counter
from collections.abc import Iterable, Sequence
from typing import NamedTuple

from evrp.model.cargo import amounts_by_stop
from evrp.model.plan import Stop
from evrp.model.precision import decimals_by_supply
from evrp.model.record import once_per_object
from evrp.model.scenario import Scenario
from evrp.model.supply import Supply

VOLUME_DECIMALS = 3


class Item(NamedTuple):
    """An amount of one supply, in its own unit."""

    supply: Supply
    name: str
    """Unlike the supply's label, no other supply has it."""
    amount: float
    decimals: int

    @property
    def weight(self) -> float:
        return self.amount * self.supply.weight

    @property
    def volume(self) -> float:
        return self.amount * self.supply.volume

    @property
    def figure(self) -> str:
        """Such as "1,620 L", to stand beside the name."""
        return self.supply.amount(self.amount, self.decimals)


def items_of(scenario: Scenario, amounts: Iterable[float]) -> tuple[Item, ...]:
    """One for each supply, also where the amount is 0."""
    if not scenario.supplies:
        return ()
    columns = scenario.supplies, _names(scenario), amounts, decimals_by_supply(scenario)
    return tuple(
        Item(supply, name, round(float(amount), decimals) + 0.0, decimals)
        for supply, name, amount, decimals in zip(*columns, strict=True)
    )


def items_at(scenario: Scenario, stops: Iterable[Stop]) -> tuple[Item, ...]:
    """What these stops get together."""
    if not scenario.supplies:
        return ()
    return items_of(scenario, amounts_by_stop(scenario, stops).sum(axis=0))


def total_volume(items: Sequence[Item]) -> float:
    return round(sum(item.volume for item in items), VOLUME_DECIMALS)


def has_volumes(scenario: Scenario) -> bool:
    return any(supply.volume for supply in scenario.supplies)


@once_per_object
def _names(scenario: Scenario) -> list[str]:
    uses = Counter(supply.label for supply in scenario.supplies)
    return [s.label if uses[s.label] == 1 else f"{s.label} [{s.id}]" for s in scenario.supplies]
