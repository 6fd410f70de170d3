"""The map of the Plan page."""

from functools import partial

from evrp.files.store import Solved
from evrp.maps import MapLayer, plan_layers, site_layers
from evrp.maps.plans import boundary_layer
from evrp.maps.playback import play_layers
from evrp.model.record import once_per_object
from evrp.solvers.two_stage.assignment import assign, boundary_points
from evrp.solvers.two_stage.scope import two_stage_problem
from evrp.solvers.two_stage.settings import GeneticSettings
from evrp.ui.map import show_map
from evrp.ui.plan.colouring import chosen_colouring
from evrp.ui.plan.picking import pick_layer, pick_of
from evrp.ui.plan.watching import with_convergence
from evrp.ui.workspace import Workspace

MOST_POINTS_FOR_BOUNDARY = 1000


def show_routes_map(workspace: Workspace) -> None:
    scenario, solved = workspace.scenario, workspace.solved
    # The first plan brings a longer legend, which the map must be fitted around again.
    show = partial(show_map, scenario, key="plan-map", view=f"{workspace.folder.id} {bool(solved)}")
    if not solved:
        with with_convergence(workspace, site_layers(scenario)) as layers:
            show(layers)
        return
    pick = pick_of(workspace, solved)
    layers = plan_layers(scenario, solved.plan, colouring=chosen_colouring(workspace, solved))
    layers.append(pick_layer(solved, pick))
    if workspace.plan_is_current and not (scenario.supplies or scenario.chooses_centers):
        layers += _boundary_layers(solved)
    if workspace.plan_is_current:
        layers += play_layers(scenario, solved.plan)
    with with_convergence(workspace, layers) as layers:
        show(layers, on_event=lambda event: pick.choose(event.vehicle))


@once_per_object
def _boundary_layers(solved: Solved) -> list[MapLayer]:
    """The optimiser has no boundary points of its own, so offer the paper's, switched off."""
    scenario, run = solved.scenario, solved.plan.run
    if not run or run.method == "genetic" or len(scenario.points) > MOST_POINTS_FOR_BOUNDARY:
        return []
    problem = two_stage_problem(scenario)
    ids = list(boundary_points(problem, assign(problem, GeneticSettings())))
    return [boundary_layer(scenario, ids, shown=False)]
