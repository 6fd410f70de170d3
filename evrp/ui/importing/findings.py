"""The report of an import, on the page."""

import html

import streamlit as st

from evrp.files.importing.report import Report

MOST_LINES = 60


def show_report(report: Report) -> None:
    lines = report.grouped()
    rows = "".join(
        f'<tr><td><b class="{level.replace(" ", "-")}">{level.capitalize()}</b></td>'
        f"<td>{html.escape(text)}{_where(where)}</td></tr>"
        for level, where, text in lines[:MOST_LINES]
    )
    st.html(f'<table class="import-report">{rows}</table>')
    if len(lines) > MOST_LINES:
        with st.expander(f"The other {len(lines) - MOST_LINES:,} lines of the report"):
            rest = [{"Level": a, "Where": b, "What": c} for a, b, c in lines[MOST_LINES:]]
            st.dataframe(rest, hide_index=True)


def _where(where: str) -> str:
    if len(where) < 60:
        return f" <i>{html.escape(where)}</i>"
    start = html.escape(where[:50].rpartition(",")[0])
    return f"<details><summary>{start} and more</summary>{html.escape(where)}</details>"
