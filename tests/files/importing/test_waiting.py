import json

import pytest

from evrp.files.importing import waiting
from evrp.model.errors import InputError
from evrp.ui.importing.draft import ImportDraft
from tests.files.importing.lists import CLEAN, HEADER, ROWS, read


def stored_and_read(unplaced):
    stored = waiting.to_stored(waiting.with_rows([], unplaced, "list.csv"))
    return waiting.from_stored(json.loads(json.dumps(stored)))


def test_a_placed_row_is_the_site_that_it_would_have_been_with_its_position():
    imported = read(CLEAN + "Lost,,,300\n")
    [row] = rows = stored_and_read(imported.report.unplaced)
    assert (row.name, row.origin) == ("Lost", "row 5 in list.csv")
    scenario, [row] = waiting.place_row(imported.scenario, rows, row, (121.0, 14.6))
    assert scenario.points == read(CLEAN + "Lost,14.6,121.0,300\n").scenario.points
    assert not row.waits_in(scenario) and row.waits_in(imported.scenario)


def test_a_row_whose_placing_was_undone_still_waits_when_another_takes_its_id():
    imported = read(CLEAN + "Lost,,,300\nGone,0,0,20\n")
    before, rows = imported.scenario, stored_and_read(imported.report.unplaced)
    _, rows = waiting.place_row(before, rows, rows[0], (121.0, 14.6))
    scenario, rows = waiting.place_row(before, rows, rows[1], (121.0, 14.6))
    assert [row.name for row in rows if row.waits_in(scenario)] == ["Lost"]


@pytest.mark.parametrize("holds", ["points", "centers"])
def test_a_list_with_no_positions_is_placed_row_by_row(holds):
    text = "".join(f"{row[0]},{row[3]}\n" for row in [HEADER, *ROWS]) + "Big town,90000\n"
    imported = ImportDraft(text.encode(), "list.csv", holds).attempt(None).imported
    scenario, rows = imported.scenario, stored_and_read(imported.report.unplaced)
    for index in range(4):
        scenario, rows = waiting.place_row(scenario, rows, rows[index], (121.0, 14.0 + index / 9))
    assert [site.name for site in getattr(scenario, holds)] == [*(r[0] for r in ROWS), "Big town"]
    assert scenario.split_deliveries == (holds == "points")
    assert all(center.vehicles for center in scenario.centers)


def test_importing_a_file_again_does_not_double_its_rows():
    unplaced = read(CLEAN + "Lost,,,300\n").report.unplaced
    assert len(waiting.with_rows(stored_and_read(unplaced), unplaced, "list.csv")) == 1


@pytest.mark.parametrize("stored", [[], {"rows": [{"name": 1}]}, {"version": 9, "rows": []}])
def test_an_unreadable_list_is_refused(stored):
    with pytest.raises(InputError):
        waiting.from_stored(stored)
