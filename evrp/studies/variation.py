"""The changes that a planner can try, and the scenario that they lead to."""

import math
from typing import Annotated, Literal, Self

from pydantic import Field, model_validator

from evrp import wording
from evrp.model.cargo import figures_by_supply, stocks_of, supplies_of
from evrp.model.demand import demands_of, need_by_supply
from evrp.model.errors import InputError
from evrp.model.record import Amount, Count, Id, Number, Record, suggestion
from evrp.model.scenario import Penalties, Scenario
from evrp.model.sites import Point, VehicleType
from evrp.model.supply import Supply
from evrp.model.travel import Travel
from evrp.model.working_day import MOST_DAYS
from evrp.policies import RATIONING, Rationing, rationing_of, with_days, with_rationing
from evrp.studies import needs, resources
from evrp.studies.settings import ALL_DAY, FEWEST_HOURS, SETTINGS, Setting, with_value, worded
from evrp.travel import library, with_current_travel
from evrp.travel.recipe import roads_of

Lever = Literal[
    "shortage",
    "surplus",
    "penalties",
    "windows",
    "speed",
    "demand",
    "uncertainty",
    "stock",
    "fleet",
    "capacity",
]
LEVERS: dict[Lever, str] = {
    "shortage": "Shortage penalty",
    "surplus": "Surplus penalty",
    "penalties": "Both penalties",
    "windows": "Time windows",
    "speed": "Speed",
    "demand": "Demand",
    "uncertainty": "Uncertainty",
    "stock": "Stock",
    "fleet": "Fleet size",
    "capacity": "Vehicle size",
}
BY_SUPPLY: tuple[Lever, ...] = ("demand", "uncertainty", "stock")
LOWEST, HIGHEST = -100, 1000
Percent = Annotated[Number, Field(ge=LOWEST, le=HIGHEST)]
AboveNothing = Annotated[Number, Field(gt=LOWEST, le=HIGHEST)]


class Variation(Record):
    """Each lever is a change in percent, and each setting a value or None for the baseline's.

    `supply` confines the levers in BY_SUPPLY to one supply. The `extra_` tables are keyed by center
    or point, and then by vehicle type or supply.
    """

    shortage: Percent = 0.0
    surplus: Percent = 0.0
    penalties: Percent = 0.0
    windows: Percent = 0.0
    speed: AboveNothing = 0.0
    demand: Percent = 0.0
    uncertainty: Percent = 0.0
    stock: Percent = 0.0
    fleet: Percent = 0.0
    capacity: AboveNothing = 0.0
    supply: Id | None = None
    rationing: Rationing | None = None
    fairness: Amount | None = None
    urgency: Amount | None = None
    hours: Annotated[Number, Field(ge=FEWEST_HOURS, le=ALL_DAY)] | None = None
    extra_days: Count = 0
    centers_out: tuple[Id, ...] = ()
    closures_switched: tuple[Id, ...] = ()
    extra_vehicles: dict[str, dict[str, Count]] = Field(default_factory=dict)
    extra_stock: dict[str, dict[str, Amount]] = Field(default_factory=dict)
    extra_minutes: dict[str, Amount] = Field(default_factory=dict)

    def factor(self, lever: Lever) -> float:
        return (100 + getattr(self, lever)) / 100

    @property
    def settings(self) -> dict[Setting, float]:
        return {name: value for name in SETTINGS if (value := getattr(self, name)) is not None}

    @property
    def moves_supplies(self) -> bool:
        return any(getattr(self, lever) for lever in BY_SUPPLY)

    @model_validator(mode="after")
    def _drop_unused_supply(self) -> Self:
        """Choosing a supply is no change by itself."""
        if not self.moves_supplies:
            self.__dict__["supply"] = None
        return self


NO_CHANGE = Variation()


def vary(scenario: Scenario, variation: Variation) -> Scenario:
    """The scenario with the changes made and its travel up to date."""
    if variation != NO_CHANGE:
        supply_named(scenario, variation.supply)
        scenario, speed = with_settings(scenario, variation), variation.factor("speed")
        scenario = scenario.replace(
            penalties=scenario.penalties.replace(**_penalties(scenario.penalties, variation)),
            supplies=[s.replace(**_penalties(s, variation)) for s in scenario.supplies],
            travel=_travel(scenario, None, speed),
            vehicle_types=[
                kind.replace(travel=_travel(scenario, kind, speed)) if kind.travel else kind
                for kind in scenario.vehicle_types
            ],
            points=[_point(point, variation) for point in scenario.points],
            closures=[
                c.replace(active=not c.active) if c.id in variation.closures_switched else c
                for c in scenario.closures
            ],
        )
        scenario = resources.scale_fleet(scenario, variation.factor("fleet"))
        scenario = resources.scale_vehicles(scenario, variation.factor("capacity"))
        scenario = resources.scale_stock(scenario, variation.factor("stock"), variation.supply)
        scenario = resources.add(scenario, variation.extra_vehicles, variation.extra_stock)
        for center in variation.centers_out:
            scenario = resources.take_out(scenario, center)
    return with_current_travel(scenario)


def with_settings(scenario: Scenario, variation: Variation) -> Scenario:
    """A scenario that already rations in the chosen way keeps its own figures for that."""
    if variation.rationing and variation.rationing != rationing_of(scenario):
        scenario = with_rationing(scenario, variation.rationing)
    for setting, value in variation.settings.items():
        scenario = with_value(scenario, setting, value)
    if variation.extra_days and (hours := scenario.working_day):
        scenario = with_days(scenario, min(hours.days + variation.extra_days, MOST_DAYS))
    return scenario


