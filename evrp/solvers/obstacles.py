"""All that stands between a plan and one more point.

Each spare carrier is sent straight to the point and home, on paper, and every rule that this breaks
is an obstacle. The carrier whose obstacles are easiest to remove is chosen. Removing them lets that
trip be added to the plan, which is what makes a reason true.
"""

from collections.abc import Iterator, Sequence
from typing import NamedTuple

import numpy as np

from evrp.model.cargo import figures_by_supply
from evrp.model.curves import curves_of
from evrp.model.demand import need_rows
from evrp.model.distributions import Array
from evrp.model.evaluate import Evaluation
from evrp.model.legs import FleetLegs, Legs
from evrp.model.scenario import Scenario
from evrp.model.travel import Travel
from evrp.model.working_day import MOST_DAYS
from evrp.policies import ASSUMED_SPEED
from evrp.solvers.least_loads import by_point, top_ups
from evrp.solvers.problem import TOLERANCE
from evrp.solvers.spare import ON_THE_ROAD, UNUSED, spare_of

POINTS_AT_ONCE = 250
NEAREST_CENTERS = 4
MOST_ROUNDS = 20  # trips of one vehicle to one point
# How much each remedy asks of a planner. Only their order, and that of their sums, matters.
EFFORT = {
    "days": 1.5,
    "vehicles": 2.0,
    "splits": 2.2,
    "stock": 2.6,
    "nights": 2.8,
    "closes": 3.0,
    "deadline": 3.0,
    "past_limit": 3.5,
    "duration": 4.0,
    "range": 7.0,
    "road": 40.0,  # more than all the rest: a place that any vehicle can get to is not cut off
}


class Obstacles(NamedTuple):
    """For one point and the carrier chosen for it. An obstacle that is absent is 0 or false."""

    road: bool
    access: bool
    """Only where the point admits no type at all."""
    range: float
    """The km of the trip, if that is too far."""
    duration: float
    """The minutes of the trip, if that is too long."""
    deadline: bool
    closes: bool
    nights: bool
    days: int
    """The working days needed in all."""
    splits: bool
    stock: list[float]
    """By supply."""
    vehicles: int
    """To be added, like the stock."""
    past_limit: bool
    """Its center would be one more than `max_centers`."""
    pays: bool
    """Once the others are removed, serving it is sure to save more than it costs."""
    timely_if_idle: bool
    """Some vehicle in service would be in time if it had no other work."""
    in_reach: bool
    """One that the point admits has a way there, within its range and its longest trip."""
    barred: int
    """A type in service that has such a way, but is not admitted; or -1."""
    short_of_range: int
    short_of_time: int
    """Likewise, an admitted one that its range keeps away, and one that its longest trip does."""
    center: int
    kind: int
    spare_stock: list[float]
    least: list[float]
    """The smallest load that serves it, by supply."""
    bulky: bool
    """That load takes more of the carrier's volume than of its weight."""
    start: float
    returns: float
    road_km: float
    road_minutes: float


class _Journey(NamedTuple):
    start: Array
    returns: Array
    nights: Array
    away: Array
    """The minutes from departure to return."""


def obstacles_of(
    scenario: Scenario, evaluation: Evaluation, names: Sequence[str]
) -> dict[str, Obstacles]:
    """The scenario must have a center and a vehicle type."""
    survey = _Survey(scenario, evaluation)
    rows = np.array([scenario.point_index[name] for name in names])
    found = {}
    for batch, carriers in survey.batches(rows):
        columns = (column.tolist() for column in _Trial(survey, batch, carriers).easiest())
        for row, *values in zip(batch.tolist(), *columns, strict=True):
            found[scenario.points[row].id] = Obstacles(*values)
    return found


