"""The map of the Plan page."""

from evrp.files.store import Solved
from evrp.maps import MapLayer, plan_layers, site_layers
from evrp.maps.plans import boundary_layer
from evrp.model.record import once_per_object
from evrp.solvers.two_stage.assignment import assign, boundary_points
from evrp.solvers.two_stage.scope import two_stage_problem
from evrp.solvers.two_stage.settings import GeneticSettings
from evrp.ui.map import show_map
from evrp.ui.plan.supplies import chosen_fill
from evrp.ui.plan.watching import with_convergence
from evrp.ui.workspace import Workspace

MOST_POINTS_FOR_BOUNDARY = 1000


def show_routes_map(workspace: Workspace) -> None:
    scenario, solved = workspace.scenario, workspace.solved
    fill = chosen_fill(workspace, solved) if solved else None
    layers = plan_layers(scenario, solved.plan, fill=fill) if solved else site_layers(scenario)
    if solved and workspace.plan_is_current and not scenario.supplies:
        layers = [*layers, *_boundary_layers(solved)]
    # The first plan brings a longer legend, which the map must be fitted around again.
    with with_convergence(workspace, layers) as layers:
        show_map(scenario, layers, key="plan-map", view=f"{workspace.folder.id} {bool(solved)}")


@once_per_object
def _boundary_layers(solved: Solved) -> list[MapLayer]:
    """The optimiser has no boundary points of its own, so offer the paper's, switched off."""
    scenario, run = solved.scenario, solved.plan.run
    if not run or run.method == "genetic" or len(scenario.points) > MOST_POINTS_FOR_BOUNDARY:
        return []
    problem = two_stage_problem(scenario)
    ids = list(boundary_points(problem, assign(problem, GeneticSettings())))
    return [boundary_layer(scenario, ids, shown=False)]
