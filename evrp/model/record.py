"""The base of every immutable record, and its validation errors in plain words."""

import difflib
import weakref
from collections.abc import Callable, Iterable
from functools import wraps
from typing import Annotated, Any, Self, TypeVar

from pydantic import BaseModel, BeforeValidator, ConfigDict, Field, ValidationError, model_validator
from pydantic_core import ErrorDetails, PydanticCustomError

from evrp.model.errors import Fault, InputError
from evrp.model.versions import Format, UnknownVersion, upgrade

LARGEST = 10**12  # products of such numbers stay far from overflow


def _whole(value: Any) -> Any:
    return int(value) if isinstance(value, float) and value.is_integer() else value


Number = Annotated[float, Field(strict=True, allow_inf_nan=False, ge=-LARGEST, le=LARGEST)]
Amount = Annotated[float, Field(strict=True, allow_inf_nan=False, ge=0, le=LARGEST)]
Positive = Annotated[float, Field(strict=True, allow_inf_nan=False, gt=0, le=LARGEST)]
Count = Annotated[int, Field(strict=True, ge=0, le=10**6), BeforeValidator(_whole)]
Figure = Annotated[float, Field(strict=True, allow_inf_nan=False)]
Switch = Annotated[bool, Field(strict=True)]
Id = Annotated[str, Field(min_length=1)]

_ROW_NAMES = {
    "points": "point",
    "centers": "center",
    "vehicle_types": "vehicle type",
    "routes": "route",
    "stops": "stop",
    "closures": "closure",
    "supplies": "supply",
}
_REMEDIES = {
    "missing": "is missing. Add it.",
    "float_type": "{input} is not a number. Write a number such as 12.5, without quotes.",
    "finite_number": "{input} is not a usable number. Write a finite number.",
    "int_type": "{input} is not a whole number. Write one such as 3.",
    "string_type": "{input} is not text. Put it in quotes.",
    "string_too_short": "is empty. Fill it in.",
    "string_unicode": "holds a broken character. Type it again.",
    "bool_type": "{input} is not true or false. Write one of them.",
    "bool_parsing": "{input} is not true or false. Write one of them.",
    "greater_than": "{input} is too small. Use a number above {gt:g}.",
    "greater_than_equal": "{input} is too small. Use {ge:g} or more.",
    "less_than_equal": "{input} is too large. Use {le:g} or less.",
    "literal_error": "{input} is not known. Use {expected}.",
    "tuple_type": "must be a list. Write it in square brackets.",
    "model_type": "must be an object. Write its fields in curly brackets.",
    "dict_type": "must be an object. Write its fields in curly brackets.",
}


def refuse(remedy: str, *path: str | int) -> PydanticCustomError:
    """The error for a validator to raise; `path` leads from its record to the faulty field."""
    return PydanticCustomError("rule", "{remedy}", {"remedy": remedy, "path": path})


def without_blanks(entries: Any) -> Any:
    """For a validator of a dict by id, in which `null` means the default too."""
    if not isinstance(entries, dict):
        return entries
    return {name: value for name, value in entries.items() if value is not None}


def upgraded(kind: Format, data: Any) -> Any:
    """For a validator to call first, since a newer file may have fields that are not known here."""
    try:
        return upgrade(kind, data)
    except UnknownVersion as error:
        raise refuse(str(error), "version") from None


def suggestion(name: str, known: Iterable[str]) -> str:
    """Remedy the nearest known name, or all of them when none is near."""
    known = list(known)
    by_lower = {entry.lower(): entry for entry in known}
    if near := difflib.get_close_matches(name.lower(), by_lower, n=1, cutoff=0.5):
        return f'Did you mean "{by_lower[near[0]]}"?'
    return f"Use one of: {', '.join(known[:20])}." if known else "Add it first."


class Record(BaseModel):
    """Immutable. Build one from outside data with `parse`, and change one with `replace`."""

    model_config = ConfigDict(frozen=True, extra="forbid")

    @model_validator(mode="before")
    @classmethod
    def _read_fields(cls, data: Any) -> Any:
        if not isinstance(data, dict):
            return data
        known = cls.__pydantic_fields__
        if cls.model_config["extra"] == "forbid" and not data.keys() <= known.keys():
            name = next(str(key) for key in data if key not in known)
            raise refuse(f"is not a known field. {suggestion(name, known)}", name)
        return {key: value for key, value in data.items() if value is not None}

    @classmethod
    def parse(cls, data: Any) -> Self:
        """Validate JSON-like data, or raise an InputError that lists the faults."""
        try:
            return cls.model_validate(data)
        except ValidationError as error:
            raise InputError(*(_fault(details, data) for details in error.errors())) from None

    def replace(self, **changes: Any) -> Self:
        """A validated copy with some fields changed; None restores a field's default."""
        return self.parse({**self.__dict__, **changes})


class OpenRecord(Record):
    """Part of a plan. Other programs write plans too, and may add fields of their own."""

    model_config = ConfigDict(extra="ignore")


def _fault(details: ErrorDetails, data: Any) -> Fault:
    context = details.get("ctx", {})
    path = (*details["loc"], *context.get("path", ()))
    if template := _REMEDIES.get(details["type"]):
        remedy = template.format(input=repr(details["input"])[:40], **context)
    else:
        remedy = details["msg"]
    return Fault(f"{_place(path, data)}: {remedy}", path)


def _place(path: tuple[str | int, ...], data: Any) -> str:
    """Such as: point "7" (row 4), field "low"."""
    rows: list[str] = []
    fields: list[str] = []
    for step in path:
        data = _child(data, step)
        if isinstance(step, str):
            fields.append(step)
            continue
        table = ".".join(fields)
        kind, row_id = _ROW_NAMES.get(table, table), _child(data, "id")
        rows.append(f'{kind} "{row_id}" (row {step + 1})' if row_id else f"{kind} {step + 1}")
        fields = []
    if fields:
        rows.append(f'field "{".".join(fields)}"')
    return ", ".join(rows) or "the top level"


def _child(data: Any, step: str | int) -> Any:
    if isinstance(data, BaseModel):
        data = data.__dict__
    try:
        return data[step]
    except (LookupError, TypeError):
        return None


Owner = TypeVar("Owner")
Derived = TypeVar("Derived")


def once_per_object(compute: Callable[[Owner], Derived]) -> Callable[[Owner], Derived]:
    """Remember a value derived from a record for as long as that record lives.

    Unlike cached_property, this stays out of the record's copies, pickles and comparisons.
    The value must not refer back to the record.
    """
    known: dict[int, Derived] = {}

    @wraps(compute)
    def remembered(owner: Owner) -> Derived:
        if id(owner) not in known:
            known[id(owner)] = compute(owner)
            weakref.finalize(owner, known.pop, id(owner), None)
        return known[id(owner)]

    return remembered
