"""A head count for a list that counts its men and its women but never adds them up."""

import re

from evrp.files.importing.numbers import read_count
from evrp.files.importing.sheet import Cell
from evrp.files.importing.vocabulary import fold, meanings, names_sex

# Where a list has both, the wider groups already hold the narrower ones. Widest first.
_WIDER = (re.compile(r"(total )?(fe)?males?( total)?"), re.compile(r"\D*"))


def sum_of_groups(columns: list[tuple[str, list[Cell]]]) -> tuple[str, list[Cell]] | None:
    """Each column is a header and its cells, and so is the result."""
    if any("people" in meanings(header) for header, _ in columns):
        return None
    groups = {
        header: counts
        for header, cells in columns
        if names_sex(header) and any(counts := [read_count(cell) for cell in cells])
    }
    for wider in _WIDER:
        if len(wide := {h: c for h, c in groups.items() if wider.fullmatch(fold(h))}) >= 2:
            groups = wide
    if len(groups) < 2:
        return None
    rows = (
        [count for count in row if count is not None] for row in zip(*groups.values(), strict=True)
    )
    return " + ".join(groups), [sum(row) if row else "" for row in rows]
