"""The limit that keeps more of a supply from a point, in a given plan."""

from collections import defaultdict
from collections.abc import Iterator, Sequence
from typing import Literal, NamedTuple

import numpy as np

from evrp.model.cargo import figures_by_supply, stocks_of, volume_of
from evrp.model.curves import curves_of
from evrp.model.demand import need_by_supply
from evrp.model.evaluate import Evaluation
from evrp.model.legs import Legs
from evrp.model.plan import VehicleKey
from evrp.model.scenario import Scenario
from evrp.model.timing import SLACK
from evrp.model.trips import Trip
from evrp.solvers.reasons import diagnose
from evrp.solvers.spare import space_in, stock_left

TRACE = 1e-3  # of a stock, a truck or a need

Code = Literal["stock", "weight", "volume", "trucks", "hours", "road", "cost", "plan", "none"]


class Limit(NamedTuple):
    code: Code
    center: int | None = None
    lacking: Sequence[int] = ()
    """The supplies of which the center has less than the point's floor."""


class Limits:
    """Which stocks, trucks and hours a plan uses up."""

    def __init__(self, scenario: Scenario, evaluation: Evaluation) -> None:
        self._scenario, self._legs = scenario, Legs(scenario)
        self._reasons = diagnose(scenario, evaluation)
        self._bulky = figures_by_supply(scenario).volume > 0
        self._floors = curves_of(scenario).floor.reshape(need_by_supply(scenario).shape)
        self._left = stock_left(scenario, evaluation.plan.routes)
        self._tours: dict[VehicleKey, list[Trip]] = defaultdict(list)
        self._visits: dict[str, list[tuple[int, bool, bool]]] = defaultdict(list)
        for trip in evaluation.trips:
            route, kind = trip.route, scenario.type_by_id[trip.route.vehicle_type]
            home = scenario.site_index[route.center]
            self._tours[route.vehicle_key].append(trip)
            heavy = route.load >= (1 - TRACE) * kind.capacity
            packed = volume_of(scenario, route) >= (1 - TRACE) * space_in(kind)
            for stop in () if scenario.operation.keeps(route) else route.stops:
                self._visits[stop.point].append((home, heavy, packed))
        self.used_up = np.isfinite(self._left) & (self._left <= TRACE * stocks_of(scenario))
        self._senders = np.flatnonzero([any(c.vehicles.values()) for c in scenario.centers])
        self._next_trip: dict[int, float | None] = {}

    def on(self, point: int, supply: int) -> Limit:
        visits = self._visits.get(self._scenario.points[point].id)
        if not visits:
            return self._on_unvisited(point, supply)
        stocked = [visit for visit in visits if not self.used_up[visit[0], supply]]
        if not stocked:
            had_some = stocks_of(self._scenario)[:, supply] > 0
            return Limit("stock", max((home for home, *_ in visits), key=had_some.__getitem__))
        if not all(heavy or (packed and self._bulky[supply]) for _, heavy, packed in stocked):
            return Limit("plan")
        home, heavy, _ = stocked[0]
        return Limit("weight" if heavy else "volume", home)

    def _on_unvisited(self, point: int, supply: int) -> Limit:
        """It has no cause if kept trips, which cannot take more, are all that call there."""
        reason = self._reasons.get(self._scenario.points[point].id)
        cause = reason and reason.cause
        if not (homes := self._homes(point)):
            return Limit("trucks")
        if cause in ("road", "time"):
            return Limit("road" if cause == "road" else "hours")
        stocked = [home for home in homes if not self.used_up[home, supply]]
        if cause == "fleet" and not stocked:
            return Limit("trucks")
        if cause == "size":
            return Limit(self._too_small_by(point), (stocked or homes)[0])
        if not stocked or cause == "stock":
            # A place that cannot get its floor of one supply goes without the others too.
            short = self._left[homes] + SLACK < self._floors[point]
            nearest = int((self.used_up[homes, supply] | short.any(axis=1)).argmax())
            return Limit("stock", homes[nearest], np.flatnonzero(short[nearest]).tolist())
        if cause in ("fleet", "busy"):
            late = self.lacks(stocked[0], point) == "hours"
            return Limit("hours" if late else "trucks", stocked[0] if cause == "busy" else None)
        return Limit("cost" if cause == "cost" else "plan")

    def has_one_obstacle(self, point: int) -> bool:
        reason = self._reasons.get(self._scenario.points[point].id)
        return reason is None or len(reason.changes) <= 1

    def lacks(self, center: int, point: int) -> Literal["trips", "hours"] | None:
        """What keeps a center from sending one more trip to a point."""
        scenario, calendar = self._scenario, self._scenario.calendar
        if center not in self._next_trip:
            self._next_trip[center] = min(self._ready_times(center), default=None)
        if (ready := self._next_trip[center]) is None:
            return "trips"
        place, site = scenario.points[point], len(scenario.centers) + point
        out, back = self._legs.between([center, site], [site, center])[1].tolist()
        hard = place.latest is not None and scenario.penalties.late is None
        for leaves in calendar.departures(ready):
            _, start, done = calendar.stop_times(leaves, out, place.earliest, place.service)
            due = min(scenario.latest_return(scenario.centers[center]), calendar.home_by(leaves))
            if calendar.advance(done, back) <= due and not (hard and start > (place.latest or 0)):
                return None
        return "hours"

    def _ready_times(self, center: int) -> Iterator[float]:
        """Of the center's vehicles that may make another trip."""
        scenario, site = self._scenario, self._scenario.centers[center]
        out = {vehicle.vehicle_key for vehicle in scenario.operation.out_of_service}
        taken = [key for key in self._tours.keys() | out if key[0] == site.id]
        if len(taken) < sum(site.vehicles.values()):
            yield scenario.earliest_departure(site)
        for key in taken:
            if key not in out and len(self._tours[key]) < scenario.type_by_id[key[1]].trips:
                back = max(trip.returns for trip in self._tours[key])
                yield max(back + site.reload, scenario.earliest_departure(site))

    def _homes(self, point: int) -> list[int]:
        """The centers that have vehicles and may serve a point, the nearest first."""
        scenario, homes = self._scenario, self._senders
        if pin := scenario.points[point].center:
            homes = homes[homes == scenario.site_index[pin]]
        minutes = self._legs.between(homes, len(scenario.centers) + point)[1]
        return homes[np.argsort(minutes, kind="stable")].tolist()

    def _too_small_by(self, point: int) -> Code:
        figures, floors = figures_by_supply(self._scenario), self._floors[point]
        kind = max(self._scenario.vehicle_types, key=lambda kind: kind.capacity)
        bulk = floors @ figures.volume / space_in(kind)
        return "volume" if bulk > floors @ figures.weight / kind.capacity else "weight"
