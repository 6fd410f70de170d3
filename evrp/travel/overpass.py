"""Downloading the roads around some sites from an Overpass server.

It follows the Commons page of the Overpass API User's Manual: one request at a time, with its
time and memory declared, and a pause before trying a busy server again.
"""

import html
import os
import re
import threading
import time
from collections.abc import Iterable, Iterator
from concurrent.futures import Future, wait
from contextlib import contextmanager
from pathlib import Path
from typing import IO
from urllib.parse import urlsplit

import numpy as np
import requests

from evrp.model.errors import InputError
from evrp.travel.osm_file import Report
from evrp.travel.tags import CLASSES, HIGHWAYS, LAKE_TAGS, PLACE_SIZES

PUBLIC_ADDRESS = "https://overpass-api.de/api/interpreter"
USER_AGENT = "evrp/0.1 (relief delivery planner; one request per button press)"
MOST_BYTES = 500 * 2**20  # half of the daily volume that the public servers ask users to keep to
QUERY_SECONDS = 180
QUERY_BYTES = 512 * 2**20
PAUSES = (30.0, 60.0)
LONGEST_PAUSE = 300.0
_BUSY = {429, 502, 503, 504}
_USE_EXTRACT = "upload an extract instead"
_MAIN_ROADS = [name for name, kind in HIGHWAYS.items() if kind <= CLASSES.index("tertiary")]
_SMALL_ROADS = [name for name in HIGHWAYS if name not in _MAIN_ROADS]
_VILLAGES = f'[place~"^({"|".join(PLACE_SIZES)})$"][name]'
_DOWNLOADING = threading.Lock()  # the visitors to a shared evrp are one user to the server


class _BusyError(Exception):
    def __init__(self, seconds_asked: float = 0.0) -> None:
        self.seconds_asked = seconds_asked


def fixed_address() -> str | None:
    """The server that whoever runs evrp has chosen for all its users, if any."""
    return os.environ.get("EVRP_OVERPASS") or None


def query_for(area: np.ndarray) -> str:
    """`area` is from `area_around`. `out body` brings the nodes' tags, and so the barriers."""
    whole, *near_sites = area
    throughout = (
        _highways(_MAIN_ROADS if near_sites else HIGHWAYS),
        *("[route=ferry]", "[waterway=river]", "[natural=coastline]"),
    )
    searches = [(tags, whole) for tags in throughout]
    searches += [(_highways(_SMALL_ROADS), box) for box in near_sites]
    if not near_sites:  # a large area's lakes could crowd out its roads
        searches += [(f"[{key}={value}]", whole) for key, value in LAKE_TAGS]
    wanted = "".join(f"way{tags}({bounds});" for tags, box in searches for bounds in _bounds(box))
    wanted += "".join(f"node{_VILLAGES}({bounds});" for bounds in _bounds(whole))
    return f"[out:xml][timeout:{QUERY_SECONDS}][maxsize:{QUERY_BYTES}];({wanted});(._;>;);out body;"


def _highways(names: Iterable[str]) -> str:
    return f'[highway~"^({"|".join(names)})$"]'


def _bounds(box: np.ndarray) -> Iterator[str]:
    """The box as Overpass writes it: in two parts, if it spans the 180th meridian."""
    west, south, east, north = box
    for turn in (-360, 0, 360):
        left, right = max(west + turn, -180), min(east + turn, 180)
        if left < right:
            yield f"{max(south, -90):.2f},{left:.2f},{min(north, 90):.2f},{right:.2f}"


def download(address: str, area: np.ndarray, target: Path, report: Report) -> None:
    """Write the whole answer to `target` as OSM XML, or raise InputError."""
    _check_address(address)
    with _in_turn(report):
        _fetch_patiently(address, query_for(area), target, report)


@contextmanager
def _in_turn(report: Report) -> Iterator[None]:
    while not _DOWNLOADING.acquire(timeout=0.25):
        report("Waiting for another download to end")
    try:
        yield
    finally:
        _DOWNLOADING.release()


