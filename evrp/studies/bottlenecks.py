"""What holds a plan back, read from the plan itself. docs/bottlenecks.md gives the rules.

Each need that gets less than it would with no limits is put down to one limit. The limits are then
ranked by the penalties that they cause.
"""

from collections import defaultdict
from collections.abc import Iterator, Sequence
from dataclasses import dataclass
from typing import Literal, NamedTuple

import numpy as np

from evrp.model.cargo import figures_by_supply, load_of, stocks_of, supplies_of, volume_of
from evrp.model.curves import curves_of
from evrp.model.demand import need_by_supply
from evrp.model.distributions import Array
from evrp.model.errors import listed
from evrp.model.evaluate import Evaluation
from evrp.model.legs import Legs
from evrp.model.plan import VehicleKey
from evrp.model.scenario import Scenario
from evrp.model.trips import Trip
from evrp.solvers.notes import notes_on
from evrp.solvers.reasons import diagnose

NOTABLE = 0.05  # of a supply's need: less than this is not worth a planner's attention
TRACE = 1e-3  # of a stock, a truck or a need
MOST_SAID = 2
MOST_NAMED = 3

Code = Literal["stock", "weight", "volume", "trucks", "hours", "road", "cost", "plan", "none"]


@dataclass(frozen=True)
class Bottleneck:
    """`centers` and `supplies` are ids, the worst first. They are empty where none is to blame."""

    code: Code
    text: str
    centers: tuple[str, ...] = ()
    supplies: tuple[str, ...] = ()


class _Limit(NamedTuple):
    code: Code
    center: int | None = None


class _Loss(NamedTuple):
    """What one need lacks because of one limit."""

    center: int | None
    point: int
    supply: int
    share: float
    """Of all the need for that supply."""
    penalty: float


def bottlenecks(scenario: Scenario, evaluation: Evaluation) -> list[Bottleneck]:
    """One or two, the worst first; or one with the code "none". Each text is one sentence."""
    shares, penalties = _avoidable(scenario, evaluation)
    if (most := shares.sum(axis=0).max()) < NOTABLE:
        return [Bottleneck("none", _all_clear(scenario, evaluation, most))]
    limits, losses = _Limits(scenario, evaluation), defaultdict[Code, list[_Loss]](list)
    for point, supply in np.argwhere(shares > 0).tolist():
        code, center = limits.on(point, supply)
        lost = shares[point, supply], penalties[point, supply]
        losses[code].append(_Loss(center, point, supply, *lost))
    worst, *others = sorted(losses, key=lambda code: -sum(loss.penalty for loss in losses[code]))
    codes = [worst, *(code for code in others if _largest_share(losses[code]) >= NOTABLE)]
    return [_worded(scenario, limits, code, losses[code]) for code in codes[:MOST_SAID]]


def with_bottlenecks(scenario: Scenario, evaluation: Evaluation, notes: Sequence[str]) -> list[str]:
    """A plan's notes for a reader: what holds it back comes first, and nothing is said twice."""
    found = bottlenecks(scenario, evaluation)
    said = [worth_saying(scenario, found), *other_notes(scenario, evaluation, found, notes)]
    return [note for note in said if note]


def worth_saying(scenario: Scenario, found: Sequence[Bottleneck]) -> str:
    """The sentences. With one supply, one that names no center adds nothing to the reasons."""
    return " ".join(each.text for each in found if scenario.supplies or each.centers)


def other_notes(
    scenario: Scenario, evaluation: Evaluation, found: Sequence[Bottleneck], notes: Sequence[str]
) -> list[str]:
    """A plan's notes, without the one on short stock if the bottlenecks say as much."""
    if not any(each.code == "stock" for each in found):
        return list(notes)
    causes = {name: reason.cause for name, reason in diagnose(scenario, evaluation).items()}
    said = {n.text for n in notes_on(scenario, evaluation, causes) if n.code == "short_stock"}
    return [note for note in notes if note not in said]


