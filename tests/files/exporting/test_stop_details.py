import pytest

from evrp import InputError
from evrp.files.exporting.stop_details import DetailsList
from tests.builders import point, tiny

LIST = """Name,x,y,People,Address,Phone,Notes
School,3.5,4.5,2,1 Hill Road,0555 0101,
School,6.5,8.5,1,2 Lake Road,n/a,
Clinic,7.5,9.5,3,3 Mill Road,0555 0103,
Camp,1.5,1.5,4,4 East Road,0555 0104,
Camp,1.5,1.5,5,5 West Road,0555 0105,
"""
SITES = tiny(
    points=[
        point("1", 3.5, 4.5, details="Ask at the gate\n1 Hill Road") | {"name": "School"},
        point("2", 6.5, 8.5) | {"name": "School"},
        point("3", 7.5, 9.5) | {"name": "Renamed"},
        point("4", 1.5, 1.5) | {"name": "Camp"},
        point("5", 20, 20, details="Phone: its own") | {"name": "Added"},
    ]
)


def read(text=LIST, scenario=SITES):
    return DetailsList(text.encode(), "list.csv", scenario)


def details(scenario):
    return [each.details for each in scenario.points]


def test_namesakes_do_not_share_the_one_row_that_has_their_name():
    placed = read("Name,x,y,Phone\nSchool,6.5,8.5,0555 0102\n")
    assert details(placed.applied(SITES, ["Phone"]))[:2] == [
        SITES.points[0].details,
        "Phone: 0555 0102",
    ]
    bare = read("Name,Phone\nSchool,0555 0102\nAdded,0555 0106\n")
    assert bare.unmatched(SITES)[:2] == ["School", "School"]


def test_picked_columns_become_details_and_a_doubtful_row_is_left_out():
    source = read()
    assert "Notes" not in source.columns and source.picked(SITES) == ["Address"]
    scenario = source.applied(SITES, ["phone", "5"])
    assert details(scenario) == [
        "Ask at the gate\nPhone: 0555 0101\nAddress: 1 Hill Road",
        "Address: 2 Lake Road",
        "Phone: 0555 0103\nAddress: 3 Mill Road",
        "",
        "Phone: its own",
    ]
    assert source.unmatched(SITES) == ["Camp", "Added"]
    assert source.picked(scenario) == ["Phone", "Address"]
    assert scenario.fingerprint == SITES.fingerprint
    assert details(source.applied(scenario, [])) == [
        "Ask at the gate",
        "",
        "",
        "",
        "Phone: its own",
    ]


def test_a_newer_list_replaces_its_own_lines():
    scenario, newer = read().applied(SITES, ["Phone"]), read(LIST.replace("0103", "0199"))
    assert newer.is_newer_than(scenario) and not read().is_newer_than(scenario)
    assert details(newer.applied(scenario, ["Phone"]))[2] == "Phone: 0555 0199"


def test_ids_match_where_there_are_no_names_but_counts_are_not_ids():
    source = read("ID,Phone\n2,0555 0102\n1,0555 0101\n")
    assert details(source.applied(SITES, ["Phone"]))[1] == "Phone: 0555 0102"
    with pytest.raises(InputError, match=r"list\.csv: no row has the name"):
        read("People,Phone\n2,0555 0102\n1,0555 0101\n")


@pytest.mark.parametrize(("column", "remedy"), [("Fone", 'mean "Phone"'), ("Notes", "is empty")])
def test_a_wrong_column_is_named(column, remedy):
    with pytest.raises(InputError, match=remedy):
        read().applied(SITES, [column])
