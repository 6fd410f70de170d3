"""Where a driver is when the working day ends."""

from typing import NamedTuple

from evrp.model.impact import working_spans
from evrp.model.legs import Legs
from evrp.model.scenario import Scenario
from evrp.model.timing import SLACK, StopTimes
from evrp.model.trips import Trip, site_ids
from evrp.vehicle_presets import needs_landing
from evrp.wording import moment, number


class Night(NamedTuple):
    stops_reached: int
    """Its place in the trip's list of stops."""
    text: str


def nights_of(scenario: Scenario, trip: Trip) -> tuple[Night, ...]:
    """The nights between the trip's departure and its return."""
    calendar, route = scenario.calendar, trip.route
    if not (nights := calendar.nights(route.departure, trip.returns)):
        return ()
    sites = [StopTimes(route.departure, route.departure, route.departure)]
    for stop, start in zip(route.stops, trip.starts, strict=True):
        service = scenario.point_by_id[stop.point].service
        sites.append(StopTimes(stop.arrival, start, calendar.advance(start, service)))
    sites.append(StopTimes(trip.returns, trip.returns, trip.returns))
    found = []
    for dusk, dawn in nights:
        reached = sum(site.arrival <= dusk + SLACK for site in sites[1:-1])
        place = _place(scenario, trip, sites, reached, dusk)
        times = f"Stop at {moment(scenario, dusk)}, resume at {moment(scenario, dawn)}."
        found.append(Night(reached, f"Night {place}. {times}"))
    return tuple(found)


def _place(
    scenario: Scenario, trip: Trip, sites: list[StopTimes], reached: int, dusk: float
) -> str:
    ends = [scenario.site_index[name] for name in site_ids(trip.route)[reached : reached + 2]]
    here, there = (scenario.sites[index].label for index in ends)
    times = sites[reached]
    if times.leaves > dusk + SLACK:
        begun = times.start < dusk - SLACK
        return f"at {here}, {'with unloading unfinished' if begun else 'before unloading'}"
    if times.leaves > dusk - SLACK:
        return f"at {here}, {'after unloading' if reached else 'before setting off'}"
    kind = scenario.type_by_id[trip.route.vehicle_type]
    km = float(Legs(scenario, kind).between(*ends)[0])
    driven, in_all = (
        sum(end - start for start, end in working_spans(scenario.calendar, times.leaves, until))
        for until in (dusk, sites[reached + 1].arrival)
    )
    # Taken at an even speed, which a road's need not be.
    along = f"about {number(km * driven / in_all, 0)} of {number(km, 0)} km along"
    return f"on the {'way' if needs_landing(kind) else 'road'} from {here} to {there}, {along}"
