"""Changes by hand. Each is made even if it breaks a rule; only a dispatched trip is refused."""

from evrp.model.cargo import amounts_at, amounts_by_stop, stop_with, supplies_of
from evrp.model.curves import curve_of, curves_of
from evrp.model.demand import need_rows
from evrp.model.errors import InputError
from evrp.model.plan import Route, Stop, Vehicle
from evrp.model.record import LARGEST
from evrp.model.scenario import Scenario
from evrp.model.siting import siting_of
from evrp.model.timing import SLACK
from evrp.model.trips import Trip, drive
from evrp.operations.mixes import as_shown, with_best_mix
from evrp.operations.retiming import in_place_of, leaving_from, with_trips
from evrp.operations.schedule import Schedule, ScheduledTrip, vehicle_of
from evrp.solvers.quantities import best_quantities

Target = int | Vehicle
"""The index of a trip in the schedule, or a vehicle that is to make a new trip."""


def targets(schedule: Schedule) -> list[Target]:
    """Where a stop can go. One idle vehicle stands for all of its center and type."""
    scenario = schedule.scenario
    out = {vehicle.vehicle_key for vehicle in scenario.operation.out_of_service}
    found: list[Target] = []
    for key, day in schedule.days.items():
        if key not in out:
            found += [trip for trip in day if schedule.entries[trip].status != "dispatched"]
            if len(day) < scenario.type_by_id[key[1]].trips:
                found.append(vehicle_of(key))
    siting = siting_of(scenario, (entry.route for entry in schedule.entries))
    for center in scenario.centers:
        for kind, count in center.vehicles.items():
            idle = (n for n in range(1, count + 1) if (center.id, kind, n) not in siting.taken)
            if (number := next(idle, None)) and siting.may_use((center.id, kind, number)):
                found.append(Vehicle(center=center.id, vehicle_type=kind, vehicle=number))
    return found


def move_stop(
    schedule: Schedule, trip: int, position: int, target: Target, place: int | None = None
) -> Schedule:
    """`place` counts from 0 among the target's other stops; None picks the best one.

    With named supplies, a stop that goes to another trip gets the best mix for that trip.
    """
    source = _editable_route(schedule, trip)
    changed = {trip: _without(source, position)}
    stop = source.stops[position]
    moved = _put(schedule, changed, stop, target, place)
    if not schedule.scenario.supplies or target == trip:
        return moved
    emptied = isinstance(target, int) and trip < target and len(source.stops) == 1
    return with_best_mix(moved, _trip_of(moved, target) - emptied, stop.point)


def serve_point(
    schedule: Schedule, point: str, target: Target, place: int | None = None
) -> Schedule:
    """Add a stop, with the quantity that suits the point, its time and the room left."""
    if schedule.scenario.supplies:
        wanted = stop_with(schedule.scenario, point, curve_of(schedule.scenario, point).ideal)
        served = _put(schedule, {}, wanted, target, place)
        return with_best_mix(served, _trip_of(served, target), point)
    route = _target_route(schedule, target)
    room = schedule.scenario.type_by_id[route.vehicle_type].capacity - route.load

    def added(start: float) -> Schedule:
        stop = Stop(point=point, quantity=_fitting_quantity(schedule, point, room, start))
        return _put(schedule, {}, stop, target, place)

    served = added(0.0)
    if not schedule.scenario.penalties.waiting:
        return served
    trip = _trip_of(served, target)
    return added(served.evaluation.trips[trip].starts[dict(served.visits(point))[trip]])


def hand_over(schedule: Schedule, trip: int, vehicle: Vehicle) -> Schedule:
    """The trip's stops and quantities become that vehicle's last trip, timed by its own travel."""
    route = _editable_route(schedule, trip)
    taken = _target_route(schedule, vehicle).replace(stops=route.stops)
    return with_trips(schedule, {trip: route.replace(stops=())}, [taken])


def drop_stop(schedule: Schedule, trip: int, position: int) -> Schedule:
    return with_trips(schedule, {trip: _without(_editable_route(schedule, trip), position)})


def set_quantity(
    schedule: Schedule, trip: int, position: int, quantity: float, supply: int = 0
) -> Schedule:
    """`supply` is an index into the scenario's supplies."""
    route = _editable_route(schedule, trip)
    if not 0 <= quantity <= LARGEST:
        raise InputError(f"The quantity {quantity:g} cannot be used. Write a number from 0 up.")
    if schedule.scenario.supplies:
        schedule = as_shown(schedule, route.center)
    route = schedule.routes[trip]
    stops, amounts = list(route.stops), amounts_at(schedule.scenario, route.stops[position])
    amounts[supply] = float(quantity)
    stops[position] = stop_with(schedule.scenario, stops[position].point, amounts)
    return with_trips(schedule, {trip: route.replace(stops=stops)})


def refit_quantities(schedule: Schedule) -> Schedule:
    """The best quantities for the trips as they stand. Locked and dispatched ones keep theirs."""
    for violation in schedule.evaluation.violations:
        if (
            violation.rule == "inactive"
            and schedule.entries[violation.route or 0].status == "planned"
        ):
            raise InputError(f"{violation.message} Drop that stop first.")
    routes = best_quantities(schedule.scenario, schedule.routes)
    if routes is None:
        raise InputError(
            "No quantities fit these trips: the least that their points must get is more than a "
            "vehicle holds or a center has. Move or drop a stop."
        )
    pairs = zip(routes, schedule.entries, strict=True)
    return schedule.with_entries(ScheduledTrip(route, entry.status) for route, entry in pairs)


