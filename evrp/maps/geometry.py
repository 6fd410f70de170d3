"""Extents and territories, also for sites on both sides of the 180th meridian."""

import numpy as np
import shapely


def unwrapped(positions: np.ndarray) -> np.ndarray:
    """(lon, lat) rows, with 360 added to some longitudes if that makes their span narrower."""
    if len(positions) < 2:
        return positions
    ordered = np.sort(positions[:, 0])
    gaps = np.diff(ordered, prepend=ordered[-1] - 360)
    west = ordered[gaps.argmax()]
    return positions + np.outer(positions[:, 0] < west, (360, 0))


def territories(
    positions: np.ndarray, owners: list[str], geographic: bool
) -> dict[str, list[np.ndarray]]:
    """For each owner, the rings around the land that is nearer to its sites than to any other."""
    stretch = np.ones(2)
    if geographic and len(positions):
        positions = unwrapped(positions)
        stretch[0] = max(np.cos(np.radians(positions[:, 1].mean())), 0.05)
    places, first = np.unique((positions * stretch).round(6), axis=0, return_index=True)
    if len(places) < 2:
        return {}
    sites = shapely.multipoints(places)
    land = sites.convex_hull.buffer(0.05 * np.ptp(places, axis=0).max())
    owner_of_cell = np.array(owners)[first]
    try:
        cells = shapely.get_parts(shapely.voronoi_polygons(sites, extend_to=land, ordered=True))
        shapes = {
            owner: shapely.union_all(cells[owner_of_cell == owner]).intersection(land)
            for owner in dict.fromkeys(owners)
        }
    except shapely.errors.GEOSException:  # sites so nearly in line that their cells degenerate
        return {}
    return {
        owner: [shapely.get_coordinates(ring) / stretch for ring in rings_of(shape)]
        for owner, shape in shapes.items()
    }


def rings_of(shape: shapely.Geometry) -> np.ndarray:
    return shapely.get_rings(shapely.get_parts(shape))
