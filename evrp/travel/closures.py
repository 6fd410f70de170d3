"""What a closure does to the roads and to the sites."""

from dataclasses import dataclass
from itertools import chain

import numpy as np
import shapely
from shapely.geometry import shape as from_geojson

from evrp.model.record import once_per_object
from evrp.model.roads import Closure
from evrp.travel.layout import Layout
from evrp.travel.lines import box_around, km_scale, near_meridian

POINT_REACH_KM = 0.1
EXACT_KM = 0.00003  # a line copied from the network differs from it by rounding alone
TRACED_KM = 0.015
TILE_CORNERS = 400


@dataclass(frozen=True, eq=False)
class Effect:
    """The edges that a closure touches, and the share of each edge and off-road stretch in it."""

    edges: np.ndarray
    edge_shares: np.ndarray
    stretch_shares: np.ndarray
    sites_inside: np.ndarray


def effect_of(closure: Closure, layout: Layout) -> Effect:
    shape = _local_shape(closure, layout)
    corners = shapely.get_coordinates(shape)
    scale = km_scale(corners[:, 1].mean())
    shape = shapely.transform(shape, lambda points: points * scale)
    # Roads that are switched off are matched too, or their closures would fall on a neighbour.
    edges, lines = layout.edges_in(box_around(corners, POINT_REACH_KM), scale)
    stretches, inside = np.zeros(len(layout.positions)), np.zeros(len(layout.positions), bool)
    if closure.is_area:
        ends = np.stack([layout.positions, layout.joints.point], axis=1) * scale
        shares, stretches, inside = _in_area(shape, lines, ends)
    elif isinstance(shape, shapely.Point):
        shares = _nearest(shape, lines)
    else:
        shares = np.max([_along(part, lines) for part in shapely.get_parts(shape)], axis=0)
    touched = (shares > 0) & layout.is_usable(edges)
    return Effect(edges[touched], shares[touched], stretches, inside)


@once_per_object
def shape_of(closure: Closure) -> shapely.Geometry:
    """In degrees. Built from arrays where it may have thousands of polygons."""
    if closure.geometry["type"] != "MultiPolygon":
        return from_geojson(closure.geometry)
    polygons = closure.geometry["coordinates"]
    rings = list(chain.from_iterable(polygons))
    corners = np.fromiter(chain.from_iterable(chain.from_iterable(rings)), float).reshape(-1, 2)
    ring_of, polygon_of = (
        np.repeat(np.arange(len(lists)), list(map(len, lists))) for lists in (rings, polygons)
    )
    outlines = shapely.linearrings(corners, indices=ring_of)
    return shapely.multipolygons(shapely.polygons(outlines, indices=polygon_of))


def _local_shape(closure: Closure, layout: Layout) -> shapely.Geometry:
    shape = shape_of(closure)
    longitude = layout.network.local(shapely.get_coordinates(shape)[0])[0]
    return shapely.transform(shape, lambda points: near_meridian(points, longitude))


def delayed(
    layout: Layout, closures: tuple[Closure, ...], effects: list[Effect]
) -> tuple[np.ndarray, np.ndarray]:
    """Minutes for each edge and each off-road stretch. Where slow areas overlap, delays add up."""
    edges, stretches = np.ones(len(layout.origin)), np.ones(len(layout.positions))
    shut, cut_off = np.zeros(len(edges), dtype=bool), layout.vertex < 0
    for closure, effect in zip(closures, effects, strict=True):
        if closure.effect == "closed":
            shut[effect.edges] = True
            cut_off |= effect.sites_inside | (effect.stretch_shares > 0)
        else:
            edges[effect.edges] += effect.edge_shares * (1 / closure.speed_factor - 1)
            stretches += effect.stretch_shares * (1 / closure.speed_factor - 1)
    return (
        np.where(shut, np.inf, layout.graph.minutes * edges),
        np.where(cut_off, np.inf, layout.off_road_minutes * stretches),
    )


