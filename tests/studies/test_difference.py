import pytest

from evrp import evaluate
from evrp.studies.difference import difference
from evrp.studies.inputs import differing_inputs
from evrp.studies.variation import Variation, vary
from tests.builders import center, route, sample, tiny, truck

SCENARIO = tiny(
    centers=[center(), center("D", 9, 12)], vehicle_types=[truck(trips=2)], split_deliveries=True
)


def between(before, after):
    plans = [evaluate(SCENARIO, routes).plan for routes in (before, after)]
    return difference(SCENARIO, plans[0], SCENARIO, plans[1])


def test_another_vehicle_number_is_no_change():
    found = between([route(1, a=4, b=5), route(2, c=6)], [route(1, c=6), route(2, a=4, b=5)])
    assert (found.points, found.routes, found.cost) == ((), (), 0)


def test_centers_quantities_and_unserved_points():
    found = between([route(1, a=4, b=5), route(2, c=6)], [route(a=3), route(center="D", b=5)])
    assert [(c.point, c.changed_center, c.changed_quantity) for c in found.points] == [
        ("a", False, True),
        ("b", True, False),
        ("c", False, True),
    ]
    assert (found.newly_unserved, found.newly_served) == (("c",), ())
    assert (found.km, found.expected_shortage, found.cost) == pytest.approx((-10, 7, 690))
    assert [(bool(c.before), bool(c.after)) for c in found.routes] == [
        (True, True),
        (False, True),
        (True, False),
    ]


def test_a_split_point_counts_by_its_total_and_a_vehicle_once():
    found = between([route(c=6)], [route(c=2), route(departure=30, c=4)])
    assert found.points == ()
    assert (found.vehicles, found.after.routes) == (0, 2)
    assert found.after.vehicles_by_center == {"C": 1, "D": 0}
    assert [change.changed_path for change in found.routes] == [False, True]


def test_inputs_that_differ_are_listed_or_summed_up():
    paper = sample("paper-1")
    first = vary(paper, Variation(shortage=20, extra_minutes={"1": 15}))
    second = vary(paper, Variation(centers_out=["B"], demand=100))
    rows = dict(differing_inputs([paper, first, second]))
    assert rows["Shortage penalty (yuan)"] == ("500", "600", "500")
    assert rows["Deadline (min), point 1"] == ("40", "55", "40")
    assert rows["Present, center B"] == ("yes", "yes", "no")
    mean = sum(point.estimate for point in paper.points) / len(paper.points)
    summed = rows[f"Estimate (t), {len(paper.points)} points"]
    assert [float(text.split()[1]) for text in summed] == pytest.approx(
        [mean, mean, 2 * mean], 1e-2
    )
    assert differing_inputs([paper, paper.replace(name="Another name")]) == []
