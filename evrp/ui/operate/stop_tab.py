"""One point: move its stop, set its quantity, drop it, serve it or pin it."""

from collections.abc import Callable

import streamlit as st

from evrp.model.sites import Point
from evrp.operations import edits
from evrp.operations.edits import Target
from evrp.operations.schedule import Schedule
from evrp.ui.bindings import bind
from evrp.ui.operate.editor import PlanEditor
from evrp.ui.operate.quantities import goods, room_left, show_quantity_box, show_supply_boxes
from evrp.ui.text import literal
from evrp.wording import moment

ANY_CENTER, BEST_PLACE = "", -1


def show_stop_tab(editor: PlanEditor) -> None:
    scenario = editor.schedule.scenario
    unserved = {entry.point for entry in editor.schedule.evaluation.plan.unserved}
    names = {p.id: f"{p.name} ({p.id})" if p.name else p.id for p in scenario.points}
    names |= {point: f"{names[point]} · not served" for point in unserved}
    st.selectbox(
        "Point",
        sorted(names, key=lambda point: point not in unserved),
        index=None,
        format_func=names.__getitem__,
        placeholder="Click a point on the map, or choose it here",
        label_visibility="collapsed",
        **bind(
            f"point-{names.get(editor.point or '')}", editor.point, editor.action(editor.select)
        ),
    )
    if editor.point is None:
        st.caption("Then move it to another vehicle, set its quantity, or pin it to a center.")
        return
    point = scenario.point_by_id[editor.point]
    if editor.visit:
        _show_visit(editor, point, *editor.visit)
    elif not point.active:
        st.markdown("Switched off, so it is not visited. Switch it on in its row on **Scenario**.")
    else:
        reasons = {entry.point: entry.reason for entry in editor.plan.unserved}
        reason = reasons.get(point.id, "") if editor.workspace.plan_is_current else ""
        st.markdown(literal(f"Not served. {reason}"))
        _destination(editor, point, None)
        _pin(editor, point)


def _show_visit(editor: PlanEditor, point: Point, trip: int, position: int) -> None:
    schedule = editor.schedule
    scenario, route = schedule.scenario, schedule.timed_routes[trip]
    trips = [visited for visited, _ in schedule.visits(point.id)]
    if len(trips) > 1:
        st.selectbox(
            f"Which of its {len(trips)} deliveries",
            trips,
            format_func=schedule.label,
            **bind(
                f"visit-{point.id}-{schedule.label(trip)}",
                trip,
                editor.action(lambda chosen: editor.select(point.id, chosen)),
            ),
        )
    stop = route.stops[position]
    facts = f"Stop {position + 1} of {len(route.stops)} on {schedule.label(trip)}"
    facts += "" if stop.arrival is None else f", at {moment(scenario, stop.arrival)}"
    facts += "" if point.latest is None else f" (deadline {moment(scenario, point.latest)})"
    st.markdown(literal(facts))
    if schedule.entries[trip].status == "dispatched":
        st.caption(
            literal(f"It gets {goods(scenario, (schedule.shown_routes[trip].stops[position],))}. ")
            + "The trip is dispatched, so it stays as it is: see **Trip**."
        )
        if scenario.split_deliveries:
            _destination(editor, point, None)
        _pin(editor, point)
        return
    _destination(editor, point, (trip, position))
    if scenario.supplies:
        show_supply_boxes(editor, point, trip, position)
        _pin(editor, point)
        return
    left, right = st.columns(2)
    with left:
        show_quantity_box(editor, point, trip, position)
    with right:
        _pin(editor, point)


def _destination(editor: PlanEditor, point: Point, visit: tuple[int, int] | None) -> None:
    """Where to move the stop `visit`, or with None where to add one."""
    schedule = editor.schedule
    notes = {target: _obstacle(schedule, point, target) for target in edits.targets(schedule)}
    targets = sorted(notes, key=lambda t: (bool(notes[t]), _distance(schedule, point, t)))
    if not targets:
        st.caption("No vehicle is free. Add one, or allow more trips, on the Scenario page.")
        return
    left, right = st.columns([3, 2])
    chosen = left.selectbox(
        "Move to" if visit else "Serve with",
        range(len(targets)),
        index=targets.index(visit[0]) if visit and visit[0] in targets else 0,
        format_func=lambda n: _target_text(schedule, targets[n], notes[targets[n]]),
        key=editor.key("target"),
    )
    target = targets[chosen]
    places = _places(schedule, point, target)
    picked = right.selectbox(
        "Position", places, format_func=places.__getitem__, key=editor.key(f"place-{chosen}")
    )
    place = None if picked == BEST_PLACE else picked
    _stop_buttons(editor, point, visit, target, place)


