"""The colours of the map besides those of the centers."""

import numpy as np

from evrp.colours import PALETTE

INK = "#1F2A37"
MUTED = "#98A2B0"
UNUSED = "#475467"
POINT = PALETTE[0]
ALERT = "#B3261E"
SLOW = PALETTE[4]
HIGHLIGHT = "#F0B400"
# Ever darker, so that the order survives any colour blindness and a grey printout.
RAMP = ("#FDE9A9", "#F9B25C", "#E8683F", "#A82C5B", "#3F1260")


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
