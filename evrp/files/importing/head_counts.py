"""Which column counts the people, and how sure that is.

A header gives a column its first score. The values then raise or lower it, and can put forward
a column whose header is in no word list.
"""

import re
from itertools import islice
from typing import NamedTuple

import numpy as np

from evrp.files.importing import evidence
from evrp.files.importing.numbers import read_amount
from evrp.files.importing.report import ColumnCandidate, Doubt, Report
from evrp.files.importing.table import SourceColumn, SourceTable
from evrp.files.importing.units import KM, LOADS, thousands_in, unit_in
from evrp.files.importing.vocabulary import (
    PART,
    WHOLE,
    counts_something_else,
    fold,
    is_bare_number,
    names_group,
    resembled_count,
    yes_or_no,
)
from evrp.wording import number

WEIGHT = {"people": 1.0, "households": 0.3}
"""People who were counted are worth more than people worked out from households."""
CAPACITY = 0.25
BORNE_OUT = 1.7
FROM_VALUES = 1.5
FROM_GROUPS = 0.6
CLOSE_SCORE = 0.6
"""A rival with this share of the best score is not ruled out."""
MUCH = 1.25
"""The ratio of two totals that is worth a question."""
MOST_RIVALS = 5
_ROWS_COMPARED = 200
_MOST_PARTS = 24


class HeadCount(NamedTuple):
    field: str
    """Either "people" or "households"."""
    column: SourceColumn
    score: float
    """0 for a column that only looks like a count: it is offered, but never taken."""
    is_capacity: bool = False
    reason: str = ""
    """What the values show, where no header says that they count people."""


def find_head_counts(table: SourceTable) -> list[HeadCount]:
    """Every column that could count people or households, the likeliest first."""
    step = len(table.places) // _ROWS_COMPARED + 1
    values = {c: evidence.counts_in(c.cells[::step]) for c in table.columns if _is_numeric(c)}
    named = [count for column in values if (count := _by_header(column))]
    homes = [values[count.column] for count in named if count.field == "households"]
    found = [_weighed(count, values, homes) for count in named]
    unnamed = [c for c in values if all(c is not n.column for n in named) and _could_count(c)]
    found += [_by_values(column, values, homes, unnamed) for column in unnamed]
    return sorted(found, key=lambda count: -_worth(count))


def _worth(count: HeadCount) -> float:
    return WEIGHT[count.field] * count.score


def _is_numeric(column: SourceColumn) -> bool:
    return evidence.share(column, read_amount) >= 0.4


def _by_header(column: SourceColumn) -> HeadCount | None:
    if column.is_sum:
        return HeadCount("people", column, FROM_GROUPS, reason="the list gives only these groups")
    if unit_in(column.header, LOADS) or evidence.is_percentages(column):
        return None
    scores = column.meanings
    if not scores and (meaning := resembled_count(column.header)):
        scores = {meaning: PART}
    counts = [HeadCount(field, column, scores[field]) for field in WEIGHT if field in scores]
    if "capacity" in scores:  # counts only where nothing says who is really there
        counts.append(HeadCount("people", column, CAPACITY * scores["capacity"], True))
    best = max(counts, key=lambda count: count.score, default=None)
    ticks = len(column.filled) >= evidence.ENOUGH_ROWS and evidence.is_tick_box(column)
    return None if best and ticks and scores.get(best.field, 0) < WHOLE - 0.3 else best


def _weighed(
    count: HeadCount, values: dict[SourceColumn, np.ndarray], homes: list[np.ndarray]
) -> HeadCount:
    column, own = count.column, values[count.column]
    score = count.score * filled_in(column) * freshness(column.header)
    if evidence.is_tick_box(column):
        score *= 0.2
    elif evidence.is_constant(column):
        score *= 0.35
    elif len(column.filled) >= evidence.ENOUGH_ROWS and evidence.adds_up_to(column, 100):
        score *= 0.5
    if evidence.is_round(column):
        score *= 0.9
    if count.field == "people" and not count.is_capacity:
        if any(evidence.is_few_times(own, home) for home in homes):
            score *= BORNE_OUT
        elif homes and all(np.mean(own < home) >= 0.85 for home in homes):
            score *= 0.2
        if _parts(column, values):
            score *= BORNE_OUT
    return count._replace(score=score)


def filled_in(column: SourceColumn) -> float:
    """From about 0 to 1. A 0 is half an answer, and none at all if the column has nothing else."""
    values = evidence.counts_in(column.sample)
    answered = (np.mean(values >= 0) + np.mean(values > 0)) / 2 * (values > 0).any()
    return 0.01 + float(answered) * len(column.filled) / len(column.cells)


def freshness(header: str) -> float:
    """Of counts that are otherwise alike, the one for now or for the later year is preferred."""
    year = re.search(r"(?<!\d)20(\d\d)\b", fold(header))
    current = re.search(r"\b(now|current|actual|present)\b", fold(header))
    return 1.02 if current else 1 + int(year[1]) / 10_000 if year else 1


def _parts(column: SourceColumn, values: dict[SourceColumn, np.ndarray]) -> list[SourceColumn]:
    """The columns just before or after this one that add up to it, as men and women do."""
    columns = list(values)
    at = columns.index(column)
    for side in (columns[:at][::-1][:_MOST_PARTS], columns[at + 1 :][:_MOST_PARTS]):
        if size := evidence.parts_of(values[column], [values[other] for other in side]):
            return side[:size]
    return []


