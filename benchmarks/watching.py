"""What it costs a solve to be watched on the map."""

import json
import time
from pathlib import Path
from typing import Any

from benchmarks.report import Row
from benchmarks.scale import generated
from evrp.maps.convergence import live_update
from evrp.solvers import solve_with, warmup
from evrp.solvers.control import Control, available_cores
from evrp.solvers.history import History
from evrp.ui.progress import POLL_SECONDS

SECONDS = 10


def run(data: Path) -> list[Row]:
    """The work is timed directly: two solves differ by more than it takes."""
    warmup.wait(Control())
    scenario = generated(5000, 100)
    history, spent = History(scenario, "auto"), [0.0]

    class Timed(Control):
        def record(self, *arguments: Any, **options: Any) -> None:
            began = time.thread_time()
            super().record(*arguments, **options)
            spent[0] += time.thread_time() - began

    solve_with(Timed(SECONDS, threads=available_cores(), history=history), scenario, "auto")
    began = time.thread_time()
    for _ in range(round(SECONDS / POLL_SECONDS)):
        update = json.dumps(live_update(history), separators=(",", ":"))
    share = (spent[0] + time.thread_time() - began) / SECONDS
    measured = f"{share:.2%}; {len(history)} snapshots, {len(update) / 1000:.0f} kB an update"
    work = "Snapshots and live updates, 5,000 points"
    return [Row(work, "Under 2% of one core", measured, share < 0.02)]
