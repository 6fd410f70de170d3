"""Layers that show a solve: its curve, and the best plans along it."""

import time
from collections.abc import Iterator, Mapping, Sequence
from dataclasses import dataclass
from itertools import pairwise
from typing import Any, Self

import numpy as np
import shapely

from evrp import travel
from evrp.colours import PALETTE, center_colours
from evrp.maps.geometry import unwrapped
from evrp.maps.layers import MapLayer
from evrp.maps.sizes import sized_by_need
from evrp.model.distributions import Array
from evrp.model.plan import Method, Plan, Route, Run, Sample
from evrp.model.record import once_per_object
from evrp.model.scenario import Scenario
from evrp.solvers.history import History, Snapshot, progress_of
from evrp.wording import counted, money, number

NAME = "Convergence"
OPTIMUM, BOUND = "Proven optimum", "No plan can cost less"
METHODS: dict[Method, str] = {"auto": "The optimiser's search", "genetic": "The paper's method"}
MOST_SAMPLES = 240
# Every run of the page sends the replay again, so a large plan gets fewer frames.
MOST_STOPS, LEAST_FRAMES = 60_000, 12
TRACING_SECONDS, MOST_BENDS = 0.5, 20_000
BEND_SHARE = 1 / 2000  # of the sites' extent; smaller bends of a road are left out


@dataclass(frozen=True, eq=False)
class Curve:
    """How the cost of `plan` fell, with the plans on the way if there is a `history`."""

    plan: Plan
    history: History | None = None
    optimum: Plan | None = None
    """The proven plan that is on show, if `plan` was made only to compare with it."""

    @property
    def run(self) -> Run:
        assert self.plan.run
        return self.plan.run

    @property
    def bound(self) -> float | None:
        return self.optimum.cost.total if self.optimum else self.plan.lower_bound

    @property
    def bound_name(self) -> str:
        return OPTIMUM if self.optimum or self.plan.status == "optimal" else BOUND

    @property
    def is_flat(self) -> bool:
        return len({round(sample.best) for sample in self.run.curve}) < 2


@dataclass(frozen=True, eq=False, kw_only=True)
class CurveChart(MapLayer):
    """A step chart in a corner of the map, along log(1 + step): most of the fall comes early."""

    kind = "chart"
    caption: str
    steps: Sequence[float] = ()
    values: Sequence[float] = ()
    first: str = ""
    """The label of the first value."""
    last: str = ""
    """The label of the last value."""
    end: str = ""
    """The label of the last step."""
    bound: float | None = None
    bound_label: str = ""
    stage_one: bool = False
    """Whether the paper's first stage has a strip before the curve."""
    note: str = ""
    shown: bool = True

    @classmethod
    def waiting(cls, caption: str, note: str) -> Self:
        """Holds the place of a curve to come, so that the map need not move for it."""
        return cls(NAME, caption=caption, note=note)


@dataclass(frozen=True, eq=False)
class ReplayLayer(MapLayer):
    """Plans that static/replay.js shows in place of the real one, typed in replay_types.d.ts."""

    kind = "replay"
    positions: Sequence[float]
    """Of all sites, the centers first."""
    centers: Sequence[tuple[str, str]]
    """The label and colour of each."""
    sizes: Sequence[float]
    """Of the points."""
    chooses_centers: bool
    open_routes: bool
    roads: Mapping[str, Sequence[float]]
    """The bends of a leg, by the numbers of its two sites. Other legs are straight."""
    frames: Sequence[dict[str, Any]]
    live: str | None
    """While a solve runs: the fingerprint of the scenario, which its updates must match."""
    palette: Sequence[str] = PALETTE
    """For the trips, where they all leave one center."""


def axis_samples(method: Method, samples: Sequence[Sample]) -> list[Sample]:
    """Few enough to draw quickly, and spread along the logarithmic axis."""
    return [samples[n] for n in _spread(method, samples, MOST_SAMPLES)]


def curve_chart(scenario: Scenario, curve: Curve) -> CurveChart:
    bound = "" if curve.bound is None else f"{curve.bound_name}: {money(scenario, curve.bound)}"
    note = "Drag along the curve to replay it." if curve.history else "Solve again to replay it."
    if curve.optimum:
        note = f"Your plan is the proven optimum.\n{note}"
    elif curve.is_flat:
        note = "The first plan was also the best found."
    return _chart(
        scenario,
        curve.run.method,
        curve.run.curve,
        caption=METHODS[curve.run.method] + (", to compare" if curve.optimum else ": best cost"),
        bound=curve.bound,
        bound_label=bound,
        stage_one=bool(curve.history and curve.run.assignment),
        note=note,
        shown=not curve.is_flat,  # it would cover sites for nothing
    )


def curve_layers(scenario: Scenario, curve: Curve) -> list[MapLayer]:
    chart = curve_chart(scenario, curve)
    if not curve.history:
        return [chart]
    cache, shown = _replay_cache(curve.history), curve.optimum or curve.plan
    if cache.get("scenario") is not scenario or cache["routes"] != shown.routes:
        replay = _replay(scenario, _frames(scenario, curve.run, curve.history), shown.routes)
        cache.update(scenario=scenario, routes=shown.routes, replay=replay)
    return [chart, cache["replay"]]


@once_per_object
def _replay_cache(history: History) -> dict[str, Any]:
    """Its layer, with the scenario and the routes that it was last shown on."""
    return {}


