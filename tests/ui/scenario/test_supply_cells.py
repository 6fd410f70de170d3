import pytest

from evrp.maps.sites import center_tip, point_tip
from evrp.ui.scenario.columns import columns_of
from evrp.ui.scenario.demand_chart import chart_data
from evrp.ui.scenario.draft import DraftRow, TableDraft
from evrp.ui.scenario.grid import Grid
from evrp.ui.scenario.supply_cells import OWN, need_column
from tests.builders import sample, tiny
from tests.ui.scenario.test_draft import enter

SCENARIO = sample("turkiye-supplies")
WATER, TENTS = need_column("water"), need_column("tents")


def typed(scenario, table, row, **cells):
    draft = TableDraft(table)
    scenario = enter(scenario, draft, (row, cells))
    assert not draft.faults
    return scenario


def test_one_supply_has_no_column_for_several():
    names = [c.name for table in ("points", "vehicle_types") for c in columns_of(tiny(), table)]
    assert "estimate" in names and not {"volume", OWN} & set(names)


def test_a_typed_need_outlasts_a_new_head_count_until_it_is_cleared():
    scenario = typed(SCENARIO, "points", "1", **{TENTS: 10})
    scenario = typed(scenario, "points", "1", people=100)
    site = scenario.points[0]
    assert (site.needs["water"].estimate, site.needs["tents"].bounds) == (900, (8, 12))
    assert site.service == 21  # 1.9 t of a 10 t truck
    assert typed(scenario, "points", "1", **{TENTS: None}).points[0].needs["tents"].estimate == 20
    assert scenario.points[1:] == SCENARIO.points[1:]


def test_a_supply_is_typed_in_kg_and_its_needs_follow_its_rate_and_id():
    scenario = typed(SCENARIO, "supplies", "tents", id="huts", per_person=0.1, weight=40, volume=90)
    assert (scenario.supplies[3].weight, scenario.supplies[3].volume) == (0.04, 0.09)
    assert scenario.points[0].needs["huts"].estimate == 50
    scenario = typed(scenario, "supplies", DraftRow(None), name="Soap", per_person=2)
    assert scenario.supplies[4].weight == 0.001
    assert scenario.points[0].needs["supply 1"].estimate == 1000


def test_renaming_brings_no_need_that_was_left_out():
    scenario = SCENARIO.replace(points=[SCENARIO.points[0].replace(needs={})])
    assert typed(scenario, "supplies", "tents", id="huts").points[0].needs == {}
    assert typed(scenario, "points", "1", id="z").points[0].needs == {}


def test_a_blank_stock_is_unlimited():
    scenario = typed(SCENARIO, "centers", "GAZ", **{"stocks:water": None, "stocks:tents": 5})
    tip = center_tip(scenario, scenario.centers[0])
    assert "Water in stock: unlimited\nDry food in stock: 12,000 kg" in tip
    assert "Family tents in stock: 5" in tip


@pytest.mark.parametrize(
    ("table", "row", "cells", "fault"),
    [
        ("points", "1", {WATER: -4}, 'Point "1" (row 1), column "Water (L)": -4 is too small'),
        ("points", "1", {WATER: float("nan")}, 'column "Water (L)": nan is not'),
        ("points", "1", {WATER: 1e12}, 'column "Water (L)": '),
        ("points", "1", {"people": 1e12}, 'column "People": '),
        ("points", "1", {need_column("water", "low"): 9e3}, '"Water: Low (L)": low (9000) is'),
        ("centers", "GAZ", {"stocks:food": -1}, 'column "Stock: Dry food (kg)": -1 is too small'),
        ("supplies", "food", {"weight": -2}, '"food" (row 2), column "Weight (kg)": -2 is too'),
        ("supplies", "food", {"id": "water"}, '"water" is already in use'),
        ("vehicle_types", "truck", {"volume": 0}, 'column "Volume (m³)": 0 is too small'),
    ],
)
def test_a_bad_cell_is_named_and_kept(table, row, cells, fault):
    draft = TableDraft(table)
    assert enter(SCENARIO, draft, (row, cells)) == SCENARIO
    [message] = draft.faults
    assert fault in message


def test_the_needs_table_follows_what_is_typed_in_it():
    draft = TableDraft("points")
    grid, scenario = Grid(SCENARIO, draft, fixed=True), SCENARIO
    for cells, in_step in (({"people": 100}, True), ({"people": 100, WATER: None}, False)):
        report = {"edited_rows": {0: cells}, "added_rows": [], "deleted_rows": []}
        scenario = enter(scenario, draft, *grid.changes_in(report)[0])
        assert grid.refresh(scenario, draft) == in_step
        assert (grid.frame[WATER][0], grid.frame[OWN][0]) == (900, "")


def test_the_chart_and_the_tooltip_are_by_supply():
    site = SCENARIO.points[2]  # 350 people
    assert 56 <= chart_data(SCENARIO, site, 3).best <= 84
    assert 2520 <= chart_data(SCENARIO, site, 0).best <= 3780
    assert "Water: 2,520 to 3,780 L, estimate 3,150" in point_tip(SCENARIO, site)
    assert "Blankets: 468 to 701, estimate 584\n" in point_tip(SCENARIO, site)
