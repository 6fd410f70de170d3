"""Sizes, colours and vehicles of the layers."""

import numpy as np
import pytest

from evrp import evaluate
from evrp.colours import PALETTE
from evrp.maps import plan_layers, site_layers, value_layers
from evrp.maps.colours import INK, RAMP
from evrp.maps.sizes import LARGEST_SIZE
from evrp.maps.vehicles import vehicle_colours
from evrp.model.demand import need_by_weight
from tests.builders import center, point, route, supplied, tiny


def sizes(layers):
    sized = (layer for layer in layers if getattr(layer, "sizes", ()))
    return {
        name: size for layer in sized for name, size in zip(layer.ids, layer.sizes, strict=True)
    }


def named(layers, name):
    return next(layer for layer in layers if layer.name == name)


def needing(*needs, **changes):
    return tiny(points=[point(f"p{n}", n, 1, need) for n, need in enumerate(needs)], **changes)


def test_area_follows_need_on_every_map():
    scenario = needing(1, 4, 9, 0)
    drawn = sizes(site_layers(scenario))
    assert [(size / drawn["p0"]) ** 2 for size in drawn.values()] == pytest.approx(
        [1, 4, 9, 0], rel=0.01
    )
    assert sizes(plan_layers(scenario, evaluate(scenario, [route(p1=2)]).plan)) == drawn
    assert sizes(value_layers(scenario, [0, 0, 0, 0], "Risk")) == drawn
    off = [scenario.points[0], scenario.points[1].replace(active=False), *scenario.points[2:]]
    assert sizes(site_layers(scenario.replace(points=off))) == drawn


def test_the_key_is_on_the_scale_of_the_dots_however_large_a_camp_is():
    dots = named(site_layers(needing(27_000, 5000, *[6] * 50)), "Demand points")
    samples = dict(dots.size_key.samples)
    assert list(samples) == ["1,000 units", "5,000 units", "20,000 units"]
    assert samples["5,000 units"] == pytest.approx(dots.sizes[1], abs=1e-3)
    assert max(dots.sizes) == LARGEST_SIZE


@pytest.mark.parametrize("need", [0, 3])
def test_equal_needs_have_no_key(need):
    dots = named(site_layers(needing(need, need)), "Demand points")
    assert dots.sizes == [1, 1] and dots.size_key is None


def test_supplies_count_by_weight():
    areas = np.square(list(sizes(site_layers(supplied())).values()))
    needs = need_by_weight(supplied())
    assert areas / areas.sum() == pytest.approx(needs / needs.sum(), rel=0.01)


def test_neighbouring_vehicles_of_one_center_differ_in_colour():
    scenario = needing(*[1] * 44, centers=[center(trucks=44)])
    colours = vehicle_colours(scenario, [route(n + 1, **{f"p{n}": 1}) for n in range(44)])
    in_a_row = [colours[f"C truck {n + 1}"] for n in range(44)]
    assert all(len(set(in_a_row[n : n + 10])) == len(PALETTE) for n in range(35))


def test_routes_take_shades_of_their_center_or_colours_of_their_own():
    scenario = tiny(centers=[center(), center("D", 9, 9)])
    plan = evaluate(scenario, [route(a=1), route(2, b=1)]).plan
    by_center, by_vehicle = (plan_layers(scenario, plan, colouring=c) for c in (None, "vehicle"))
    first, second = named(by_center, "Routes").colour
    assert first == PALETTE[0] and second not in PALETTE
    assert named(by_center, "Served points").colour == [first, first]
    served, routes = named(by_vehicle, "Served points"), named(by_vehicle, "Routes")
    assert served.colour == routes.colour == list(PALETTE[:2])
    assert served.vehicles == routes.vehicles == [["C truck 1"], ["C truck 2"]]
    assert named(by_vehicle, "Centers").colour == INK


def test_the_latest_first_arrival_is_darkest():
    scenario = needing(1, 2, 1, split_deliveries=True)
    plan = evaluate(scenario, [route(p0=1, p1=1), route(2, departure=60, p2=1, p1=1)]).plan
    layers = plan_layers(scenario, plan, colouring="arrival")
    dots, scale = (layer for layer in layers if layer.name == "First arrival")
    colours = {name: colour.upper() for name, colour in zip(dots.ids, dots.colour, strict=True)}
    assert (colours["p0"], colours["p2"]) == (RAMP[0], RAMP[-1])
    assert colours["p1"] > RAMP[1]  # still pale, though its second visit is the last of all
    assert (scale.low, scale.high) == ("1 min", "62.2 min")


@pytest.mark.parametrize("routes", [[], [route(a=1)]])
def test_a_plan_without_arrivals_can_be_coloured_by_them(routes):
    plan = evaluate(tiny(), []).plan.replace(routes=routes)
    dots = named(plan_layers(tiny(), plan, colouring="arrival"), "First arrival")
    assert [key.label for key in dots.keys] == ["Not known"] * len(routes)
