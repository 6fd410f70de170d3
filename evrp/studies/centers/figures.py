"""What each step needs and achieves, and which step is enough."""

from collections.abc import Sequence
from typing import NamedTuple

import numpy as np

from evrp.model.cargo import stocks_of
from evrp.model.precision import decimals_by_supply
from evrp.model.sites import Center
from evrp.model.siting import idle_vehicles
from evrp.policies import WAITING
from evrp.solvers.changes import joined
from evrp.studies.centers.steps import Step
from evrp.studies.deliveries import shown_routes
from evrp.studies.resources import shipped
from evrp.studies.variant import Variant
from evrp.wording import counted, percent

# A further center is worth having if it reaches another place or gains one of these.
MORE_NEED_MET = 0.01
SOONER, SOONER_MINUTES = 0.1, 30.0  # both: a share of the average wait, and a time
CHEAPER = 0.1
LONG_WAIT = 120.0  # minutes
MORE_URGENT = 10
MOST_LOST = 0.3  # of its worth, by the last delivery; near 1, late places would be left out


class Station(NamedTuple):
    center: Center
    places: int
    amounts: list[float]
    """By supply: its stock or, where that has no limit, what it ships."""


def stations(variant: Variant) -> list[Station]:
    scenario, routes = variant.scenario, variant.plan.routes
    scales = 10.0 ** np.array(decimals_by_supply(scenario))
    ships = np.ceil(shipped(scenario, shown_routes(scenario, routes)) * scales - 1e-4) / scales
    amounts = np.where(np.isfinite(stocks_of(scenario)), stocks_of(scenario), ships + 0.0)
    return [
        Station(
            center, len({s.point for r in routes if r.center == center.id for s in r.stops}), row
        )
        for center, row in zip(scenario.centers, amounts.tolist(), strict=True)
    ]


def average_wait(variant: Variant) -> float | None:
    """Minutes from the start until a unit of load is unloaded, nights included."""
    deliveries = variant.impact.deliveries
    if not deliveries or deliveries[-1].delivered <= 0:
        return None
    loads = np.diff([delivery.delivered for delivery in deliveries], prepend=0)
    return float(np.average([delivery.minute for delivery in deliveries], weights=loads))


def urgency_for_spares(variant: Variant) -> float | None:
    """Where vehicles stand idle while people wait: a price of waiting that may send them out."""
    scenario, longest = variant.scenario, variant.impact.all_arrived or 0.0
    if longest < LONG_WAIT or not idle_vehicles(scenario, variant.plan.routes):
        return None
    price = scenario.penalties.waiting
    higher = min(MORE_URGENT * max(price, WAITING), MOST_LOST * 60 / longest)
    return float(f"{higher:.1g}") if higher >= 2 * price else None


def enough(steps: Sequence[Step]) -> Step:
    """The first that no later step beats by enough for each center that it adds."""
    return next(
        step
        for n, step in enumerate(steps)
        if not any(_gains(step, later) for later in steps[n + 1 :])
    )


def verdict(steps: Sequence[Step]) -> str:
    """One or two sentences on the number of centers. Empty for a single step."""
    if len(steps) < 2:
        return ""
    best = enough(steps)
    place, centers = steps.index(best), counted(best.most, "center")
    gained = _gains(steps[place - 1], best) if place else []
    gains = joined(gained) if gained else ""
    if best is steps[-1]:
        return f"Even the last of {centers} helps: it {gains}. More may help too."
    last = f" The last of them {gains}." if gains else ""
    return f"{centers} {'is' if best.most == 1 else 'are'} enough: more gain little.{last}"


def _gains(before: Step, after: Step) -> list[str]:
    added, old, new = after.most - before.most, before.variant, after.variant
    gains = []
    if (places := new.impact.places_reached - old.impact.places_reached) > 0:
        gains.append(f"reaches {counted(places, 'more place')}")
    if (met := new.impact.need_met - old.impact.need_met) >= MORE_NEED_MET * added:
        gains.append(f"meets another {percent(met)} of the need")
    waited, waits = average_wait(old) or 0.0, average_wait(new) or 0.0
    if waited - waits >= max(waited * (1 - (1 - SOONER) ** added), SOONER_MINUTES * added):
        gains.append(f"cuts the average wait by {percent(1 - waits / waited)}")
    if (paid := new.plan.cost.paid) < old.plan.cost.paid * (1 - CHEAPER) ** added:
        gains.append(f"saves {percent(1 - paid / old.plan.cost.paid)} of the money")
    return gains
