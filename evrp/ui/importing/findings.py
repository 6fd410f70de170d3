"""The report of an import, on the page."""

import html

import streamlit as st

from evrp.files.importing.report import Report

LEADING_LINES = 4
MOST_LINES = 60
_MILD = ("default", "note")
Line = tuple[str, str, str]


def show_lead(report: Report) -> None:
    """The first few lines about what changes the result."""
    _show_lines(_lines(report)[0])


def show_rest(report: Report) -> None:
    """Lines to check stay in view; the defaults and notes are folded away."""
    rest = _lines(report)[1]
    _show_lines([line for line in rest if line[0] not in _MILD])
    if mild := [line for line in rest if line[0] in _MILD]:
        with st.expander(f"Defaults and notes ({len(mild):,})"):
            _show_lines(mild)


def show_report(report: Report) -> None:
    lead, rest = _lines(report)
    _show_lines(lead + rest)


def _lines(report: Report) -> tuple[list[Line], list[Line]]:
    """The lead and the rest. On the page, a row without a position is kept, not left out."""
    places = {row.place for row in report.unplaced}
    waiting, others = Report(), Report()
    for entry in report.entries:
        waits = entry.level == "left out" and entry.place in places
        (waiting if waits else others).entries.append(entry)
    to_place: list[Line] = [("to place", where, text) for _, where, text in waiting.grouped()]
    lead: list[Line] = [*others.leading(), *to_place][:LEADING_LINES]
    return lead, [line for line in (*to_place, *others.grouped()) if line not in lead]


def _show_lines(lines: list[Line]) -> None:
    rows = "".join(
        f'<tr><td><b class="{level.replace(" ", "-")}">{level.capitalize()}</b></td>'
        f"<td>{html.escape(text)}{_where(where)}</td></tr>"
        for level, where, text in lines[:MOST_LINES]
    )
    if rows:
        st.html(f'<table class="import-report">{rows}</table>')
    if len(lines) > MOST_LINES:
        rest = [{"Level": a, "Where": b, "What": c} for a, b, c in lines[MOST_LINES:]]
        st.dataframe(rest, hide_index=True)


def _where(where: str) -> str:
    if len(where) < 60:
        return f" <i>{html.escape(where)}</i>"
    start = html.escape(where[:50].rpartition(",")[0])
    return f"<details><summary>{start} and more</summary>{html.escape(where)}</details>"