def _stop_buttons(
    editor: PlanEditor,
    point: Point,
    visit: tuple[int, int] | None,
    target: Target,
    place: int | None,
) -> None:
    schedule = editor.schedule
    vehicle = schedule.entries[target].route if isinstance(target, int) else target
    name = schedule.label(target) if isinstance(target, int) else target.vehicle_label

    def put(verb: str, edit: Callable[[Schedule], Schedule]) -> None:
        before = editor.schedule
        after = edit(before)
        others = " and shared out its load anew" if _others_changed(before, after, point) else ""
        editor.change(f"{verb} {point.label} to {name}{others}", lambda _: after)
        day = editor.schedule.days[vehicle.vehicle_key]
        editor.select(
            point.id, max(trip for trip, _ in editor.schedule.visits(point.id) if trip in day)
        )

    add = editor.action(put, "Added", lambda old: edits.serve_point(old, point.id, target, place))
    if visit is None:
        st.button("Add stop", on_click=add)
        return
    move = editor.action(put, "Moved", lambda old: edits.move_stop(old, *visit, target, place))
    drop = editor.action(
        editor.change, f"Dropped {point.label}", lambda old: edits.drop_stop(old, *visit)
    )
    with st.container(horizontal=True):
        st.button("Move stop", on_click=move)
        st.button("Drop stop", on_click=drop)
        if schedule.scenario.split_deliveries and target != visit[0]:
            hint = "Visit this point with that vehicle as well, then share out the quantities."
            st.button("Add a delivery", help=hint, on_click=add)


def _others_changed(before: Schedule, after: Schedule, point: Point) -> bool:
    old, new = (
        [stop.delivery for route in each.routes for stop in route.stops if stop.point != point.id]
        for each in (before, after)
    )
    return old != new


def _distance(schedule: Schedule, point: Point, target: Target) -> float:
    """Roughly how far the point is from the target's nearest site: only to sort the choices."""
    scenario = schedule.scenario
    if isinstance(target, int):
        route = schedule.entries[target].route
        sites = [route.center, *(stop.point for stop in route.stops)]
    else:
        sites = [target.center]
    rows = [scenario.site_index[site] for site in sites]
    offsets = scenario.positions[rows] - scenario.positions[scenario.site_index[point.id]]
    return float((offsets**2).sum(axis=1).min())


def _obstacle(schedule: Schedule, point: Point, target: Target) -> str:
    """Such a target is listed last, but can still be chosen."""
    vehicle = schedule.entries[target].route if isinstance(target, int) else target
    return "" if point.admits(vehicle.vehicle_type) else "not admitted here"


def _target_text(schedule: Schedule, target: Target, obstacle: str) -> str:
    if not isinstance(target, int):
        idle = target.vehicle_key not in schedule.days
        return f"{target.vehicle_label} · {obstacle or ('idle' if idle else 'new trip')}"
    room = room_left(schedule.scenario, schedule.shown_routes[target])
    return f"{schedule.label(target)} · {obstacle or room}"


def _places(schedule: Schedule, point: Point, target: Target) -> dict[int, str]:
    stops = schedule.entries[target].route.stops if isinstance(target, int) else ()
    others = [schedule.scenario.point_by_id[s.point].label for s in stops if s.point != point.id]
    if not others:
        return {0: "Only stop"}
    after = {place: f"After {name}" for place, name in enumerate(others, start=1)}
    return {BEST_PLACE: "Best", 0: "First", **after}


def _pin(editor: PlanEditor, point: Point) -> None:
    names = {ANY_CENTER: "Any center"} | {c.id: c.label for c in editor.schedule.scenario.centers}

    def act(center: str) -> None:
        text = f"Pinned {point.label} to {names[center]}" if center else f"Unpinned {point.label}"
        editor.change(text, lambda schedule: edits.pin_point(schedule, point.id, center or None))

    st.selectbox(
        "Pin to center",
        names,
        format_func=names.__getitem__,
        **bind(f"pin-{point.id}", point.center or ANY_CENTER, editor.action(act)),
    )
