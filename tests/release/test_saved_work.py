"""The data folder that the released dashboard wrote, opened through today's pages."""

import json
import sys
from pathlib import Path

import pytest
import streamlit as st
from streamlit.testing.v1 import AppTest
from streamlit.testing.v1.util import patch_config_options

ROOT = Path(__file__).parents[2]
ROUTES = ["Scenario", "Import", "Roads", "Plan", "What_if", "Risk", "Operate", "Export"]
VALLEY, FLOOD = "71c7d3a1f6bb", "b8cf105b9bf9"
VISITOR_COOKIES = {"evrp_browser": "0123456789abcdef" * 2}
VARIANT_COSTS = ["17,480", "3,815"]  # as in attached-variants.json


@pytest.fixture
def visit(saved_work, monkeypatch):
    """visit("Plan") is a new tab at /Plan, on this computer unless it has a visitor's cookies."""
    # AppTest makes the page `__main__`, which processes spawned by later tests would run.
    monkeypatch.setitem(sys.modules, "__main__", sys.modules["__main__"])

    def open_tab(route="", cookies=None, **query):
        host = "workshop.localhost" if cookies else "localhost"
        monkeypatch.setattr(type(st.context), "headers", {"Host": host})
        monkeypatch.setattr(type(st.context), "cookies", cookies or {})
        tab = AppTest.from_file(ROOT / "dashboard.py", default_timeout=120)
        tab.query_params.update(query)
        if route:
            [script] = ROOT.glob(f"pages/*_{route}.py")
            tab.switch_page(f"pages/{script.name}")
        assert not tab.run().exception
        return tab

    with patch_config_options({"server.address": "127.0.0.1"}):
        yield open_tab


def text(tab):
    kinds = (tab.markdown, tab.caption, tab.success, tab.info, tab.warning, tab.error)
    return "\n".join(element.value for kind in kinds for element in kind).replace("\\", "")


def cells(tab):
    """The text of every cell in the page's tables."""
    return [str(cell) for table in (*tab.dataframe, *tab.table) for cell in table.value.values.flat]


def has_current_plan(tab):
    [button] = [each for each in tab.download_button if each.label == "Download plan"]
    return not button.disabled


def stored(saved_work, part):
    file = saved_work / "scenarios" / "local" / VALLEY / f"{part}.json"
    return json.loads(file.read_bytes())["content"]


@pytest.mark.parametrize("route", ROUTES)
def test_each_page_opens_the_last_scenario_without_complaint(visit, saved_work, route):
    before = set(saved_work.glob("scenarios/*/*/scenario.json"))
    tab = visit(route)
    assert "Valley" in text(tab.sidebar)
    if route != "Scenario":  # which lists the bad cells
        assert [alert.value for alert in (*tab.error, *tab.warning)] == []
    assert set(saved_work.glob("scenarios/*/*/scenario.json")) == before, "it moved to a copy"


def test_the_start_page_lists_kept_and_deleted_scenarios(visit):
    tab = visit()
    assert "Flood" in text(tab) and "Old draft" in text(tab) and "Grid" not in text(tab)
    assert [button.label for button in tab.button].count("Restore") == 1


def test_the_plan_is_current_and_both_methods_are_compared(visit, saved_work):
    runs = stored(saved_work, "attached-method-runs")["latest"]
    tab = visit("Plan")
    assert has_current_plan(tab)
    costs = [cell.replace(",", "") for cell in cells(tab)]
    numbers = {round(float(cell)) for cell in costs if cell.replace(".", "", 1).isdigit()}
    assert {round(runs[method]["cost"]) for method in ("auto", "genetic")} <= numbers


def test_a_bookmark_opens_its_scenario(visit):
    tab = visit("Plan", scenario=FLOOD)
    assert "Flood" in text(tab.sidebar) and has_current_plan(tab)


def test_a_visitor_finds_their_work_by_their_cookie(visit):
    tab = visit("Plan", cookies=VISITOR_COOKIES)
    assert "Grid" in text(tab.sidebar) and has_current_plan(tab)


def test_closures_are_compared_with_the_stored_plan_for_open_roads(visit):
    shown = text(visit("Roads"))
    assert "Near Bridge" in shown and "Slow area 1" in shown
    assert "Compared with all roads open" in shown


def test_the_named_variants_come_back(visit):
    tab = visit("What_if")
    [views] = [each for each in tab.segmented_control if "Compare" in each.options]
    views.set_value("Compare").run()
    assert not tab.exception and not tab.error
    assert "**More demand**" in text(tab) and "**Slow roads**" in text(tab)
    for cost in VARIANT_COSTS:
        assert any(cell.startswith(cost) for cell in cells(tab))


def test_the_drivers_list_comes_back(visit):
    shown = text(visit("Operate"))
    assert "**W truck 2**" in shown and "Cancelled" in shown
    assert "**W van 1**" in shown and "École (4 t)" in shown
    assert "**W truck 1**" not in shown and "**E van 1**" not in shown


def test_the_bad_cells_come_back(visit):
    tab = visit("Scenario")
    [complaint] = tab.error
    assert "soon" in complaint.value and "80" in complaint.value
    assert {"soon", "80.0"} <= set(cells(tab))
