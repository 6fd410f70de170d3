"""The figures that a plan is introduced by, worded alike on the page, on paper and in a shell."""

from typing import NamedTuple

from evrp.model.cost import TERMS, Cost
from evrp.model.impact import Impact
from evrp.model.scenario import Scenario
from evrp.model.sites import Point
from evrp.wording import counted, moment, number, percent

LEAST_SHOWN = 0.005


class Headline(NamedTuple):
    label: str
    value: str
    detail: str = ""
    """Reads on from the value."""


class CostGroup(NamedTuple):
    paid: bool
    label: str
    remark: str
    amount: float
    parts: dict[str, float]
    """By their names in `TERMS`, without those that round to nothing."""


def headlines(scenario: Scenario, impact: Impact) -> list[Headline]:
    found = [_reached(impact), Headline("Need met", percent(impact.need_met), "of expected need")]
    if impact.worst_served is not None:
        found.append(_worst_served(impact, impact.worst_served))
    if impact.half_arrived is not None and impact.all_arrived is not None:
        found += [
            _longest_day(impact),
            Headline("Half the load by", _when(scenario, impact.half_arrived)),
            Headline("All the load by", _when(scenario, impact.all_arrived)),
        ]
    return found


def cost_groups(cost: Cost) -> list[CostGroup]:
    """Money spent, then penalties. Together they make the total cost."""

    def parts(paid: bool) -> dict[str, float]:
        names = (name for name, term in TERMS.items() if term.paid == paid)
        return {name: amount for name in names if (amount := getattr(cost, name)) >= LEAST_SHOWN}

    penalties = parts(paid=False)
    return [
        CostGroup(True, "Money spent", "", cost.paid, parts(paid=True)),
        CostGroup(False, "Penalties", "nobody pays these", sum(penalties.values()), penalties),
    ]


def duration(minutes: float) -> str:
    hours, rest = divmod(round(minutes), 60)
    if not hours:
        return f"{rest} min"
    return f"{hours:,} h {rest} min" if rest else f"{hours:,} h"


def _when(scenario: Scenario, minutes: float) -> str:
    return moment(scenario, minutes) if scenario.start_time else duration(minutes)


def _reached(impact: Impact) -> Headline:
    if impact.people is None or impact.people_reached is None:
        return Headline("Places reached", f"{impact.places_reached:,} of {impact.places:,}")
    if impact.places_reached == impact.places:
        detail = f"in all {impact.places:,} places" if impact.places > 1 else "in 1 place"
    else:
        places = f"{impact.places_reached:,} of {counted(impact.places, 'place')}"
        detail = f"of {number(impact.people, 0)}, in {places}"
    return Headline("People reached", number(impact.people_reached, 0), detail)


def _worst_served(impact: Impact, worst: Point) -> Headline:
    share = percent(impact.fill[worst.id])
    if share == "100%":
        return Headline("Worst served", share, "of need, everywhere")
    others = sum(percent(each) == "0%" for each in impact.fill.values()) - 1
    name = worst.name or f"point {worst.id}"
    more = f" and {others:,} more" if others > 0 else ""
    return Headline("Worst served", share, f"at {name}{more}")


def _longest_day(impact: Impact) -> Headline:
    overnight = impact.longest_away > impact.longest_day + 1
    away = f"(away up to {duration(impact.longest_away)})" if overnight else ""
    return Headline("Longest day", duration(impact.longest_day), away)
