"""Travel matrices for centers that stand at known sites, without building them again."""

from collections.abc import Mapping

import numpy as np

from evrp.model.matrix import Matrix
from evrp.model.scenario import Scenario
from evrp.model.sites import VehicleType
from evrp.model.travel import Travel
from evrp.travel.recipe import recipe_of


def with_rows_copied(scenario: Scenario, site_of: Mapping[str, str]) -> Scenario:
    """Each site in `site_of` gets the rows of the site that it names, in every matrix.

    The matrices were current before the sites changed. Two sites at one position join the roads
    at the same place, so a road matrix is then current again.
    """

    def copied(kind: VehicleType | None) -> Travel:
        travel = scenario.travel_of(kind)
        if (matrix := travel.matrix) is None:
            return travel
        ids, digest = list(dict.fromkeys([*matrix.ids, *site_of])), matrix.built_for
        if travel.roads:
            ids, digest = sorted(scenario.site_index), recipe_of(scenario, kind).digest
        row_of = {name: row for row, name in enumerate(matrix.ids)}
        ids = [name for name in ids if site_of.get(name, name) in row_of]
        rows = np.array([row_of[site_of.get(name, name)] for name in ids], dtype=int)
        km, minutes = (
            np.where(rows[:, None] == rows, 0, table[np.ix_(rows, rows)])
            for table in (matrix.km, matrix.minutes)
        )
        return travel.replace(
            matrix=Matrix(ids=tuple(ids), km=km, minutes=minutes, built_for=digest)
        )

    kinds = [k.replace(travel=copied(k)) if k.travel else k for k in scenario.vehicle_types]
    return scenario.replace(travel=copied(None), vehicle_types=kinds)


def without_roads(scenario: Scenario) -> Scenario:
    """Only the matrices, so that no router is built for hundreds of candidates."""
    kinds = [
        kind.replace(travel=kind.travel.replace(roads=None)) if kind.travel else kind
        for kind in scenario.vehicle_types
    ]
    travel = scenario.travel.replace(roads=None)
    return scenario.replace(travel=travel, vehicle_types=kinds, closures=None)
