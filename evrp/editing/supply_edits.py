"""Changes to supplies and needs that a planner makes in one step. Each may raise InputError."""

import re
from collections.abc import Collection, Container, Sequence
from itertools import count

import numpy as np

from evrp import catalogue
from evrp.editing import conversion
from evrp.editing.references import without
from evrp.editing.site_edits import with_unloading_following
from evrp.model.errors import InputError
from evrp.model.need import Need
from evrp.model.scenario import Scenario
from evrp.model.sites import Point
from evrp.model.supply import Supply
from evrp.policies import likely_weight

FIRST_NAME = "Relief goods"


def add_supplies(
    scenario: Scenario,
    supplies: Sequence[Supply],
    *,
    first_name: str = FIRST_NAME,
    unit_kg: float | None = None,
    people: float | None = None,
    days: float | None = None,
) -> Scenario:
    """`supplies` have their weights in kg.

    Demand that names no supply becomes a supply called `first_name`; `unit_kg` is the weight of its
    unit, if that is not itself a weight. `people` are shared among the points without a head count.
    """
    if conversion.has_goods(scenario):
        name = first_name.strip() or FIRST_NAME
        named = conversion.in_named_supply(scenario, id_for(name), name, unit_kg)
    elif scenario.supplies and not catalogue.kg_per_unit(scenario.units.quantity):
        named = scenario  # their weights are in its unit already, whatever that is called
    else:
        named = conversion.in_weight(scenario, unit_kg)
    if not (kg := catalogue.kg_per_unit(named.units.quantity) or unit_kg):
        raise conversion.weight_missing(named)
    listed = list(named.supplies)
    for supply in supplies:
        if any(supply.label.casefold() == other.label.casefold() for other in listed):
            raise InputError(f'There is already a supply "{supply.label}". Give each its own name.')
        supply_id = id_for(supply.id, [other.id for other in listed])
        listed.append(catalogue.weighed_in(supply, kg).replace(id=supply_id))
    points = _counted(named, people) if people else named.points
    added = named.replace(supplies=listed, points=points, supply_days=days or named.supply_days)
    return with_figures_following(named, added)


def remove_supplies(scenario: Scenario, ids: Sequence[str]) -> Scenario:
    if scenario.points and {supply.id for supply in scenario.supplies} <= set(ids):
        raise InputError("The points need at least one supply. Add another before deleting this.")
    fewer = with_unloading_following(scenario, without(scenario, "supplies", ids))
    return conversion.unnamed_if_plain(fewer) if ids else scenario


def with_supply_days(scenario: Scenario, days: float) -> Scenario:
    return with_figures_following(scenario, scenario.replace(supply_days=days))


def with_figures_following(before: Scenario, after: Scenario) -> Scenario:
    """Needs follow head counts, and unloading times follow needs, wherever they did before."""
    return with_unloading_following(before, catalogue.with_needs_following(before, after))


def restore_needs(
    scenario: Scenario, supply_ids: Collection[str], point_id: str | None = None
) -> Scenario:
    """Work these needs out from head counts again, at one point or at all."""

    def restored(point: Point) -> Point:
        needs = dict(point.needs or {})
        for supply in own_needs(scenario, point):
            if supply.id in supply_ids and (need := resized_need(scenario, point, supply, None)):
                needs[supply.id] = need
        return point if needs == point.needs else point.replace(needs=needs)

    points = [restored(p) if point_id in (None, p.id) else p for p in scenario.points]
    return with_unloading_following(scenario, scenario.replace(points=points))


def resized_need(
    scenario: Scenario, point: Point, supply: Supply, size: float | None
) -> Need | None:
    """Its range keeps its shape. Without a size, it is what the head count gives, if anything."""
    if size is None:
        size = catalogue.estimate_for(scenario, supply, point.people)
    return None if size is None else catalogue.rescaled((point.needs or {}).get(supply.id), size)


def own_needs(scenario: Scenario, point: Point) -> list[Supply]:
    """The supplies for which the planner's figure stands in place of the head count's."""
    return [
        supply
        for supply in (scenario.supplies if point.people is not None else ())
        if supply.per_person is not None
        and not catalogue.follows_head_count(scenario, point, supply)
    ]


def id_for(name: str, taken: Container[str] = ()) -> str:
    stem = re.sub(r"\W+", "-", name).strip("-").lower() or "supply"
    return next(text for n in count(1) if (text := stem + f"-{n}" * (n > 1)) not in taken)


def _counted(scenario: Scenario, people: float) -> list[Point]:
    """In proportion to what the points need so far; equally, if that is nothing."""
    sizes = {p.id: likely_weight(scenario, p) for p in scenario.active_points if p.people is None}
    shares = np.array([*sizes.values()]) if any(sizes.values()) else np.ones(len(sizes))
    so_far = np.round(people * shares.cumsum() / shares.sum())  # whole people, and none lost
    counts = dict(zip(sizes, np.diff(so_far, prepend=0).tolist(), strict=True))
    return [p.replace(people=counts[p.id]) if p.id in counts else p for p in scenario.points]
