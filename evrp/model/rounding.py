"""Quantities that a crew can count or weigh out, and that still fit.

Screens and sheets show these; costs and rules are those of the exact plan.
"""

import math
from collections import defaultdict, deque
from collections.abc import Callable, Iterable, Sequence
from dataclasses import dataclass, field
from typing import NamedTuple

from evrp.model.cargo import amounts_at, stocks_of, stop_with, supplies_of
from evrp.model.curves import LEAST_SHARE, curves_of, delivery_limits, least_shares
from evrp.model.plan import Route, Stop
from evrp.model.precision import NOISE, decimals_by_supply, decimals_for, with_spare_digits
from evrp.model.record import once_per_object
from evrp.model.scenario import Scenario
from evrp.model.timing import SLACK

GIVES_WAY = 0.05  # of a delivery in bulk, at most, so that one more piece fits on the truck
PLANS_REMEMBERED = 4


class Rounded(NamedTuple):
    decimals: tuple[int, ...]
    """For each supply."""
    routes: tuple[Route, ...]


def for_crews(scenario: Scenario, routes: Sequence[Route]) -> Rounded:
    """Give it all the trips of a plan, since they share the stock. Their order is kept."""
    routes, known = tuple(routes), _remembered(scenario)
    for exact, result in tuple(known):
        if exact == routes:
            return result
    if scenario.supplies:
        decimals = decimals_by_supply(scenario)
        result = Rounded(decimals, rounded(scenario, routes, decimals))
    else:
        result = _of_one_supply(scenario, routes)
    known.append((routes, result))
    return result


def with_loads_recorded(scenario: Scenario, routes: Sequence[Route]) -> tuple[Route, ...]:
    """A plan's trips as they are to be stored on dispatch, so that their sheets stay as printed."""
    if not scenario.supplies:
        return tuple(routes)

    def recorded(exact: Route, sheet: Route) -> Route:
        pairs = zip(exact.stops, sheet.stops, strict=True)
        return exact.replace(stops=[stop.replace(loaded=shown.quantities) for stop, shown in pairs])

    return tuple(map(recorded, routes, for_crews(scenario, routes).routes))


def amounts_in_words(scenario: Scenario, amounts: Iterable[float]) -> str:
    """Rounded amounts of named supplies, for a sentence: "1,620 L of water, 36 blankets"."""
    columns = zip(scenario.supplies, amounts, decimals_by_supply(scenario), strict=True)
    parts = (supply.described(amount, decimals) for supply, amount, decimals in columns if amount)
    return ", ".join(parts) or "nothing"


@once_per_object
def _remembered(_: Scenario) -> deque[tuple[tuple[Route, ...], Rounded]]:
    return deque(maxlen=PLANS_REMEMBERED)


def _of_one_supply(scenario: Scenario, routes: Sequence[Route]) -> Rounded:
    """A digit or two more are spent to keep every floor."""
    fewest = decimals_for(routes)
    short_anyway = _below_floor(scenario, routes)
    for decimals in with_spare_digits(fewest):
        result = rounded(scenario, routes, [decimals])
        if _below_floor(scenario, result) <= short_anyway:
            return Rounded((decimals,), result)
    return Rounded((fewest,), rounded(scenario, routes, [fewest]))


def _below_floor(scenario: Scenario, routes: Sequence[Route]) -> set[str]:
    received: dict[str, float] = defaultdict(float)
    for stop in (stop for route in routes for stop in route.stops):
        received[stop.point] += stop.quantity
    return {
        point
        for point, total in received.items()
        if total < delivery_limits(scenario, point).floor - SLACK
    }


def rounded(
    scenario: Scenario, routes: Sequence[Route], decimals: Sequence[int]
) -> tuple[Route, ...]:
    """Round everything down, then up again where that is needed, or nearer, and there is room."""
    tally, order = _Tally(scenario, decimals), list(range(len(routes)))
    gone: dict[int, Route] = {}
    if scenario.supplies:
        order.sort(key=lambda trip: _identity(routes[trip]))  # so that ties ignore the listing
        gone = _as_dispatched(scenario, routes, decimals)
    visits = {trip: tally.load(routes[trip], gone.get(trip)) for trip in order}
    tally.settle()
    return tuple(tally.written(route, visits[trip]) for trip, route in enumerate(routes))


def _identity(route: Route) -> tuple[object, ...]:
    return route.center, [stop.point for stop in route.stops], route.departure, route.vehicle_key