def supply_named(scenario: Scenario, name: str | None) -> Supply | None:
    """None stands for all supplies. Raises InputError."""
    known = {supply.id: supply for supply in scenario.supplies}
    if name is None or name in known:
        return known.get(name or "")
    remedy = suggestion(name, known) if known else "The scenario names no supplies: choose none."
    raise InputError(f'there is no supply "{name}". {remedy}')


def why_idle(scenario: Scenario, lever: Lever, supply: str | None = None) -> str | None:
    """Why moving this lever, for one supply or for all, would change nothing, if that is so."""
    points, only = scenario.active_points, supply_named(scenario, supply)
    columns = [n for n, each in enumerate(supplies_of(scenario)) if only in (None, each)]
    of_it = f" for {only.label}" if only else ""
    if lever == "stock":
        limits = [limit for limit in stocks_of(scenario)[:, columns].flat if limit < math.inf]
        if not limits:
            return f"No center has a stock limit{of_it}."
        if not any(limits):
            return f"Every stock limit{of_it} is 0, which no percentage changes."
    if lever == "windows" and all(point.latest is None for point in points):
        return "No point has a deadline."
    if lever == "demand" and scenario.supplies and not need_by_supply(scenario)[:, columns].any():
        return f"No point needs {only.label if only else 'anything'}."
    if lever == "uncertainty":
        certain = demands_of(scenario).is_certain.reshape(-1, len(supplies_of(scenario)))
        if certain[:, columns].all():
            return f"Every point's demand{of_it} is fixed."
    if lever in ("shortage", "surplus", "penalties") and scenario.supplies:
        rates = figures_by_supply(scenario)._asdict()
        if not any(rates[n].any() for n in ("shortage", "surplus") if lever in (n, "penalties")):
            return "The penalty is 0 for every supply, which no percentage changes."
    return None


def why_closures_idle(scenario: Scenario) -> str | None:
    """Why closures cannot be switched to any effect, if that is so."""
    settings = [roads for kind in scenario.vehicle_types if (roads := roads_of(scenario, kind))]
    if not settings:
        return "Closures change nothing here, as no vehicle type goes by the roads."
    if not all(map(library.is_here, settings)):
        return "Closures cannot be tried until the roads are loaded on the Roads page."
    return None


def levers_for(scenario: Scenario) -> list[Lever]:
    """Those that the dashboard offers. Vehicle size comes with supplies, which also take room."""
    return [lever for lever in LEVERS if lever != "capacity" or scenario.supplies]


def lever_label(lever: Lever, supply: Supply | None) -> str:
    return wording.with_unit(LEVERS[lever], supply.label if supply and lever in BY_SUPPLY else "")


def percent(change: float) -> str:
    return f"{change:+g}%" if change else "0%"


def describe(scenario: Scenario, variation: Variation) -> list[str]:
    """One phrase per change."""
    center, point = scenario.center_by_id, scenario.point_by_id
    only = supply_named(scenario, variation.supply)
    return [
        *(
            f"{lever_label(lever, only)} {percent(getattr(variation, lever))}"
            for lever in LEVERS
            if getattr(variation, lever)
        ),
        *([RATIONING[variation.rationing].label] if variation.rationing else []),
        *(worded(setting, value) for setting, value in variation.settings.items()),
        *([wording.counted(variation.extra_days, "more working day")] * bool(variation.extra_days)),
        *(f"Center {center[name].label} out" for name in variation.centers_out),
        *(
            f"{closure.label} {'lifted' if closure.active else 'in force'}"
            for closure in scenario.closures
            if closure.id in variation.closures_switched
        ),
        *(
            f"{'One' if count == 1 else count} more {kind} at center {center[name].label}"
            for name, fleet in variation.extra_vehicles.items()
            for kind, count in fleet.items()
        ),
        *(
            f"{_more_stock(scenario, supply, amount)} at center {center[name].label}"
            for name, amounts in variation.extra_stock.items()
            for supply, amount in amounts.items()
        ),
        *(
            f"Deadline {wording.number(minutes)} min later at point {point[name].label}"
            for name, minutes in variation.extra_minutes.items()
        ),
    ]


def _more_stock(scenario: Scenario, name: str, amount: float) -> str:
    if supply := supply_named(scenario, name or None):
        return f"Another {supply.described(amount)}"
    return f"{wording.quantity(scenario, amount)} more stock"


def _penalties(rates: Penalties | Supply, variation: Variation) -> dict[str, float]:
    """A supply without penalties of its own follows the scenario's."""
    levers: tuple[Lever, ...] = ("shortage", "surplus")
    return {
        lever: rate * variation.factor("penalties") * variation.factor(lever)
        for lever in levers
        if (rate := getattr(rates, lever)) is not None
    }


def _travel(scenario: Scenario, kind: VehicleType | None, factor: float) -> Travel:
    travel, driven = scenario.travel_of(kind), roads_of(scenario, kind)
    if factor == 1:
        return travel
    if travel.roads and driven and library.is_here(driven):
        # In the recipe, the change outlives the next rebuild of the matrix.
        roads = travel.roads.replace(speed_factor=travel.roads.speed_factor * factor)
        return travel.replace(roads=roads)
    return travel.replace(
        speed=travel.speed and travel.speed * factor,
        matrix=travel.matrix and travel.matrix.replace(minutes=travel.matrix.minutes / factor),
    )


def _point(point: Point, variation: Variation) -> Point:
    size, spread = variation.factor("demand"), variation.factor("uncertainty")
    changes = needs.need_changes(point, lambda n: needs.scaled(n, size, spread), variation.supply)
    if point.latest is not None:
        latest = point.latest * variation.factor("windows")
        latest = max(latest + variation.extra_minutes.get(point.id, 0), point.earliest)
        changes |= {"latest": latest} if latest != point.latest else {}
    return point.replace(**changes) if changes else point
