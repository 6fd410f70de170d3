"""What a field is called, what it is measured in and what it means, declared on the field itself.

Tables, forms, exports and comparisons all read it from here:

    stock: Annotated[Amount | None, About("Stock", "quantity", "Blank: unlimited.")] = None
"""

from collections.abc import Iterator, Sequence
from dataclasses import dataclass
from functools import cache
from itertools import groupby
from typing import Any, get_args

from pydantic import BaseModel

from evrp.wording import Labelled, with_unit


@dataclass(frozen=True)
class About:
    """`unit` is shown as it is, but for three names that depend on the scenario: "quantity",
    "money", and "moment", which is minutes from the start or, with a start time, a clock time.

    `since` is the first version of the file format that has the field.
    """

    label: str
    unit: str = ""
    help: str = ""
    since: int = 1

    def unit_in(self, scenario: Labelled) -> str:
        return {
            "quantity": scenario.units.quantity,
            "money": scenario.units.currency,
            "moment": "min" if scenario.start_minute is None else "",
        }.get(self.unit, self.unit)

    def title(self, scenario: Labelled) -> str:
        """The label with its unit: "Stock (t)"."""
        return with_unit(self.label, self.unit_in(scenario))


@cache
def described(record: type[BaseModel]) -> dict[str, About]:
    """The fields of a record that the planner sees, in the order of their declaration."""
    return {
        name: note
        for name, field in record.model_fields.items()
        for note in field.metadata
        if isinstance(note, About)
    }


def version_needed(record: BaseModel, latest: int) -> int:
    """The oldest version of the file format that can hold a record, with all that it contains."""
    needed = 1
    for since in _versions_used([record]):
        if (needed := max(needed, since)) == latest:  # spares a walk over thousands of points
            break
    return needed


def _versions_used(records: Sequence[BaseModel]) -> Iterator[int]:
    """Of records of one type, field by field, which is quick for a long list."""
    for name, since, default in _later_fields(kind := type(records[0])):
        if any(record.__dict__[name] != default for record in records):
            yield since
    for name in _fields_with_records(kind):
        values = (record.__dict__[name] for record in records)
        parts = (part for own in values for part in (own if isinstance(own, tuple) else [own]))
        for _, alike in groupby(parts, type):
            if isinstance((inner := [*alike])[0], BaseModel):
                yield from _versions_used(inner)


@cache
def _fields_with_records(record: type[BaseModel]) -> list[str]:
    def has_records(annotation: Any) -> bool:
        is_record = isinstance(annotation, type) and issubclass(annotation, BaseModel)
        return is_record or any(map(has_records, get_args(annotation)))

    return [name for name, field in record.model_fields.items() if has_records(field.annotation)]


@cache
def _later_fields(record: type[BaseModel]) -> list[tuple[str, int, Any]]:
    return [
        (name, about.since, record.model_fields[name].default)
        for name, about in described(record).items()
        if about.since > 1
    ]
