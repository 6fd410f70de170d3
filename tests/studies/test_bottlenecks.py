"""What a bottleneck names is true: lifting that limit alone, and solving again, helps."""

import pytest

from evrp import evaluate, solve
from evrp.model.cargo import supplies_of
from evrp.studies.bottlenecks import bottlenecks, other_notes, with_bottlenecks, worth_saying
from tests.builders import center, point, random_scenario, route, sample, supplied, tiny, truck


def solved(scenario):
    plan = solve(scenario, iterations=50, threads=1)
    return plan, bottlenecks(scenario, evaluate(scenario, plan.routes))


def relaxed(scenario, found):
    """The scenario with only the named limit lifted; None if it names no limit."""
    kinds, centers = scenario.vehicle_types, scenario.centers
    named = found.centers or [c.id for c in centers]

    def at_centers(change):
        return scenario.replace(centers=[change(c) if c.id in named else c for c in centers])

    if found.code == "stock" and not scenario.supplies:
        return at_centers(lambda c: c.replace(stock=None))
    if found.code == "stock":
        return at_centers(lambda c: c.replace(stocks=c.stocks | dict.fromkeys(found.supplies)))
    if found.code == "weight":
        return scenario.replace(vehicle_types=[k.replace(capacity=9 * k.capacity) for k in kinds])
    if found.code == "volume":
        return scenario.replace(vehicle_types=[k.replace(volume=None) for k in kinds])
    if found.code == "trucks":
        more = {kind.id: 4 for kind in kinds}
        return at_centers(lambda c: c.replace(vehicles=more))
    if found.code == "hours":
        return scenario.replace(
            working_day=None,
            centers=[c.replace(closes=None) for c in centers],
            points=[p.replace(latest=None) for p in scenario.points],
        )
    return None


def shortage(scenario, plan, found):
    """By weight, of the supplies that are named, or else of all."""
    by_supply = evaluate(scenario, plan.routes).by_supply.expected_shortage.sum(axis=0)
    pairs = zip(supplies_of(scenario), by_supply, strict=True)
    return sum(s.weight * short for s, short in pairs if s.id in (found.supplies or [s.id]))


def helps(scenario, plan, found):
    freer = relaxed(scenario, found)
    return shortage(freer, solved(freer)[0], found) < shortage(scenario, plan, found) - 1e-6


def near(name, x, y, need):
    return point(name, x, y, need, service=40)


CASES = {
    "Stock is short: tents at C.": ("stock", supplied(vehicle_types=[truck(volume=30)])),
    "Trucks from C are at their limit by volume, and have no trip to spare.": (
        "volume",
        supplied(vehicle_types=[truck(20, volume=14)], centers=[center(trucks=1)]),
    ),
    "Stock is short at C, which leaves 40% of the need unmet.": (
        "stock",
        tiny(delivery_floor=0, centers=[center(stock=9)]),
    ),
    "Trucks from C are at their limit by weight, and have no trip to spare.": (
        "weight",
        tiny(delivery_floor=0, centers=[center(trucks=1)]),
    ),
    "Trucks from C are at their limit by weight, and have no time for another trip.": (
        "weight",
        tiny(
            delivery_floor=0,
            split_deliveries=True,
            vehicle_types=[truck(trips=3)],
            centers=[center(trucks=1, closes=15)],
            points=[point("a", 3, 4, 25)],
        ),
    ),
    "Trucks from C are at their limit by weight, and a place may be visited only once.": (
        "weight",
        tiny(delivery_floor=0, points=[point("a", 3, 4, 25)]),
    ),
    "Trucks are short at C: none is free for c.": ("trucks", tiny(centers=[center(trucks=1)])),
    "Time is short at C: no truck can serve b within the hours and deadlines.": (
        "hours",
        tiny(
            vehicle_types=[truck(trips=3)],
            centers=[center(trucks=1, closes=60)],
            points=[near("a", 3, 4, 5), near("b", -3, 4, 4)],
        ),
    ),
}


@pytest.mark.parametrize("text", CASES)
def test_lifting_the_named_limit_lowers_the_shortage(text):
    code, scenario = CASES[text]
    plan, found = solved(scenario)
    if code == "trucks":  # two plans serve as many places
        text = text.replace("for c", f"for {plan.unserved[0].point}")
    assert (found[0].code, found[0].text) == (code, text)
    assert helps(scenario, plan, found[0])


def test_it_is_true_of_random_scenarios():
    checked = set()
    for seed in range(25):
        scenario = random_scenario(seed, 4, trips=seed % 3 == 0, later=seed % 2 == 0)
        plan, (worst, *_) = solved(scenario)
        if relaxed(scenario, worst) and worst.alone:
            assert helps(scenario, plan, worst), (seed, worst)
            checked.add(worst.code)
    assert checked >= {"stock", "weight", "trucks"}


def test_only_the_supply_whose_floor_keeps_a_place_unserved_is_blamed():
    scenario = supplied(delivery_floor=1, centers=[center(stocks={"tents": 10})])
    plan, [found] = solved(scenario)
    assert (found.code, found.supplies) == ("stock", ("tents",)) and helps(scenario, plan, found)


def test_a_second_obstacle_is_owned_up_to():
    scenario = tiny(centers=[center(stock=0)], points=[point("a", 3, 4, latest=1)])
    plan, [found] = solved(scenario)
    assert found.text.endswith("not the only obstacle.") and not helps(scenario, plan, found)


def test_all_clear_is_not_followed_by_a_note_that_stock_is_short():
    scenario = supplied(vehicle_types=[truck(20)], centers=[center(stocks={"tents": 50})])
    plan, _ = solved(scenario)
    said = with_bottlenecks(scenario, evaluate(scenario, plan.routes), plan.notes)
    assert plan.notes[0].startswith("Stock is short")
    assert said == ["Nothing holds the operation back: stock, trucks and hours are enough."]


def test_a_plan_that_leaves_room_and_stock_unused_blames_no_limit():
    scenario = tiny(delivery_floor=0)
    [found] = bottlenecks(scenario, evaluate(scenario, [route(a=4, b=1), route(2, c=6)]))
    assert found.code == "plan" and "leaves b short" in found.text


def test_the_papers_example_has_nothing_to_say():
    scenario = sample("paper-1")
    _, found = solved(scenario)
    assert [each.code for each in found] == ["none"] and worth_saying(scenario, found) == ""


def test_short_stock_is_said_once():
    scenario = tiny(delivery_floor=0, centers=[center(stock=9)])
    plan, found = solved(scenario)
    notes = other_notes(scenario, evaluate(scenario, plan.routes), found, ["Mine.", *plan.notes])
    assert plan.notes and notes == ["Mine."]