def set_departure(schedule: Schedule, trip: int, departure: float) -> Schedule:
    """The trip leaves then, or as soon after as its vehicle, its center and the hours allow."""
    return with_trips(
        schedule, {trip: _editable_route(schedule, trip).replace(departure=float(departure))}
    )


def pin_point(schedule: Schedule, point: str, center: str | None) -> Schedule:
    """Only this center may serve the point; None lets any."""
    points = [p.replace(center=center) if p.id == point else p for p in schedule.scenario.points]
    return Schedule(schedule.scenario.replace(points=points), schedule.entries)


def best_place(scenario: Scenario, route: Route, stop: Stop) -> Route:
    """The trip with one more stop, leaving no earlier than it did."""
    options = _insertions(scenario, route, stop, None)
    return _best(scenario, [leaving_from(scenario, each, route.departure) for each in options])


def _editable_route(schedule: Schedule, trip: int) -> Route:
    if schedule.entries[trip].status == "dispatched":
        raise InputError(
            f"{schedule.label(trip)} is dispatched, so it stays as it is. "
            "Mark it as not dispatched, or release its remaining stops."
        )
    return schedule.entries[trip].route


def _target_route(schedule: Schedule, target: Target) -> Route:
    if isinstance(target, int):
        return _editable_route(schedule, target)
    center, kind, number = target.vehicle_key
    return Route(center=center, vehicle_type=kind, vehicle=number, stops=())


def _trip_of(schedule: Schedule, target: Target) -> int:
    """Once a stop has been put there."""
    return target if isinstance(target, int) else schedule.days[target.vehicle_key][-1]


def _without(route: Route, position: int) -> Route:
    return route.replace(stops=route.stops[:position] + route.stops[position + 1 :])


def _put(
    schedule: Schedule, changed: dict[int, Route], stop: Stop, target: Target, place: int | None
) -> Schedule:
    route = _target_route(schedule, target)
    if not isinstance(target, int):
        return with_trips(schedule, changed, [route.replace(stops=[stop])])
    options = _insertions(schedule.scenario, changed.get(target, route), stop, place)
    best = _best(schedule.scenario, in_place_of(schedule, target, options))
    return with_trips(schedule, {**changed, target: route.replace(stops=best.stops)})


def _insertions(scenario: Scenario, route: Route, stop: Stop, place: int | None) -> list[Route]:
    """A trip calls once at a point, so a second share of a split delivery joins the first."""
    others = [other for other in route.stops if other.point != stop.point]
    shares = [stop, *(other for other in route.stops if other.point == stop.point)]
    stop = stop_with(scenario, stop.point, amounts_by_stop(scenario, shares).sum(axis=0))
    places = range(len(others) + 1) if place is None else [place]
    return [route.replace(stops=[*others[:at], stop, *others[at:]]) for at in places]


def _best(scenario: Scenario, options: list[Route]) -> Route:
    return min(drive(scenario, options), key=lambda trip: _insertion_rank(scenario, trip)).route


def _insertion_rank(scenario: Scenario, trip: Trip) -> tuple[float, ...]:
    """Lower is better: blocked legs, km past the range, minutes past hard limits, day, cost, km."""
    late, rate = sum(trip.minutes_late), scenario.penalties.late
    route, calendar = trip.route, scenario.calendar
    closes = scenario.latest_return(scenario.center_by_id[route.center])
    kind = scenario.type_by_id[route.vehicle_type]
    most_km, longest = kind.trip_limits
    home_by = min(closes, calendar.home_by(route.departure), route.departure + longest)
    too_far, overtime = (
        max(trip.km - most_km - SLACK, 0.0),
        max(trip.returns - home_by - SLACK, 0.0),
    )
    cost = kind.trip_cost(trip.km) + late * (rate or 0)
    if scenario.penalties.waiting:
        points = [scenario.point_index[stop.point] for stop in route.stops]
        rates = curves_of(scenario).waiting_rate[need_rows(points, len(supplies_of(scenario)))]
        amounts = amounts_by_stop(scenario, route.stops)
        cost += float((rates.reshape(amounts.shape) * amounts).sum(axis=1) @ trip.starts)
    day = 0 if calendar.overnight else calendar.day_of(route.departure)
    return (
        len(trip.blocked),
        too_far,
        overtime + (late if rate is None else 0.0),
        day,
        cost,
        trip.km,
    )


def _fitting_quantity(schedule: Schedule, point: str, room: float, start: float) -> float:
    """The point's best quantity on top of its other visits, cut to `room` but not below its floor.

    Unloading begins at `start`. A full truck is overloaded whatever is added, so then nothing is
    cut.
    """
    given = sum(schedule.routes[trip].stops[at].quantity for trip, at in schedule.visits(point))
    curve = curve_of(schedule.scenario, point).after(given).starting_at(start)
    best, floor = float(curve.ideal[0]), float(curve.floor[0])
    return max(min(best, room), floor) if room > 0 else best
