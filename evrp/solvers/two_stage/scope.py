"""The part of a problem that the paper's method plans: single visits by vehicles still unused."""

from typing import NamedTuple

import numpy as np

from evrp.model.distributions import Array
from evrp.model.plan import Vehicle
from evrp.model.scenario import Scenario
from evrp.solvers.control import Control
from evrp.solvers.location.layouts import narrowed
from evrp.solvers.location.proposals import Proposer
from evrp.solvers.problem import Problem, build_problem
from evrp.solvers.solution import solution_of
from evrp.solvers.two_stage.settings import check_one_supply

TOLERANCE = 1e-9


def two_stage_problem(scenario: Scenario) -> Problem:
    """The points that no kept trip visits, and those that kept trips leave below their floor.

    The method cannot choose centers, so it gets those that look best before any routing.
    """
    check_one_supply(scenario)
    problem = build_problem(scenario)
    problem = problem.only(np.flatnonzero(~problem.points["visited"] | problem.points["required"]))
    if not (problem.has_layouts and problem.size):
        return problem
    proposer = Proposer(problem.with_one_visit_and_trip(), seed=0, station_all=True)
    return narrowed(problem, next(proposer.first(solution_of([]), Control())).layout).problem


def hard_deadlines(problem: Problem) -> Array:
    """The method knows no late penalty."""
    return np.minimum(problem.points["deadline"], problem.points["due"])


def shift(problem: Problem, center: int) -> tuple[float, float]:
    """When the center's trips leave, which is at once, and when they must be back."""
    scenario, site = problem.scenario, problem.centers[center]
    departure = scenario.earliest_departure(site)
    return departure, min(scenario.latest_return(site), scenario.calendar.home_by(departure))


class FirstTrips(NamedTuple):
    """By point, for a trip of its own that leaves at once."""

    km_out: Array
    start: Array
    returns: Array
    suited: Array
    """Whether the point admits the vehicle, and is within its range."""


def first_trips(problem: Problem, group: int) -> FirstTrips:
    points, calendar, kind = problem.points, problem.calendar, problem.groups[group]
    home, legs = problem.center_sites[kind["center"]], problem.legs.by_profile[kind["profile"]]
    out, back = legs.between(home, points["site"]), legs.between(points["site"], home)
    _, start, leaves = calendar.stop_times(
        shift(problem, kind["center"])[0], out[1], points["earliest"], points["service"]
    )
    suited = problem.allowed[:, group] & (out[0] + back[0] <= kind["max_km"] + TOLERANCE)
    return FirstTrips(out[0], start, calendar.advance(leaves, back[1]), suited)


def back_by(problem: Problem, group: int) -> float:
    """The end of the shift, or of the longest trip if that comes first."""
    departure, closes = shift(problem, problem.groups["center"][group])
    return min(closes, departure + problem.groups["max_minutes"][group])


def most_load(problem: Problem, group: int) -> float:
    return min(problem.groups["capacity"][group], problem.stock[problem.groups["center"][group]])


def free_groups(problem: Problem, center: int) -> list[int]:
    """Those with no kept trip; the largest vehicles first, and the cheapest among equals."""
    groups = problem.groups
    order = np.lexsort((groups["rate"], groups["fixed_cost"], -groups["capacity"])).tolist()
    return [g for g in order if groups["center"][g] == center and problem.members[g].only is None]


def free_vehicles(problem: Problem, center: int, most: int) -> dict[int, list[Vehicle]]:
    """Up to `most` of each group, in the order in which they are sent out."""
    return {
        group: [
            Vehicle(center=members.center, vehicle_type=members.vehicle_type, vehicle=number)
            for number in members.numbers(min(problem.groups["vehicles"][group], most))
        ]
        for group in free_groups(problem, center)
        for members in [problem.members[group]]
    }


def largest_load(problem: Problem, center: int) -> float:
    """The most that one new trip can take; negative if no vehicle is free."""
    return max((most_load(problem, group) for group in free_groups(problem, center)), default=-1.0)
