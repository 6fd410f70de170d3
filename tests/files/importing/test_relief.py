import pytest

from evrp import InputError
from evrp.policies import rationing_of
from tests.builders import tiny
from tests.files.importing.lists import CLEAN, read, said

FOOD = {"ration": 0.54, "days": 3}
PORT = "name,lat,lon\nPort,14.6,121.0\n"


def test_a_new_scenario_starts_with_the_relief_defaults_and_says_so():
    imported = read(CLEAN, **FOOD)
    scenario = imported.scenario
    assert rationing_of(scenario) == "fair_shares" and scenario.penalties.waiting == 0.003
    assert (scenario.start_time, scenario.calendar.night, scenario.calendar.ends) == (
        "06:00",
        720,
        3600,
    )
    assert [(p.people, p.service) for p in scenario.points] == [(1200, 22), (85, 11), (430, 14)]
    for words in (
        "Fair shares",
        "7%",
        "starts at 06:00",
        "to 18:00 for 3 days",
        "9 trips",
        "60 min",
    ):
        assert words in said(imported, "default")


def test_the_first_releases_defaults_use_nothing_later():
    text = "name,lat,lon,people,address,active\nA,14.6,121.1,0,Main St,no\nB,14.5,121.2,9,,yes\n"
    scenario = read(text, defaults="first-release").scenario
    depot = "name,lat,lon,opens\nPort,14.6,121.0,90\n"
    scenario = read(depot, scenario, kind="centers", defaults="first-release").scenario
    assert (scenario.version, scenario.start_time, scenario.delivery_floor) == (1, None, 1)
    assert {p.service for p in scenario.points} == {scenario.centers[0].reload} == {0}


def test_adding_to_a_scenario_changes_only_the_settings_that_are_asked_for():
    far = "x,y,demand\n9000,0,2\n"
    for own in (tiny(), tiny(start_time="08:00", working_day={"from": "08:00", "to": "16:00"})):
        imported = read(far, own)
        assert imported.scenario.replace(points=own.points) == own
        assert ("working days" in said(imported, "check")) == bool(own.working_day)
    asked = read(far, tiny(), rationing="full_rations", hours="7:00-15:00", working_days=2).scenario
    assert rationing_of(asked) == "full_rations" and asked.calendar.ends == 1440 + 9 * 60


def test_the_days_follow_the_first_centers():
    draft = read(CLEAN, **FOOD).scenario
    imported = read(PORT.replace("14.6", "24.6"), draft, kind="centers")
    assert imported.scenario.working_day.days == 8  # 2 × 1,450 km at 40 km/h is just over 6 days
    assert "8 working days" in said(imported) and imported.scenario.centers[0].reload == 30


def test_night_windows_are_not_shut_out_by_default():
    text = "name,lat,lon,people,window\nA,14.6,121.1,50,19:00-04:00\n"
    imported = read(text, start_time="19:00")
    assert imported.scenario.working_day is None and "around the clock" in said(imported)
    assert "Nobody works" in said(read(text, start_time="19:00", hours="06:00-18:00"), "check")


@pytest.mark.parametrize("hours", ["06:00", "6-18", "06:00-25:00"])
def test_bad_hours_are_refused(hours):
    with pytest.raises(InputError, match="Write 06:00-18:00"):
        read(CLEAN, hours=hours)


def test_sites_that_report_nobody_or_are_marked_off_are_switched_off():
    rows = ["0,yes", "40,No", "<50,", ",maybe", "70,TRUE", "10,1"]
    text = "lat,lon,people,active\n" + "".join(f"14.{n}1,121.1,{r}\n" for n, r in enumerate(rows))
    imported = read(text)
    assert [p.active for p in imported.scenario.points] == [False, False, True, True, True, True]
    assert [p.people for p in imported.scenario.points] == [0, 40, 25, None, 70, 10]
    assert "6 points (2 switched off), 105 people" in imported.summary
    assert "row 2: It reports nobody" in said(imported) and "maybe" in said(imported, "check")
    assert read(text, keep_empty=True).scenario.points[0].active


def test_head_counts_and_addresses_are_kept_beside_a_demand():
    text = "name,lat,lon,demand (t),people,email address,address,unloading\n"
    [point] = read(text + 'A,14.6,121.1,3,"1,200",a@b.example,4 Main  St,0\n').scenario.points
    assert (point.estimate, point.people, point.details, point.service) == (3, 1200, "4 Main St", 0)


@pytest.mark.parametrize(
    ("opens", "closes", "minutes"),
    [
        ("05:30", "", (0, None)),
        ("05:30", "20:00", (0, 840)),
        ("05:30", "20:00 day 2", (0, 2280)),
        ("08:00", "07:00", (0, 60)),
        ("22:00", "", (960, None)),
        ("05:30 day 2", "20:00", (1410, 2280)),
    ],
)
def test_a_center_that_opens_just_before_the_start_is_open(opens, closes, minutes):
    text = f"x,y,opens,closes\n1,2,{opens},{closes}\n"
    [center] = read(text, tiny(start_time="06:00"), kind="centers").sites
    assert (center.opens, center.closes) == minutes


def test_a_center_that_opens_the_next_morning_is_reported():
    imported = read("x,y,opens\n1,2,08:00\n", tiny(start_time="19:00"), kind="centers")
    assert imported.sites[0].opens == 780 and "08:00 day 2" in said(imported, "check")
