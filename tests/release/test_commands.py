"""Every command and flag in the release's docs. Each import states what it depends on, since
the importer's defaults are not promised."""

import csv
import json
import os
import socket
import subprocess
import sys
import time
import zipfile
from pathlib import Path
from xml.etree import ElementTree

import openpyxl
import pytest
from pytest import approx

import evrp

LEVERS = "shortage surplus penalties windows speed demand uncertainty stock fleet"
SWEEP_COLUMNS = """change_percent total_cost km routes vehicles unserved unserved_points delivered
    expected_shortage transport_cost vehicles_cost shortage_cost surplus_cost late_cost
    unserved_cost status vehicles_at_W vehicles_at_E"""


def table(name):
    return list(csv.DictReader(Path(name).read_text("utf-8-sig").splitlines()))


@pytest.fixture
def imported(command):
    def run(text, flags="", encoding="utf-8"):
        Path("list.csv").write_text(text, encoding)
        command(f"import list.csv {flags} --out imported.json")
        return evrp.load_scenario("imported.json")

    return run


@pytest.mark.parametrize("name", ["", "solve", "check", "import", "export", "sweep", "matrix"])
def test_each_command_has_help(command, name):
    assert command(f"{name} --help").out.startswith("usage: evrp")


def test_serve(files):
    with socket.create_server(("127.0.0.1", 0)) as probe:
        port = probe.getsockname()[1]
    words = f"-m evrp --host 127.0.0.1 --port {port} --no-browser".split()
    server = subprocess.Popen([sys.executable, *words], cwd=Path(evrp.__file__).parents[1])
    try:
        deadline = time.monotonic() + 60
        while True:
            with socket.socket() as probe:
                if probe.connect_ex(("127.0.0.1", port)) == 0:
                    probe.sendall(b"GET / HTTP/1.0\r\nHost: 127.0.0.1\r\n\r\n")
                    assert b" 200 " in probe.recv(100)
                    break
            assert server.poll() is None and time.monotonic() < deadline
            time.sleep(0.1)
    finally:
        server.kill()
        server.wait()


def test_solve_and_check(command):
    command("solve grid.json --iterations 200 --seed 4 --threads 1 --out first.json")
    first = evrp.load_plan("first.json")
    assert (first.run.method, first.run.seed) == ("auto", 4)
    command("solve grid.xlsx --method auto --seconds 0.3 --initial first.json --out second.json")
    assert evrp.load_plan("second.json").cost.total <= first.cost.total + 0.01
    command("check grid.json second.json")

    genetic = "--genetic population=8 --genetic generations=3"
    command(f"solve grid.json --method genetic {genetic} --out genetic.json")
    assert evrp.load_plan("genetic.json").run.curve[-1].step == 3

    evrp.save(first.replace(routes=first.routes * 2), "twice.json")
    command("check grid.json twice.json", exits=1)
    assert "absent.json" in command("solve absent.json", exits=2).err
    command("solve grid.json --no-such-flag", exits=2)


@pytest.mark.skipif(os.name != "posix", reason="141 stands for SIGPIPE")
def test_a_closed_reader_gives_141(files):
    reading, writing = os.pipe()
    os.close(reading)
    words = ["-u", "-m", "evrp", "check", files / "grid.json", files / "grid.plan.json"]
    root = Path(evrp.__file__).parents[1]
    ended = subprocess.run([sys.executable, *words], stdout=writing, cwd=root, check=False)
    os.close(writing)
    assert ended.returncode == 141


@pytest.mark.parametrize(("name", "km"), [("solomon.txt", 4.4), ("small.vrp", 4)])
def test_benchmark_files_are_scenarios(command, name, km):
    """The one customer is √5 = 2.236 from the depot."""
    command(f"solve {name} --iterations 20 --out plan.json")
    plan = evrp.load_plan("plan.json")
    assert (plan.cost.total, plan.routes[0].stops[0].point) == (approx(km), "1")


def test_export(command):
    for extension in ("html", "xlsx", "csv", "geojson", "gpx", "zip"):
        command(f"export valley.json valley.plan.json --out out.{extension}")
    command("export valley.json --out alone.xlsx")
    plan, scenario = evrp.load_plan("valley.plan.json"), evrp.load_scenario("valley.json")

    assert "École" in Path("out.html").read_text("utf-8")
    assert evrp.load_scenario("out.xlsx") == evrp.load_scenario("alone.xlsx") == scenario
    sheets = [set(openpyxl.load_workbook(n).sheetnames) for n in ("valley-plan.xlsx", "out.xlsx")]
    assert sheets[0] <= sheets[1]
    stops, released = table("out.csv"), table("valley-stops.csv")
    assert len(stops) == len(released) and set(released[0]) <= set(stops[0])
    features = json.loads(Path("out.geojson").read_bytes())["features"]
    kinds = [feature["properties"]["kind"] for feature in features]
    assert (kinds.count("route"), kinds.count("center")) == (len(plan.routes), 2)
    assert kinds.count("stop") == sum(len(route.stops) for route in plan.routes)
    assert len(ElementTree.parse("out.gpx").findall("{*}trk")) == plan.vehicles_used
    with zipfile.ZipFile("out.zip") as archive:
        assert sum(name.endswith(".gpx") for name in archive.namelist()) == plan.vehicles_used


