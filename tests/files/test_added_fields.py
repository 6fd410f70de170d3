"""A field that is declared on its record, and nowhere else, reaches every file and comparison."""

import json
import os
import re
import shutil
import subprocess
import sys
from pathlib import Path

import evrp
from evrp.files.exporting.dispatch import Dispatch
from evrp.files.exporting.tables import stops_csv
from tests.builders import route, tiny, tiny_data

DECLARATIONS = {
    "VehicleType": 'toll: Annotated[Amount, About("Toll", "money", since=2)] = 0.0',
    "Center": 'lunch: Annotated[Amount, About("Lunch from", "moment", since=2)] = 0.0',
    "Point": 'gate: Annotated[str, About("Gate", since=2)] = ""',
}
PROGRAM = """
import json, sys
from evrp import Scenario, evaluate, Route
from evrp.files.exporting.dispatch import Dispatch
from evrp.files.exporting.geojson import plan_geojson
from evrp.files.exporting.scenario_book import scenario_book
from evrp.files.exporting.tables import plan_tables
from evrp.files.importing.scenario_book import read_scenario_book
from evrp.files.importing.site_list import import_sites
from evrp.files.importing.options import ImportOptions
from evrp.model.versions import UPGRADES
from evrp.studies.inputs import differing_inputs

for kind in ("scenario", "plan"):
    UPGRADES[kind] = UPGRADES[kind] or (dict,)
data, route = json.loads(sys.argv[1])
plain = Scenario.parse(data)
data["vehicle_types"][0]["toll"], data["centers"][0]["lunch"] = 7, 90
data["points"][0]["gate"] = "north"
scenario = Scenario.parse(data)
dispatch = Dispatch.of(scenario, evaluate(scenario, [Route.parse(route)]).plan)
depots = b"name,x,y,Lunch from\\nEast,1,2,13:00\\nWest,5,2,12:30"
imported = import_sites(depots, "depots.csv", ImportOptions(kind="centers"), plain)
print(json.dumps({
    "same": read_scenario_book(scenario_book(scenario)) == scenario,
    "changed": dict(differing_inputs([plain, scenario])),
    "sheets": {t.name: dict(zip(*t.rows[:2])) for t in plan_tables(dispatch) if t.is_list},
    "features": [f["properties"] for f in json.loads(plan_geojson(dispatch))["features"]],
    "imported": [center.lunch for center in imported.sites],
}))
"""


def test_a_declared_field_needs_no_other_edit(tmp_path):
    ignored = shutil.ignore_patterns("__pycache__", "ui")
    package = shutil.copytree(Path(evrp.__file__).parent, tmp_path / "evrp", ignore=ignored)
    sites = package / "model" / "sites.py"
    source = sites.read_text(encoding="utf-8")
    for record, line in DECLARATIONS.items():
        source = re.sub(rf"class {record}\([\w, ]+\):\n", rf"\g<0>    {line}\n", source)
    sites.write_text(source, encoding="utf-8")
    data = tiny_data(units={"currency": "EUR"}, start_time="12:00")
    command = [sys.executable, "-c", PROGRAM, json.dumps([data, route(a=4).model_dump()])]
    env = os.environ | {"PYTHONPATH": str(tmp_path)}
    found = json.loads(subprocess.check_output(command, cwd=tmp_path, env=env))

    assert found["same"]
    assert found["changed"] == {
        "Lunch from (min), center C": ["0", "90"],
        "Toll (EUR), vehicle type truck": ["0", "7"],
        "Gate, point a": ["", "north"],
    }
    assert found["sheets"]["Routes"]["Toll (EUR)"] == 7
    assert found["sheets"]["Loads"]["Lunch from time"] == "13:30"
    assert found["sheets"]["Stops"]["Gate"] == "north"
    trip, center, stop, *_ = found["features"]
    assert (trip["toll"], center["lunch_min"], stop["gate"]) == (7, 90, "north")
    assert found["imported"] == [60, 30]


def test_a_version_1_scenario_keeps_its_columns():
    dispatch = Dispatch.of(tiny(), evrp.evaluate(tiny(), [route(a=4)]).plan)
    assert stops_csv(dispatch).decode("utf-8-sig").splitlines()[0] == (
        "Vehicle,Trip,Center,Stop,Point,Name,x (km),y (km),Quantity (units),Arrival (min),"
        "Earliest (min),Deadline (min),Late (min)"
    )
