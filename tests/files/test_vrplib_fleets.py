import itertools
from collections import Counter

import pytest
import vrplib

from evrp import InputError, evaluate, load_scenario
from evrp.model.legs import Legs
from evrp.model.plan import Route, Stop
from tests.files.test_instances import DEMANDS, PLACES, instance, read, section

FLEET = {
    "CAPACITY": [10, 20, 10],
    "VEHICLES_FIXED_COST": [5, 7, 5],
    "VEHICLES_UNIT_DISTANCE_COST": [1, 2, 1],
    "VEHICLES_MAX_DURATION": [300, 400, 300],
    "VEHICLES_ALLOWED_CLIENTS": [[2, 3], [3, 4], [3, 2]],
}


def with_fleet(*parts, order=(0, 1, 2), depot=None, **changes):
    fleet = (section(name, rows, order=order) for name, rows in (FLEET | changes).items())
    text = instance("VEHICLES : 3", section("NODE_COORD", PLACES), *fleet, *parts, depot=depot)
    return text.replace("CAPACITY : 20\n", "")


def test_like_vehicles_share_a_type():
    scenario = read(with_fleet())
    assert [
        (k.id, k.capacity, k.fixed_cost, k.cost_per_km, k.max_minutes)
        for k in scenario.vehicle_types
    ] == [("type1", 10, 5, 1, 300), ("type2", 20, 7, 2, 400)]
    assert scenario.centers[0].vehicles == {"type1": 2, "type2": 1}
    assert [p.vehicle_types for p in scenario.points] == [("type1",), None, ("type2",), ()]
    assert (scenario.travel.speed, scenario.travel.matrix) == (60, None)
    assert read(with_fleet(order=(1, 2, 0))) == scenario


def test_vehicles_stand_at_their_depots():
    text = with_fleet(VEHICLES_DEPOT=[1, 5, 5], depot="1\n5").replace("\n5 6\n", "\n5 0\n")
    assert [c.vehicles for c in read(text).centers] == [{"type1": 1}, {"type1": 1, "type2": 1}]


def test_a_point_that_is_left_out_costs_its_prize():
    scenario = read(instance(section("NODE_COORD", PLACES), section("PRIZE", [0, 7, 0, 11, 13])))
    assert evaluate(scenario, []).plan.cost.total == pytest.approx(31)
    assert scenario.penalties.unserved == 0


@pytest.mark.parametrize(
    ("text", "words"),
    [
        (with_fleet("VEHICLES_FIXED_COST : 3"), "both given"),
        (with_fleet(order=(0, 1)), "has 2 rows for 3 vehicles"),
        (with_fleet(order=(0, 1, 1)), "number its vehicles from 1 to 3"),
        (with_fleet(CAPACITY=[1, [2, 3], 4]), "line 13: a row of CAPACITY_SECTION"),
        (with_fleet(VEHICLES_DEPOT=[1, 1, 2]), "node 2, which is no depot"),
        (with_fleet(VEHICLES_ALLOWED_CLIENTS=[2, 3, 9]), "node 9, which the file lacks"),
        (with_fleet().replace("VEHICLES : 3\n", ""), "VEHICLES is missing"),
        (with_fleet().replace("\nCAPACITY_", "\nVEHICLES_DEPOT_"), "CAPACITY is missing"),
        (instance(kind="PCVRP"), "PRIZE_SECTION is missing"),
        (with_fleet(section("PRIZE", DEMANDS)).replace("5 6\nDEPOT", "5 0\nDEPOT"), "no demand"),
    ],
    ids=lambda value: "" if "\n" in value else value,
)
def test_a_fleet_that_cannot_be_read_rightly_is_refused(text, words):
    with pytest.raises(InputError, match=words):
        read(text)


def published_routes(scenario, file):
    """Route n is driven by the file's vehicle n, which is looked up with another reader."""
    given = vrplib.read_instance(file, compute_edge_weights=False)
    best = vrplib.read_solution(file.with_suffix(".sol"))
    traits = ("capacity", "vehicles_fixed_cost", "vehicles_allowed_clients")
    listed = [given[key] for key in traits if not isinstance(given.get(key, 0), int)]
    vehicles = [str(values) for values in zip(*listed, strict=True)]
    kinds = dict(zip(dict.fromkeys(vehicles), scenario.vehicle_types, strict=bool(vehicles)))
    routes, used = [], Counter()
    for number, visits in enumerate(best["routes"]):
        if not visits:
            continue
        kind = kinds[vehicles[number]] if vehicles else scenario.vehicle_types[0]
        home = given["vehicles_depot"][number] - 1 if "vehicles_depot" in given else 0
        path = [home, *visits, home]  # depots come first, so a node's rank is its site's index
        minutes = [float(Legs(scenario, kind).between(*leg)[1]) for leg in itertools.pairwise(path)]
        points = [scenario.sites[visit] for visit in visits]
        calls = [(m, p.earliest, p.service) for m, p in zip(minutes, points, strict=False)]
        times = scenario.calendar.first_fit(0, calls, minutes[-1], kind.trip_limits[1])
        used[home, kind.id] += 1
        routes.append(
            Route(
                center=str(home),
                vehicle_type=kind.id,
                vehicle=used[home, kind.id],
                departure=times.departure,
                stops=tuple(Stop(point=p.id, quantity=p.estimate) for p in points),
            )
        )
    return routes, best["cost"]


@pytest.mark.parametrize(
    ("name", "scale"),
    [
        ("multi_depot/PR11A", 0.001),
        ("site_access/PR01", 0.001),
        ("mixed_fleet/X110-HD", 100),
        ("mixed_fleet/X172-HVRP", 0.001),
        ("optional/C1_10_4", 0.1),
    ],
)
def test_published_routes_are_valid_and_have_their_published_cost(shared, faults, name, scale):
    file = shared / "instances" / f"{name}.vrp"
    scenario = load_scenario(file)
    routes, cost = published_routes(scenario, file)
    plan = evaluate(scenario, routes).plan
    assert faults(scenario, plan) == []
    assert plan.cost.total == pytest.approx(cost * scale, rel=1e-5)
