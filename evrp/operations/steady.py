"""Re-planning that changes few trips, for a small cost over the best plan found.

The earlier trips that still fit are held as locked trips, and only the rest is planned. More trips
are freed until the result is within the allowance, and then those freed in vain are held again.
"""

import threading
from collections.abc import Collection, Sequence
from dataclasses import dataclass, field

from evrp.model.errors import InputError
from evrp.model.evaluate import Evaluation, evaluate
from evrp.model.plan import Plan, Route
from evrp.model.scenario import Scenario
from evrp.operations.holding import Holding
from evrp.operations.replan import with_same_drivers
from evrp.operations.route_changes import Upset, upset
from evrp.solvers import PROOF_GAP, solve
from evrp.solvers.control import Control
from evrp.solvers.reasons import explain
from evrp.wording import counted, money, number

ALLOWANCE = 0.02
"""Of the money spent. The total would not do, as most of it is a penalty that no plan avoids."""
FIRST_SHARE = 0.6  # of a time limit, for finding the best plan
TRIED_ALONE = 6
SOLVES = 12  # that the time is meant for
MOST_ATTEMPTS = 40
NOTE_BEGINS = "Kept steady:"
HELD_BACK = "Serving it would change more trips. Solve again, and let any trip change."


def check_allowance(allowance: float) -> None:
    if not 0 <= allowance <= 1:
        raise InputError(f"steady is {allowance:g}. Use a share from 0 to 1, such as {ALLOWANCE}.")


def is_outdated(scenario: Scenario, plan: Plan) -> bool:
    """Whether the plan breaks a rule of the scenario, or states figures that no longer hold."""
    return not evaluate(scenario, plan).feasible


def steadied(
    scenario: Scenario, earlier: Sequence[Route], best: Plan, allowance: float, control: Control
) -> Plan:
    """The plan found to change fewest of the `earlier` trips, with a note that says so.

    It serves no fewer points than `best`, and costs at most `allowance` × the money that `best`
    spends more. The scenario's travel must be current.
    """
    earlier = [route for route in earlier if not scenario.operation.keeps(route)]
    if not earlier:
        return best
    best = with_same_drivers(scenario, earlier, best)
    search = _Search(Holding(scenario, earlier), allowance, control)
    search.add(evaluate(scenario, best.routes))
    if any(search.steadiest.upset):
        search.run()
    plan = best if search.steadiest is search.options[0] else search.as_plan(best)
    if best.run and plan.run:
        seconds, stopped = best.run.seconds + control.elapsed, control.stop.is_set()
        plan = plan.replace(run=best.run.replace(seconds=seconds, stopped=stopped))
    return plan.replace(notes=(search.note(), *plan.notes))


def second_part(seconds: float | None, threads: int, stop: threading.Event) -> Control:
    """The limits for `steadied`, once FIRST_SHARE of `seconds` has gone on the best plan."""
    return Control(seconds=seconds and (1 - FIRST_SHARE) * seconds, threads=threads, stop=stop)


@dataclass(frozen=True, eq=False)
class _Option:
    evaluation: Evaluation
    upset: Upset

    @property
    def cost(self) -> float:
        return self.evaluation.plan.cost.total

    @property
    def unserved(self) -> int:
        return len(self.evaluation.plan.unserved)

    @property
    def broken(self) -> set[tuple[str, str | None, str | None]]:
        return {(v.rule, v.point, v.supply) for v in self.evaluation.violations}


