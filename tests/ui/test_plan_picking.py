from evrp import evaluate
from evrp.files.store import Solved, Store
from evrp.ui.plan.colouring import colourings
from evrp.ui.plan.frames import frames_of
from evrp.ui.plan.picking import pick_layer, pick_of
from evrp.ui.plan.tables import trip_table
from evrp.ui.plan.timeline import FADED, arrivals_chart, days_chart
from evrp.ui.plan.vehicles import on_top, picked_out
from evrp.ui.workspace import Workspace
from tests.builders import center, point, route, supplied, tiny, truck


def two_trucks():
    points = [point("a", 3, 4, 2), point("b", 6, 8, 3), point("c", 0, 5, 4)]
    scenario = tiny(points=points, vehicle_types=[truck(trips=2)])
    routes = [route(a=2), route(2, b=3), route(2, departure=30, c=4)]
    return Solved(scenario=scenario, plan=evaluate(scenario, routes).plan)


def test_a_pick_lasts_as_long_as_its_plan():
    solved = two_trucks()
    workspace = Workspace.create(Store.local(), solved.scenario)
    pick_of(workspace, solved).choose("C truck 2")
    layer = pick_layer(solved, pick_of(workspace, solved))
    assert layer.captions[layer.picked] == "7 units in 2 trips, 2 stops, 30 km, back at 40 min"
    later = pick_of(workspace, two_trucks())
    assert later.vehicle == ""
    later.choose("C truck 9")  # a late click on an earlier plan's route
    assert later.vehicle == ""


def test_the_picked_vehicle_heads_the_table_and_the_rest_fade():
    solved = two_trucks()
    frames, scenario = frames_of(solved), solved.scenario
    table = trip_table(scenario, on_top(frames.trips, "C truck 2"))
    assert list(table["Stops"]) == ["b", "c", "a"]
    rules = picked_out(table, "C truck 2").to_html().split("</style>")[0].split("}")
    assert "row1_" in rules[0] and "background" in rules[0] and "row2_" in rules[1]
    for chart in (
        arrivals_chart(scenario, frames.stops, "C truck 2"),
        days_chart(scenario, frames.trips, frames.stops, "C truck 2"),
    ):
        opacity = chart.to_dict()["layer"][-1]["encoding"]["opacity"]
        assert opacity["value"] == FADED and opacity["condition"][0]["test"]["equal"] == "C truck 2"


def test_the_colourings_suit_the_scenario():
    def offered(scenario):
        return list(colourings(Solved(scenario=scenario, plan=evaluate(scenario, []).plan)))

    assert offered(tiny()) == ["Colour by vehicle", "Colour by arrival time", "Colour by need met"]
    assert offered(tiny(centers=[center(), center("D", 1, 1)]))[0] == "Colour by center"
    assert offered(supplied())[-2:] == ["Need met: water", "Need met: tents"]
