"""Solving under the eyes of the independent referee."""

import runpy
import time
from pathlib import Path
from typing import Any

import evrp
from evrp.solvers import warmup
from evrp.solvers.control import Control


class Judge:
    def __init__(self, data: Path) -> None:
        self._score = runpy.run_path(str(data / "referee_v2.py"))["score"]
        warmup.wait(Control())
        evrp.solve(evrp.load_scenario(data / "cases" / "paper-1.json"))  # loads the libraries

    def accept(self, scenario: evrp.Scenario, plan: evrp.Plan) -> evrp.Plan:
        if faults := self._score(scenario.to_dict(), plan.to_dict())["faults"]:
            raise RuntimeError(f"The referee rejects a plan for {scenario.name}: {faults[:3]}")
        return plan

    def solve(self, scenario: evrp.Scenario, **options: Any) -> tuple[evrp.Plan, float]:
        """The accepted plan, and the seconds that it took."""
        began = time.perf_counter()
        plan = evrp.solve(scenario, **options)
        seconds = time.perf_counter() - began
        return self.accept(scenario, plan), seconds
