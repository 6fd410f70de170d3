"""A plan as it is handed out: checked, rounded and sorted by vehicle. Every export reads this."""

from collections import defaultdict
from collections.abc import Iterator
from dataclasses import dataclass
from functools import cached_property
from typing import Self

import numpy as np

from evrp.files.exporting.rounding import for_crews
from evrp.model.errors import InputError
from evrp.model.evaluate import Evaluation, evaluate
from evrp.model.plan import Plan, Route, VehicleKey
from evrp.model.scenario import Scenario
from evrp.model.sites import Center, Point, Site, VehicleType
from evrp.model.trips import Trip
from evrp.operations.open_violations import open_violations
from evrp.travel import leg_shapes, with_current_travel
from evrp.wording import counted


@dataclass(frozen=True)
class Call:
    """One stop. `point_total` is what the point gets from all of its `visits`."""

    number: int
    point: Point
    quantity: float
    arrival: float
    start: float
    minutes_late: float
    point_total: float
    visits: int


@dataclass(frozen=True)
class Tour:
    """One trip, numbered within its vehicle's day."""

    number: int
    route: Route
    center: Center
    kind: VehicleType
    load: float
    km: float
    returns: float
    calls: tuple[Call, ...]
    state: str
    problems: tuple[str, ...]

    @property
    def vehicle(self) -> str:
        return self.route.vehicle_label


@dataclass(frozen=True)
class Dispatch:
    """`plan` keeps the exact quantities and their costs; `days` has the rounded ones."""

    scenario: Scenario
    plan: Plan
    verdict: str
    problems: tuple[str, ...]
    decimals: int
    days: tuple[tuple[Tour, ...], ...]
    """The trips of each vehicle."""

    @classmethod
    def of(cls, scenario: Scenario, plan: Plan) -> Self:
        scenario = with_current_travel(scenario)
        checked = evaluate(scenario, plan)
        if unknown := [v.message for v in checked.violations if v.rule == "unknown"]:
            raise InputError(f"{unknown[0]} The plan is for another scenario: solve again.")
        broken = [v for v in open_violations(scenario, checked) if v.rule != "report"]
        decimals, routes = for_crews(scenario, checked.plan.routes)
        problems: dict[int | None, list[str]] = defaultdict(list)
        for violation in broken:
            problems[violation.route].append(violation.message)
        received: dict[str, list[float]] = defaultdict(list)
        for stop in (stop for route in routes for stop in route.stops):
            received[stop.point].append(stop.quantity)

        days: dict[VehicleKey, list[Tour]] = defaultdict(list)
        for index in sorted(range(len(routes)), key=lambda i: _order(scenario, routes[i])):
            route, trip = routes[index], checked.trips[index]
            tour = Tour(
                number=len(days[route.vehicle_key]) + 1,
                route=route,
                center=scenario.center_by_id[route.center],
                kind=scenario.type_by_id[route.vehicle_type],
                load=round(route.load, decimals),
                km=trip.km,
                returns=trip.returns,
                calls=tuple(_calls(scenario, route, trip, received)),
                state=_state(scenario, trip.route),
                problems=tuple(problems[index]),
            )
            days[route.vehicle_key].append(tour)
        return cls(
            scenario=scenario,
            plan=checked.plan.replace(notes=plan.notes),
            verdict=_verdict(plan, checked, len(broken)),
            problems=tuple(violation.message for violation in broken),
            decimals=decimals,
            days=tuple(tuple(day) for day in days.values()),
        )

    @cached_property
    def tours(self) -> list[Tour]:
        return [tour for day in self.days for tour in day]

    def total_load(self, center: Center | None = None) -> float:
        loads = (tour.load for tour in self.tours if center is None or tour.center is center)
        return round(sum(loads), self.decimals)

    def position(self, site: Site) -> tuple[float, float]:
        """(x, y), or (lon, lat)."""
        east, north = self.scenario.positions[self.scenario.site_index[site.id]].tolist()
        return east, north

    def line(self, tour: Tour) -> np.ndarray:
        """The whole way of a trip, along the roads where there are any."""
        first, *others = leg_shapes(self.scenario, tour.route)
        return np.concatenate([first, *(leg[1:] for leg in others)])

    def amount(self, quantity: float) -> str:
        """A quantity with its unit, to the precision that was rounded to."""
        return f"{quantity:,.{self.decimals}f} {self.scenario.units.quantity}".rstrip()


def _verdict(plan: Plan, checked: Evaluation, broken: int) -> str:
    """The plan's own claim holds only while the evaluator finds nothing at all."""
    if broken:
        return f"Breaks {counted(broken, 'rule')}"
    if any(violation.rule != "report" for violation in checked.violations):
        return "Checked: what is still to be driven keeps every rule"
    return "Checked: it keeps every rule" if checked.violations else plan.verdict


def _order(scenario: Scenario, route: Route) -> tuple[int, str, int, float]:
    return scenario.site_index[route.center], route.vehicle_type, route.vehicle, route.departure


def _calls(
    scenario: Scenario, route: Route, trip: Trip, received: dict[str, list[float]]
) -> Iterator[Call]:
    for index, stop in enumerate(route.stops):
        yield Call(
            number=index + 1,
            point=scenario.point_by_id[stop.point],
            quantity=stop.quantity,
            arrival=stop.arrival or 0.0,
            start=trip.starts[index],
            minutes_late=trip.minutes_late[index],
            point_total=sum(received[stop.point]),
            visits=len(received[stop.point]),
        )


def _state(scenario: Scenario, route: Route) -> str:
    for state in ("dispatched", "locked"):
        if any(route.same_trip(kept) for kept in getattr(scenario.operation, state)):
            return state
    return "planned"