def _avoidable(scenario: Scenario, evaluation: Evaluation) -> tuple[Array, Array]:
    """Point × supply: the shortage that no limits would end, as a share of all the need for the
    supply, and its penalty. A late delivery is worth less, so less is wanted of it."""
    delivered, shortage, _ = evaluation.by_supply
    latest = np.zeros(delivered.shape)
    for trip in evaluation.trips:
        for stop, start in zip(trip.route.stops, trip.starts, strict=True):
            row = scenario.point_index[stop.point]
            latest[row] = max(latest[row, 0], start)
    curves, need = curves_of(scenario).starting_at(latest.ravel()), need_by_supply(scenario)
    lacking = shortage - curves.demands.gaps(curves.ideal)[0].reshape(need.shape)
    lacking[lacking <= TRACE * need] = 0
    rate = curves.shortage_rate + curves.fairness_rate * shortage.ravel()
    return lacking / np.maximum(need.sum(axis=0), 1e-100), lacking * rate.reshape(need.shape)


def _largest_share(losses: Sequence[_Loss]) -> float:
    return np.bincount([loss.supply for loss in losses], [loss.share for loss in losses]).max()


class _Limits:
    """Which stocks, trucks and hours a plan uses up."""

    def __init__(self, scenario: Scenario, evaluation: Evaluation) -> None:
        self._scenario, self._legs = scenario, Legs(scenario)
        self._causes = {name: why.cause for name, why in diagnose(scenario, evaluation).items()}
        self._bulky = figures_by_supply(scenario).volume > 0
        self._floors = curves_of(scenario).floor.reshape(need_by_supply(scenario).shape)
        self._left = stocks_of(scenario).copy()
        self._tours: dict[VehicleKey, list[Trip]] = defaultdict(list)
        self._visits: dict[str, list[tuple[int, bool, bool]]] = defaultdict(list)
        for trip in evaluation.trips:
            route, kind = trip.route, scenario.type_by_id[trip.route.vehicle_type]
            home = scenario.site_index[route.center]
            self._left[home] -= load_of(scenario, route)
            self._tours[route.vehicle_key].append(trip)
            heavy = route.load >= (1 - TRACE) * kind.capacity
            packed = volume_of(scenario, route) >= (1 - TRACE) * (kind.volume or np.inf)
            for stop in () if scenario.operation.keeps(route) else route.stops:
                self._visits[stop.point].append((home, heavy, packed))
        self.used_up = np.isfinite(self._left) & (self._left <= TRACE * stocks_of(scenario))
        self._senders = np.flatnonzero([any(c.vehicles.values()) for c in scenario.centers])
        self._next_trip: dict[int, float | None] = {}

    def on(self, point: int, supply: int) -> _Limit:
        """The limit that keeps more of a supply from a point."""
        visits = self._visits.get(self._scenario.points[point].id)
        if not visits:
            return self._on_unvisited(point, supply)
        stocked = [visit for visit in visits if not self.used_up[visit[0], supply]]
        if not stocked:
            had_some = stocks_of(self._scenario)[:, supply] > 0
            return _Limit("stock", max((home for home, *_ in visits), key=had_some.__getitem__))
        if not all(heavy or (packed and self._bulky[supply]) for _, heavy, packed in stocked):
            return _Limit("plan")
        home, heavy, _ = stocked[0]
        return _Limit("weight" if heavy else "volume", home)

    def _on_unvisited(self, point: int, supply: int) -> _Limit:
        """It has no cause if kept trips, which cannot take more, are all that call there."""
        cause = self._causes.get(self._scenario.points[point].id)
        if not (homes := self._homes(point)):
            return _Limit("trucks")
        if cause in ("road", "time"):
            return _Limit("road" if cause == "road" else "hours")
        stocked = [home for home in homes if not self.used_up[home, supply]]
        if cause == "fleet" and not stocked:
            return _Limit("trucks")
        if not stocked or cause == "stock":
            short = self.used_up[homes] | (self._left[homes] < self._floors[point])
            return _Limit("stock", homes[int(short[:, supply].argmax())])
        if cause == "size":
            return _Limit(self._too_small_by(point), stocked[0])
        if cause in ("fleet", "busy"):
            late = self.lacks(stocked[0], point) == "hours"
            return _Limit("hours" if late else "trucks", stocked[0] if cause == "busy" else None)
        return _Limit("cost" if cause == "cost" else "plan")

    def lacks_stock(self, center: int, point: int, supply: int) -> bool:
        short = self._left[center, supply] < self._floors[point, supply]
        return bool(short or self.used_up[center, supply])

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
        bulk = floors @ figures.volume / (kind.volume or np.inf)
        return "volume" if bulk > floors @ figures.weight / kind.capacity else "weight"


