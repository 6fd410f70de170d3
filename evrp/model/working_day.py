"""The hours in which drivers work."""

import re
from typing import TYPE_CHECKING, Annotated, Any

from pydantic import AfterValidator, Field, create_model

from evrp.model.fields import About
from evrp.model.record import Count, Record, Switch, refuse
from evrp.model.timing import Calendar
from evrp.wording import DAY

MOST_DAYS = 366


def _minute(clock: str) -> int:
    match = re.fullmatch(r"([0-9]{1,2}):([0-5][0-9])(:00)?", clock)
    if not match or (minute := 60 * int(match[1]) + int(match[2])) > DAY:
        raise refuse(f'"{clock[:40]}" is not a clock time. Write one such as 06:00 or 18:30.')
    return minute


def _checked(clock: str) -> str:
    _minute(clock)
    return clock


ClockTime = Annotated[str, AfterValidator(_checked)]

if TYPE_CHECKING:
    _From = Record
else:  # "from" is a Python keyword, so no class body can declare it
    _FIELD: dict[str, Any] = {"from": Annotated[ClockTime, About("Work from")]}
    _From = create_model("_From", __base__=Record, **_FIELD)


class WorkingDay(_From):
    """It may cross midnight. With `from` equal to `to`, it lasts 24 hours."""

    to: Annotated[ClockTime, About("Work until")]
    days: Annotated[
        Count,
        Field(ge=1, le=MOST_DAYS),
        About("Working days", "", "Everyone is home by the end of the last."),
    ] = 3
    overnight: Annotated[
        Switch,
        About(
            "Nights away",
            "",
            "Drivers may sleep on the road. Otherwise each trip ends the day it began.",
        ),
    ] = True

    @property
    def begins(self) -> str:
        """The field `from`."""
        return getattr(self, "from")

    def calendar(self, start_minute: int) -> Calendar:
        """For an operation that starts at this minute of the day."""
        begins = _minute(self.begins)
        length = (_minute(self.to) - begins) % DAY or DAY
        # The first working day is the first one that ends after the start.
        evening = (begins + length - start_minute) % DAY or DAY
        last = evening + (self.days - 1) * DAY
        return Calendar(float(evening - length), float(DAY - length), float(last), self.overnight)
