"""The plan on the map, with what is dispatched, locked, selected or in trouble."""

from collections.abc import Iterator

from evrp.maps import AreaLayer, DotLayer, LineLayer, MapLayer, highlight_layer, plan_layers
from evrp.maps.colours import ALERT, HIGHLIGHT, INK
from evrp.maps.sites import positions_of, site_layers
from evrp.operations.schedule import Schedule
from evrp.travel import leg_shapes
from evrp.ui.map import MapEvent, show_map
from evrp.ui.operate.editor import PlanEditor

LOCKED = "#CC79A7"


def show_schedule_map(editor: PlanEditor) -> None:
    scenario = editor.schedule.scenario

    def pick(event: MapEvent) -> None:
        editor.select(event.id if event.id in scenario.point_by_id else None)

    layers = site_layers(scenario) if editor.is_empty else _layers(editor)
    show_map(scenario, layers, key="operate-map", on_event=pick, view=editor.workspace.folder.id)


def _layers(editor: PlanEditor) -> list[MapLayer]:
    schedule = editor.schedule
    scenario = schedule.scenario
    plan = editor.plan if editor.workspace.plan_is_current else schedule.evaluation.plan
    drawn = plan_layers(scenario, plan)
    return [
        _bands(schedule, "Dispatched", _trips_with_status(schedule, "dispatched"), INK, 0.22),
        _bands(schedule, "Locked", _trips_with_status(schedule, "locked"), LOCKED, 0.4),
        _bands(schedule, "Selected", [editor.visit[0]] if editor.visit else [], HIGHLIGHT, 0.55),
        highlight_layer(
            scenario, dict.fromkeys(_troubled_points(schedule)), "Breaks a rule", ALERT
        ),
        highlight_layer(scenario, [editor.point] if editor.point else [], "Selected"),
        *(layer for layer in drawn if not isinstance(layer, AreaLayer)),
        _delivered(schedule),
    ]


def _trips_with_status(schedule: Schedule, status: str) -> list[int]:
    return [trip for trip, entry in enumerate(schedule.entries) if entry.status == status]


def _bands(
    schedule: Schedule, name: str, trips: list[int], colour: str, opacity: float
) -> LineLayer:
    legs = [
        leg for trip in trips for leg in leg_shapes(schedule.scenario, schedule.entries[trip].route)
    ]
    return LineLayer(name, legs, width=10, opacity=opacity, colour=colour)


def _troubled_points(schedule: Schedule) -> Iterator[str]:
    for violation in schedule.open_violations:
        if violation.point:
            yield violation.point
        elif violation.route is not None and violation.rule != "past":
            yield from (stop.point for stop in schedule.ahead(violation.route))


def _delivered(schedule: Schedule) -> DotLayer:
    """The points that have had every one of their visits."""
    waiting = {stop.point for trip in range(len(schedule.entries)) for stop in schedule.ahead(trip)}
    visited = dict.fromkeys(stop.point for route in schedule.routes for stop in route.stops)
    done = [point for point in visited if point not in waiting]
    return DotLayer(
        "Delivered", positions_of(schedule.scenario, done), "ring", 12.5, colour=INK, ids=done
    )
