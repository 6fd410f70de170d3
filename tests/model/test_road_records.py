import pytest

from evrp import InputError
from evrp.model.roads import ROAD_SPEEDS, SURFACE_SPEEDS, Closure, Roads
from evrp.travel.tags import CLASSES, SURFACES


@pytest.mark.parametrize(
    ("fields", "message"),
    [
        ({"network": "../river"}, "not the name of a road network"),
        ({"network": "C:river"}, "not the name of a road network"),
        ({"speeds": {"primery": 50}}, 'Did you mean "primary"'),
        ({"surface_speeds": {"dirt": 0}}, r"surface_speeds\.dirt.*too small"),
        ({"speed_factor": float("nan")}, "finite"),
    ],
)
def test_bad_road_settings(fields, message):
    with pytest.raises(InputError, match=message):
        Roads.parse({"network": "river", **fields})


@pytest.mark.parametrize(
    ("geometry", "message"),
    [
        ({"type": "Circle"}, "GeoJSON geometry"),
        ({"type": "Polygon", "coordinates": [[[0, 0], [1, 1]]]}, "too few positions"),
        ({"type": "LineString", "coordinates": [[0, 0], [1, "a"]]}, "not a position"),
        ({"type": "Point", "coordinates": [0, float("nan")]}, "not a position"),
    ],
)
def test_bad_geometries(geometry, message):
    with pytest.raises(InputError, match=message):
        Closure.parse({"id": "a", "geometry": geometry})


def test_heights_and_foreign_members_are_dropped():
    closure = Closure(id="a", geometry={"type": "Point", "coordinates": (1, 2, 3), "bbox": []})
    assert closure.geometry == {"type": "Point", "coordinates": [1, 2]}


def test_every_stored_class_and_surface_has_a_speed():
    assert set(CLASSES) == set(ROAD_SPEEDS)
    assert set(SURFACES) == {*SURFACE_SPEEDS, "unknown"}
