import io
import json

import numpy as np
import openpyxl
import pytest

from evrp import InputError, Plan, Scenario, evaluate
from evrp.files.exporting.scenario_book import scenario_book
from evrp.files.importing.scenario_book import read_scenario_book
from evrp.files.saved_variants import from_stored, to_stored
from evrp.files.store import Store
from evrp.model.versions import UPGRADES, UnknownVersion, latest_version, upgrade
from evrp.studies.variant import Variant
from evrp.travel import library
from evrp.travel.network import Network
from tests.builders import route, tiny, tiny_data
from tests.networks import SOLE_BRIDGE, roads_from


@pytest.fixture
def add_step(monkeypatch):
    return lambda kind, step: monkeypatch.setitem(UPGRADES, kind, (*UPGRADES[kind], step))


def test_only_the_steps_after_the_stored_version_run_and_in_order(monkeypatch):
    steps = tuple((lambda data, n=n: {**data, "ran": [*data["ran"], n]}) for n in (1, 2))
    monkeypatch.setitem(UPGRADES, "variants", steps)
    ran = [upgrade("variants", {"version": n, "ran": []})["ran"] for n in (1, 2, 3)]
    assert ran == [[1, 2], [2], []]
    assert upgrade("variants", {"ran": []})["ran"] == [1, 2]


@pytest.mark.parametrize("kind", UPGRADES)
def test_an_unknown_version_is_refused(kind):
    for version in (0, 1.5, latest_version(kind) + 1):
        with pytest.raises(UnknownVersion, match="upgrade evrp"):
            upgrade(kind, {"version": version})


def test_scenarios_and_plans_are_upgraded(add_step):
    add_step("scenario", lambda data: {**data, "name": "upgraded"})
    add_step("plan", lambda data: {**data, "notes": ["upgraded"]})
    assert Scenario.parse(tiny_data()).name == "upgraded"
    assert Plan.parse({"routes": []}).notes == ("upgraded",)


def test_a_plan_without_causes_gets_the_one_for_a_point_taken_off_by_hand():
    by_hand = "It was taken off its trip by hand. Add it to a trip, or solve again."
    unserved = [{"point": "a", "reason": by_hand}, {"point": "b", "reason": "No road."}]
    plan = Plan.parse({"version": 1, "routes": [], "unserved": unserved})
    assert [entry.cause for entry in plan.unserved] == ["taken_off", ""]
    assert "cause" not in unserved[0]


def test_a_saved_part_is_upgraded_and_a_newer_one_left_alone(add_step, monkeypatch):
    old, new = Store.local().new_folder(), Store.local().new_folder()
    old.write("attached-note", "text", None)
    add_step("saved part", lambda data: {**data, "content": data["content"].upper()})
    new.write("attached-note", "text", None)
    assert (old.read("attached-note"), new.read("attached-note")) == ("TEXT", "text")

    monkeypatch.setitem(UPGRADES, "saved part", UPGRADES["saved part"][:-1])
    stamp = new.stamp("attached-note")
    with pytest.raises(InputError, match="newer"):
        new.read("attached-note")
    assert new.stamp("attached-note") == stamp


def test_variants_are_upgraded(add_step):
    variants = {"first": Variant(tiny(), evaluate(tiny(), [route(a=4)]).plan)}
    old = json.loads(json.dumps(to_stored(variants)))
    add_step("variants", lambda d: {**d, "variants": [v | {"name": "new"} for v in d["variants"]]})
    assert list(from_stored(old)) == ["new"]
    assert list(from_stored(to_stored(variants))) == ["first"]


def test_a_workbook_is_upgraded_and_a_newer_one_refused(add_step, monkeypatch):
    def without_last_point(data):
        return {**data, "sheets": data["sheets"] | {"Points": data["sheets"]["Points"][:-1]}}

    old = scenario_book(tiny())
    add_step("workbook", without_last_point)
    new = scenario_book(tiny())
    assert [len(read_scenario_book(book).points) for book in (old, new)] == [2, 3]

    monkeypatch.setitem(UPGRADES, "workbook", UPGRADES["workbook"][:-1])
    with pytest.raises(InputError, match="upgrade evrp"):
        read_scenario_book(new)


def test_a_workbook_of_a_newer_scenario_is_refused_for_its_version_and_not_its_fields():
    book, file = openpyxl.load_workbook(io.BytesIO(scenario_book(tiny()))), io.BytesIO()
    assert book["Scenario"]["A2"].value == "version"
    book["Scenario"]["B2"] = latest_version("scenario") + 1
    book["Scenario"].append(["a_later_field", 1])
    book.save(file)
    with pytest.raises(InputError, match=r"row 2.*upgrade evrp"):
        read_scenario_book(file.getvalue())


def test_a_road_graph_is_upgraded_and_a_newer_one_left_alone(add_step, monkeypatch):
    roads = roads_from(SOLE_BRIDGE)
    path = library.cache_path(roads)
    before = Network.load(path)
    add_step("roads", lambda arrays: {**arrays, "km": arrays["km"] * 2})
    assert np.array_equal(Network.load(path).km, before.km * 2)

    newer, content = roads.replace(network="newer"), before.to_bytes()
    library.cache_path(newer).write_bytes(content)
    monkeypatch.setitem(UPGRADES, "roads", UPGRADES["roads"][:-1])
    with pytest.raises(InputError, match="newer evrp"):
        library.load_network(newer)
    assert library.cache_path(newer).read_bytes() == content