@dataclass
class _Search:
    """The first of the `options` is the plan that was solved with no trip held."""

    holding: Holding
    allowance: float
    control: Control
    options: list[_Option] = field(default_factory=list)
    tried: dict[frozenset[int], list[_Option]] = field(default_factory=dict)

    def add(self, evaluation: Evaluation) -> list[_Option]:
        """Keep it, unless it breaks a rule that the best plan does not."""
        keeps = self.holding.scenario.operation.keeps
        planned = [route for route in evaluation.plan.routes if not keeps(route)]
        option = _Option(evaluation, upset(self.holding.earlier, planned))
        if self.options:
            first = self.options[0]
            more = len(evaluation.violations) > len(first.evaluation.violations)
            if more or not option.broken <= first.broken:
                return []
        self.options.append(option)
        return [option]

    @property
    def cheapest(self) -> _Option:
        """Holding trips narrows the search, so it may find a better plan than the first."""
        serving = (option for option in self.options if option.unserved <= self.options[0].unserved)
        return min(serving, key=lambda option: round(option.cost, 6))

    def within_allowance(self, options: Collection[_Option]) -> list[_Option]:
        cost = self.cheapest.evaluation.plan.cost
        limit = cost.total + self.allowance * cost.paid + 1e-6
        return [o for o in options if o.unserved <= self.options[0].unserved and o.cost <= limit]

    @property
    def steadiest(self) -> _Option:
        return min(self.within_allowance(self.options), key=lambda o: (o.upset, round(o.cost, 6)))

    def run(self) -> None:
        broken = self.holding.broken
        self.attempt(broken)
        if self.steadiest.upset.changed <= len(broken):
            return
        order = self.holding.most_affected_first(self.options[0].evaluation)
        for trip in order[:TRIED_ALONE]:
            self.attempt(broken | {trip}, solving=False)
        for trip in order[:TRIED_ALONE] if self.steadiest.upset.changed <= 2 * TRIED_ALONE else ():
            if self.steadiest.upset.changed > len(broken) + 1:
                self.attempt(broken | {trip})
        size = 1
        while size < len(order) and len(broken) + size < self.steadiest.upset.changed:
            size *= 2
            self.attempt(broken | set(order[:size]))
        self.attempt(broken | set(order), solving=False)
        self.hold_again(order[::-1])

    def hold_again(self, order: list[int]) -> None:
        """Take back the changes that are not needed: in large batches, then in smaller ones."""
        batch = len(order)
        while batch > 1:
            needless = [trip for trip in order if trip in self.freed]
            batch = max(min(batch, len(needless)) // 2, 1)
            for first in range(0, len(needless), batch):
                if not self.spent:
                    self.attempt(self.freed - set(needless[first : first + batch]))

    @property
    def freed(self) -> frozenset[int]:
        return self.holding.broken | self.holding.changed_in(self.steadiest.evaluation.plan.routes)

    @property
    def spent(self) -> bool:
        """The first attempt needs no solve, and is made however late it is."""
        late = self.control.should_stop() or len(self.tried) >= MOST_ATTEMPTS
        return late and len(self.options) + len(self.tried) > 1

    def attempt(self, freed: frozenset[int], solving: bool = True) -> None:
        """Hold all other trips. Patch the freed ones, and if that is too dear, plan them afresh."""
        if self.spent or self.tried.get(freed):
            return
        holding, control = self.holding, self.control
        patched = holding.patched(freed, self.options[0].evaluation)
        found = self.add(evaluate(holding.scenario, patched)) if patched else []
        self.tried[freed] = self.within_allowance(found)
        if self.tried[freed] or not solving or control.should_stop():
            return
        share = max(len(freed) / len(holding.earlier) / 3, 1 / SOLVES)
        held = holding.rest(freed)
        plan = solve(
            held,
            initial=Plan(routes=holding.routes),
            seconds=control.seconds and max(min(share * control.seconds, control.remaining), 1e-3),
            iterations=control.iterations and max(round(share * control.iterations), 1),
            seed=control.seed,
            threads=control.threads,
            stop=control.stop,
        )
        plan = with_same_drivers(held, holding.earlier, plan)
        self.tried[freed] = self.add(evaluate(holding.scenario, plan.routes))

    def as_plan(self, best: Plan) -> Plan:
        """The bound of `best` holds for a plan that serves as many points, and for no other."""
        scenario, evaluation = self.holding.scenario, self.steadiest.evaluation
        served = {stop.point for route in best.routes for stop in route.stops}
        plan = explain(scenario, evaluation, dict.fromkeys(served, HELD_BACK)).replace(run=best.run)
        if best.lower_bound is None or len(plan.unserved) != len(best.unserved):
            return plan
        total = plan.cost.total
        proven = best.status == "optimal" and total - best.lower_bound <= PROOF_GAP * total
        status = "optimal" if proven else "feasible"
        return plan.replace(status=status, lower_bound=min(best.lower_bound, total))

    def note(self) -> str:
        chosen, cheapest = self.steadiest, self.cheapest
        changed, _, retimed = chosen.upset
        text = f"{NOTE_BEGINS} {counted(changed, 'trip') if changed else 'no trip'} changed"
        text += f", and {retimed:,} more re-timed." if retimed else "."
        if (extra := chosen.cost - cheapest.cost) < 0.005:
            return f"{text} No cheaper plan was found."
        paid = cheapest.evaluation.plan.cost.paid
        share = f" ({number(100 * extra / paid)}% of the money spent)" if paid else ""
        return (
            f"{text} That costs {money(self.holding.scenario, extra, 2)}{share} more than the best "
            f"plan found, which changes {counted(cheapest.upset.changed, 'trip')}."
        )