def _frames(scenario: Scenario, run: Run, history: History) -> list[dict[str, Any]]:
    method, snapshots = run.method, history.snapshots
    most = max(MOST_STOPS // max(len(snapshots[-1].sites), 1), LEAST_FRAMES)
    chosen = _spread(method, [snapshot.sample for snapshot in snapshots], most)
    frames = [_frame(scenario, method, snapshots[n]) for n in chosen]
    return [_stage_one(scenario, run), *frames] if run.assignment else frames


def live_layers(scenario: Scenario) -> list[MapLayer]:
    """For a solve under way. The map fills them from each `live_update`."""
    chart = CurveChart.waiting("Solving", "The first routes will appear here on the map.")
    return [chart, _replay(scenario, [], (), scenario.fingerprint)]


def live_update(history: History) -> dict[str, Any]:
    scenario, method, snapshots = history.scenario, history.method, history.snapshots
    samples = [snapshot.sample for snapshot in snapshots]
    return {
        "scenario": scenario.fingerprint,
        "chart": vars(_chart(scenario, method, samples, caption=f"{METHODS[method]}, so far")),
        "frame": _frame(scenario, method, snapshots[-1]),
    }


def _spread(method: Method, samples: Sequence[Sample], most: int) -> list[int]:
    """The indexes of the first sample, and of the last in each equal part of the axis."""
    if len(samples) <= most:
        return list(range(len(samples)))
    along = np.log1p([progress_of(method, sample) for sample in samples])
    ends = np.linspace(along[0], along[-1], most)[1:]
    return sorted({0, *(np.searchsorted(along, ends, "right") - 1).tolist()})


def _chart(
    scenario: Scenario, method: Method, samples: Sequence[Sample], **fields: Any
) -> CurveChart:
    samples = axis_samples(method, samples)
    first, last = samples[0], samples[-1]
    return CurveChart(
        NAME,
        steps=[progress_of(method, sample) for sample in samples],
        values=[sample.best for sample in samples],
        first=money(scenario, first.best),
        last=money(scenario, last.best),
        end=how_long(method, last),
        **fields,
    )


def how_long(method: Method, sample: Sample) -> str:
    if method == "genetic":
        return counted(sample.step, "generation")
    return f"{number(max(sample.seconds, 0.1), 1)} s"


def _frame(scenario: Scenario, method: Method, snapshot: Snapshot) -> dict[str, Any]:
    sample, sites = snapshot
    when = (
        f"Generation {sample.step:,}"
        if method == "genetic"
        else f"After {how_long(method, sample)}"
    )
    stops = sites[sites >= len(scenario.centers)]
    detail = counted(len(sites) - len(stops), "trip")
    if left_out := max(len(scenario.active_points) - len(np.unique(stops)), 0):
        detail += f", {counted(left_out, 'point')} not served"
    return {
        "step": progress_of(method, sample),
        "value": sample.best,
        "text": f"{when}: {money(scenario, sample.best)}\n{detail}",
        "sites": sites.tolist(),
        "ringed": [],
    }


def _stage_one(scenario: Scenario, run: Run) -> dict[str, Any]:
    """Each point as a trip of its own from its center."""
    index = scenario.site_index
    rings = "\nRings mark boundary points." if run.boundary_points else ""
    return {
        "step": None,
        "value": None,
        "text": f"Stage 1: each point gets a center.{rings}",
        "sites": [index[s] for point, center in run.assignment.items() for s in (center, point)],
        "ringed": [index[point] for point in run.boundary_points],
    }


def _replay(
    scenario: Scenario,
    frames: list[dict[str, Any]],
    routes: Sequence[Route],
    live: str | None = None,
) -> ReplayLayer:
    """`routes` are those of the real plan, whose centers keep their colours."""
    colours = center_colours(scenario, routes)
    positions: Array = scenario.positions.round(6).ravel()
    return ReplayLayer(
        "",
        positions=positions.tolist(),
        centers=[(center.label, colours[center.id]) for center in scenario.centers],
        sizes=sized_by_need(scenario, scenario.point_by_id)["sizes"],
        chooses_centers=scenario.chooses_centers,
        open_routes=travel.routes_are_open(scenario),
        roads=_roads(scenario, frames),
        frames=frames,
        live=live,
    )


def _roads(scenario: Scenario, frames: list[dict[str, Any]]) -> dict[str, list[float]]:
    """The latest plans come first, as a large network leaves no time to trace every leg.

    A snapshot does not say which vehicle drove, so with boats or aircraft all legs stay straight.
    """
    kinds, sites = scenario.vehicle_types, scenario.sites
    if not frames or not kinds or not all(scenario.travel_of(kind).roads for kind in kinds):
        return {}
    trace, deadline = travel.leg_tracer(scenario, kinds[0]), time.monotonic() + TRACING_SECONDS
    tolerance = BEND_SHARE * np.ptp(unwrapped(scenario.positions), axis=0).max()
    plans = (frame["sites"] for frame in reversed(frames) if frame["step"] is not None)
    roads, bends = {}, 0
    for start, end in dict.fromkeys(leg for plan in plans for leg in _legs(scenario, plan)):
        if bends > MOST_BENDS or time.monotonic() > deadline:
            break
        line = shapely.LineString(trace(sites[start].id, sites[end].id))
        inner = shapely.get_coordinates(line.simplify(tolerance, preserve_topology=False))[1:-1]
        roads[f"{start} {end}"] = inner.round(5).ravel().tolist()
        bends += len(inner)
    return roads


def _legs(scenario: Scenario, sites: list[int]) -> Iterator[tuple[int, int]]:
    starts = [n for n, site in enumerate(sites) if site < len(scenario.centers)]
    for start, end in pairwise([*starts, len(sites)]):
        yield from pairwise([*sites[start:end], sites[start]])
