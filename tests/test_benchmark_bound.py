"""The benchmarks' lower bound, against plans that the exact method proves."""

import pytest

from benchmarks.bound.master import lower_bound
from evrp import solve
from tests.builders import sample, spread_out


@pytest.mark.parametrize(
    "scenario", [sample("paper-1"), sample("paper-2-60kmh"), spread_out(15, 15)]
)
def test_the_bound_is_just_below_the_optimum(scenario):
    plan = solve(scenario, iterations=1)
    assert plan.status == "optimal"
    assert 0.999 * plan.cost.total < lower_bound(scenario) <= plan.cost.total
