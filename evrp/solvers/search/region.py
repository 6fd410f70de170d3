"""Part of a problem, or all of it, prepared for the kernels."""

from dataclasses import dataclass

import numpy as np

from evrp.model.distributions import Array
from evrp.solvers.fleet import trip_budgets
from evrp.solvers.problem import TOLERANCE, Problem
from evrp.solvers.reach import direct_reach
from evrp.solvers.search.kernels.state import POINT, SETTINGS, Data, Row
from evrp.solvers.search.prices import PriceTable
from evrp.solvers.search.tuning import TUNING

MUST_STAY = 100_000  # how required a point is if its other visits are in another region


@dataclass(frozen=True)
class Region:
    """Some points, with the vehicles, trips and stock set aside for them."""

    index: Array
    share: Array
    idle: Array
    reserve: Array
    budget: Array
    stock: Array

    @classmethod
    def whole(cls, problem: Problem) -> "Region":
        size, groups = problem.size, problem.groups
        fleet = groups["vehicles"].copy(), problem.reserve, trip_budgets(groups)
        return cls(np.arange(size), np.ones(size), *fleet, problem.stock)


def point_shares(points: Array, shares: Array) -> tuple[Array, Array]:
    """The distinct points, and how much of each one's delivery these visits make."""
    index, place = np.unique(points, return_inverse=True)
    share = np.bincount(place, shares)
    return index, np.where(share > 1 - 1e-9, 1.0, share)


def blank_row(dtype: np.dtype) -> Row:
    return np.zeros(1, dtype).view(np.recarray)[0]


def region_data(problem: Problem, table: PriceTable, region: Region) -> Data:
    size, groups = len(region.index), problem.groups
    sites = np.append(problem.points["site"][region.index], problem.center_sites)
    settings = blank_row(SETTINGS)
    km, minutes = _travel_tables(problem, sites, settings)
    points, claims = _points(problem, table, region), table.claims[region.index]
    for field in ("floor", "ideal", "value"):
        claims[field].T[...] *= region.share
    bulk = claims["ideal"][:, 0] / groups["volume"].max() if problem.mixed else 0
    points["truckloads"] = np.maximum(points["ideal"] / groups["capacity"].max(), bulk)
    if len(np.unique(sites)) < len(sites):
        minutes = _unloading_on_the_way(points, sites, minutes * settings.pace)
        settings.pace = 1.0

    km_to = _reversed(km)
    home = groups["profile"] * len(sites) + size + groups["center"]
    round_trip = km[:size, home] + km_to[:size, home]
    own_trip = groups["fixed_cost"] + groups["rate"] * round_trip
    allowed = problem.allowed[region.index]
    usable = np.flatnonzero(region.idle > 0)
    homes = usable[np.argsort(own_trip[:, usable], axis=1, kind="stable")]
    points["own_trip"] = np.where(allowed, own_trip, np.inf).min(axis=1)
    points["remoteness"] = round_trip.min(axis=1)

    settings.points = size
    settings.late_rate = problem.late_rate
    settings.prices_waiting = problem.prices_waiting
    settings.time_costs = problem.prices_waiting or problem.late_rate > 0
    waits = problem.calendar.night or not problem.calendar.overnight or points["earliest"].any()
    settings.steady_delays = not (problem.late_rate or (problem.prices_waiting and waits))
    settings.limits_minutes = np.isfinite(groups["max_minutes"]).any()
    settings.mixed = problem.mixed
    settings.flexible = problem.mixed or (points["ideal"] > points["floor"]).any()
    settings.splits = problem.splits
    settings.needs_detours = (
        not problem.is_metric and not direct_reach(problem.only(region.index)).timely.all()
    )
    settings.optional = (points["required"] == 0).any()
    settings.full_scan_chance = np.clip(
        (TUNING.full_scan_points / size) ** 2, *TUNING.full_scan_chances
    )
    short_trips = points["truckloads"].mean() * TUNING.short_trip > 1

    least_km = _least_of_any(km)
    least_minutes = _least_of_any(np.where(km < settings.blocked_km, minutes, minutes.max()))
    apart = np.minimum(least_km, least_km.T)[:size, :size]
    return Data(
        km_from=km,
        km_to=km_to,
        minutes_from=minutes,
        minutes_to=km_to if minutes is km else _reversed(minutes),
        points=points,
        groups=groups,
        prices=table.prices,
        value=table.value[region.index] * region.share[:, None],
        claims=claims,
        claim_prices=table.claim_prices,
        allowed=allowed,
        adjacent=_nearest(apart - np.eye(size), TUNING.adjacent),
        near=_nearest(
            _proximity(points, least_km, least_minutes * settings.pace),
            TUNING.near_on_short_trips if short_trips else TUNING.near,
        ),
        homes=np.ascontiguousarray(homes, dtype=np.uint32),
        calendar=problem.calendar,
        settings=settings,
    )


