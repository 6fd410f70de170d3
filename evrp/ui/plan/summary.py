"""The panel beside the map: how good the plan is, whom it reaches, and what it costs."""

from html import escape

import streamlit as st

from evrp.files.exporting.headlines import cost_groups, headlines
from evrp.files.store import Solved
from evrp.model.cost import TERMS
from evrp.model.errors import listed
from evrp.model.record import once_per_object
from evrp.model.rules import Violation
from evrp.model.scenario import Scenario
from evrp.operations.open_violations import open_violations
from evrp.studies.bottlenecks import with_bottlenecks
from evrp.ui.metrics import distance, show_broken_rules
from evrp.ui.plan.frames import frames_of
from evrp.ui.plan.runs import METHOD_NAMES
from evrp.ui.text import literal
from evrp.wording import counted, money, number, quantity

MOST_LISTED = 4


def show_quality(solved: Solved) -> None:
    plan, run = solved.plan, solved.plan.run
    if broken := _broken_rules(solved):
        show_broken_rules([violation.message for violation in broken], MOST_LISTED)
        return
    if run is None:
        st.info("This plan was changed by hand. Solve to see whether it can be improved.")
        return
    ending = "stopped after " if run.stopped else ""
    how = f"{METHOD_NAMES[run.method]}, {ending}{number(max(run.seconds, 0.1), 1)} s"
    show = st.success if plan.status == "optimal" else st.info
    show(f"**{literal(plan.verdict)}**  \n:small[{how}]")


@once_per_object
def _broken_rules(solved: Solved) -> tuple[Violation, ...]:
    return open_violations(solved.scenario, frames_of(solved).evaluation)


def show_figures(solved: Solved) -> None:
    cells = (
        f"<div><dt>{label}</dt><dd>{escape(value)}<small>{escape(detail)}</small></dd></div>"
        for label, value, detail in headlines(solved.scenario, frames_of(solved).impact)
    )
    st.html(f'<dl class="figures">{"".join(cells)}</dl>')


def show_costs(solved: Solved) -> None:
    scenario, plan = solved.scenario, solved.plan

    def row(style: str, label: str, amount: float) -> str:
        return (
            f'<tr class="{style}"><th>{label}</th><td>{escape(money(scenario, amount))}</td></tr>'
        )

    rows = [row("total", "Total cost", plan.cost.total)]
    for group in cost_groups(plan.cost):
        rows.append(row("group", f"{group.label} <small>{group.remark}</small>", group.amount))
        rows += [row("part", TERMS[name].label, amount) for name, amount in group.parts.items()]
    load = frames_of(solved).trips["load"].sum() if plan.routes else 0.0
    effort = (
        f"{_rounded(scenario, load)} in "
        f"{counted(len(plan.routes), 'trip')} by {counted(plan.vehicles_used, 'vehicle')}, "
        f"{distance(plan.km)}"
    )
    caption = f"<caption>{escape(effort)}</caption>"
    st.html(f'<table class="breakdown">{caption}{"".join(rows)}</table>')


def _rounded(scenario: Scenario, amount: float) -> str:
    return quantity(scenario, round(amount, 2 if amount < 10 else 1 if amount < 1000 else 0))


def show_unserved_warning(solved: Solved) -> None:
    if not (unserved := solved.plan.unserved):
        return
    heading = f"{counted(len(unserved), 'point')} not served"
    if len(unserved) > MOST_LISTED:
        st.warning(f"**{heading}.** See why under the map.")
        return
    names = [solved.scenario.point_by_id[entry.point].label for entry in unserved]
    why = unserved[0].reason if len(names) == 1 else "See why under the map."
    st.warning(f"**{heading}:** {literal(f'{listed(names, MOST_LISTED)}. {why}')}")


def show_notes(solved: Solved) -> None:
    if notes := "".join(f"<p>{escape(note)}</p>" for note in _notes(solved)):
        st.html(f'<div class="notes">{notes}</div>')


@once_per_object
def _notes(solved: Solved) -> list[str]:
    return with_bottlenecks(solved.scenario, frames_of(solved).evaluation, solved.plan.notes)
