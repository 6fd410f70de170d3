"""The notes on a plan, and that what is offered with each mends it."""

from math import cos, sin

import pytest

from evrp import evaluate, load_scenario
from evrp.model.impact import impact_of
from evrp.policies import rationing_of, with_rationing, with_relief_defaults
from evrp.solvers.notes import notes_on
from evrp.solvers.remedies import remedies
from tests.builders import center, point, sample, tiny, truck
from tests.solvers.awkward import awkward, quickly, with_every_option


class Solved:
    def __init__(self, scenario, iterations=500):
        self.scenario, self.plan = scenario, quickly(scenario, iterations)
        self.result = evaluate(scenario, self.plan)
        self.impact = impact_of(scenario, self.result)
        causes = {entry.point: entry.cause for entry in self.plan.unserved}
        self.notes = dict(notes_on(scenario, self.result, causes))
        assert tuple(self.notes.values()) == self.plan.notes
        self.offers = {remedy.code: remedy for remedy in remedies(scenario, self.plan)}

    def mended(self, code):
        after = Solved(self.offers[code].scenario)
        assert not after.plan.unserved and code not in after.offers
        return after


def test_an_overridden_priority_is_said_and_fair_shares_respects_it():
    solved = Solved(awkward("priority-ignored"))
    assert "10 units, or 83% of the need" in solved.notes["need_abandoned"]
    assert "hospital (priority 100)" in solved.notes["priority_overridden"]
    after = solved.mended("fair_shares")
    assert rationing_of(after.scenario) == "fair_shares" and after.result.delivered[0] >= 9


def test_the_largest_camps_get_their_share(shared):
    solved = Solved(load_scenario(shared / "reports/plans/iraq-half-priority.json"))
    assert "% of the need" in solved.notes["need_abandoned"]
    assert "(priority 10)" in solved.notes["priority_overridden"]
    fill = solved.mended("fair_shares").impact.fill
    assert min(fill[p.id] for p in solved.scenario.points if p.priority == 10) > 0.5


def test_long_shifts_are_said_and_working_hours_end_them(shared):
    solved = Solved(load_scenario(shared / "reports/plans/iraq-long-shifts.json"))
    assert "of 120 vehicles" in solved.notes["long_day"]
    assert solved.mended("working_hours").impact.longest_day <= 720.001


def test_a_long_day_of_short_trips_counts_too():
    points = [point(name, 150, n, 10) for n, name in enumerate("abc")]
    solved = Solved(tiny(points=points, centers=[center(trucks=1)], vehicle_types=[truck(trips=3)]))
    assert "15 h with no night's rest, over several trips" in solved.notes["long_day"]
    assert solved.mended("working_hours").impact.longest_day <= 720.001


def test_working_hours_are_not_offered_if_a_deadline_would_be_missed():
    solved = Solved(tiny(points=[point("a", 800, 0, latest=810)]))
    assert "long_day" in solved.notes and not solved.offers


def test_a_price_on_waiting_sends_out_the_idle_trucks():
    solved = Solved(awkward("ring-one-truck"))
    assert "22.2 h" in solved.notes["long_day"] and "waits 19.4 h" in solved.notes["people_wait"]
    after = solved.mended("waiting")
    assert len(after.plan.routes) > 1 and after.impact.all_arrived < 0.6 * solved.impact.all_arrived


def test_no_loaded_truck_need_wait_two_days():
    solved = Solved(awkward("wait-two-days"))
    assert "waits 47.4 h at b" in solved.notes["truck_waits"]
    after = solved.mended("no_nights_away")
    assert after.scenario.penalties.waiting and after.impact.longest_away < 120


def test_a_point_that_needs_nothing_can_be_switched_off():
    solved = Solved(awkward("zero-demand"))
    assert not solved.plan.unserved and solved.notes["needs_nothing"].endswith(": b.")
    assert solved.mended("switch_off").plan.cost.total == 130


def test_fair_shares_can_be_made_to_reach_a_point_that_is_too_dear():
    scenario = with_rationing(tiny(), "fair_shares")
    scenario = scenario.replace(points=[*scenario.points, point("far", 900, 0)])
    solved = Solved(scenario)
    assert [entry.cause for entry in solved.plan.unserved] == ["cost"]
    assert rationing_of(solved.mended("serve_all").scenario) == "fair_shares"
    assert "serve_all" not in Solved(with_rationing(scenario, "full_rations")).offers


@pytest.mark.parametrize(
    "points",
    [[point("far", 2000, 0, 9)], [point(f"p{n}", 700 * cos(n), 700 * sin(n)) for n in range(6)]],
    ids=["too far", "too many"],
)
def test_fair_shares_can_be_given_the_days_that_it_lacks(points):
    scenario = with_relief_defaults(tiny(points=points, penalties={"shortage": 5e3, "surplus": 1}))
    solved = Solved(scenario.replace(working_day=scenario.working_day.replace(days=3)))
    assert solved.plan.unserved
    assert "working days" in solved.offers["more_time"].button
    solved.mended("more_time")


def test_short_stock_is_said_and_a_lower_floor_serves_everyone():
    solved = Solved(
        tiny(points=[point(f"p{n}", n, 1) for n in range(12)], centers=[center(stock=11)])
    )
    assert solved.notes.keys() == {"short_stock"}
    assert 0.5 < solved.mended("lower_floor").scenario.delivery_floor < 1


@pytest.mark.parametrize(
    ("changes", "code", "button"),
    [
        ({"points": [point("a", 1, 1, 15)]}, "splits", "Allow split deliveries"),
        ({"centers": [center(trucks=1)]}, "trips", "Allow 3 trips per vehicle"),
        (
            {"points": [point("a", 1, 1, 45)]},
            "splits_and_trips",
            "Allow split deliveries and 4 trips per vehicle",
        ),
    ],
)
def test_what_is_offered_for_too_little_room_serves_everyone(changes, code, button):
    solved = Solved(tiny(**changes))
    assert solved.offers[code].button == button
    solved.mended(code)


@pytest.mark.parametrize("name", ["paper-1", "paper-1-scarce", "paper-2", "paper-2-60kmh"])
def test_the_papers_samples_are_left_in_peace(name):
    solved = Solved(sample(name))
    assert solved.notes.keys() <= {"short_stock"} and not solved.offers


@pytest.mark.parametrize("choice", ["most_places", "full_rations"])
def test_a_planner_who_has_chosen_is_not_nagged(choice):
    solved = Solved(with_rationing(with_relief_defaults(awkward("priority-ignored")), choice))
    assert solved.plan.unserved
    assert solved.notes.keys() <= {"short_stock"} and not solved.offers


def test_no_offer_of_hours_or_a_price_on_waiting_costs_a_point_its_delivery():
    tried = 0
    for seed in range(60):
        scenario = with_every_option(seed)
        slow = scenario.replace(
            working_day=None,
            travel={"speed": 4},
            penalties=scenario.penalties.replace(unserved=None, waiting=0),
            centers=[c.replace(closes=c.closes and 15 * c.closes) for c in scenario.centers],
            points=[
                p.replace(earliest=15 * p.earliest, latest=p.latest and 25 * p.latest)
                for p in scenario.points
            ],
        )
        solved = Solved(slow)
        for code in solved.offers.keys() & {"working_hours", "no_nights_away", "waiting"}:
            after = quickly(solved.offers[code].scenario, 2000)
            assert len(after.unserved) <= len(solved.plan.unserved), (seed, code)
            tried += 1
    assert tried > 10