def _travel_tables(problem: Problem, sites: Array, settings: Row) -> tuple[Array, Array]:
    """One table serves as both where it can, which halves what the processor must cache."""
    travels = problem.legs.travels
    tables = [problem.travel(sites, sites, profile) for profile in range(len(travels))]
    km, minutes = map(np.hstack, zip(*tables, strict=True))
    blocked = np.isinf(km)
    settings.blocked_km = 1000 * (km.max(initial=0, where=~blocked) + 1)
    settings.pace = 1.0
    if len(travels) == 1 and problem.is_metric and travels[0].speed:
        settings.pace = 60 / travels[0].speed
        return km, km
    km[blocked], minutes[blocked] = settings.blocked_km, 0
    same = sites[:, None] == np.tile(sites, len(travels))
    km[same] = minutes[same] = 0
    return km, km if np.array_equal(km, minutes) else minutes


def _reversed(table: Array) -> Array:
    """Each profile's part transposed; the same array if that changes nothing."""
    turned = table.reshape(len(table), -1, len(table)).transpose(2, 1, 0).reshape(table.shape)
    return table if np.array_equal(table, turned) else np.ascontiguousarray(turned)


def _least_of_any(table: Array) -> Array:
    return table.reshape(len(table), -1, len(table)).min(axis=1)


def _unloading_on_the_way(points: Array, sites: Array, minutes: Array) -> Array:
    """Lots for one point share one stop, so its unloading moves into the legs that leave it."""
    elsewhere = sites[: len(points), None] != np.resize(sites, minutes.shape[1])
    minutes[: len(points)] += points["service"][:, None] * elsewhere
    points["service"] = 0
    return minutes


def _points(problem: Problem, table: PriceTable, region: Region) -> Array:
    given, points = problem.points[region.index], np.zeros(len(region.index), POINT)
    for field in ("earliest", "due", "service", "prize"):
        points[field] = given[field]
    points["deadline"] = given["deadline"] + TOLERANCE
    for field in ("floor", "ideal", "urgency"):
        points[field] = getattr(table, field)[region.index] * region.share
    points["required"] = np.where(region.share < 1, MUST_STAY, given["required"])
    points["key"] = np.random.default_rng(0).integers(2**64, size=len(points), dtype=np.uint64)
    return points


def _proximity(points: Array, km: Array, minutes: Array) -> Array:
    """How badly two points go next to each other: distance, waiting, and missed windows."""
    size = len(points)
    km, minutes = km[:size, :size], minutes[:size, :size]
    if np.isinf(points["deadline"]).all():
        score = np.minimum(km, km.T)
        np.fill_diagonal(score, np.inf)
        return score
    gap = minutes + points["service"][:, None]
    waiting = np.maximum(points["earliest"] - points["deadline"][:, None] - gap, 0)
    too_late = points["earliest"][:, None] + gap > points["deadline"]
    km_per_minute = km.sum() / max(minutes.sum(), 1e-9)
    score = np.where(too_late, np.inf, km + TUNING.idle_time_weight * km_per_minute * waiting)
    np.fill_diagonal(score, np.inf)
    return np.minimum(score, score.T)


def _nearest(distances: Array, count: int) -> Array:
    if len(distances) <= 3 * count:
        return np.ascontiguousarray(np.argsort(distances, axis=1)[:, :count], dtype=np.uint32)
    some = np.argpartition(distances, count, axis=1)[:, :count]
    order = np.argsort(np.take_along_axis(distances, some, axis=1), axis=1)
    return np.take_along_axis(some, order, axis=1).astype(np.uint32)
