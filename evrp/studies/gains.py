"""What a piece of advice gains, in sentences."""

from evrp import wording
from evrp.model.demand import need_by_weight
from evrp.model.errors import listed
from evrp.model.scenario import Scenario
from evrp.solvers.changes import joined
from evrp.studies.reopening import Reopening, head_counts
from evrp.studies.variant import Variant


def point_names(scenario: Scenario, ids: tuple[str, ...], most: int = 8) -> str:
    known = scenario.point_by_id
    return listed([known[name].label if name in known else name for name in ids], most)


def gain(variant: Variant, baseline: Variant, *, served_is_said: bool = False) -> str:
    scenario, difference = variant.scenario, variant.against(baseline)
    amount = wording.money(scenario, abs(difference.cost))
    words = [f"Costs {amount} more." if difference.cost > 0 else f"Saves {amount}."]
    if scenario.version > 1:  # then most of the cost is penalties, which nobody pays
        words = [f"Cost and penalties {'rise' if difference.cost > 0 else 'fall'} by {amount}."]
    subject, shares = "Need met", [side.impact.need_met for side in (baseline, variant)]
    asked = [name for extra in variant.variation.extra_stock.values() for name in extra]
    if scenario.supplies and asked:
        subject = f"Need met for {variant.by_supply[asked[0]].supply.label}"
        shares = [side.by_supply[asked[0]].need_met for side in (baseline, variant)]
    met = [f"{share:.0%}" for share in shares]
    if met[0] != met[1]:
        words.insert(0, f"{subject} goes from {met[0]} to {met[1]}.")
    more = len(difference.before.unserved) - len(difference.after.unserved)
    if more > 0 and not (served_is_said and not difference.newly_unserved):
        names = (
            "" if difference.newly_unserved else point_names(scenario, difference.newly_served, 3)
        )
        words.insert(0, f"Serves {wording.counted(more, 'more point')}{names and f' ({names})'}.")
    elif more < 0:
        words.append(f"Leaves out {wording.counted(-more, 'more point')}.")
    return " ".join(words)


def reopening_title(reopening: Reopening) -> str:
    return f"Reopen {_closure_names(reopening)}"


def _closure_names(reopening: Reopening) -> str:
    closures = reopening.variant.scenario.closures
    return joined([closure.label for closure in closures if closure.id in reopening.closures])


def reopening_gain(reopening: Reopening, baseline: Variant) -> str:
    variant, reached = reopening.variant, reopening.reached
    if not reached:
        relief = _relief(variant, baseline)
        return (
            f"Brings nobody new in reach{relief and f', but {relief}'}. {gain(variant, baseline)}"
        )
    scenario = variant.scenario
    rows = [scenario.point_index[name] for name in reached]
    places = wording.counted(len(rows), "place")
    if head_counts(scenario):
        people = sum(scenario.points[row].people or 0 for row in rows)
        who = f"{wording.number(people, 0)} {'person' if people == 1 else 'people'} at {places}"
    else:
        need = wording.quantity(scenario, float(need_by_weight(scenario)[rows].sum()), 1)
        who = f"{places} with a need of {need}"
    subject = "Together they bring" if len(reopening.closures) > 1 else "Brings"
    said = f"{subject} {who} in reach ({point_names(scenario, reached, 3)})."
    if left_out := set(reached) & set(variant.indicators.unserved):
        which = "it" if len(reached) == 1 else f"{len(left_out):,} of them"
        said += f" The new plan still leaves {which} out."
    as_said = set(variant.against(baseline).newly_served) == set(reached) - left_out
    said += f" {gain(variant, baseline, served_is_said=as_said)}"
    if others := [_closure_names(other) for other in reopening.instead[:2]]:
        said += f" Reopening {', or '.join(others)} would reach them too."
    return said


def _relief(variant: Variant, baseline: Variant) -> str:
    """How a reopening helps places that were in reach already."""
    scenario, said = variant.scenario, []
    before, after = (_calls_by_type(side) for side in (baseline, variant))
    for kind in scenario.vehicle_types:
        taken_over = {
            point
            for point in before[kind.id] - after[kind.id]
            if any(point in after[k.id] for k in scenario.vehicle_types if k.mode != kind.mode)
        }
        if taken_over and kind.mode in ("boat", "helicopter", "4x4"):
            said.append(f"frees the {kind.id} from {wording.counted(len(taken_over), 'place')}")
    if (saved := baseline.plan.km - variant.plan.km) >= 1:
        said.append(f"shortens the trips by {wording.number(saved, 0)} km")
    return joined(said) if said else ""


def _calls_by_type(variant: Variant) -> dict[str, set[str]]:
    calls: dict[str, set[str]] = {name: set() for name in variant.scenario.type_by_id}
    for route in variant.plan.routes:
        calls[route.vehicle_type] |= {stop.point for stop in route.stops}
    return calls
