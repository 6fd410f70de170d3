import threading
from itertools import combinations

import numpy as np
import pytest

from evrp import InputError, evaluate, solve
from evrp.editing import candidates as choosing
from evrp.editing.candidates import candidates_for, usual_question
from evrp.model.cargo import stocks_of
from evrp.model.scenario import Operation
from evrp.studies.centers.figures import enough, stations, urgency_for_spares, verdict
from evrp.studies.centers.losses import without_each
from evrp.studies.centers.question import Question
from evrp.studies.centers.steps import suggest
from evrp.studies.centers.stock import rationed, with_stock_shared
from evrp.studies.centers.vehicles import with_fleet_stationed
from evrp.studies.indicators import rank
from evrp.studies.runner import Runner
from evrp.travel import with_current_travel
from evrp.travel.recipe import recipe_of
from evrp.travel.router import Router
from evrp.vehicle_presets import with_types
from tests.builders import center, point, route, supplied, tiny, truck
from tests.networks import lon_lat, on, osm, stretch, way

RUNNER = Runner(iterations=300, threads=1)
FAIR = {"shortage": 1000, "surplus": 20, "fairness": 1, "unserved": 500}


def two_towns(**fields):
    """Three places in the west and two in the east, and no center."""
    places = {"w1": (0, 0), "w2": (3, 0), "w3": (0, 4), "e1": (100, 0), "e2": (100, 2)}
    points = [{**point(name, *at, 6), "name": name.upper()} for name, at in places.items()]
    return tiny(**{"centers": [], "points": points, "vehicle_types": [truck(trips=3)], **fields})


def ask(scenario, most=2, trucks=4, **fields):
    return candidates_for(
        scenario, Question(most=most, **{"vehicles": {"truck": trucks}, **fields})
    )


def steps_for(scenario, **question):
    return list(suggest(ask(scenario, **question), RUNNER))[-1]


def names(step):
    return sorted(center.name or center.id for center in step.variant.scenario.centers)


@pytest.fixture(scope="module")
def steps():
    return steps_for(two_towns(), most=3, trucks=5)


def test_each_step_is_an_ordinary_scenario_with_the_whole_fleet(steps, faults):
    assert [step.most for step in steps] == [1, 2, 3]
    for step in steps:
        scenario = step.variant.scenario
        assert not scenario.chooses_centers and scenario.points == two_towns().points
        assert [c.id for c in scenario.centers] == ["C1", "C2", "C3"][: step.most]
        assert sum(c.vehicles["truck"] for c in scenario.centers) == 5
        assert faults(scenario, step.variant.plan) == []


def test_two_centers_are_the_best_pair_of_sites(steps):
    bare = two_towns()
    costs = [
        solve(bare.replace(centers=[center(f"C{p.id}", p.x, p.y, 2) for p in pair])).cost.total
        for pair in combinations(bare.points, 2)
    ]
    assert steps[1].variant.plan.cost.total == pytest.approx(min(costs))
    assert [name[0] for name in names(steps[1])] == ["E", "W"]


def test_the_suggested_step_is_where_the_gains_end():
    dear_trips = two_towns(vehicle_types=[truck(trips=3, fixed_cost=50)])
    steps = steps_for(dear_trips, most=3)
    ranks = [rank(dear_trips, step.variant.plan) for step in steps]
    assert ranks == sorted(ranks, reverse=True)
    assert enough(steps).most == 2 and verdict(steps).startswith("2 centers are enough")
    assert "More may help" in verdict(steps[:2])


def test_a_center_that_costs_more_than_it_saves_is_not_opened():
    costly = two_towns(centers=[center("C", 1, 1, opening_cost=1000)])
    first, second = steps_for(costly, existing="move")
    assert second.variant is first.variant and len(names(second)) == 1


def test_a_short_stock_is_shared_so_that_both_towns_fare_alike(faults):
    variant = steps_for(two_towns(penalties=FAIR, delivery_floor=0), stock={"": 15})[1].variant
    assert sorted(amount for *_, (amount,) in stations(variant)) == [6, 9]
    assert list(variant.impact.fill.values()) == pytest.approx([0.5] * 5, abs=0.01)
    assert faults(variant.scenario, variant.plan) == []


