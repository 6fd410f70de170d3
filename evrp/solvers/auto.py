"""The default method: prove the best plan where that is possible, and search where it is not."""

from evrp.model.distributions import Array
from evrp.model.plan import Plan
from evrp.model.scenario import Scenario
from evrp.solvers import warmup
from evrp.solvers.candidate import Candidate, assess, best_of, serve_nobody
from evrp.solvers.control import Control, Outcome
from evrp.solvers.exact.method import Proof, solve_exactly
from evrp.solvers.problem import Problem, build_problem
from evrp.solvers.reach import servable_points
from evrp.solvers.solution import solution_from_routes

EXACT_SHARE = 0.7
SECONDS_PER_POINT_TO_FINISH = 1e-4


def run_auto(scenario: Scenario, initial: Plan | None, control: Control) -> Outcome:
    whole = build_problem(scenario)
    problem = whole.only(servable_points(whole))
    best = serve_nobody(problem)
    if not problem.size:
        return _outcome(problem, best, Proof(bound=best.cost))
    control = control.until(
        control.elapsed + control.remaining - SECONDS_PER_POINT_TO_FINISH * problem.size
    )

    earlier = [] if initial is None else [solution_from_routes(problem, initial.routes)]
    solutions, proof = _exact_solutions(problem, control)
    # The earlier plan comes first, so that it wins a tie and drivers see no needless change.
    starts = [(solution, assess(problem, solution, trusted=False)) for solution in earlier]
    starts += [(solution, assess(problem, solution, trusted=sure)) for solution, sure in solutions]
    best = best_of(best, *(candidate for _, candidate in starts))
    if not proof.settles(best) and warmup.wait(control):
        from evrp.solvers.search.method import search

        start = best.solution if len(best.solution) or not starts else starts[0][0]
        best = search(problem, best, start, control, proof.settles)
    return _outcome(problem, best, proof)


def _exact_solutions(problem: Problem, control: Control) -> tuple[list[tuple[Array, bool]], Proof]:
    """With splits or repeat trips, also solve without them, so they can never make a plan worse.

    Each solution comes with whether it is sure to keep the rules.
    """
    solutions = []
    if problem.splits or problem.repeats_trips:
        simple = problem.with_one_visit_and_trip()
        solutions.append((solve_exactly(simple, control.portion(0.4))[0], True))
        control = control.portion(0.5)
    solution, proof = solve_exactly(problem, control.portion(EXACT_SHARE))
    solutions.append((solution, not problem.repeats_trips))
    return [(found, sure) for found, sure in solutions if found is not None], proof


def _outcome(problem: Problem, best: Candidate, proof: Proof) -> Outcome:
    routes = tuple(sorted(best.routes, key=lambda route: (route.vehicle_key, route.departure)))
    if problem.kept.violations:
        return Outcome(routes)
    return Outcome(routes, proof.bound_for(best), best.missing <= proof.fewest_missing)
