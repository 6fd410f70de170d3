"""Which places each vehicle type can reach, in figures and on the map."""

from typing import NamedTuple

import streamlit as st

from evrp.maps import MapLayer, colours, highlight_layer
from evrp.model.errors import InputError, listed
from evrp.model.record import once_per_object
from evrp.model.scenario import Scenario
from evrp.model.sites import Center, VehicleType
from evrp.solvers.problem import build_problem
from evrp.solvers.reach import any_reach, types_differ
from evrp.travel import cut_off_causes
from evrp.travel.access import Cause
from evrp.travel.recipe import roads_of
from evrp.ui.text import literal
from evrp.wording import counted, number

MOST_NAMED = 4
MOST_CAUSES = 3


class Coverage(NamedTuple):
    """The ids of the active points, by the first thing that keeps a type from them."""

    reached: list[str]
    not_admitted: list[str]
    no_way: list[str]
    too_far: list[str]


@once_per_object
def coverage(scenario: Scenario) -> dict[str, Coverage]:
    """For each type that some center has, whatever the deadlines, loads and trips under way."""
    try:
        problem = build_problem(scenario.replace(operation=None))
    except InputError:  # a supplied matrix lacks a site, which solving reports
        return {}
    reach, found = any_reach(problem), {}
    rows = {name: row for row, name in enumerate(problem.point_ids)}
    for kind in scenario.vehicle_types:
        own = [n for n, member in enumerate(problem.members) if member.vehicle_type == kind.id]
        if not own:
            continue
        found[kind.id] = covered = Coverage([], [], [], [])
        linked = (reach.allowed & reach.connected)[:, own]
        has_way, in_range = linked.any(axis=1), (linked & reach.in_range[:, own]).any(axis=1)
        for point in scenario.active_points:
            if not point.admits(kind.id):
                covered.not_admitted.append(point.id)
            elif not has_way[rows[point.id]]:
                covered.no_way.append(point.id)
            else:
                (covered.reached if in_range[rows[point.id]] else covered.too_far).append(point.id)
    return found


def stranded(scenario: Scenario) -> dict[str, tuple[Cause, tuple[str, ...]]]:
    """The sites that the roads cut off for some type, with the types that still reach each."""
    if not (types_differ(scenario) and coverage(scenario)):
        return {name: (cause, ()) for name, cause in cut_off_causes(scenario).items()}
    found: dict[str, tuple[Cause, tuple[str, ...]]] = {}
    reached = {name: set(covered.reached) for name, covered in coverage(scenario).items()}
    for kind in (scenario.type_by_id[name] for name in reached):
        for name, cause in cut_off_causes(scenario, kind).items():
            if center := scenario.center_by_id.get(name):
                # An airstrip needs no road, unless it has vehicles that do.
                if center.vehicles.get(kind.id):
                    found.setdefault(name, (cause, _other_types(scenario, center, reached)))
            else:
                found.setdefault(name, (cause, tuple(k for k in reached if name in reached[k])))
    return found


def _other_types(
    scenario: Scenario, center: Center, reached: dict[str, set[str]]
) -> tuple[str, ...]:
    """Those that can still leave a center."""
    return tuple(
        name
        for name in reached
        if center.vehicles.get(name)
        and center.id not in cut_off_causes(scenario, scenario.type_by_id[name])
    )


def reach_layers(scenario: Scenario, type_id: str) -> list[MapLayer]:
    covered = coverage(scenario).get(type_id)
    if covered is None:
        return []
    missed = [*covered.no_way, *covered.too_far]
    return [
        highlight_layer(scenario, covered.reached, f"In reach of {type_id}", colours.PALETTE[2]),
        highlight_layer(scenario, missed, f"Out of reach of {type_id}", colours.ALERT),
    ]


def reach_in_figures(scenario: Scenario, type_ids: list[str]) -> str:
    """Of these types together, such as "9 of 14 places, 5,200 people"."""
    found = [covered for name, covered in coverage(scenario).items() if name in type_ids]
    if not found:
        return "No center has one"
    reached = {name for covered in found for name in covered.reached}
    people = sum(scenario.point_by_id[name].people or 0 for name in reached)
    places = f"{len(reached):,} of {counted(len(scenario.active_points), 'place')}"
    return f"{places}, {number(people, 0)} people" if people else places


def show_out_of_reach(scenario: Scenario, kind: VehicleType) -> None:
    if (covered := coverage(scenario).get(kind.id)) is None:
        return
    causes = cut_off_causes(scenario, kind)
    elsewhere = "No road" if roads_of(scenario, kind) else "No way"
    elsewhere += " leads there from a center that has one and may serve the place."
    by_cause: dict[Cause | None, list[str]] = {}
    for name in covered.no_way:
        by_cause.setdefault(causes.get(name), []).append(name)
    groups = [
        ("Cut off", names, cause.said_of(len(names)) if cause else elsewhere)
        for cause, names in list(by_cause.items())[:MOST_CAUSES]
    ]
    others = [name for names in list(by_cause.values())[MOST_CAUSES:] for name in names]
    groups += [
        ("Cut off for other reasons", others, ""),
        ("Beyond its range or longest trip", covered.too_far, ""),
        ("Not admitted at", covered.not_admitted, "Change that on the Scenario page."),
    ]
    for title, names, why in groups:
        if names:
            labels = listed([scenario.point_by_id[name].label for name in names], MOST_NAMED)
            st.caption(f"**{title}: {literal(labels)}.** {literal(why)}")
