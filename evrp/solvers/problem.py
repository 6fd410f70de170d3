"""What is left to decide in a scenario, as arrays.

Points and centers are sorted by id, so that the order of the rows cannot affect a plan.
"""

from dataclasses import dataclass, replace
from functools import cached_property

import numpy as np
from numpy.typing import ArrayLike

from evrp.model.cargo import figures_by_supply, load_of, stocks_of, supplies_of
from evrp.model.curves import PenaltyCurves, curves_of, least_shares
from evrp.model.demand import need_rows
from evrp.model.distributions import Array
from evrp.model.evaluate import Evaluation, evaluate
from evrp.model.legs import FleetLegs
from evrp.model.scenario import Scenario
from evrp.model.sites import Center
from evrp.model.siting import siting_of
from evrp.model.timing import SLACK, Calendar
from evrp.solvers.fleet import GroupVehicles, free_fleet, reserve_of, trip_budgets

TOLERANCE = SLACK / 2
ANY_CENTER = -1

POINT = np.dtype(
    [
        ("site", "i8"),  # index into scenario.sites
        ("earliest", "f8"),
        ("deadline", "f8"),  # hard
        ("due", "f8"),  # soft
        ("service", "f8"),
        ("pin", "i8"),
        ("visited", "?"),  # by a kept trip
        ("required", "?"),  # serving it comes before any cost
        ("prize", "f8"),  # the cost of leaving it out, above its least penalty
        ("least_share", "f8"),  # still to bring; with one supply it is part of the floor
    ],
    align=True,
)


@dataclass(frozen=True, eq=False)
class Problem:
    """Costs within a problem leave out `base_cost`, which no decision can change.

    `kept` is the evaluation of the dispatched and locked trips alone. `points` holds POINT records,
    and `curves` follow their needs. `stock` follows `center_sites` and, within a center, the
    supplies. `members` follows `groups`; `allowed` says which groups may call at which points.
    """

    scenario: Scenario
    kept: Evaluation
    legs: FleetLegs
    points: Array
    curves: PenaltyCurves
    center_sites: Array
    stock: Array
    groups: Array
    members: list[GroupVehicles]
    allowed: Array
    splits: bool
    reserve: Array
    """By kind: the most vehicles in use over all groups."""
    opening: Array
    """By center: what the first new trip from it adds to the cost."""
    counted: Array
    """By center: whether using it counts towards `centers_left`."""
    centers_left: int
    opening_paid: float = 0.0
    """For the centers that are taken to be open."""
    tie_rate: float = 0.0
    """A token cost per km that the vehicles whose driving is free have been given."""

    @property
    def size(self) -> int:
        return len(self.points)

    @property
    def supply_count(self) -> int:
        return len(supplies_of(self.scenario))

    @property
    def mixed(self) -> bool:
        """Whether loads are a mix of several supplies."""
        return self.supply_count > 1

    @property
    def stocks(self) -> Array:
        """Center × supply."""
        return self.stock.reshape(-1, self.supply_count)

    @cached_property
    def sizes(self) -> Array:
        """(capacity, volume) × supply: the room that one unit takes."""
        figures = figures_by_supply(self.scenario)
        return np.array([figures.weight, figures.volume] if self.mixed else [[1.0], [0.0]])

    def room_for(self, by_need: Array) -> Array:
        """Point × (capacity, volume)."""
        return by_need.reshape(-1, self.supply_count) @ self.sizes.T

    @cached_property
    def share_per_unit(self) -> Array:
        """By need: how much one unit counts towards its point's least share."""
        rows = self.points["site"] - len(self.scenario.centers)
        return least_shares(self.scenario).per_unit[rows].ravel()

    @cached_property
    def most(self) -> Array:
        """By need: more than this is never the best. Only a least share asks for over the ideal."""
        owed = np.repeat(self.points["least_share"], self.supply_count)
        token = owed / np.where(self.share_per_unit > 0, self.share_per_unit, np.inf)
        return np.clip(token, self.curves.ideal, self.curves.ceiling)

    @property
    def late_rate(self) -> float:
        return self.scenario.penalties.late or 0.0

    @property
    def prices_waiting(self) -> bool:
        return self.scenario.penalties.waiting > 0

    @property
    def has_optional_points(self) -> bool:
        return not self.points["required"].all()

    @property
    def calendar(self) -> Calendar:
        return self.scenario.calendar

    @property
    def is_metric(self) -> bool:
        """Whether no way round by another site can be shorter than a direct leg."""
        return all(travel.matrix is None for travel in self.legs.travels)

    @cached_property
    def typical_price(self) -> float:
        """Of one unit of load."""
        rates = self.curves.shortage_rate[self.curves.shortage_rate > 0]
        return float(np.median(rates)) if len(rates) else 1.0

    @property
    def repeats_trips(self) -> bool:
        return bool((self.groups["trips"] > 1).any())

    @property
    def optional_centers(self) -> Array:
        """By center: whether there is a reason to leave it unused."""
        return (self.opening > 0) | (self.counted & (self.counted.sum() > self.centers_left))

    @property
    def pooled(self) -> Array:
        """By group: whether other centers compete for its vehicles."""
        kind = self.groups["kind"]
        return (np.bincount(kind, self.groups["vehicles"], len(self.reserve)) > self.reserve)[kind]

    @property
    def has_layouts(self) -> bool:
        """Whether it is still to be decided which centers open, or where the vehicles stand."""
        return bool(self.optional_centers.any() or self.pooled.any())

    def fleet_total(self, by_group: Array) -> float:
        """The most that a figure of each vehicle can add up to, over the vehicles in use."""
        kind, size = self.groups["kind"], len(self.reserve)
        largest = np.zeros(size)
        np.maximum.at(largest, kind, by_group)
        held = np.bincount(kind, self.groups["vehicles"] * by_group, size)
        return float(np.minimum(held, self.reserve * largest).sum())

    @property
    def room(self) -> float:
        """All that the fleet can carry, in all its trips."""
        groups = self.groups
        return self.fleet_total(groups["capacity"] * trip_budgets(groups) / groups["vehicles"])

    @cached_property
    def point_ids(self) -> list[str]:
        sites = self.scenario.sites
        return [sites[site].id for site in self.points["site"]]

    @cached_property
    def centers(self) -> list[Center]:
        return [self.scenario.centers[site] for site in self.center_sites]

    @cached_property
    def base_cost(self) -> float:
        return self.kept.plan.cost.total + self.opening_paid - float(self.points["prize"].sum())

    def travel(
        self, start: ArrayLike, end: ArrayLike, profile: int | None = None
    ) -> tuple[Array, Array]:
        """km and minutes from each of the sites `start` to each of the sites `end`.

        Without a profile, they are the least of any vehicle.
        """
        legs = self.legs if profile is None else self.legs.by_profile[profile]
        return legs.between(np.asarray(start)[:, None], np.asarray(end)[None, :])

    def only(self, points: Array) -> "Problem":
        """Given their numbers, which may repeat."""
        curves = self.curves.take(need_rows(points, self.supply_count))
        return replace(
            self, points=self.points[points], curves=curves, allowed=self.allowed[points]
        )

    def with_groups(self, groups: Array) -> "Problem":
        return replace(self, groups=groups)

    def with_one_visit_and_trip(self) -> "Problem":
        groups = self.groups.copy()
        groups["trips"] = 1
        return replace(self, groups=groups, splits=False)


