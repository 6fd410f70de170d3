"""Solving under the eyes of the independent referee."""

import json
import runpy
import time
from pathlib import Path
from typing import Any

import evrp
from benchmarks.report import Row
from evrp.solvers import warmup
from evrp.solvers.control import Control


class Judge:
    def __init__(self, data: Path) -> None:
        self._data = data
        self._score = runpy.run_path(str(data / "referee_v2.py"))["score"]
        warmup.wait(Control())
        evrp.solve(evrp.load_scenario(data / "cases" / "paper-1.json"))  # loads the libraries

    def accept(self, scenario: evrp.Scenario, plan: evrp.Plan) -> evrp.Plan:
        if faults := self._score(scenario.to_dict(), plan.to_dict())["faults"]:
            raise RuntimeError(f"The referee rejects a plan for {scenario.name}: {faults[:3]}")
        return plan

    def tiny_cases(self, kind: str) -> Row:
        cases = json.loads((self._data / "cases" / "tiny-v2.json").read_text(encoding="utf-8"))
        cases = [case for case in cases if case["name"].startswith(f"{kind}-")]
        equal = proven = 0
        for case in cases:
            plan = self.solve(evrp.Scenario.parse(case["scenario"]))[0]
            equal += abs(plan.cost.total / case["optimum"] - 1) <= 2e-4
            proven += plan.status == "optimal"
        measured = f"{equal} of {len(cases)} equal, {proven} proven"
        return Row(f"Tiny {kind} cases", "Equal to brute force", measured, equal == len(cases))

    def solve(self, scenario: evrp.Scenario, **options: Any) -> tuple[evrp.Plan, float]:
        """The accepted plan, and the seconds that it took."""
        began = time.perf_counter()
        plan = evrp.solve(scenario, **options)
        seconds = time.perf_counter() - began
        return self.accept(scenario, plan), seconds
