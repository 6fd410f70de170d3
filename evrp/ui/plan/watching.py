"""The curve on the Plan page's map, and the routes of a solve under way."""

import itertools
from collections.abc import Iterator, Sequence
from contextlib import contextmanager

import streamlit as st

from evrp.maps.convergence import METHODS, CurveChart, curve_layers, live_layers
from evrp.maps.layers import MapLayer
from evrp.maps.playback import PlayLayer
from evrp.ui.plan.curves import Rerun, curve_of
from evrp.ui.plan.solving import solve_job
from evrp.ui.progress import POLL_SECONDS
from evrp.ui.workspace import Workspace

COMING = "Its curve is on its way. After installing, that can take a minute."


@contextmanager
def with_convergence(workspace: Workspace, layers: Sequence[MapLayer]) -> Iterator[list[MapLayer]]:
    """The layers to show, with the right curve. Work on a missing one starts after the map."""
    scenario, solved, job = workspace.scenario, workspace.solved, solve_job(workspace)
    if job and not job.done:
        yield [
            *(each for each in layers if not isinstance(each, PlayLayer)),
            *live_layers(scenario),
        ]
        return
    curve = curve_of(solved) if solved else None
    if curve is None or not workspace.plan_is_current:
        yield list(layers)
    elif isinstance(curve, Rerun):
        yield [*layers, CurveChart.waiting(METHODS[curve.method], COMING)]
    else:
        yield [*layers, *curve_layers(scenario, curve)]
    if isinstance(curve, Rerun):
        _follow(curve, itertools.count())


@st.fragment(run_every=POLL_SECONDS)
def _follow(rerun: Rerun, calls: Iterator[int]) -> None:
    if next(calls):  # the first is part of the page's own run, which must not be slowed
        rerun.start()
    if rerun.finished.is_set():
        st.rerun()
    # Unseen, but marked like a job's bar, so that it is clear that the page will run again.
    st.container(key="job-curve").html('<i class="style-sheet"></i>')
