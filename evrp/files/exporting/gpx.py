"""GPX 1.1 for navigation devices: the stops as waypoints, and a route and a track for each trip."""

import io
import re
import zipfile
from collections.abc import Sequence
from xml.etree.ElementTree import Element, SubElement, indent, tostring

from evrp import wording
from evrp.files.exporting.dispatch import Dispatch, ExportedStop, ExportedTrip
from evrp.model.errors import InputError
from evrp.travel import road_credit

NAMESPACE = "http://www.topografix.com/GPX/1/1"
NEEDS_GEOGRAPHY = "GPX needs latitude and longitude, and this scenario is on a km grid."
_NOT_XML = re.compile("[\x00-\x08\x0b\x0c\x0e-\x1f\ufffe\uffff]")


def plan_gpx(dispatch: Dispatch) -> bytes:
    """All vehicles in one file, each with its own track."""
    _check_geographic(dispatch)
    return _gpx(dispatch, dispatch.scenario.name, dispatch.days)


def gpx_per_vehicle(dispatch: Dispatch) -> bytes:
    """A zip archive with one file for each vehicle."""
    _check_geographic(dispatch)
    file = io.BytesIO()
    with zipfile.ZipFile(file, "w", zipfile.ZIP_DEFLATED) as archive:
        for number, day in enumerate(dispatch.days, 1):
            stem = re.sub(r"\W+", "-", day[0].vehicle).strip("-")[-60:]
            archive.writestr(f"{number:02}-{stem}.gpx", _gpx(dispatch, day[0].vehicle, [day]))
    return file.getvalue()


def _check_geographic(dispatch: Dispatch) -> None:
    if dispatch.scenario.coordinates == "planar":
        raise InputError(f"{NEEDS_GEOGRAPHY} Export it as .html, .xlsx, .csv or .geojson.")


def _gpx(dispatch: Dispatch, title: str, days: Sequence[Sequence[ExportedTrip]]) -> bytes:
    root = Element("gpx", version="1.1", creator="evrp", xmlns=NAMESPACE)
    _describe(SubElement(root, "metadata"), title, road_credit(dispatch.scenario))
    trips = [trip for day in days for trip in day]
    for center in {trip.center.id: trip.center for trip in trips}.values():
        _describe(_place(root, "wpt", *dispatch.position(center)), center.label, "Center")
    for trip in trips:
        for stop in trip.stops:
            _add_stop(dispatch, root, "wpt", trip, stop)
    for trip in trips:
        _add_route(dispatch, root, trip)
    for day in days:
        track = SubElement(root, "trk")
        _describe(track, day[0].vehicle)
        for trip in day:
            segment = SubElement(track, "trkseg")
            for lon, lat in dispatch.line(trip).tolist():
                _place(segment, "trkpt", lon, lat)
    indent(root, " ")
    return tostring(root, encoding="utf-8", xml_declaration=True)


def _add_route(dispatch: Dispatch, root: Element, trip: ExportedTrip) -> None:
    route, home = SubElement(root, "rte"), dispatch.position(trip.center)
    leaves = wording.moment(dispatch.scenario, trip.route.departure)
    orders = f"Load {dispatch.contents(trip.load, trip.items)}, leave at {leaves}."
    summary = " ".join([orders, *(night.text for night in trip.nights), *trip.problems])
    _describe(route, f"{trip.vehicle}, trip {trip.number}", summary)
    _describe(_place(route, "rtept", *home), trip.center.label)
    for stop in trip.stops:
        _add_stop(dispatch, route, "rtept", trip, stop)
    _describe(_place(route, "rtept", *home), trip.center.label)


def _add_stop(
    dispatch: Dispatch, parent: Element, tag: str, trip: ExportedTrip, stop: ExportedStop
) -> None:
    point, when = stop.point, wording.moment(dispatch.scenario, stop.start)
    sentences = [
        f"{trip.vehicle}, trip {trip.number}, stop {stop.number}: "
        f"deliver {dispatch.contents(stop.quantity, stop.items)} at {when}.",
        "" if point.people is None else f"People: {wording.number(point.people, 0)}.",
        point.details,
    ]
    place = _place(parent, tag, *dispatch.position(point))
    _describe(place, point.label, " ".join(filter(None, sentences)))


def _place(parent: Element, tag: str, lon: float, lat: float) -> Element:
    lon = -180 if round(lon, 7) == 180 else lon  # GPX excludes +180
    return SubElement(parent, tag, lat=f"{lat:.7f}", lon=f"{lon:.7f}")


def _describe(element: Element, name: str, description: str = "") -> None:
    for tag, text in (("name", name), ("desc", description)):
        if text:
            SubElement(element, tag).text = _NOT_XML.sub(" ", text)
