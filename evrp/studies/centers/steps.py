"""The best centers for each number of them, each as an ordinary scenario with its plan."""

from collections import defaultdict
from collections.abc import Iterator, Sequence
from dataclasses import dataclass, replace

import numpy as np

from evrp.model.errors import InputError
from evrp.model.legs import FleetLegs
from evrp.model.plan import Plan
from evrp.model.scenario import Scenario
from evrp.studies.centers.matrices import with_rows_copied, without_roads
from evrp.studies.centers.question import Candidates
from evrp.studies.centers.stock import rationed, with_stock_shared
from evrp.studies.centers.vehicles import with_fleet_stationed
from evrp.studies.runner import Runner
from evrp.studies.sharing import clearly_better
from evrp.studies.variant import Variant

EFFORT = 6  # a step's time limit, in quick solves
CHOOSING = 0.65  # of that time; the rest is for planning from the chosen centers


@dataclass(frozen=True, eq=False)
class Step:
    """`variant` has fewer than `most` centers where more were found to gain nothing."""

    most: int
    variant: Variant


def suggest(candidates: Candidates, runner: Runner) -> Iterator[tuple[Step, ...]]:
    """After each step, all so far. It starts from the one before, and is never worse.

    The time limit is for a step. Stop drops the one that is under way. Raises InputError.
    """
    counts, choice = candidates.counts, _choice(candidates)
    plan: Plan | None = None
    found: list[Variant] = []
    for done, most in enumerate(counts):
        runner.on_progress(done, len(counts))
        offered = choice.replace(max_centers=most)
        if most == len(candidates.fixed):
            kept = [center for center in choice.centers if center.id in candidates.fixed]
            offered = offered.replace(centers=kept)
        plan = _part(runner, done, CHOOSING, len(counts)).solve_one(offered, plan)
        if runner.stop.is_set():
            return
        scenario, start = _set_up(candidates, plan, most)
        rest = _part(runner, done + CHOOSING, 1 - CHOOSING, len(counts))
        variant = Variant(scenario, rest.solve_one(scenario, start))
        if runner.stop.is_set():
            return
        found.append(variant)
        yield tuple(Step(count, _best(found, count)) for count in counts[: done + 1])


def _best(found: Sequence[Variant], most: int) -> Variant:
    """A later search may do better with fewer centers than it was allowed."""
    best, *others = (variant for variant in found if len(variant.scenario.centers) <= most)
    for other in others:
        if clearly_better(other.scenario, other.plan, best.plan):
            best = other
    return best


def _part(runner: Runner, begins: float, share: float, planned: int) -> Runner:
    return replace(
        runner,
        seconds=runner.seconds and runner.seconds * share,
        on_progress=lambda done, _: runner.on_progress(begins + share * min(done, 1), planned),
    )


def _choice(candidates: Candidates) -> Scenario:
    """Every candidate is a center without a limit on stock, and the fleet is limited in all."""
    question, scenario = candidates.question, without_roads(candidates.scenario)
    kinds = [k.replace(available=question.vehicles.get(k.id, 0)) for k in scenario.vehicle_types]
    scenario = scenario.replace(centers=candidates.centers, vehicle_types=kinds, max_centers=None)
    scenario = with_rows_copied(scenario, candidates.site_of)
    return _anchored(rationed(scenario, question.stock), candidates.fixed)


def _anchored(scenario: Scenario, fixed: tuple[str, ...]) -> Scenario:
    """A center with a pin and no opening cost stays open. Each of these gets the nearest point."""
    points, legs = list(scenario.points), FleetLegs(scenario, scenario.vehicle_types)
    sites = len(scenario.centers) + np.arange(len(points))
    for name in fixed:
        if any(point.active and point.center == name for point in points):
            continue
        home, held = scenario.site_index[name], scenario.center_by_id[name].vehicles
        minutes = np.full(len(points), np.inf)
        for kind in held:
            free = [p.active and p.center is None and p.admits(kind) for p in points]
            own = legs.of(kind).between(home, sites)[1] + legs.of(kind).between(sites, home)[1]
            minutes = np.minimum(minutes, np.where(free, own, np.inf))
        if np.isfinite(minutes[nearest := minutes.argmin()]):
            points[nearest] = points[nearest].replace(center=name)
    centers = [c.replace(opening_cost=None) if c.id in fixed else c for c in scenario.centers]
    return scenario.replace(centers=centers, points=points)


def _set_up(candidates: Candidates, plan: Plan, most: int) -> tuple[Scenario, Plan]:
    """The planner's scenario with the plan's centers, and the plan in its terms."""
    loads: dict[str, float] = defaultdict(float)
    for route in plan.routes:
        loads[route.center] += route.load
    others = sorted(loads.keys() - set(candidates.fixed), key=lambda name: (-loads[name], name))
    chosen = [*candidates.fixed, *others][:most]
    if not chosen:
        reason = f" {plan.unserved[0].reason}" if plan.unserved else ""
        raise InputError(f"No candidate was found from which to serve any place.{reason}")
    # New centers take the lowest ids, which are on every waybill.
    new = [center for center in candidates.new if center.id in chosen]
    ids = {center.id: lowest.id for center, lowest in zip(new, candidates.new, strict=False)}
    centers = [center for center in candidates.own if center.id in chosen]
    centers += [center.replace(id=ids[center.id]) for center in new]
    routes = [
        r.replace(center=ids.get(r.center, r.center)) for r in plan.routes if r.center in chosen
    ]

    question, scenario = candidates.question, candidates.scenario
    kinds = [kind.replace(available=None) for kind in scenario.vehicle_types]
    scenario = scenario.replace(centers=centers, vehicle_types=kinds, max_centers=None)
    scenario = with_rows_copied(scenario, {ids[name]: candidates.site_of[name] for name in ids})
    scenario = with_fleet_stationed(scenario, question.vehicles, routes)
    return with_stock_shared(scenario, question.stock, routes), Plan(routes=tuple(routes))
