"""Which closed road or bridge to reopen first. docs/studies.md gives the rules."""

from collections import Counter, defaultdict
from collections.abc import Iterable, Iterator
from dataclasses import dataclass, replace
from typing import TYPE_CHECKING

import numpy as np

from evrp.model.demand import need_by_weight
from evrp.model.plan import Plan
from evrp.model.record import once_per_object
from evrp.model.scenario import Scenario
from evrp.studies.coverage import coverage_of
from evrp.studies.indicators import rank
from evrp.studies.runner import Runner
from evrp.studies.sharing import borrow, clearly_better
from evrp.studies.variant import Variant
from evrp.studies.variation import Variation, vary, why_closures_idle
from evrp.travel.recipe import recipe_of, roads_of

if TYPE_CHECKING:
    from evrp.travel.blockages import Closed, Way

MOST_CHECKED = 12  # each takes new road matrices
MOST_SOLVED = 8
MOST_SHOWN = 5
MOST_ALIKE = 2  # ways to the same points that are tried ahead of ways to others


@dataclass(frozen=True)
class Reopening:
    """One closure lifted, or several that lie on one way."""

    variant: Variant
    reached: tuple[str, ...]
    """The points that it brings in reach, the largest first. The plan may not serve them all."""
    instead: tuple["Reopening", ...] = ()
    """Others that reach the same points, with no better plan."""

    @property
    def closures(self) -> frozenset[str]:
        return frozenset(self.variant.variation.closures_switched)


def closed_roads(scenario: Scenario) -> list[str]:
    return [each.id for each in scenario.closures if each.active and each.effect == "closed"]


def head_counts(scenario: Scenario) -> bool:
    return all(point.people is not None for point in scenario.active_points)


def try_reopenings(baseline: Variant, runner: Runner) -> list[Reopening]:
    """The most promising ones, each solved."""
    scenario, checked = baseline.scenario, []
    if not closed_roads(scenario) or why_closures_idle(scenario):
        return []
    cut_off = _out_of_reach(baseline)
    most = MOST_CHECKED if cut_off else MOST_SOLVED
    for closures in _candidates(scenario, cut_off)[:most]:
        if runner.stop.is_set():
            return []
        ids = [name for name in closed_roads(scenario) if name in closures]
        varied = vary(scenario, variation := Variation(closures_switched=tuple(ids)))
        in_reach = coverage_of(varied).in_reach
        reached = tuple(name for name in cut_off if in_reach[scenario.point_index[name]])
        checked.append(Reopening(Variant(varied, baseline.plan, variation), reached))
    checked = [
        each
        for each in checked
        if not any(_within(other, each) and other.reached for other in checked)
    ]
    checked.sort(key=lambda each: _by_reach(scenario, each.reached, len(each.closures)))
    del checked[MOST_SOLVED:]
    plans = runner.solve_all([(each.variant.scenario, baseline.plan) for each in checked])
    return [
        Reopening(_with_plan(each.variant, plan), each.reached)
        for each, plan in zip(checked, plans, strict=True)
        if plan
    ]


def best_reopenings(baseline: Variant, tried: list[Reopening]) -> tuple[Reopening, ...]:
    """Those that bring someone in reach or give a better plan, the best first."""
    scenario = baseline.scenario

    def gains_over(each: Reopening, other: Variant) -> bool:
        return clearly_better(scenario, each.variant.plan, other.plan)

    helpful = [
        each
        for each in tried
        if (each.reached or gains_over(each, baseline))
        and all(gains_over(each, other.variant) for other in tried if _within(other, each))
    ]
    helpful.sort(
        key=lambda each: (
            _by_reach(scenario, each.reached, len(each.closures)),
            rank(scenario, each.variant.plan),
        )
    )
    alike: dict[object, list[Reopening]] = defaultdict(list)
    for each in helpful:
        alike[each.reached or each.closures].append(each)
    listed = [replace(best, instead=tuple(others)) for best, *others in alike.values()]
    return tuple(listed[:MOST_SHOWN])


def _with_plan(start: Variant, plan: Plan) -> Variant:
    """The baseline's routes stay unless others do better, as under Try changes."""
    best = borrow(start.scenario, plan, start.plan, on_a_tie=True)
    return Variant(start.scenario, best, start.variation)