def _as_dispatched(
    scenario: Scenario, routes: Sequence[Route], decimals: Sequence[int]
) -> dict[int, Route]:
    """As recorded, or else rounded alone, so that no other trip can change their figures."""
    left = {(route.vehicle_key, route.departure): route for route in scenario.operation.dispatched}
    gone = {}
    for trip, route in enumerate(routes):
        twin = left.get((route.vehicle_key, route.departure))
        if not (twin and twin.same_trip(route)):
            continue
        if all(stop.loaded is not None for stop in twin.stops):
            gone[trip] = twin.replace(stops=[s.replace(quantities=s.loaded) for s in twin.stops])
        else:
            tally = _Tally(scenario, decimals)
            visits = tally.load(route)
            tally.keep_to_own_share()
            tally.settle()
            gone[trip] = tally.written(route, visits)
    return gone


@dataclass(eq=False, slots=True)
class _Total:
    """What some deliveries add up to: in steps of one supply, or in a truck's weight or volume."""

    most: float
    least: float = 0.0
    used: float = 0.0
    exact: float = 0.0
    lenders: list["_Item"] = field(default_factory=list)

    @property
    def is_used_up(self) -> bool:
        """By the exact plan. Then no last litre should stay behind."""
        return self.exact > self.most - 1

    @property
    def is_owed_one(self) -> bool:
        return self.used + 0.5 <= self.exact and self.used + 1 <= self.most


@dataclass(eq=False, slots=True)
class _Item:
    """One supply at one stop, in steps."""

    supply: int
    exact: float
    whole: bool
    share: float
    """Of the point's need, in one step."""
    need: _Total
    stock: _Total
    takes: dict[_Total, float]
    """What one step takes of each limit. Narrowest first: room on a truck may also be stock."""
    steps: int = 0

    @property
    def remainder(self) -> float:
        return self.exact - self.steps

    @property
    def spare(self) -> float:
        """The steps that it can lose without vanishing, or leaving its point below the floor."""
        return min(self.steps - 1, self.need.used - self.need.least)

    def lacks(self, total: _Total) -> float:
        return total.used + self.takes[total] - total.most

    def add(self, steps: int) -> None:
        self.steps += steps
        for total, size in self.takes.items():
            total.used += steps * size


class _Tally:
    """Every delivery in whole steps, and the totals of each need, truck and stock."""

    def __init__(self, scenario: Scenario, decimals: Sequence[int]) -> None:
        self._scenario, self._supplies = scenario, supplies_of(scenario)
        self._scales = [10**places for places in decimals]
        self._needs: dict[int, _Total] = {}
        self._stocks: dict[tuple[str, int], _Total] = {}
        self._visits: list[list[_Item]] = []

    def load(self, route: Route, final: Route | None = None) -> list[list[_Item]]:
        """Count a trip in, as `final` or rounded down. The items of each of its stops."""
        kind = self._scenario.type_by_id[route.vehicle_type]
        room = math.inf if kind.volume is None else kind.volume
        truck = _Total(kind.capacity + SLACK / 2), _Total(room + SLACK / 2)
        visits = [
            [
                self._item(route.center, stop.point, supply, amount, *truck)
                for supply, amount in enumerate(amounts_at(self._scenario, stop))
                if amount
            ]
            for stop in route.stops
        ]
        if final is None:
            self._visits += visits
            return visits
        for visit, stop in zip(visits, final.stops, strict=True):
            amounts = amounts_at(self._scenario, stop)
            for item in visit:
                steps = math.floor(amounts[item.supply] * self._scales[item.supply] + NOISE)
                item.add(steps - item.steps)
        return visits

    def keep_to_own_share(self) -> None:
        """Take no more than was planned of any limit that other trips may draw on."""
        shared = [*self._stocks.values()]
        shared += self._needs.values() if self._scenario.split_deliveries else ()
        for total in shared:
            if total.most < math.inf:
                total.most = min(total.most, total.exact + NOISE)

    def settle(self) -> None:
        items = [item for visit in self._visits for item in visit]
        for item in sorted(items, key=lambda item: item.exact):
            for total in item.takes:
                total.lenders.append(item)
        for total in (*self._needs.values(), *self._stocks.values()):
            _give_back(total)
        items.sort(key=lambda item: item.remainder, reverse=True)
        for item in items:
            if item.need.used < item.need.least - NOISE and item.remainder > NOISE:
                _round_up(item, _any_lender)
        if self._scenario.supplies:
            for visit in self._visits:
                _leave_something(visit)
        _share_out_pieces([item for item in items if item.whole])
        for item in items:
            if not item.whole and 0.5 < item.remainder < 1:
                _round_up(item)
        for item in items if self._scenario.supplies else ():
            if NOISE < item.remainder < 1 and item.stock.is_used_up and item.stock.is_owed_one:
                _round_up(item)

    def written(self, route: Route, visits: list[list[_Item]]) -> Route:
        return route.replace(stops=list(map(self._stop, route.stops, visits)))

    def _stop(self, stop: Stop, items: list[_Item]) -> Stop:
        amounts = [0.0] * len(self._supplies)
        for item in items:
            amounts[item.supply] = item.steps / self._scales[item.supply]
        return stop_with(self._scenario, stop.point, amounts).replace(arrival=stop.arrival)

    def _item(
        self, center: str, point: str, supply: int, amount: float, weight: _Total, volume: _Total
    ) -> _Item:
        goods, scale = self._supplies[supply], self._scales[supply]
        need, stock = self._need(point, supply), self._stock(center, supply)
        takes = {need: 1.0, weight: goods.weight / scale, volume: goods.volume / scale, stock: 1.0}
        if not goods.volume:
            del takes[volume]
        per_unit = least_shares(self._scenario).per_unit[self._scenario.point_index[point], supply]
        item = _Item(
            supply, amount * scale, goods.whole, float(per_unit) / scale, need, stock, takes
        )
        item.add(math.floor(item.exact + NOISE))
        need.exact += item.exact
        stock.exact += item.exact
        return item

    def _need(self, point: str, supply: int) -> _Total:
        row = self._scenario.point_index[point] * len(self._supplies) + supply
        if row not in self._needs:
            curves, scale = curves_of(self._scenario), self._scales[supply]
            floor, ceiling = float(curves.floor[row]), float(curves.ceiling[row])
            self._needs[row] = _Total(ceiling * scale + NOISE, floor * scale)
        return self._needs[row]

    def _stock(self, center: str, supply: int) -> _Total:
        if (center, supply) not in self._stocks:
            stock = float(stocks_of(self._scenario)[self._scenario.site_index[center], supply])
            self._stocks[center, supply] = _Total(stock * self._scales[supply] + NOISE)
        return self._stocks[center, supply]


