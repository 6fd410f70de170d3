"""Mehrotra's interior point method, for programs of quantities that are too large for HiGHS.

Such a program has some twenty columns a row, and a row for each stock that touches thousands of
them. On 2,000 points with 8 supplies, neither HiGHS's simplex nor its own interior point method
finishes in ten seconds. The normal equations stay very sparse, though, and factorise at once.
"""

import numpy as np
from scipy import sparse
from scipy.sparse.linalg import SuperLU, splu

from evrp.model.distributions import Array
from evrp.solvers.linear import RelaxedSolution

MOST_STEPS = 100
GAP = 1e-4  # as a share of the objective
MARGIN = 1e-5  # of each limit, kept free for what is left of the residuals
START = 1000.0  # the first prices, against a mean cost of 1; lower ones make for short steps
TO_THE_EDGE = 0.95


def solve_interior(
    cost: Array, most: Array, uses: sparse.csr_array, to_flows: sparse.csc_array, room: Array
) -> RelaxedSolution | None:
    """Minimise cost · x, with uses (to_flows x) ≤ room and 0 ≤ x ≤ most, which must be finite.

    None if it does not converge, as when there is no solution.
    """
    columns = sparse.csr_array(to_flows @ sparse.diags_array(most))
    sizes = np.sqrt(uses.power(2) @ columns.power(2).sum(axis=1))
    used = np.flatnonzero(sizes)
    if (np.delete(room, used) < 0).any():
        return None
    used = used[_elimination_order(abs(uses[used]), abs(columns))]
    cost_scale = np.abs(cost * most).mean() or 1.0
    rows = sparse.csr_array(sparse.diags_array(1 / sizes[used]) @ uses[used])
    limits = (room - MARGIN * np.abs(room))[used] / sizes[used]
    path = _CentralPath(cost * most / cost_scale, rows, columns, limits)
    # Rows that only keep a flow from being negative may have no room to keep free.
    forgiven = 1e-7 + 1e-7 * sizes * (uses.max(axis=1).toarray().ravel() <= 0)
    for _ in range(MOST_STEPS):
        x = most * path.primal[: len(most)]
        close = path.gap < GAP * (1 + abs(cost @ x) / cost_scale)
        if close and (uses @ (to_flows @ x) <= room + forgiven).all():
            duals = np.zeros(len(room))
            duals[used] = -path.dual[2 * len(x) :] / sizes[used] * cost_scale
            return RelaxedSolution(x, float(cost @ x), duals)
        if not path.step():
            break
    return None


def _factorised(normal: sparse.sparray, order: str = "NATURAL") -> SuperLU:
    options = {"SymmetricMode": True}
    return splu(normal.tocsc(), order, 0.0, relax=1, panel_size=4, options=options)


def _elimination_order(rows: sparse.csr_array, columns: sparse.csr_array) -> Array:
    """Of the rows, for little fill. Finding it takes far longer than using it."""
    pattern = rows @ (columns @ columns.T) @ rows.T
    pattern += sparse.diags_array(pattern.diagonal())
    return np.argsort(_factorised(pattern, "MMD_AT_PLUS_A").perm_c)


class _CentralPath:
    """For 0 ≤ x ≤ 1. `primal` holds x, 1 − x and the rows' slacks, and `dual` their prices."""

    def __init__(
        self, cost: Array, rows: sparse.csr_array, columns: sparse.csr_array, limits: Array
    ) -> None:
        self.rows, self.columns, self.limits = rows, columns, limits
        self.rows_t, self.columns_t = rows.T.tocsr(), columns.T.tocsr()
        self.parts = [len(cost), 2 * len(cost)]
        half = np.full(len(cost), 0.5)
        slack = np.abs(limits - self._use(half)) + 1
        self.primal = np.concatenate([half, half, slack])
        pull = cost + self._charge(START / slack)
        self.dual = np.concatenate([START + pull.clip(0), START + (-pull).clip(0), START / slack])

    def _use(self, x: Array) -> Array:
        return self.rows @ (self.columns @ x)

    def _charge(self, prices: Array) -> Array:
        return self.columns_t @ (self.rows_t @ prices)

    @property
    def gap(self) -> float:
        return float(self.primal @ self.dual)

    def step(self) -> bool:
        """False if it can go no further."""
        x, _, slack = np.split(self.primal, self.parts)
        ratio = self.dual / self.primal
        below, above, tight = np.split(ratio, self.parts)
        give = 1 / (below + above)
        between = self.columns @ sparse.diags_array(give) @ self.columns_t
        normal = self.rows @ between @ self.rows_t
        normal += sparse.diags_array(1 / tight + 1e-13 * normal.diagonal())
        try:
            factors = _factorised(normal)
        except RuntimeError:  # singular
            return False
        overfull = self._use(x) + slack - self.limits

        def direction(target: Array | float) -> tuple[Array, Array]:
            """Newton's, towards primal × dual = target. The duals stay feasible throughout."""
            aim = target / self.primal - self.dual
            for_below, for_above, for_rows = np.split(aim, self.parts)
            push = give * (for_below - for_above)
            prices = factors.solve(self._use(push) + for_rows / tight + overfull)
            move = push - give * self._charge(prices)
            primal = np.concatenate([move, -move, (for_rows - prices) / tight])
            return primal, aim - ratio * primal

        primal, dual = direction(0.0)
        ahead = (self.primal + _reach(self.primal, primal) * primal) @ (
            self.dual + _reach(self.dual, dual) * dual
        )
        centre = (ahead / self.gap) ** 3 * self.gap / len(primal)
        primal, dual = direction(centre - primal * dual)
        self.primal += TO_THE_EDGE * _reach(self.primal, primal) * primal
        self.dual += TO_THE_EDGE * _reach(self.dual, dual) * dual
        return 1e-12 < self.gap < 1e200


def _reach(values: Array, change: Array) -> float:
    """How much of the change keeps every value positive."""
    return 1 / max(-float((change / values).min()), 1.0)
