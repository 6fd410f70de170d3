"""What holds a plan back, read from the plan itself. docs/bottlenecks.md gives the rules.

Each need that gets less than it would with no limits is put down to one limit. The limits are then
ranked by the penalties that they cause.
"""

from collections import defaultdict
from collections.abc import Iterable, Sequence
from dataclasses import dataclass
from typing import NamedTuple

import numpy as np

from evrp.model.cargo import supplies_of
from evrp.model.curves import curves_of
from evrp.model.demand import need_by_supply
from evrp.model.distributions import Array
from evrp.model.errors import listed
from evrp.model.evaluate import Evaluation
from evrp.model.scenario import Scenario
from evrp.model.sites import VehicleType
from evrp.solvers.changes import joined, named
from evrp.solvers.notes import notes_on
from evrp.solvers.reasons import diagnose
from evrp.studies.limits import TRACE, Code, Limits

NOTABLE = 0.05  # of a supply's need: less than this is not worth a planner's attention
MOST_SAID = 2
MOST_NAMED = 3
OFF_ROAD = ("boat", "helicopter")


@dataclass(frozen=True)
class Bottleneck:
    """`centers` and `supplies` are ids, the worst first. They are empty where none is to blame."""

    code: Code
    text: str
    centers: tuple[str, ...] = ()
    supplies: tuple[str, ...] = ()
    alone: bool = True
    """False if every point that it holds back has another obstacle too."""


class _Loss(NamedTuple):
    """What one need lacks because of one limit."""

    center: int | None
    point: int
    supply: int
    share: float
    """Of all the need for that supply."""
    penalty: float


def bottlenecks(scenario: Scenario, evaluation: Evaluation) -> list[Bottleneck]:
    """One or two, the worst first; or one with the code "none". Each text is one sentence."""
    shares, penalties = _avoidable(scenario, evaluation)
    if (most := shares.sum(axis=0).max()) < NOTABLE:
        return [Bottleneck("none", _all_clear(scenario, evaluation, most))]
    limits, losses = Limits(scenario, evaluation), defaultdict[Code, list[_Loss]](list)
    for point, supply in np.argwhere(shares > 0).tolist():
        code, center, lacking = limits.on(point, supply)
        for blamed in lacking or [supply]:
            share = shares[point, supply] if blamed == supply else 0.0
            penalty = penalties[point, supply] / max(len(lacking), 1)
            losses[code].append(_Loss(center, point, blamed, share, penalty))
    worst, *others = sorted(losses, key=lambda code: -sum(loss.penalty for loss in losses[code]))
    codes = [worst, *(code for code in others if _largest_share(losses[code]) >= NOTABLE)]
    return [_worded(scenario, limits, code, losses[code]) for code in codes[:MOST_SAID]]


def with_bottlenecks(scenario: Scenario, evaluation: Evaluation, notes: Sequence[str]) -> list[str]:
    """A plan's notes for a reader: what holds it back comes first, and nothing is said twice."""
    found = bottlenecks(scenario, evaluation)
    said = [worth_saying(scenario, found), *other_notes(scenario, evaluation, found, notes)]
    return [note for note in said if note]


def worth_saying(scenario: Scenario, found: Sequence[Bottleneck]) -> str:
    """The sentences. With one supply, one that names no center adds nothing to the reasons."""
    return " ".join(each.text for each in found if scenario.supplies or each.centers)


def other_notes(
    scenario: Scenario, evaluation: Evaluation, found: Sequence[Bottleneck], notes: Sequence[str]
) -> list[str]:
    """A plan's notes, without the one on short stock if the bottlenecks have spoken of stock."""
    covering = ("stock", "none") if scenario.supplies else ("stock",)
    if not any(each.code in covering for each in found):
        return list(notes)
    causes = {name: reason.cause for name, reason in diagnose(scenario, evaluation).items()}
    said = {n.text for n in notes_on(scenario, evaluation, causes) if n.code == "short_stock"}
    return [note for note in notes if note not in said]


def _avoidable(scenario: Scenario, evaluation: Evaluation) -> tuple[Array, Array]:
    """Point × supply: the shortage that no limits would end, as a share of all the need for the
    supply, and its penalty. A late delivery is worth less, so less is wanted of it."""
    delivered, shortage, _ = evaluation.by_supply
    latest = np.zeros(delivered.shape)
    for trip in evaluation.trips:
        for stop, start in zip(trip.route.stops, trip.starts, strict=True):
            row = scenario.point_index[stop.point]
            latest[row] = max(latest[row, 0], start)
    curves, need = curves_of(scenario).starting_at(latest.ravel()), need_by_supply(scenario)
    lacking = shortage - curves.demands.gaps(curves.ideal)[0].reshape(need.shape)
    lacking[lacking <= TRACE * need] = 0
    rate = curves.shortage_rate + curves.fairness_rate * shortage.ravel()
    return lacking / np.maximum(need.sum(axis=0), 1e-100), lacking * rate.reshape(need.shape)


def _largest_share(losses: Sequence[_Loss]) -> float:
    return np.bincount([loss.supply for loss in losses], [loss.share for loss in losses]).max()


