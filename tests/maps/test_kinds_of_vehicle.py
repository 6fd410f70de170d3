from typing import get_args

from evrp import evaluate
from evrp.colours import MODE_STYLES
from evrp.files.store import Solved
from evrp.maps import LineLayer, plan_layers
from evrp.model.sites import Mode
from evrp.ui.plan.frames import frames_of
from evrp.ui.plan.tables import stop_table, trip_table
from evrp.ui.plan.timeline import days_chart
from tests.builders import route
from tests.operations.test_fleet_limits import airlift, flight

MIXED, TRUCKS = [route(a=1), flight(b=1)], [route(a=1), route(2, b=1)]


def lines(scenario, routes):
    layers = plan_layers(scenario, evaluate(scenario, routes).plan)
    return [layer for layer in layers if isinstance(layer, LineLayer) and layer.paths]


def frames(scenario, routes):
    return frames_of(Solved(scenario=scenario, plan=evaluate(scenario, routes).plan))


def test_no_two_kinds_look_alike():
    assert tuple(MODE_STYLES) == get_args(Mode)
    assert all(
        len(set(part)) == len(MODE_STYLES) for part in zip(*MODE_STYLES.values(), strict=True)
    )


def test_each_kind_has_its_own_lines_unless_all_are_trucks():
    drawn = [(line.style.label, line.paths[0][-1].tolist()) for line in lines(airlift(), MIXED)]
    assert drawn[1::2] == [("Truck", [30, 0]), ("Helicopter", [0, 40])]
    assert {line.style for line in lines(airlift(), TRUCKS)} == {None}


def test_tables_and_timeline_name_the_kind_where_there_are_several():
    scenario = airlift(mode="boat")
    mixed, trucks = frames(scenario, MIXED), frames(scenario, TRUCKS)
    assert list(trip_table(scenario, mixed.trips)["Kind"]) == ["Boat", "Truck"]
    assert list(stop_table(scenario, mixed.stops)["Kind"]) == ["Boat", "Truck"]
    assert "Kind" not in trip_table(scenario, trucks.trips)
    chart = days_chart(scenario, mixed.trips, mixed.stops).to_json()
    assert '"C helicopter 1 (Boat)"' in chart and '"C truck 1"' in chart
