"""The maps of the What if and Risk pages."""

from collections.abc import Sequence
from functools import partial

import numpy as np

from evrp.maps import (
    DotLayer,
    MapLayer,
    baseline_layers,
    colours,
    highlight_layer,
    plan_layers,
    value_layers,
)
from evrp.maps.sites import positions_of, title
from evrp.model.roads import Closure
from evrp.model.scenario import Scenario
from evrp.model.supply import Supply
from evrp.studies.resources import with_stocks
from evrp.studies.risk import Service
from evrp.studies.variant import Variant
from evrp.studies.variation import Variation
from evrp.ui.map import show_map
from evrp.wording import quantity

MEASURES = {"chance_short": "Chance of running short", "fill_rate": "Fill rate"}
LEFT_OFF = ("territories", "boundary_points")  # they would hide what changed
MOST_RINGS = 60  # more would bury the routes, so they start switched off


def show_variant_map(
    variant: Variant, baseline: Variant, *, key: str, height: int, legend: bool = True
) -> None:
    """The variant's routes over the baseline's, with the points that changed marked."""
    under: list[MapLayer] = []
    if variant is not baseline:
        scenario, changes = variant.scenario, variant.against(baseline).points
        moved = [change.point for change in changes if change.changed_center]
        resized = [c.point for c in changes if c.changed_quantity and c.centers_after]
        under = [
            *baseline_layers(baseline.scenario, baseline.plan),
            highlight_layer(scenario, moved, "Changed center"),
            DotLayer(
                "Changed quantity",
                positions_of(scenario, resized),
                "ring",
                12.5,
                colour=colours.INK,
                ids=resized,
                shown=len(resized) <= MOST_RINGS,
            ),
        ]
    layers = [*under, *_plan(variant, baseline.scenario)]
    fit = baseline.scenario.positions
    show_map(variant.scenario, layers, key=key, height=height, fit=fit, legend=legend)


def show_small_map(variant: Variant, baseline: Variant, *, key: str, height: int) -> None:
    layers = _plan(variant, baseline.scenario)
    show_map(variant.scenario, layers, key=key, height=height, legend=False)


def show_plain_map(variant: Variant, *, key: str, height: int) -> None:
    """Fitted to the points, so that it keeps its view as the centers change."""
    scenario = variant.scenario
    layers, fit = plan_layers(scenario, variant.plan), scenario.positions
    show_map(
        scenario, layers, key=key, height=height, fit=fit[len(scenario.centers) :], legend=False
    )


def show_advice_map(baseline: Variant, ideas: Sequence[Variation], height: int) -> None:
    scenario = baseline.scenario
    sites = [s for i in ideas for s in (*i.extra_vehicles, *i.extra_stock, *i.extra_minutes)]
    layers = [highlight_layer(scenario, sites, "Where a change helps"), *_plan(baseline, scenario)]
    lifted = {name for idea in ideas for name in idea.closures_switched}
    if closures := [closure for closure in scenario.closures if closure.id in lifted]:
        middles = [_middle(closure) for closure in closures]
        tips = [closure.label for closure in closures]
        layers.append(
            DotLayer(
                "Worth reopening", np.array(middles), "ring", 16, colour=colours.INK, tips=tips
            )
        )
    show_map(scenario, layers, key="advice-map", height=height)


def _middle(closure: Closure) -> tuple[float, ...]:
    from evrp.travel.closures import shape_of

    return shape_of(closure).centroid.coords[0]


def show_service_map(
    baseline: Variant, served: Service, supply: Supply | None, measure: str, height: int
) -> None:
    scenario, by_chance = baseline.scenario, measure == "chance_short"
    figures = {"chance_short": served.chance_short, "fill_rate": served.fill_rate}
    [other] = figures.keys() - {measure}
    amount = supply.amount if supply else partial(quantity, scenario)
    tips = [
        f"{MEASURES[other]}: {value:.0%}\nReceives: {amount(gets)}\nExpected need: {amount(needs)}"
        for value, gets, needs in zip(
            figures[other], served.delivered, served.expected_demand, strict=True
        )
    ]
    # Fill rates bunch below 100%, so their scale starts at the tenth below the lowest.
    low = 0.0 if by_chance else min(served.fill_rate.min() * 10 // 1 / 10, 0.8)
    unserved = baseline.indicators.unserved
    layers = [
        *baseline_layers(scenario, baseline.plan, "Routes"),
        highlight_layer(scenario, unserved, "Unserved points", colours.ALERT),
        *value_layers(
            scenario,
            figures[measure],
            MEASURES[measure],
            low=low,
            dark_is_high=by_chance,
            tips=tips,
        ),
    ]
    show_map(scenario, layers, key="risk-map", height=height)


def _plan(variant: Variant, baseline: Scenario) -> list[MapLayer]:
    """A center that was taken out is drawn too, so that the others keep their colours."""
    scenario, kept = variant.scenario, variant.scenario.center_by_id
    gone = [center for center in baseline.centers if center.id not in scenario.site_index]
    if not gone or scenario.coordinates != baseline.coordinates:
        gone = []
    elif len(kept) + len(gone) == len(baseline.centers):
        centers = [
            kept.get(c.id)
            or with_stocks(scenario, c.replace(vehicles={}, stock=None, stocks=None), 0.0)
            for c in baseline.centers
        ]
        scenario = scenario.model_copy(update={"centers": tuple(centers)})
    layers = plan_layers(scenario, variant.plan)
    return [
        *(layer for layer in layers if layer.code not in LEFT_OFF),
        DotLayer(
            "Centers taken out",
            positions_of(baseline, [center.id for center in gone]),
            "barrier",
            13,
            colour=colours.ALERT,
            ids=[center.id for center in gone],
            tips=[f"{title(center)}\nTaken out" for center in gone],
        ),
    ]
