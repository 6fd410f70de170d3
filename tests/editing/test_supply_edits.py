import random

import pytest

from evrp import InputError, evaluate
from evrp.catalogue import CATALOGUE
from evrp.editing import site_edits
from evrp.editing.conversion import in_named_supply
from evrp.editing.references import with_ids, with_rows
from evrp.editing.supply_edits import (
    add_supplies,
    own_needs,
    remove_supplies,
    restore_needs,
    with_supply_days,
)
from evrp.model.cargo import stop_with
from evrp.model.supply import Supply
from evrp.policies import unloading_minutes
from evrp.ui.start.opening import blank
from tests.builders import center, point, random_scenario, route, sample, supplied, tiny

WATER, TENTS = CATALOGUE["water"], CATALOGUE["tents"]


def estimates(site):
    return {name: need.likely for name, need in site.needs.items()}


def with_a_kept_trip(seed, unit):
    rng, scenario = random.Random(seed), random_scenario(seed, later=True)
    stops = {site.id: rng.uniform(0.5, 4) for site in scenario.points[:3]}
    trip = route(center="C0", **stops).replace(vehicle_type="type0")
    state = rng.choice(["locked", "dispatched"])
    return scenario.replace(units={"quantity": unit}, operation={state: [trip]})


@pytest.mark.parametrize("unit", ["t", "boxes"])
@pytest.mark.parametrize("seed", range(12))
def test_the_same_deliveries_cost_the_same_once_the_supply_is_named(seed, unit, referee_if_present):
    before = with_a_kept_trip(seed, unit)
    after = in_named_supply(before, "kits", "Kits", 12.5)
    old, new = (evaluate(each, each.operation.kept) for each in (before, after))
    assert dict(new.plan.cost) == pytest.approx(dict(old.plan.cost))
    assert [v.rule for v in new.violations] == [v.rule for v in old.violations]
    assert after.units.quantity == {"t": "t", "boxes": "kg"}[unit]
    if referee_if_present:
        scores = referee_if_present(before, old.plan), referee_if_present(after, new.plan)
        assert scores[1]["cost"]["total"] == pytest.approx(scores[0]["cost"]["total"])


@pytest.mark.parametrize("unit", ["t", "boxes"])
def test_removing_what_was_added_gives_the_scenario_back(unit):
    before = tiny(
        units={"quantity": unit},
        centers=[center(stock=9)],
        operation={"dispatched": [route(a=4)]},
    )
    added = add_supplies(before, [WATER, TENTS], first_name="Kits", unit_kg=7.3)
    assert [supply.id for supply in added.supplies] == ["kits", "water", "tents"]
    assert added.supplies[2].weight == {"t": 0.055, "boxes": 55}[unit]
    assert added.centers[0].stocks == {"kits": 9}
    assert remove_supplies(added, ["water", "tents"]) == before


def test_a_total_of_people_is_shared_out_by_demand():
    points = [point("a", 1, 1, 1), point("b", 2, 2, 2), point("c", 3, 3, 5) | {"people": 10}]
    scenario = tiny(units={"quantity": "t"}, points=points)
    added = add_supplies(scenario, [WATER], people=1000, days=2)
    assert [site.people for site in added.points] == [333, 667, 10]
    assert estimates(added.points[2]) == {"relief-goods": 5, "water": 60}
    assert estimates(add_supplies(scenario, [WATER]).points[0]) == {"relief-goods": 1}


@pytest.mark.parametrize(
    ("scenario", "supplies", "message"),
    [
        (tiny(), [WATER], 'weight of one of the "units" is missing'),
        (supplied(), [WATER], 'already a supply "Water"'),
        (supplied(), [Supply(id=f"s{n}", weight=1) for n in range(19)], "the limit is 20"),
    ],
)
def test_what_cannot_be_added_is_refused_with_the_reason(scenario, supplies, message):
    with pytest.raises(InputError, match=message):
        add_supplies(scenario, supplies)


def test_a_blank_scenario_gets_only_the_chosen_supplies_and_its_points_follow_head_counts():
    scenario = add_supplies(blank("Drill", True, "27.7, 85.3"), [WATER, TENTS])
    [first] = (scenario := site_edits.add_point(scenario, (85.4, 27.8))).points
    assert (first.people, estimates(first)) == (100, {"water": 900, "tents": 20})
    assert first.service == 22  # 2 t of a 10 t truck
    longer = with_supply_days(scenario, 13).points[0]
    assert (estimates(longer), longer.service) == ({"water": 3900, "tents": 20}, 40)
    own = site_edits.change_all_points(scenario, service=5.0)
    assert with_supply_days(own, 13).points[0].service == 5


def test_own_figures_are_not_copied_to_a_new_point_and_can_be_restored():
    usual = sample("turkiye-supplies")
    none = {"tents": {"distribution": "fixed", "estimate": 0}}
    own = usual.replace(points=[p.replace(needs=p.needs | none) for p in usual.points])
    own = site_edits.with_usual_unloading(own)
    assert [supply.id for supply in own_needs(own, own.points[0])] == ["tents"]
    new = site_edits.add_point(own, (37, 37)).points[-1]
    assert (own_needs(own, new), new.service) == ([], unloading_minutes(own, new))
    assert restore_needs(own, ["tents"], "2").points[:2] == (own.points[0], usual.points[1])
    assert restore_needs(own, ["tents"]) == usual


def test_a_need_of_any_distribution_goes_on_following_its_head_count():
    for distribution in ("uniform", "triangular", "fixed"):
        scenario = site_edits.change_distributions_of(
            sample("turkiye-supplies"), ["food"], distribution
        )
        needs = with_supply_days(scenario, 7).points[0].needs
        assert (needs["food"].distribution, needs["water"].distribution) == (distribution, "normal")
        assert needs["food"].likely == pytest.approx(500 * 0.54 * 7)


def kept(state, **loads):
    stops = [stop_with(supplied(), name, amounts) for name, amounts in loads.items()]
    return supplied(operation={state: [route().replace(stops=stops)]})


def test_needs_stocks_and_kept_trips_follow_a_supply():
    scenario = kept("locked", a=[1000, 10], c=[0, 20])
    renamed = with_ids(scenario, "supplies", {"tents": "shelter"})
    assert estimates(renamed.points[0]) == {"water": 4000, "shelter": 20}
    assert renamed.centers[0].stocks == {"shelter": 40}
    assert renamed.operation.locked[0].stops[0].quantities == {"water": 1000, "shelter": 10}
    water, tents = scenario.supplies
    heavier = with_rows(scenario, "supplies", [water, tents.replace(weight=0.1)], {})
    assert heavier.operation.locked[0].load == pytest.approx(4)
    fewer = remove_supplies(scenario, ["tents"])
    [stop] = fewer.operation.locked[0].stops
    assert (stop.quantities, stop.quantity) == ({"water": 1000}, 1)
    assert (fewer.centers[0].stocks, fewer.points[2].needs) == (None, {})


def test_a_supply_that_is_still_needed_is_not_removed():
    with pytest.raises(InputError, match="Release that trip"):
        remove_supplies(kept("dispatched", c=[0, 20]), ["tents"])
    with pytest.raises(InputError, match="at least one supply"):
        remove_supplies(supplied(), ["water", "tents"])
