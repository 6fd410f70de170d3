"""Common supplies, and needs that follow from head counts. docs/supplies.md credits the figures.

A scenario stores every need in full. One that equals what its point's head count gives is taken to
follow that count, and any other is the planner's own.
"""

import math
from typing import Any

from evrp.model.errors import InputError
from evrp.model.need import Need
from evrp.model.record import suggestion
from evrp.model.scenario import Scenario
from evrp.model.sites import Point
from evrp.model.supply import Supply

UNCERTAINTY = 0.2  # a need may be this share lower or higher, which is two standard deviations
KG_IN = {"kg": 1.0, "t": 1000.0, "ton": 1000.0, "tons": 1000.0, "tonne": 1000.0, "tonnes": 1000.0}


def _bulk(name: str, label: str, unit: str, litres: float, a_day: float) -> Supply:
    sizes = {"weight": 1.0, "volume": litres / 1000}
    return Supply(id=name, name=label, unit=unit, per_person=a_day, daily=True, **sizes)


def _pieces(name: str, label: str, kg: float, litres: float, people: float) -> Supply:
    sizes = {"weight": kg, "volume": round(litres / 1000, 6)}
    return Supply(id=name, name=label, whole=True, per_person=round(1 / people, 2), **sizes)


CATALOGUE: dict[str, Supply] = {
    supply.id: supply
    for supply in (
        _bulk("water", "Water", "L", 1.0, 3.0),
        _bulk("food", "Dry food", "kg", 1.25, 0.54),
        _pieces("blankets", "Blankets", 1.75, 11.25, 0.6),
        _pieces("tarpaulins", "Tarpaulins", 4.2, 11.2, 2.5),
        _pieces("jerrycans", "Jerrycans", 0.317, 3.6, 2.5),
        _pieces("hygiene", "Hygiene parcels", 8.1, 26, 5),
        _pieces("kitchen", "Kitchen sets", 5, 24.3, 5),
        _pieces("tents", "Family tents", 55, 282, 5),
    )
}
"""Weights are in kg."""
WATER_RATES = {3.0: "Survival", 7.5: "Basic needs", 15.0: "Sphere standard"}
"""Litres a person a day."""


def kg_per_unit(unit: str) -> float | None:
    """Of the unit in which a scenario gives capacities; None if that is no known weight."""
    return KG_IN.get(unit.strip().lower())


def from_catalogue(name: str, kg: float) -> Supply:
    """For a scenario in which one unit of capacity is so many kg. Raises InputError."""
    if name not in CATALOGUE:
        raise InputError(f'the catalogue has no supply "{name}". {suggestion(name, CATALOGUE)}')
    return weighed_in(CATALOGUE[name], kg)


def weighed_in(supply: Supply, kg: float) -> Supply:
    """From a weight in kg to one in a unit of so many kg."""
    return supply.replace(weight=_tidy(supply.weight / kg))


def need_around(estimate: float, uncertainty: float = UNCERTAINTY) -> Need:
    kind, figures = figures_around({"estimate": estimate}, uncertainty)
    return Need.parse({"distribution": kind} | {f: _tidy(value) for f, value in figures.items()})


def figures_around(
    given: dict[str, float], uncertainty: float, kind: str = ""
) -> tuple[str, dict[str, float]]:
    """The distribution and figures of a need that gives its estimate, and perhaps more.

    The low and the high lie two standard deviations from the estimate.
    """
    estimate = given["estimate"]
    if kind == "fixed" or (not kind and len(given) == 1 and not uncertainty * estimate):
        return "fixed", given
    spread = 2 * given["sd"] if "sd" in given else uncertainty * estimate
    low = given.get("low", min(max(estimate - spread, 0), given.get("high", estimate)))
    high = given.get("high", max(estimate + spread, low))
    sd = given.get("sd", abs(high - low) / 4)
    return kind or "normal", {"estimate": estimate, "sd": sd, "low": low, "high": high}


def estimate_for(scenario: Scenario, supply: Supply, people: float | None) -> float | None:
    """What a head count gives; None without a count or a rate."""
    if people is None or supply.per_person is None:
        return None
    return _tidy(people * supply.per_person * (scenario.supply_days if supply.daily else 1))


def follows_head_count(scenario: Scenario, point: Point, supply: Supply) -> bool:
    """Also true of a need that is absent because its count or rate is."""
    need = (point.needs or {}).get(supply.id)
    estimate = estimate_for(scenario, supply, point.people)
    if need is None or estimate is None:
        return need is None and estimate is None
    return _is_sized(need, estimate)


def with_needs_following(before: Scenario, after: Scenario) -> Scenario:
    """`after`, with the needs that followed head counts in `before` worked out again.

    A need that this very change has set stays. A new point or supply gets the needs that it lacks.
    """
    earlier = {supply.id: supply for supply in before.supplies}

    def follows(point: Point, supply: Supply) -> bool:
        old, need = before.point_by_id.get(point.id), (point.needs or {}).get(supply.id)
        if old is None or supply.id not in earlier:
            return need is None
        untouched = need == (old.needs or {}).get(supply.id)
        return untouched and follows_head_count(before, old, earlier[supply.id])

    def updated(point: Point) -> Point:
        needs: dict[str, Any] = dict(point.needs or {})
        for supply in after.supplies:
            estimate = estimate_for(after, supply, point.people)
            if estimate is not None and follows(point, supply):
                needs[supply.id] = rescaled(needs.get(supply.id), estimate)
        return point if needs == point.needs else point.replace(needs=needs)

    return after.replace(points=[*map(updated, after.points)]) if after.supplies else after


def rescaled(need: Need | None, estimate: float) -> Need:
    """A need of this size, as uncertain as the given one, or else as is usual."""
    if need is None or not need.likely:
        return need if need and not estimate else need_around(estimate)
    if _is_sized(need, estimate):
        return need
    figures = need.model_dump(exclude={"distribution"}, exclude_none=True)
    factor = estimate / need.likely
    return need.replace(**{field: _tidy(value * factor) for field, value in figures.items()})


def _is_sized(need: Need, estimate: float) -> bool:
    """The middle of a range may be a last digit off."""
    return math.isclose(need.likely, estimate, rel_tol=1e-8)


def _tidy(value: float) -> float:
    return float(f"{value:.10g}")