def _worded(scenario: Scenario, limits: _Limits, code: Code, losses: list[_Loss]) -> Bottleneck:
    if code == "stock":
        # A place that cannot get its floor of one supply goes without the others too.
        own = [x for x in losses if limits.lacks_stock(x.center or 0, x.point, x.supply)]
        losses = own or losses
    centers = _worst_first([(x.center, x.penalty) for x in losses if x.center is not None])
    supplies = _worst_first([(x.supply, x.penalty) for x in losses]) if code == "stock" else []
    if code == "stock":
        text = _on_stock(scenario, limits, supplies, losses)
    elif code in ("weight", "volume"):
        worst = max((x for x in losses if x.center == centers[0]), key=lambda x: x.penalty)
        text = _on_room(scenario, code, centers, limits.lacks(centers[0], worst.point))
    else:
        at = f" at {_named(scenario, centers)}" if centers else ""
        text = _SENTENCES[code].format(at=at, places=_places(scenario, losses))
    ids = tuple(supplies_of(scenario)[supply].id for supply in supplies)
    return Bottleneck(code, text, tuple(scenario.centers[c].id for c in centers), ids)


_SENTENCES: dict[Code, str] = {
    "trucks": "Trucks are short{at}: none is free for {places}.",
    "hours": "Time is short{at}: no truck can serve {places} within the hours and deadlines.",
    "road": "Roads are the limit: no open road leads to {places}.",
    "cost": "Cost is the limit: a trip to {places} costs more than the shortage that it ends.",
    "plan": "This plan leaves {places} short, with stock and room to spare.",
}


def _on_stock(scenario: Scenario, limits: _Limits, supplies: list[int], losses: list[_Loss]) -> str:
    by_place: dict[str, list[str]] = defaultdict(list)
    for supply in supplies:
        centers = _worst_first([(x.center or 0, x.penalty) for x in losses if x.supply == supply])
        everywhere = len(scenario.centers) > 1 and limits.used_up[:, supply].all()
        place = "every center" if everywhere else _named(scenario, centers)
        by_place[place].append(supplies_of(scenario)[supply].label)
    if not scenario.supplies:
        unmet = f"{max(_largest_share(losses), 0.01):.0%} of the need"
        return f"Stock is short at {next(iter(by_place))}, which leaves {unmet} unmet."
    parts = [f"{_joined(names, MOST_NAMED + 1)} at {place}" for place, names in by_place.items()]
    rest = sum(map(len, list(by_place.values())[MOST_NAMED:]))
    return f"Stock is short: {'; '.join(parts[:MOST_NAMED])}{f'; and {rest} more' if rest else ''}."


def _on_room(scenario: Scenario, code: Code, centers: list[int], lacks: str | None) -> str:
    ending = {
        "trips": ", and have no trip to spare",
        "hours": ", and have no time for another trip",
        None: "" if scenario.split_deliveries else ", and a place may be visited only once",
    }[lacks]
    return f"Trucks from {_named(scenario, centers)} are at their limit by {code}{ending}."


def _all_clear(scenario: Scenario, evaluation: Evaluation, share: float) -> str:
    if share < TRACE and not evaluation.plan.unserved:
        return "Nothing holds the operation back: stock, trucks and hours are enough."
    what = "the need for any supply" if len(scenario.supplies) > 1 else "the need"
    return (
        "Little holds the operation back: more stock, trucks or hours would meet under "
        f"{np.floor(100 * share) + 1:.0f}% more of {what}."
    )


def _worst_first(penalties: Sequence[tuple[int, float]]) -> list[int]:
    """Without those that matter far less than the worst."""
    totals: dict[int, float] = defaultdict(float)
    for key, penalty in penalties:
        totals[key] += penalty
    ranked = sorted(totals, key=lambda key: -totals[key])
    return [key for key in ranked if totals[key] >= NOTABLE * totals[ranked[0]]]


def _named(scenario: Scenario, centers: Sequence[int]) -> str:
    return _joined([scenario.centers[center].label for center in centers], MOST_NAMED)


def _joined(names: list[str], most: int) -> str:
    if 1 < len(names) <= most:
        return f"{listed(names[:-1])} and {names[-1]}"
    return listed(names, most)


def _places(scenario: Scenario, losses: Sequence[_Loss]) -> str:
    points = {loss.point for loss in losses}
    return scenario.points[min(points)].label if len(points) == 1 else f"{len(points):,} places"
