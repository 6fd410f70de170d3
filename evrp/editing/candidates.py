"""The candidates for centers, and what a planner is likely to ask of them."""

import math
from collections.abc import Sequence

import numpy as np
from scipy.sparse.csgraph import connected_components

from evrp.editing.site_edits import ids_in_use, unused_id, usual_center
from evrp.files.importing.defaults import trucks_needed
from evrp.model.cargo import amount_text, stocks_of, supplies_of
from evrp.model.demand import need_by_weight
from evrp.model.distributions import Array
from evrp.model.errors import InputError, listed
from evrp.model.legs import FleetLegs, Legs, great_circle_km
from evrp.model.record import suggestion
from evrp.model.scenario import Scenario
from evrp.model.sites import Center, Point, VehicleType
from evrp.model.siting import fleet_sizes
from evrp.model.timing import SLACK
from evrp.studies.centers.question import MOST_STEPS, MOST_VEHICLES, Candidates, Question
from evrp.studies.centers.vehicles import tied_down
from evrp.studies.resources import shipped
from evrp.studies.settings import with_value
from evrp.travel import with_current_travel
from evrp.vehicle_presets import needs_landing
from evrp.wording import counted

MOST_CANDIDATES = 300
USUAL_MOST, USUAL_MORE = 5, 2


def usual_question(scenario: Scenario) -> Question:
    """With the vehicles and stock of the scenario's centers, or else trucks for all the demand."""
    vehicles, count = fleet_sizes(scenario), len(scenario.centers)
    if vehicles and not any(vehicles.values()):
        vehicles[scenario.vehicle_types[0].id] = trucks_needed(scenario)
    totals = zip(supplies_of(scenario), stocks_of(scenario).sum(axis=0).tolist(), strict=True)
    choosing = scenario.chooses_centers and count > 1
    most = max(count + USUAL_MORE, USUAL_MOST)
    return Question(
        most=min(scenario.max_centers or count, MOST_STEPS) if choosing else most,
        vehicles={kind: min(number, MOST_VEHICLES) for kind, number in vehicles.items()},
        stock={supply.id: total for supply, total in totals if count and total < math.inf},
        existing="choose" if choosing else "keep",
    )


def takes_places(scenario: Scenario) -> bool:
    """Whether a candidate may be off the list. A supplied matrix has no row for such a place."""
    return scenario.travel.matrix is None or scenario.travel.roads is not None


def candidates_for(scenario: Scenario, question: Question) -> Candidates:
    """Raises InputError."""
    fixed = _fixed(scenario, question)
    _check_numbers(scenario, question, fixed)
    _check_stock(scenario, question)
    _check_marks(scenario, question)
    if question.urgency is not None:
        scenario = with_value(scenario, "urgency", question.urgency)
    taken, usual = ids_in_use(scenario), usual_center(scenario) | {"stock": None, "stocks": None}

    def new_center(name: str, position: Sequence[float]) -> Center:
        taken.add(center_id := unused_id("centers", taken))
        place = dict(zip(scenario.position_fields, position, strict=True))
        return Center.parse({**usual, **place, "id": center_id, "name": name})

    placed = [new_center(f"Near {_called(_nearest(scenario, at))}", at) for at in question.places]
    known = with_current_travel(scenario.replace(centers=[*scenario.centers, *placed]))
    fleet = [kind for kind in known.vehicle_types if question.vehicles.get(kind.id)]
    points, notes = _sites(known, question, fleet, len(scenario.centers))
    at_sites = [
        new_center(p.name or f"At {_called(p)}", known.positions[known.site_index[p.id]].tolist())
        for p in points
    ]
    admitted = [
        *(
            {k.id for k in fleet if c.vehicles.get(k.id) or not needs_landing(k)}
            for c in scenario.centers
        ),
        *({k.id for k in fleet if not needs_landing(k)} for _ in placed),
        *({k.id for k in fleet if point.admits(k.id)} for point in points),
    ]
    anywhere = [kind.id for kind in fleet if not any(kind.id in kinds for kinds in admitted)]
    if anywhere:
        notes.append(f"No candidate admits the type {listed(anywhere)}: check its base.")
    centers = [
        center.replace(
            vehicles={k.id: question.vehicles[k.id] for k in fleet if k.id in {*kinds, *anywhere}},
            stock=None,
            stocks=None,
        )
        for center, kinds in zip([*scenario.centers, *placed, *at_sites], admitted, strict=True)
    ]
    if fixed and question.existing != "keep":
        notes.append(f"{_names(scenario, fixed)} must stay, for pins or for trips under way.")
    if scenario.centers:
        notes.append("Vehicles and stock are shared out afresh; moving them is not costed.")
    if question.urgency is not None:
        notes.append(f"The price of waiting is set to {question.urgency:g} an hour.")
    site_of = {center.id: center.id for center in placed}
    site_of |= {center.id: point.id for center, point in zip(at_sites, points, strict=True)}
    own, new = centers[: len(scenario.centers)], centers[len(scenario.centers) :]
    return Candidates(question, known, tuple(own), tuple(new), site_of, fixed, tuple(notes))


