"""All that stands between a plan and one more point.

Each spare carrier is sent straight to the point and home, on paper, and every rule that this breaks
is an obstacle. The carrier whose obstacles are easiest to remove is chosen. Removing them lets that
trip be added to the plan, which is what makes a reason true.
"""

from collections.abc import Iterator, Sequence
from functools import cached_property
from typing import NamedTuple

import numpy as np

from evrp.model.curves import curves_of
from evrp.model.distributions import Array
from evrp.model.evaluate import Evaluation
from evrp.model.legs import Legs
from evrp.model.scenario import Scenario, Travel
from evrp.model.working_day import MOST_DAYS
from evrp.policies import ASSUMED_SPEED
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
    "road": 12.0,
}


class Obstacles(NamedTuple):
    """For one point and the carrier chosen for it. An obstacle that is absent is 0 or false."""

    road: bool
    deadline: bool
    closes: bool
    nights: bool
    days: int
    """The working days needed in all."""
    splits: bool
    stock: float
    vehicles: int
    """To be added, like the stock."""
    pays: bool
    """Once the others are removed, serving it is sure to save more than it costs."""
    timely_if_idle: bool
    """Some vehicle in service would be in time if it had no other work."""
    center: int
    kind: int
    spare_stock: float
    start: float
    returns: float
    road_km: float
    road_minutes: float


