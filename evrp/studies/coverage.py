"""Which type of vehicle could serve which point from which center, whatever the plan."""

from collections import Counter
from typing import NamedTuple

import numpy as np

from evrp.model.distributions import Array
from evrp.model.record import once_per_object
from evrp.model.scenario import Scenario
from evrp.model.siting import siting_of
from evrp.solvers.problem import build_problem
from evrp.solvers.reach import any_reach


class Coverage(NamedTuple):
    """Tables of point × center × type, in the scenario's order, as if each center had each type."""

    owned: Array
    """Center × type: whether it has such a vehicle in service."""
    allowed: Array
    """By the point's pin, and by the types that it admits."""
    connected: Array
    able: Array
    """Allowed, connected, and within the range and the longest trip."""
    suits: Array
    """Whether it meets the deadline and holds the point's floor."""
    arrives: Array

    @property
    def in_reach(self) -> Array:
        """By point: whether a vehicle that the scenario has can go there and back."""
        return (self.able & self.owned).any(axis=(1, 2))

    def nearest(self, point: int) -> tuple[int | None, float]:
        """The center that reaches the point soonest, and when. One with a vehicle comes first."""
        able = self.able[point]
        for chosen in (able & self.owned, able):
            if chosen.any():
                arrivals = np.where(chosen, self.arrives[point], np.inf).min(axis=1)
                return int(arrivals.argmin()), float(arrivals.min())
        return None, np.inf


@once_per_object
def coverage_of(scenario: Scenario) -> Coverage:
    kinds = list(scenario.type_by_id)
    shape = len(scenario.points), len(scenario.centers), len(kinds)
    centers = [
        center.replace(
            vehicles=dict.fromkeys(kinds, 1),
            opens=min(scenario.earliest_departure(center), scenario.calendar.ends),
            closes=None,
        )
        for center in scenario.centers
    ]
    types = [kind.replace(available=None) for kind in scenario.vehicle_types]
    free = scenario.replace(centers=centers, vehicle_types=types, max_centers=None, operation=None)
    problem = build_problem(free)
    reach = any_reach(problem)
    cells = (
        problem.points["site"][:, None] - len(centers),
        np.array([scenario.site_index[group.center] for group in problem.members], dtype=int),
        np.array([kinds.index(group.vehicle_type) for group in problem.members], dtype=int),
    )

    def table(by_group: Array, elsewhere: float = False) -> Array:
        whole = np.full(shape, elsewhere)
        whole[cells] = by_group
        return whole

    out = Counter(key[:2] for key in {v.vehicle_key for v in scenario.operation.out_of_service})
    owned = [c.vehicles.get(kind, 0) > out[c.id, kind] for c in scenario.centers for kind in kinds]
    in_service = [left > 0 for left in siting_of(scenario, ()).vehicles_left.values()]
    return Coverage(
        owned=np.array(owned, dtype=bool).reshape(shape[1:]) & np.array(in_service, dtype=bool),
        allowed=table(reach.allowed),
        connected=table(reach.connected),
        able=table(reach.allowed & reach.connected & reach.in_range),
        suits=table(reach.on_time & reach.fits),
        arrives=table(reach.arrives, np.inf),
    )
