import json

import pytest

from evrp import InputError
from evrp.files.importing import waiting
from evrp.ui.importing.draft import ImportDraft
from tests.files.importing.lists import CLEAN, read, said

NAMES = "Town,People\nJACMEL,900\nLeogane,400\nCarrefour,70\nNowhere at all,5\nLes Cayes,300\n"


def drafted(text, holds="points", into=None):
    return ImportDraft(text.encode(), "list.csv", holds).attempt(into).imported


def proposals(text):
    return {m.text: m.proposal and m.proposal.label for m in drafted(text).town_matches}


def test_names_alone_are_matched_in_the_country_that_they_share_and_nothing_is_placed():
    imported = drafted(NAMES + "Plaisance,20\n")
    assert not imported.scenario.sites and len(imported.report.unplaced) == 6
    matches = {match.text: match for match in imported.town_matches}
    assert {match.proposal.country for match in matches.values()} == {"Haiti"}
    assert len(matches) == 5 and len(matches["Plaisance"].towns) > 1


def test_a_list_of_names_is_told_that_it_has_no_demand_only_if_that_is_so():
    assert "No demand is given" not in said(drafted(NAMES))
    assert "No demand is given" in said(drafted("Town\nJacmel\nLeogane\n"), "check")


def test_an_ambiguous_name_has_choices_and_no_proposal():
    [match] = drafted(CLEAN + "San Jose,,,40\n").town_matches
    assert match.proposal is None and match.likely > 1
    assert len(set(match.labels)) == len(match.towns) and "km from the sites" in match.labels[0]
    assert proposals("name,people\nGoma,5\n") == {"Goma": None}


def test_a_namesake_on_another_continent_is_not_offered_unless_the_row_names_its_country():
    assert proposals(CLEAN + "Jacmel,,,40\n") == {}
    assert proposals(CLEAN + '"Jacmel, Haiti",,,40\n')["Jacmel, Haiti"].endswith("Haiti")


def test_a_town_column_stands_before_the_name_and_other_columns_narrow_it():
    text = """Site name,Settlement type,Village,Town,Country,People
Paris,Rural,,Goma,Philippines,5
North school,Rural,Nowhere at all,Tripoli,Lebanon,7
South school,Rural,,Tripoli,Lebanon,9
"""
    goma, tripoli = drafted(text).town_matches
    assert (goma.proposal.country, goma.rows) == ("Philippines", (0,))
    assert (tripoli.proposal.country, tripoli.rows) == ("Lebanon", (1, 2))


@pytest.mark.parametrize("holds", ["points", "centers"])
def test_confirmed_rows_become_sites_in_one_step_and_the_rest_wait(holds):
    imported = drafted(NAMES, holds)
    stored = waiting.to_stored(waiting.with_rows([], imported.report.unplaced, "list.csv"))
    rows = waiting.from_stored(json.loads(json.dumps(stored)))
    assert rows[0].address.towns == ("JACMEL",)
    towns = [(rows[row], m.proposal) for m in imported.town_matches for row in m.rows]
    scenario, marked = waiting.place_at_towns(imported.scenario, rows, towns[::-1])
    sites = getattr(scenario, holds)
    assert [(s.name, s.lon, s.lat) for s in sites] == [(r.name, t.lon, t.lat) for r, t in towns]
    assert [row.name for row in marked if row.waits_in(scenario)] == ["Nowhere at all"]
    assert all(row.waits_in(imported.scenario) for row in marked)
    assert all("approximate" in point.details and point.service for point in scenario.points)
    assert all(center.vehicles for center in scenario.centers)


def test_rows_saved_before_they_had_an_address_still_open():
    row = {"name": "Jacmel", "origin": "row 2 in a.csv", "kind": "points", "fields": {}}
    assert waiting.from_stored({"version": 1, "rows": [row]})[0].address.towns == ()


def test_without_the_flag_the_towns_are_only_offered():
    with pytest.raises(InputError, match=r'(?s)--place-by-town.*row 2: "JACMEL" matches Jacmel'):
        read(NAMES)
    assert len(read(CLEAN + "Tacloban,,,40\n").sites) == 3


def test_with_the_flag_only_the_clear_names_are_placed_and_the_report_says_so():
    imported = read(CLEAN + "Tacloban,0,0,40\nSan Jose,,,7\n", place_by_town=True)
    assert [site.name for site in imported.sites[3:]] == ["Tacloban"] and imported.people == 1755
    assert [row.name for row in imported.report.unplaced] == ["San Jose"]
    assert 'row 5: Placed at the middle of "Tacloban, ' in said(imported, "check")
    assert "row 5" not in said(imported, "left out")
    assert any("took that of a town" in text for _, _, text in imported.report.leading())
