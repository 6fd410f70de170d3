import base64
import hashlib
import json
import re

import pytest

from evrp import Route, evaluate
from evrp.files.exporting.dispatch import Dispatch
from evrp.files.exporting.report import plan_report
from evrp.travel import leg_shapes, with_current_travel
from tests.builders import point, route, sample, tiny

HOSTILE = "</script><script>alert(1)<!--"


def report(scenario, routes):
    return plan_report(Dispatch.of(scenario, evaluate(scenario, routes).plan)).decode()


def scripts(page):
    return re.findall(r"<script[^>]*>(.*?)</script>", page, re.DOTALL)


def test_only_its_own_script_may_run_and_names_are_data():
    page = report(tiny(points=[point(HOSTILE, 3, 4)]), [route(**{HOSTILE: 1})])
    data, script = scripts(page)
    digest = base64.b64encode(hashlib.sha256(script.encode()).digest()).decode()
    assert re.findall(r'script-src ([^;"]*)', page) == [f"'sha256-{digest}'"]
    assert HOSTILE not in page and json.loads(data)["dots"][0][0] == HOSTILE


def test_a_report_without_trips_has_no_script():
    page = report(tiny(), [])
    assert "<script" not in page and "script-src" not in page


def test_vehicles_follow_the_roads_to_the_drawn_stops():
    scenario = with_current_travel(sample("river"))
    stops = [{"point": each.id, "quantity": 1} for each in scenario.points[:3]]
    kind = scenario.vehicle_types[0].id
    trip = Route(center=scenario.centers[0].id, vehicle_type=kind, stops=stops)
    page = report(scenario, [trip])
    data = json.loads(scripts(page)[0])
    [track] = data["playback"]["tracks"]
    assert [len(leg) for leg in track["legs"]] == [s.size for s in leg_shapes(scenario, trip)]
    assert max(map(len, track["legs"])) > 4
    for leg, (_, x, y, _) in zip(track["legs"], data["dots"], strict=False):
        assert leg[-2:] == pytest.approx([x, y]) and f"translate({x} {y})" in page
