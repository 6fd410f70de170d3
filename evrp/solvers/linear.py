"""Linear and integer programs, solved by HiGHS within a Control's limits.

HiGHS's tolerances are absolute, so very large or small costs are scaled on the way in and back on
the way out.
"""

import logging
from dataclasses import dataclass, replace
from enum import Enum, auto
from typing import Any, NamedTuple

import highspy
import numpy as np
from scipy import sparse

from evrp.model.distributions import Array
from evrp.solvers.control import Control

# With an iteration limit the clock must not decide anything, so effort is counted in nodes.
NODES_WITHOUT_CLOCK = 300

logger = logging.getLogger(__name__)


class Status(Enum):
    OPTIMAL = auto()
    INFEASIBLE = auto()
    LIMIT = auto()  # of time or nodes, or told to stop
    FAILED = auto()


_MODEL = highspy.HighsModelStatus
_STATUSES = {
    _MODEL.kOptimal: Status.OPTIMAL,
    _MODEL.kInfeasible: Status.INFEASIBLE,
    _MODEL.kUnboundedOrInfeasible: Status.INFEASIBLE,  # no program here is unbounded
    _MODEL.kTimeLimit: Status.LIMIT,
    _MODEL.kIterationLimit: Status.LIMIT,
    _MODEL.kSolutionLimit: Status.LIMIT,
    _MODEL.kInterrupt: Status.LIMIT,
}


@dataclass(frozen=True)
class Program:
    """Minimise cost · x, with row_low ≤ matrix x ≤ row_high and 0 ≤ x ≤ most."""

    cost: Array
    most: Array
    integer: Array
    matrix: sparse.csc_array
    row_low: Array
    row_high: Array

    def columns(self, index: Array) -> "Program":
        return replace(
            self,
            cost=self.cost[index],
            most=self.most[index],
            integer=self.integer[index],
            matrix=self.matrix[:, index],
        )

    def with_rows(self, rows: Any, high: Array) -> "Program":
        return replace(
            self,
            matrix=sparse.vstack([self.matrix, sparse.csc_array(rows)], format="csc"),
            row_low=np.append(self.row_low, np.full(len(high), -np.inf)),
            row_high=np.append(self.row_high, high),
        )


def incidence(rows: Array, height: int, weights: Array | None = None) -> sparse.csc_array:
    """A matrix with one entry in each column, at the given row."""
    values = np.ones(len(rows)) if weights is None else weights
    return sparse.csc_array((values, rows, np.arange(len(rows) + 1)), shape=(height, len(rows)))


def typical_size(costs: Array) -> float:
    sizes = np.abs(costs[costs != 0])
    return float(np.median(sizes)) if len(sizes) else 1.0


def money_unit(typical: float) -> float:
    """A unit in which this amount is between 16 and 4,096. As a power of two, it is exact."""
    return 256.0 ** (round(np.log2(typical) / 8) - 1)


def _cost_scale(program: Program) -> float:
    return 1 / money_unit(typical_size(program.cost))


class RelaxedSolution(NamedTuple):
    x: Array
    value: float
    duals: Array


class IntegerSolution(NamedTuple):
    """`x` is None if no solution was found; `bound` is inf if there is none."""

    x: Array | None
    bound: float
    finished: bool


