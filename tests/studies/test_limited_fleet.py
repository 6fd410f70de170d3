"""What-ifs on a scenario whose plan chooses the centers and stations the vehicles."""

from evrp import evaluate
from evrp.studies.advice import advise
from evrp.studies.bottlenecks import bottlenecks
from evrp.studies.runner import Runner
from evrp.studies.variant import Variant
from evrp.studies.variation import Variation, vary
from tests.builders import center, point, route, tiny, truck


def test_more_vehicles_raise_the_fleet_in_all():
    scenario = tiny(vehicle_types=[truck(available=4)], centers=[center(trucks=4), center("D")])
    for variation, fleet in (
        (Variation(fleet=50), 6),
        (Variation(fleet=-50), 2),
        (Variation(extra_vehicles={"D": {"truck": 1}}), 5),
    ):
        assert vary(scenario, variation).vehicle_types[0].available == fleet


def test_room_for_a_vehicle_is_no_idle_vehicle():
    scenario = tiny(vehicle_types=[truck(available=1)], centers=[center(trucks=5)])
    evaluation = evaluate(scenario, [route(a=4, b=5)])
    assert bottlenecks(scenario, evaluation)[0].code == "trucks"
    best = advise(Variant(scenario, evaluation.plan), Runner(iterations=100)).helpful[0]
    assert best.variation.extra_vehicles == {"C": {"truck": 1}} and not best.plan.unserved


def test_the_limit_on_centers_is_named_as_the_bottleneck():
    scenario = tiny(
        max_centers=1,
        vehicle_types=[truck(max_km=20)],
        centers=[center(), center("D", 100, 0)],
        points=[point("a", 1, 0, 5), point("b", 99, 0, 4)],
    )
    assert bottlenecks(scenario, evaluate(scenario, [route(a=5)]))[0].code == "centers"
