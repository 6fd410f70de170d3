"""An earlier plan's trips in a changed scenario: which can be held, and which to free first."""

from collections import defaultdict
from collections.abc import Collection, Iterator, Sequence
from functools import cached_property
from itertools import pairwise, zip_longest

import numpy as np

from evrp.model.cargo import amounts_at, figures_by_supply, load_of, stop_with, volume_of
from evrp.model.curves import curves_of
from evrp.model.evaluate import Evaluation, evaluate
from evrp.model.legs import FleetLegs
from evrp.model.plan import Route, Stop, VehicleKey
from evrp.model.scenario import Scenario
from evrp.model.timing import SLACK
from evrp.model.trips import site_ids
from evrp.operations.edits import best_place
from evrp.operations.progress import legs_of
from evrp.operations.retiming import earliest_departure, leaving_from, ready_after
from evrp.operations.route_changes import cargo
from evrp.operations.schedule import ScheduledTrip
from evrp.solvers.quantities import best_quantities
from evrp.solvers.spare import space_in, stock_left

MOST_PATCHED = 20  # points to insert one by one; for more, only a solve will do
MOST_LOOKED_AT = 200  # points whose neighbours are ranked


class Holding:
    """`earlier` holds no dispatched or locked trip. A trip is an index into `routes`.

    `routes` are the earlier trips as far as the scenario still has their sites, supplies and
    vehicle types, each put off if it is overdue or its vehicle is not ready, and handed to another
    vehicle if its own is gone.
    """

    def __init__(self, scenario: Scenario, earlier: Sequence[Route]) -> None:
        self.scenario, self.earlier = scenario, earlier
        active = {point.id for point in scenario.active_points}
        known = [
            route.replace(stops=[self._known(stop) for stop in route.stops if stop.point in active])
            for route in earlier
            if route.center in scenario.center_by_id and route.vehicle_type in scenario.type_by_id
        ]
        self.routes = self._in_turn(self._handed_over([route for route in known if route.stops]))

    def changed_in(self, routes: Sequence[Route]) -> frozenset[int]:
        """The trips that these routes do not have, whatever their times."""
        same = set(map(cargo, routes))
        return frozenset(n for n, route in enumerate(self.routes) if cargo(route) not in same)

    def rest(self, freed: Collection[int]) -> Scenario:
        """What is left to plan when every other trip is locked.

        Points that only those trips supply are switched off, or split deliveries would leave every
        one of them open to a top-up.
        """
        held = [route for trip, route in enumerate(self.routes) if trip not in freed]
        scenario = self._locking(held)
        if not scenario.split_deliveries:
            return scenario
        done = {stop.point for route in held for stop in route.stops}
        done -= {stop.point for trip in freed for stop in self.routes[trip].stops}
        return scenario.replace(
            points=[p.replace(active=False) if p.id in done else p for p in scenario.points]
        )

    @cached_property
    def broken(self) -> frozenset[int]:
        """The trips that cannot stay as they were."""
        freed = set(self.changed_in(self.earlier)) | set(self._at_fault((), with_floors=True))
        # A split delivery is below its floor once a part is freed, and the next solve tops it up.
        while more := set(self._at_fault(freed, with_floors=False)):
            freed |= more
        return frozenset(freed | set(self._beyond_stock(freed)))

    def most_affected_first(self, best: Evaluation) -> list[int]:
        """The trips that are not broken. Three rankings take turns.

        They are: nearest to a point that needs a visit, among trips with room for it; carrying the
        quantities furthest from those of the `best` plan; and nearest, with or without room.
        """
        scenario, routes = self.scenario, self.routes
        others = [trip for trip in range(len(routes)) if trip not in self.broken]
        holding = evaluate(scenario, [*scenario.operation.kept, *(routes[n] for n in others)])
        held, wanted = holding.by_supply.delivered, best.by_supply.delivered
        curves, more = curves_of(scenario), wanted - held
        # What a point loses beyond the worth of the same load elsewhere.
        regret = curves.penalty(held.ravel()) - curves.penalty(wanted.ravel())
        regret -= curves.price_of(wanted.ravel()) * more.ravel()
        regret = regret.clip(0).reshape(more.shape).sum(axis=1).round(6)
        loss = [sum(regret[scenario.point_index[s.point]] for s in r.stops) for r in routes]
        rankings = [sorted((n for n in others if loss[n]), key=lambda n: -loss[n]), others]
        wanting = np.flatnonzero((more > SLACK).any(axis=1) & ~held.any(axis=1))
        if not len(wanting):
            wanting = np.argsort(-regret, kind="stable")[:1]
        if others and len(wanting := wanting[:MOST_LOOKED_AT]):
            detours = np.array([self._detours(routes[trip], wanting) for trip in others])
            full = np.array([self._lacks_room(routes[trip], more[wanting]) for trip in others])
            full |= [
                self._out_of_range(routes[n], km) for n, km in zip(others, detours, strict=True)
            ]
            rankings[:0] = [_nearest_first(others, np.where(full, np.inf, detours))]
            rankings[-1] = _nearest_first(others, detours)
        turns = [trip for turn in zip_longest(*rankings) for trip in turn if trip is not None]
        return list(dict.fromkeys([*turns, *others]))

    def patched(self, freed: Collection[int], best: Evaluation) -> tuple[Route, ...] | None:
        """All the trips with their stops, and the best quantities on the freed ones.

        Each point that only `best` serves joins the nearest freed trip, which may put off that
        vehicle's later trips. The result may break rules; it is None if no quantities fit.
        """
        scenario, routes, kept = self.scenario, list(self.routes), self.scenario.operation.kept
        visited = {stop.point for route in (*kept, *routes) for stop in route.stops}
        rows = [n for n in np.flatnonzero(best.delivered) if scenario.points[n].id not in visited]
        if rows and (not freed or len(rows) > MOST_PATCHED):
            return None
        for row in rows:
            trip = min(sorted(freed), key=lambda n: self._nearness(routes[n], int(row)))
            stop = stop_with(scenario, scenario.points[row].id, best.by_supply.delivered[row])
            routes[trip] = best_place(scenario, routes[trip], stop)
        routes = self._in_turn(routes) if rows else routes
        held = self._locking([route for n, route in enumerate(routes) if n not in freed])
        return best_quantities(held, [*kept, *routes]) if freed else (*kept, *routes)

    def _known(self, stop: Stop) -> Stop:
        if not self.scenario.supplies and stop.quantities is None:
            return stop
        known = stop_with(self.scenario, stop.point, amounts_at(self.scenario, stop))
        return known.replace(arrival=stop.arrival)

    def _lacks_room(self, route: Route, loads: np.ndarray) -> np.ndarray:
        """For each of these further loads, by weight or by volume."""
        kind, unit = self.scenario.type_by_id[route.vehicle_type], figures_by_supply(self.scenario)
        space = space_in(kind) - volume_of(self.scenario, route)
        return (kind.capacity - route.load < loads @ unit.weight) | (space < loads @ unit.volume)

    def _out_of_range(self, route: Route, detours: np.ndarray) -> np.ndarray:
        most = self.scenario.type_by_id[route.vehicle_type].max_km
        if most is None:
            return np.zeros(len(detours), dtype=bool)
        return legs_of(self.scenario, route)[0].sum() + detours > most + SLACK

    def _nearness(self, route: Route, point: int) -> tuple[bool, float]:
        detour = self._detours(route, np.array([point]))
        return bool(np.isinf(detour[0]) or self._out_of_range(route, detour)[0]), detour[0]

    def _locking(self, routes: Sequence[Route]) -> Scenario:
        operation = self.scenario.operation
        return self.scenario.replace(
            operation=operation.replace(locked=[*operation.locked, *routes])
        )

    def _handed_over(self, routes: list[Route]) -> list[Route]:
        """Each trip of a vehicle that is gone goes to the twin that is free soonest, if any is."""
        scenario = self.scenario
        out = {vehicle.vehicle_key for vehicle in scenario.operation.out_of_service}
        days: dict[VehicleKey, list[Route]] = defaultdict(list)
        for route in (*scenario.operation.kept, *routes):
            days[route.vehicle_key].append(route)

        def free_from(key: VehicleKey) -> float:
            return max((ready_after(scenario, ScheduledTrip(r)) for r in days[key]), default=0.0)

        for trip, route in enumerate(routes):
            center, kind, _ = route.vehicle_key
            fleet = scenario.center_by_id[center].vehicles.get(kind, 0)
            if route.vehicle <= fleet and route.vehicle_key not in out:
                continue
            keys = ((center, kind, n) for n in range(1, min(fleet, len(days) + len(out) + 1) + 1))
            most = scenario.type_by_id[kind].trips
            if twins := [key for key in keys if key not in out and len(days[key]) < most]:
                twin = min(twins, key=free_from)
                departure = max(route.departure, free_from(twin))
                routes[trip] = route.replace(vehicle=twin[2], departure=departure)
                days[twin].append(routes[trip])
        return routes

    def _in_turn(self, routes: Sequence[Route]) -> list[Route]:
        """In the same order. No trip leaves earlier than it did, and no kept trip moves."""
        scenario, timed = self.scenario, list(routes)
        before: dict[VehicleKey, list[ScheduledTrip]] = defaultdict(list)
        for route in scenario.operation.dispatched:
            before[route.vehicle_key].append(ScheduledTrip(route, "dispatched"))
        last: dict[VehicleKey, ScheduledTrip] = {}
        for trip in sorted(range(len(routes)), key=lambda trip: routes[trip].departure):
            route, key = routes[trip], routes[trip].vehicle_key
            waits_for = [last[key]] if key in last else list(before[key])
            waits_for += [
                ScheduledTrip(locked)
                for locked in scenario.operation.locked
                if locked.vehicle_key == key and locked.departure <= route.departure
            ]
            ready = [ready_after(scenario, entry) for entry in waits_for]
            moved = leaving_from(
                scenario, route, max(route.departure, earliest_departure(scenario, route), *ready)
            )
            timed[trip] = moved if moved.departure > route.departure + SLACK else route
            last[key] = ScheduledTrip(timed[trip])
        return timed

    def _at_fault(self, freed: Collection[int], with_floors: bool) -> Iterator[int]:
        kept, routes = self.scenario.operation.kept, self.routes
        held = [trip for trip in range(len(routes)) if trip not in freed]
        for violation in evaluate(self.scenario, [*kept, *(routes[n] for n in held)]).violations:
            if violation.route is None or (violation.rule == "floor" and not with_floors):
                continue
            if violation.route >= len(kept):
                yield held[violation.route - len(kept)]
            elif violation.rule in ("overlap", "trips"):
                key, leaves = kept[violation.route].vehicle_key, kept[violation.route].departure
                day = [n for n in held if routes[n].vehicle_key == key]
                yield from [n for n in day if routes[n].departure < leaves][-1:]

    def _beyond_stock(self, freed: Collection[int]) -> Iterator[int]:
        """The fullest trips, as they can give up most, until the others fit each center's stock."""
        scenario, routes = self.scenario, self.routes
        stocks = stock_left(scenario, scenario.operation.kept)
        for row, supply in np.argwhere(np.isfinite(stocks)).tolist():
            center, left = scenario.centers[row].id, stocks[row, supply]
            held = [n for n, r in enumerate(routes) if r.center == center and n not in freed]
            for load, trip in sorted((self._loads[n][supply], n) for n in held):
                if (left := left - load) < -SLACK and load > 0:
                    yield trip

    @cached_property
    def _loads(self) -> list[np.ndarray]:
        return [load_of(self.scenario, route) for route in self.routes]

    def _detours(self, route: Route, points: np.ndarray) -> np.ndarray:
        """The least km that a call at each of these points would add; `inf` if not admitted."""
        scenario, legs = self.scenario, self._legs.of(route.vehicle_type)
        sites = [scenario.site_index[name] for name in site_ids(route)]
        start, end = np.array(list(pairwise(sites))).T[:, :, None]
        via = len(scenario.centers) + points
        direct = np.nan_to_num(legs.between(start, end)[0], posinf=0)
        added = (legs.between(start, via)[0] + legs.between(via, end)[0] - direct).min(axis=0)
        admitted = [scenario.points[row].admits(route.vehicle_type) for row in points]
        return np.where(admitted, added, np.inf)

    @cached_property
    def _legs(self) -> FleetLegs:
        names = sorted({route.vehicle_type for route in self.routes})
        return FleetLegs(self.scenario, [self.scenario.type_by_id[name] for name in names])


def _nearest_first(trips: list[int], detours: np.ndarray) -> list[int]:
    """Each point's nearest trip, then each one's second nearest, and so on. A row is a trip."""
    place = detours.argsort(axis=0, kind="stable").argsort(axis=0)
    place = np.where(np.isfinite(detours), place, np.inf).min(axis=1)
    return [trips[n] for n in np.lexsort((detours.min(axis=1), place)) if np.isfinite(place[n])]