class Relaxation:
    """A linear program that keeps its basis while columns and rows are added."""

    def __init__(self, program: Program, control: Control) -> None:
        self._highs, self._control = _load(program, control, whole=False), control
        self._highs.setOptionValue("presolve", "off")
        self._scale = _cost_scale(program)
        self.status: Status | None = None

    def add_columns(self, more: Program) -> None:
        matrix, size = more.matrix, len(more.cost)
        entries = matrix.nnz, matrix.indptr[:-1], matrix.indices, matrix.data
        self._highs.addCols(size, more.cost * self._scale, np.zeros(size), more.most, *entries)

    def add_rows(self, rows: sparse.csr_array, high: Array) -> None:
        entries = rows.nnz, rows.indptr[:-1], rows.indices, rows.data
        self._highs.addRows(len(high), np.full(len(high), -np.inf), high, *entries)

    def solve(self) -> RelaxedSolution | None:
        """None unless it was solved; `status` then says why."""
        self.status = _run(self._highs, self._control)
        if self.status != Status.OPTIMAL:
            return None
        solution = self._highs.getSolution()
        value = self._highs.getObjectiveValue() / self._scale
        return RelaxedSolution(
            np.array(solution.col_value), value, np.array(solution.row_dual) / self._scale
        )


def solve_integer(
    program: Program, control: Control, gap: float, start: Array | None
) -> IntegerSolution:
    """Solve in integers, to within an absolute `gap`."""
    highs, scale = _load(program, control, whole=True), _cost_scale(program)
    options: dict[str, Any] = {
        "mip_rel_gap": 0.0,
        "mip_abs_gap": gap * scale,
        # These cost more than they save on set partitioning, and some ignore the time limit.
        "presolve": "off",
        "mip_detect_symmetry": False,
        "mip_heuristic_run_feasibility_jump": False,
        "mip_heuristic_run_rins": False,
        "mip_heuristic_run_rens": False,
        "mip_heuristic_run_root_reduced_cost": False,
        "mip_pscost_minreliable": 1,
        "mip_allow_cut_separation_at_nodes": False,
        "mip_pool_soft_limit": 1,
        "mip_heuristic_effort": 0.05 if start is None else 0.0,
    }
    if control.iterations is not None:
        options["mip_max_nodes"] = NODES_WITHOUT_CLOCK
    for name, value in options.items():
        highs.setOptionValue(name, value)
    if start is not None:
        highs.setSolution(len(start), np.arange(len(start), dtype=np.int32), start)
    status, info = _run(highs, control), highs.getInfo()
    if status == Status.FAILED:
        return IntegerSolution(None, -np.inf, False)
    if status == Status.INFEASIBLE:
        return IntegerSolution(None, np.inf, True)
    x = None
    if info.primal_solution_status == highspy.kSolutionStatusFeasible:
        x = np.array(highs.getSolution().col_value)
        x = np.where(program.integer, np.round(x), x)
    finished = status == Status.OPTIMAL
    return IntegerSolution(
        x, info.mip_dual_bound / scale if finished or info.mip_node_count > 0 else -np.inf, finished
    )


def _load(program: Program, control: Control, whole: bool) -> highspy.Highs:
    highs = highspy.Highs()
    highs.setOptionValue("output_flag", False)
    matrix = program.matrix
    highs.passModel(
        len(program.cost),
        len(program.row_low),
        matrix.nnz,
        int(highspy.MatrixFormat.kColwise),
        int(highspy.ObjSense.kMinimize),
        0.0,
        program.cost * _cost_scale(program),
        np.zeros(len(program.cost)),
        program.most,
        program.row_low,
        program.row_high,
        matrix.indptr,
        matrix.indices,
        matrix.data,
        (program.integer & whole).astype(np.int32),
    )

    def interrupt_if_stopped(event: Any) -> None:
        if control.stop.is_set():
            event.interrupt()

    if whole:
        highs.cbMipInterrupt.subscribe(interrupt_if_stopped)
    return highs


def _run(highs: highspy.Highs, control: Control) -> Status:
    """A failure is logged. It costs a proof or a blend, never the plan's validity."""
    for _ in range(2):
        highs.setOptionValue("time_limit", highs.getRunTime() + max(control.remaining, 1e-3))
        highs.run()
        if status := _STATUSES.get(ended := highs.getModelStatus()):
            return status
        highs.clearSolver()  # a kept basis can be the cause
    logger.error("HiGHS failed: %s.", highs.modelStatusToString(ended))
    return Status.FAILED
