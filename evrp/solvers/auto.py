"""The default method: prove the best plan where that is possible, and search where it is not."""

from evrp.model.plan import Plan
from evrp.model.scenario import Scenario
from evrp.solvers.candidate import Candidate, assess, best_of, serve_nobody
from evrp.solvers.control import Control, Outcome
from evrp.solvers.exact.method import Proof, solve_exactly
from evrp.solvers.layout import VISIT, layout_from_routes
from evrp.solvers.problem import Problem, build_problem
from evrp.solvers.reach import servable_points


def run_auto(scenario: Scenario, initial: Plan | None, control: Control) -> Outcome:
    whole = build_problem(scenario)
    problem = whole.only(servable_points(whole))
    best = serve_nobody(problem)
    if not problem.size:
        return _outcome(problem, best, Proof(bound=best.cost))

    start = None if initial is None else layout_from_routes(problem, initial.routes)
    if start is not None:
        best = best_of(best, assess(problem, start))
    layout, proof = solve_exactly(problem, control.portion(0.7))
    if layout is not None:
        best = best_of(best, assess(problem, layout))
    return _outcome(problem, best, proof)


def _outcome(problem: Problem, best: Candidate, proof: Proof) -> Outcome:
    routes = tuple(sorted(best.routes, key=lambda route: (route.vehicle_key, route.departure)))
    if problem.kept.violations:
        return Outcome(routes)
    return Outcome(routes, proof.bound_for(best), best.missing <= proof.fewest_missing)
