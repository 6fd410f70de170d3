"""Reasons, notes and remedies where there are several supplies."""

import random

import pytest

from evrp import Route, evaluate
from evrp.model.cargo import stocks_of, stop_with
from evrp.solvers.reasons import diagnose, explain
from evrp.solvers.remedies import remedies
from tests.builders import center, supplied, truck, with_supplies
from tests.solvers.awkward import follow_the_advice, quickly, with_every_option


def to_a(scenario, water=4000, tents=20):
    stops = [stop_with(scenario, "a", [water, tents])]
    return [Route(center="C", vehicle_type="truck", vehicle=1, stops=stops)]


@pytest.mark.parametrize(
    ("fields", "name", "cause", "words"),
    [
        (
            {"delivery_floor": 1},
            "c",
            "stock",
            "It needs at least 30 tents, and C can spare 20 tents. For this point alone, add 10 "
            "tents at C.",
        ),
        (
            {"delivery_floor": 1, "centers": [center(stocks={"water": 4000})]},
            "b",
            "stock",
            "It needs at least 5,000 L of water, and C has no water to spare.",
        ),
        (
            {"delivery_floor": 1, "centers": [center()], "vehicle_types": [truck(volume=8)]},
            "c",
            "size",
            "It needs at least 9 m³ of tents, more than any truck",
        ),
        (
            {"centers": [center(stocks={"tents": 0})]},
            "c",
            "stock",
            "C has nothing to spare of what it needs: tents. For this point alone, add 30 tents",
        ),
    ],
)
def test_a_reason_names_the_supply_and_the_center_or_the_volume(fields, name, cause, words):
    scenario = supplied(**fields)
    routes = to_a(scenario, tents=min(20, stocks_of(scenario)[0, 1]))
    reason = diagnose(scenario, evaluate(scenario, routes))[name]
    assert reason.cause == cause and words in reason.text and not reason.instead


def test_a_supply_that_is_out_holds_up_the_rest_only_by_its_floor():
    scenario = supplied(centers=[center(stocks={"tents": 0})])
    assert diagnose(scenario, evaluate(scenario, []))["a"].cause == "method"
    scenario = scenario.replace(delivery_floor=0.5)
    reason = diagnose(scenario, evaluate(scenario, []))["a"]
    assert reason.text.endswith(
        "add 20 tents at C. A floor holds up its other supplies: in place of adding stock, you can "
        "set the delivery floor of tents to 0."
    )
    assert evaluate(reason.instead.apply(scenario), to_a(scenario, tents=0)).feasible


def test_notes_name_what_runs_out_and_where():
    scenario = supplied(centers=[center(stocks={"water": 4000, "tents": 0})])
    out, short = explain(scenario, evaluate(scenario, to_a(scenario, tents=0))).notes
    assert out == "No center has any tents in stock."
    assert short.startswith("Stock is short: water at C.")


def test_the_changes_that_a_reason_words_get_the_point_served():
    seen = set()
    for seed in (*range(11), 17):  # the last is one in which serving does not pay
        scenario = with_supplies(with_every_option(seed, 4), random.Random(seed))
        seen.update(follow_the_advice(scenario, seed))
    assert seen >= {"stock", "no_floor", "splits", "vehicles", "serve_all"}


def offers(scenario):
    return {remedy.code: remedy for remedy in remedies(scenario, quickly(scenario))}


def test_dropping_a_floor_is_offered_and_sends_the_rest():
    offer = offers(supplied(delivery_floor=1, centers=[center(stocks={"tents": 0})]))["no_floor"]
    assert offer.button == "Set the delivery floor of tents to 0"
    assert [entry.point for entry in quickly(offer.scenario).unserved] == ["c"]


def test_only_the_floor_of_what_is_short_is_lowered():
    scenario = supplied(delivery_floor=1)
    water, tents = scenario.supplies
    scenario = scenario.replace(supplies=[water, tents.replace(weight=0.01)])
    offer = offers(scenario)["lower_floor"]
    assert offer.button == "Lower the floor of tents to 64% of each low estimate"
    assert offer.scenario.supplies[0].floor is None and not quickly(offer.scenario).unserved


def test_volume_alone_asks_for_split_deliveries():
    scenario = supplied(
        delivery_floor=1, centers=[center(trucks=4)], vehicle_types=[truck(volume=8)]
    )
    assert not quickly(offers(scenario)["splits"].scenario).unserved