class _Survey:
    """What is the same for all the points."""

    def __init__(self, scenario: Scenario, evaluation: Evaluation) -> None:
        kinds = scenario.vehicle_types
        self.scenario, self.curves = scenario, curves_of(scenario)
        self.legs = FleetLegs(scenario, kinds)
        self.profiles = np.array([self.legs.profile_of[kind.id] for kind in kinds])
        self.limits = np.array([kind.trip_limits for kind in kinds])
        self.costs = np.array([(kind.fixed_cost, kind.cost_per_km) for kind in kinds])
        self.stock, self.unshipped, self.carriers = spare_of(scenario, evaluation, self.legs)
        self.closes = np.array([np.inf if c.closes is None else c.closes for c in scenario.centers])
        self.reload = np.array([center.reload for center in scenario.centers])
        self.pins = np.array([scenario.site_index.get(p.center or "", -1) for p in scenario.points])
        self.unit = figures_by_supply(scenario)
        given, curves = evaluation.by_supply.delivered.ravel(), self.curves
        served = np.repeat(evaluation.delivered > 0, len(self.unit.weight))

        def highest(prices: Array, counts: Array) -> Array:
            return by_point(scenario, np.where(counts, prices, 0)).max(axis=0, initial=0)

        self.bid = highest(curves.price_of(given), served & (given < curves.ideal - 1e-4))
        """By supply, the most that one more unit would save at a point that is served."""
        above_floor = given > curves.floor + 1e-4
        self.room_price = highest(curves.price_of(curves.floor), above_floor)
        """Making room on a trip may bring its other stops down to their floors."""
        losses = highest(curves.price_of(np.maximum(given - 1e-4, 0)), above_floor)
        self.price = np.maximum(losses, self.bid)
        """The bid or, if it is more, the most that one unit less would cost."""
        self.rival_gain = evaluation.plan.cost.late + evaluation.plan.cost.waiting
        self.mean_trip_cost = evaluation.plan.cost.paid / max(len(evaluation.trips), 1)

    def new_roads(self, carriers: Array, sites: Array) -> Array:
        """km and minutes. A road that is still to be opened is taken to be straight."""
        scenario = self.scenario
        lines = Legs(scenario.model_copy(update={"travel": Travel(speed=ASSUMED_SPEED)}))
        speeds = np.array(
            [scenario.travel_of(k).speed or ASSUMED_SPEED for k in scenario.vehicle_types]
        )
        km = lines.between(carriers["center"], sites)[0]
        return np.array([km, km * (60 / speeds[carriers["kind"]])])

    def batches(self, rows: Array) -> Iterator[tuple[Array, Array]]:
        """Neighbouring points, with the carriers of the centers that are of use to any of them."""
        centers, home = np.arange(len(self.stock)), self.carriers["center"]
        has_fleet = np.zeros((len(self.profiles), 1, len(centers)), dtype=bool)
        owned = self.carriers[self.carriers["owned"]]
        has_fleet[owned["kind"], 0, owned["center"]] = True
        usable = ~np.isin(centers, home[self.carriers["past_limit"]])
        stocked = np.vstack([self.stock.T > TOLERANCE, np.ones(len(centers), dtype=bool)])
        stocked = np.vstack([stocked, stocked & usable])
        equipped = [
            np.unique(np.vstack(has_fleet[self.profiles == profile] & stocked), axis=0)
            for profile in range(len(self.legs.travels))
        ]
        rows = rows[np.argsort(self.scenario.positions[len(centers) + rows, 0], kind="stable")]
        for batch in np.array_split(rows, -(-len(rows) // POINTS_AT_ONCE)):
            near = [self.pins[batch]]
            for legs, masks in zip(self.legs.by_profile, equipped, strict=True):
                minutes = legs.between(centers, len(centers) + batch[:, None])[1]
                near += [
                    np.argsort(table, axis=1, kind="stable")[:, :NEAREST_CENTERS].ravel()
                    for table in (minutes, *np.where(masks[:, None], minutes, np.inf))
                ]
            yield batch, self.carriers[np.isin(home, np.concatenate(near))]


class _Trial:
    """Tables of point × carrier; those of loads and stock have a third axis, by supply."""

    def __init__(self, survey: _Survey, rows: Array, carriers: Array) -> None:
        self.survey, self.scenario, self.carriers = survey, survey.scenario, carriers
        self.unit, self.home = survey.unit, carriers["center"]
        self.curves = survey.curves.take(need_rows(rows, len(self.unit.weight)))
        self.floor = by_point(self.scenario, self.curves.floor)[:, None]
        self.centers, self.column = np.unique(self.home, return_inverse=True)
        self.top_up = top_ups(self.scenario, rows, survey.stock[self.centers])
        """By center, not by carrier."""
        self.least, self.stock = (self.floor + self.top_up)[:, self.column], survey.stock[self.home]
        self.too_large = (self.least @ self.unit.weight > carriers["room"] + TOLERANCE) | (
            self.least @ self.unit.volume > carriers["space"] + TOLERANCE
        )
        self.unused = carriers["state"] == UNUSED
        points = [self.scenario.points[row] for row in rows]
        windows = [
            (p.earliest, np.inf if p.latest is None else p.latest, p.service) for p in points
        ]
        self.earliest, self.latest, self.service = np.array(windows).T[:, :, None]
        pins = survey.pins[rows, None]
        self.allowed = (pins < 0) | (pins == self.home)
        kinds = self.scenario.vehicle_types
        admits = np.array([[point.admits(kind.id) for kind in kinds] for point in points])
        self.admitted = admits[:, carriers["kind"]]
        self.max_km, self.max_minutes = survey.limits[carriers["kind"]].T
        self._find_legs(len(self.scenario.centers) + rows[:, None])
        self.first = self._journey(carriers["ready"])
        self.too_far = self.km > self.max_km + TOLERANCE
        self.too_long = self.first.away > self.max_minutes + TOLERANCE
        self.has_way = self.allowed & ~(self.road | self.too_far | self.too_long)
        self.timely = self._in_time(self.first) & self.has_way & self.admitted

    def easiest(self) -> list[Array]:
        """By point, the fields of `Obstacles`."""
        found = self._way_obstacles() | self._time_obstacles(self.first) | self._load_obstacles()
        alone = self._one_trip_suffices(found)
        best = self._effort(found, alone).argmin(axis=1)
        idle = self.timely & self.unused & self.carriers["owned"]
        at_hand = self.has_way & self.carriers["owned"]
        tried = self.carriers["owned"] & self.unused & self.allowed & self.admitted & ~self.road

        def some_type(cells: Array) -> Array:
            return np.where(cells, self.carriers["kind"], -1).max(axis=1, keepdims=True)

        found |= {
            "in_reach": (at_hand & self.admitted).any(axis=1, keepdims=True),
            "barred": some_type(at_hand & ~self.admitted),
            "short_of_range": some_type(tried & self.too_far),
            "short_of_time": some_type(tried & self.too_long & ~self.too_far),
            "timely_if_idle": idle.any(axis=1, keepdims=True),
            "center": self.home,
            "kind": self.carriers["kind"],
            "spare_stock": self.stock[None],
            "least": self.least,
            "bulky": np.less(*self._parts_filled(self.least, self.carriers)),
            "start": self.first.start,
            "returns": self.first.returns,
            "road_km": self.new_road[0],
            "road_minutes": self.new_road[1],
        }
        cells = np.arange(len(best)), best
        chosen = {
            name: np.broadcast_to(table, self.road.shape + table.shape[2:])[cells]
            for name, table in found.items()
        }
        chosen["pays"] = self._pays(chosen, self.carriers[best], self.km[cells], alone[cells])
        return [chosen[name] for name in Obstacles._fields]

    def _find_legs(self, sites: Array) -> None:
        legs, profile = self.survey.legs, self.survey.profiles[self.carriers["kind"]]
        out = np.array(legs.between(self.carriers["origin"], sites, profile))
        back = np.array(legs.between(sites, self.home, profile))
        self.road, self.new_road = np.isinf(out[0] + back[0]), np.zeros(out.shape)
        if self.road.any():
            self.new_road = self.survey.new_roads(self.carriers, sites)
            out, back = (np.where(np.isinf(leg), self.new_road, leg) for leg in (out, back))
        self.km, self.out, self.back = self.carriers["driven"] + out[0] + back[0], out[1], back[1]

    def _journey(self, ready: Array) -> _Journey:
        """At the departure of `Calendar.first_fit` or, if none fits, the one that comes nearest."""
        calendar, on_road = self.scenario.calendar, self.carriers["state"] == ON_THE_ROAD
        longest = np.maximum(self.max_minutes, self.out + self.service + self.back)

        def leaving(clock: Array) -> _Journey:
            _, start, leaves = calendar.stop_times(clock, self.out, self.earliest, self.service)
            returns = calendar.advance(leaves, self.back)
            left = np.where(on_road, self.carriers["left"], clock)
            dusk = np.inf if calendar.overnight else calendar.evening(calendar.day_of(left))
            return _Journey(start, returns, returns > dusk + TOLERANCE, returns - left)

        def misfit(journey: _Journey) -> Array:
            return 1e7 * journey.nights + np.maximum(journey.away - longest, 0)

        best = leaving(ready := calendar.resume(ready))
        if not (misfit(best) > TOLERANCE).any():
            return best
        departures = [ready]
        if calendar.night:
            tomorrow = calendar.day_of(ready) + 1
            day = np.maximum(tomorrow, calendar.day_of(self.earliest))
            departures += map(calendar.morning, (np.maximum(tomorrow, day - 1), day, day + 1))
        for clock in departures:
            at_once = leaving(clock)
            without_wait = leaving(calendar.resume(np.maximum(clock, at_once.returns - longest)))
            for other in (at_once, without_wait):
                helps = (misfit(other) < misfit(best) - TOLERANCE) & ~on_road
                best = _Journey(*map(np.where, [helps] * len(best), other, best))
        return best

    def _way_obstacles(self) -> dict[str, Array]:
        return {
            "road": self.road,
            "access": ~self.admitted,
            "past_limit": self.carriers["past_limit"],
            "range": self.too_far * self.km,
            "duration": self.too_long * self.first.away,
        }

    def _time_obstacles(self, journey: _Journey) -> dict[str, Array]:
        calendar, returns = self.scenario.calendar, journey.returns
        hard = self.scenario.penalties.late is None
        overruns = returns > calendar.ends + TOLERANCE
        return {
            "deadline": hard & (journey.start > self.latest + TOLERANCE),
            "closes": returns > self.survey.closes[self.home] + TOLERANCE,
            "nights": journey.nights,
            "days": (overruns * (calendar.day_of(returns) + 1)).astype(int),
        }

    def _in_time(self, journey: _Journey) -> Array:
        return ~np.logical_or.reduce(list(self._time_obstacles(journey).values()))

    def _parts_filled(self, load: Array, carriers: Array) -> tuple[Array, Array]:
        """Of each carrier, by weight and by volume."""
        space = np.maximum(carriers["space"], 1e-12)
        return load @ self.unit.weight / carriers["room"], load @ self.unit.volume / space

    def _truckloads(self, load: Array) -> Array:
        return np.maximum(np.maximum(*self._parts_filled(load, self.carriers)), 1e-15)

    def _rounds(self) -> Array:
        """Of one vehicle: as many trips as are of use and in time, and at least one."""
        journey, going, wanted = self.first, self.timely, self._truckloads(self.least)
        rounds = np.ones(going.shape)
        for made in range(1, MOST_ROUNDS):
            going = going & (made < self.carriers["trips"]) & (made < wanted)
            if not going.any():
                break
            journey = self._journey(journey.returns + self.survey.reload[self.home])
            going &= self._in_time(journey) & (journey.away <= self.max_minutes + TOLERANCE)
            rounds += going
        return rounds

    def _pooled(self, parts: Array) -> Array:
        """Point × center: the sum over its vehicles that are in time."""
        total = np.zeros((len(self.centers), len(parts)))
        counts = self.carriers["vehicles"] * (self.timely & self.carriers["pooled"])
        np.add.at(total, self.column, (parts * counts).T)
        return total.T

    def _load_obstacles(self) -> dict[str, Array]:
        """A split delivery draws on every carrier that is in time, as far as its stock goes."""
        idle, rounds, column = self.carriers["vehicles"], self._rounds(), self.column
        may_split = self.scenario.split_deliveries
        shared = self.too_large | (may_split & (self.least > TOLERANCE).any(axis=2))
        brought = np.clip(self.survey.stock[self.centers], 0, self.floor)
        part = self._pooled(rounds / self._truckloads(brought[:, column]))
        brought *= np.minimum(part, 1)[..., None]
        elsewhere = (brought.sum(axis=1, keepdims=True) - brought)[:, column]
        rest = np.maximum(self.floor - elsewhere, 0) + self.top_up[:, column]
        each = rounds / self._truckloads(rest)
        lacking = 1 - np.maximum(self._pooled(each)[:, column], each * idle)
        size = (rest * np.maximum(self.unit.weight, 1)).max(axis=2)
        lacking -= TOLERANCE / np.maximum(size, 1e-15)
        vehicles = np.where(shared, np.ceil(np.clip(lacking / each, 0, 1e15)), idle == 0)
        need = np.where(shared[..., None], rest, self.least)
        # Stock for a proper delivery: a floor may be as little as 1% of the need.
        ideal = by_point(self.scenario, self.curves.ideal)[:, None] - shared[..., None] * elsewhere
        full_load = 1 / self._truckloads(np.eye(len(self.unit.weight))[:, None]).T
        proper = np.maximum(need, np.minimum(ideal, full_load))
        short = need > np.maximum(self.stock, 0) + TOLERANCE
        return {
            "splits": self.too_large & (not may_split),
            "stock": np.where(short, proper - self.stock, 0),
            "vehicles": vehicles.astype(int),
        }

    def _one_trip_suffices(self, found: dict[str, Array]) -> Array:
        stocked = self.least <= np.maximum(self.stock + found["stock"], 0) + TOLERANCE
        has_vehicle = self.carriers["vehicles"] + found["vehicles"] > 0
        return has_vehicle & ~self.too_large & stocked.all(axis=2)

    def _effort(self, found: dict[str, Array], alone: Array) -> Array:
        short = (found["stock"] > 0).sum(axis=2)
        found = found | {"stock": short}
        effort = sum(weight * (found[name] > 0) for name, weight in EFFORT.items())
        effort += 0.02 * np.maximum(short - 1, 0)
        start = self.first.start
        able = self.allowed & (self.unused | ((found["vehicles"] == 0) & self.has_way))
        # What a point admits is a fact about the place, and is questioned last.
        able &= self.admitted | ~self.admitted.any(axis=1, keepdims=True)
        # Moving a deadline further than the distance demands is worse than adding a vehicle.
        nearest = able & self.carriers["owned"] & self.has_way
        soonest = np.where(nearest, start, np.inf).min(axis=1, keepdims=True)
        effort += 2.5 * (found["deadline"] & (start > soonest + TOLERANCE))
        effort += 0.4 * ~self.carriers["owned"] + 1e3 * (found["days"] > MOST_DAYS)
        effort += 0.05 * np.log1p(found["vehicles"]) + 0.01 * ~alone + 1e-4 * np.log1p(start)
        effort += 0.1 * np.log(np.maximum(self.km / self.max_km, 1))
        # A helicopter is sooner, but a truck will do; so will a center that is open already.
        if len(self.survey.legs.travels) > 1 or self.carriers["opening"].any():
            effort += 1e-3 * np.log1p(self._trip_costs(self.carriers, self.km))
        return np.where(able, effort, np.inf)

    def _trip_costs(self, carriers: Array, km: Array) -> Array:
        fixed, rate = self.survey.costs[carriers["kind"]].T
        fixed = fixed * (carriers["state"] != ON_THE_ROAD) + carriers["opening"]
        return fixed + rate * (km - carriers["driven"])

    def _pays(self, found: dict[str, Array], carriers: Array, km: Array, alone: Array) -> Array:
        """For each point's chosen carrier.

        Errs towards no: load is priced as high as any other point would bid for it.
        """
        penalties, survey, curves = self.scenario.penalties, self.survey, self.curves
        if penalties.unserved is None:
            return np.ones(len(carriers), dtype=bool)
        cost = self._trip_costs(carriers, km)
        cost += (penalties.late or 0) * np.maximum(found["start"] - self.latest[:, 0], 0)
        # The points that are served may make better use of a vehicle that is added or freed.
        bid = (survey.bid / self.unit.weight).max()
        rivals = bid * carriers["room"] * carriers["trips"] + survey.mean_trip_cost
        freed = found["vehicles"] + found["range"] + found["duration"] + found["past_limit"] > 0
        cost += freed * (rivals + survey.rival_gain)
        least = found["least"]
        price = self._load_prices(carriers)
        price += curves.waiting_rate.reshape(least.shape) * found["start"][:, None]
        wanted = curves.quantity_at(price.ravel()).reshape(least.shape)
        more = np.maximum(np.minimum(wanted, found["spare_stock"] + found["stock"]) - least, 0)
        taken, asked = (np.array(self._parts_filled(load, carriers)) for load in (least, more))
        fits = np.clip((1 - taken) / np.maximum(asked, 1e-15), 0, 1).min(axis=0)
        amount = (least + fits[:, None] * more).ravel()
        saved = curves.penalty(0.0) - curves.penalty(amount) - price.ravel() * amount
        return alone & (saved.reshape(least.shape).sum(axis=1) + penalties.unserved > cost + 1e-6)

    def _load_prices(self, carriers: Array) -> Array:
        """Point × supply: what the stock and the room for one unit may cost the other points."""
        survey, unit = self.survey, self.unit
        ideal = by_point(self.scenario, self.curves.ideal)
        for_stock = (survey.unshipped[carriers["center"]] < ideal) * survey.price
        on_road = (carriers["state"] == ON_THE_ROAD)[:, None]
        if len(unit.weight) == 1:  # one unit less elsewhere frees both
            return np.maximum(for_stock, on_road * survey.room_price)
        by_weight, by_volume = (
            size * (survey.room_price / np.where(size > 0, size, np.inf)).max()
            for size in (unit.weight, unit.volume)
        )
        limited = np.isfinite(carriers["space"])[:, None]
        return for_stock + on_road * (by_weight + limited * by_volume)
