"""Layers of centers and demand points."""

from collections.abc import Callable, Iterable, Sequence
from functools import cache, partial
from typing import Any

import numpy as np
from numpy.typing import ArrayLike

from evrp.colours import PALETTE
from evrp.maps import colours
from evrp.maps.layers import ColourScale, DotLayer, LegendKey, MapLayer
from evrp.maps.sizes import sized_by_need
from evrp.model.cargo import needs_at, supplies_of
from evrp.model.fields import described
from evrp.model.need import Need
from evrp.model.point_memo import PointMemo
from evrp.model.scenario import Scenario
from evrp.model.sites import Center, Point, Site
from evrp.model.supply import Supply
from evrp.vehicle_presets import PRESETS
from evrp.wording import moment, money, number

SWITCHED_OFF = "Switched off"
LONGEST_DETAILS = 80
MOST_ACCESS_RINGS = 5
MOST_UNUSED_NAMED = 30
_POINT_TIPS = PointMemo[str]()


def site_layers(
    scenario: Scenario, *, selected: str | None = None, draggable: bool = False
) -> list[MapLayer]:
    """Every site, with its details on hover."""
    fills = [colours.POINT if point.active else colours.MUTED for point in scenario.points]
    points = DotLayer(
        "Demand points",
        scenario.positions[len(scenario.centers) :],
        code="points",
        radius=7,
        colour=fills if colours.MUTED in fills else colours.POINT,
        **_switched_off(scenario, LegendKey(described(Point)["active"].label, colours.POINT)),
        ids=[point.id for point in scenario.points],
        labels=[point.label for point in scenario.points],
        tips=_POINT_TIPS.of(scenario, partial(point_tip, scenario)),
        draggable=draggable,
        **sized_by_need(scenario, scenario.point_by_id),
    )
    halo = [highlight_layer(scenario, [selected], "")] if selected else []
    centers = center_layer(scenario, colours.INK, draggable=draggable)
    return [*halo, *access_layers(scenario), points, centers]


def access_layers(scenario: Scenario) -> list[DotLayer]:
    """Rings round the points that admit a boat or an aircraft, or bar a road vehicle.

    Each type's ring has its own size, so that colour is not the only sign.
    """
    marks = {}
    for kind in scenario.vehicle_types:
        verb = PRESETS[kind.mode].landing
        if marked := [p.id for p in scenario.points if p.admits(kind.id) == bool(verb)]:
            marks[f"{kind.id} may {verb}" if verb else f"No {kind.id}"] = marked
    return [
        DotLayer(
            name,
            positions_of(scenario, ids),
            shape="ring",
            radius=10 + 3.5 * n,
            colour=PALETTE[n + 1],
            ids=ids,
        )
        for n, (name, ids) in enumerate([*marks.items()][:MOST_ACCESS_RINGS])
    ]


def _switched_off(scenario: Scenario, *keys: LegendKey) -> dict[str, Any]:
    """A mark and a line of the legend, so that grey is not the only sign."""
    if len(scenario.active_points) == len(scenario.points):
        return {}
    badges = ["" if point.active else "×" for point in scenario.points]
    return {"badges": badges, "keys": [*keys, LegendKey(SWITCHED_OFF, colours.MUTED)]}


def center_layer(
    scenario: Scenario,
    colour: str | Sequence[str],
    only: Sequence[Center] | None = None,
    *,
    extra_tips: dict[str, str] | None = None,
    keys: Sequence[LegendKey] = (),
    draggable: bool = False,
) -> DotLayer:
    centers, extra = scenario.centers if only is None else only, extra_tips or {}
    return DotLayer(
        "Centers",
        positions_of(scenario, (center.id for center in centers)),
        code="centers",
        shape="square",
        radius=10,
        colour=colour,
        ids=[center.id for center in centers],
        labels=[center.label for center in centers],
        tips=[center_tip(scenario, center) + extra.get(center.id, "") for center in centers],
        groups=[[f"center {center.id}"] for center in centers],
        keys=keys,
        draggable=draggable,
    )


def unused_center_layer(scenario: Scenario, centers: Sequence[Center]) -> DotLayer:
    """Candidates that a plan leaves closed. One at a point's position lies under that point."""
    places = positions_of(scenario, (center.id for center in centers))
    of_points = set(map(tuple, scenario.positions[len(scenario.centers) :].tolist()))
    few = len(centers) <= MOST_UNUSED_NAMED
    return DotLayer(
        "Unused centers",
        places,
        code="unused_centers",
        shape="hollow",
        radius=9,
        colour=colours.UNUSED if few else colours.MUTED,
        ids=[center.id for center in centers],
        labels=[
            center.label if few and tuple(place) not in of_points else ""
            for center, place in zip(centers, places.tolist(), strict=True)
        ],
        tips=[
            center_tip(scenario, c).replace("\n", "\nNot used in this plan\n", 1) for c in centers
        ],
    )


