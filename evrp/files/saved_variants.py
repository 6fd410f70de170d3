"""The stored form of named variants."""

import json
from collections.abc import Mapping
from typing import Any

from pydantic import Field

from evrp.files.disk import MOST_BYTES
from evrp.model.errors import InputError
from evrp.model.matrix import Matrix
from evrp.model.plan import Plan
from evrp.model.record import Count, Id, Record
from evrp.model.scenario import Scenario
from evrp.model.versions import latest_version, upgrade
from evrp.studies.variant import Variant

_APART: Any = {"travel": {"matrix"}, "vehicle_types": {"__all__": {"travel": {"matrix"}}}}


class _StoredVariant(Record):
    name: Id
    scenario: dict[str, Any]
    matrix: str | None = None
    type_matrices: dict[str, str] = Field(default_factory=dict)
    plan: Plan


class _StoredVariants(Record):
    """A travel matrix is large and most variants share it, so each is stored once."""

    version: Count
    variants: tuple[_StoredVariant, ...]
    matrices: dict[str, Matrix]


def to_stored(variants: Mapping[str, Variant]) -> dict[str, Any]:
    """Raises InputError if the result would be too large to read again."""
    entries = []
    matrices: dict[str, Matrix] = {}
    for name, variant in variants.items():
        matrix = variant.scenario.travel.matrix
        kinds = variant.scenario.vehicle_types
        own = {k.id: k.travel.matrix for k in kinds if k.travel and k.travel.matrix}
        matrices |= {each.fingerprint: each for each in (matrix, *own.values()) if each}
        data = variant.scenario.model_dump(mode="json", exclude_defaults=True, exclude=_APART)
        plan, key = variant.plan.replace(run=None), matrix and matrix.fingerprint
        entry = {"name": name, "scenario": data, "matrix": key, "plan": plan}
        keys = {type_id: each.fingerprint for type_id, each in own.items()}
        entries.append(_StoredVariant.parse(entry | {"type_matrices": keys}))
    stored = _StoredVariants(
        version=latest_version("variants"), variants=tuple(entries), matrices=matrices
    ).model_dump(mode="json")
    for entry in stored["variants"]:
        if not entry["type_matrices"]:  # older releases do not know it
            del entry["type_matrices"]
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
    def with_matrix(owner: dict[str, Any], key: str | None) -> dict[str, Any]:
        if not (key and isinstance(travel := owner.get("travel", {}), dict)):
            return owner
        return {**owner, "travel": {**travel, "matrix": saved.matrices.get(key)}}

    data = with_matrix(entry.scenario, entry.matrix)
    if entry.type_matrices and isinstance(kinds := data.get("vehicle_types"), list):
        kinds = [
            with_matrix(k, entry.type_matrices.get(str(k.get("id")))) if isinstance(k, dict) else k
            for k in kinds
        ]
        data = {**data, "vehicle_types": kinds}
    return Scenario.parse(data)
