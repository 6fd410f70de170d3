import csv
import io
import json
import random
import re

import openpyxl
import pytest

from evrp import Plan, evaluate
from evrp.cli.summary import summary
from evrp.files.exporting.dispatch import Dispatch
from evrp.files.exporting.formats import FORMATS
from evrp.files.exporting.headlines import duration, headlines
from evrp.files.exporting.need_chart import need_chart
from evrp.files.exporting.nights import nights_of
from evrp.wording import percent
from tests.builders import center, point, route, tiny, truck
from tests.files.exporting.pages import text_of

DETAILS = "=1+1 <script>ask for the guard\nGate 2"
HOURS = {"start_time": "16:00", "working_day": {"from": "08:00", "to": "18:00", "days": 9}}


def nights(*points, departure=0):
    scenario = tiny(**HOURS, points=points)
    trip = route(1, departure, **{each["id"]: 1 for each in points})
    return nights_of(scenario, evaluate(scenario, [trip]).trips[0])


@pytest.mark.parametrize(
    ("km", "fields", "reached", "place"),
    [
        (150, {}, 0, "on the road from C to a, about 120 of 150 km along"),
        (80, {"service": 10}, 1, "on the road from a to C, about 30 of 80 km along"),
        (100, {"service": 30}, 1, "at a, with unloading unfinished"),
        (100, {"service": 20}, 1, "at a, after unloading"),
        (120, {"service": 20}, 1, "at a, before unloading"),
        (10, {"earliest": 1000}, 1, "at a, before unloading"),
    ],
)
def test_where_a_night_falls(km, fields, reached, place):
    """Two hours are left of the first day, at one km a minute."""
    text = f"Night {place}. Stop at 18:00, resume at 08:00 day 2."
    [night] = nights(point("a", km, 0, **fields))
    assert (night.stops_reached, night.text) == (reached, text)


def test_no_night_on_a_trip_that_is_home_at_dusk_and_one_at_the_center_if_it_leaves_then():
    assert nights(point("a", 60, 0)) == ()
    assert "at C, before setting off" in nights(point("a", 60, 0), departure=120)[0].text


@pytest.mark.parametrize("seed", range(20))
def test_nights_agree_with_driving_minute_by_minute(seed):
    rng = random.Random(seed)
    places = [point(n, rng.randrange(-700, 700), 0, service=rng.randrange(1, 200)) for n in "abc"]
    work, here = [], {"id": "C", "x": 0}
    for there in [*places, {"id": "C", "x": 0, "service": 0}]:
        km = abs(there["x"] - here["x"])
        road = f"from {here['id']} to {there['id']}"
        work += [f"{road}, about {done:,} of {km:,} km" for done in range(1, km)]
        work += [f"at {there['id']},"] * (1 + there["service"])
        here = there
    expected = work[:-1][119::600]  # where the driver is after each day's last minute
    found = nights(*places)
    assert len(found) == len(expected)
    assert all(place in night.text for place, night in zip(expected, found, strict=True))


@pytest.fixture
def dispatch():
    def north(site, km):
        return site | {"x": None, "y": None, "lon": 0, "lat": km / 111.195}

    scenario = tiny(
        **HOURS,
        coordinates="geographic",
        vehicle_types=[truck(trips=2)],
        centers=[north(center(), 0)],
        points=[
            north(point("camp", 0, 0, 8, people=1200, details=DETAILS), 150),
            north(point("farm", 0, 0, 2, people=30), 20),
            north(point("hill", 0, 0, 10, people=500), 40),
            north(point("emptied", 0, 0, 99, active=False), 5000),
        ],
    )
    return Dispatch.of(scenario, Plan(routes=[route(camp=6), route(1, 2400, farm=2)]))


def written(dispatch, extension):
    return FORMATS[extension].write(dispatch)


def test_the_headlines_speak_of_people(dispatch):
    assert [" ".join(h).strip() for h in headlines(dispatch.scenario, dispatch.impact)] == [
        "People reached 1,230 of 1,730, in 2 of 3 places",
        "Need met 40% of expected need",
        "Worst served 0% at point hill",
        "Longest day 3 h (away up to 19 h)",
        "Half the load by 08:30 day 2",
        "All the load by 08:20 day 3",
    ]
    lines = summary(dispatch.scenario, dispatch.plan).splitlines()
    assert lines[0].startswith("People reached")
    assert {"Money spent 360.00", "Penalties   1,200.00 (nobody pays these)"} <= set(lines)
    assert "Served      2 of 3 points, 8 units" in lines


def test_rounding_never_claims_all_or_nothing():
    shares = [percent(share) for share in (0, 0.002, 0.5, 0.99999, 1)]
    assert shares == ["0%", "under 1%", "50%", "99.9%", "100%"]
    assert [duration(m) for m in (7, 59.7, 135)] == ["7 min", "1 h", "2 h 15 min"]


def test_the_report_has_nights_details_and_the_chart(dispatch):
    page = written(dispatch, ".html").decode()
    sheet = text_of(page)
    order = ("about 120 of 150 km", "1,200 people", "<script>ask", "between trips")
    assert re.search(".*".join(order), sheet, re.DOTALL)
    assert "<script>" not in page and "emptied" not in page
    chart = need_chart(dispatch.scenario, dispatch.impact)
    assert page.count('<rect class="night"') == len(chart.nights) == 2
    height = float(chart.line.rpartition("V")[2])
    assert (chart.bottom - height) / (chart.bottom - chart.top) == pytest.approx(0.4, abs=0.001)


def test_tables_and_maps_carry_people_details_and_nights(dispatch):
    book = openpyxl.load_workbook(io.BytesIO(written(dispatch, ".xlsx")))
    figures = dict(book["Summary"].values)
    names = "People reached", "Need met (%)", "Points served", "Points unserved", "Money spent"
    assert [figures[name] for name in names] == [1230, 40, 2, 1, 360]
    assert dict(zip(*list(book["Routes"].values)[:2], strict=True))["Nights away"] == 1
    assert all(cell.data_type != "f" for sheet in book for row in sheet.rows for cell in row)

    camp, _ = csv.DictReader(io.StringIO(written(dispatch, ".csv").decode("utf-8-sig")))
    assert (camp["Arrival time"], camp["Details"]) == ("08:30 day 2", f"'{DETAILS}")
    assert float(camp["People"]) == 1200 and "Active" not in camp

    trip, *others = (f["properties"] for f in json.loads(written(dispatch, ".geojson"))["features"])
    sites = {each["id"]: each for each in others if "id" in each}
    assert (trip["nights_away"], trip["return_time"]) == (1, "11:00 day 2")
    assert (set(sites), sites["camp"]["details"]) == ({"C", "camp", "farm", "hill"}, DETAILS)

    gpx = written(dispatch, ".gpx").decode()
    assert "People: 1,200. =1+1 &lt;script&gt;" in gpx and "Night on the road" in gpx
