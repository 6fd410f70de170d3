"""Roads: agreement with a reference router, loading, matrices, and closing a bridge."""

import json
import os
import subprocess
import sys
import tempfile
import time
from collections.abc import Iterator
from pathlib import Path
from unittest import mock

import numpy as np
import osmium
import shapely

from benchmarks.browser import laptop_browser
from benchmarks.report import Row
from evrp import Plan, Scenario, load_scenario, save, solve
from evrp.files.roads import add_extract, on_roads
from evrp.model.roads import Roads
from evrp.travel import leg_shapes, with_current_travel
from evrp.travel.base_map import open_bridges
from evrp.travel.library import load_network
from tests.browser.harness import App, Server
from tests.browser.maps import Map

JUNCTIONS_A_SIDE = 334
NODES_BETWEEN = 5  # makes 11% of the nodes junctions, as in Mopti; Honduras has 6%
GRID_STEP = 0.005

# Each of these runs in a new process, so that nothing is in memory already.
_TIME_LOADING = """
import sys, time, pathlib
from evrp.files.roads import add_extract
from evrp.travel.library import load_network
start = time.perf_counter()
load_network(add_extract(pathlib.Path(sys.argv[1]), "extract"))
print(time.perf_counter() - start)
"""
_PEAK_MEMORY = """
import sys
from evrp.cli import main
assert main(sys.argv[1:]) == 0
print(next(line for line in open("/proc/self/status") if "VmHWM" in line).split()[1])
"""


def run(data: Path) -> list[Row]:
    mopti = data / "roads" / "mopti.osm.pbf"
    with tempfile.TemporaryDirectory() as folder, mock.patch.dict(os.environ, EVRP_DATA=folder):
        loading = list(_loading(mopti, data / "roads" / "honduras.osm.pbf"))
        roads = add_extract(mopti, mopti.name)
        return [
            _agreement(roads, data / "roads" / "mopti-reference.json"),
            *loading,
            _matrix(roads),
            _three_profiles(roads),
            _closing_a_bridge(mopti, Path(folder)),
            _million_nodes(Path(folder)),
        ]


def _scenario(positions: np.ndarray, centers: int = 1) -> Scenario:
    sites = [{"id": f"{n:03}", "lon": x, "lat": y} for n, (x, y) in enumerate(positions.tolist())]
    demand = {"distribution": "triangular", "low": 1, "estimate": 2, "high": 4}
    return Scenario.parse(
        {
            "coordinates": "geographic",
            "travel": {"speed": 40},
            "penalties": {"shortage": 400, "surplus": 80},
            "vehicle_types": [{"id": "truck", "capacity": 12, "fixed_cost": 120, "cost_per_km": 4}],
            "centers": [{**site, "vehicles": {"truck": 6}} for site in sites[:centers]],
            "points": [{**site, **demand, "latest": 480} for site in sites[centers:]],
        }
    )


def _near_roads(roads: Roads, count: int) -> np.ndarray:
    """Random positions, most of them within 100 m of a road."""
    rng = np.random.default_rng(0)
    points = load_network(roads).edges.points
    return rng.choice(points, count) + rng.normal(0, 0.0005, (count, 2))


def _last_number(code: str, *arguments: object) -> float:
    command = [sys.executable, "-c", code, *map(str, arguments)]
    return float(subprocess.run(command, capture_output=True, check=True).stdout.split()[-1])


def _timed(work: str, seconds: float, limit: float) -> Row:
    return Row(work, f"{limit:g} s", f"{seconds:.2f} s", seconds <= limit)


def _agreement(roads: Roads, path: Path) -> Row:
    reference = json.loads(path.read_bytes())
    places = np.array([(place["lon"], place["lat"]) for place in reference["places"]])
    matrix = with_current_travel(on_roads(_scenario(places), roads)).travel.matrix
    assert matrix is not None
    pairs = ~np.eye(len(places), dtype=bool)
    error = np.abs(1000 * matrix.km[pairs] / np.array(reference["distances_m"])[pairs] - 1)
    share = float(np.mean(error <= 0.1))
    work = "Mopti distances within 10% of OSRM's, default settings"
    return Row(work, "90%", f"{share:.1%}", share >= 0.9)


def _loading(mopti: Path, honduras: Path) -> Iterator[Row]:
    yield _timed("Load Mopti", _last_number(_TIME_LOADING, mopti), 5)
    yield _timed("Load Mopti from the cache", _last_number(_TIME_LOADING, mopti), 0.5)
    seconds = _last_number(_TIME_LOADING, honduras)
    km = load_network(add_extract(honduras, honduras.name)).km.sum()
    measured = f"{km:,.0f} km of road in {seconds:.2f} s"
    yield Row("Load the clipped Honduras extract", "loads", measured, bool(km > 0))


def _matrix(roads: Roads) -> Row:
    scenario = on_roads(_scenario(_near_roads(roads, 200)), roads)
    start = time.perf_counter()
    with_current_travel(scenario)
    return _timed("Matrix of 200 sites in Mopti", time.perf_counter() - start, 1)


