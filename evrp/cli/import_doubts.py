"""An import's doubts about columns, with the flags that would settle them."""

import re
import shlex

from evrp.files.importing.doubts import SUBJECTS, candidates_of, described
from evrp.files.importing.layers import scoped
from evrp.files.importing.report import Doubt, quoted


def worded(doubt: Doubt, name_layer: bool) -> str:
    """The guess, then a line for each column that could be chosen."""
    layer = doubt.sheet if name_layer else ""
    where = f" of {quoted(layer)}" if layer else ""
    guess, *others = candidates_of(doubt)
    text = f"The {SUBJECTS[doubt.field]}{where} came from: {described(guess)}."
    if doubt.must_ask:
        text += " That is a weak guess, and it changes the result. Run again with one of:"
    for candidate in [guess, *others] if doubt.must_ask else others:
        choices = (f"{scoped(layer, field)}={column}" for field, column in candidate.choice)
        flags = " ".join(f"--column {_argument(choice)}" for choice in choices)
        text += f"\n  {flags}  {described(candidate)}"
    return text


def _argument(text: str) -> str:
    """Fit to paste into a shell. Double quotes, where they are enough, serve on Windows too."""
    if re.fullmatch(r"[\w=:.-]+", text):
        return text
    return shlex.quote(text) if re.search(r'["$`\\!]', text) else f'"{text}"'
