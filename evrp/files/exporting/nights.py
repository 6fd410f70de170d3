"""Where a driver is when the working day ends."""

from typing import NamedTuple

from evrp.files.exporting.languages import ENGLISH, language_of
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
    """In plain English."""
    phrase: str
    """The key of the sentence that says where."""
    blanks: dict[str, str | float]
    dusk: float
    dawn: float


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
    found, english = [], language_of(ENGLISH).phrase
    for dusk, dawn in nights:
        reached = sum(site.arrival <= dusk + SLACK for site in sites[1:-1])
        phrase, blanks = _place(scenario, trip, sites, reached, dusk)
        shown = {name: v if isinstance(v, str) else number(v, 0) for name, v in blanks.items()}
        shown |= {"dusk": moment(scenario, dusk), "dawn": moment(scenario, dawn)}
        text = f"{english(phrase)} {english('night_hours')}".format(**shown)
        found.append(Night(reached, text, phrase, blanks, dusk, dawn))
    return tuple(found)


def _place(
    scenario: Scenario, trip: Trip, sites: list[StopTimes], reached: int, dusk: float
) -> tuple[str, dict[str, str | float]]:
    ends = [scenario.site_index[name] for name in site_ids(trip.route)[reached : reached + 2]]
    here, there = (scenario.sites[index].label for index in ends)
    times = sites[reached]
    if times.leaves > dusk + SLACK:
        begun = times.start < dusk - SLACK
        return "night_unloading" if begun else "night_before_unloading", {"here": here}
    if times.leaves > dusk - SLACK:
        return "night_after_unloading" if reached else "night_before_leaving", {"here": here}
    kind = scenario.type_by_id[trip.route.vehicle_type]
    km = float(Legs(scenario, kind).between(*ends)[0])
    driven, in_all = (
        sum(end - start for start, end in working_spans(scenario.calendar, times.leaves, until))
        for until in (dusk, sites[reached + 1].arrival)
    )
    along = km * driven / in_all  # at an even speed, which a road's need not be
    phrase = "night_on_way" if needs_landing(kind) else "night_on_road"
    return phrase, {"here": here, "there": there, "along": along, "km": km}
