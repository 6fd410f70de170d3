"""The widgets that correct an import. Each writes to the draft, which outlives a page switch."""

from collections.abc import Callable
from typing import Any

import streamlit as st

from evrp.files.importing.columns import FIELDS
from evrp.files.importing.decoding import CODE_PAGES
from evrp.files.importing.options import RATIONS, ImportOptions
from evrp.files.importing.sheet import as_text
from evrp.files.importing.sites import Reading
from evrp.ui.importing.draft import Attempt, ImportDraft
from evrp.ui.text import literal

LABELS = {
    "name": "Name",
    "id": "Id",
    "lat": "Latitude",
    "lon": "Longitude",
    "x": "x (east)",
    "y": "y (north)",
    "position": "Both coordinates",
    "people": "People",
    "estimate": "Or demand",
    "households": "Households",
    "low": "Lowest demand",
    "high": "Highest demand",
    "sd": "Standard deviation",
    "distribution": "Distribution",
    "earliest": "Earliest",
    "latest": "Deadline",
    "window": "Time window",
    "service": "Unloading time",
    "priority": "Priority",
    "surplus_factor": "Surplus factor",
    "center": "Pinned center",
    "stock": "Stock",
    "vehicles": "Vehicles",
    "closes": "Closing time",
    "reload": "Reload time",
}
_USUAL = {"name", "people", "estimate", "latest", "stock", "vehicles"}
_PER_LINE = 6
_DEFAULTS = ImportOptions()


def _bound(draft: ImportDraft, option: str) -> dict[str, Any]:
    """The arguments that tie a widget to one of the options."""
    key = f"import-{option}-{draft.token}"

    def keep() -> None:
        value = st.session_state[key]
        draft.choices[option] = None if value == "" else value

    return {"key": key, "on_change": keep}


def _value(draft: ImportDraft, option: str) -> Any:
    value = draft.choices.get(option)
    return getattr(_DEFAULTS, option) if value is None else value


def _select(draft: ImportDraft, option: str, label: str, names: dict[str, str]) -> None:
    values = list(names)
    current = draft.choices.get(option)
    index = values.index(current) if current in values else 0
    st.selectbox(label, values, index, format_func=names.__getitem__, **_bound(draft, option))


def ask_questions(draft: ImportDraft) -> None:
    for option, question in draft.questions.items():
        with st.container(border=True):
            text, answer = literal(question.text), draft.choices.get(option)
            if option == "start_time":
                example = f"Such as {next(iter(question.answers))}"
                st.text_input(text, answer or "", placeholder=example, **_bound(draft, option))
            else:
                values = list(question.answers)
                index = values.index(answer) if answer else None
                meaning = question.answers.__getitem__
                st.radio(
                    text,
                    values,
                    index,
                    format_func=meaning,
                    horizontal=True,
                    **_bound(draft, option),
                )


def choose_sheet(draft: ImportDraft, attempt: Attempt) -> None:
    if len(attempt.sheets) > 1:
        _select(draft, "sheet", "Sheet", {"": "All sheets"} | {n: n for n in attempt.sheets})


def choose_columns(draft: ImportDraft, reading: Reading) -> None:
    """The fields in use and the usual ones in view, the rest folded away."""
    shown = _USUAL | reading.columns.keys()
    if not shown & {"x", "position"}:
        shown |= {"lat", "lon"}
    fields = [name for name in LABELS if name in FIELDS[reading.kind]]
    _column_lines(draft, reading, [name for name in fields if name in shown])
    with st.expander("Other columns, and the rows as read"):
        _column_lines(draft, reading, [name for name in fields if name not in shown])
        table = reading.table
        cells = {
            f"{column.number}. {column.header}": [as_text(cell) for cell in column.cells[:50]]
            for column in table.columns[:60]
        }
        numbers = (
            {table.places[0].noun: [p.number for p in table.places[:50]]} if table.places else {}
        )
        st.dataframe(numbers | cells, hide_index=True, height=240)


