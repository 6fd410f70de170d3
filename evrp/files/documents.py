"""Scenario and plan files."""

import json
import os
import uuid
from pathlib import Path
from typing import Any

from evrp.model.errors import InputError
from evrp.model.plan import Plan
from evrp.model.scenario import Scenario

MOST_BYTES = 50 * 2**20
FilePath = str | os.PathLike[str]


def check_size(size: int, name: str) -> None:
    if size > MOST_BYTES:
        raise InputError(
            f"{name}: the file has {size / 2**20:,.0f} MB; the limit is {MOST_BYTES // 2**20} MB. "
            "Split it, or remove what is not needed."
        )


def read_bytes(path: FilePath) -> bytes:
    try:
        check_size(Path(path).stat().st_size, str(path))
        with Path(path).open("rb") as file:
            content = file.read(MOST_BYTES + 1)  # a pipe has no size to ask for
    except OSError as error:
        raise InputError(f"{path}: cannot be read ({error.strerror}). Check the path.") from None
    check_size(len(content), str(path))
    return content


def write_atomically(path: FilePath, content: bytes) -> None:
    """Leave either the old file or the whole new one, whatever happens. Raises OSError."""
    if Path(path).exists() and not Path(path).is_file():
        Path(path).write_bytes(content)  # a device or a pipe must not be replaced
        return
    target = Path(path).resolve()
    draft = target.with_name(f".{uuid.uuid4().hex}.tmp")
    try:
        with draft.open("wb") as file:
            file.write(content)
            file.flush()
            os.fsync(file.fileno())
        draft.replace(target)
    finally:
        draft.unlink(missing_ok=True)


def check_place(path: FilePath, *sources: FilePath) -> None:
    """Refuse an output that cannot be written or would replace an input, before any long work."""
    target = Path(path)
    if target.is_dir():
        raise InputError(f"{path}: cannot be written, as it is a folder. Name a file.")
    if not target.parent.is_dir():
        raise InputError(f"{path}: cannot be written, as its folder does not exist. Create it.")
    if any(target.resolve() == Path(source).resolve() for source in sources):
        raise InputError(f"{path}: this is the input itself. Give the output another name.")


def write_file(path: FilePath, content: bytes) -> None:
    """Write where the user asked, or raise an InputError."""
    try:
        write_atomically(path, content)
    except OSError as error:
        raise InputError(
            f"{path}: cannot be written ({error.strerror}). Choose another place."
        ) from None


def parse_json(content: bytes) -> Any:
    try:
        return json.loads(content, object_pairs_hook=_without_repeats)
    except json.JSONDecodeError as error:
        if not error.doc.strip():
            raise InputError("the file is empty. Save or download it again.") from None
        place = f"line {error.lineno}, column {error.colno}"
        raise InputError(f"{place}: not valid JSON ({error.msg}). {_remedy(error)}") from None
    except UnicodeDecodeError as error:
        line = content.count(b"\n", 0, error.start) + 1
        raise InputError(f"line {line}: the text is not UTF-8. Save it as UTF-8.") from None
    except RecursionError:
        raise InputError(
            "the JSON is nested too deeply. Check that it is the right file."
        ) from None
    except InputError:
        raise
    except ValueError:
        raise InputError("a number in it has thousands of digits. Shorten it.") from None


def _remedy(error: json.JSONDecodeError) -> str:
    before, rest = error.doc[: error.pos].rstrip(), error.doc[error.pos :].strip()
    if not rest or "Unterminated" in error.msg:
        return "It seems cut off: save or download it again."
    if rest.startswith(("//", "/*", "#")):
        return "Remove the comment."
    if rest.startswith("```"):
        return "Remove the lines that start with ```."
    if "trailing comma" in error.msg or (before.endswith(",") and rest[0] in "]}"):
        return "Remove the comma after the last item."
    if rest[0] in "'“”‘’":
        return 'Use straight double quotes (").'
    return "Mend it there."


def _without_repeats(pairs: list[tuple[str, Any]]) -> dict[str, Any]:
    record = dict(pairs)
    if len(record) < len(pairs):
        seen: set[str] = set()
        for name, _ in pairs:
            if name in seen:
                place = f'"{record["id"]}", ' if "id" in record else ""
                raise InputError(f'{place}field "{name}": is given twice. Keep one.')
            seen.add(name)
    return record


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


def _compact(value: Any) -> str:
    return json.dumps(value, ensure_ascii=False, allow_nan=False)
