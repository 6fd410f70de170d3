"""Scenario and plan files."""

import json
from typing import Any

from evrp.files.disk import FilePath, check_size, read_bytes, write_file
from evrp.files.json_text import parse_json
from evrp.model.errors import InputError
from evrp.model.plan import Plan
from evrp.model.scenario import Scenario


def parse_scenario(content: bytes, name: str) -> Scenario:
    """Read the content of a scenario file: JSON, evrp's workbook, Solomon or VRPLIB."""
    from evrp.files import instances

    check_size(len(content), name)
    try:
        if content.startswith(b"PK"):
            from evrp.files.importing.scenario_book import is_scenario_book, read_scenario_book

            if not is_scenario_book(content):
                raise InputError("is not a workbook that evrp wrote. Import it as a site list.")
            return read_scenario_book(content)
        if instances.is_instance(content):
            return instances.parse_instance(content)
        return Scenario.parse(parse_json(content))
    except InputError as error:
        raise error.in_file(name) from None


def load_scenario(path: FilePath) -> Scenario:
    """Read a scenario from JSON, evrp's workbook, Solomon or VRPLIB. Raises InputError."""
    return parse_scenario(read_bytes(path), str(path))


def load_plan(path: FilePath) -> Plan:
    """Read a plan from a JSON file. Raises InputError."""
    content = read_bytes(path)
    try:
        return Plan.parse(parse_json(content))
    except InputError as error:
        raise error.in_file(str(path)) from None


def to_json(document: Scenario | Plan) -> bytes:
    """JSON with one site, route or matrix row on each line."""
    return (_lay_out(document.to_dict(), "") + "\n").encode()


def save(document: Scenario | Plan, path: FilePath) -> None:
    """Write a scenario or a plan as JSON. Raises InputError."""
    write_file(path, to_json(document))


def _lay_out(value: Any, indent: str) -> str:
    inner = indent + " "
    if isinstance(value, dict) and any(isinstance(v, dict | list) for v in value.values()):
        lines = [f"{inner}{_compact(k)}: {_lay_out(v, inner)}" for k, v in value.items()]
        return "{\n" + ",\n".join(lines) + f"\n{indent}}}"
    if isinstance(value, list) and value and isinstance(value[0], dict | list):
        return "[\n" + ",\n".join(inner + _compact(row) for row in value) + f"\n{indent}]"
    return _compact(value)


_compact = json.JSONEncoder(ensure_ascii=False, allow_nan=False).encode
