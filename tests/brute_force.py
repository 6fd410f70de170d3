"""The best plan of a tiny scenario, by trying everything. It shares no code with the solvers."""

import math
from functools import cache
from itertools import combinations, permutations, product

import numpy as np
from scipy.optimize import linprog

from evrp.model.demand import Demands
from evrp.model.legs import Legs
from evrp.model.need import Need
from evrp.model.supply import Supply

STEPS = 300  # straight segments per penalty curve
ACCURACY = 1e-4  # which those segments allow


def brute_force(scenario):
    """(unserved points that the scenario wants served, total cost)"""
    scenario = scenario.replace(points=[point for point in scenario.points if point.active])
    supplies = scenario.supplies or [Supply(id="only", weight=1)]
    curves = [[Curve(scenario, point, supply) for supply in supplies] for point in scenario.points]
    charge = scenario.penalties.unserved
    options = []
    for trips, cost in all_plans(scenario).items():
        served = {k for _, _, stops in trips for k, _ in stops}
        left = [k for k in range(len(curves)) if k not in served]
        cost += sum(curve.unserved for k in left for curve in curves[k]) + len(left) * (charge or 0)
        soonest = {k: min(t for *_, stops in trips for own, t in stops if own == k) for k in served}
        at_best = cost + sum(c.least(start) for k, start in soonest.items() for c in curves[k])
        options.append((len(left) if charge is None else 0, at_best, cost, trips))
    best = (math.inf, math.inf)
    for missing, at_best, cost, trips in sorted(options):
        if (missing, at_best) >= best:
            break
        penalty = least_penalty(scenario, supplies, curves, trips)
        if penalty is not None:
            best = min(best, (missing, cost + penalty))
    return best


class Curve:
    def __init__(self, scenario, point, supply):
        def own_or(own, usual):
            return usual if own is None else own

        penalties, nothing = scenario.penalties, Need(distribution="fixed", estimate=0)
        demand = point.needs.get(supply.id, nothing) if scenario.supplies else point
        rate = own_or(supply.shortage, penalties.shortage * supply.weight) * point.priority
        low, self.high = demand.bounds
        self.need = Demands.of([demand]).mean[0] or math.inf
        floor, token = low * own_or(supply.floor, scenario.delivery_floor), self.need / 100
        if len(scenario.supplies) < 2:
            floor = max(floor, min(token, self.high) if self.need < math.inf else 0)
        kinks = np.clip([low, demand.estimate or 0, token], floor, self.high)
        self.amounts = np.unique(np.append(np.linspace(floor, self.high, STEPS), kinks))
        self.amounts = self.amounts[np.diff(self.amounts, prepend=-1) > 1e-9]
        shortage, surplus = Demands.of([demand]).gaps(np.append(0, self.amounts)[:, None])
        values = shortage * rate * (1 + penalties.fairness * shortage / self.need)
        waste = own_or(supply.surplus, penalties.surplus * supply.weight) * point.surplus_factor
        values += surplus * waste
        self.unserved, self.values = values[0, 0], values[1:, 0]
        self.widths = np.diff(self.amounts)
        self.slopes = np.diff(self.values) / self.widths
        self.waiting = penalties.waiting * rate / 60
        self.least = cache(lambda start: (self.values + self.waiting * start * self.amounts).min())


def all_plans(scenario):
    """{trips: cost of vehicles, distance and lateness}.

    A trip is (center, vehicle type, stops), and a stop is (point, start or 0 if waiting is free).
    """
    vehicles = [
        (number, name)
        for number, center in enumerate(scenario.centers)
        for name, count in center.vehicles.items()
        for _ in range(count)
    ]
    days = cache(lambda home, name: all_days(scenario, home, scenario.type_by_id[name]))
    found = {}
    for fleet in largest_fleets(scenario, vehicles):
        plans = {(): 0.0}
        for vehicle in fleet:
            plans = combined(plans, days(*vehicle), scenario.split_deliveries)
        for trips, cost in plans.items():
            cost += sum(scenario.centers[home].opening_cost for home in {t[0] for t in trips})
            found[trips] = min(found.get(trips, math.inf), cost)
    return found


def largest_fleets(scenario, vehicles):
    """The choices of vehicles that keep the limits over all centers, and can take no more."""

    def is_allowed(fleet):
        return len({home for home, _ in fleet}) <= (scenario.max_centers or math.inf) and all(
            kind.available is None or sum(name == kind.id for _, name in fleet) <= kind.available
            for kind in scenario.vehicle_types
        )

    if is_allowed(vehicles):
        return [vehicles]
    fleets = {fleet for n in range(len(vehicles)) for fleet in combinations(vehicles, n)}
    fleets = set(filter(is_allowed, fleets))
    return sorted(fleets - {part for f in fleets if f for part in combinations(f, len(f) - 1)})


def combined(plans, days, splits):
    result = {}
    for trips, cost in plans.items():
        taken = set() if splits else {k for _, _, stops in trips for k, _ in stops}
        for day, more in days.items():
            if not any(k in taken for _, _, stops in day for k, _ in stops):
                key = tuple(sorted(trips + day))
                result[key] = min(result.get(key, math.inf), cost + more)
    return result


def working_periods(scenario):
    if (day := scenario.working_day) is None:
        return [(0, math.inf)]
    start, begins, ends = (
        60 * int(clock.split(":")[0]) + int(clock.split(":")[1])
        for clock in (scenario.start_time, getattr(day, "from"), day.to)
    )
    ends += 1440 * (ends <= begins)
    every = [(begins - start + 1440 * k, ends - start + 1440 * k) for k in range(-1, day.days + 1)]
    return [period for period in every if period[1] > 0][: day.days]


