"""Journeys between a scenario's sites, with its closures in force."""

from functools import cached_property, lru_cache

import numpy as np

from evrp.model.errors import InputError
from evrp.model.matrix import Matrix
from evrp.travel.closures import delayed, effect_of
from evrp.travel.layout import lay_out
from evrp.travel.lines import near_meridian
from evrp.travel.paths import Paths
from evrp.travel.recipe import Recipe

MOST_SITES = 1_600  # a larger matrix would not fit in a scenario file
DECIMALS = 3


class Router:
    """Its arrays over sites follow `recipe.placing.ids`."""

    def __init__(self, recipe: Recipe) -> None:
        if (count := len(recipe.placing.ids)) > MOST_SITES:
            raise InputError(
                f"The scenario has {count:,} sites; on roads the limit is {MOST_SITES:,}. "
                "Split it by region, or go back to straight lines on the Roads page."
            )
        self.recipe = recipe
        self.row = {name: row for row, name in enumerate(recipe.placing.ids)}
        self.layout = lay_out(recipe.placing)
        self.effects = [effect_of(closure, self.layout) for closure in recipe.closures]
        minutes, self._off_road_minutes = delayed(self.layout, recipe.closures, self.effects)
        self.on_road = np.isfinite(self._off_road_minutes)
        self.graph = self.layout.graph.with_minutes(minutes)
        self.paths = Paths(self.graph, self.layout.vertex[self.on_road])
        self._shapes: dict[tuple[str, str], np.ndarray | None] = {}

    @cached_property
    def matrix(self) -> Matrix:
        layout, rows = self.layout, np.flatnonzero(self.on_road)
        tables = np.full((2, len(self.row), len(self.row)), np.inf)
        driven = self.paths.table(layout.vertex[rows])
        stretches = (layout.joints.off_road_km[rows], self._off_road_minutes[rows])
        same_place = (layout.positions[rows, None] == layout.positions[rows]).all(axis=2)
        for table, on_road, off_road in zip(tables, driven, stretches, strict=True):
            legs = off_road[:, None] + on_road + off_road
            table[np.ix_(rows, rows)] = np.where(same_place, 0, legs.round(DECIMALS))
            np.fill_diagonal(table, 0)
        ids, digest = self.recipe.placing.ids, self.recipe.digest
        return Matrix(ids=ids, km=tables[0], minutes=tables[1], built_for=digest)

    def shape(self, start: str, end: str) -> np.ndarray | None:
        """The leg as rows of (lon, lat), or None if it cannot be driven."""
        if (start, end) not in self._shapes:
            self._shapes[start, end] = self._trace(self.row[start], self.row[end])
        return self._shapes[start, end]

    def _trace(self, start: int, end: int) -> np.ndarray | None:
        layout, ends = self.layout, [start, end]
        sites, joints = self.recipe.placing.positions[ends], layout.joints.point[ends]
        if not self.on_road[ends].all():
            return None
        if (sites[0] == sites[1]).all():
            return sites
        edges = self.paths.edges(*layout.vertex[ends])
        if edges is None:
            return None
        lines = [layout.line(edge)[:: -1 if backward else 1][1:] for edge, backward in edges]
        road = near_meridian(np.vstack([joints[0], *lines]), 0).round(7)
        shape = np.vstack([sites[0], road, sites[1]])
        shape.flags.writeable = False
        return shape


@lru_cache(maxsize=12)
def router_for(recipe: Recipe) -> Router:
    return Router(recipe)
