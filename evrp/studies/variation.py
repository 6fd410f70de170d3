"""The changes that a planner can try, and the scenario that they lead to."""

from typing import Annotated, Any, Literal

from pydantic import Field

from evrp import wording
from evrp.model.record import Amount, Count, Id, Number, Record
from evrp.model.scenario import Scenario
from evrp.model.sites import Point
from evrp.model.working_day import MOST_DAYS
from evrp.policies import RATIONING, Rationing, rationing_of, with_days, with_rationing
from evrp.studies import resources
from evrp.studies.settings import ALL_DAY, FEWEST_HOURS, SETTINGS, Setting, with_value, worded
from evrp.travel import roads_available, with_current_travel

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
}
LOWEST, HIGHEST = -100, 1000
Percent = Annotated[Number, Field(ge=LOWEST, le=HIGHEST)]


class Variation(Record):
    """Each lever is a change in percent, and each setting a value or None for the baseline's.

    The `extra_` tables are keyed by center or point.
    """

    shortage: Percent = 0.0
    surplus: Percent = 0.0
    penalties: Percent = 0.0
    windows: Percent = 0.0
    speed: Annotated[Number, Field(gt=LOWEST, le=HIGHEST)] = 0.0
    demand: Percent = 0.0
    uncertainty: Percent = 0.0
    stock: Percent = 0.0
    fleet: Percent = 0.0
    rationing: Rationing | None = None
    fairness: Amount | None = None
    urgency: Amount | None = None
    hours: Annotated[Number, Field(ge=FEWEST_HOURS, le=ALL_DAY)] | None = None
    extra_days: Count = 0
    centers_out: tuple[Id, ...] = ()
    closures_switched: tuple[Id, ...] = ()
    extra_vehicles: dict[str, dict[str, Count]] = Field(default_factory=dict)
    extra_stock: dict[str, Amount] = Field(default_factory=dict)
    extra_minutes: dict[str, Amount] = Field(default_factory=dict)

    def factor(self, lever: Lever) -> float:
        return (100 + getattr(self, lever)) / 100

    @property
    def settings(self) -> dict[Setting, float]:
        return {name: value for name in SETTINGS if (value := getattr(self, name)) is not None}


NO_CHANGE = Variation()


def vary(scenario: Scenario, variation: Variation) -> Scenario:
    """The scenario with the changes made and its travel up to date."""
    if variation != NO_CHANGE:
        scenario = with_settings(scenario, variation)
        scenario = scenario.replace(
            penalties=_penalties(scenario, variation),
            travel=_travel(scenario, variation.factor("speed")),
            points=[_point(point, variation) for point in scenario.points],
            closures=[
                c.replace(active=not c.active) if c.id in variation.closures_switched else c
                for c in scenario.closures
            ],
        )
        scenario = resources.scale_fleet(scenario, variation.factor("fleet"))
        scenario = resources.scale_stock(scenario, variation.factor("stock"))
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


def why_idle(scenario: Scenario, lever: Lever) -> str | None:
    """Why moving this lever would change nothing, if that is so."""
    points = scenario.active_points
    if lever == "stock" and all(center.stock is None for center in scenario.centers):
        return "No center has a stock limit."
    if lever == "windows" and all(point.latest is None for point in points):
        return "No point has a deadline."
    if lever == "uncertainty" and all(point.distribution == "fixed" for point in points):
        return "Every point's demand is fixed."
    return None


def percent(change: float) -> str:
    return f"{change:+g}%" if change else "0%"


def describe(scenario: Scenario, variation: Variation) -> list[str]:
    """One phrase per change."""
    center, point = scenario.center_by_id, scenario.point_by_id
    return [
        *(
            f"{label} {percent(getattr(variation, lever))}"
            for lever, label in LEVERS.items()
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
            f"{wording.quantity(scenario, amount)} more stock at center {center[name].label}"
            for name, amount in variation.extra_stock.items()
        ),
        *(
            f"Deadline {wording.number(minutes)} min later at point {point[name].label}"
            for name, minutes in variation.extra_minutes.items()
        ),
    ]


def best_guess(point: Point) -> float:
    """The single figure that a planner would give for the point's demand."""
    if point.distribution == "uniform":
        return sum(point.bounds) / 2
    return point.estimate or 0.0


def _penalties(scenario: Scenario, variation: Variation) -> Record:
    penalties, both = scenario.penalties, variation.factor("penalties")
    return penalties.replace(
        shortage=penalties.shortage * both * variation.factor("shortage"),
        surplus=penalties.surplus * both * variation.factor("surplus"),
    )


def _travel(scenario: Scenario, factor: float) -> Record:
    travel = scenario.travel
    if factor == 1:
        return travel
    if travel.roads and roads_available(scenario):
        # In the recipe, the change outlives the next rebuild of the matrix.
        roads = travel.roads.replace(speed_factor=travel.roads.speed_factor * factor)
        return travel.replace(roads=roads)
    return travel.replace(
        speed=travel.speed and travel.speed * factor,
        matrix=travel.matrix and travel.matrix.replace(minutes=travel.matrix.minutes / factor),
    )


def _point(point: Point, variation: Variation) -> Point:
    changes: dict[str, Any] = {}
    if variation.uncertainty:
        changes = _spread(point, variation.factor("uncertainty"))
    if variation.demand:
        for field in ("estimate", "sd", "low", "high"):
            if (value := changes.get(field, getattr(point, field))) is not None:
                changes[field] = value * variation.factor("demand")
    if point.latest is not None:
        latest = point.latest * variation.factor("windows")
        latest = max(latest + variation.extra_minutes.get(point.id, 0), point.earliest)
        changes |= {"latest": latest} if latest != point.latest else {}
    return point.replace(**changes) if changes else point


def _spread(point: Point, factor: float) -> dict[str, float]:
    """For `normal` demand, low and high limit the delivery and not the demand, so they stay."""
    if point.distribution == "fixed":
        return {}
    changes = {} if point.sd is None else {"sd": point.sd * factor}
    if point.distribution != "normal":
        low, high = point.bounds
        middle = min(max(best_guess(point), low), high)
        changes["low"] = max(middle - (middle - low) * factor, 0.0)
        changes["high"] = middle + (high - middle) * factor
    return changes
