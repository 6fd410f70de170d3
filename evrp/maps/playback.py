"""A plan as keyframes for Play, which static/play_timeline.js joins with straight lines.

Every time here is the evaluator's or the calendar's, so the scripts need no timing rule.
"""

import json
import zlib
from collections import defaultdict
from collections.abc import Callable, Iterator, Sequence
from dataclasses import dataclass
from typing import Any, Literal, NamedTuple

import numpy as np

from evrp.colours import MODE_STYLES, center_colours
from evrp.maps.layers import MapLayer
from evrp.model.cargo import figures_by_supply
from evrp.model.demand import need_by_supply, need_by_weight
from evrp.model.evaluate import evaluate
from evrp.model.impact import Visits, visits_of, working_spans
from evrp.model.plan import Plan
from evrp.model.record import once_per_object
from evrp.model.scenario import Scenario
from evrp.model.timing import SLACK, Calendar
from evrp.model.trips import Trip
from evrp.travel import leg_shapes
from evrp.wording import percent

Activity = Literal["driving", "waiting", "unloading", "reloading", "home"]
Projection = Callable[[np.ndarray], np.ndarray]
Curve = list[tuple[float, float]]
"""(minute, value), in order of time. Two entries at one minute are a jump."""


class Keyframe(NamedTuple):
    minute: float
    legs_driven: float
    """2.5 is halfway along the vehicle's third leg."""
    load: float
    """As a share of its capacity."""
    activity: Activity
    """From this minute on. At night, it is what goes on in the morning."""


class Track(NamedTuple):
    """One vehicle, through all of its trips."""

    vehicle: str
    colour: str
    mode: str
    legs: list[list[float]]
    keyframes: list[Keyframe]


class Playback(NamedTuple):
    """From the first departure to the last return. Typed in static/play_types.d.ts."""

    start: float
    end: float
    clock: int | None
    """The minute of the day at which the operation starts, if it has a start time."""
    nights: list[tuple[float, float]]
    symbols: dict[str, str]
    tracks: list[Track]
    places: list[tuple[str, list[Curve]]]
    """A point's id, and the share of its need that each visit has met."""
    figures: list[list[tuple[float, str]]]
    """Each is the texts that it shows, with the minute from which it does."""

    def to_dict(self) -> dict[str, Any]:
        return self._asdict() | {"tracks": [track._asdict() for track in self.tracks]}


@dataclass(frozen=True, eq=False)
class PlayLayer(MapLayer):
    kind = "play"
    playback: dict[str, Any]
    checksum: int
    """Play goes on through a new scene as long as this stays the same."""


def play_layers(scenario: Scenario, plan: Plan) -> list[MapLayer]:
    """Play for a plan that was made for this scenario; nothing if no vehicle moves."""
    cache = _layer_cache(plan)
    if cache.get("scenario") is not scenario:
        layers = []
        if playback := playback_of(scenario, evaluate(scenario, plan.routes).trips):
            data = playback.to_dict()
            layers.append(PlayLayer("", data, zlib.crc32(json.dumps(data).encode())))
        cache.update(scenario=scenario, layers=layers)
    return cache["layers"]


@once_per_object
def _layer_cache(plan: Plan) -> dict[str, Any]:
    """The plan's layers, and the last scenario that it was shown on."""
    return {}


def playback_of(
    scenario: Scenario, trips: Sequence[Trip], project: Projection = np.asarray
) -> Playback | None:
    """None if the trips take no time. `project` turns rows of positions into a map's own."""
    start = _minute(min((trip.route.departure for trip in trips), default=0.0))
    end = _minute(max((trip.returns for trip in trips), default=0.0))
    if end <= start:
        return None
    colours = center_colours(scenario, (trip.route for trip in trips))
    tracks = [_track(scenario, t, colours[t[0].route.center], project) for t in _tours(trips)]
    visits, nights = visits_of(scenario, trips), scenario.calendar.nights(start, end)
    return Playback(
        start=start,
        end=end,
        clock=scenario.start_minute,
        nights=[(_minute(dusk), _minute(dawn)) for dusk, dawn in nights],
        symbols={mode: style.symbol for mode, style in MODE_STYLES.items()},
        tracks=tracks,
        places=_places(scenario, visits),
        figures=list(_figures(scenario, visits, start)),
    )


def _tours(trips: Sequence[Trip]) -> list[list[Trip]]:
    """Each vehicle's trips. One that a broken plan sends out twice at once is shown twice."""
    tours: list[list[Trip]] = []
    for trip in sorted(trips, key=lambda trip: (trip.route.vehicle_key, trip.route.departure)):
        last = tours[-1][-1] if tours else None
        is_same_vehicle = last and last.route.vehicle_key == trip.route.vehicle_key
        if last and is_same_vehicle and last.returns <= trip.route.departure + SLACK:
            tours[-1].append(trip)
        else:
            tours.append([trip])
    return tours