def _column_lines(draft: ImportDraft, reading: Reading, fields: list[str]) -> None:
    per_line = _PER_LINE + (len(fields) == _PER_LINE + 1)
    for start in range(0, len(fields), per_line):
        slots = st.columns(per_line, gap="xsmall")
        for slot, name in zip(slots, fields[start : start + per_line], strict=False):
            with slot:
                _column_select(draft, reading, name)


def _column_select(draft: ImportDraft, reading: Reading, name: str) -> None:
    columns = reading.table.columns
    headers = [column.header for column in columns]
    # By header where possible, so that the choice also holds for sheets in another order.
    references = [
        "",
        *(h if h and headers.count(h) == 1 else str(n) for n, h in enumerate(headers, 1)),
    ]
    names = ["—", *(h or f"Column {n}" for n, h in enumerate(headers, 1))]
    current = reading.columns[name].number if name in reading.columns else 0
    key = f"import-column-{name}-{current}-{draft.token}-{hash(tuple(headers))}"
    st.selectbox(
        LABELS[name],
        references,
        current,
        format_func=lambda reference: names[references.index(reference)],
        key=key,
        on_change=lambda: draft.choose_column(name, st.session_state[key]),
    )


def choose_ration(draft: ImportDraft) -> None:
    amounts = dict(RATIONS.values())
    ration = _value(draft, "ration")
    labels = [*amounts, "Your own"]
    current = next((label for label, kg in amounts.items() if kg == ration), labels[-1])
    key = f"import-preset-{current}-{draft.token}"

    def take_preset() -> None:
        draft.choices["ration"] = amounts.get(st.session_state[key], ration)
        st.session_state[_bound(draft, "ration")["key"]] = draft.choices["ration"]

    st.selectbox(
        "Ration",
        labels,
        labels.index(current),
        key=key,
        on_change=take_preset,
        help="Water from the Sphere standard, food from USAID's Field Operations Guide. "
        "A litre is a kg. Check the figures against your operation's own.",
    )
    amount, days, spread = st.columns(3, gap="xsmall")
    _number(amount.number_input, draft, "ration", "kg a day", 0.001, 1e6)
    _number(days.number_input, draft, "days", "Days", 0.01, 1e3)
    _number(spread.number_input, draft, "uncertainty", "± percent", 0.0, 100.0)


def _number(
    widget: Callable[..., Any],
    draft: ImportDraft,
    option: str,
    label: str,
    least: float,
    most: float,
) -> None:
    bound = _bound(draft, option)
    st.session_state.setdefault(bound["key"], _value(draft, option))
    widget(label, least, most, step=1.0, format="%g", **bound)


def choose_more(draft: ImportDraft, attempt: Attempt, unit: str, uncertainty: bool) -> None:
    fields = {name for reading in attempt.readings for name in reading.columns}
    with st.expander("Defaults and reading"):
        if draft.holds == "points":
            st.number_input(
                literal(f"Demand where none is given ({unit})"),
                0.0,
                1e9,
                _value(draft, "default_demand"),
                format="%g",
                placeholder="The list's median",
                **_bound(draft, "default_demand"),
            )
            st.text_input(
                "Deadline where none is given (min)",
                _value(draft, "default_latest") or "",
                placeholder="No deadline",
                **_bound(draft, "default_latest"),
            )
            if uncertainty:
                _number(
                    st.number_input, draft, "uncertainty", "Uncertainty (± percent)", 0.0, 100.0
                )
            _number(st.number_input, draft, "household", "People in a household", 1.0, 100.0)
        if draft.holds != "matrix":
            st.toggle("Swap latitude and longitude", _value(draft, "swap"), **_bound(draft, "swap"))
        if "x" in fields and "coordinates" not in draft.questions:
            kinds = {"": "Guess", "geographic": "Degrees", "planar": "km on a grid"}
            _select(draft, "coordinates", "x and y are", kinds)
        if "decimal" not in draft.questions:
            marks = {"": "Guess", "point": "Point: 1,234.5", "comma": "Comma: 1.234,5"}
            _select(draft, "decimal", "Decimal mark", marks)
        _select(draft, "encoding", "Encoding", {"": "Guess", "utf-8": "UTF-8"} | CODE_PAGES)
