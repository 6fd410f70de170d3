"""A plan as it is handed out: checked, rounded and sorted by vehicle. Every export reads this."""

from collections import Counter, defaultdict
from collections.abc import Iterator, Sequence
from dataclasses import dataclass
from functools import cached_property
from typing import NamedTuple, Self

import numpy as np

from evrp.colours import centers_in_use
from evrp.files.exporting.items import Item, items_at, items_of, total_volume
from evrp.files.exporting.nights import Night, nights_of
from evrp.model.cargo import stocks_of
from evrp.model.errors import InputError
from evrp.model.evaluate import Evaluation, evaluate
from evrp.model.impact import Impact, impact_by_supply, impact_of
from evrp.model.plan import Plan, Route, Stop, VehicleKey
from evrp.model.precision import weight_decimals
from evrp.model.rounding import amounts_in_words, for_crews
from evrp.model.scenario import Scenario
from evrp.model.sites import Center, Point, Site, VehicleType
from evrp.model.trips import Trip
from evrp.operations.open_violations import open_violations
from evrp.studies.bottlenecks import bottlenecks, other_notes
from evrp.travel import leg_shapes, routes_are_open, with_current_travel
from evrp.wording import counted


@dataclass(frozen=True)
class ExportedStop:
    """One stop. `point_total` and `point_items` are what the point gets from all of its `visits`.

    With several supplies, `quantity` and `point_total` are weights.
    """

    number: int
    point: Point
    quantity: float
    arrival: float
    start: float
    minutes_late: float
    point_total: float
    visits: int
    items: tuple[Item, ...]
    point_items: tuple[Item, ...]

    @property
    def volume(self) -> float:
        return total_volume(self.items)


@dataclass(frozen=True)
class ExportedTrip:
    """One trip, numbered within its vehicle's day."""

    number: int
    route: Route
    planned: Route
    """The route before its quantities were rounded."""
    center: Center
    kind: VehicleType
    load: float
    km: float
    returns: float
    stops: tuple[ExportedStop, ...]
    nights: tuple[Night, ...]
    state: str
    problems: tuple[str, ...]
    items: tuple[Item, ...]

    @property
    def vehicle(self) -> str:
        return self.route.vehicle_label

    @property
    def volume(self) -> float:
        return total_volume(self.items)


class Balance(NamedTuple):
    """One supply over the whole plan. `stock` is `inf` if some center has no limit."""

    need: Item
    stock: Item
    delivered: Item
    need_met: float


