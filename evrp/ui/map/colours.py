"""Colours that people with colour blindness can tell apart."""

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
INK = "#1F2A37"
MUTED = "#98A2B0"
POINT = PALETTE[0]
ALERT = "#B3261E"
HIGHLIGHT = "#F0B400"
# Ever darker, so that the order survives any colour blindness and a grey printout.
RAMP = ("#FDE9A9", "#F9B25C", "#E8683F", "#A82C5B", "#3F1260")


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


def ramp_colours(shares: np.ndarray) -> list[str]:
    """The colour of each share from 0 to 1; grey for NaN."""
    stops = np.array([list(bytes.fromhex(colour[1:])) for colour in RAMP])
    along = np.linspace(0, 1, len(RAMP))
    channels = [np.interp(np.nan_to_num(shares), along, channel) for channel in stops.T]
    rows = np.column_stack(channels).round().astype(np.uint8)
    return [
        MUTED if np.isnan(share) else f"#{row.tobytes().hex()}"
        for share, row in zip(shares, rows, strict=True)
    ]
