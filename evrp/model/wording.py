"""Numbers as the planner reads them: with units, and with clock times where there is a clock."""

from datetime import datetime, time

from evrp.model.scenario import Scenario

DAY = 24 * 60
COST_NAMES = {
    "transport": "Driving",
    "vehicles": "Sending vehicles",
    "shortage": "Expected shortage",
    "surplus": "Expected surplus",
    "late": "Lateness",
    "unserved": "Unserved points",
}


def number(value: float, decimals: int = 2) -> str:
    """Thousands separated and without trailing zeros; a small value keeps two digits."""
    if 1e-6 < abs(value) < 10**-decimals and decimals > 1:
        return f"{value:.2g}"
    text = f"{round(value, decimals) + 0.0:,.{decimals}f}"
    return text.rstrip("0").rstrip(".") if decimals else text


def counted(count: int, noun: str) -> str:
    return f"{count:,} {noun}{'' if count == 1 else 's'}"


def quantity(scenario: Scenario, value: float, decimals: int = 2) -> str:
    return f"{number(value, decimals)} {scenario.units.quantity}".rstrip()


def money(scenario: Scenario, value: float, decimals: int = 0) -> str:
    return f"{round(value, decimals) + 0.0:,.{decimals}f} {scenario.units.currency}".rstrip()


def start_minute(scenario: Scenario) -> int | None:
    """The minute of the day at which the operation starts, if it has a start time."""
    if (text := scenario.start_time) is None:
        return None
    start = time.fromisoformat(text) if text[2:3] == ":" else datetime.fromisoformat(text).time()
    return start.hour * 60 + start.minute


def moment(scenario: Scenario, minutes: float) -> str:
    """A time in the operation: "40.4 min", or with a start time "19:40" and "04:00 day 2"."""
    if (start := start_minute(scenario)) is None:
        return f"{number(minutes, 1)} min"
    day, minute = divmod(round(start + minutes), DAY)
    return f"{minute // 60:02}:{minute % 60:02}" + (f" day {day + 1}" if day else "")


def with_unit(label: str, unit: str) -> str:
    """A column or field title: "Load (t)"."""
    return f"{label} ({unit})" if unit else label