@dataclass(frozen=True)
class Dispatch:
    """`plan` and `impact` are those of the exact quantities; `days` has the rounded ones."""

    scenario: Scenario
    plan: Plan
    impact: Impact
    verdict: str
    problems: tuple[str, ...]
    decimals: int
    """Of a quantity or, with several supplies, of their weight."""
    evaluation: Evaluation
    days: tuple[tuple[ExportedTrip, ...], ...]
    """The trips of each vehicle."""

    @classmethod
    def of(cls, scenario: Scenario, plan: Plan) -> Self:
        scenario = with_current_travel(scenario)
        checked = evaluate(scenario, plan)
        if unknown := [v.message for v in checked.violations if v.rule == "unknown"]:
            raise InputError(f"{unknown[0]} The plan is for another scenario: solve again.")
        broken = [v for v in open_violations(scenario, checked) if v.rule != "report"]
        by_supply, routes = for_crews(scenario, checked.plan.routes)
        decimals = weight_decimals(scenario) if scenario.supplies else by_supply[0]
        problems: dict[int | None, list[str]] = defaultdict(list)
        for violation in broken:
            problems[violation.route].append(violation.message)
        received: dict[str, list[Stop]] = defaultdict(list)
        for stop in (stop for route in routes for stop in route.stops):
            received[stop.point].append(stop)

        days: dict[VehicleKey, list[ExportedTrip]] = defaultdict(list)
        for index in sorted(range(len(routes)), key=lambda i: _order(scenario, routes[i])):
            route, driven = routes[index], checked.trips[index]
            trip = ExportedTrip(
                number=len(days[route.vehicle_key]) + 1,
                route=route,
                planned=driven.route,
                center=scenario.center_by_id[route.center],
                kind=scenario.type_by_id[route.vehicle_type],
                load=round(route.load, decimals),
                km=driven.km,
                returns=driven.returns,
                stops=tuple(_stops(scenario, route, driven, received, decimals)),
                nights=nights_of(scenario, driven),
                state=_state(scenario, driven.route),
                problems=tuple(problems[index]),
                items=items_at(scenario, route.stops),
            )
            days[route.vehicle_key].append(trip)
        return cls(
            scenario=scenario,
            plan=checked.plan.replace(notes=plan.notes),
            impact=impact_of(scenario, checked),
            verdict=_verdict(plan, checked, len(broken)),
            problems=tuple(violation.message for violation in broken),
            decimals=decimals,
            evaluation=checked,
            days=tuple(tuple(day) for day in days.values()),
        )

    @cached_property
    def trips(self) -> list[ExportedTrip]:
        return [trip for day in self.days for trip in day]

    @cached_property
    def centers(self) -> Sequence[Center]:
        """All but the `unused_candidates`, of which there may be hundreds."""
        return centers_in_use(self.scenario, self.plan.routes)

    @cached_property
    def unused_candidates(self) -> Sequence[Center]:
        used = {center.id for center in self.centers}
        return [center for center in self.scenario.centers if center.id not in used]

    def vehicles_at(self, center: Center) -> Counter[str]:
        """Those in use, by type."""
        return Counter(day[0].kind.id for day in self.days if day[0].center is center)

    def total_load(self, center: Center | None = None) -> float:
        loads = (trip.load for trip in self.trips if center is None or trip.center is center)
        return round(sum(loads), self.decimals)

    def total_items(self, center: Center | None = None) -> tuple[Item, ...]:
        trips = (trip for trip in self.trips if center is None or trip.center is center)
        return items_at(self.scenario, (stop for trip in trips for stop in trip.route.stops))

    def stock_items(self, center: Center) -> tuple[Item, ...]:
        scenario = self.scenario
        return items_of(scenario, stocks_of(scenario)[scenario.site_index[center.id]])

    @cached_property
    def balances(self) -> list[Balance]:
        """One for each named supply."""
        if not self.scenario.supplies:
            return []
        impacts = impact_by_supply(self.scenario, self.evaluation)
        needs = items_of(self.scenario, (each.need for each in impacts))
        stocks = items_of(self.scenario, (each.stock for each in impacts))
        shares = (each.need_met for each in impacts)
        return list(map(Balance, needs, stocks, self.total_items(), shares))

    @cached_property
    def held_back_by(self) -> list[str]:
        """Sentences, for a scenario with named supplies."""
        if not self.scenario.supplies:
            return []
        return [each.text for each in bottlenecks(self.scenario, self.evaluation)]

    @cached_property
    def notes(self) -> Sequence[str]:
        """Those of the plan that `held_back_by` has not said already."""
        if not self.scenario.supplies:
            return self.plan.notes
        found = bottlenecks(self.scenario, self.evaluation)
        return other_notes(self.scenario, self.evaluation, found, self.plan.notes)

    def position(self, site: Site) -> tuple[float, float]:
        """(x, y), or (lon, lat)."""
        east, north = self.scenario.positions[self.scenario.site_index[site.id]].tolist()
        return east, north

    def line(self, trip: ExportedTrip) -> np.ndarray:
        """The whole way of a trip, along the roads where there are any."""
        first, *others = leg_shapes(self.scenario, trip.route)
        if routes_are_open(self.scenario):
            others = others[:-1]
        return np.concatenate([first, *(leg[1:] for leg in others)])

    def amount(self, quantity: float) -> str:
        """A quantity with its unit, to the precision that was rounded to."""
        return f"{quantity:,.{self.decimals}f} {self.scenario.units.quantity}".rstrip()

    def contents(self, quantity: float, items: tuple[Item, ...]) -> str:
        """For a sentence: each supply if they are named, and else the quantity."""
        if not items:
            return self.amount(quantity)
        return amounts_in_words(self.scenario, (item.amount for item in items))


def _verdict(plan: Plan, checked: Evaluation, broken: int) -> str:
    """The plan's own verdict, such as a proof, is repeated only if it has no violation at all."""
    if broken:
        return f"Breaks {counted(broken, 'rule')}"
    if any(violation.rule != "report" for violation in checked.violations):
        return "Checked: what is still to be driven keeps every rule"
    return "Checked: it keeps every rule" if checked.violations else plan.verdict


def _order(scenario: Scenario, route: Route) -> tuple[int, str, int, float]:
    return scenario.site_index[route.center], route.vehicle_type, route.vehicle, route.departure


def _stops(
    scenario: Scenario, route: Route, driven: Trip, received: dict[str, list[Stop]], decimals: int
) -> Iterator[ExportedStop]:
    for index, stop in enumerate(route.stops):
        yield ExportedStop(
            number=index + 1,
            point=scenario.point_by_id[stop.point],
            quantity=round(stop.quantity, decimals),
            arrival=stop.arrival or 0.0,
            start=driven.starts[index],
            minutes_late=driven.minutes_late[index],
            point_total=sum(visit.quantity for visit in received[stop.point]),
            visits=len(received[stop.point]),
            items=items_at(scenario, [stop]),
            point_items=items_at(scenario, received[stop.point]),
        )


def _state(scenario: Scenario, route: Route) -> str:
    for state in ("dispatched", "locked"):
        if any(route.same_trip(kept) for kept in getattr(scenario.operation, state)):
            return state
    return "planned"
