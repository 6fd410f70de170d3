"""The centers' colours, the same on screen and on paper, and safe with colour blindness."""

import numpy as np

from evrp.model.legs import great_circle_km
from evrp.model.record import once_per_object
from evrp.model.scenario import Scenario

# From the palettes of Okabe and Ito and of Paul Tol, the most distinct first.
PALETTE = (
    "#0072B2",
    "#D55E00",
    "#009E73",
    "#CC79A7",
    "#E69F00",
    "#332288",
    "#56B4E9",
    "#882255",
    "#999933",
    "#4D4D4D",
)


@once_per_object
def center_colours(scenario: Scenario) -> dict[str, str]:
    """A colour per center id. Past the palette's end, a colour returns as far away as it can."""
    places = scenario.positions[: len(scenario.centers)]
    chosen = np.arange(len(places))
    for row in range(len(PALETTE), len(places)):
        if scenario.coordinates == "planar":
            km = np.linalg.norm(places[:row] - places[row], axis=1)
        else:
            km = great_circle_km(places[:row], places[row])
        nearest_use = np.full(len(PALETTE), np.inf)
        np.minimum.at(nearest_use, chosen[:row], km)
        chosen[row] = nearest_use.argmax()
    return {center.id: PALETTE[n] for center, n in zip(scenario.centers, chosen, strict=True)}
