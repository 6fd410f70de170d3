"""Which sites the roads do not reach, and why."""

from collections.abc import Iterator
from typing import Literal, NamedTuple

import numpy as np

from evrp.model.errors import listed
from evrp.model.scenario import Scenario
from evrp.model.sites import VehicleType
from evrp.travel.graph import Graph, build_graph
from evrp.travel.recipe import active_closures, own_travel, recipe_of
from evrp.travel.router import Router, router_for
from evrp.wording import number

LONG_OFF_ROAD_KM = 0.5
SWITCHES = {"ferries": "a ferry", "fords": "a ford", "tracks": "a track"}


class Cause(NamedTuple):
    """Why a site is cut off."""

    code: Literal[
        "in_closed_area", "behind_closed_area", "sea", "outside", "no_road",
        "closure", "one_way", "switch", "limit", "no_partner", "island",
    ]  # fmt: skip
    predicate: str
    """The cause as a sentence without its subject, and then a remedy."""

    def said_of(self, sites: int) -> str:
        return f"{'It' if sites == 1 else 'Each'} {self.predicate}"


class RoadAccess:
    def __init__(self, scenario: Scenario, kind: VehicleType | None = None) -> None:
        self._scenario = scenario
        self._settings_tab = "Vehicles" if own_travel(kind) else "Speeds"
        self._router: Router = router_for(recipe_of(scenario, kind))
        self._layout, self._roads = self._router.layout, self._router.recipe.placing.roads
        # Names come from the scenario: a cached router may know the closures by older ones.
        closures = active_closures(scenario, kind)
        self._closures = list(zip(closures, self._router.effects, strict=True))
        self._is_center = np.array([name in scenario.center_by_id for name in self._router.row])

    def cut_off(self) -> dict[str, Cause]:
        """For each point that no center can serve, and each center that serves none."""
        causes: dict[int, Cause] = {}
        for row, cause in (*self._off_the_roads(), *self._disconnected()):
            causes.setdefault(row, cause)
        rows = ((site.id, self._router.row[site.id]) for site in self._scenario.sites)
        return {name: causes[row] for name, row in rows if row in causes}

    def off_road(self) -> dict[str, tuple[float, np.ndarray]]:
        """For each site that joins a road: the km to it, and that stretch as a line."""
        joints, positions = self._layout.joints, self._layout.positions
        return {
            name: (float(joints.off_road_km[row]), np.array([positions[row], joints.point[row]]))
            for name, row in self._router.row.items()
            if joints.edge[row] >= 0
        }

    def far_from_a_road(self) -> list[str]:
        """A warning, if there is any long off-road stretch."""
        far = sorted(
            ((km, name) for name, (km, _) in self.off_road().items() if km > LONG_OFF_ROAD_KM),
            reverse=True,
        )
        sites, index = self._scenario.sites, self._scenario.site_index
        names = [f"{sites[index[name]].label} ({number(km, 1)} km)" for km, name in far]
        warning = (
            f"Far from a road: {listed(names)}. The stretch counts as a straight line at "
            f"{number(self._roads.off_road_speed)} km/h. Check that a truck can drive it."
        )
        return [warning] if names else []

    def closures_met(self) -> set[str]:
        """The ids of those that touch a road that the vehicle uses, or a site."""
        return {
            closure.id
            for closure, effect in self._closures
            if len(effect.edges) or effect.sites_inside.any() or effect.stretch_shares.any()
        }

    def _off_the_roads(self) -> Iterator[tuple[int, Cause]]:
        for closure, effect in self._closures:
            if closure.effect == "closed":
                area, remedy = f'the closed area "{closure.label}"', "Reopen or redraw the area."
                for row in np.flatnonzero(effect.sites_inside):
                    yield int(row), Cause("in_closed_area", f"lies inside {area}. {remedy}")
                crosses = f"has a way to the nearest road that crosses {area}. {remedy}"
                for row in np.flatnonzero(effect.stretch_shares):
                    yield int(row), Cause("behind_closed_area", crosses)
        for row in np.flatnonzero(self._layout.vertex < 0):
            yield int(row), self._without_road(int(row))

    def _without_road(self, row: int) -> Cause:
        if self._layout.joints.over_sea[row]:
            return Cause(
                "sea",
                "is in the sea or on an island: water lies between it and the nearest road. "
                "Check its position, or serve it by boat or air.",
            )
        box, position = self._layout.network.box, self._layout.positions[row]
        far = f"no usable road is within {number(self._roads.off_road_limit)} km"
        if (position < box[:2]).any() or (position > box[2:]).any():
            return Cause(
                "outside",
                f"lies outside the road extract: {far}. "
                "Check its position, or load roads that cover it.",
            )
        tracks = "" if self._roads.tracks else "tracks or "
        return Cause(
            "no_road",
            f"may be in the sea or in roadless country: {far}. "
            f"Check its position, or allow {tracks}a longer off-road stretch on the Roads page.",
        )

    def _disconnected(self) -> Iterator[tuple[int, Cause]]:
        layout, router = self._layout, self._router
        if self._is_center.all() or not self._is_center.any():
            return
        alone = router.on_road & ~self._linked(
            router.paths.components[layout.vertex], router.on_road
        )
        if not alone.any():
            return
        joined = layout.vertex >= 0
        when_open = self._linked(layout.graph.components()[layout.vertex], joined)
        both_ways = self._linked(layout.graph.components("weak")[layout.vertex], joined)
        with_switch = dict(self._with_switches_on()) if (alone & ~both_ways).any() else {}
        past_limits = self._linked_past_limits()
        for row in np.flatnonzero(alone).tolist():
            other = "demand point" if self._is_center[row] else "center"
            needed = next((way for way, linked in with_switch.items() if linked[row]), None)
            if when_open[row]:
                cause = Cause(
                    "closure",
                    f"has no open road to any {other}, because of {self._around(row)}. "
                    "Reopen a road.",
                )
            elif both_ways[row]:
                cause = Cause(
                    "one_way",
                    f"has no round trip to any {other}, because of one-way streets. "
                    "Move it to a two-way road, or load a wider extract.",
                )
            elif needed:
                cause = Cause(
                    "switch",
                    f"is reached only by {needed}. Allow that under {self._settings_tab} on the "
                    "Roads page.",
                )
            elif past_limits[row]:
                cause = Cause(
                    "limit",
                    f"lies behind a weight or height limit that bars a vehicle of {self._size()}. "
                    "Send a smaller one.",
                )
            elif not (joined & (self._is_center != self._is_center[row])).any():
                cause = Cause(
                    "no_partner", f"has no {other} on the roads to drive to. Move one near a road."
                )
            else:
                cause = Cause(
                    "island",
                    f"is on an island, or on roads that connect to no {other}. "
                    "Add one there, move the site, or load a wider extract.",
                )
            yield row, cause

    def _linked(self, labels: np.ndarray, joined: np.ndarray) -> np.ndarray:
        """A mask of the sites whose label is shared by both a center and a point."""
        shared = np.intersect1d(labels[joined & self._is_center], labels[joined & ~self._is_center])
        return joined & np.isin(labels, shared)

    def _with_switches_on(self) -> Iterator[tuple[str, np.ndarray]]:
        off = [name for name in SWITCHES if not getattr(self._roads, name)]
        for names in [[name] for name in off] + ([off] if len(off) > 1 else []):
            roads = self._roads.replace(**dict.fromkeys(names, True))
            linked = self._linked_on(build_graph(self._layout.network, roads))
            yield " or ".join(SWITCHES[name] for name in names), linked

    def _linked_past_limits(self) -> np.ndarray:
        if not self._size():
            return np.zeros(len(self._is_center), dtype=bool)
        roads = self._roads.replace(**dict.fromkeys(SWITCHES, True))
        return self._linked_on(build_graph(self._layout.network, roads, limits=False))

    def _linked_on(self, graph: Graph) -> np.ndarray:
        edge = self._layout.joints.edge
        joined = (edge >= 0) & np.isfinite(graph.minutes[edge])
        return self._linked(graph.components()[graph.tail[edge]], joined)

    def _size(self) -> str:
        sizes = ((self._roads.weight, "t"), (self._roads.height, "m"))
        return " and ".join(f"{number(size)} {unit}" for size, unit in sizes if size)

    def _around(self, row: int) -> str:
        """The closures on the rim of the roads that the site can still use."""
        graph, labels = self._layout.graph, self._router.paths.components
        own = labels[self._layout.vertex[row]]
        closed = [pair for pair in self._closures if pair[0].effect == "closed"]
        rim = [
            closure
            for closure, effect in closed
            if (
                (labels[graph.tail[effect.edges]] == own)
                != (labels[graph.head[effect.edges]] == own)
            ).any()
        ]
        names = [f'"{closure.label}"' for closure in rim or [closure for closure, _ in closed]]
        return f"the closure{'s' if len(names) > 1 else ''} {listed(names, 4)}"
