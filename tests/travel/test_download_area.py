import numpy as np
import pytest

from evrp import InputError
from evrp.travel import download_area
from evrp.travel.download_area import area_around, far_from_the_rest


def scattered(count, seed=0, west=30.0):
    points = np.random.default_rng(seed).uniform((west, -2), (west + 3.5, 1.5), (count, 2))
    points[points[:, 0] > 180, 0] -= 360
    return points


@pytest.mark.parametrize(("count", "km"), [(20, 10), (80, 5), (250, 2)])
@pytest.mark.parametrize("west", [-2.0, 178.0])
def test_small_roads_are_wanted_once_all_round_each_site_and_within_the_limits(count, km, west):
    sites = scattered(count, seed=count, west=west)
    _, *boxes = area_around(sites)
    w, s, e, n = np.array(boxes).T
    assert len(boxes) <= download_area.MOST_BOXES
    assert ((e - w) * (n - s)).sum() * 111**2 <= download_area.SMALL_ROADS_KM2
    for offset in np.random.default_rng(0).uniform(-km / 112, km / 112, (20, 2)):
        lon, lat = (sites + offset).T[:, :, None]
        inside = ((lon - w) % 360 < e - w) & (s <= lat) & (lat < n)
        assert (inside.sum(axis=1) == 1).all()


@pytest.mark.parametrize(
    ("sites", "message"),
    [
        (np.empty((0, 2)), "no sites"),
        (np.array([[80.0, 26.0], [88.0, 30.0]]), "250,000 km²"),
        (scattered(1500), "too many sites"),
    ],
)
def test_what_cannot_be_downloaded_is_refused_before_anything_is_sent(sites, message):
    with pytest.raises(InputError, match=message):
        area_around(sites)


def test_only_strays_are_far_from_the_rest():
    sites = scattered(40)
    assert far_from_the_rest(sites) == far_from_the_rest(scattered(40, west=178.0)) == []
    assert far_from_the_rest(np.vstack([sites, scattered(20, west=60.0)])) == []
    sites[[0, 7]] = sites[[0, 7], ::-1]  # latitude and longitude swapped
    assert far_from_the_rest(sites) == [0, 7]