def _fetch_patiently(address: str, query: str, target: Path, report: Report) -> None:
    for pause in (*PAUSES, None):
        try:
            return _fetch(address, query, target, report)
        except _BusyError as busy:
            if pause is None or busy.seconds_asked > LONGEST_PAUSE:
                break
            _wait(max(pause, busy.seconds_asked), report)
        except requests.RequestException:
            raise InputError(
                "The Overpass server could not be reached, or broke off. Check the internet "
                f"connection and the server's address, or {_USE_EXTRACT}."
            ) from None
    raise InputError(f"The Overpass server is busy. Try again in a few minutes, or {_USE_EXTRACT}.")


def _check_address(address: str) -> None:
    try:
        parts = urlsplit(address)
        usable = parts.scheme in ("http", "https") and bool((parts.hostname or "").encode("idna"))
    except ValueError:
        usable = False
    if not usable:
        raise InputError(f"The Overpass server is not a web address. Use one like {PUBLIC_ADDRESS}")


def _wait(seconds: float, report: Report) -> None:
    end = time.monotonic() + seconds
    while (left := end - time.monotonic()) > 0:
        report(f"The server is busy. Trying again in {left:.0f} s")
        time.sleep(min(left, 0.25))


def _send(address: str, query: str, report: Report) -> requests.Response:
    """From another thread, so that `report` can stop a wait that may take minutes."""
    reply: Future[requests.Response] = Future()

    def post() -> None:
        try:
            response = requests.post(
                address,
                data={"data": query},
                headers={"User-Agent": USER_AGENT},
                timeout=(15, QUERY_SECONDS + 45),  # the server may queue a request first
                stream=True,
                allow_redirects=False,  # a redirect would drop the query
            )
            reply.set_result(response)
        except Exception as error:
            reply.set_exception(error)

    threading.Thread(target=post, daemon=True).start()
    while not wait([reply], timeout=0.25).done:
        report("Waiting for the Overpass server")
    return reply.result()


def _fetch(address: str, query: str, target: Path, report: Report) -> None:
    with _send(address, query, report) as reply:
        if reply.status_code in _BUSY:
            asked = reply.headers.get("Retry-After", "")
            raise _BusyError(float(asked) if asked.isdecimal() else 0.0)
        if reply.status_code != 200:
            raise InputError(
                f"The Overpass server refused the request (HTTP {reply.status_code}). Check its "
                f"address, which usually ends in /api/interpreter, or {_USE_EXTRACT}."
            )
        with target.open("wb") as file:
            ending = _copy(reply, file, report)
    _check_ending(ending)


def _copy(reply: requests.Response, file: IO[bytes], report: Report) -> str:
    """Returns the end of the answer."""
    ending = b""
    for chunk in reply.iter_content(2**16):
        file.write(chunk)
        ending = (ending + chunk)[-4096:]
        if file.tell() > MOST_BYTES:
            raise InputError(
                f"The roads come to more than {MOST_BYTES // 2**20} MB, the limit for a download. "
                f"Plan a smaller area, or {_USE_EXTRACT}."
            )
        report(f"Downloading: {file.tell() / 2**20:,.1f} MB")
    return ending.decode(errors="replace")


def _check_ending(ending: str) -> None:
    """A query that runs out of time or memory still gets HTTP 200, and ends in a remark."""
    if remark := re.search(r"<remark>([^<]*error[^<]*)</remark>", ending):
        cause = html.unescape(remark[1]).strip()
        raise InputError(
            f"The Overpass server sent only part of the roads ({cause}), "
            f"so none were kept. Try again later, plan a smaller area, or {_USE_EXTRACT}."
        )
    if ending.rstrip().endswith("</osm>"):
        return
    if "too busy" in ending or "rate_limited" in ending:
        raise _BusyError
    raise InputError(
        "The Overpass server's answer was cut off, or was not map data, so nothing was kept. "
        f"Check its address and try again, or {_USE_EXTRACT}."
    )
