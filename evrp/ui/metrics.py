"""A plan's headline numbers with their changes, and its broken rules, alike on every page."""

from collections.abc import Sequence
from typing import Literal, NamedTuple

import streamlit as st

from evrp.ui.text import literal
from evrp.wording import counted, number


class Metric(NamedTuple):
    """`change` is None where there is nothing to compare with."""

    label: str
    value: float
    change: float | None
    decimals: int = 0
    more_is_better: bool = False


def km_decimals(km: float) -> int:
    return 1 if km < 1000 else 0


def distance(km: float) -> str:
    return f"{number(km, km_decimals(km))} km"


def signed(value: float, decimals: int = 0) -> str:
    """Empty where the change rounds to nothing."""
    text = number(round(value, decimals), decimals)
    return "" if text == "0" else text if value < 0 else f"+{text}"


def show_metrics(metrics: Sequence[Metric], widths: list[int], fall_is_good: bool) -> None:
    for column, (label, value, change, decimals, more_is_better) in zip(
        st.columns(widths, gap="xsmall"), metrics, strict=True
    ):
        delta = signed(change or 0, decimals)
        fell = delta.startswith("-")
        dull = not delta or (fell and not fall_is_good and not more_is_better)
        colour: Literal["blue", "orange"] = "blue" if fell != more_is_better else "orange"
        column.metric(
            literal(label),
            number(value, decimals),
            None if change is None else delta or "no change",
            delta_color="off" if dull else colour,
            delta_arrow="auto" if delta else "off",
        )


def show_broken_rules(messages: Sequence[str], most: int = 2) -> None:
    if not messages:
        return
    lines = list(messages[:most])
    if len(messages) > most:
        lines.append(f"And {len(messages) - most:,} more.")
    text = literal("\n".join(lines))
    st.error(f"**This plan breaks {counted(len(messages), 'rule')}.**  \n{text}")