def _fixed(scenario: Scenario, question: Question) -> tuple[str, ...]:
    needed = {point.center for point in scenario.points} | {c for c, _ in tied_down(scenario)}
    return tuple(c.id for c in scenario.centers if question.existing == "keep" or c.id in needed)


def _names(scenario: Scenario, centers: Sequence[str]) -> str:
    return listed([scenario.center_by_id[name].label for name in centers], 5)


def _called(point: Point) -> str:
    return point.name or f"point {point.id}"


def _nearest(scenario: Scenario, position: Sequence[float]) -> Point:
    places, there = scenario.positions[len(scenario.centers) :], np.array(position)
    if scenario.coordinates == "planar":
        return scenario.points[np.linalg.norm(places - there, axis=1).argmin()]
    return scenario.points[great_circle_km(places, there).argmin()]


def _check_numbers(scenario: Scenario, question: Question, fixed: Sequence[str]) -> None:
    most = question.most
    if not scenario.active_points:
        raise InputError("The scenario has no demand points. Import or add some first.")
    if most < 1:
        raise InputError("With 0 centers nothing can be delivered. Allow 1 or more.")
    if most < len(fixed):
        why, other = "are kept", "choose among them"
        if question.existing != "keep":
            why, other = "have pins, or vehicles in the operation", "release those"
        raise InputError(
            f"{counted(most, 'center')} will not do, as {len(fixed)} {why}: "
            f"{_names(scenario, fixed)}. Allow {len(fixed)} or more, or {other}."
        )
    if most > (limit := len(fixed) + MOST_STEPS):
        raise InputError(f"{most:,} centers are too many to compare. Allow {limit} or fewer.")
    for kind, count in question.vehicles.items():
        if kind not in scenario.type_by_id:
            remedy = suggestion(kind, scenario.type_by_id)
            raise InputError(f'There is no vehicle type "{kind}". {remedy}')
        if count > MOST_VEHICLES:
            raise InputError(f"{count:,} vehicles are too many. Give {MOST_VEHICLES:,} or fewer.")
    for kind in scenario.type_by_id:
        needed = sum(count for (_, its), count in tied_down(scenario).items() if its == kind)
        if question.vehicles.get(kind, 0) < needed:
            raise InputError(
                f'The operation under way takes {counted(needed, "vehicle")} of type "{kind}". '
                "Give at least as many."
            )
    if not any(question.vehicles.values()):
        raise InputError("There are no vehicles to station. Give 1 or more.")


