import re
from string import Formatter

import pytest
import segno
from scipy.spatial.distance import pdist

from evrp import InputError, Plan, evaluate
from evrp.files.exporting import waybills
from evrp.files.exporting.dispatch import Dispatch
from evrp.files.exporting.drawing import NUMBER_ROOM, Cartographer
from evrp.files.exporting.languages import LANGUAGES, isolated_line, language_of
from evrp.files.exporting.qr_codes import PositionCodes, geo_uri
from evrp.files.exporting.report import plan_report
from evrp.files.exporting.waybills import waybill_numbers
from evrp.operations.dispatch import dispatch as send_off
from evrp.operations.schedule import Schedule, ScheduledTrip
from tests.builders import point, route, tiny, truck
from tests.files.exporting.pages import text_of
from tests.files.exporting.test_supply_exports import on_the_globe, roomy, with_plan
from tests.networks import ACROSS, TWO_BRIDGES, area, on, sites_at, stretch


def report(scenario, *routes, language="en"):
    dispatch = Dispatch.of(scenario, Plan(routes=routes))
    return plan_report(dispatch, language=language, with_overview=False).decode()


def numbers(scenario, *routes):
    return [n for day in waybill_numbers(Dispatch.of(scenario, Plan(routes=routes))) for n in day]


def test_a_number_belongs_to_its_trips_own_orders():
    [number] = numbers(tiny(), route(2, a=4))
    assert re.fullmatch(r"\d{3}-\d{3}-\d{3}", number)
    assert numbers(tiny(name="B", start_time="09:00"), route(b=5), route(2, a=4))[1] == number
    assert numbers(tiny(), route(2, a=4 - 1e-9)) == [number]
    others = route(2, a=3), route(2, 30, a=4), route(1, a=4), route(2, b=4)
    assert number not in [numbers(tiny(), other)[0] for other in others]
    assert len(set(numbers(tiny(), route(a=2), route(a=2)))) == 2


def test_a_trip_keeps_its_number_when_it_leaves():
    scenario, plan = with_plan(roomy())
    planned = Schedule(scenario, tuple(map(ScheduledTrip, evaluate(scenario, plan).plan.routes)))
    gone = send_off(planned, [0]).scenario
    assert numbers(gone, *gone.operation.dispatched) == numbers(scenario, *plan.routes)


def test_each_trip_has_its_own_waybill_and_signatures():
    scenario, routes = tiny(vehicle_types=[truck(trips=2)]), (route(a=4), route(1, 60, b=5))
    sheets = report(scenario, *routes).split('<article class="waybill"')[1:]
    for sheet, number in zip(sheets, numbers(scenario, *routes), strict=True):
        assert all(text in sheet for text in (number, "Loaded by", "Transported by", "Received by"))


@pytest.mark.parametrize(
    ("start", "times"),
    [
        (None, "Date and start time Leave at the start Back start + 1 hr 27 min"),
        ("23:00", "Date Leave 23:00 Back 00:27 day 2"),
        ("2030-05-01T23:00", "Date May 1, 2030 Leave 23:00 Back 00:27, May 2"),
        ("9999-12-31T23:00", "Date December 31, 9999 Leave 23:00 Back 00:27 day 2"),
    ],
)
def test_times(start, times):
    scenario = tiny(points=[point("a", 43.6, 0)], start_time=start)
    assert times in text_of(report(scenario, route(a=1)))


def test_a_code_holds_the_stops_position_and_a_km_grid_has_none():
    assert 'class="qr"' not in report(tiny(), route(a=4))
    page = report(on_the_globe(tiny()), route(a=4, b=5))
    assert page.count('class="qr"') == 2
    code = segno.make_qr("geo:0.04000,0.03000?q=0.04000,0.03000", error="l", version=3, mask=2)
    assert re.search(r' d="[^"]+"', code.svg_inline())[0] in page


def test_a_place_that_is_visited_again_refers_to_its_own_code():
    codes = PositionCodes()
    first, other, again = (codes.svg(lon, 2) for lon in (1, 3, 1))
    [name] = re.findall(r'href="#(\w+)"', again)
    assert f'id="{name}"' in first and name not in other and "<path" not in again


def test_the_longest_position_fits_a_small_code():
    assert geo_uri(-179.999994, -89.123456).startswith("geo:-89.12346,-179.99999?")
    assert len(PositionCodes().svg(-179.999994, -89.123456)) < 1800


