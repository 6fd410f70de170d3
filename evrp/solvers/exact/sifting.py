"""Integer programs with many columns, of which few matter.

The relaxation is solved over a growing subset. Its reduced costs then show which columns could
still be part of a better solution, and only those go to the integer solver.
"""

from typing import NamedTuple

import numpy as np

from evrp.model.distributions import Array
from evrp.solvers.control import Control
from evrp.solvers.linear import IntegerSolution, Program, Relaxation, solve_integer, typical_size

FIRST_COLUMNS_PER_ROW = 4
GROWTH = 3
MOST_COLUMNS = 12_000


class Priced(NamedTuple):
    """A solved relaxation: no solution that uses a column costs less than value + reduced."""

    x: Array
    value: float
    reduced: Array
    active: Array


class Sifter:
    """`active` marks the columns to begin with, which must hold a solution."""

    def __init__(self, program: Program, active: Array, control: Control) -> None:
        self._order, self._rows = np.flatnonzero(active), len(program.row_low)
        self._relaxation = Relaxation(program.columns(self._order), control)
        self._control = control

    def relax(self, program: Program) -> Priced | None:
        """`program` is the first one, with any rows that have been added since."""
        added, self._rows = slice(self._rows, None), len(program.row_low)
        if len(high := program.row_high[added]):
            self._relaxation.add_rows(program.matrix[:, self._order][added].tocsr(), high)
        batch = max(200, 2 * self._rows)
        noise = 1e-9 * typical_size(program.cost)
        while not self._control.should_stop() and (solved := self._relaxation.solve()):
            reduced = program.cost - solved.duals @ program.matrix
            wanted = reduced < -noise
            wanted[self._order] = False
            if not wanted.any():
                x, active = np.zeros(len(reduced)), np.zeros(len(reduced), dtype=bool)
                x[self._order], active[self._order] = solved.x, True
                return Priced(x, solved.value, reduced, active)
            new = np.flatnonzero(wanted)
            new = new[np.argsort(reduced[new], kind="stable")[:batch]]
            self._relaxation.add_columns(program.columns(new))
            self._order = np.append(self._order, new)
        return None


def solve_sifted(
    program: Program, priced: Priced, control: Control, gap: float, start: Array | None
) -> IntegerSolution:
    """The best solution found, which is `start` if none is better, and a bound on all."""
    if np.abs(priced.x - np.round(priced.x))[program.integer].max(initial=0) < 1e-9:
        return IntegerSolution(
            np.where(program.integer, np.round(priced.x), priced.x), priced.value, True
        )
    best, bound = start, priced.value
    ranked = np.argsort(priced.reduced, kind="stable")
    count = max(FIRST_COLUMNS_PER_ROW * len(program.row_low), 300)
    while True:
        cost = np.inf if best is None else float(program.cost @ best)
        if cost - bound <= gap or control.should_stop():
            return IntegerSolution(best, min(bound, cost), cost - bound <= gap)
        worthwhile = int(np.count_nonzero(priced.reduced <= cost - priced.value))
        chosen = ~program.integer | (priced.x > 0)
        chosen[ranked[: min(count, worthwhile)]] = True
        index = np.flatnonzero(chosen if best is None else chosen | (best > 0))
        found = solve_integer(
            program.columns(index), control, gap / 2, None if best is None else best[index]
        )
        if found.x is not None and program.cost[index] @ found.x < cost:
            best = np.zeros(len(chosen))
            best[index] = found.x
        left_out = priced.value + priced.reduced[~chosen].min(initial=np.inf)
        bound = max(bound, min(found.bound, left_out))
        if not found.finished or count >= min(worthwhile, MOST_COLUMNS):
            cost = np.inf if best is None else float(program.cost @ best)
            return IntegerSolution(best, min(bound, cost), bound >= cost - gap)
        count *= GROWTH
