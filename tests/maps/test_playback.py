import json
import random

import numpy as np
import pytest

from evrp import Route, evaluate
from evrp.maps.playback import play_layers, playback_of
from evrp.model.impact import impact_by_supply, impact_of
from evrp.model.legs import Legs
from evrp.model.trips import site_ids
from evrp.wording import percent
from tests.builders import center, point, random_scenario, route, supplied, tiny, truck
from tests.operations.test_fleet_limits import airlift, flight

HOURS = {"start_time": "16:00", "working_day": {"from": "08:00", "to": "18:00"}}


def played(scenario, routes):
    return playback_of(scenario, evaluate(scenario, routes).trips)


def test_a_wait_unloading_a_reload_and_a_night_on_the_road():
    """Two hours are left of the first day, at one km a minute."""
    scenario = tiny(
        **HOURS,
        vehicle_types=[truck(trips=2)],
        centers=[center(reload=15)],
        points=[point("a", 10, 0, 5, earliest=30, service=10), point("b", 0, 200, 10)],
    )
    playback = played(scenario, [route(1, 70, b=10), route(1, 0, a=5)])
    [track] = playback.tracks
    assert track.keyframes == [
        (0, 0, 0.5, "driving"),
        (10, 1, 0.5, "waiting"),
        (30, 1, 0.5, "unloading"),
        (40, 1, 0, "driving"),
        (50, 2, 0, "reloading"),
        (65, 2, 1, "waiting"),
        (70, 2, 1, "driving"),
        (120, 2.25, 1, "driving"),
        (960, 2.25, 1, "driving"),
        (1110, 3, 1, "unloading"),
        (1110, 3, 0, "driving"),
        (1310, 4, 0, "home"),
    ]
    assert track.legs == [[0, 0, 10, 0], [10, 0, 0, 0], [0, 0, 0, 200], [0, 200, 0, 0]]
    assert (playback.start, playback.end, playback.nights) == (0, 1310, [(120, 960)])


def random_trips(scenario, rng):
    """Any trips will do, valid or not: Play shows what the evaluator makes of them."""
    for _ in range(4):
        stops = [
            {"point": each.id, "quantity": rng.uniform(0, 3)}
            for each in rng.sample(scenario.points, rng.randint(1, 3))
        ]
        yield Route(
            center=rng.choice(scenario.centers).id,
            vehicle_type=rng.choice(scenario.vehicle_types).id,
            departure=rng.choice([0, 60, 1500, 4400]),
            stops=stops,
        )


@pytest.mark.parametrize("seed", range(40))
def test_keyframes_keep_the_evaluators_times(seed):
    scenario = random_scenario(seed, trips=True, splits=True, later=True)
    evaluation = evaluate(scenario, random_trips(scenario, random.Random(seed)))
    playback = playback_of(scenario, evaluation.trips)
    trips = iter(sorted(evaluation.trips, key=lambda t: (t.route.vehicle_key, t.route.departure)))
    for track in playback.tracks:
        minutes, driven = np.array([keyframe[:2] for keyframe in track.keyframes]).T
        assert (np.diff(minutes) >= 0).all() and (np.diff(driven) >= 0).all()
        for dusk, dawn in playback.nights:
            assert np.ptp(np.interp([dusk + 0.01, dawn - 0.01], minutes, driven)) == 0
        leg = 0
        while leg < len(track.legs):
            trip = next(trips)
            sites = [scenario.site_index[name] for name in site_ids(trip.route)]
            kind = scenario.type_by_id[trip.route.vehicle_type]
            takes = Legs(scenario, kind).between(sites[:-1], sites[1:])[1]
            arrivals = [*(stop.arrival for stop in trip.route.stops), trip.returns]
            for site, arrival, driving in zip(sites[1:], arrivals, takes, strict=True):
                assert track.legs[leg][-2:] == pytest.approx(scenario.positions[site], abs=1e-5)
                assert minutes[driven == leg + 1][0] == pytest.approx(arrival, abs=1e-3)
                if np.isfinite(driving):
                    halfway = scenario.calendar.advance(minutes[driven == leg][-1], driving / 2)
                    assert np.interp(halfway, minutes, driven) == pytest.approx(leg + 0.5, abs=1e-3)
                leg += 1
    assert next(trips, None) is None

    places, impact = dict(playback.places), impact_of(scenario, evaluation)
    begun = sorted(visit[0][0] for visits in places.values() for visit in visits)
    assert begun == pytest.approx([each.minute for each in impact.deliveries], abs=1e-3)
    for name in places.keys() & impact.fill.keys():
        met = sum(visit[-1][1] for visit in places[name])
        assert met == pytest.approx(impact.fill[name], abs=1e-3)


def test_a_split_delivery_fills_in_parts_and_unloading_stops_for_the_night():
    scenario = tiny(**HOURS, split_deliveries=True, points=[point("a", 10, 0, 20, service=40)])
    playback = played(scenario, [route(1, 0, a=5), route(2, 100, a=10)])
    visits = [[(10, 0), (50, 0.25)], [(110, 0), (120, 0.125), (960, 0.125), (990, 0.5)]]
    assert playback.places == [("a", visits)]
    assert playback.figures == [
        [(0, "Places reached 0 of 1"), (10, "Places reached 1 of 1")],
        [(0, "Need met 0%"), (10, "Need met 25%"), (110, "Need met 75%")],
    ]


def test_supplies_fill_a_place_by_weight_and_each_has_a_figure():
    scenario = supplied()
    stops = [{"point": "a", "quantities": {"water": 4000, "tents": 10}}]
    evaluation = evaluate(scenario, [Route(center="C", vehicle_type="truck", stops=stops)])
    playback = playback_of(scenario, evaluation.trips)
    assert playback.places == [("a", [[(5, 0), (5, 4.5 / 5)]])]
    assert [figure[-1][1] for figure in playback.figures[2:]] == [
        f"{each.supply.label} {percent(each.need_met)}"
        for each in impact_by_supply(scenario, evaluation)
    ]


def test_each_kind_has_its_symbol_and_its_speed():
    playback = played(airlift(), [route(a=1), flight(a=1)])
    ends = {track.mode: track.keyframes[-1].minute for track in playback.tracks}
    assert ends == {"truck": 60, "helicopter": 20} and ends.keys() <= playback.symbols.keys()


def test_there_is_nothing_to_play_unless_time_passes():
    scenario = tiny(points=[point("a", 0, 0)])
    for routes in ([], [route(a=1)]):
        assert play_layers(scenario, evaluate(scenario, routes).plan) == []


def test_the_layer_changes_with_the_clock_but_not_with_a_name():
    plan = evaluate(tiny(), [route(a=4, b=5)]).plan
    plain, renamed, timed = (
        json.loads(play_layers(tiny(**fields), plan)[0].json)
        for fields in ({}, {"name": "Flood"}, {"start_time": "06:00"})
    )
    assert plain["checksum"] == renamed["checksum"] != timed["checksum"]
    assert (plain["playback"]["clock"], timed["playback"]["clock"]) == (None, 360)
