import math
import random

import pytest

from evrp import InputError, evaluate, load_plan, load_scenario, save, solve
from evrp.cli import main
from evrp.operations.replan import ready_to_solve
from evrp.operations.route_changes import upset
from evrp.operations.schedule import Schedule
from tests.builders import center, point, random_scenario, route, tiny, truck
from tests.operations import test_under_way as under_way

QUICK = {"iterations": 400, "threads": 1}
UNSURE = {"distribution": "uniform", "low": 3, "high": 5}


def steady(scenario, earlier, allowance=0.02):
    return solve(scenario, initial=earlier, steady=allowance, **QUICK)


def ring(trucks=8, trips=1, stock=None, **fields):
    """Twelve points in a circle, two to a trip. The other way to pair them is a little shorter."""
    angles = [n * math.pi / 6 + 0.004 * (n % 2) for n in range(12)]
    points = [
        point(f"p{n}", 50 * math.cos(angle), 50 * math.sin(angle), **UNSURE)
        for n, angle in enumerate(angles)
    ]
    scenario = tiny(
        points=points,
        centers=[center(trucks=trucks, stock=stock)],
        vehicle_types=[truck(9.5, trips=trips)],
        penalties={"shortage": 100, "surplus": 100},
        **fields,
    )
    load = (stock or 48) / 12
    routes = [
        route(n % trucks + 1, 200 * (n // trucks), **{f"p{2 * n}": load, f"p{2 * n + 1}": load})
        for n in range(6)
    ]
    return scenario, evaluate(scenario, routes).plan


def new_point(scenario):
    return scenario.replace(points=[*scenario.points, point("new", 48, 13, 0.5)])


def more_demand(scenario):
    first, *others = scenario.points
    return scenario.replace(points=[first.replace(low=4.5, high=5.5), *others])


def switched_off(scenario):
    first, *others = scenario.points
    return scenario.replace(points=[first.replace(active=False), *others])


def closed_road(scenario):
    places = [(site.x, site.y) for site in scenario.sites]
    km = [[math.dist(a, b) for b in places] for a in places]
    km[1][2] = None
    ids = [site.id for site in scenario.sites]
    return scenario.replace(travel={"matrix": {"ids": ids, "km": km, "minutes": km}})


def vehicle_out(scenario):
    out = {"center": "C", "vehicle_type": "truck", "vehicle": 3}
    return scenario.replace(operation={"out_of_service": [out]})


def less_stock(scenario):
    return scenario.replace(
        centers=[c.replace(stock=(c.stock or 48) - 0.3) for c in scenario.centers]
    )


@pytest.mark.parametrize(
    "setting",
    [{}, {"trucks": 4, "trips": 3, "stock": 42, "split_deliveries": True, "delivery_floor": 0.9}],
    ids=["plain", "splits, repeat trips and short stock"],
)
@pytest.mark.parametrize(
    "news", [new_point, more_demand, switched_off, closed_road, vehicle_out, less_stock]
)
def test_one_piece_of_news_changes_one_trip(news, setting, faults):
    scenario, earlier = ring(**setting)
    changed = news(scenario)
    best, plan = solve(changed, **QUICK), steady(changed, earlier, 0.25)
    assert faults(changed, plan) == []
    assert upset(earlier.routes, plan.routes)[0] == 1 < upset(earlier.routes, best.routes)[0]
    assert plan.cost.total <= best.cost.total + 0.25 * best.cost.paid
    assert plan.unserved == ()
    assert plan.notes[0].startswith("Kept steady: 1 trip changed")


def test_the_note_states_the_cost_and_no_proof_is_claimed():
    scenario, earlier = ring()
    best, plan = solve(scenario, **QUICK), steady(scenario, earlier)
    assert (best.status, plan.status) == ("optimal", "feasible")
    assert plan.routes == earlier.routes
    assert plan.lower_bound <= best.cost.total < plan.cost.total
    assert f"no trip changed. That costs {plan.cost.total - best.cost.total:.2f} " in plan.notes[0]
    assert plan.notes[0].endswith("which changes 6 trips.")
    assert steady(scenario, earlier, 0).cost.total == pytest.approx(best.cost.total)


def test_no_point_is_left_out_to_keep_trips():
    points = [point("a", 5, 0, 4), point("b", -5, 0, 4), point("big", 0, 5, 9)]
    earlier = evaluate(tiny(points=points[:2]), [route(1, a=4), route(2, b=4)]).plan
    scenario = tiny(points=points, penalties={"shortage": 5, "surplus": 0, "unserved": 0})
    assert steady(scenario, earlier, 1).unserved == ()


@pytest.mark.parametrize("seed", range(7, 23))
def test_a_steady_plan_keeps_the_rules_and_its_allowance(seed, faults):
    rng = random.Random(seed)
    scenario = random_scenario(seed, 7, trips=seed % 4 > 0, splits=seed % 3 == 0, later=True)
    schedule = under_way.time_passes(rng, Schedule.of(scenario, solve(scenario, **QUICK).routes))
    kinds = [under_way.breakdown, under_way.revised_demand, under_way.new_point]
    for news in rng.sample([*kinds, under_way.worse_roads], 2):
        schedule = news(rng, schedule)
    schedule = ready_to_solve(schedule)
    scenario, earlier = schedule.scenario, schedule.evaluation.plan
    best, plan = solve(scenario, initial=earlier, **QUICK), steady(scenario, earlier, 0.2)
    under_way.check_replan(schedule, plan, faults)
    assert len(plan.unserved) <= len(best.unserved)
    assert plan.cost.total <= best.cost.total + 0.2 * max(best.cost.paid, plan.cost.paid) + 1e-5
    assert upset(earlier.routes, plan.routes)[0] <= upset(earlier.routes, best.routes)[0]


@pytest.mark.parametrize("options", [{"steady": -1}, {"initial": None}, {"method": "genetic"}])
def test_bad_options_are_refused(options):
    scenario, earlier = ring()
    with pytest.raises(InputError, match="steady"):
        solve(scenario, **{"initial": earlier, "steady": 0.02, **options})


def test_the_command_keeps_trips_once_the_scenario_has_changed(tmp_path, capsys):
    scenario, earlier = ring()
    file, initial, out = (tmp_path / name for name in ("s.json", "earlier.json", "plan.json"))
    words = ["solve", str(file), "--initial", str(initial), "--out", str(out), "--iterations=400"]
    save(earlier, initial)

    def changes(scenario, *flags):
        save(scenario, file)
        assert main([*words, *flags]) == 0
        return upset(earlier.routes, load_plan(out).routes).changed

    assert (changes(scenario), changes(scenario, "--steady", "2")) == (6, 0)
    assert (changes(new_point(scenario)), changes(new_point(scenario), "--steady=off")) == (1, 6)
    assert main([*words, "--steady", "lots"]) == 2
    assert "0 to 100, or off" in capsys.readouterr().err


def test_one_new_point_among_a_hundred(shared):
    folder = shared / "reports" / "plans"
    scenario = load_scenario(folder / "replan.json")
    earlier = load_plan(folder / "replan.earlier-plan.json")
    plan = solve(scenario, initial=earlier, steady=0.02, iterations=5000, threads=1)
    assert upset(earlier.routes, plan.routes) == (1, 1, 0)
    assert plan.unserved == ()
