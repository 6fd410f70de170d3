"""A field that is declared on a record reaches its table with no code of its own."""

from typing import Annotated

import pytest

from evrp.model.fields import About
from evrp.model.record import Amount, Switch
from evrp.model.sites import Center, Point
from evrp.ui.scenario import columns
from evrp.ui.scenario.columns import cell_of, columns_of, fields_from
from tests.builders import tiny


class RicherCenter(Center):
    staffed: Annotated[Switch, About("Staffed")] = True
    cold_store: Annotated[Amount | None, About("Cold store", "quantity", "Blank: none.")] = None
    contacts: Annotated[dict[str, str], About("Contacts")] = {}  # noqa: RUF012


class RicherPoint(Point):
    curfew: Annotated[Amount | None, About("Curfew", "moment")] = None


@pytest.fixture(autouse=True)
def richer_records(monkeypatch):
    monkeypatch.setitem(columns.RECORDS, "centers", RicherCenter)
    monkeypatch.setitem(columns.RECORDS, "points", RicherPoint)


def test_a_column_takes_its_label_kind_and_help_from_the_field():
    assert [column[:4] for column in columns_of(tiny(), "centers")[-2:]] == [
        ("staffed", "Staffed", "switch", None),
        ("cold_store", "Cold store (units)", "number", "Blank: none."),
    ]


def test_a_moment_is_typed_and_shown_as_a_clock_time():
    scenario = tiny(start_time="06:00")
    table = columns_of(scenario, "points")
    cells = {"earliest": "19:00", "curfew": "04:00"}
    point = RicherPoint.parse(fields_from(scenario, table, dict(scenario.points[0]), cells))
    assert (point.earliest, point.curfew) == (13 * 60, 22 * 60)
    assert cell_of(scenario, point, table[-1]) == "04:00 day 2"


@pytest.mark.parametrize(
    ("cells", "minutes"),
    [
        ({"opens": "05:30"}, (0, None)),
        ({"opens": "05:30", "closes": "20:00 day 2"}, (0, 2280)),
        ({"opens": "05:30 day 2"}, (1410, None)),
    ],
)
def test_a_center_that_opens_just_before_the_start_is_open(cells, minutes):
    scenario = tiny(start_time="06:00")
    fields = fields_from(scenario, columns_of(scenario, "centers"), {}, cells)
    assert (fields["opens"], fields.get("closes")) == minutes
