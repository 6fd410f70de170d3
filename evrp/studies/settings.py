"""What-if inputs that are set to a value and not scaled, since they may start from nothing."""

from typing import Literal, NamedTuple

from evrp import policies
from evrp.model.scenario import Scenario
from evrp.model.working_day import WorkingDay
from evrp.wording import DAY, number

Setting = Literal["fairness", "urgency", "hours"]
ALL_DAY = 24.0
FEWEST_HOURS = 0.25


class AboutSetting(NamedTuple):
    """`usual` stands in for a scenario's own value where that is `absent`."""

    label: str
    unit: str
    absent: float
    usual: float


SETTINGS: dict[Setting, AboutSetting] = {
    "fairness": AboutSetting("Fairness", "", 0.0, 1.0),
    "urgency": AboutSetting("Urgency", " an hour", 0.0, policies.WAITING),
    "hours": AboutSetting("Working hours", " a day", ALL_DAY, 12.0),
}


def value_of(scenario: Scenario, setting: Setting) -> float:
    if setting == "hours":
        return (DAY - scenario.calendar.night) / 60
    return scenario.penalties.fairness if setting == "fairness" else scenario.penalties.waiting


def with_value(scenario: Scenario, setting: Setting, value: float) -> Scenario:
    if value == value_of(scenario, setting):
        return scenario
    if setting == "hours":
        return _with_hours(scenario, value)
    field = "fairness" if setting == "fairness" else "waiting"
    return scenario.replace(penalties=scenario.penalties.replace(**{field: value}))


def worded(setting: Setting, value: float) -> str:
    about = SETTINGS[setting]
    return f"{about.label} {number(value, 5)}{about.unit}"


def reference(scenario: Scenario, setting: Setting) -> float:
    """What a change in percent is counted from."""
    own, about = value_of(scenario, setting), SETTINGS[setting]
    return about.usual if own == about.absent else own


def changed_by(scenario: Scenario, setting: Setting, percent: float) -> float:
    value = round(reference(scenario, setting) * (100 + percent) / 100, 12)
    return min(max(value, FEWEST_HOURS), ALL_DAY) if setting == "hours" else value


def _with_hours(scenario: Scenario, hours: float) -> Scenario:
    """The day begins when it did. Without working hours, it begins as the operation does."""
    scenario = scenario.replace(start_time=scenario.start_time or policies.START_TIME)
    own, start = scenario.working_day, scenario.start_minute or 0
    begins = start + (scenario.calendar.first_morning if own else 0)
    if own:
        return scenario.replace(working_day=own.replace(to=_clock(begins + 60 * hours)))
    day = WorkingDay.parse({"from": _clock(begins), "to": _clock(begins + 60 * hours)})
    days = policies.days_needed(scenario.replace(working_day=day))
    return scenario.replace(working_day=day.replace(days=days))


def _clock(minute: float) -> str:
    hour, minute = divmod(round(minute) % DAY, 60)
    return f"{hour:02}:{minute:02}"
