"""The Plan page and the shell with named supplies."""

import numpy as np
import pytest

from evrp import Route, evaluate
from evrp.cli.summary import summary
from evrp.files.exporting.dispatch import Dispatch
from evrp.files.store import Solved, Store
from evrp.maps import plan_layers
from evrp.maps.colouring import Fill
from evrp.maps.colours import MUTED, RAMP
from evrp.model.impact import impact_by_supply
from evrp.ui.plan.frames import frames_of
from evrp.ui.plan.need import place_table
from evrp.ui.plan.need_by_supply import supply_chart, supply_steps
from evrp.ui.plan.options import chosen_options
from evrp.ui.plan.solving import SolveOptions
from evrp.ui.plan.supplies import totals_of
from evrp.ui.plan.tables import stop_table, trip_table
from evrp.ui.plan.timeline import arrivals_chart, days_chart
from evrp.ui.workspace import Workspace
from tests.builders import center, route, supplied, supplied_data, tiny


def trip(vehicle, **stops):
    stops = [{"point": name, "quantities": amounts} for name, amounts in stops.items()]
    return Route(center="C", vehicle_type="truck", vehicle=vehicle, stops=stops)


def in_fractions(scenario=None):
    """Rounding each to the nearest would ship 41 of the 40 tents."""
    scenario = scenario or supplied(split_deliveries=True)
    routes = [
        trip(2, c={"tents": 12.7}),
        trip(1, a={"water": 3999.6, "tents": 16.7}, b={"water": 1500}, c={"tents": 10.6}),
    ]
    return Solved(scenario=scenario, plan=evaluate(scenario, routes).plan)


def layer(layers, name):
    return next(each for each in layers if each.name == name)


def test_every_screen_shows_the_quantities_of_the_drivers_sheets():
    solved = in_fractions()
    scenario, frames = solved.scenario, frames_of(solved)
    paper = [each.route for each in Dispatch.of(scenario, solved.plan).trips]
    tents = [stop.quantities.get("tents", 0) for each in paper for stop in each.stops]
    assert tents == [17, 0, 10, 13]

    assert list(stop_table(scenario, frames.stops)["tents (pieces)"].fillna(0)) == tents
    assert list(trip_table(scenario, frames.trips)["tents (pieces)"]) == [27, 13]
    assert list(place_table(solved, 1)["Receives (pieces)"]) == [23, 17]
    assert place_table(solved).set_index("Place")["tents (pieces)"].dropna().to_dict() == {
        "a": 17,
        "c": 23,
    }
    assert [total.delivered for total in totals_of(solved)] == ["5,500", "40"]
    assert supply_steps(solved)["Delivered"].iloc[-1] == "40"
    assert "4,000 L of water, 17 tents" in arrivals_chart(scenario, frames.stops).to_json()
    assert (
        "5,500 L of water, 27 tents" in days_chart(scenario, frames.trips, frames.stops).to_json()
    )

    layers = plan_layers(scenario, solved.plan)
    tips = dict(
        zip(*(getattr(layer(layers, "Served points"), f) for f in ("ids", "tips")), strict=True)
    )
    assert "• 4,000 L of water\n• 17 tents" in tips["a"] and "• 23 tents" in tips["c"]
    assert "• 40 tents" in layer(layers, "Centers").tips[0]
    assert "• 13 tents" in layer(layers, "Routes").tips[0]
    rows = [line.split() for line in summary(scenario, solved.plan).splitlines()]
    assert ["tents", "50", "40", "40", "80%"] in rows
    assert ["water", "(L)", "9,000", "no", "limit", "5,500", "61%"] in rows


def test_trucks_are_full_by_weight_and_by_volume():
    solved = in_fractions()
    table = trip_table(solved.scenario, frames_of(solved).trips)
    assert list(table["Full by weight"]) == pytest.approx([6.85 / 10, 0.65 / 10])
    assert list(table["Full by volume"]) == pytest.approx([13.6 / 14, 3.9 / 14])


def test_each_supplys_curve_rises_to_its_share_met():
    solved = in_fractions()
    curves = supply_steps(solved).groupby("Supply")["need_met"]
    for each in impact_by_supply(solved.scenario, frames_of(solved).evaluation):
        curve = curves.get_group(each.supply.label).to_numpy()
        assert curve[0] == 0 and (np.diff(curve) >= 0).all()
        assert curve[-1] == pytest.approx(each.need_met)


def test_the_map_is_darkest_where_least_is_met_and_grey_where_nothing_is_needed():
    solved = in_fractions()
    layers = plan_layers(
        solved.scenario, solved.plan, colouring=Fill("Tents", {"a": 1.0, "c": 0.0})
    )
    dots = layer(layers, "Tents")
    colours = {name: colour.upper() for name, colour in zip(dots.ids, dots.colour, strict=True)}
    assert colours == {"a": RAMP[0], "b": MUTED, "c": RAMP[-1]}
    assert "Territories" not in [each.name for each in layers]


def test_supplies_with_one_name_keep_their_own_columns_and_curves():
    supplies = [s | {"name": "Trip", "unit": ""} for s in supplied_data()["supplies"]]
    solved = in_fractions(supplied(supplies=supplies))
    columns = stop_table(solved.scenario, frames_of(solved).stops).columns
    assert {"Trip [water] (pieces)", "Trip [tents] (pieces)"} <= set(columns)
    assert "Trip [tents]" in supply_chart(solved).to_json()


def test_an_old_plan_is_drawn_after_supplies_or_vehicles_have_changed():
    before = evaluate(tiny(), [route(a=4)]).plan
    assert "Receives: 4 t\nStop" in layer(plan_layers(supplied(), before), "Served points").tips[0]
    vans = [{**supplied_data()["vehicle_types"][0], "id": "van"}]
    edited = supplied(vehicle_types=vans, centers=[center(vehicles={"van": 1})])
    for scenario in (tiny(), edited):
        assert len(layer(plan_layers(scenario, in_fractions().plan), "Served points").ids) == 3


def test_the_papers_method_is_set_aside_while_there_are_several_supplies():
    workspace = Workspace.create(Store.local(), supplied())
    workspace.state["solve-options"] = SolveOptions(method="both")
    assert chosen_options(workspace).method == "auto"
    workspace.edit(tiny())
    assert chosen_options(workspace).method == "both"
