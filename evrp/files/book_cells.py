"""A record's fields as spreadsheet cells, and back. The model's own types say what each holds."""

import json
from collections.abc import Sequence
from datetime import date, time, timedelta
from functools import cache
from itertools import pairwise
from typing import Any, Literal, get_args, get_origin

from evrp.files.exporting.sheets import Cell
from evrp.files.json_text import parse_json
from evrp.model.errors import InputError
from evrp.model.record import Record

LONGEST_TEXT = 16_000  # a cell holds 32,767 UTF-16 units; longer text runs on to the right


class Ids:
    """A list of ids, written as "truck; boat", or as JSON where that would be unclear."""


@cache
def field_types(record: type[Record]) -> dict[str, type]:
    """str, float, bool, Ids, a Record, or `object` for what is written as JSON."""
    return {name: _plain(field.annotation) for name, field in record.model_fields.items()}


def _plain(annotation: Any) -> type:
    origin = get_origin(annotation)
    if origin is tuple and _plain(get_args(annotation)[0]) is str:
        return Ids
    if origin in (tuple, dict):
        return object
    if origin is Literal:
        return str
    if origin:  # optional or annotated
        return _plain(get_args(annotation)[0])
    return float if annotation is int else annotation


def _is_json(kind: type) -> bool:
    return kind is object or issubclass(kind, Record)


def _record_as_json(record: Record) -> dict[str, Any]:
    return record.model_dump(mode="json")


def to_cells(value: Any, kind: type) -> list[Cell]:
    if kind is Ids and value is not None:
        plain = "; ".join(value)
        is_clear = value and not plain.startswith("[") and _split_ids(plain) == list(value)
        value = plain if is_clear and len(plain) < LONGEST_TEXT else json.dumps(value)
    elif _is_json(kind):
        value = json.dumps(value, default=_record_as_json) if value else None
    if not isinstance(value, str):
        return [value]
    return [value[at : at + LONGEST_TEXT] for at in range(0, len(value), LONGEST_TEXT)] or [""]


def from_cells(cells: Sequence[Any], kind: type) -> Any:
    """None for a blank. What is not of the kind is passed on, for the model to refuse."""
    parts = [as_text(cell) for cell in cells]
    if any(more and len(part) < LONGEST_TEXT / 2 for part, more in pairwise(parts)):
        raise InputError("two columns hold the same field. Keep one.")
    text = "".join(parts)
    if kind is str:
        return text or None
    if not text.strip():
        return None
    if kind is Ids and not text.startswith("["):
        return _split_ids(text)
    if kind is Ids or _is_json(kind):
        return parse_json(text.encode())
    if kind is bool:
        return {"true": True, "false": False, "1": True, "0": False}.get(text.strip().lower(), text)
    try:
        return float(text)
    except ValueError:
        return text


def _split_ids(text: str) -> list[str]:
    return [name for part in text.split(";") if (name := part.strip())]


def as_text(cell: Any) -> str:
    """Excel turns a typed id into a number, and a typed start time into a time."""
    if isinstance(cell, date | time):
        return cell.isoformat()
    if isinstance(cell, timedelta):  # what 24:00 becomes
        return "{:02}:{:02}".format(*divmod(round(cell.total_seconds() / 60), 60))
    return repr(cell).removesuffix(".0") if isinstance(cell, float) else str(cell)