def highlight_layer(
    scenario: Scenario, ids: Iterable[str], name: str, colour: str = colours.HIGHLIGHT
) -> DotLayer:
    """A halo behind some sites. Ids that the scenario lacks are left out."""
    known = [site for site in ids if site in scenario.site_index]
    places = positions_of(scenario, known)
    return DotLayer(name, places, shape="halo", radius=16, colour=colour, ids=known)


def value_layers(
    scenario: Scenario,
    values: ArrayLike,
    name: str,
    *,
    low: float = 0.0,
    high: float = 1.0,
    wording: Callable[[float], str] = "{:.0%}".format,
    dark_is_high: bool = True,
    tips: Sequence[str] = (),
) -> list[MapLayer]:
    """The points coloured by one value each, a scale for the legend, and the centers."""
    figures = np.where(
        [point.active for point in scenario.points], np.asarray(values, float), np.nan
    )
    shares = (figures - low) / ((high - low) or 1.0)
    hover = [
        f"{title(point)}\n{name}: {'unknown' if np.isnan(value) else wording(value)}\n{more}"
        if point.active
        else f"{title(point)}\n{SWITCHED_OFF}"
        for point, value, more in zip(
            scenario.points, figures, tips or [""] * len(figures), strict=True
        )
    ]
    points = DotLayer(
        name,
        scenario.positions[len(scenario.centers) :],
        radius=9,
        colour=colours.ramp_colours(shares if dark_is_high else 1 - shares),
        ids=[point.id for point in scenario.points],
        labels=[point.label for point in scenario.points],
        tips=hover,
        **_switched_off(scenario),
        **sized_by_need(scenario, scenario.point_by_id),
    )
    ramp = colours.RAMP if dark_is_high else colours.RAMP[::-1]
    scale = ColourScale(name, wording(low), wording(high), ramp)
    return [points, scale, center_layer(scenario, colours.INK)]


def positions_of(scenario: Scenario, ids: Iterable[str]) -> np.ndarray:
    index = scenario.site_index
    return scenario.positions[[index[site] for site in ids]]


def title(site: Site) -> str:
    if site.name and site.name != site.id:
        return f"{site.name} ({site.id})"
    return f"{'Center' if isinstance(site, Center) else 'Point'} {site.id}"


def center_tip(scenario: Scenario, center: Center) -> str:
    fleet = ", ".join(f"{count} × {kind}" for kind, count in center.vehicles.items() if count)
    about = described(Center)
    lines = [f"{about['vehicles'].label}: {fleet or 'none'}"]
    for supply in supplies_of(scenario):
        stock = (center.stocks or {}).get(supply.id, center.stock)
        label = f"{supply.label} in stock" if scenario.supplies else about["stock"].label
        lines.append(f"{label}: {'unlimited' if stock is None else supply.amount(stock)}")
    if center.opening_cost:
        lines.append(f"{about['opening_cost'].label}: {money(scenario, center.opening_cost)}")
    return "\n".join([title(center), *lines, *_time_lines(scenario, center)])


def point_tip(scenario: Scenario, point: Point) -> str:
    return f"{title(point)}\n{point_details(scenario, point)}"


def point_details(scenario: Scenario, point: Point) -> str:
    """The lines of a point's tooltip below its title."""
    needs = zip(supplies_of(scenario), needs_at(scenario, point), strict=True)
    lines = [_need_line(supply, need) for supply, need in needs if need] or ["Needs nothing"]
    about, lines = described(Point), [*lines, *_time_lines(scenario, point)]
    if point.people is not None:
        lines.insert(0, f"{about['people'].label}: {number(point.people, 0)}")
    if not point.active:
        lines.insert(0, SWITCHED_OFF)
    if point.latest is None:
        lines.append(f"{about['latest'].label}: none")
    if point.center:
        lines.append(f"{about['center'].label}: {scenario.center_by_id[point.center].label}")
    if point.vehicle_types is not None:
        lines.append(f"{about['vehicle_types'].label}: {', '.join(point.vehicle_types) or 'none'}")
    if point.details:
        lines.append(point.details[:LONGEST_DETAILS] + "…" * (len(point.details) > LONGEST_DETAILS))
    return "\n".join(lines)


def _need_line(supply: Supply, need: Need) -> str:
    (low, high), decimals = need.bounds, 0 if supply.whole else 2
    demand = f"{number(low, decimals)} to {supply.amount(high)}"
    if need.distribution == "fixed":
        demand = supply.amount(need.likely)
    elif need.distribution != "uniform":
        demand += f", estimate {number(need.likely, decimals)}"
    return f"{supply.label or 'Demand'}: {demand}"


def _time_lines(scenario: Scenario, site: Site) -> list[str]:
    """A line for each of the site's times that is set."""
    return [
        f"{label}: {moment(scenario, minutes)}"
        for name, label, default in _time_fields(type(site))
        if (minutes := getattr(site, name)) != default
    ]


@cache
def _time_fields(record: type[Site]) -> list[tuple[str, str, float | None]]:
    return [
        (name, about.label, record.model_fields[name].default)
        for name, about in described(record).items()
        if about.unit == "moment"
    ]
