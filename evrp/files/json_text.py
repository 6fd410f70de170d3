"""Parsing JSON, with errors that give the place and the remedy."""

import json
from typing import Any

from evrp.model.errors import InputError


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