def _give_back(total: _Total) -> None:
    """What dispatched trips took above their share comes off the largest other deliveries."""
    while total.used > max(total.most, total.exact + NOISE):
        if not (items := [item for item in total.lenders if item.steps > 0]):
            return
        max(items, key=lambda item: item.spare).add(-1)


def _leave_something(visit: list[_Item]) -> None:
    """Nobody should drive to a place with nothing for it, or with less than the least share."""
    least = min(LEAST_SHARE, sum(item.exact * item.share for item in visit)) * (1 - NOISE)
    for item in sorted(visit, key=lambda item: item.remainder, reverse=True):
        if sum(each.steps * each.share for each in visit) >= least:
            return
        if item.remainder > NOISE:
            _round_up(item, _any_lender)


def _share_out_pieces(items: list[_Item]) -> None:
    """Until each center ships what was planned: to places with none, then by largest remainder."""
    for item in [item for item in items if not item.need.used and item.exact >= LEAST_SHARE]:
        if not item.need.used and item.stock.is_owed_one:
            _round_up(item, _any_lender)
    for item in items:
        if NOISE < item.remainder < 1 and item.stock.is_owed_one:
            _round_up(item, _bulk_lender)


def _any_lender(lender: _Item, steps: int) -> bool:
    """It may lose one step, or as much as goods in bulk give way."""
    return steps == 1 or _bulk_lender(lender, steps)


def _bulk_lender(lender: _Item, steps: int) -> bool:
    return not lender.whole and lender.remainder + steps <= GIVES_WAY * lender.exact


def _round_up(item: _Item, may_lend: Callable[[_Item, int], bool] | None = None) -> bool:
    """Add a step if it fits, or if larger deliveries that share the full limits can make room."""
    loans: list[tuple[_Item, int]] = []
    for total in item.takes:
        if item.lacks(total) <= 0:
            continue
        loan = _loan(item, total, may_lend) if may_lend and total is not item.need else None
        if loan is None:
            for lender, steps in loans:
                lender.add(steps)
            return False
        loan[0].add(-loan[1])
        loans.append(loan)
    item.add(1)
    return True


def _loan(
    item: _Item, total: _Total, may_lend: Callable[[_Item, int], bool]
) -> tuple[_Item, int] | None:
    lenders = total.lenders
    while lenders and lenders[-1].spare < 1:
        lenders.pop()
    for lender in reversed(lenders):
        steps = math.ceil(item.lacks(total) / lender.takes[total])
        if lender.need is not item.need and steps <= lender.spare and may_lend(lender, steps):
            return lender, steps
    return None
