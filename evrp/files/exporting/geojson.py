"""A plan as GeoJSON: routes, centers, stops and unserved points."""

import json
from collections.abc import Iterator
from itertools import pairwise
from typing import Any

import numpy as np

from evrp import wording
from evrp.files.exporting.added_fields import added_fields
from evrp.files.exporting.dispatch import Dispatch, ExportedTrip
from evrp.files.exporting.items import Item, total_volume
from evrp.model.record import Record
from evrp.model.sites import Site
from evrp.travel import road_credit

Json = dict[str, Any]

# Without this, a GIS would take kilometres for degrees and put the plan on a false place.
KM_GRID = {"type": "name", "properties": {"name": 'LOCAL_CS["km grid",UNIT["kilometre",1000]]'}}


def plan_geojson(dispatch: Dispatch) -> bytes:
    scenario = dispatch.scenario
    collection: Json = {"type": "FeatureCollection", "name": scenario.name}
    if scenario.coordinates == "planar":
        collection["crs"] = KM_GRID
    if credit := road_credit(scenario):
        collection["attribution"] = credit
    if scenario.supplies:
        collection["supplies"] = [
            {"id": supply.id, "name": supply.label, "unit": supply.unit}
            for supply in scenario.supplies
        ]
    collection["features"] = list(_features(dispatch))
    return json.dumps(collection, ensure_ascii=False, allow_nan=False).encode()


def _features(dispatch: Dispatch) -> Iterator[Json]:
    scenario, unit = dispatch.scenario, dispatch.scenario.units.quantity
    for trip in dispatch.trips:
        yield _feature(
            _line(dispatch, trip),
            kind="route",
            **_trip(trip),
            state=trip.state,
            km=round(trip.km, 3),
            load=trip.load,
            unit=unit,
            **_items("load", trip.items),
            **_time(dispatch, "departure", trip.route.departure),
            **_time(dispatch, "return", trip.returns),
            **({"nights_away": len(trip.nights)} if scenario.working_day else {}),
            **_added(dispatch, trip.kind),
        )
    for center in dispatch.centers:
        items = _items("load", dispatch.total_items(center))
        yield _site(
            dispatch, center, "center", load=dispatch.total_load(center), unit=unit, **items
        )
    for trip in dispatch.trips:
        for stop in trip.stops:
            yield _site(
                dispatch,
                stop.point,
                "stop",
                **_trip(trip),
                stop=stop.number,
                quantity=stop.quantity,
                unit=unit,
                **_items("quantity", stop.items),
                **_time(dispatch, "arrival", stop.arrival),
                **_time(dispatch, "deadline", stop.point.latest),
            )
    for entry in dispatch.plan.unserved:
        yield _site(dispatch, scenario.point_by_id[entry.point], "unserved", reason=entry.reason)


def _feature(geometry: Json, **properties: Any) -> Json:
    return {"type": "Feature", "geometry": geometry, "properties": properties}


def _site(dispatch: Dispatch, site: Site, kind: str, **properties: Any) -> Json:
    geometry = {"type": "Point", "coordinates": dispatch.position(site)}
    properties |= _added(dispatch, site)
    return _feature(geometry, kind=kind, id=site.id, name=site.name, **properties)


def _added(dispatch: Dispatch, record: Record) -> Json:
    properties: Json = {}
    for name, about in added_fields(dispatch.scenario, record).items():
        value = getattr(record, name)
        properties |= _time(dispatch, name, value) if about.unit == "moment" else {name: value}
    return properties


def _items(prefix: str, items: tuple[Item, ...]) -> Json:
    """Flat, since a GIS can colour by a number but not by a nested object."""
    amounts = {f"{prefix}_{item.supply.id}": item.amount for item in items}
    return amounts and amounts | {"volume_m3": total_volume(items)}


def _trip(trip: ExportedTrip) -> Json:
    return {"center": trip.center.id, "vehicle": trip.vehicle, "trip": trip.number}


def _time(dispatch: Dispatch, name: str, minutes: float | None) -> Json:
    if minutes is None:
        return {}
    times: Json = {f"{name}_min": round(minutes, 1)}
    if dispatch.scenario.start_time:
        times[f"{name}_time"] = wording.moment(dispatch.scenario, minutes)
    return times


def _line(dispatch: Dispatch, trip: ExportedTrip) -> Json:
    line = dispatch.line(trip).round(7)
    parts = [line.tolist()] if dispatch.scenario.coordinates == "planar" else _cut_at_180(line)
    if len(parts) == 1:
        return {"type": "LineString", "coordinates": parts[0]}
    return {"type": "MultiLineString", "coordinates": parts}


def _cut_at_180(line: np.ndarray) -> list[list[list[float]]]:
    """RFC 7946 asks for this; an uncut line is drawn the long way round the world."""
    parts = [[line[0].tolist()]]
    for (lon, lat), (next_lon, next_lat) in pairwise(line.tolist()):
        if abs(next_lon - lon) > 180:
            edge, span = (180.0 if lon > 0 else -180.0), 360 - abs(next_lon - lon)
            crossing = lat + (next_lat - lat) * (abs(edge - lon) / span if span else 0)
            parts[-1].append([edge, crossing])
            parts.append([[-edge, crossing]])
        parts[-1].append([next_lon, next_lat])
    return parts
