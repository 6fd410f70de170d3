"""The default method: prove the best plan where that is possible, and search where it is not."""

from evrp.model.distributions import Array
from evrp.model.plan import Plan
from evrp.model.scenario import Scenario
from evrp.solvers import warmup
from evrp.solvers.candidate import Candidate, assess, best_of, serve_nobody
from evrp.solvers.control import Control, Outcome
from evrp.solvers.exact.method import Proof, solve_exactly
from evrp.solvers.layout import layout_from_routes
from evrp.solvers.problem import Problem, build_problem
from evrp.solvers.reach import servable_points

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

    earlier = [] if initial is None else [layout_from_routes(problem, initial.routes)]
    layouts, proof = _exact_layouts(problem, control)
    # The earlier plan comes first, so that it wins a tie and drivers see no needless change.
    starts = [(layout, assess(problem, layout)) for layout in earlier + layouts]
    best = best_of(best, *(candidate for _, candidate in starts))
    if not proof.settles(best) and warmup.wait(control):
        from evrp.solvers.search.method import search

        start = best.layout if len(best.layout) or not starts else starts[0][0]
        best = search(problem, best, start, control, proof.settles)
    return _outcome(problem, best, proof)


def _exact_layouts(problem: Problem, control: Control) -> tuple[list[Array], Proof]:
    """With splits or repeat trips, also solve without them, so they can never make a plan worse."""
    layouts = []
    if problem.splits or problem.repeats_trips:
        layouts.append(solve_exactly(problem.with_one_visit_and_trip(), control.portion(0.4))[0])
        control = control.portion(0.5)
    layout, proof = solve_exactly(problem, control.portion(EXACT_SHARE))
    return [found for found in (*layouts, layout) if found is not None], proof


def _outcome(problem: Problem, best: Candidate, proof: Proof) -> Outcome:
    routes = tuple(sorted(best.routes, key=lambda route: (route.vehicle_key, route.departure)))
    if problem.kept.violations:
        return Outcome(routes)
    return Outcome(routes, proof.bound_for(best), best.missing <= proof.fewest_missing)
