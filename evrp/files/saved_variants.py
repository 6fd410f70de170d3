"""The stored form of named variants."""

import json
from collections.abc import Mapping
from typing import Any

from evrp.files.disk import MOST_BYTES
from evrp.model.errors import InputError
from evrp.model.matrix import Matrix
from evrp.model.plan import Plan
from evrp.model.record import Count, Id, Record
from evrp.model.scenario import Scenario
from evrp.model.versions import latest_version, upgrade
from evrp.studies.variant import Variant


class _StoredVariant(Record):
    name: Id
    scenario: dict[str, Any]
    matrix: str | None = None
    plan: Plan


class _StoredVariants(Record):
    """A travel matrix is large and most variants share it, so each is stored once."""

    version: Count
    variants: tuple[_StoredVariant, ...]
    matrices: dict[str, Matrix]


def to_stored(variants: Mapping[str, Variant]) -> dict[str, Any]:
    """Raises InputError if the result would be too large to read again."""
    entries, matrices = [], {}
    for name, variant in variants.items():
        matrix = variant.scenario.travel.matrix
        if matrix:
            matrices[matrix.fingerprint] = matrix
        data = variant.scenario.model_dump(
            mode="json", exclude_defaults=True, exclude={"travel": {"matrix"}}
        )
        plan, key = variant.plan.replace(run=None), matrix and matrix.fingerprint
        entries.append(
            _StoredVariant.parse({"name": name, "scenario": data, "matrix": key, "plan": plan})
        )
    stored = _StoredVariants(
        version=latest_version("variants"), variants=tuple(entries), matrices=matrices
    ).model_dump(mode="json")
    if len(json.dumps(stored)) > MOST_BYTES:
        raise InputError(
            f"The saved variants would take over {MOST_BYTES // 2**20} MB. Delete one first."
        )
    return stored


def from_stored(stored: Any) -> dict[str, Variant]:
    if stored is None:
        return {}
    try:
        saved = _StoredVariants.parse(upgrade("variants", stored))
        return {e.name: Variant(_scenario(e, saved), e.plan) for e in saved.variants}
    except InputError as error:
        raise InputError(
            "The saved variants cannot be read, and are left as they are. If a newer evrp saved "
            f"them, upgrade evrp. ({error.faults[0].message})"
        ) from None


def _scenario(entry: _StoredVariant, saved: _StoredVariants) -> Scenario:
    travel = entry.scenario.get("travel", {})
    if entry.matrix and isinstance(travel, dict):
        travel = {**travel, "matrix": saved.matrices.get(entry.matrix)}
    return Scenario.parse({**entry.scenario, "travel": travel})
