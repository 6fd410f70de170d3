import pytest

from evrp import InputError
from evrp.editing.site_edits import add_point, change_all_points, with_unloading_following
from evrp.ui.start.opening import blank


@pytest.mark.parametrize("place", ["-17.5, 178", "-17.5 178.0", "178°E 17°30'S", "-17,5; 178,0"])
def test_a_blank_scenario_can_begin_with_a_center_anywhere(place):
    [center] = blank("Cyclone", True, place).centers
    assert (center.lat, center.lon) == (-17.5, 178) and center.vehicles["truck"] > 0


@pytest.mark.parametrize("place", ["Suva", "178, -17.5", "12", "1 2 3", "10°N 20°N"])
def test_a_place_that_is_no_position_is_refused(place):
    with pytest.raises(InputError, match="not a position"):
        blank("Cyclone", True, place)


def test_a_blank_grid_has_no_sites_but_a_reason_to_deliver():
    scenario = blank("Drill", False, "27.7, 85.3")
    assert scenario.coordinates == "planar" and not scenario.sites
    assert scenario.penalties.shortage > 0 and scenario.penalties.fairness and scenario.working_day


def test_a_point_placed_on_a_blank_scenario_takes_time_to_unload():
    before = add_point(blank("Drill", True, "27.7, 85.3"), (85.4, 27.8))
    assert (before.points[0].estimate, before.points[0].service) == (2, 22)
    after = change_all_points(before, estimate=3.0)
    assert with_unloading_following(before, after, "P1").points[0].service == 28
    own = change_all_points(before, service=5.0)
    after = change_all_points(own, estimate=3.0)
    assert with_unloading_following(own, after, "P1") == after
