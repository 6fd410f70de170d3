import re
import socket

import numpy as np
import pytest

from evrp import InputError, load_scenario
from evrp.files.roads import add_download, on_roads
from evrp.locations import SAMPLE_FOLDER
from evrp.travel import overpass
from evrp.travel.download_area import area_around
from tests.networks import ACROSS, SOLE_BRIDGE, leg, osm, overpass_mock, sites_at, way

BOX = area_around(sites_at(ACROSS).positions)
TIMED_OUT = "<remark> runtime error: Query timed out after 181 seconds. </remark>\n</osm>"


@pytest.fixture(autouse=True)
def pauses(monkeypatch):
    waited = []
    monkeypatch.setattr(overpass, "_wait", lambda seconds, report: waited.append(seconds))
    return waited


def download(address):
    return add_download(address, BOX, lambda message: None)


def test_one_polite_request_gives_roads_that_outlast_the_server():
    with overpass_mock((200, SOLE_BRIDGE)) as (address, requests):
        roads = download(address)
    (request,) = requests
    assert request["agent"].startswith("evrp/")
    assert request["query"].startswith("[out:xml][timeout:180][maxsize:536870912];")
    assert "way[route=ferry](-0.09,-0.09,0.09,0.18);" in request["query"]
    assert leg(on_roads(sites_at(ACROSS), roads), "C", "p")[0] == pytest.approx(10)


def test_a_busy_server_is_tried_again_after_a_pause(pauses):
    replies = (429, "", ("Retry-After", "45")), (504, ""), (200, SOLE_BRIDGE)
    with overpass_mock(*replies) as (address, requests):
        download(address)
    assert (len(requests), pauses) == (3, [45, 60])


@pytest.mark.parametrize(
    ("reply", "message", "tries"),
    [
        ((429, ""), "is busy", 3),
        ((429, "", ("Retry-After", "3600")), "is busy", 1),
        ((200, "<html>The server is probably too busy</html>"), "is busy", 3),
        ((200, SOLE_BRIDGE.replace("</osm>", TIMED_OUT)), "only part.*timed out", 1),
        ((200, SOLE_BRIDGE[:-30]), "cut off", 1),
        ((200, SOLE_BRIDGE, ("Content-Length", "99999")), "broke off", 1),
        ((200, "<html>Log in to use this network</html>"), "not map data", 1),
        ((200, '<osm version="0.6"></osm>'), "no road", 1),
        ((400, ""), "HTTP 400", 1),
    ],
)
def test_a_bad_answer_is_explained_and_nothing_is_kept(reply, message, tries, data_folder):
    with overpass_mock(reply) as (address, requests), pytest.raises(InputError, match=message):
        download(address)
    assert len(requests) == tries
    assert not list((data_folder / "roads").iterdir())


def test_too_large_an_answer_is_dropped(monkeypatch):
    monkeypatch.setattr(overpass, "MOST_BYTES", 100)
    with (
        overpass_mock((200, SOLE_BRIDGE)) as (address, _),
        pytest.raises(InputError, match="limit"),
    ):
        download(address)


@pytest.mark.parametrize("address", ["", "not an address"])
def test_the_address_must_be_a_web_address(address):
    with pytest.raises(InputError, match="not a web address"):
        download(address)


def test_a_large_area_gets_main_roads_throughout_and_small_roads_near_the_sites():
    sites = load_scenario(SAMPLE_FOLDER / "turkiye-earthquake.json").positions
    with overpass_mock((200, SOLE_BRIDGE)) as (address, requests):
        add_download(address, area_around(sites), lambda message: None)
    (request,) = requests
    searches = re.findall(r'way\[highway~"(.*?)"\]\((.*?)\);', request["query"])

    def asks_for(highway, lon, lat):
        boxes = (map(float, box.split(",")) for kinds, box in searches if re.search(kinds, highway))
        return any(s <= lat <= n and w <= lon <= e for s, w, n, e in boxes)

    assert all(asks_for(kind, *site) for site in sites for kind in ("trunk", "road", "track"))
    empty_corner = sites[:, 0].min(), sites[:, 1].max()
    assert asks_for("tertiary_link", *empty_corner) and not asks_for("residential", *empty_corner)


def test_the_tags_of_nodes_are_asked_for_and_honoured():
    answer = osm(way((0, 0), (5, 0), (10, 0)), node_tags={(5, 0): {"impassable": "yes"}})
    with overpass_mock((200, answer)) as (address, requests):
        roads = download(address)
    assert requests[0]["query"].endswith("(._;>;);out body;")
    assert leg(on_roads(sites_at(ACROSS), roads), "C", "p")[0] == np.inf


def test_a_second_download_waits_for_the_first():
    def give_up(message):
        raise KeyboardInterrupt(message)

    def start_another(message):
        if message.startswith("Downloading"):
            with pytest.raises(KeyboardInterrupt, match="another download"):
                add_download(address, BOX, give_up)
            waited.append(message)

    waited = []
    with overpass_mock((200, SOLE_BRIDGE)) as (address, requests):
        add_download(address, BOX, start_another)
    assert waited and len(requests) == 1


def test_an_area_across_the_180th_meridian_is_asked_for_in_two_boxes():
    query = overpass.query_for(area_around(np.array([[179.9, -17.0], [-179.9, -17.0]])))
    assert ",179.80,-16.91,180.00)" in query
    assert ",-180.00,-16.91,-179.80)" in query


def test_the_wait_for_an_answer_can_be_stopped():
    def stop(message):
        raise KeyboardInterrupt

    with socket.create_server(("127.0.0.1", 0)) as silent, pytest.raises(KeyboardInterrupt):
        add_download(f"http://127.0.0.1:{silent.getsockname()[1]}/", BOX, stop)
