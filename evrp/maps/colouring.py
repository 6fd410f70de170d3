"""What colour means on the map of a plan."""

from collections.abc import Iterable, Iterator, Mapping, Sequence
from dataclasses import dataclass, replace
from typing import Literal, NamedTuple

import numpy as np

from evrp.colours import centers_in_use
from evrp.maps import colours
from evrp.maps.layers import ColourScale, DotLayer, LegendKey, MapLayer
from evrp.maps.trips import MapVisit
from evrp.model.plan import Plan
from evrp.model.scenario import Scenario
from evrp.wording import moment, percent


@dataclass(frozen=True, eq=False)
class Fill:
    """Shares of need met, by point id, to colour the points by."""

    name: str
    shares: Mapping[str, float]


Colouring = Literal["center", "vehicle", "arrival"] | Fill


class Scale(NamedTuple):
    """A value of each served point, to colour it by."""

    legend: ColourScale
    darkness: np.ndarray
    """From 0 to 1; NaN where a point has no value."""
    notes: Sequence[str]
    """For the tips, unless they tell the value already."""
    without: str
    """What to call a point that has no value."""


def usual_colouring(scenario: Scenario, plan: Plan) -> Colouring:
    """One center's colour would tell nothing."""
    return "center" if len(centers_in_use(scenario, plan.routes)) > 1 else "vehicle"


def fill_scale(fill: Fill, ids: Iterable[str]) -> Scale:
    shares = np.array([fill.shares.get(name, np.nan) for name in ids])
    met = ["not needed" if np.isnan(share) else percent(share) for share in shares]
    legend = ColourScale(fill.name, "0%", "100%", colours.RAMP[::-1])
    return Scale(legend, 1 - shares, [f"{fill.name}, {share}" for share in met], "Not needed")


def arrival_scale(scenario: Scenario, visits: dict[str, list[MapVisit]]) -> Scale:
    """A point with several visits counts from its first."""
    arrivals = ([visit.stop.arrival for visit in each] for each in visits.values())
    minutes = np.array([np.fmin.reduce(np.array(each, dtype=float)) for each in arrivals])
    known = minutes[~np.isnan(minutes)]
    first, last = (known.min(), known.max()) if len(known) else (0.0, 0.0)
    legend = ColourScale("First arrival", moment(scenario, first), moment(scenario, last))
    return Scale(legend, (minutes - first) / ((last - first) or 1.0), (), "Not known")


def on_scale(served: DotLayer, scale: Scale) -> Iterator[MapLayer]:
    noted = zip(served.tips, scale.notes, strict=False)
    yield replace(
        served,
        name=scale.legend.name,
        colour=colours.ramp_colours(scale.darkness),
        slices=(),
        tips=[tip.replace("\n", f"\n{note}\n", 1) for tip, note in noted] or served.tips,
        keys=[LegendKey(scale.without, colours.MUTED)] if np.isnan(scale.darkness).any() else [],
    )
    if served.ids:
        yield scale.legend