def _in_area(
    area: shapely.Geometry, lines: np.ndarray, ends: np.ndarray
) -> tuple[np.ndarray, np.ndarray, np.ndarray]:
    """The shares of the roads and of the off-road stretches in an area, and the sites in it.

    `ends` has each site with its joint. A flood map has thousands of polygons, or a few with
    thousands of corners, so each line is cut only by the small tiles that it meets.
    """
    sites, every = shapely.points(ends[:, 0]), np.concatenate([lines, shapely.linestrings(ends)])
    parts = shapely.get_parts(area)
    # Repaired, because a ring drawn by hand may cross itself.
    invalid = ~shapely.is_valid(parts)
    parts[invalid] = shapely.make_valid(parts[invalid], method="structure", keep_collapsed=False)
    met = shapely.STRtree(np.concatenate([every, sites])).query(parts, "intersects")[0]
    tiles = _tiles(shapely.get_parts(shapely.disjoint_subset_union_all(parts[np.unique(met)])))
    tile, line = shapely.STRtree(every).query(tiles, "intersects")
    lengths = shapely.length(every)
    km = lengths[line]
    shapely.prepare(tiles)
    partly = ~shapely.contains_properly(tiles[tile], every[line]) & (km > 0)
    km[partly] = shapely.length(shapely.intersection(tiles[tile[partly]], every[line[partly]]))
    shares = np.bincount(line, km, len(every)) / np.where(lengths > 0, lengths, 1)
    shares[line[~partly]] = 1  # which holds for a line of no length too
    inside = np.zeros(len(sites), bool)
    inside[shapely.STRtree(sites).query(tiles, "intersects")[1]] = True
    shares = np.minimum(shares, 1.0)
    return shares[: len(lines)], shares[len(lines) :], inside


def _tiles(polygons: np.ndarray) -> np.ndarray:
    """The polygons, halved until each has few corners."""
    done = []
    for _ in range(12):
        is_large = shapely.get_num_coordinates(polygons) > TILE_CORNERS
        done.append(polygons[~is_large])
        polygons = polygons[is_large]
        low, high = np.hsplit(shapely.bounds(polygons), 2)
        longer = np.eye(2, dtype=bool)[(high - low).argmax(axis=1)]
        middle = (low + high) / 2
        halves = (
            shapely.box(*(low - 1).T, *np.where(longer, middle, high + 1).T),
            shapely.box(*np.where(longer, middle, low - 1).T, *(high + 1).T),
        )
        polygons = shapely.get_parts(shapely.intersection(polygons, halves).ravel())
        polygons = polygons[shapely.area(polygons) > 0]
    return np.concatenate([*done, polygons])


def _shares_in(area: shapely.Geometry, lines: np.ndarray) -> np.ndarray:
    shapely.prepare(area)
    shares = shapely.contains_properly(area, lines).astype(float)
    lengths = shapely.length(lines)
    partly = shapely.intersects(area, lines) & (shares == 0) & (lengths > 0)
    shares[partly] = shapely.length(shapely.intersection(area, lines[partly])) / lengths[partly]
    return shares


def _nearest(point: shapely.Point, lines: np.ndarray) -> np.ndarray:
    km = shapely.distance(point, lines)
    return (km <= min(km.min(initial=np.inf) + EXACT_KM, POINT_REACH_KM)).astype(float)


def _along(line: shapely.LineString, lines: np.ndarray) -> np.ndarray:
    """The roads that a line closes: its exact copies, else those it follows, else crosses."""
    lengths = shapely.length(lines)
    for width, enough_km in ((EXACT_KM, 0.003), (TRACED_KM, 0.1)):
        shares = _shares_in(line.buffer(width, cap_style="flat"), lines)
        # A side road or a flyover also lies in the band, but only for a moment.
        enough = np.minimum(0.6 * np.minimum(lengths, line.length), enough_km)
        shares[shares * lengths < enough] = 0
        if shares.any():
            return shares
    return shapely.intersects(line, lines).astype(float)
