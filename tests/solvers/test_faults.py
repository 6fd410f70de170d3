"""What goes wrong inside a solver is said, and no currency is special."""

import highspy
import numpy as np
import pytest

from evrp import solve
from evrp.model import rules
from evrp.solvers.control import Control
from evrp.solvers.linear import Program, Relaxation, Status, incidence
from tests.builders import random_scenario, sample, tiny


@pytest.mark.kernels
@pytest.mark.parametrize("method", ["auto", "genetic"])
def test_a_rule_that_only_the_evaluator_knows_is_logged(method, monkeypatch, solver_faults):
    monkeypatch.setattr(rules, "_trip_rules", lambda *_: [("new", "breaks a new rule.")])
    solve(tiny(), method=method, iterations=10)
    assert solver_faults and all("breaks a new rule" in message for message in solver_faults)
    solver_faults.clear()


def in_another_currency(scenario, factor):
    def scaled(record, *fields):
        given = {name: getattr(record, name) for name in fields}
        return record.replace(**{name: value and value * factor for name, value in given.items()})

    return scenario.replace(
        penalties=scaled(scenario.penalties, "shortage", "surplus", "late", "unserved"),
        vehicle_types=[scaled(k, "fixed_cost", "cost_per_km") for k in scenario.vehicle_types],
    )


@pytest.mark.slow
@pytest.mark.parametrize("factor", [1e-6, 16_000, 1e6])
def test_proofs_hold_in_any_currency(factor):
    plan = solve(in_another_currency(sample("paper-1-scarce"), factor), iterations=100)
    assert (plan.status, plan.cost.total / factor) == ("optimal", pytest.approx(35_111.29, 2e-5))
    for seed in range(12):
        scenario = random_scenario(seed, points=3 if seed % 2 else 7, splits=seed % 2 == 1)
        usual = solve(scenario, iterations=500)
        if usual.status == "optimal":
            plan = solve(in_another_currency(scenario, factor), iterations=500)
            expected = ("optimal", pytest.approx(usual.cost.total, 1e-4))
            assert (plan.status, plan.cost.total / factor) == expected, seed


def test_a_failure_is_not_taken_for_a_time_out_or_for_no_solution(monkeypatch, solver_faults):
    def status(low):
        one = np.ones(1)
        program = Program(one, one, one < 0, incidence(np.zeros(1, int), 1), low * one, 9 * one)
        relaxation = Relaxation(program, Control())
        relaxation.solve()
        return relaxation.status

    assert (status(1), status(2)) == (Status.OPTIMAL, Status.INFEASIBLE)
    for ending, expected in (("kTimeLimit", Status.LIMIT), ("kSolveError", Status.FAILED)):
        code = getattr(highspy.HighsModelStatus, ending)
        monkeypatch.setattr(highspy.Highs, "getModelStatus", lambda _, code=code: code)
        assert status(1) == expected
    assert "HiGHS failed" in solver_faults.pop()
