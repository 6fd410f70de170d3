import pytest

from evrp import evaluate
from evrp.studies.sharing import borrow
from tests.builders import center, point, route, tiny, truck

KEPT = route(1, a=4)


def borrowed(own, lent, **fields):
    scenario = tiny(operation={"dispatched": [KEPT]}, **fields)
    own, lent = (evaluate(scenario, [KEPT, *routes]).plan for routes in (own, lent))
    return borrow(scenario, own, lent) is not own


def test_a_rule_that_a_kept_trip_breaks_does_not_bar_a_better_plan():
    points = [point("a", 3, 4, 4, latest=1), point("b", 6, 8, 5)]
    assert borrowed([], [route(2, b=5)], points=points)


@pytest.mark.parametrize(
    ("lent", "fields"),
    [
        (route(2, b=5), {"centers": [center(stock=3)]}),
        (route(2, b=5), {"centers": [center(closes=5)]}),
        (route(2, b=5), {"vehicle_types": [truck(3)]}),
    ],
)
def test_another_trip_may_not_break_that_rule_too(lent, fields):
    assert not borrowed([], [lent], **fields)