def _could_count(column: SourceColumn) -> bool:
    """Whole numbers of many sizes, under a header that does not say what they are."""
    header = column.header
    if column.meanings and not is_bare_number(header):
        return False
    if counts_something_else(header) or unit_in(header, LOADS | KM):
        return False
    values = evidence.counts_in(column.sample)
    if np.mean(values % 1 == 0) < 0.8 or np.nanmax(values) < 10:
        return False
    if evidence.share(column, lambda cell: re.search(r"\d ?[^\W\d]{4}", str(cell))) > 0.8:
        return False  # house numbers with their streets
    unlike = (evidence.is_constant, evidence.is_numbering, evidence.is_percentages)
    return not any(test(column) for test in unlike)


def _by_values(
    column: SourceColumn,
    values: dict[SourceColumn, np.ndarray],
    homes: list[np.ndarray],
    unnamed: list[SourceColumn],
) -> HeadCount:
    own, parts = values[column], _parts(column, values)
    beside = [values[other] for other in unnamed if abs(other.number - column.number) == 1]
    score = FROM_VALUES * filled_in(column)
    if parts and all(names_group(part.header) for part in parts):
        reason = f"it is the sum of {len(parts)} columns such as {parts[0].label}"
        return HeadCount("people", column, score * BORNE_OUT, reason=reason)
    if any(evidence.is_few_times(own, h) and not evidence.is_multiple(own, h) for h in homes):
        score *= BORNE_OUT if parts else 1
        return HeadCount("people", column, score, reason="it is a few times the households")
    if not homes and any(evidence.is_few_times(own, other) for other in beside):
        reason = "it is a few times the column beside it, as people are to households"
        return HeadCount("people", column, CAPACITY * score, reason=reason)
    return HeadCount("people", column, 0)


def doubt_head_count(
    table: SourceTable,
    counts: list[HeadCount],
    taken: dict[str, SourceColumn],
    household: float,
    may_ask: bool,
    report: Report,
) -> None:
    """Record the columns that were passed over, each with its total."""
    chosen = next((count for count in counts if taken.get(count.field) is count.column), None)
    rivals = [count for count in counts if count.column not in taken.values()]
    if chosen and chosen.reason:
        text = f"No header names the people. {chosen.column.label} was taken: {chosen.reason}."
        report.add("check", text, decisive=True)
    if chosen and chosen.field == "people" and not (chosen.is_capacity or chosen.reason):
        rivals = [rival for rival in rivals if rival.score]
    rivals = list(islice((r for r in rivals if _total(r, household)), MOST_RIVALS))
    if not rivals:
        return
    totals = {c.column: _total(c, household) for c in (*rivals, chosen) if c}

    def candidate(count: HeadCount) -> ColumnCandidate:
        total = totals[count.column]
        summary = f"{number(total, 0)} people"
        if count.field == "households":
            summary = f"{number(total / household, 0)} households, or {summary}"
        return count.column.candidate(count.field, summary)

    def differs(one: HeadCount, other: HeadCount) -> bool:
        less, more = sorted((totals[one.column], totals[other.column]))
        return more > MUCH * less

    unsure = not chosen or any(differs(chosen, r) and not _rules_out(chosen, r) for r in rivals)
    others = tuple(map(candidate, rivals))
    report.doubts.append(
        Doubt("people", chosen and candidate(chosen), others, may_ask and unsure, table.name)
    )


def _total(count: HeadCount, household: float) -> float:
    scale = household if count.field == "households" else 1
    scale *= 1000 if thousands_in(count.column.header) else 1
    return scale * float(np.nansum(evidence.counts_in(count.column.filled)))


def _rules_out(chosen: HeadCount, rival: HeadCount) -> bool:
    if chosen.is_capacity and not rival.is_capacity:
        return False  # the rival may be those who are really there
    if chosen.reason and (rival.score or _worth(chosen) < CAPACITY * PART):
        return False  # values alone do not outweigh a header
    ours, theirs = freshness(chosen.column.header), freshness(rival.column.header)
    if ours > theirs and (theirs > 1 or ours > 1.01):
        return True
    if (
        chosen.column.meanings.get(chosen.field, 0)
        > WHOLE
        >= rival.column.meanings.get("people", 0)
    ):
        return True  # by its HXL tag
    return _worth(rival) < CLOSE_SCORE * _worth(chosen)


def households_beside(table: SourceTable, people: SourceColumn) -> SourceColumn | None:
    """A column of households that can speak for the rows where `people` is blank."""
    heads = evidence.counts_in(people.cells)
    for column in table.columns:
        if column is not people and "households" in column.meanings and column.filled:
            homes = evidence.counts_in(column.cells)
            both = (heads > 0) & (homes > 0)
            few = both.sum() < evidence.ENOUGH_ROWS and (heads[both] >= homes[both]).all()
            if few or evidence.is_few_times(heads, homes):
                return column
    return None


def marks_nobody(column: SourceColumn, counts: SourceColumn) -> bool:
    """Whether a yes-or-no column says no just where the count is left blank."""
    if re.search(r"assess|verif|visit|survey|evalu|data|report|known|count", fold(column.header)):
        return False  # there, a no means that nobody has counted
    if evidence.share(column, lambda cell: yes_or_no(cell) is not None) < 0.8:
        return False
    no = np.array([yes_or_no(cell) is False for cell in column.cells])
    values = evidence.counts_in(counts.cells)
    blank, someone = np.isnan(values), values > 0
    if (no & blank).sum() < 2 or not (someone & ~no).any():
        return False
    return bool(no[blank].mean() >= 0.5 and someone[no].mean() <= 0.05)
