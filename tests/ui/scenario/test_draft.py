import random

import pytest

from evrp.ui.scenario.draft import DraftRow, TableDraft
from evrp.ui.scenario.grid import Grid
from tests.builders import point, tiny


def enter(scenario, draft, *typed):
    draft.type_in((draft.row(r) if isinstance(r, str) else r, cells) for r, cells in typed)
    review = draft.review(scenario)
    scenario = review.scenario
    review.settle()
    return scenario


@pytest.mark.parametrize(
    ("table", "row", "cells", "fault"),
    [
        ("points", "b", {"low": 9}, 'Point "b" (row 2), column "Low (units)": low (9) is above'),
        ("points", "a", {"id": "C"}, 'column "Id": "C" is already in use'),
        ("points", "a", {"id": " "}, 'column "Id": is missing'),
        ("points", "a", {"x": None}, 'column "x (km)": is missing'),
        ("points", "a", {"estimate": float("nan")}, 'column "Estimate (units)": nan is not'),
        ("points", "a", {"latest": "soon"}, 'column "Deadline (min)": "soon" is not a time'),
        ("points", "a", {"latest": "19:00"}, "no start time"),
        ("points", "a", {"center": "D"}, 'column "Pinned to": there is no center "D"'),
        ("centers", "C", {"vehicles:truck": 1.5}, 'column "Vehicles: truck": 1.5 is not a whole'),
        ("vehicle_types", "truck", {"capacity": 0}, 'column "Capacity (units)": 0 is too small'),
    ],
)
def test_a_bad_cell_is_named_and_kept(table, row, cells, fault):
    draft = TableDraft(table)
    assert enter(tiny(), draft, (row, cells)) == tiny()
    [message] = draft.faults
    assert fault in message
    assert draft.row(row).waiting.keys() == cells.keys()


def test_a_bad_cell_holds_up_no_other_and_goes_in_once_it_fits():
    draft = TableDraft("points")
    scenario = enter(tiny(), draft, ("a", {"low": 9, "name": "Camp"}), ("b", {"x": 1}))
    assert (scenario.points[0].name, scenario.points[1].x) == ("Camp", 1)
    scenario = enter(scenario, draft, ("a", {"high": 12}))
    assert scenario.points[0].bounds == (9, 12)
    assert not draft.rows


def test_an_id_can_be_taken_once_it_is_given_up():
    draft = TableDraft("points")
    scenario = enter(enter(tiny(), draft, ("a", {"id": "b"})), draft, ("b", {"id": "z"}))
    assert [p.id for p in scenario.points] == ["b", "z", "c"]


def test_a_new_row_waits_for_its_position():
    draft, row = TableDraft("points"), DraftRow(None)
    assert enter(tiny(), draft, (row, {"name": "Camp", "x": 1})) == tiny()
    added = enter(tiny(), draft, (row, {"y": 2})).points[-1]
    assert (added.id, added.name, added.x, added.y, added.estimate) == ("P1", "Camp", 1, 2, 5)


def test_a_window_typed_cell_by_cell_crosses_midnight():
    draft = TableDraft("points")
    scenario = enter(tiny(start_time="03:00"), draft, ("a", {"earliest": "19:00"}))
    edited = enter(scenario, draft, ("a", {"latest": "04:00"})).points[0]
    assert (edited.earliest, edited.latest) == (16 * 60, 25 * 60)


def test_cells_of_a_deleted_row_are_forgotten():
    draft = TableDraft("points")
    enter(tiny(), draft, ("a", {"low": 9}))
    draft.forget_missing(tiny(points=[]))
    assert not draft.faults


@pytest.mark.parametrize("seed", range(30))
def test_the_scenario_follows_any_run_of_edits(seed):
    """The editor's reports, as Streamlit builds them up, against a plain list of names."""
    rng = random.Random(seed)
    scenario = tiny(points=[point(f"p{n}", n, 0) | {"name": f"old {n}"} for n in range(5)])
    draft = TableDraft("points")
    grid = Grid(scenario, draft)
    report = {"edited_rows": {}, "added_rows": [], "deleted_rows": []}
    for step in range(25):
        old = [n for n in range(5) if n not in report["deleted_rows"]]
        added, action, name = report["added_rows"], rng.randrange(5), f"name {step}"
        if action == 0 and old:
            report["edited_rows"][rng.choice(old)] = {"name": name}
        elif action == 1 and old:
            report["deleted_rows"].append(old.pop(rng.randrange(len(old))))
        elif action == 2 and added:
            rng.choice(added)["name"] = name
        elif action == 3 and added:
            added.pop(rng.randrange(len(added)))
        else:
            added.append({"name": name, "x": 1, "y": 1})
        typed, deleted = grid.changes_in(report)
        gone = {row.id for row in deleted}
        scenario = scenario.replace(points=[p for p in scenario.points if p.id not in gone])
        scenario = enter(scenario, draft, *typed)
        rows = [report["edited_rows"].get(n, {"name": f"old {n}"}) for n in old] + added
        assert [p.name for p in scenario.points] == [row["name"] for row in rows]
