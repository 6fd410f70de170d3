"""Find the layers that count the same people as another: totals by district, or an excerpt."""

from collections.abc import Iterator
from dataclasses import dataclass
from functools import cached_property

import numpy as np

from evrp.files.importing.layers import Layer
from evrp.files.importing.report import quoted
from evrp.files.importing.sheet import as_text
from evrp.files.importing.sites import Fields, Reading
from evrp.files.importing.vocabulary import fold
from evrp.model.errors import listed
from evrp.wording import number

MOST = 0.8
"""The share of a layer's rows that must match another's."""
SAME_TOTAL = 0.01
LIKE_TOTAL = 0.25
"""Looser, where names or codes already show that one layer groups the other's rows."""


@dataclass(eq=False)
class Tally:
    """A layer of points, read on trial."""

    layer: Layer
    reading: Reading
    rows: list[Fields]

    @cached_property
    def places(self) -> np.ndarray:
        axes = ("lon", "lat") if "lon" in self.rows[0] else ("x", "y")
        return np.array([[row[axis] for axis in axes] for row in self.rows])

    @cached_property
    def sites(self) -> set[tuple[str, float, float]]:
        named = zip(self.rows, self.places.round(4).tolist(), strict=True)
        return {(fold(row.get("name", "")), east, north) for row, (east, north) in named}

    @cached_property
    def total(self) -> float:
        """Of people, or else of demand; 0 if the layer gives neither."""
        if self.reading.people is not None:
            return self.reading.people
        given = self.reading.defaulted < len(self.rows)
        return sum(row["estimate"] for row in self.rows) if given else 0.0

    @cached_property
    def groups(self) -> set[str]:
        """The texts that several of its rows share, such as the names of districts."""
        texts = (list(map(as_text, column.filled)) for column in self.reading.table.columns)
        return {fold(text) for cells in texts if len(set(cells)) < len(cells) for text in {*cells}}


def drop_double_counts(tallies: list[Tally]) -> None:
    """Give the role "nothing" to each layer whose people a more detailed one holds too."""
    kept = [tally for tally in tallies if tally.rows]
    # Shortest first; of two equals the one without figures goes, or else the later.
    for tally in sorted(kept, key=lambda t: (len(t.rows), t.total > 0, -tallies.index(t))):
        others = [other for other in kept if other is not tally]
        if not tally.layer.chosen and (reason := next(_reasons(tally, others), None)):
            tally.layer.guess("nothing", reason)
            kept.remove(tally)


def _reasons(tally: Tally, others: list[Tally]) -> Iterator[str]:
    for other in others:
        if tally.sites <= other.sites and (other.total or not tally.total):
            yield f"its sites are in {quoted(other.layer.name)} too"
    for finer in [*([other] for other in others), others]:
        if tally.total and sum(len(other.rows) for other in finer) > len(tally.rows):
            total = sum(other.total for other in finer)
            gap = abs(tally.total - total) / max(tally.total, total)
            names = listed([quoted(other.layer.name) for other in finer], 3)
            if gap <= SAME_TOTAL and _lies_among(tally, finer):
                figure = number(total, 0) + " people" * (tally.reading.people is not None)
                yield f"it has the total of {names} ({figure}) in fewer rows, and would double it"
            elif gap <= LIKE_TOTAL and _groups(tally, finer):
                yield f"its rows are the groups that {names} lists in detail"


def _lies_among(tally: Tally, finer: list[Tally]) -> bool:
    """Two regions may have the same total by chance, but then they lie apart."""
    places = np.concatenate([other.places for other in finer])
    low, high = places.min(axis=0), places.max(axis=0)
    margin = (high - low).max() / 4
    middle = np.median(tally.places, axis=0)
    inside = ((low - margin <= middle) & (middle <= high + margin)).all()
    # No sum is smaller than one of its parts.
    largest = max(row["estimate"] for other in finer for row in other.rows)
    sums = max(row["estimate"] for row in tally.rows) >= largest
    return bool(inside and sums) or _groups(tally, finer)


def _groups(tally: Tally, finer: list[Tally]) -> bool:
    """Whether the finer rows name these as their districts, or carry on their codes."""
    groups = set().union(*(other.groups for other in finer)) - {""}
    codes = {row.get("id", "") for other in finer for row in other.rows}
    parents = {code[:length] for code in codes for length in range(4, min(len(code), 20))}
    matches = (fold(r.get("name", "")) in groups or r.get("id") in parents for r in tally.rows)
    return sum(matches) >= MOST * len(tally.rows)
