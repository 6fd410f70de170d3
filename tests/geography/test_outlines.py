import numpy as np
import pytest
import shapely

from evrp.geography.outlines import km_offshore, outlines
from evrp.model.legs import great_circle_km

KAMPALA, LAKE_VICTORIA, UKEREWE = (32.58, 0.35), (33.0, -1.0), (33.05, -2.05)


def covers(rings, position):
    return any(shapely.contains_xy(shapely.Polygon(ring), *position) for ring in rings)


def test_a_box_holds_land_a_lake_and_an_island_in_it():
    box = (30, -4, 36, 2)
    found = outlines(*box)
    places = (KAMPALA, LAKE_VICTORIA, UKEREWE)
    assert [[covers(rings, place) for rings in found[:3]] for place in places] == [
        [True, False, False],
        [True, True, False],
        [True, True, True],
    ]
    assert found.rivers
    # Uganda and Tanzania meet along 1 degree south.
    assert shapely.MultiLineString(found.borders).distance(shapely.Point(31.3, -1)) < 0.03
    points = np.concatenate([shape for shapes in found for shape in shapes])
    assert (points >= box[:2]).all() and (points <= box[2:]).all()


@pytest.mark.parametrize(
    ("west", "east", "turn"), [(177, 183, 0), (177, -177, 0), (-183, -177, -360)]
)
def test_longitudes_run_on_across_the_180th_meridian(west, east, turn):
    land = outlines(west, -19, east, -15).land
    for lon in (179.98, 180.04):  # Taveuni
        assert covers(land, (lon + turn, -16.86))
    assert not covers(land, (179.5 + turn, -18.5))


def test_the_whole_world_is_light_and_three_tenths_land():
    world = outlines(-180, -90, 180, 90)
    assert sum(len(shape) for shapes in world for shape in shapes) < 30_000
    equal_area = (np.column_stack([r[:, 0], np.sin(np.radians(r[:, 1]))]) for r in world.land)
    share = sum(shapely.Polygon(ring).area for ring in equal_area) / (360 * 2)
    assert share == pytest.approx(0.29, abs=0.01)


@pytest.mark.parametrize("box", [(-31, -31, -30, -30), (10, 10, 10, 10)])
def test_open_sea_and_an_empty_box_hold_nothing(box):
    assert not any(outlines(*box))


def test_land_and_lakes_are_not_offshore():
    inland = [KAMPALA, LAKE_VICTORIA, (180, -16.86), (-180, 67), (392.58, 0.35), (0, -90)]
    assert km_offshore(inland).tolist() == [0] * len(inland)
    assert km_offshore(np.empty((0, 2))).shape == (0,)


@pytest.mark.parametrize("place", [(0, 0), (34.0, 32.0), (-179.99, -17.3), (5, 70)])
def test_the_distance_at_sea_is_that_to_the_nearest_coast(place):
    lon, lat = place
    land = outlines(lon - 14, lat - 7, lon + 14, lat + 7, "intermediate").land
    coast = shapely.get_coordinates(shapely.segmentize([*map(shapely.LineString, land)], 0.01))
    nearest = great_circle_km(coast, np.array(place)).min()
    assert km_offshore([place])[0] == pytest.approx(nearest, abs=2) and nearest > 10