class _Journey(NamedTuple):
    start: Array
    returns: Array
    nights: Array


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
        self.scenario, self.legs, self.curves = scenario, Legs(scenario), curves_of(scenario)
        self.stock, self.unshipped, self.carriers = spare_of(scenario, evaluation)
        self.closes = np.array([np.inf if c.closes is None else c.closes for c in scenario.centers])
        self.reload = np.array([center.reload for center in scenario.centers])
        self.pins = np.array([scenario.site_index.get(p.center or "", -1) for p in scenario.points])
        given = evaluation.delivered
        wanting = (given > 0) & (given < self.curves.ideal - 1e-4)
        self.bid = float(self.curves.price_of(given)[wanting].max(initial=0))
        """The most that one more unit would save at a point that is served."""
        above_floor = given > self.curves.floor + 1e-4
        self.room_price = float(self.curves.price_of(self.curves.floor)[above_floor].max(initial=0))
        """Making room on a trip may bring its other stops down to their floors."""
        losses = self.curves.price_of(np.maximum(given - 1e-4, 0))[above_floor]
        self.price = float(losses.max(initial=self.bid))
        """The bid or, if it is more, the most that one unit less would cost."""
        self.rival_gain = evaluation.plan.cost.late + evaluation.plan.cost.waiting
        self.mean_trip_cost = evaluation.plan.cost.paid / max(len(evaluation.trips), 1)

    @cached_property
    def straight_lines(self) -> Legs:
        """What a road that is still to be opened is taken to be like."""
        travel = Travel(speed=self.scenario.travel.speed or ASSUMED_SPEED)
        return Legs(self.scenario.model_copy(update={"travel": travel}))

    def batches(self, rows: Array) -> Iterator[tuple[Array, Array]]:
        """Neighbouring points, with the carriers of the centers that are of use to any of them."""
        centers, home = np.arange(len(self.stock)), self.carriers["center"]
        equipped = np.isin(centers, home[self.carriers["owned"]]) & (self.stock > TOLERANCE)
        rows = rows[np.argsort(self.scenario.positions[len(centers) + rows, 0], kind="stable")]
        for batch in np.array_split(rows, -(-len(rows) // POINTS_AT_ONCE)):
            minutes = self.legs.between(centers, len(centers) + batch[:, None])[1]
            near = [
                np.argsort(table, axis=1, kind="stable")[:, :NEAREST_CENTERS].ravel()
                for table in (minutes, np.where(equipped, minutes, np.inf))
            ]
            yield batch, self.carriers[np.isin(home, np.concatenate([*near, self.pins[batch]]))]


class _Trial:
    """Tables of point × carrier."""

    def __init__(self, survey: _Survey, rows: Array, carriers: Array) -> None:
        self.survey, self.scenario, self.carriers = survey, survey.scenario, carriers
        self.curves, self.home = survey.curves.take(rows), carriers["center"]
        self.floor, self.stock = self.curves.floor[:, None], survey.stock[self.home]
        self.unused = carriers["state"] == UNUSED
        points = [self.scenario.points[row] for row in rows]
        windows = [
            (p.earliest, np.inf if p.latest is None else p.latest, p.service) for p in points
        ]
        self.earliest, self.latest, self.service = np.array(windows).T[:, :, None]
        pins = survey.pins[rows, None]
        self.allowed = (pins < 0) | (pins == self.home)
        self._find_legs(len(self.scenario.centers) + rows[:, None])
        self.first = self._journey(carriers["ready"])
        self.timely = self._in_time(self.first) & self.allowed & ~self.road

    def easiest(self) -> list[Array]:
        """By point, the fields of `Obstacles`."""
        found = {"road": self.road} | self._time_obstacles(self.first) | self._load_obstacles()
        alone = self._one_trip_suffices(found)
        best = self._effort(found, alone).argmin(axis=1)
        idle = self.timely & self.unused & self.carriers["owned"]
        found |= {
            "pays": self._pays(found, alone),
            "timely_if_idle": idle.any(axis=1, keepdims=True),
            "center": self.home,
            "kind": self.carriers["kind"],
            "spare_stock": self.stock,
            "start": self.first.start,
            "returns": self.first.returns,
            "road_km": self.new_road[0],
            "road_minutes": self.new_road[1],
        }
        cells = np.arange(len(best)), best
        return [np.broadcast_to(found[name], self.road.shape)[cells] for name in Obstacles._fields]

    def _find_legs(self, sites: Array) -> None:
        out = np.array(self.survey.legs.between(self.carriers["origin"], sites))
        back = np.array(self.survey.legs.between(sites, self.home))
        self.road, self.new_road = np.isinf(out[0] + back[0]), np.zeros(out.shape)
        if self.road.any():
            self.new_road = np.array(self.survey.straight_lines.between(self.home, sites))
            out, back = (np.where(np.isinf(leg), self.new_road, leg) for leg in (out, back))
        self.km, self.out, self.back = out[0] + back[0], out[1], back[1]

    def _journey(self, ready: Array) -> _Journey:
        """A trip that may not stay out, and would, waits for a morning from which it need not."""
        calendar, on_road = self.scenario.calendar, self.carriers["state"] == ON_THE_ROAD

        def leaving(clock: Array) -> _Journey:
            _, start, leaves = calendar.stop_times(clock, self.out, self.earliest, self.service)
            returns = calendar.advance(leaves, self.back)
            if calendar.overnight:
                return _Journey(start, returns, np.zeros(start.shape, dtype=bool))
            dusk = np.where(
                on_road, self.carriers["dusk"], calendar.evening(calendar.day_of(clock))
            )
            return _Journey(start, returns, returns > dusk + TOLERANCE)

        journey = leaving(ready := calendar.resume(ready))
        if journey.nights.any():
            day = np.maximum(calendar.day_of(ready) + 1, calendar.day_of(self.earliest))
            for later in (leaving(calendar.morning(day)), leaving(calendar.morning(day + 1))):
                helps = journey.nights & ~later.nights & ~on_road
                journey = _Journey(*map(np.where, [helps] * 3, later, journey))
        return journey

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

    def _carried(self) -> Array:
        """By one vehicle, in as many trips as are in time, and at least one."""
        room, journey, going = self.carriers["room"], self.first, self.timely
        rounds = np.ones(going.shape)
        for made in range(1, MOST_ROUNDS):
            going = going & (made < self.carriers["trips"]) & (made * room < self.floor)
            if not going.any():
                break
            journey = self._journey(journey.returns + self.survey.reload[self.home])
            going &= self._in_time(journey)
            rounds += going
        return rounds * room

    def _load_obstacles(self) -> dict[str, Array]:
        """A split delivery draws on every carrier that is in time, as far as its stock goes."""
        room, idle, carried = self.carriers["room"], self.carriers["vehicles"], self._carried()
        too_large, may_split = self.floor > room + TOLERANCE, self.scenario.split_deliveries
        shared = too_large | (may_split & (self.floor > TOLERANCE))
        centers, column = np.unique(self.home, return_inverse=True)
        pooled = np.zeros((len(centers), len(carried)))
        np.add.at(pooled, column, (carried * idle * (self.timely & self.carriers["pooled"])).T)
        supply = np.minimum(pooled.T, np.maximum(self.survey.stock[centers], 0))
        elsewhere = shared * (supply.sum(axis=1, keepdims=True) - supply[:, column])
        need = self.floor - elsewhere
        lacking = need - np.maximum(pooled.T[:, column], carried * idle) - TOLERANCE
        vehicles = np.where(shared, np.ceil(np.clip(lacking / carried, 0, 1e15)), idle == 0)
        # Stock for a proper delivery: a floor may be as little as 1% of the need.
        proper = np.maximum(need, np.minimum(self.curves.ideal[:, None] - elsewhere, room))
        return {
            "splits": too_large & (not may_split),
            "stock": np.where(need > self.stock + TOLERANCE, proper - self.stock, 0),
            "vehicles": vehicles.astype(int),
        }

    def _one_trip_suffices(self, found: dict[str, Array]) -> Array:
        most = np.minimum(self.carriers["room"], self.stock + found["stock"])
        has_vehicle = self.carriers["vehicles"] + found["vehicles"] > 0
        return has_vehicle & (self.floor <= most + TOLERANCE)

    def _effort(self, found: dict[str, Array], alone: Array) -> Array:
        effort = sum(weight * (found[name] > 0) for name, weight in EFFORT.items())
        start = self.first.start
        able = self.allowed & (self.unused | ((found["vehicles"] == 0) & ~self.road))
        # Moving a deadline further than the distance demands is worse than adding a vehicle.
        nearest = able & self.carriers["owned"] & ~self.road
        soonest = np.where(nearest, start, np.inf).min(axis=1, keepdims=True)
        effort += 2.5 * (found["deadline"] & (start > soonest + TOLERANCE))
        effort += 0.4 * ~self.carriers["owned"] + 1e3 * (found["days"] > MOST_DAYS)
        effort += 0.05 * np.log1p(found["vehicles"]) + 0.01 * ~alone + 1e-4 * np.log1p(start)
        return np.where(able, effort, np.inf)

    def _pays(self, found: dict[str, Array], alone: Array) -> Array:
        """Errs towards no: load is priced as high as any other point would bid for it."""
        penalties, survey = self.scenario.penalties, self.survey
        if penalties.unserved is None:
            return np.array(True)
        kinds = [self.scenario.vehicle_types[kind] for kind in self.carriers["kind"]]
        fixed, rate = np.array([(kind.fixed_cost, kind.cost_per_km) for kind in kinds]).T
        on_road = self.carriers["state"] == ON_THE_ROAD
        cost = fixed * ~on_road + rate * self.km
        cost += (penalties.late or 0) * np.maximum(self.first.start - self.latest, 0)
        # The points that are served may make better use of a vehicle that is added.
        room = self.carriers["room"]
        rivals = survey.bid * room * self.carriers["trips"] + survey.mean_trip_cost
        cost += (found["vehicles"] > 0) * (rivals + survey.rival_gain)
        contested = survey.unshipped[self.home] < self.curves.ideal[:, None]
        price = np.maximum(contested * survey.price, on_road * survey.room_price)
        price += self.curves.waiting_rate[:, None] * self.first.start
        most = np.minimum(room, self.stock + found["stock"])
        amount = np.maximum(np.minimum(self.curves.quantity_at(price.T).T, most), self.floor)
        saved = (self.curves.penalty(0.0) - self.curves.penalty(amount.T)).T - price * amount
        return alone & (saved + penalties.unserved > cost + 1e-6)
