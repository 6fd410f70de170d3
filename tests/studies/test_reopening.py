import random
from itertools import pairwise

from evrp import evaluate, solve
from evrp.studies import reopening
from evrp.studies.advice import advise
from evrp.studies.gains import reopening_gain, reopening_title
from evrp.studies.runner import Runner
from evrp.studies.variant import Variant
from evrp.studies.variation import Variation, vary, why_closures_idle
from evrp.travel import with_current_travel
from tests.builders import truck
from tests.networks import ACROSS, TWO_BRIDGES, area, on, osm, stretch, way

CROSS = osm(way((-20, 0), (0, 0), (20, 0)), way((0, 0), (0, 20)))
EAST, WEST = stretch((4, 0), (6, 0), name="east"), stretch((-4, 0), (-6, 0), name="west")
HELICOPTER = truck(id="helicopter", mode="helicopter", cost_per_km=5, travel={"speed": 180})


def with_points(scenario, **fields):
    return scenario.replace(points=[p.replace(**fields.get(p.id, {})) for p in scenario.points])


def with_type(scenario, kind):
    centers = [c.replace(vehicles={**c.vehicles, kind["id"]: 1}) for c in scenario.centers]
    kinds = [*scenario.vehicle_types, kind]
    return with_current_travel(scenario.replace(vehicle_types=kinds, centers=centers))


def advice_for(scenario):
    return advise(Variant(scenario, solve(scenario, iterations=50)), Runner(iterations=50))


def said(scenario):
    advice = advice_for(scenario)
    for each in advice.reopenings:
        assert evaluate(vary(scenario, each.variant.variation), each.variant.plan).feasible
    return {reopening_title(r): reopening_gain(r, advice.baseline) for r in advice.reopenings}


def villages():
    sites = {"C": (0, 0), "a": (10, 0), "b": (12, 0), "town": (-10, 0), "near": (0, 5)}
    return on(CROSS, sites, [EAST, WEST])


def with_people(scenario):
    people = {"a": 100, "b": 200, "town": 2000, "near": 50}
    return with_points(scenario, **{name: {"people": count} for name, count in people.items()})


def test_people_rank_the_closures_and_places_do_without_head_counts():
    by_people, by_places = said(with_people(villages())), said(villages())
    assert list(by_people) == ["Reopen west", "Reopen east"]
    assert by_people["Reopen east"].startswith("Brings 300 people at 2 places in reach (b, a).")
    assert list(by_places) == ["Reopen east", "Reopen west"]
    assert by_places["Reopen east"].startswith("Brings 2 places with a need of 2 units in reach")


def test_closures_in_a_row_are_reopened_together():
    roads = osm(way((0, 0), (3, 0), (7, 0), (10, 0)), way((3, 0), (3, 1)), way((7, 0), (7, 1)))
    row = [stretch((1, 0), (2, 0), name="first"), area(9, -1, 11, 1, name="second")]
    [(title, gain)] = said(on(roads, ACROSS, row)).items()
    assert title == "Reopen first and second"
    assert gain.startswith("Together they bring 1 place")


def test_two_bridges_to_the_same_place_are_one_entry():
    far = stretch((4, 30), (6, 30), name="far")
    [(title, gain)] = said(on(TWO_BRIDGES, ACROSS, [far, EAST])).items()
    assert title == "Reopen east"
    assert gain.endswith("Reopening far would reach them too.")


def test_a_divided_road_needs_both_carriageways():
    there, back = ((0, 0), (5, 1), (10, 0)), ((10, 0), (5, -1), (0, 0))
    roads = osm(way(*there, oneway="yes"), way(*back, oneway="yes"))
    shut = [area(4, 0.5, 6, 2, name="out"), area(4, -2, 6, -0.5, name="home")]
    assert list(said(on(roads, ACROSS, shut))) == ["Reopen out and home"]


def test_a_place_that_a_helicopter_serves_is_in_reach_already():
    scenario = with_points(with_type(villages(), HELICOPTER), a={"vehicle_types": ["truck"]})
    found = said(scenario)
    assert found["Reopen east"].startswith("Brings 1 place with a need of 1 units in reach (a).")
    assert found["Reopen west"].startswith(
        "Brings nobody new in reach, but frees the helicopter from"
    )


def test_a_detour_matters_by_its_km_or_by_a_range():
    scenario = on(TWO_BRIDGES, ACROSS, [EAST])
    assert "nobody new in reach, but shortens the trips by 120 km" in said(scenario)["Reopen east"]
    short = scenario.replace(vehicle_types=[truck(max_km=100)])
    assert said(short)["Reopen east"].startswith("Brings 1 place")


def test_a_closure_that_lets_the_only_admitted_type_through_is_no_obstacle():
    scenario = with_points(
        with_type(villages(), truck(id="jeep")), town={"vehicle_types": ["jeep"]}
    )
    east, west = scenario.closures
    scenario = scenario.replace(closures=[east, west.replace(lets_through=["jeep"])])
    assert list(said(with_current_travel(scenario))) == ["Reopen east"]


def test_a_place_in_reach_that_the_plan_cannot_serve_is_owned_up_to():
    scenario = with_points(villages(), town={"latest": 1})
    assert "The new plan still leaves it out." in said(scenario)["Reopen west"]


def test_closures_are_not_tried_where_they_can_do_nothing():
    scenario = villages().replace(travel={"speed": 60})
    assert "no vehicle type goes by the roads" in why_closures_idle(scenario)
    assert said(scenario) == {}


def flooded_grid(seed, size, shut):
    """A center amid a grid of roads, of which `shut` are closed, and a village at some corners."""
    rng, steps = random.Random(seed), range(0, 2 * size, 2)
    lines = [[(x, y) for x in steps] for y in steps] + [[(x, y) for y in steps] for x in steps]
    links = rng.sample([link for line in lines for link in pairwise(line)], shut)
    home = (size // 2 * 2,) * 2
    corners = rng.sample([(x, y) for x in steps for y in steps if (x, y) != home], 2 * size)
    sites = {"C": home} | {f"p{n}": corner for n, corner in enumerate(corners)}
    closures = [stretch(*link, name=f"c{n}") for n, link in enumerate(links)]
    scenario = on(osm(*(way(*line) for line in lines)), sites, closures)
    people = {p.id: {"people": rng.randint(1, 5000)} for p in scenario.points}
    return with_points(scenario, **people).replace(vehicle_types=[truck(1000)])


def people_on_the_roads(scenario):
    matrix = scenario.travel.matrix
    km = dict(zip(matrix.ids, matrix.km[matrix.ids.index("C")], strict=True))
    return sum(point.people for point in scenario.points if km[point.id] < float("inf"))


def test_no_single_closure_beats_the_first_and_the_solves_are_few():
    scenario = flooded_grid(1, 5, 22)
    baseline = Variant(scenario, solve(scenario, iterations=20))
    tried = reopening.try_reopenings(baseline, Runner(iterations=20))
    assert len(tried) <= reopening.MOST_SOLVED
    best, before = reopening.best_reopenings(baseline, tried)[0], people_on_the_roads(scenario)
    gained = people_on_the_roads(best.variant.scenario) - before
    assert gained == sum(scenario.point_by_id[name].people for name in best.reached) > 0
    for closure in scenario.closures:
        alone = vary(scenario, Variation(closures_switched=[closure.id]))
        assert people_on_the_roads(alone) - before <= gained / len(best.closures)
