"""The limit that keeps more of a supply from a point, in a given plan."""

from collections import defaultdict
from collections.abc import Iterator, Sequence
from typing import Literal, NamedTuple

import numpy as np

from evrp.model.cargo import figures_by_supply, stocks_of, volume_of
from evrp.model.curves import curves_of
from evrp.model.demand import need_by_supply
from evrp.model.evaluate import Evaluation
from evrp.model.legs import FleetLegs
from evrp.model.plan import VehicleKey
from evrp.model.scenario import Scenario
from evrp.model.sites import VehicleType
from evrp.model.siting import idle_vehicles, siting_of
from evrp.model.timing import SLACK
from evrp.model.trips import Trip
from evrp.solvers.reasons import diagnose
from evrp.solvers.spare import space_in, stock_left
from evrp.studies.coverage import coverage_of

TRACE = 1e-3  # of a stock, a truck or a need

Code = Literal[
    "stock", "weight", "volume", "trucks", "hours", "road", "access", "range",
    "centers", "cost", "plan", "none",
]  # fmt: skip


class Limit(NamedTuple):
    code: Code
    center: int | None = None
    lacking: Sequence[int] = ()
    """The supplies of which the center has less than the point's floor."""


class Limits:
    """Which stocks, trucks and hours a plan uses up."""

    def __init__(self, scenario: Scenario, evaluation: Evaluation) -> None:
        self._scenario, self._legs = scenario, FleetLegs(scenario, scenario.vehicle_types)
        self._reasons = diagnose(scenario, evaluation)
        self._bulky = figures_by_supply(scenario).volume > 0
        self._floors = curves_of(scenario).floor.reshape(need_by_supply(scenario).shape)
        self._idle = idle_vehicles(scenario, evaluation.plan.routes)
        siting = siting_of(scenario, evaluation.plan.routes)
        self._usable = np.array([siting.may_use_center(c.id) for c in scenario.centers], dtype=bool)
        self._left = stock_left(scenario, evaluation.plan.routes)
        self._tours: dict[VehicleKey, list[Trip]] = defaultdict(list)
        self._visits: dict[str, list[tuple[int, bool, bool]]] = defaultdict(list)
        self._callers: dict[str, set[str]] = defaultdict(set)
        for trip in evaluation.trips:
            route, kind = trip.route, scenario.type_by_id[trip.route.vehicle_type]
            home = scenario.site_index[route.center]
            self._tours[route.vehicle_key].append(trip)
            heavy = route.load >= (1 - TRACE) * kind.capacity
            packed = volume_of(scenario, route) >= (1 - TRACE) * space_in(kind)
            for stop in () if scenario.operation.keeps(route) else route.stops:
                self._visits[stop.point].append((home, heavy, packed))
                self._callers[stop.point].add(kind.id)
        self.used_up = np.isfinite(self._left) & (self._left <= TRACE * stocks_of(scenario))
        self._next_trip: dict[tuple[int, str], float | None] = {}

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
        cause: str | None = reason.cause if reason else None
        if not (homes := self._homes(point)):
            return Limit(self._out_of_reach_by(point))
        if cause == "centers" or not (homes := [home for home in homes if self._usable[home]]):
            return Limit("centers")
        if cause in ("access", "road", "range", "duration") and self._has_direct_way(point):
            cause = "busy"  # the reason is about another vehicle than the one that can go
        if cause in ("range", "duration"):
            return Limit("range")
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

    def kinds_for(self, point: int) -> list[VehicleType]:
        """The types that call at a point, or else those that could, or else those it admits."""
        scenario, place = self._scenario, self._scenario.points[point]
        kinds = scenario.vehicle_types
        if callers := self._callers.get(place.id):
            return [kind for kind in kinds if kind.id in callers]
        able = [kinds[n] for n in np.flatnonzero(self._able(point).any(axis=0))]
        return able or [kind for kind in kinds if place.admits(kind.id)]

    def lacks(self, center: int, point: int) -> Literal["trips", "hours"] | None:
        """What keeps a center from sending one more trip to a point."""
        lacking: Literal["trips", "hours"] = "trips"
        for column in np.flatnonzero(self._able(point)[center]):
            kind = self._scenario.vehicle_types[column]
            if (key := (center, kind.id)) not in self._next_trip:
                self._next_trip[key] = min(self._ready_times(center, kind), default=None)
            if (ready := self._next_trip[key]) is not None:
                if self._in_time(center, kind, point, ready):
                    return None
                lacking = "hours"
        return lacking

    def _in_time(self, center: int, kind: VehicleType, point: int, ready: float) -> bool:
        scenario, place = self._scenario, self._scenario.points[point]
        site = len(scenario.centers) + point
        out, back = self._legs.of(kind.id).between([center, site], [site, center])[1].tolist()
        call = out, place.earliest, place.service
        trip = scenario.calendar.first_fit(ready, [call], back, kind.trip_limits[1])
        hard = place.latest is not None and scenario.penalties.late is None
        late = hard and trip.starts[0] > (place.latest or 0)
        due = scenario.latest_return(scenario.centers[center])
        return trip.fits and trip.returns <= due and not late

    def _ready_times(self, center: int, kind: VehicleType) -> Iterator[float]:
        """Of the center's vehicles of this type that may make another trip."""
        scenario, site = self._scenario, self._scenario.centers[center]
        out = {vehicle.vehicle_key for vehicle in scenario.operation.out_of_service}
        taken = [key for key in self._tours.keys() | out if key[:2] == (site.id, kind.id)]
        if self._idle[site.id, kind.id]:
            yield scenario.earliest_departure(site)
        for key in taken:
            if key not in out and len(self._tours[key]) < kind.trips:
                back = max(trip.returns for trip in self._tours[key])
                yield max(back + site.reload, scenario.earliest_departure(site))

    def _able(self, point: int) -> np.ndarray:
        """Center × type: the vehicles in service that can go there and back."""
        coverage = coverage_of(self._scenario)
        return coverage.able[point] & coverage.owned

    def _has_direct_way(self, point: int) -> bool:
        scenario, site = self._scenario, len(self._scenario.centers) + point
        for center, column in np.argwhere(self._able(point)).tolist():
            kind = scenario.vehicle_types[column]
            km = self._legs.of(kind.id).between([center, site], [site, center])[0].sum()
            if np.isfinite(km) and km <= kind.trip_limits[0]:
                return True
        return False

    def _homes(self, point: int) -> list[int]:
        """The centers that have such a vehicle, the nearest first."""
        able = self._able(point)
        arrives = np.where(able, coverage_of(self._scenario).arrives[point], np.inf)
        homes = np.flatnonzero(able.any(axis=1))
        soonest = arrives[homes].min(axis=1, initial=np.inf)
        return homes[np.argsort(soonest, kind="stable")].tolist()

    def _out_of_reach_by(self, point: int) -> Code:
        """What stops the vehicle that gets furthest."""
        scenario, place = self._scenario, self._scenario.points[point]
        coverage = coverage_of(scenario)
        allowed = coverage.allowed[point] & coverage.owned
        if allowed.any():
            return "range" if coverage.connected[point][allowed].any() else "road"
        homes = [scenario.site_index[place.center]] if place.center else slice(None)
        return "access" if coverage.owned[homes].any() else "trucks"

    def _too_small_by(self, point: int) -> Code:
        figures, floors = figures_by_supply(self._scenario), self._floors[point]
        kind = max(self.kinds_for(point), key=lambda kind: kind.capacity)
        bulk = floors @ figures.volume / space_in(kind)
        return "volume" if bulk > floors @ figures.weight / kind.capacity else "weight"
