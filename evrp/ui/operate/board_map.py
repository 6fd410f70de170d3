"""The plan on the map, with what is dispatched, locked, selected or in trouble."""

from collections.abc import Iterator

from evrp.operations.board import Board
from evrp.operations.progress import progress
from evrp.travel import leg_shapes
from evrp.ui.map import Areas, Dots, Layer, Lines, MapEvent, highlight_layer, plan_layers, show_map
from evrp.ui.map.colours import ALERT, HIGHLIGHT, INK
from evrp.ui.map.sites import positions_of
from evrp.ui.operate.desk import Desk

LOCKED = "#56B4E9"


def show_board_map(desk: Desk) -> None:
    board = desk.board
    scenario = board.scenario
    plan = desk.plan if desk.workspace.plan_is_current else board.evaluation.plan
    drawn = [
        layer for layer in plan_layers(scenario, plan, curve=False) if not isinstance(layer, Areas)
    ]
    troubled = dict.fromkeys(_troubled_points(board))
    layers: list[Layer] = [
        _bands(board, "Dispatched", _standing(board, "dispatched"), INK, 0.22),
        _bands(board, "Locked", _standing(board, "locked"), LOCKED, 0.4),
        _bands(board, "Selected", [desk.visit[0]] if desk.visit else [], HIGHLIGHT, 0.55),
        highlight_layer(scenario, troubled, "Breaks a rule", ALERT),
        highlight_layer(scenario, [desk.point] if desk.point else [], "Selected"),
        *drawn,
        _delivered(board),
    ]

    def pick(event: MapEvent) -> None:
        desk.select(event.id if event.id in scenario.point_by_id else None)

    show_map(scenario, layers, key="operate-map", on_event=pick, view=desk.workspace.folder.id)


def _standing(board: Board, standing: str) -> list[int]:
    return [trip for trip, entry in enumerate(board.entries) if entry.standing == standing]


def _bands(board: Board, name: str, trips: list[int], colour: str, opacity: float) -> Lines:
    legs = [leg for trip in trips for leg in leg_shapes(board.scenario, board.entries[trip].route)]
    return Lines(name, legs, width=10, opacity=opacity, colour=colour)


def _troubled_points(board: Board) -> Iterator[str]:
    for violation in board.concerns:
        if violation.point:
            yield violation.point
        elif violation.route is not None and violation.rule != "past":
            entry = board.entries[violation.route]
            gone = entry.standing == "dispatched"
            reached = progress(board.scenario, entry.route).reached if gone else 0
            yield from (stop.point for stop in entry.route.stops[reached:])


def _delivered(board: Board) -> Dots:
    scenario = board.scenario
    done = dict.fromkeys(
        stop.point
        for route in scenario.operation.dispatched
        for stop in route.stops[: progress(scenario, route).reached]
    )
    return Dots("Delivered", positions_of(scenario, done), "ring", 12.5, colour=INK, ids=list(done))
