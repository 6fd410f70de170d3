"""Solving over a range of one lever, or over a grid of two."""

import math
from collections.abc import Iterator, Mapping, Sequence
from dataclasses import dataclass
from itertools import product

from evrp.model.errors import InputError
from evrp.model.plan import Plan
from evrp.model.scenario import Scenario
from evrp.model.supply import Supply
from evrp.studies.runner import Runner
from evrp.studies.settings import SETTINGS, Setting, changed_by, reference
from evrp.studies.sharing import share
from evrp.studies.variant import Variant
from evrp.studies.variation import (
    BY_SUPPLY,
    HIGHEST,
    LEVERS,
    LOWEST,
    Lever,
    Variation,
    lever_label,
    supply_named,
    vary,
)

MOST_STEPS = 500
Position = tuple[float, ...]
"""The change of each swept lever in percent, or the value of each swept setting."""
Axis = Lever | Setting
AXES: dict[Axis, str] = dict(
    [*LEVERS.items(), *((name, about.label) for name, about in SETTINGS.items())]
)


@dataclass(frozen=True, eq=False)
class Sweep:
    """`steps` is in rising order, and lacks those that Stop cut short."""

    axes: dict[Axis, tuple[float, ...]]
    steps: dict[Position, Variant]
    supply: Supply | None = None
    """The one supply that is varied, if not all are."""

    def label(self, axis: Axis) -> str:
        return lever_label(axis, self.supply) if axis in BY_SUPPLY else AXES[axis]

    @property
    def planned(self) -> int:
        return math.prod(map(len, self.axes.values()))


def changes(lever: Axis, start: float, end: float, step: float) -> tuple[float, ...]:
    """From `start` towards `end` by `step`, in percent and in rising order."""
    for name, value in (("from", start), ("to", end)):
        if not LOWEST <= value <= HIGHEST:
            raise InputError(f'"{name}" is {value:g}%. Use {LOWEST} to {HIGHEST}.')
        if lever in ("speed", "capacity") and value == LOWEST:
            raise InputError(f'"{name}" is {value:g}%, at which nothing moves. Use -99 or more.')
    if not 0 < abs(step) < math.inf:
        raise InputError(f'"step" is {step:g}. Use a number above 0, such as 10.')
    strides = abs((end - start) / step) + 1e-9
    if strides >= MOST_STEPS:
        raise InputError(f'"step" is {step:g}, which makes over {MOST_STEPS} steps. Enlarge it.')
    stride = math.copysign(step, end - start)
    return tuple(sorted({round(start + n * stride, 9) + 0.0 for n in range(int(strides) + 1)}))


def position_of(scenario: Scenario, axis: Axis, percent: float) -> float:
    return changed_by(scenario, axis, percent) if axis in SETTINGS else percent


def percent_at(scenario: Scenario, axis: Axis, position: float) -> float:
    """The inverse of `position_of`."""
    if axis in SETTINGS:
        return round(100 * position / reference(scenario, axis) - 100, 6) + 0.0
    return position


def sweep(
    scenario: Scenario,
    axes: Mapping[Axis, Sequence[float]],
    runner: Runner,
    initial: Plan | None = None,
    supply: str | None = None,
) -> Sweep:
    """Solve every combination of the changes, and let neighbouring steps share their plans."""
    only = supply_named(scenario, supply)
    ranges = {lever: tuple(sorted(set(values))) for lever, values in axes.items()}
    # Small changes first: after a Stop, they are the ones that a planner would want to have.
    positions = sorted(product(*ranges.values()), key=lambda position: math.hypot(*position))
    variations = {
        at: Variation.parse(dict(zip(ranges, at, strict=True), supply=supply)) for at in positions
    }
    scenarios = {at: vary(scenario, variations[at]) for at in positions if not runner.stop.is_set()}
    solved = runner.solve_all([(varied, initial) for varied in scenarios.values()])
    plans = {at: plan for at, plan in zip(scenarios, solved, strict=True) if plan}
    plans = share(scenarios, plans, lambda at: _neighbours(at, list(plans)))
    steps = {at: Variant(scenarios[at], plans[at], variations[at]) for at in sorted(plans)}
    return Sweep(ranges, steps, only)


def _neighbours(at: Position, solved: list[Position]) -> Iterator[Position]:
    """The nearest solved step on either side, along each axis."""
    for axis in range(len(at)):
        line = sorted(p for p in solved if p[:axis] + p[axis + 1 :] == at[:axis] + at[axis + 1 :])
        place = line.index(at)
        yield from line[max(place - 1, 0) : place] + line[place + 1 : place + 2]