def test_legs_name_their_roads_and_closures_are_listed(monkeypatch):
    scenario = on(TWO_BRIDGES, ACROSS)
    assert "10 km · via Near Bridge (2 km)" in text_of(report(scenario, route(p=1)))
    closures = [area(1, 1, 2, 2, effect="slow"), stretch((4, 0), (6, 0), name="<bridge>")]
    monkeypatch.setattr(waybills, "MOST_CLOSURES", 1)
    text = text_of(report(scenario.replace(closures=closures), route(p=1)))
    assert re.search(r"Closed, avoid · <bridge> · \S+ \S+ · on the usual way And 1 more", text)


def test_a_trips_map_shows_every_number_and_crosses_out_what_is_closed():
    places = {"C": (0, 0), "p": (10, 0), "q": (10, 0), "r": (10, 0.01)}
    scenario = sites_at(places, closures=[area(4, -1, 6, 1, name="Ford")])
    dispatch = Dispatch.of(scenario, Plan(routes=[route(p=1, q=1, r=1)]))
    [trip] = dispatch.trips
    closures = waybills.directions_of(dispatch, trip).closures
    home, p, q, r, ford = Cartographer(dispatch).trip(trip, closures).marks
    assert pdist([(mark.x, mark.y) for mark in (p, q, r)]).min() >= NUMBER_ROOM
    assert (q.x + q.leader[0], q.y + q.leader[1]) == pytest.approx((p.x, p.y))
    assert (ford.kind, ford.label) == ("closed", "Ford") and home.x < ford.x < p.x


def test_without_roads_a_truck_is_told_of_closures_and_a_helicopter_is_not():
    scenario = sites_at(ACROSS, closures=[area(4, -1, 6, 1)])
    assert "Closed, avoid" in report(scenario, route(p=1))
    flying = scenario.replace(vehicle_types=[truck(mode="helicopter")])
    assert "Closed, avoid" not in report(flying, route(p=1))


def test_a_leg_that_cannot_be_driven_says_so():
    scenario = on(TWO_BRIDGES, ACROSS, [area(9, -1, 11, 1)])
    assert text_of(report(scenario, route(p=1))).count("No open way") == 2


def blanks(forms):
    texts = [forms] if isinstance(forms, str) else forms.values()
    return {name for text in texts for _, name, _, _ in Formatter().parse(text) if name}


@pytest.mark.parametrize("code", LANGUAGES[1:])
def test_every_language_has_every_phrase_with_english_beside(code):
    own, english = language_of(code).phrases, language_of("en").phrases
    assert {k: blanks(v) for k, v in own.items()} == {k: blanks(v) for k, v in english.items()}
    scenario, plan = with_plan(roomy())
    hours = {"start_time": "2030-05-01T17:58", "working_day": {"from": "08:00", "to": "18:00"}}
    page = report(scenario.replace(**hours), *plan.routes, language=code)
    assert page.count(f'lang="{code}" dir="{"rtl" if code == "ar" else "ltr"}"') == 2
    sheet, loading = text_of(page), text_of(page, "loading")
    assert f"{own['waybill']} Waybill" in sheet and f"{own['on_board']} On board" in loading
    assert own["night_on_road"].format(here="C", there="a", along=2, km=5) in sheet
    assert "Night on the road from C to a, about 2 of 5 km along. Stop at 18:00" in sheet
    for text in (sheet, loading):
        assert " ".join(own["model_made"].split()) in text and english["model_made"] in text


def test_no_figure_can_be_read_as_a_thousand_times_more():
    scenario, plan = with_plan(roomy())
    french, japanese = (
        text_of(report(scenario, *plan.routes, language=code), "loading") for code in ("fr", "ja")
    )
    assert "4 000 L water 4 t" in french and "1,5 is one and a half" in french
    assert "4,000 L water 4 t" in japanese and "one and a half" not in japanese


def test_users_text_is_escaped_and_keeps_its_own_direction():
    assert isolated_line("هاتف: <b> +964 770 000") == (
        '<bdi>هاتف: <bdi>&lt;b&gt; <bdi class="digits">+964 770 000</bdi></bdi></bdi>'
    )
    scenario = tiny(centers=[tiny().centers[0].replace(name="<i>{here}")])
    assert "العودة إلى <bdi>&lt;i&gt;{here}</bdi>" in report(scenario, route(a=4), language="ar")


def test_a_language_is_known_by_its_code_or_its_names():
    assert {language_of(name).code for name in ("FR", "French", "français")} == {"fr"}
    with pytest.raises(InputError, match=r'Did you mean "Arabic"\? The codes are en, fr'):
        language_of("arab")