def _three_profiles(roads: Roads) -> Row:
    """No two share a graph, and none shares one with the row before."""
    truck = roads.replace(weight=18.0, height=3.8, fords=False)
    others = {
        "light truck": roads.replace(weight=3.5, height=2.6),
        "4x4": roads.replace(weight=3.0, height=2.1, tracks=True, surface_speeds={"sand": 30.0}),
    }
    scenario = on_roads(_scenario(_near_roads(roads, 200)), truck)
    first = scenario.vehicle_types[0]
    kinds = [first.replace(id=name, travel={"roads": own}) for name, own in others.items()]
    scenario = scenario.replace(vehicle_types=[first, *kinds])
    start, cpu = time.perf_counter(), time.process_time()
    scenario = with_current_travel(scenario)
    seconds, cpu = time.perf_counter() - start, time.process_time() - cpu
    assert len({scenario.travel_of(kind).matrix for kind in scenario.vehicle_types}) == 3
    work = "Matrices of three road profiles, 200 sites in Mopti"
    return Row(work, "2 s", f"{seconds:.2f} s ({cpu:.2f} s of CPU)", seconds <= 2)


def _closing_a_bridge(extract: Path, folder: Path) -> Row:
    """In Chromium, from the click until the map shows the old routes under the new ones."""
    server, times = Server(folder), []
    try:
        with mock.patch.dict(os.environ, EVRP_DATA=str(server.data)), laptop_browser() as context:
            roads = add_extract(extract, extract.name)
            scenario = with_current_travel(on_roads(_scenario(_near_roads(roads, 40), 3), roads))
            plan = solve(scenario, seconds=1)
            app = App(context, server)
            app.visit()
            for bridge in _bridges_in_use(scenario, plan)[:3]:
                app.open(scenario, "Roads", plan)
                shown = Map(app.page)
                shown.evaluate("([x, y]) => { evrpMap.map.setView([y, x], 14); }", bridge)
                app.page.wait_for_timeout(3000)  # the planner looks, and the solver warms up
                start = time.perf_counter()
                shown.click(bridge)
                shown.wait_for("Before the closures")
                times.append(time.perf_counter() - start)
    finally:
        server.kill()
    work = f"Close a bridge until the new plan is on screen, 40 sites, slowest of {len(times)}"
    return _timed(work, max(times), 3)


def _bridges_in_use(scenario: Scenario, plan: Plan) -> list[list[float]]:
    legs = [leg for route in plan.routes for leg in leg_shapes(scenario, route)]
    bridges = open_bridges(scenario)[0]
    driven = shapely.MultiLineString([leg.tolist() for leg in legs])
    return bridges[shapely.dwithin(driven, shapely.points(bridges), 1e-6)].tolist()


def _million_nodes(folder: Path) -> Row:
    extract, before, after = (folder / name for name in ("grid.osm.pbf", "in.json", "out.json"))
    nodes = _write_grid(extract)
    corners = np.random.default_rng(0).uniform(0, (JUNCTIONS_A_SIDE - 1) * GRID_STEP, (200, 2))
    save(_scenario(corners), before)
    start = time.perf_counter()
    kilobytes = _last_number(_PEAK_MEMORY, "matrix", before, "--roads", extract, "--out", after)
    seconds, gigabytes = time.perf_counter() - start, kilobytes / 2**20
    matrix = load_scenario(after).travel.matrix
    assert matrix is not None and np.isfinite(matrix.km).mean() > 0.95
    return Row(
        f"`evrp matrix`, 200 sites all over {nodes:,} generated nodes, reading included",
        "15 s, 2 GB",
        f"{seconds:.1f} s, {gigabytes:.2f} GB",
        seconds <= 15 and gigabytes < 2,
    )


def _write_grid(path: Path) -> int:
    """A crooked grid with a fifth of its streets missing. Returns its number of nodes."""
    rng = np.random.default_rng(0)
    grid = np.arange(JUNCTIONS_A_SIDE**2).reshape(JUNCTIONS_A_SIDE, -1)
    junctions = np.column_stack(np.divmod(grid.ravel(), JUNCTIONS_A_SIDE)) * GRID_STEP
    junctions += rng.uniform(-0.3, 0.3, junctions.shape) * GRID_STEP
    ends = np.vstack(
        [np.column_stack([lines[:, :-1].ravel(), lines[:, 1:].ravel()]) for lines in (grid, grid.T)]
    )
    ends = ends[rng.random(len(ends)) < 0.8]
    start, end = junctions[ends.T]
    between = np.linspace(start, end, NODES_BETWEEN + 2, axis=1)[:, 1:-1].reshape(-1, 2)
    points = np.vstack([junctions, between + rng.normal(0, 0.02 * GRID_STEP, between.shape)])
    middles = np.arange(grid.size, len(points)).reshape(-1, NODES_BETWEEN)
    streets = np.column_stack([ends[:, 0], middles, ends[:, 1]]) + 1
    classes = rng.choice(["primary", "tertiary", "residential"], len(streets), p=[0.1, 0.2, 0.7])
    one_way = rng.choice(["yes", "no"], len(streets), p=[0.02, 0.98])

    rows = [f"n{n} x{x:.7f} y{y:.7f}" for n, (x, y) in enumerate(points.tolist(), 1)]
    rows += [
        f"w{n + 1} Thighway={classes[n]},oneway={one_way[n]} Nn{',n'.join(map(str, street))}"
        for n, street in enumerate(streets.tolist())
    ]
    text = "\n".join([*rows, ""]).encode()
    with osmium.SimpleWriter(str(path)) as writer:
        osmium.apply(osmium.io.Reader(osmium.io.FileBuffer(text, "opl")), writer)
    return len(points)
