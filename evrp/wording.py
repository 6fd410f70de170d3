"""Numbers as the planner reads them: with units, and with clock times where there is a clock."""

from typing import Protocol

DAY = 24 * 60


class UnitNames(Protocol):
    @property
    def quantity(self) -> str: ...
    @property
    def currency(self) -> str: ...


class Labelled(Protocol):
    """What wording needs of a scenario. The model words its messages here, so this is below it."""

    @property
    def units(self) -> UnitNames: ...
    @property
    def start_minute(self) -> int | None: ...


def number(value: float, decimals: int = 2) -> str:
    """Thousands separated and without trailing zeros; a small value keeps two digits."""
    if 1e-6 < abs(value) < 10**-decimals and decimals > 1:
        return f"{value:.2g}"
    text = f"{round(value, decimals) + 0.0:,.{decimals}f}"
    return text.rstrip("0").rstrip(".") if decimals else text


def counted(count: int, noun: str) -> str:
    return f"{count:,} {noun}{'' if count == 1 else 's'}"


def quantity(scenario: Labelled, value: float, decimals: int = 2) -> str:
    return f"{number(value, decimals)} {scenario.units.quantity}".rstrip()


def money(scenario: Labelled, value: float, decimals: int = 0) -> str:
    return f"{round(value, decimals) + 0.0:,.{decimals}f} {scenario.units.currency}".rstrip()


def moment(scenario: Labelled, minutes: float) -> str:
    """A time in the operation: "40.4 min", or with a start time "19:40" and "04:00 day 2"."""
    if (start := scenario.start_minute) is None:
        return f"{number(minutes, 1)} min"
    day, minute = divmod(round(start + minutes), DAY)
    return f"{minute // 60:02}:{minute % 60:02}" + (f" day {day + 1}" if day else "")


def with_unit(label: str, unit: str) -> str:
    """A column or field title: "Load (t)"."""
    return f"{label} ({unit})" if unit else label


def percent(share: float) -> str:
    """Never "100%" for nearly all, nor "0%" for a little."""
    if 0.995 <= share < 1 - 1e-6:
        return f"{min(share, 0.999):.1%}"
    return "under 1%" if 1e-6 < share <= 0.005 else f"{share:.0%}"
