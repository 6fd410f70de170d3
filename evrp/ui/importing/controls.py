"""The widgets that correct an import. Each writes to the draft, which outlives a page switch."""

from collections.abc import Callable
from functools import partial
from typing import Any

import streamlit as st

from evrp.files.importing.columns import FIELDS
from evrp.files.importing.decoding import CODE_PAGES
from evrp.files.importing.options import RATIONS, ImportOptions
from evrp.files.importing.sheet import as_text
from evrp.files.importing.sites import Reading
from evrp.files.importing.supply_columns import field_of, supply_fields
from evrp.model.errors import listed
from evrp.model.fields import described
from evrp.model.scenario import Scenario
from evrp.model.sites import Center, Point
from evrp.ui.bindings import bind
from evrp.ui.importing import supplies
from evrp.ui.importing.draft import Attempt, ImportDraft
from evrp.ui.text import literal

# In the order shown. None takes the label that the field declares; other fields follow these.
_LEADING: dict[str, str | None] = {
    "name": None,
    "id": None,
    "lat": None,
    "lon": None,
    "x": "x (east)",
    "y": "y (north)",
    "position": "Both coordinates",
    "people": "People",
    "estimate": "Or demand",
    "households": "Households",
    "low": "Lowest demand",
    "high": "Highest demand",
    "sd": "Standard deviation",
    "distribution": None,
    "earliest": None,
    "latest": None,
    "window": "Time window",
    "stock": None,
    "head_count": "Head count only",
    "vehicle_types": "Access",
    "by_road": "By road",
    "by_truck": "By truck",
    "by_4x4": "By 4x4",
    "by_boat": "By boat",
    "by_helicopter": "By helicopter",
}
_DECLARED = described(Point) | described(Center)
LABELS = {name: _LEADING.get(name) or _DECLARED[name].label for name in _LEADING | _DECLARED}
_LINE_LABELS = {"item": "Item", "quantity": "Its quantity", "unit": "Its unit"}
_USUAL = {"name", "people", "estimate", "latest", "stock", "vehicles"}
_PER_LINE = 6
_DEFAULTS = ImportOptions()


def _bound(draft: ImportDraft, option: str, shown: Any) -> dict[str, Any]:
    """The arguments that make a widget show `shown` and write to one of the options."""

    def keep(value: Any) -> None:
        draft.choices[option] = None if value == "" else value
        if option == "ration":
            draft.own_ration = False
        if option == "encoding":  # the names of layers and columns change with it
            draft.choices.pop("layers", None)
            draft.forget_columns()

    return bind(f"import-{option}-{draft.token}", shown, keep)


def _value(draft: ImportDraft, option: str) -> Any:
    value = draft.choices.get(option)
    return getattr(_DEFAULTS, option) if value is None else value


def _select(draft: ImportDraft, option: str, label: str, names: dict[str, str]) -> None:
    values = list(names)
    current = draft.choices.get(option)
    shown = current if current in values else values[0]
    st.selectbox(label, values, format_func=names.__getitem__, **_bound(draft, option, shown))


def choose_vehicle_type(draft: ImportDraft, scenario: Scenario) -> None:
    """Whose travel matrix it is, where there is a choice."""
    kinds = scenario.vehicle_types
    if draft.choices.get("vehicle_type") not in (None, *scenario.type_by_id):
        del draft.choices["vehicle_type"]
        st.rerun()
    if len(kinds) > 1 or any(kind.travel for kind in kinds):
        shared = "Types without their own" if any(kind.travel for kind in kinds) else "All vehicles"
        names = {"": shared} | {kind.id: f"Only {kind.id}" for kind in kinds}
        _select(draft, "vehicle_type", "The matrix is for", names)


def ask_questions(draft: ImportDraft) -> None:
    for option, question in draft.questions.items():
        with st.container(border=True):
            text, answer = literal(question.text), draft.choices.get(option)
            if option == "start_time":
                example = f"Such as {next(iter(question.answers))}"
                st.text_input(text, placeholder=example, **_bound(draft, option, answer or ""))
            else:
                st.radio(
                    text,
                    question.answers,
                    index=None,
                    format_func=question.answers.__getitem__,
                    horizontal=True,
                    **_bound(draft, option, answer),
                )


def choose_columns(draft: ImportDraft, attempt: Attempt) -> None:
    """The fields in use and the usual ones in view, the rest folded away."""
    reading = _choose_reading(draft, attempt)
    layers = attempt.alike(reading.table.name)
    shown = _USUAL | reading.all_columns.keys()
    by_supply = {field_of(supply.id) for supply in reading.goods.supplies}
    if by_supply:
        shown = (shown - {"estimate", "stock"}) | reading.columns.keys()
        shown |= set() if reading.goods.lines else by_supply
    if not shown & {"x", "position"}:
        shown |= {"lat", "lon"}
    fields = [name for name in LABELS if name in FIELDS[reading.kind]]
    fields += supply_fields(reading.goods.supplies)
    _column_lines(draft, reading, layers, [name for name in fields if name in shown])
    with st.expander("Other columns, and the rows as read"):
        _column_lines(draft, reading, layers, [name for name in fields if name not in shown])
        table = reading.table
        cells = {
            f"{column.number}. {column.header}": [as_text(cell) for cell in column.cells[:50]]
            for column in table.columns[:60]
        }
        numbers = (
            {table.places[0].noun: [p.number for p in table.places[:50]]} if table.places else {}
        )
        st.dataframe(numbers | cells, hide_index=True, height=240)


