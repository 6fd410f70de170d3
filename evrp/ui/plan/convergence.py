"""How the cost fell during a solve, and how the two methods compare."""

import statistics
from collections.abc import Sequence

import altair as alt
import pandas as pd
import streamlit as st

from evrp.files.store import Solved
from evrp.model.plan import Sample
from evrp.model.scenario import Scenario
from evrp.ui.plan.options import ONE_SUPPLY_ONLY, optimiser_only
from evrp.ui.plan.runs import METHOD_NAMES, MethodRuns, RunSummary, thinned
from evrp.ui.plan.tables import show_table
from evrp.ui.text import literal
from evrp.wording import counted, money, number, with_unit

BEST, MEAN, BOUND = "Best plan so far", "Mean of the population", "No plan can cost less"
LINES = {
    BEST: ("#0072b2", [1, 0]),
    MEAN: ("#e69f00", [2, 2]),
    BOUND: ("#555555", [6, 4]),
    METHOD_NAMES["auto"]: ("#0072b2", [1, 0]),
    METHOD_NAMES["genetic"]: ("#d55e00", [5, 2]),
}
Row = tuple[str, float, float]


def show_convergence(solved: Solved) -> None:
    plan, run = solved.plan, solved.plan.run
    if run is None or not run.curve:
        st.info("This plan was changed by hand, so it has no curve.")
        return
    curve = thinned(run.curve)
    if run.method == "genetic":
        rows: list[Row] = [(BEST, s.step, s.best) for s in curve]
        rows += [(MEAN, s.step, s.mean) for s in curve if s.mean is not None]
    else:
        rows = [(BEST, s.seconds, s.best) for s in curve]
    if plan.lower_bound is not None:
        rows += [(BOUND, at, plan.lower_bound) for at in (0, rows[-1][1])]
    across = "Generation" if run.method == "genetic" else "Seconds"
    st.altair_chart(_curves(solved.scenario, rows, across))
    if plan.status == "optimal" and len({sample.best for sample in curve}) == 1:
        st.caption(
            "The optimiser worked out the best plan directly, so the cost had no need to fall."
        )


def show_live_curve(curve: Sequence[Sample]) -> None:
    """A clipped box, as a chart redrawn several times a second would slow the solver down."""
    samples = thinned(curve)
    first, last = samples[0], samples[-1]
    low, high = min(s.best for s in samples), max(s.best for s in samples)
    corners = ",".join(
        f"{(s.seconds - first.seconds) / (last.seconds - first.seconds or 1):.1%} "
        f"{0.9 * (high - s.best) / (high - low or 1):.1%}"
        for s in samples
    )
    st.html(f'<div class="live" style="clip-path:polygon({corners},100% 100%,0 100%)"></div>')
    st.caption(f"Best cost, from {number(first.best, 0)} to {number(last.best, 0)} so far")


def show_comparison(scenario: Scenario, runs: MethodRuns) -> None:
    results = [runs.latest[method] for method in METHOD_NAMES if method in runs.latest]
    if len(results) == len(METHOD_NAMES):
        st.markdown(literal(comparison_text(scenario, *results)))
        show_table(_result_table(scenario, results).drop(columns="Seed"))
        end = 1.2 * max(result.seconds for result in results)  # a lone sample needs a line too
        rows = [(METHOD_NAMES[r.method], s.seconds, s.best) for r in results for s in r.curve]
        rows += [(METHOD_NAMES[result.method], end, result.cost) for result in results]
        st.altair_chart(_curves(scenario, rows, "Seconds"))
    elif optimiser_only(scenario):
        st.info(f"{ONE_SUPPLY_ONLY} So there is nothing to compare the optimiser with.")
    else:
        st.info("Under **Method**, choose **Both, to compare** and solve to see both curves here.")
    if runs.seeds:
        _show_spread(scenario, runs.seeds)


def comparison_text(scenario: Scenario, optimiser: RunSummary, genetic: RunSummary) -> str:
    saving = genetic.cost - optimiser.cost
    text = "The two plans cost the same"
    if round(saving) and genetic.cost > 0:
        text = (
            f"The optimiser's plan costs {money(scenario, abs(saving))} "
            f"({abs(saving) / genetic.cost:.1%}) {'less' if saving > 0 else 'more'} than the "
            "genetic method's"
        )
    if more := genetic.unserved - optimiser.unserved:
        points = counted(abs(more), "point")
        text += f"; the optimiser serves {points} {'more' if more > 0 else 'fewer'}"
    return f"{text}."


def _show_spread(scenario: Scenario, results: Sequence[RunSummary]) -> None:
    costs = [result.cost for result in results]
    st.subheader(f"The genetic method over {counted(len(costs), 'seed')}", anchor=False)
    figures = {"Lowest": min(costs), "mean": statistics.fmean(costs), "highest": max(costs)}
    st.markdown(literal(", ".join(f"{k} {money(scenario, v)}" for k, v in figures.items()) + "."))
    table = pd.DataFrame({"Seed": [result.seed for result in results], "Cost": costs})
    dots = alt.Chart(table).mark_circle(size=140, color=LINES[METHOD_NAMES["genetic"]][0])
    cost = alt.X("Cost:Q", title=_cost_title(scenario)).scale(zero=False, padding=20)
    st.altair_chart(
        dots.encode(x=cost, tooltip=["Seed", alt.Tooltip("Cost", format=",.0f")]), height=100
    )
    show_table(_result_table(scenario, results).drop(columns="Method"))


def _cost_title(scenario: Scenario) -> str:
    return with_unit("Total cost", scenario.units.currency)


def _result_table(scenario: Scenario, results: Sequence[RunSummary]) -> pd.DataFrame:
    return pd.DataFrame(
        {
            "Method": METHOD_NAMES[result.method],
            "Seed": result.seed,
            _cost_title(scenario): result.cost,
            "Distance (km)": round(result.km, 1),
            "Vehicles": result.vehicles,
            "Points not served": result.unserved,
            "Time (seconds)": result.seconds,
        }
        for result in results
    )


def _curves(scenario: Scenario, rows: list[Row], across: str) -> alt.LayerChart:
    table = pd.DataFrame(rows, columns=["Line", across, "Cost"])
    names = list(table["Line"].unique())
    colours, dashes = zip(*(LINES[name] for name in names), strict=True)
    legend = alt.Legend(title=None, orient="top", labelLimit=300, symbolSize=500)
    base = alt.Chart(table).encode(
        x=alt.X(f"{across}:Q").axis(tickCount=10),
        y=alt.Y("Cost:Q", title=_cost_title(scenario)).scale(zero=False, padding=12),
    )
    lines = base.mark_line(interpolate="step-after").encode(
        color=alt.Color("Line:N", legend=legend).scale(domain=names, range=colours),
        strokeDash=alt.StrokeDash("Line:N", legend=None).scale(domain=names, range=dashes),
    )
    dots = base.mark_circle(size=60, opacity=1 if len(table) < 30 else 0).encode(
        fill=alt.Fill("Line:N", legend=None).scale(domain=names, range=colours),
        tooltip=["Line", alt.Tooltip(across, format=",.3~f"), alt.Tooltip("Cost", format=",.0f")],
    )
    return alt.LayerChart(layer=[lines, dots], height=440)