@pytest.mark.parametrize("lever", LEVERS.split())
def test_sweep(command, lever):
    steps = "--from -10 --to 10 --step 20"
    command(f"sweep grid.json --vary {lever} {steps} --seconds 0.1 --seed 1 --out table.csv")
    rows = table("table.csv")
    assert [float(row["change_percent"]) for row in rows] == [-10, 10]
    assert set(SWEEP_COLUMNS.split()) <= set(rows[0])
    assert {row["status"] for row in rows} <= {"optimal", "feasible"}


def test_sweep_on_a_cluster(command):
    distributed = pytest.importorskip("distributed")
    with distributed.LocalCluster(
        n_workers=1, processes=False, protocol="tcp", host="127.0.0.1", dashboard_address=None
    ) as cluster:
        scheduler = f"--scheduler {cluster.scheduler_address}"
        command(f"sweep small.vrp --vary speed --step 50 {scheduler} --out table.csv")
    assert [float(row["total_cost"]) for row in table("table.csv")] == [4, 4, 4]


def test_matrix(command):
    valley = evrp.load_scenario("valley.json")
    evrp.save(valley.replace(travel={"speed": 40}, closures=None, operation=None), "plain.json")
    bridge = next(
        closure for closure in valley.to_dict()["closures"] if "Bridge" in closure["name"]
    )
    feature = {"type": "Feature", "geometry": bridge["geometry"], "properties": {"name": "Flood"}}
    Path("flood.geojson").write_text(json.dumps(feature))

    command("matrix plain.json --roads valley.osm --out open.json")
    command("matrix open.json --closures flood.geojson --out flooded.json")
    before, after = evrp.load_scenario("open.json"), evrp.load_scenario("flooded.json")
    assert [closure.name for closure in after.closures] == ["Flood"]
    # The depots are 12 km apart by the near bridge, and 36 by the far one.
    matrices = before.travel.matrix, after.travel.matrix
    apart = [m.km[m.ids.index("W"), m.ids.index("E")] for m in matrices]
    assert apart == approx([12, 36], abs=0.01)


@pytest.mark.parametrize(
    ("ration", "kg"),
    [("food", 0.54), ("water", 15), ("water-basic", 7.5), ("water-survival", 3), ("2", 2)],
)
def test_import_turns_head_counts_into_demand(imported, ration, kg):
    flags = f"--ration {ration} --days 2 --uncertainty 10 --household 4"
    scenario = imported("name,lat,lon,households\nAlta,10.5,20.5,250\n", flags)
    [point], tonnes = scenario.points, 1000 * kg * 2 / 1000
    assert (point.name, point.lat, point.lon) == ("Alta", 10.5, 20.5)
    assert (point.estimate, point.low, point.high) == approx((tonnes, 0.9 * tonnes, 1.1 * tonnes))


def test_import_takes_answers_and_defaults(imported):
    text = "name;lat;lon;A;B;latest\nÉcole;20,5;10,5;1,250;9;20:30\nMill;20,6;10,6;;9;\n"
    flags = """--as points --encoding cp1252 --decimal comma --swap --start-time 19:00
        --column estimate=A --column priority=5 --column service=
        --default-demand 7 --default-latest 200"""
    school, mill = imported(text, flags, "cp1252").points
    assert (school.name, school.lat, school.lon) == ("École", 10.5, 20.5)
    assert (school.estimate, school.priority, school.latest) == (1.25, 9, 90)
    assert (mill.estimate, mill.latest) == (7, 200)

    text = 'id,x,y,estimate\na,20,10,"1,250"\n'
    for coordinates in ("planar", "geographic"):
        scenario = imported(text, f"--coordinates {coordinates} --decimal point")
        assert (scenario.coordinates, scenario.points[0].estimate) == (coordinates, 1250)


def test_import_into_a_scenario(imported):
    scenario = imported("id,x,y,stock\nD,5,5,30\n", "--as centers --into small.vrp")
    assert [(c.id, c.stock) for c in scenario.centers] == [("0", None), ("D", 30)]
    scenario = imported("id,x,y,estimate\nq,1,1,2\n", "--into small.vrp --replace")
    assert [point.id for point in scenario.points] == ["q"]


@pytest.mark.parametrize(
    ("unit", "field", "value"),
    [
        ("km", "km", 6),
        ("m", "km", 0.006),
        ("mi", "km", 6 * 1.609344),
        ("min", "minutes", 6),
        ("h", "minutes", 360),
        ("s", "minutes", 0.1),
    ],
)
def test_import_a_matrix(imported, unit, field, value):
    Path("two.json").write_text(
        json.dumps(
            {
                "coordinates": "planar",
                "travel": {"speed": 30},
                "penalties": {"shortage": 1, "surplus": 1},
                "centers": [{"id": "C", "x": 0, "y": 0}],
                "points": [{"id": "P", "x": 1, "y": 1, "distribution": "fixed", "estimate": 1}],
            }
        )
    )
    scenario = imported(",C,P\nC,0,6\nP,7,0\n", f"--as matrix --into two.json --unit {unit}")
    assert getattr(scenario.travel.matrix, field)[0, 1] == approx(value, rel=1e-3)


def test_import_one_sheet(command):
    book = openpyxl.Workbook()
    for name in ("North", "South"):
        sheet = book.create_sheet(name)
        sheet.append(["name", "lat", "lon", "people"])
        sheet.append([name, 10.5, 20.5, 100])
    book.save("list.xlsx")
    command("import list.xlsx --sheet South --out south.json")
    assert [point.name for point in evrp.load_scenario("south.json").points] == ["South"]
