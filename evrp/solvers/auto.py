"""The default method: prove the best plan where that is possible, and search where it is not."""

from dataclasses import replace

from evrp.model.distributions import Array
from evrp.model.plan import Plan
from evrp.model.scenario import Scenario
from evrp.solvers import warmup
from evrp.solvers.candidate import Candidate, assess, best_of, serve_nobody
from evrp.solvers.control import Control, Outcome
from evrp.solvers.exact.enumeration import MOST_PATHS
from evrp.solvers.exact.method import Proof, solve_exactly
from evrp.solvers.fleet import trip_budgets
from evrp.solvers.problem import Problem, build_problem
from evrp.solvers.reach import servable_points
from evrp.solvers.solution import drive_solution, solution_from_routes

EXACT_SHARE, EXACT_SHARE_WITH_LAYOUTS = 0.7, 0.5
TIE_SHARE = 0.3  # of the time, for shortening routes whose kilometres are free
TIE_COST = 1e-4  # what all those kilometres then cost, as a share of the total
SECONDS_PER_STOP_TO_FINISH = 1e-4


def run_auto(scenario: Scenario, initial: Plan | None, control: Control) -> Outcome:
    whole = build_problem(scenario)
    problem = whole.only(servable_points(whole))
    best = serve_nobody(problem)
    if not problem.size:
        return _outcome(problem, best, Proof(bound=best.cost))
    weight = problem.room_for(problem.curves.ideal)[:, 0].sum()
    loads = weight / problem.groups["capacity"].max() if problem.splits else 0
    stops = problem.size + min(loads, trip_budgets(problem.groups).sum())
    control = control.until(
        control.elapsed + control.remaining - SECONDS_PER_STOP_TO_FINISH * stops
    )

    earlier = [] if initial is None else [solution_from_routes(problem, initial.routes)]
    # Where driving is free, many plans tie. Where waiting has a price, hardly any do.
    ties = (problem.groups["rate"] == 0).any() and not problem.prices_waiting
    best, proof = _optimise(problem, earlier, control.portion(1 - TIE_SHARE) if ties else control)
    if ties and len(best.solution):
        best = _with_least_driving(problem, best, control)
    return _outcome(problem, best, proof)


def _optimise(problem: Problem, earlier: list[Array], control: Control) -> tuple[Candidate, Proof]:
    solutions, proof = _exact_solutions(problem, control) if control.prove else ([], Proof())
    # The earlier plan comes first, so that it wins a tie and drivers see no needless change.
    starts = [(solution, assess(problem, solution, trusted=False)) for solution in earlier]
    starts += [(solution, assess(problem, solution, trusted=sure)) for solution, sure in solutions]
    best = best_of(serve_nobody(problem), *(candidate for _, candidate in starts))
    if not proof.settles(best) and warmup.wait(control):
        from evrp.solvers.location.race import search_layouts
        from evrp.solvers.search.method import search

        method = search_layouts if problem.has_layouts else search
        start = best.solution if len(best.solution) or not starts else starts[0][0]
        best = method(problem, best, start, control, proof.settles)
    return best, proof


def _with_least_driving(problem: Problem, best: Candidate, control: Control) -> Candidate:
    """Solve again with a token cost on free kilometres, and keep the result if it is no dearer."""
    km = drive_solution(problem, best.solution).km.sum()
    groups, rate = problem.groups.copy(), TIE_COST * (best.cost or 1.0) / max(km, 1e-9)
    groups["rate"][groups["rate"] == 0] = rate
    priced = replace(problem, groups=groups, tie_rate=rate)
    shorter = assess(problem, _optimise(priced, [best.solution], control.quietly())[0].solution)
    return shorter if shorter and shorter.rank <= (best.missing, best.cost * (1 + 1e-12)) else best


def _exact_solutions(problem: Problem, control: Control) -> tuple[list[tuple[Array, bool]], Proof]:
    """With splits or repeat trips, also solve without them, so they can never make a plan worse.

    Each solution comes with whether it is sure to keep the rules.
    """
    solutions = []
    if problem.splits or problem.repeats_trips:
        simple = problem.with_one_visit_and_trip()
        # It proves nothing here, and with waiting each order of a trip's stops must be costed.
        paths = MOST_PATHS // 20 if problem.prices_waiting else MOST_PATHS
        solutions.append((solve_exactly(simple, control.portion(0.4), paths)[0], True))
        control = control.portion(0.5)
    share = EXACT_SHARE_WITH_LAYOUTS if problem.has_layouts else EXACT_SHARE
    solution, proof = solve_exactly(problem, control.portion(share))
    solutions.append((solution, not (problem.repeats_trips or problem.splits)))
    return [(found, sure) for found, sure in solutions if found is not None], proof


def _outcome(problem: Problem, best: Candidate, proof: Proof) -> Outcome:
    routes = tuple(sorted(best.routes, key=lambda route: (route.vehicle_key, route.departure)))
    if problem.kept.violations:
        return Outcome(routes)
    return Outcome(routes, proof.bound_for(best), best.missing <= proof.fewest_missing)
