"""Small road networks for tests, laid out in km on the equator, and a mock Overpass server."""

import threading
from contextlib import contextmanager
from http.server import BaseHTTPRequestHandler, HTTPServer
from io import BytesIO
from urllib.parse import parse_qs
from xml.sax.saxutils import quoteattr

from evrp import Scenario
from evrp.files.roads import add_upload
from evrp.travel import with_current_travel
from evrp.travel.lines import KM_PER_DEGREE
from tests.builders import truck


def lon_lat(x, y):
    return [round(x / KM_PER_DEGREE, 7), round(y / KM_PER_DEGREE, 7)]


def way(*corners, **tags):
    """A primary road, which is driven at one km a minute, unless the tags say otherwise."""
    is_road = not tags.keys() & {"route", "natural", "waterway"}
    return corners, ({"highway": "primary"} if is_road else {}) | tags


def osm(*ways, node_tags=None):
    """Ways meet where they share a corner. A third number in a corner is its level."""
    corners = dict.fromkeys(corner for corners, _ in ways for corner in corners)
    ids = {corner: number for number, corner in enumerate(corners, 1)}
    lines = ['<osm version="0.6">']
    for corner, number in ids.items():
        lon, lat = lon_lat(*corner[:2])
        lon = lon - 360 if lon > 180 else lon
        tags = _tags((node_tags or {}).get(corner, {}))
        lines.append(f'<node id="{number}" lon="{lon:.7f}" lat="{lat:.7f}">{tags}</node>')
    for number, (corners, tags) in enumerate(ways, 1):
        nodes = "".join(f'<nd ref="{ids[corner]}"/>' for corner in corners)
        lines.append(f'<way id="{number}">{nodes}{_tags(tags)}</way>')
    return "\n".join([*lines, "</osm>"])


def _tags(tags):
    return "".join(f"<tag k={quoteattr(k)} v={quoteattr(v)}/>" for k, v in tags.items())


def roads_from(text):
    return add_upload(BytesIO(text.encode()), "test.osm", lambda message: None)


def sites_at(sites, **fields):
    """A scenario without roads. Sites whose names are in capitals are centers."""

    def placed(name):
        lon, lat = lon_lat(*sites[name])
        return {"id": name, "lon": lon - 360 if lon > 180 else lon, "lat": lat}

    need = {"distribution": "fixed", "estimate": 1}
    return Scenario.parse(
        {
            "coordinates": "geographic",
            "travel": {"speed": 60},
            "penalties": {"shortage": 100, "surplus": 20},
            "vehicle_types": [truck()],
            "centers": [{**placed(n), "vehicles": {"truck": 2}} for n in sites if n.isupper()],
            "points": [{**placed(n), **need} for n in sites if not n.isupper()],
            **fields,
        }
    )


def on(text, sites, closures=(), **settings):
    travel = {"roads": roads_from(text).replace(**settings)}
    return with_current_travel(sites_at(sites, travel=travel, closures=closures))


def leg(scenario, start, end):
    """km and minutes."""
    matrix = with_current_travel(scenario).travel.matrix
    cell = matrix.ids.index(start), matrix.ids.index(end)
    return matrix.km[cell], matrix.minutes[cell]


def area(west, south, east, north, name="flood", **fields):
    ring = [(west, south), (east, south), (east, north), (west, north), (west, south)]
    geometry = {"type": "Polygon", "coordinates": [[lon_lat(*corner) for corner in ring]]}
    return {"id": name, "geometry": geometry, **fields}


def stretch(*corners, name="shut", **fields):
    geometry = {"type": "LineString", "coordinates": [lon_lat(*corner) for corner in corners]}
    return {"id": name, "geometry": geometry, **fields}


NEAR_BRIDGE = way((4, 0), (6, 0), bridge="yes", name="Near Bridge")
FAR_BRIDGE = way((4, 30), (6, 30), bridge="yes")
BANKS = (way((0, 0), (4, 0), (4, 30)), way((10, 0), (6, 0), (6, 30)))
TWO_BRIDGES = osm(*BANKS, NEAR_BRIDGE, FAR_BRIDGE)
SOLE_BRIDGE = osm(*BANKS, NEAR_BRIDGE)
ACROSS = {"C": (0, 0), "p": (10, 0)}


@contextmanager
def overpass_mock(*replies):
    """Serves each (status, body, headers) in turn on loopback. Yields its address and requests."""
    requests = []

    class Handler(BaseHTTPRequestHandler):
        def do_POST(self):
            form = parse_qs(self.rfile.read(int(self.headers["Content-Length"])).decode())
            status, body, *headers = replies[min(len(requests), len(replies) - 1)]
            requests.append({"query": form["data"][0], "agent": self.headers["User-Agent"]})
            self.send_response(status)
            for name, value in headers:
                self.send_header(name, value)
            self.end_headers()
            self.wfile.write(body.encode())

        def log_message(self, *args):
            pass

    with HTTPServer(("127.0.0.1", 0), Handler) as server:
        threading.Thread(target=server.serve_forever, args=(0.01,), daemon=True).start()
        try:
            yield f"http://127.0.0.1:{server.server_port}/api/interpreter", requests
        finally:
            server.shutdown()