def build_problem(scenario: Scenario) -> Problem:
    kept = evaluate(scenario, scenario.operation.kept)
    centers = sorted(scenario.centers, key=lambda center: center.id)
    center_index = {center.id: index for index, center in enumerate(centers)}
    center_sites = np.array([scenario.site_index[center.id] for center in centers], dtype=int)
    stock = stocks_of(scenario)[center_sites]
    for route in kept.plan.routes:
        stock[center_index[route.center]] -= load_of(scenario, route)
    groups, members = free_fleet(scenario, centers, kept.trips)
    kinds = [member.vehicle_type for member in members]
    legs = FleetLegs(scenario, [scenario.type_by_id[name] for name in sorted(set(kinds))])
    groups["profile"] = [legs.profile_of[name] for name in kinds]

    given = kept.by_supply.delivered
    curves, count = curves_of(scenario).after(given.ravel()), given.shape[1]
    points = _point_table(scenario, center_index)
    if count > 1:
        shares = least_shares(scenario)
        points["least_share"] = np.maximum(shares.least - (given * shares.per_unit).sum(axis=1), 0)
    waiting = {entry.point for entry in kept.plan.unserved}
    unvisited = np.array([point.id in waiting for point in scenario.points], dtype=bool)
    charge, points["visited"] = scenario.penalties.unserved, ~unvisited
    # A point that a kept trip leaves below its floor must be topped up if it can be.
    owed = np.maximum(curves.floor.reshape(given.shape).max(axis=1), points["least_share"])
    points["required"] = np.where(unvisited, charge is None, owed > TOLERANCE)
    saved = (curves.penalty(0.0) - curves.least).reshape(given.shape).sum(axis=1)
    points["prize"] = saved + unvisited * (charge or 0)
    wanting = np.maximum(curves.ideal.reshape(given.shape).max(axis=1), owed) > TOLERANCE
    open_points = unvisited | (scenario.split_deliveries & wanting)
    order = np.array(sorted(np.flatnonzero(open_points), key=lambda k: scenario.points[k].id), int)
    pins = points["pin"][order, None]
    allowed = (pins == ANY_CENTER) | (pins == groups["center"])
    for row, point in enumerate(scenario.points[k] for k in order):
        if point.vehicle_types is not None:
            allowed[row] &= np.array([*map(point.admits, kinds)], dtype=bool)
    siting = siting_of(scenario, kept.plan.routes)
    counted = np.array([center.id not in siting.opened for center in centers], dtype=bool)
    counted &= np.isin(np.arange(len(centers)), groups["center"])
    return Problem(
        scenario=scenario,
        kept=kept,
        legs=legs,
        points=points[order],
        curves=curves.take(need_rows(order, count)),
        center_sites=center_sites,
        stock=np.maximum(stock, 0).ravel(),
        groups=groups,
        members=members,
        allowed=allowed,
        splits=scenario.split_deliveries,
        reserve=reserve_of(scenario, siting, groups),
        opening=counted * np.array([center.opening_cost for center in centers]),
        counted=counted,
        centers_left=int(np.clip(siting.centers_left, 0, counted.sum())),
    )


def _point_table(scenario: Scenario, center_index: dict[str, int]) -> Array:
    table = np.zeros(len(scenario.points), dtype=POINT)
    table["site"] = len(scenario.centers) + np.arange(len(table))
    table["earliest"] = [point.earliest for point in scenario.points]
    table["service"] = [point.service for point in scenario.points]
    table["pin"] = [center_index.get(point.center or "", ANY_CENTER) for point in scenario.points]
    table["deadline"] = table["due"] = np.inf
    limit = "deadline" if scenario.penalties.late is None else "due"
    table[limit] = [np.inf if point.latest is None else point.latest for point in scenario.points]
    return table