def _choose_reading(draft: ImportDraft, attempt: Attempt) -> Reading:
    """One for each layout of columns, those of points first."""
    readings = sorted(attempt.readings, key=lambda reading: reading.kind != "points")
    by_name = {reading.table.name: reading for reading in readings}
    names = list(dict.fromkeys(attempt.alike(name)[0] for name in by_name))
    shown = draft.columns_shown if draft.columns_shown in names else names[0]
    if len(names) > 1:
        st.radio(
            "Columns of",
            names,
            format_func=lambda name: literal(listed(attempt.alike(name), 2)),
            horizontal=True,
            **bind(
                f"import-columns-of-{hash(tuple(by_name))}-{draft.token}",
                shown,
                partial(setattr, draft, "columns_shown"),
            ),
        )
    return by_name[shown]


def _column_lines(
    draft: ImportDraft, reading: Reading, layers: list[str], fields: list[str]
) -> None:
    per_line = _PER_LINE + (len(fields) == _PER_LINE + 1)
    for start in range(0, len(fields), per_line):
        slots = st.columns(per_line, gap="xsmall")
        for slot, name in zip(slots, fields[start : start + per_line], strict=False):
            with slot:
                _column_select(draft, reading, layers, name)


def _column_select(draft: ImportDraft, reading: Reading, layers: list[str], name: str) -> None:
    columns = reading.table.columns
    headers = [column.header for column in columns]
    references = [
        "",
        *(h if h and headers.count(h) == 1 else str(n) for n, h in enumerate(headers, 1)),
    ]
    names = ["—", *(h or f"Column {n}" for n, h in enumerate(headers, 1))]
    current = reading.all_columns[name].number if name in reading.all_columns else 0
    supplies = {field_of(supply.id): literal(supply.label) for supply in reading.goods.supplies}
    widget = f"import-column-{name}-{draft.token}-{hash(tuple(headers))}"
    st.selectbox(
        (LABELS | _LINE_LABELS | supplies)[name],
        references,
        format_func=lambda reference: names[references.index(reference)],
        **bind(widget, references[current], partial(draft.choose_column, layers, name)),
    )


def choose_ration(draft: ImportDraft) -> None:
    labels = {code: label for code, (label, _) in RATIONS.items()} | {"own": "Your own"}
    presets = {kg: code for code, (_, kg) in RATIONS.items()}
    current = "own" if draft.own_ration else presets.get(_value(draft, "ration"), "own")

    def take_preset(code: str) -> None:
        draft.own_ration = code == "own"
        if not draft.own_ration:
            draft.choices["ration"] = RATIONS[code][1]

    st.selectbox(
        "Ration",
        labels,
        format_func=labels.__getitem__,
        **bind(f"import-preset-{draft.token}", current, take_preset),
        help="Water from the Sphere standard, food from USAID's Field Operations Guide. "
        "A litre is a kg. Check the figures against your operation's own.",
    )
    amount, days, spread = st.columns(3, gap="xsmall")
    _number(amount.number_input, draft, "ration", "kg a day", 0.001, 1e6)
    _number(days.number_input, draft, "days", "Days", 0.01, 1e3)
    _number(spread.number_input, draft, "uncertainty", "± percent", 0.0, 100.0)


def choose_days(draft: ImportDraft) -> None:
    """For named supplies, which bring their own rates."""
    days, spread = st.columns(2, gap="xsmall")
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
    widget(
        label, least, most, step=1.0, format="%g", **_bound(draft, option, _value(draft, option))
    )


def choose_more(draft: ImportDraft, attempt: Attempt, unit: str, uncertainty: bool) -> None:
    fields = {name for reading in attempt.readings for name in reading.columns}
    with st.expander("Defaults and reading"):
        if draft.holds in ("points", "centers") and not supplies.in_play(draft, attempt):
            supplies.choose_supplies(draft, attempt, has_own=False)
        if draft.holds == "points":
            st.number_input(
                literal(f"Demand where none is given ({unit})"),
                0.0,
                1e9,
                value=None,
                format="%g",
                placeholder="The list's median",
                **_bound(draft, "default_demand", _value(draft, "default_demand")),
            )
            st.text_input(
                "Deadline where none is given (min)",
                placeholder="No deadline",
                **_bound(draft, "default_latest", _value(draft, "default_latest") or ""),
            )
            if uncertainty:
                _number(
                    st.number_input, draft, "uncertainty", "Uncertainty (± percent)", 0.0, 100.0
                )
            _number(st.number_input, draft, "household", "People in a household", 1.0, 100.0)
        if draft.holds != "matrix":
            st.toggle("Swap latitude and longitude", **_bound(draft, "swap", _value(draft, "swap")))
        if "x" in fields and "coordinates" not in draft.questions:
            kinds = {"": "Guess", "geographic": "Degrees", "planar": "km on a grid"}
            _select(draft, "coordinates", "x and y are", kinds)
        if "decimal" not in draft.questions:
            marks = {"": "Guess", "point": "Point: 1,234.5", "comma": "Comma: 1.234,5"}
            _select(draft, "decimal", "Decimal mark", marks)
        _select(draft, "encoding", "Encoding", {"": "Guess", "utf-8": "UTF-8"} | CODE_PAGES)