def test_rationing_cuts_only_the_supplies_that_are_short():
    scenario = supplied(penalties=FAIR)
    a, b, c = rationed(scenario, {"tents": 25, "water": 1e6}).points
    assert [a.needs["tents"].high, c.needs["tents"].high] == pytest.approx([10, 15])
    assert b == scenario.points[1] and a.needs["water"] == scenario.points[0].needs["water"]


def test_whole_pieces_stay_whole_and_add_up(faults):
    variant = steps_for(supplied(centers=[], penalties=FAIR), stock={"tents": 31})[1].variant
    water, tents = stocks_of(variant.scenario).T
    assert np.isinf(water).all() and tents.sum() == 31 and (tents % 1 == 0).all()
    assert sum(amounts[0] for *_, amounts in stations(variant)) == 9000
    assert faults(variant.scenario, variant.plan) == []


def test_rounding_the_stock_leaves_no_place_below_its_floor():
    scenario = tiny(
        centers=[center(), center("D")], points=[point("a", 1, 1, 4.12345), point("b", 2, 2, 5)]
    )
    routes = [route(a=4.12345), route(center="D", b=5)]
    assert evaluate(with_stock_shared(scenario, {"": 9.12345}, routes), routes).feasible


def test_spare_vehicles_go_where_the_work_is():
    scenario = tiny(centers=[center(), center("D")])
    routes = [route(a=1).replace(returns=300.0), route(center="D", b=1).replace(returns=100.0)]
    stationed = with_fleet_stationed(scenario, {"truck": 8}, routes)
    assert [c.vehicles for c in stationed.centers] == [{"truck": 6}, {"truck": 2}]


def test_a_higher_price_of_waiting_sends_out_the_spare_vehicles():
    points = [point(name, x, 0, 3, service=100) for x, name in enumerate("abc")]
    scenario = tiny(centers=[], points=points)
    [thrifty] = steps_for(scenario, most=1, trucks=3)
    [urgent] = steps_for(scenario, most=1, trucks=3, urgency=urgency_for_spares(thrifty.variant))
    assert (thrifty.variant.plan.vehicles_used, urgent.variant.plan.vehicles_used) == (1, 3)
    assert urgent.variant.scenario.penalties.waiting and not urgency_for_spares(urgent.variant)


def test_existing_centers_are_kept_chosen_among_or_moved():
    scenario = two_towns(centers=[center("far", 50, 80), center("near", 1, 1)])
    kept = steps_for(scenario, most=3)
    assert [step.most for step in kept] == [2, 3]
    assert names(kept[1])[0][0] == "E" and names(kept[1])[1:] == ["far", "near"]
    assert names(steps_for(scenario, most=1, existing="choose")[0]) == ["near"]
    assert "far" not in names(steps_for(scenario, existing="move")[1])


def test_only_marked_candidates_are_used():
    assert names(steps_for(two_towns(), sites=["w3"], places=[(90, 0)])[1]) == ["Near E1", "W3"]


def test_a_dispatched_trip_keeps_its_center_vehicle_and_load(faults):
    gone = route(vehicle=2, center="far", w1=6)
    scenario = two_towns(centers=[center("far", 50, 80)], operation=Operation(dispatched=[gone]))
    variant = steps_for(scenario, existing="move", stock={"": 30})[-1].variant
    far = variant.scenario.center_by_id["far"]
    assert far.vehicles["truck"] >= 2 and far.stock >= 6
    assert sum(c.vehicles["truck"] for c in variant.scenario.centers) == 4
    assert faults(variant.scenario, variant.plan) == []


def test_a_lost_center_takes_its_vehicles_and_stock_with_it():
    one, two = steps_for(two_towns(), stock={"": 30})
    losses = without_each(two.variant, RUNNER)
    met = {
        two.variant.scenario.center_by_id[c].name[0]: v.impact.need_met for c, v in losses.items()
    }
    assert met == pytest.approx({"W": 0.4, "E": 0.6})
    assert without_each(one.variant, RUNNER)["C1"].impact.need_met == 0