def all_days(scenario, home, kind):
    """Everything that one vehicle can do."""
    center, first = scenario.centers[home], len(scenario.centers)
    sites = np.arange(len(scenario.sites))
    km, minutes = Legs(scenario, kind).between(sites[:, None], sites)
    allowed = [k for k, p in enumerate(scenario.points) if p.center in (None, center.id)]
    allowed = [k for k in allowed if scenario.points[k].admits(kind.id)]
    longest = kind.max_minutes or math.inf

    periods = working_periods(scenario)
    overnight = scenario.working_day is None or scenario.working_day.overnight

    def work(clock, needed):
        for begins, ends in periods:
            if clock <= ends + 1e-9:
                clock = max(clock, begins)
                if clock + needed <= ends + 1e-9:
                    return clock + needed
                needed -= ends - clock
        return math.inf

    @cache
    def drive(order, clock, home_by):
        here, cost, stops = home, kind.fixed_cost, []
        for k in order:
            point = scenario.points[k]
            cost += km[here, first + k] * kind.cost_per_km
            clock = work(max(work(clock, minutes[here, first + k]), point.earliest), 0)
            if clock == math.inf:
                return None
            if point.latest is not None and clock > point.latest:
                if scenario.penalties.late is None:
                    return None
                cost += (clock - point.latest) * scenario.penalties.late
            stops.append((k, clock if scenario.penalties.waiting else 0))
            here, clock = first + k, work(clock, point.service)
        clock = work(clock, minutes[here, home])
        if clock > min(home_by, 1e300 if center.closes is None else center.closes):
            return None
        return cost + km[here, home] * kind.cost_per_km, clock + center.reload, tuple(sorted(stops))

    def short_enough(order, clock, home_by):
        """Leaves later and later, by the excess and then by at least a minute."""
        clock, step = work(clock, 0), 0
        while clock <= min(home_by, 1e5) and (driven := drive(order, clock, home_by)):
            if (excess := driven[1] - center.reload - clock - longest) <= 1e-9:
                return driven
            clock, step = work(clock + max(excess, step), 0), 1
        return None

    @cache
    def first_that_fits(order, ready):
        way = [home, *(first + k for k in order), home]
        busy = minutes[way[:-1], way[1:]].sum() + sum(scenario.points[k].service for k in order)
        if km[way[:-1], way[1:]].sum() > (kind.max_km or math.inf) or busy > longest:
            return None
        if overnight:
            return short_enough(order, ready, math.inf)
        tries = (
            short_enough(order, max(ready, begins), ends)
            for begins, ends in periods
            if ready <= ends
        )
        return next(filter(None, tries), None)

    days = {}

    def extend(day, cost, clock, free):
        key = tuple(sorted(day))
        days[key] = min(days.get(key, math.inf), cost)
        if len(day) == kind.trips:
            return
        for size in range(1, len(free) + 1):
            for order in permutations(free, size):
                if driven := first_that_fits(order, clock):
                    left = free if scenario.split_deliveries else sorted({*free} - {*order})
                    trip = (home, kind.id, driven[2])
                    extend((*day, trip), cost + driven[0], driven[1], left)

    extend((), 0.0, center.opens, allowed)
    return days


def least_penalty(scenario, supplies, curves, trips):
    """The served points' penalty with the best quantities, or None if the floors do not fit."""
    kinds = range(len(supplies))
    flows = [(t, k, s, at) for t, trip in enumerate(trips) for k, at in trip[2] for s in kinds]
    served = sorted({k for _, k, _, _ in flows})
    if not served:
        return 0.0
    limits = []
    for own, (_, name, _) in enumerate(trips):
        kind = scenario.type_by_id[name]
        for size, room in (("weight", kind.capacity), ("volume", kind.volume)):
            limits.append(([(t == own) * getattr(supplies[s], size) for t, _, s, _ in flows], room))
    for (home, center), own in product(enumerate(scenario.centers), kinds):
        stock = (center.stocks or {}).get(supplies[own].id, center.stock)
        limits.append(([trips[t][0] == home and s == own for t, _, s, _ in flows], stock))
    for own in served if len(supplies) > 1 else ():
        least = min(0.01, sum(curve.high / curve.need for curve in curves[own]))
        limits.append(([-(k == own) / curves[k][s].need for _, k, s, _ in flows], -least))
    limits = [(row, limit) for row, limit in limits if limit is not None]
    rows, most = np.array([row for row, _ in limits], float), [limit for _, limit in limits]

    needs = [curves[k][s] for k in served for s in kinds]
    floors = np.array([curve.amounts[0] for curve in needs])
    to_need = np.array([[curves[k][s] is own for _, k, s, _ in flows] for own in needs], float)
    too_much = np.maximum(rows, 0) @ (floors @ to_need) > np.abs(most) + 1e-9
    if len(flows) == len(needs) and too_much.any():
        return None
    owner = np.repeat(np.arange(len(needs)), [len(curve.widths) for curve in needs])
    widths = np.concatenate([np.full(len(flows), np.inf), *(curve.widths for curve in needs)])
    waiting = [curves[k][s].waiting * start for _, k, s, start in flows]
    found = linprog(
        np.concatenate([waiting, *(curve.slopes for curve in needs)]),
        A_ub=np.hstack([rows, np.zeros((len(rows), len(owner)))]),
        b_ub=most,
        A_eq=np.hstack([to_need, -1.0 * (owner == np.arange(len(needs))[:, None])]),
        b_eq=floors,
        bounds=np.column_stack([np.zeros(len(widths)), widths]),
        options={"presolve": False},
    )
    return found.fun + sum(curve.values[0] for curve in needs) if found.success else None
