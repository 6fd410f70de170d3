import numpy as np
import pytest

import evrp
from evrp import InputError
from evrp.editing import site_edits
from evrp.editing.references import with_rows, without
from evrp.model.legs import Legs, sites_without_travel
from evrp.model.need import DEMAND_FIELDS
from evrp.travel import with_current_travel
from tests.builders import center, point, random_scenario, route, sample, tiny

KM = (1 + np.arange(16.0).reshape(4, 4)).tolist()
MATRIX = {"matrix": {"ids": ["C", "a", "b", "c"], "km": KM, "minutes": KM}}


def renamed(scenario, table, old, new):
    rows = [row.replace(id=new) if row.id == old else row for row in getattr(scenario, table)]
    return with_rows(scenario, table, rows, {old: new})


def under_way():
    return tiny(
        travel=MATRIX,
        centers=[center(trucks=3)],
        points=[point("a", 3, 4, center="C"), point("b", 6, 8), point("c", -5, 0)],
        operation={
            "dispatched": [route(a=1)],
            "locked": [route(2, b=1, c=1)],
            "out_of_service": [{"center": "C", "vehicle_type": "truck", "vehicle": 3}],
        },
    )


def test_renaming_changes_no_cost_and_breaks_no_reference():
    before = after = under_way()
    for table, old in [("centers", "C"), ("points", "a"), ("vehicle_types", "truck")]:
        after = renamed(after, table, old, f"new {old}")
    old, new = (evrp.evaluate(s, s.operation.kept) for s in (before, after))
    assert new.feasible and new.plan.cost == old.plan.cost
    assert after.points[0].center == "new C"
    assert after.operation.out_of_service[0].vehicle_key == ("new C", "new truck", 3)


def test_renaming_on_roads_keeps_the_distances():
    before = sample("river")
    after = renamed(before, "points", before.points[0].id, "new")
    old, new = (Legs(with_current_travel(s)).between(0, range(8))[0] for s in (before, after))
    assert new == pytest.approx(old, abs=0.01)


def test_deleting_frees_what_referred_to_the_row():
    assert without(under_way(), "points", ["b"]).operation.locked == (route(2, c=1),)
    idle = under_way().replace(operation=None)
    assert without(idle, "centers", ["C"]).points[0].center is None
    assert without(idle, "vehicle_types", ["truck"]).centers[0].vehicles == {}


@pytest.mark.parametrize(("table", "name"), [("points", "a"), ("centers", "C")])
def test_what_a_dispatched_trip_needs_cannot_be_deleted(table, name):
    with pytest.raises(InputError, match="dispatched trip of C truck 1"):
        without(under_way(), table, [name])


def test_a_new_site_does_not_inherit_a_deleted_ones_distances():
    scenario = without(renamed(tiny(travel=MATRIX), "points", "a", "P1"), "points", ["P1"])
    assert sites_without_travel(site_edits.add_point(scenario, (1, 1))) == ["P2"]


def test_sites_placed_on_a_bare_scenario_can_be_served():
    scenario = site_edits.add_center(tiny(vehicle_types=[], centers=[], points=[]), (0, 0))
    for x in range(1, 4):
        scenario = site_edits.add_point(scenario, (x, 1))
    assert not evrp.solve(scenario, iterations=200).unserved


@pytest.mark.parametrize("distribution", DEMAND_FIELDS)
def test_any_point_can_take_any_distribution(distribution):
    bare = [point("a", 0, 0, 0), point("b", 0, 0, 4, low=9, high=9), point("c", 0, 0, 4, high=5)]
    for scenario in [tiny(points=bare), tiny(), *map(random_scenario, range(10))]:
        changed = site_edits.change_all_distributions(scenario, distribution)
        assert {p.distribution for p in changed.points} == {distribution}
