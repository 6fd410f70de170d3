"""The Operate page's state: the plan as a schedule, the selection, and applying a change."""

from collections.abc import Callable, Sequence
from dataclasses import dataclass
from functools import partial

from evrp.model.errors import InputError
from evrp.model.plan import Plan, Route
from evrp.model.versions import latest_version, upgrade
from evrp.operations.dispatch import dispatch
from evrp.operations.drivers import told_at_dispatch
from evrp.operations.replan import carried_plan, edited_plan, ready_to_solve, with_same_drivers
from evrp.operations.schedule import Schedule
from evrp.travel import with_current_travel
from evrp.ui.errors import guarded
from evrp.ui.operate.steady import keeps_steady, start_steady_solve
from evrp.ui.plan.solving import start_solve
from evrp.ui.workspace import Workspace

DRIVERS_LIST = "drivers"  # the attachment that holds `PlanEditor.told`


@dataclass(frozen=True)
class ActionNote:
    """What the last action did. `before` is the plan to compare the cost with, if any."""

    text: str
    before: Plan | None = None
    refused: bool = False


@dataclass
class _PageState:
    """What outlasts a run: the selection, the last action's note, and the cached schedule."""

    point: str | None = None
    visit: int = 0
    note: ActionNote | None = None
    note_revision: int = -1
    schedule: Schedule | None = None
    schedule_plan: Plan | None = None
    schedules_made: int = 0


class PlanEditor:
    """Actions run as widget callbacks, so each one starts from the latest schedule."""

    def __init__(self, workspace: Workspace) -> None:
        self.workspace = workspace
        self._state: _PageState = workspace.state.setdefault("operate", _PageState())

    @property
    def plan(self) -> Plan:
        return self.workspace.plan or Plan(routes=())

    @property
    def schedule(self) -> Schedule:
        state, workspace = self._state, self.workspace
        scenario = with_current_travel(workspace.scenario)
        schedule = state.schedule
        if (
            not schedule
            or schedule.scenario is not scenario
            or state.schedule_plan is not workspace.plan
        ):
            schedule = state.schedule = Schedule.of(scenario, self.plan.routes)
            state.schedule_plan = workspace.plan
            state.schedules_made += 1
        return schedule

    @property
    def is_empty(self) -> bool:
        return self.workspace.plan is None and not self.schedule.entries

    @property
    def point(self) -> str | None:
        point = self._state.point
        return point if point in self.workspace.scenario.point_by_id else None

    @property
    def visit(self) -> tuple[int, int] | None:
        """The trip and position of the selected stop."""
        visits = self.schedule.visits(self.point) if self.point else []
        return visits[min(self._state.visit, len(visits) - 1)] if visits else None

    def select(self, point: str | None, trip: int | None = None) -> None:
        trips = [number for number, _ in self.schedule.visits(point)] if point else []
        self._state.point = point
        self._state.visit = trips.index(trip) if trip in trips else 0

    def select_trip(self, trip: int | None) -> None:
        self.select(None if trip is None else self.schedule.routes[trip].stops[0].point, trip)

    def key(self, name: str) -> str:
        """A key for a choice that lapses when the schedule or the selection changes."""
        return self.workspace.key(f"{name}-{self._state.schedules_made}-{self.visit}-{self.point}")

    def action(self, act: Callable[..., None], *arguments: object) -> Callable[..., None]:
        """A callback for a button or for `bind`, whose InputError becomes the page's note."""

        @guarded()
        def callback(*value: object) -> None:
            try:
                act(*arguments, *value)
            except InputError as error:
                self._tell(ActionNote(str(error), refused=True))

        return callback

    @property
    def note(self) -> ActionNote | None:
        state = self._state
        return state.note if state.note_revision == self.workspace.revision else None

    def change(self, text: str, edit: Callable[[Schedule], Schedule]) -> None:
        """Make one change, as one step to undo."""
        workspace, before = self.workspace, self.schedule
        after = edit(before)
        by_hand = not _same_trips(before.routes, after.routes)
        if by_hand:
            self._remember_told()
            workspace.edit(after.scenario, edited_plan(after, self.plan))
        elif after.scenario is not before.scenario:
            current = workspace.plan_is_current
            workspace.edit(
                after.scenario, carried_plan(before, after, self.plan) if current else None
            )
        self._tell(ActionNote(text, before.evaluation.plan if by_hand else None))

    def dispatch(self, text: str, trips: Sequence[int]) -> None:
        schedule = self.schedule
        told: Sequence[Route] = schedule.timed_routes
        if schedule.scenario.operation.dispatched:
            leaving = {schedule.entries[trip].route.vehicle_key for trip in trips}
            told = told_at_dispatch(self.told, told, leaving)
        self.change(text, lambda schedule: dispatch(schedule, trips))
        self.set_told(told)

    def solve(self) -> None:
        """The present plan is first recorded as an undo step, so that Undo restores it."""
        self.workspace.catch_up()
        if self.is_empty:
            start_solve(self.workspace)
            return
        before, schedule = self.schedule, ready_to_solve(self.schedule)
        self._remember_told()
        self.workspace.edit(schedule.scenario, schedule.evaluation.plan)
        self._tell(ActionNote("Solved again", before.evaluation.plan))
        if keeps_steady(self.workspace):
            start_steady_solve(self.workspace, schedule.routes)
        else:
            finish = partial(with_same_drivers, schedule.scenario, self.told)
            start_solve(self.workspace, finish=finish)

    @property
    def told(self) -> tuple[Route, ...]:
        """The trips as the drivers last heard them."""
        saved = self.workspace.attachment(DRIVERS_LIST)
        try:
            return Plan.parse({"routes": upgrade("drivers' list", saved)["routes"]}).routes
        except (InputError, LookupError, TypeError):  # nothing is saved yet, or it is unreadable
            return self.plan.routes

    def set_told(self, routes: Sequence[Route]) -> None:
        saved = [route.model_dump(mode="json") for route in routes]
        self.workspace.attach(
            DRIVERS_LIST, {"version": latest_version("drivers' list"), "routes": saved}
        )

    def _remember_told(self) -> None:
        if self.workspace.attachment(DRIVERS_LIST) is None:
            self.set_told(self.plan.routes)

    def _tell(self, note: ActionNote) -> None:
        self._state.note, self._state.note_revision = note, self.workspace.revision


def _same_trips(before: Sequence[Route], after: Sequence[Route]) -> bool:
    return len(before) == len(after) and all(map(Route.same_trip, before, after))