def test_a_supplied_matrix_gets_rows_for_the_new_centers(faults):
    km = [[0, 50, 5], [50, 0, 5], [7, 7, 0]]
    scenario = tiny(
        centers=[], travel={"matrix": {"ids": ["a", "b", "c"], "km": km, "minutes": km}}
    )
    [step] = steps_for(scenario, most=1)
    assert names(step) == ["At point c"] and faults(step.variant.scenario, step.variant.plan) == []
    with pytest.raises(InputError, match="only its sites"):
        ask(scenario, places=[(1, 1)])


def test_on_roads_no_center_lies_behind_a_closure_and_the_matrices_are_true():
    sites = {"a": (0, 0.2), "b": (4, 0), "c": (9, 0), "over": (20, 0), "roadless": (5, 40)}
    scenario = on(osm(way((0, 0), (10, 0), (20, 0))), sites, [stretch((14, 0), (15, 0))])
    scenario = with_types(scenario, [scenario.vehicle_types[0].replace(id="van")])
    scenario = scenario.replace(closures=[scenario.closures[0].replace(lets_through=["van"])])
    candidates = ask(scenario)
    assert sorted(candidates.site_of.values()) == ["a", "b", "c"]
    assert "over, roadless" in candidates.notes[0]

    step = steps_for(scenario, sites=["a", "b"], places=[lon_lat(19, 0)])[1]
    chosen = step.variant.scenario
    assert step.variant.indicators.unserved == ("roadless",)
    assert with_current_travel(chosen) is chosen
    for kind in chosen.vehicle_types:
        built, copied = Router(recipe_of(chosen, kind)).matrix, chosen.travel_of(kind).matrix
        assert copied.ids == built.ids
        np.testing.assert_allclose(
            [copied.km, copied.minutes], [built.km, built.minutes], atol=0.01
        )


def test_a_boat_is_based_only_where_it_may_moor():
    scenario = two_towns(vehicle_types=[truck(), truck(id="boat", mode="boat")])
    points = [p if p.id == "e1" else p.replace(vehicle_types=["truck"]) for p in scenario.points]
    candidates = ask(scenario.replace(points=points), vehicles={"truck": 1, "boat": 1})
    assert [c.name for c in candidates.new if "boat" in c.vehicles] == ["E1"]


def test_many_sites_are_thinned_without_losing_a_region(monkeypatch):
    monkeypatch.setattr(choosing, "MOST_CANDIDATES", 2)
    assert sorted(center.name[0] for center in ask(two_towns()).new) == ["E", "W"]


def test_stop_keeps_the_steps_that_are_done():
    stop, done = threading.Event(), []
    for steps in suggest(ask(two_towns(), most=3), Runner(iterations=300, stop=stop)):
        done += [step.most for step in steps]
        stop.set()
    assert done == [1]


def test_the_usual_question_takes_the_totals_of_the_centers():
    question = usual_question(tiny(centers=[center(stock=5), center("D", trucks=1, stock=7)]))
    assert (question.vehicles, question.stock, question.existing) == (
        {"truck": 3},
        {"": 12},
        "keep",
    )
    assert usual_question(two_towns()).vehicles["truck"] >= 3


@pytest.mark.parametrize(
    ("question", "words"),
    [
        ({"most": 0}, "Allow 1 or more"),
        ({"most": 1}, "2 are kept"),
        ({"most": 1, "existing": "choose"}, "2 have pins"),
        ({"most": 99}, "too many"),
        ({"trucks": 0}, "no vehicles"),
        ({"vehicles": {"truk": 1}}, 'Did you mean "truck"'),
        ({"stock": {"": 0}}, "no stock"),
        ({"sites": ["z"]}, 'no site "z"'),
    ],
)
def test_a_question_that_cannot_be_answered_says_why(question, words):
    points = [point("a", 1, 1, center="C"), point("b", 2, 2, center="D")]
    with pytest.raises(InputError, match=words):
        ask(tiny(centers=[center(), center("D")], points=points), **question)