def _worded(scenario: Scenario, limits: Limits, code: Code, losses: list[_Loss]) -> Bottleneck:
    centers = _worst_first([(x.center, x.penalty) for x in losses if x.center is not None])
    supplies = _worst_first([(x.supply, x.penalty) for x in losses]) if code == "stock" else []
    points = {x.point for x in losses if x.center is None or x.center in centers}
    vehicle = _noun(kind for point in points for kind in limits.kinds_for(point))
    if code == "stock":
        text = _on_stock(scenario, limits, supplies, losses)
    elif code in ("weight", "volume"):
        worst = max((x for x in losses if x.center == centers[0]), key=lambda x: x.penalty)
        lacks = limits.lacks(centers[0], worst.point)
        text = _on_room(scenario, code, centers, lacks, vehicle)
    else:
        at = f" at {_named(scenario, centers)}" if centers else ""
        by_road = all(kind.mode not in OFF_ROAD for kind in scenario.vehicle_types)
        text = _SENTENCES[code].format(
            at=at,
            places=_places(scenario, losses),
            vehicle=vehicle,
            Vehicles=_subject(vehicle),
            others="" if by_road else ", and no other vehicle can call there",
        )
    if not (alone := any(limits.has_one_obstacle(loss.point) for loss in losses)):
        text = f"{text.removesuffix('.')}; but that is not the only obstacle."
    ids = tuple(supplies_of(scenario)[supply].id for supply in supplies)
    return Bottleneck(code, text, tuple(scenario.centers[c].id for c in centers), ids, alone)


_SENTENCES: dict[Code, str] = {
    "trucks": "{Vehicles} are short{at}: none is free for {places}.",
    "hours": "Time is short{at}: no {vehicle} can serve {places} within the hours and deadlines.",
    "road": "Roads are the limit: no open road leads to {places}{others}.",
    "access": "Access is the limit: no vehicle at hand is admitted at {places}.",
    "range": "Range is the limit: a trip to {places} is too long for any vehicle that gets there.",
    "centers": "The number of centers is the limit: none of those in use can serve {places}.",
    "cost": "Cost is the limit: a trip to {places} costs more than the shortage that it ends.",
    "plan": "This plan leaves {places} short, with stock and room to spare.",
}


def _noun(kinds: Iterable[VehicleType]) -> str:
    """What to call these vehicles, such as "boat"."""
    nouns = {kind.mode.removeprefix("light_") for kind in kinds} or {"truck"}
    return nouns.pop() if len(nouns) == 1 else "vehicle"


def _subject(noun: str) -> str:
    return f"{noun.capitalize()}s"


def _on_stock(scenario: Scenario, limits: Limits, supplies: list[int], losses: list[_Loss]) -> str:
    by_place: dict[str, list[str]] = defaultdict(list)
    for supply in supplies:
        centers = _worst_first([(x.center or 0, x.penalty) for x in losses if x.supply == supply])
        everywhere = len(scenario.centers) > 1 and limits.used_up[:, supply].all()
        place = "every center" if everywhere else _named(scenario, centers)
        by_place[place].append(named(scenario.supplies[supply]) if scenario.supplies else "")
    if not scenario.supplies:
        unmet = f"{max(_largest_share(losses), 0.01):.0%} of the need"
        return f"Stock is short at {next(iter(by_place))}, which leaves {unmet} unmet."
    parts = [f"{_joined(names, MOST_NAMED + 1)} at {place}" for place, names in by_place.items()]
    rest = sum(map(len, list(by_place.values())[MOST_NAMED:]))
    return f"Stock is short: {'; '.join(parts[:MOST_NAMED])}{f'; and {rest} more' if rest else ''}."


def _on_room(
    scenario: Scenario, code: Code, centers: list[int], lacks: str | None, vehicle: str
) -> str:
    ending = {
        "trips": ", and have no trip to spare",
        "hours": ", and have no time for another trip",
        None: "" if scenario.split_deliveries else ", and a place may be visited only once",
    }[lacks]
    vehicles = f"{_subject(vehicle)} from {_named(scenario, centers)}"
    return f"{vehicles} are at their limit by {code}{ending}."


def _all_clear(scenario: Scenario, evaluation: Evaluation, share: float) -> str:
    vehicles = f"{_noun(scenario.vehicle_types)}s"
    if share < TRACE and not evaluation.plan.unserved:
        return f"Nothing holds the operation back: stock, {vehicles} and hours are enough."
    what = "the need for any supply" if len(scenario.supplies) > 1 else "the need"
    return (
        f"Little holds the operation back: more stock, {vehicles} or hours would meet under "
        f"{np.floor(100 * share) + 1:.0f}% more of {what}."
    )


def _worst_first(penalties: Sequence[tuple[int, float]]) -> list[int]:
    """Without those that matter far less than the worst."""
    totals: dict[int, float] = defaultdict(float)
    for key, penalty in penalties:
        totals[key] += penalty
    ranked = sorted(totals, key=lambda key: -totals[key])
    return [key for key in ranked if totals[key] >= NOTABLE * totals[ranked[0]]]


def _named(scenario: Scenario, centers: Sequence[int]) -> str:
    return _joined([scenario.centers[center].label for center in centers], MOST_NAMED)


def _joined(names: list[str], most: int) -> str:
    return joined(names) if len(names) <= most else listed(names, most)


def _places(scenario: Scenario, losses: Sequence[_Loss]) -> str:
    points = {loss.point for loss in losses}
    return scenario.points[min(points)].label if len(points) == 1 else f"{len(points):,} places"
