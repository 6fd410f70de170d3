"""All that stands between a plan and one more point.

Each spare carrier is sent straight to the point and home, on paper, and every rule that this breaks
is an obstacle. The carrier whose obstacles are easiest to remove is chosen. Removing them lets that
trip be added to the plan, which is what makes a reason true.
"""

from collections.abc import Iterator, Sequence
from functools import cached_property
from typing import NamedTuple

import numpy as np

from evrp.model.cargo import figures_by_supply
from evrp.model.curves import curves_of
from evrp.model.demand import need_rows
from evrp.model.distributions import Array
from evrp.model.evaluate import Evaluation
from evrp.model.legs import Legs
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
    stock: list[float]
    """By supply."""
    vehicles: int
    """To be added, like the stock."""
    pays: bool
    """Once the others are removed, serving it is sure to save more than it costs."""
    timely_if_idle: bool
    """Some vehicle in service would be in time if it had no other work."""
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

    @cached_property
    def straight_lines(self) -> Legs:
        """What a road that is still to be opened is taken to be like."""
        travel = Travel(speed=self.scenario.travel.speed or ASSUMED_SPEED)
        return Legs(self.scenario.model_copy(update={"travel": travel}))

    def batches(self, rows: Array) -> Iterator[tuple[Array, Array]]:
        """Neighbouring points, with the carriers of the centers that are of use to any of them."""
        centers, home = np.arange(len(self.stock)), self.carriers["center"]
        has_fleet = np.isin(centers, home[self.carriers["owned"]])
        equipped = np.unique(has_fleet & (self.stock.T > TOLERANCE), axis=0)
        rows = rows[np.argsort(self.scenario.positions[len(centers) + rows, 0], kind="stable")]
        for batch in np.array_split(rows, -(-len(rows) // POINTS_AT_ONCE)):
            minutes = self.legs.between(centers, len(centers) + batch[:, None])[1]
            near = [
                np.argsort(table, axis=1, kind="stable")[:, :NEAREST_CENTERS].ravel()
                for table in (minutes, *np.where(equipped[:, None], minutes, np.inf))
            ]
            yield batch, self.carriers[np.isin(home, np.concatenate([*near, self.pins[batch]]))]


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
            going &= self._in_time(journey)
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
        able = self.allowed & (self.unused | ((found["vehicles"] == 0) & ~self.road))
        # Moving a deadline further than the distance demands is worse than adding a vehicle.
        nearest = able & self.carriers["owned"] & ~self.road
        soonest = np.where(nearest, start, np.inf).min(axis=1, keepdims=True)
        effort += 2.5 * (found["deadline"] & (start > soonest + TOLERANCE))
        effort += 0.4 * ~self.carriers["owned"] + 1e3 * (found["days"] > MOST_DAYS)
        effort += 0.05 * np.log1p(found["vehicles"]) + 0.01 * ~alone + 1e-4 * np.log1p(start)
        return np.where(able, effort, np.inf)

    def _pays(self, found: dict[str, Array], carriers: Array, km: Array, alone: Array) -> Array:
        """For each point's chosen carrier.

        Errs towards no: load is priced as high as any other point would bid for it.
        """
        penalties, survey, curves = self.scenario.penalties, self.survey, self.curves
        if penalties.unserved is None:
            return np.ones(len(carriers), dtype=bool)
        kinds = [self.scenario.vehicle_types[kind] for kind in carriers["kind"]]
        fixed, rate = np.array([(kind.fixed_cost, kind.cost_per_km) for kind in kinds]).T
        cost = fixed * (carriers["state"] != ON_THE_ROAD) + rate * km
        cost += (penalties.late or 0) * np.maximum(found["start"] - self.latest[:, 0], 0)
        # The points that are served may make better use of a vehicle that is added.
        bid = (survey.bid / self.unit.weight).max()
        rivals = bid * carriers["room"] * carriers["trips"] + survey.mean_trip_cost
        cost += (found["vehicles"] > 0) * (rivals + survey.rival_gain)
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
