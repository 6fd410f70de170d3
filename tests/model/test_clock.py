import pytest

from evrp import InputError
from evrp.model.clock import minute_of_day, parse_moment, parse_window
from evrp.wording import moment
from tests.builders import tiny

EIGHT = 8 * 60


@pytest.mark.parametrize(
    ("text", "minutes"),
    [
        ("90", 90),
        (" 40.5 min ", 40.5),
        ("1,440 min", 1440),
        ("1,5 h", 90),
        ("2 days", 2880),
        ("19:00", 660),
        ("１９：００", 660),
        ("19h30", 690),
        ("7 PM", 660),
        ("12:30 a.m.", 990),
        ("08:00", 0),
        ("04:00", 1200),
        ("04:00 day 3", 2640),
        ("Day 2, 08:00", 1440),
    ],
)
def test_times_are_read(text, minutes):
    assert parse_moment(text, EIGHT) == minutes


@pytest.mark.parametrize("text", ["", "soon", "-5", "nan", "25:00", "7:60", "13 pm", "07:00 day 1"])
def test_other_text_is_refused(text):
    with pytest.raises(InputError, match="Write"):
        parse_moment(text, EIGHT)


def test_a_clock_time_needs_a_start_time():
    with pytest.raises(InputError, match="no start time"):
        parse_moment("19:00", None)
    assert minute_of_day("19") is None


@pytest.mark.parametrize(
    ("earliest", "latest", "window"),
    [
        ("19:00", "04:00", (660, 1200)),
        ("06:00", "12:00", (0, 240)),
        ("05:00", "07:00", (1260, 1380)),
        ("10:00 day 2", "11:00", (1560, 1620)),
        ("", "", (0, None)),
        ("30", "2 h", (30, 120)),
    ],
)
def test_windows(earliest, latest, window):
    assert parse_window(earliest, latest, EIGHT) == window


@pytest.mark.parametrize("start_time", [None, "00:00", "19:45", "2030-05-01T23:59"])
def test_what_is_shown_can_be_typed(start_time):
    scenario = tiny(start_time=start_time)
    for minutes in range(0, 4400, 37):
        assert parse_moment(moment(scenario, minutes), scenario.start_minute) == minutes
