"""The part of a problem that the paper's method plans: single visits by vehicles still unused."""

from itertools import islice

import numpy as np

from evrp.model.distributions import Array
from evrp.model.plan import Vehicle
from evrp.model.scenario import Scenario
from evrp.solvers.problem import Problem, build_problem
from evrp.solvers.two_stage.settings import check_one_supply


def two_stage_problem(scenario: Scenario) -> Problem:
    """The points that no kept trip visits, and those that kept trips leave below their floor."""
    check_one_supply(scenario)
    problem = build_problem(scenario)
    return problem.only(np.flatnonzero(~problem.points["visited"] | problem.points["required"]))


def hard_deadlines(problem: Problem) -> Array:
    """The method knows no late penalty."""
    return np.minimum(problem.points["deadline"], problem.points["due"])


def shift(problem: Problem, center: int) -> tuple[float, float]:
    """When the center's trips leave, which is at once, and when they must be back."""
    scenario, site = problem.scenario, problem.centers[center]
    departure = scenario.earliest_departure(site)
    return departure, min(scenario.latest_return(site), scenario.calendar.home_by(departure))


def first_trips(problem: Problem, center: int) -> tuple[Array, Array]:
    """By point, for a trip of its own: when unloading starts, and when the vehicle is back."""
    points, home, calendar = problem.points, problem.center_sites[center], problem.calendar
    out, back = (
        problem.legs.between(home, points["site"]),
        problem.legs.between(points["site"], home),
    )
    _, start, leaves = calendar.stop_times(
        shift(problem, center)[0], out[1], points["earliest"], points["service"]
    )
    return start, calendar.advance(leaves, back[1])


def free_groups(problem: Problem, center: int) -> list[int]:
    """Those with no kept trip; the largest vehicles first, and the cheapest among equals."""
    groups = problem.groups
    order = np.lexsort((groups["rate"], groups["fixed_cost"], -groups["capacity"])).tolist()
    return [g for g in order if groups["center"][g] == center and problem.members[g].only is None]


def free_vehicles(problem: Problem, center: int, most: int) -> list[Vehicle]:
    """In the order in which they are sent out."""
    vehicles = (
        Vehicle(center=members.center, vehicle_type=members.vehicle_type, vehicle=number)
        for group in free_groups(problem, center)
        for members in [problem.members[group]]
        for number in members.numbers(min(problem.groups["vehicles"][group], most))
    )
    return list(islice(vehicles, most))


def largest_load(problem: Problem, center: int) -> float:
    """The most that one new trip can take; negative if no vehicle is free."""
    groups = free_groups(problem, center)
    return min(problem.groups["capacity"][groups[0]], problem.stock[center]) if groups else -1.0
