"""The relief defaults of an import: each applied, and each stated in the report."""

import re
from typing import Any

from evrp import policies
from evrp.files.importing.options import NO_HOURS, ImportOptions, Kind
from evrp.files.importing.report import Report
from evrp.model.errors import InputError, listed
from evrp.model.scenario import Scenario
from evrp.model.sites import Center, Point
from evrp.model.working_day import WorkingDay
from evrp.wording import counted, money, number

Unstated = dict[Kind, set[str]]
"""The ids of the imported points that give no time to unload, and centers none to reload."""


def with_handling_times(
    scenario: Scenario, unstated: Unstated, options: ImportOptions, usual: bool, report: Report
) -> Scenario:
    """`usual` says whether the defaults stand in for the times that the options leave open."""
    stop = _chosen(options.stop, policies.STOP, usual) or 0.0
    truckload = _chosen(options.unloading, policies.UNLOADING, usual) or 0.0
    if unstated["points"] and (stop or truckload):
        text = f"Unloading takes {stop:g} min a stop, plus {truckload:g} min for a truckload."
        report.add("default", text)

        def timed(point: Point) -> Point:
            minutes = policies.unloading_minutes(scenario, point, stop, truckload)
            return point.replace(service=minutes) if point.id in unstated["points"] else point

        scenario = scenario.replace(points=list(map(timed, scenario.points)))
    if unstated["centers"] and (reload := _chosen(options.reload, policies.RELOAD, usual)):
        report.add("default", f"Reloading between trips takes {reload:g} min.")

        def reloading(center: Center) -> Center:
            return center.replace(reload=reload) if center.id in unstated["centers"] else center

        scenario = scenario.replace(centers=list(map(reloading, scenario.centers)))
    return scenario


def with_settings(
    scenario: Scenario, into: Scenario | None, options: ImportOptions, report: Report
) -> Scenario:
    """A new scenario gets the defaults. One that is added to changes only as the options ask."""
    usual = into is None and options.defaults == "relief"
    if into:
        scenario = followed(into, scenario, report)
    scenario = _with_hours(scenario, options, usual, report)
    if options.trips:
        kinds = [kind.replace(trips=options.trips) for kind in scenario.vehicle_types]
        scenario = scenario.replace(vehicle_types=kinds)
    elif usual:
        scenario = policies.with_repeat_trips(scenario)
    if options.trips or usual:
        trips = counted(scenario.vehicle_types[0].trips, "trip")
        report.add("default", f"Each vehicle may make {trips}.")
    if (waiting := _chosen(options.waiting, policies.WAITING, usual)) is not None:
        scenario = scenario.replace(penalties=scenario.penalties.replace(waiting=waiting))
        share = number(2400 * waiting, 0)
        report.add("default", f"A day's wait for a delivery costs {share}% of never getting it.")
    if choice := options.rationing or ("fair_shares" if usual else None):
        scenario = policies.with_rationing(scenario, choice)
        label, explanation = policies.RATIONING[choice]
        report.add("default", f"When there is not enough for everyone: {label}. {explanation}")
    warn_of_time(scenario, report)
    return scenario


def followed(before: Scenario, after: Scenario, report: Report) -> Scenario:
    """`policies.with_defaults_following`, with each change stated."""
    scenario = policies.with_defaults_following(before, after)
    if (hours := scenario.working_day) and hours != after.working_day:
        report.add("default", f"These sites call for {counted(hours.days, 'working day')}.")
    if (charge := scenario.penalties.unserved) and charge != after.penalties.unserved:
        text = f"Leaving a point out costs {money(scenario, charge)}, more than any trip to it."
        report.add("default", text)
    return scenario


def warn_of_time(scenario: Scenario, report: Report) -> None:
    if shut := _shut_by_day(scenario):
        text = f"Nobody works while {listed(shut)} can be served. Change the working hours."
        report.add("check", text)
    if needed := policies.days_lacking(scenario):
        text = f"To reach every point and carry the load may take {needed} working days"
        report.add("check", f"{text}, more than the scenario has. Add days, trucks or centers.")


def _chosen(option: float | None, default: float, usual: bool) -> float | None:
    return default if option is None and usual else option


def _with_hours(
    scenario: Scenario, options: ImportOptions, usual: bool, report: Report
) -> Scenario:
    asked = options.hours or options.working_days or options.overnight is not None
    if not (asked or usual):
        return scenario
    if scenario.start_time is None and (usual or options.hours != NO_HOURS):
        scenario = scenario.replace(start_time=policies.START_TIME)
        report.add("default", f"The operation starts at {policies.START_TIME}.")
    if options.hours == NO_HOURS:
        return scenario.replace(working_day=None)
    hours = _hours(scenario.working_day or policies.DAYLIGHT, options)
    timed = scenario.replace(working_day=hours)
    if not asked and (shut := _shut_by_day(timed)):
        text = f"Drivers work around the clock, since {listed(shut)} cannot be served by daylight."
        report.add("default", text)
        return scenario
    days = options.working_days or (
        hours.days if scenario.working_day else policies.days_needed(timed)
    )
    nights = "may sleep on the road" if hours.overnight else "are home every night"
    span = f"from {hours.begins} to {hours.to} for {counted(days, 'day')}"
    report.add("default", f"Drivers work {span}, and {nights}.")
    return timed.replace(working_day=hours.replace(days=days))


def _hours(hours: WorkingDay, options: ImportOptions) -> WorkingDay:
    changes: dict[str, Any] = {} if options.overnight is None else {"overnight": options.overnight}
    if options.hours:
        begins, _, ends = re.sub(r"\s", "", options.hours).replace("–", "-").partition("-")
        changes |= {"from": begins, "to": ends}
    try:
        return hours.replace(**changes)
    except InputError:
        raise InputError(
            f'"{options.hours}" are not working hours. Write 06:00-18:00, or {NO_HOURS}.'
        ) from None


def _shut_by_day(scenario: Scenario) -> list[str]:
    """The points whose windows lie wholly outside the working hours."""
    resume = scenario.calendar.resume
    timed = (point for point in scenario.active_points if point.latest is not None)
    return [point.label for point in timed if resume(point.earliest) > (point.latest or 0)]
