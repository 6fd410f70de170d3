"""Give rows unique ids, and put them into a scenario."""

import math
from collections.abc import Iterator
from itertools import count

from evrp.files.importing.access import Stated
from evrp.files.importing.access_columns import ACCESS
from evrp.files.importing.defaults import trucks_needed
from evrp.files.importing.options import Kind
from evrp.files.importing.report import Report, RowRef, quoted
from evrp.files.importing.sites import Fields
from evrp.model.errors import InputError, listed
from evrp.model.legs import sites_without_travel
from evrp.model.scenario import MOST_CENTERS, MOST_POINTS, Scenario
from evrp.model.sites import Center, Point, Site
from evrp.wording import counted

Rows = list[tuple[RowRef, Fields]]
_MOST = {"points": MOST_POINTS, "centers": MOST_CENTERS}


def add_sites(
    scenario: Scenario, kind: Kind, rows: Rows, replace: bool, report: Report
) -> tuple[Scenario, dict[RowRef, Site]]:
    """The scenario with these rows added to, or in place of, its sites of that kind."""
    kept = () if replace else getattr(scenario, kind)
    if len(kept) + len(rows) > _MOST[kind]:
        raise InputError(
            f"that would make {len(kept) + len(rows):,} {kind}; the limit is {_MOST[kind]:,}. "
            "Split the list by region."
        )
    others = scenario.centers if kind == "points" else scenario.points
    _assign_ids(rows, kind, {site.id for site in (*kept, *others)}, scenario, report)
    _warn_of_repeats(rows, kept, scenario, report)
    sites = dict(_validated(rows, Point if kind == "points" else Center, report))
    changes = {kind: (*kept, *sites.values())}
    if kind == "centers" and replace:
        changes["points"] = _unpinned(scenario, {site.id for site in sites.values()}, report)
    return (scenario.replace(**changes) if sites else scenario), sites


def stated_access(rows: Rows, scenario: Scenario) -> Stated:
    """Of the rows that `add_sites` has made points of."""
    return {f["id"]: (place, f.get(ACCESS)) for place, f in rows if f["id"] in scenario.point_by_id}


def without_handling_time(kind: Kind, rows: list[Fields]) -> set[str]:
    """The ids of the points that give no time to unload, or of the centers none to reload."""
    handling = "service" if kind == "points" else "reload"
    return {fields["id"] for fields in rows if fields.get(handling) is None}


def with_fleets(scenario: Scenario, ids: set[str], report: Report) -> Scenario:
    """Share enough trucks among those of these centers that have been given none."""
    bare = {c.id for c in scenario.centers if c.id in ids and not c.vehicles}
    if not bare:
        return scenario
    # Twice an even share, since the demand is seldom spread evenly over the centers.
    needed = trucks_needed(scenario)
    each = min(needed, max(3, math.ceil(2 * needed / len(scenario.centers))))
    kind = scenario.vehicle_types[0].id
    who = listed([center.label for center in scenario.centers if center.id in bare])
    report.add("default", f"No vehicles are given for {who}, so each has {each} of {quoted(kind)}.")
    return scenario.replace(
        centers=[c.replace(vehicles={kind: each}) if c.id in bare else c for c in scenario.centers]
    )


def warn_of_matrix(scenario: Scenario, report: Report) -> None:
    missing = [] if scenario.travel.roads else sites_without_travel(scenario)
    if missing:
        names = listed([_named(scenario.sites[scenario.site_index[m]]) for m in missing], 30)
        text = f"The travel matrix lacks {counted(len(missing), 'site')}: {names}."
        report.add("check", f"{text} Import a matrix that has them before solving.")
    for kind in scenario.vehicle_types:
        if kind.travel and kind.travel.matrix and not kind.travel.roads:
            homes = (center for center in scenario.centers if center.vehicles.get(kind.id))
            calls = (point for point in scenario.active_points if point.admits(kind.id))
            known = set(kind.travel.matrix.ids)
            if lacking := [_named(site) for site in (*homes, *calls) if site.id not in known]:
                text = f"The matrix of {quoted(kind.id)} lacks {listed(lacking, 30)}"
                report.add("check", f"{text}, so it cannot go there.")


def _named(site: Site) -> str:
    return f"{site.id} ({site.name})" if site.name else site.id


def _assign_ids(
    rows: Rows, kind: Kind, taken: set[str], scenario: Scenario, report: Report
) -> None:
    # A made-up id must not pick up some other site's row of a supplied matrix.
    travels = map(scenario.travel_of, (None, *scenario.vehicle_types))
    supplied = {name for t in travels if t.matrix and not t.roads for name in t.matrix.ids}
    reserved = {fields.get("id") for _, fields in rows} | taken | supplied
    fresh = (name for n in count(1) if (name := f"{kind[0].upper()}{n}") not in reserved)
    suffixes: dict[str, Iterator[int]] = {}
    for place, fields in rows:
        given = fields.get("id")
        if not given:
            report.add(
                "default", "No id is given, so one was made up.", None if given is None else place
            )
            fields["id"] = next(fresh)
        elif given in taken:
            numbered = (f"{given}-{n}" for n in suffixes.setdefault(given, count(2)))
            fields["id"] = next(name for name in numbered if name not in reserved)
            report.add("check", "Its id is already in use, so a number was added to it.", place)
        taken.add(fields["id"])


def _warn_of_repeats(
    rows: Rows, kept: tuple[Site, ...], scenario: Scenario, report: Report
) -> None:
    east, north = scenario.position_fields
    seen = {(s.name, getattr(s, east), getattr(s, north)): "a site of the scenario" for s in kept}
    for place, fields in rows:
        key = (fields.get("name", ""), fields[east], fields[north])
        if key in seen:
            report.add(
                "check", f"It has the name and position of {seen[key]}. Both are kept.", place
            )
        else:
            seen[key] = str(place)


def _validated(rows: Rows, record: type[Site], report: Report) -> Iterator[tuple[RowRef, Site]]:
    for place, fields in rows:
        try:
            yield place, record.parse({name: v for name, v in fields.items() if name != ACCESS})
        except InputError as error:
            text = error.faults[0].message
            report.add("left out", text[0].upper() + text[1:], place)


def _unpinned(scenario: Scenario, centers: set[str], report: Report) -> tuple[Point, ...]:
    freed = {p.id: p.label for p in scenario.points if p.center and p.center not in centers}
    if freed:
        names = listed(list(freed.values()))
        report.add(
            "check", f"The center that {names} were pinned to is gone, so any may serve them."
        )
    return tuple(p.replace(center=None) if p.id in freed else p for p in scenario.points)
