"""How a doubt about a column is put to the planner, on the page and by the command."""

from evrp.files.importing.report import ColumnCandidate, Doubt

SUBJECTS = {"people": "head count", "name": "names", "position": "positions"}


def candidates_of(doubt: Doubt) -> list[ColumnCandidate]:
    """The guess first, even if that is to use no column."""
    return [doubt.chosen or ColumnCandidate("", 0, "", ((doubt.field, ""),)), *doubt.others]


def described(candidate: ColumnCandidate) -> str:
    """Such as "Beds (1,500 people)"."""
    if not candidate.column_number:
        return "No column"
    header = candidate.header[:60] or f"Column {candidate.column_number}"
    return f"{header} ({candidate.summary})"