def _check_stock(scenario: Scenario, question: Question) -> None:
    supplies = {supply.id: column for column, supply in enumerate(supplies_of(scenario))}
    promised = shipped(scenario, scenario.operation.kept).sum(axis=0)
    for name, total in question.stock.items():
        if name not in supplies:
            remedy = suggestion(name, supplies) if scenario.supplies else "Give only an amount."
            raise InputError(f'There is no supply "{name}". {remedy}')
        if total < promised[supplies[name]] - SLACK:
            load = amount_text(scenario, supplies[name], promised[supplies[name]])
            raise InputError(f"Dispatched and locked trips take {load}. Give at least as much.")
    if len(question.stock) == len(supplies) and not any(question.stock.values()):
        raise InputError("There is no stock to deliver. Give some, or leave it out for no limit.")


def _check_marks(scenario: Scenario, question: Question) -> None:
    for name in question.sites:
        if name not in scenario.site_index:
            raise InputError(f'There is no site "{name}". {suggestion(name, scenario.site_index)}')
    if question.places and not takes_places(scenario):
        raise InputError("Travel comes from a matrix, so only its sites can be candidates.")
    if (marked := len(question.sites) + len(question.places)) > MOST_CANDIDATES:
        raise InputError(f"{marked:,} candidates are too many. Mark {MOST_CANDIDATES} or fewer.")


def _sites(
    scenario: Scenario, question: Question, fleet: Sequence[VehicleType], own: int
) -> tuple[list[Point], list[str]]:
    """The points that are candidates, and notes on those that are not."""
    if question.sites or question.places or (own and question.existing == "choose"):
        return [point for point in scenario.points if point.id in question.sites], []
    kinds = [kind for kind in fleet if not needs_landing(kind)] or fleet
    active = np.array([point.active for point in scenario.points])
    in_reach = np.any([_in_reach(scenario, kind) for kind in kinds], axis=0) & active
    rows, notes = np.flatnonzero(in_reach), []
    if not (len(rows) or own):
        raise InputError(
            "No site can be reached by these vehicles. Check the roads and the types that the "
            "points admit, or mark the candidates."
        )
    if barred := [scenario.points[row].label for row in np.flatnonzero(active & ~in_reach)]:
        notes.append(
            f"No center is suggested at {listed(barred, 3)}, as vehicles and stock could not get "
            "there. Mark such a place if you can supply it in another way."
        )
    if len(rows) > MOST_CANDIDATES:
        notes.append(f"Of {len(rows):,} sites, {MOST_CANDIDATES} spread over the need were tried.")
        rows = _thinned(scenario, kinds, rows)
    return [scenario.points[row] for row in rows], notes


def _in_reach(scenario: Scenario, kind: VehicleType) -> Array:
    """By point: it admits the type, which can go there and back from a center of the scenario or,
    without any, from most of the need. So no center appears behind a closed bridge."""
    reached = np.array([point.admits(kind.id) for point in scenario.points])
    if scenario.travel_of(kind).matrix:
        sites, count = np.arange(len(scenario.sites)), len(scenario.centers)
        is_open = np.isfinite(Legs(scenario, kind).between(sites[:, None], sites)[1])
        parts = connected_components(is_open, connection="strong")[1]
        if not (joined := np.isin(parts[count:], parts[:count])).any():
            # A site with no way to any other is off the roads, however much it needs.
            shared = np.bincount(parts)[parts[count:]] > 1
            need = np.bincount(parts[count:], (need_by_weight(scenario) + SLACK) * shared)
            joined = (parts[count:] == need.argmax()) & (shared | (len(sites) == 1))
        reached &= joined
    return reached


def _thinned(scenario: Scenario, kinds: Sequence[VehicleType], rows: Array) -> Array:
    """Again and again, the site with the most need × distance from those taken so far."""
    legs, sites = FleetLegs(scenario, kinds), len(scenario.centers) + rows
    need = need_by_weight(scenario)[rows]
    need = need + need.mean() + SLACK  # so that no thinly settled region is left without
    km, taken = np.full(len(rows), 1e9), []
    for _ in range(MOST_CANDIDATES):
        taken.append(best := int((need * km).argmax()))
        km = np.minimum(km, legs.between(sites[best], sites)[0])
        km[best] = -1
    return rows[sorted(taken)]
