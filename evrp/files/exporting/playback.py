"""Play on the report's overview map, with the dashboard's own scripts. See templates/play.html."""

import base64
import hashlib
from pathlib import Path
from typing import Any, NamedTuple

from evrp.colours import center_colours
from evrp.files.exporting.dispatch import Dispatch
from evrp.maps.assets import STATIC
from evrp.maps.playback import Projection, playback_of

SCRIPTS = (
    STATIC / "symbols.js",
    STATIC / "play_timeline.js",
    STATIC / "play_drawing.js",
    STATIC / "play_control.js",
    Path(__file__).parent / "templates" / "play.js",
)


class Player(NamedTuple):
    data: dict[str, Any]
    """All that comes from the scenario. It goes into the page as JSON, never into the script."""
    style: str
    script: str

    @property
    def digest(self) -> str:
        """For the content security policy, so that this script can run and no other."""
        return "sha256-" + base64.b64encode(hashlib.sha256(self.script.encode()).digest()).decode()


def report_player(dispatch: Dispatch, pixels: Projection) -> Player | None:
    """None if no vehicle moves. `pixels` places rows of positions on the overview map."""
    scenario = dispatch.scenario
    if not (playback := playback_of(scenario, dispatch.evaluation.trips, pixels)):
        return None
    colours, at = (
        center_colours(scenario, dispatch.plan.routes),
        pixels(scenario.positions).tolist(),
    )
    dots = {
        stop.point.id: [*at[scenario.site_index[stop.point.id]], colours[trip.center.id]]
        for trip in dispatch.trips
        for stop in trip.stops
    }
    data = {
        "playback": playback.to_dict(),
        "dots": [[name, *dot] for name, dot in dots.items()],
        "centers": [at[scenario.site_index[center.id]] for center in dispatch.centers],
    }
    script = "".join(path.read_text(encoding="utf-8") for path in SCRIPTS)
    return Player(data, (STATIC / "play.css").read_text(encoding="utf-8"), script)