def _within(part: Reopening, whole: Reopening) -> bool:
    """Whether some of the closures of `whole` are enough to reach the same points."""
    return part.closures < whole.closures and part.reached == whole.reached


def _out_of_reach(baseline: Variant) -> list[str]:
    """The largest first. A point that a dispatched trip has served waits for no road."""
    scenario, in_reach = baseline.scenario, coverage_of(baseline.scenario).in_reach
    names = [n for n in baseline.indicators.unserved if not in_reach[scenario.point_index[n]]]
    sizes = _sizes(scenario)
    return sorted(names, key=lambda name: tuple(-sizes[scenario.point_index[name]]))


@once_per_object
def _sizes(scenario: Scenario) -> np.ndarray:
    """Point × (people, places, need). Without every head count, people do not count."""
    people = np.array([point.people or 0.0 for point in scenario.points]) * head_counts(scenario)
    return np.column_stack([people, np.ones(len(people)), need_by_weight(scenario)])


def _by_reach(scenario: Scenario, reached: Iterable[str], closures: int) -> tuple[float, ...]:
    """Lower is better. Several closures are as many jobs, so they share what they reach."""
    rows = sorted(scenario.point_index[name] for name in reached)
    return tuple((-_sizes(scenario)[rows].sum(axis=0) / closures).tolist())


def _candidates(scenario: Scenario, cut_off: list[str]) -> list["Closed"]:
    """Sets of closures by what the road graph promises, then the remaining single closures."""
    need = need_by_weight(scenario)
    saves: dict[Closed, dict[str, float]] = defaultdict(dict)
    opens: dict[Closed, set[str]] = defaultdict(set)
    traffic = dict.fromkeys(closed_roads(scenario), 0.0)
    waiting = set(cut_off)
    for name, (closures, share) in _ways(scenario):
        saves[closures][name] = max(saves[closures].get(name, 0.0), share)
        if share == 1 and name in waiting:
            opens[closures].add(name)
        for closure in closures:
            traffic[closure] += need[scenario.point_index[name]] * share / len(closures)

    def promise(closures: "Closed") -> tuple[object, ...]:
        parts = [part for part in saves if part <= closures]
        reached = {name for part in parts for name in opens[part]}
        shares: dict[str, float] = {}
        for name, share in (item for part in parts for item in saves[part].items()):
            shares[name] = max(shares.get(name, 0.0), share)
        # A set that reaches nobody by its own way would only repeat its parts.
        reach = _by_reach(scenario, reached if opens[closures] else (), len(closures))
        # A shorter way may bring a point within a vehicle's range.
        nearer = _by_reach(scenario, waiting & shares.keys() - reached, len(closures))
        saved = sum(need[scenario.point_index[name]] * share for name, share in shares.items())
        return reach, nearer, -saved / len(closures), sorted(closures)

    for closures, names in opens.items():
        names -= {name for part in opens if part < closures for name in opens[part]}
    singles = [frozenset([name]) for name in sorted(traffic, key=lambda name: -traffic[name])]
    turns: Counter[frozenset[str]] = Counter()
    firsts: list[Closed] = []
    repeats: list[Closed] = []
    for closures in sorted(saves, key=promise):
        turns[same := frozenset(opens[closures])] += 1
        (repeats if same and turns[same] > MOST_ALIKE else firsts).append(closures)
    return list(dict.fromkeys([*firsts, *repeats, *singles]))


def _ways(scenario: Scenario) -> Iterator[tuple[str, "Way"]]:
    """For each type on roads, from the centers that have one to the points that admit it."""
    from evrp.travel.blockages import Blockages

    owned = coverage_of(scenario).owned
    for column, kind in enumerate(scenario.vehicle_types):
        homes = [c.id for c, has in zip(scenario.centers, owned[:, column], strict=True) if has]
        if not homes or roads_of(scenario, kind) is None:
            continue
        by_pin: dict[str | None, list[str]] = defaultdict(list)
        for point in scenario.active_points:
            if point.admits(kind.id) and point.center in (None, *homes):
                by_pin[point.center].append(point.id)
        blockages = Blockages(recipe_of(scenario, kind))
        for pin, points in by_pin.items():
            for name, ways in blockages.ways([pin] if pin else homes, points).items():
                yield from ((name, way) for way in ways)
