"""How fast a site list is read, and how fast one that is too long is refused."""

import io
import json
import random
import subprocess
import sys
import tempfile
import time
from pathlib import Path

import xlsxwriter

from benchmarks.report import Row
from evrp import load_scenario

ROWS = 5_000
TARGET_SECONDS = 3
HEADER = ("id", "name", "latitude", "longitude", "people", "deadline (min)", "address", "phone")
Site = tuple[str, str, float, float, int, int, str, str]


def run(data: Path) -> list[Row]:
    sites = _sites()
    lists = {"CSV": _csv(sites), "Excel": _excel(sites), "GeoJSON polygons": _geojson(sites)}
    rows = []
    for kind, content in lists.items():
        seconds, points = _import(content)
        met = seconds <= TARGET_SECONDS and points == ROWS
        work = f"`evrp import` of {ROWS:,} rows, {kind}, start-up included"
        rows.append(Row(work, f"{TARGET_SECONDS} s", f"{seconds:.1f} s", met))
    too_long = _csv(sites) * 100
    seconds, points = _import(too_long)
    work = f"Refusing {100 * ROWS:,} rows ({len(too_long) / 2**20:.0f} MB)"
    met = seconds <= TARGET_SECONDS and points is None
    return [*rows, Row(work, f"{TARGET_SECONDS} s", f"{seconds:.1f} s", met)]


def _import(content: bytes) -> tuple[float, int | None]:
    """The time that the command takes, and the points that it wrote unless it refused."""
    with tempfile.TemporaryDirectory() as folder:
        source, out = Path(folder, "list"), Path(folder, "scenario.json")
        source.write_bytes(content)
        command = [sys.executable, "-m", "evrp", "import", str(source), "--out", str(out)]
        start = time.perf_counter()
        code = subprocess.run(command, capture_output=True, check=False).returncode
        seconds = time.perf_counter() - start
        return seconds, None if code == 2 else len(load_scenario(out).points)


def _sites() -> list[Site]:
    rng = random.Random(0)
    return [
        (
            f"S{n}",
            f"Escuela nº {n}",
            round(rng.uniform(13, 16), 6),
            round(rng.uniform(-89, -85), 6),
            rng.randint(10, 3000),
            rng.randint(120, 4320),
            f"Calle {rng.randint(1, 99)} Norte",
            f"555-{n:04}",
        )
        for n in range(ROWS)
    ]


def _csv(sites: list[Site]) -> bytes:
    return "".join(",".join(map(str, row)) + "\n" for row in (HEADER, *sites)).encode()


def _excel(sites: list[Site]) -> bytes:
    content = io.BytesIO()
    with xlsxwriter.Workbook(content) as book:
        sheet = book.add_worksheet()
        for number, row in enumerate((HEADER, *sites)):
            sheet.write_row(number, 0, row)
    return content.getvalue()


def _geojson(sites: list[Site]) -> bytes:
    corners = ((0, 0), (0.001, 0), (0.001, 0.001), (0, 0.001), (0, 0))
    features = [
        {
            "type": "Feature",
            "properties": {"id": code, "name": name, "people": people},
            "geometry": {
                "type": "Polygon",
                "coordinates": [[[lon + east, lat + north] for east, north in corners]],
            },
        }
        for code, name, lat, lon, people, *_ in sites
    ]
    return json.dumps({"type": "FeatureCollection", "features": features}).encode()
