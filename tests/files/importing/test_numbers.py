import random

import pytest

from evrp.files.importing.angles import read_angle, read_pair
from evrp.files.importing.numbers import read_amount


@pytest.mark.parametrize(
    ("text", "low", "high"),
    [
        ("2,054人", 2054, 2054),
        ("１２３", 123, 123),
        ("١٢٣", 123, 123),
        ("1 234,5", 1234.5, 1234.5),
        ("1'234.5 kg", 1234.5, 1234.5),
        ("1.234.567", 1234567, 1234567),
        ("1,23,456", 123456, 123456),
        ("0,125", 0.125, 0.125),
        (".5", 0.5, 0.5),
        ("1.2E+3", 1200, 1200),
        ("1.2万", 12000, 12000),
        ("2k", 2000, 2000),
        ("2 kg", 2, 2),
        ("1-2k", 1000, 2000),
        ("500-2k", 500, 2000),
        ("100 – 250", 100, 250),
        ("100 to 250 people", 100, 250),
        ("100人～250人", 100, 250),
        ("−5", -5, -5),
        ("(5)", -5, -5),
    ],
)
def test_amounts(text, low, high):
    assert read_amount(text)[:2] == (low, high)


@pytest.mark.parametrize("text", ["many", "12/30", "1.2.3", "2024-01-09", "40 in 2 rooms", "1 2"])
def test_what_is_not_one_amount(text):
    assert read_amount(text) is None


@pytest.mark.parametrize(
    ("text", "degrees"),
    [
        ("12°30'36\"S", -12.51),
        ("S 12º 30′ 36″", -12.51),
        ("12 30 36 W", -12.51),
        ("12°30.6'N", 12.51),
        ("-0°30'", -0.5),
        ("12,51° O", -12.51),
        ("12:30:36", 12.51),
        ("12d30m36s", 12.51),
        ("北緯12度30分36秒", 12.51),
        ("12.51 South", -12.51),
        ("(12.51)", -12.51),
        ("12.51-", -12.51),
    ],
)
def test_angles(text, degrees):
    assert read_angle(text).degrees == pytest.approx(degrees)


@pytest.mark.parametrize("text", ["12°75'", "-12.5 N", "12.5 30.2", "12.345.678", "north"])
def test_what_is_not_one_angle(text):
    assert read_angle(text) is None


@pytest.mark.parametrize(
    "text",
    [
        "14.5, -91.25",
        "(14.5,-91.25)",
        "14,5; -91,25",
        "14,5, -91,25",
        "14.5 -91.25 1200.0 4.0",
        "14°30'N 91°15'W",
        "N 14 30.0 W 91 15.0",
        "https://maps.example/place/@14.5,-91.25,15z",
    ],
)
def test_pairs(text):
    assert [angle.degrees for angle in read_pair(text)] == [14.5, -91.25]


def test_random_angles_survive_being_written_in_seconds():
    rng = random.Random(1)
    for _ in range(300):
        tenths, letter = rng.randrange(180 * 36000), rng.choice("EW")
        text = f"{tenths // 36000}°{tenths // 600 % 60:02}'{tenths % 600 / 10}\"{letter}"
        sign = 1 if letter == "E" else -1
        assert read_angle(text).degrees == pytest.approx(sign * tenths / 36000, abs=1e-8)