def _track(scenario: Scenario, tour: list[Trip], colour: str, project: Projection) -> Track:
    route = tour[0].route
    shapes = (shape for trip in tour for shape in leg_shapes(scenario, trip.route))
    keyframes: list[Keyframe] = []
    for minute, legs_driven, load, activity in _keyframes(scenario, tour):
        keyframe = Keyframe(_minute(minute), round(legs_driven, 5), round(load, 3), activity)
        if keyframes and keyframes[-1][:3] == keyframe[:3]:
            keyframes.pop()  # its activity took no time
        keyframes.append(keyframe)
    return Track(
        vehicle=route.vehicle_label,
        colour=colour,
        mode=scenario.type_by_id[route.vehicle_type].mode,
        legs=[project(shape).round(5).ravel().tolist() for shape in shapes],
        keyframes=keyframes,
    )


def _keyframes(scenario: Scenario, tour: list[Trip]) -> Iterator[Keyframe]:
    calendar, leg, back = scenario.calendar, 0, None
    capacity = scenario.type_by_id[tour[0].route.vehicle_type].capacity
    reload = scenario.center_by_id[tour[0].route.center].reload
    for trip in tour:
        clock, load = trip.route.departure, trip.route.load / capacity
        if back is not None:
            yield Keyframe(back, leg, 0.0, "reloading")
            yield Keyframe(min(back + reload, clock), leg, load, "waiting")
        for stop, start in zip(trip.route.stops, trip.starts, strict=True):
            assert stop.arrival is not None
            for minute, done in _progress(calendar, clock, stop.arrival):
                yield Keyframe(minute, leg + done, load, "driving")
            leg, left = leg + 1, stop.quantity / capacity
            yield Keyframe(stop.arrival, leg, load, "waiting")
            for clock, done in _unloading(scenario, scenario.point_index[stop.point], start):
                yield Keyframe(clock, leg, load - done * left, "unloading")
            load -= left
        for minute, done in _progress(calendar, clock, trip.returns):
            yield Keyframe(minute, leg + done, 0.0, "driving")
        leg, back = leg + 1, trip.returns
    yield Keyframe(tour[-1].returns, leg, 0.0, "home")


def _progress(calendar: Calendar, start: float, end: float) -> Curve:
    """The share that is done of work between two moments: evenly by day, and none at night."""
    spans = working_spans(calendar, start, end)
    total, done = sum(until - since for since, until in spans), 0.0
    curve = [(start, 0.0)]
    for since, until in spans:
        curve.append((since, done))
        done += (until - since) / total
        curve.append((until, min(done, 1.0)))
    return [*curve, (end, curve[-1][1]), (end, 1.0)]  # work that takes no time is done at its end


def _unloading(scenario: Scenario, row: int, start: float) -> Curve:
    calendar = scenario.calendar
    return _progress(calendar, start, calendar.advance(start, scenario.points[row].service))


def _places(scenario: Scenario, visits: Visits) -> list[tuple[str, list[Curve]]]:
    need, relief = need_by_weight(scenario), visits.relief @ figures_by_supply(scenario).weight
    places: dict[str, list[Curve]] = defaultdict(list)
    for start, row, relieved in zip(visits.starts, visits.rows, relief, strict=True):
        share = float(relieved / need[row]) if need[row] > 0 else 1.0
        curve = (
            (_minute(at), round(done * share, 4)) for at, done in _unloading(scenario, row, start)
        )
        places[scenario.points[row].id].append(list(dict.fromkeys(curve)))
    return list(places.items())


def _figures(scenario: Scenario, visits: Visits, start: float) -> Iterator[list[tuple[float, str]]]:
    """A delivery counts from the start of its unloading, as in the plan's other figures."""

    def changes(texts: list[str]) -> list[tuple[float, str]]:
        minutes = [start, *map(_minute, visits.starts)]
        return [(minutes[n], text) for n, text in enumerate(texts) if not n or text != texts[n - 1]]

    def need_met(label: str, relief: np.ndarray, need: float) -> list[tuple[float, str]]:
        return changes([f"{label} {percent(share)}" for share in [0, *np.cumsum(relief) / need]])

    reached: set[int] = set()
    counts = [0]
    for row in visits.rows:
        reached.add(row)
        counts.append(len(reached))
    yield changes([f"Places reached {n:,} of {len(scenario.active_points):,}" for n in counts])
    if (need := need_by_weight(scenario).sum()) > 0:
        yield need_met("Need met", visits.relief @ figures_by_supply(scenario).weight, need)
    supplies = scenario.supplies or ()
    for column, supply in enumerate(supplies if len(supplies) > 1 else ()):
        if (need := need_by_supply(scenario)[:, column].sum()) > 0:
            yield need_met(supply.label, visits.relief[:, column], need)


def _minute(minute: float) -> float:
    return round(minute, 3)
