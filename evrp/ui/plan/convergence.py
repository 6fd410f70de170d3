"""How the cost fell during a solve, and how the two methods compare."""

import base64
import json
import statistics
from collections.abc import Sequence
from html import escape

import altair as alt
import pandas as pd
import streamlit as st

from evrp.files.store import Solved
from evrp.maps.convergence import (
    BOUND,
    METHODS,
    OPTIMUM,
    Curve,
    axis_samples,
    how_long,
    live_update,
)
from evrp.model.plan import Plan
from evrp.model.scenario import Scenario
from evrp.solvers.history import History, progress_of
from evrp.ui.plan.curves import Rerun, curve_of
from evrp.ui.plan.options import ONE_SUPPLY_ONLY
from evrp.ui.plan.runs import METHOD_NAMES, MethodRuns, RunSummary, optimiser_only
from evrp.ui.plan.tables import show_table
from evrp.ui.plan.watching import COMING
from evrp.ui.text import literal
from evrp.wording import counted, money, with_unit

BEST, MEAN = "Best plan so far", "Mean of the population"
REPLAY = "Drag along the curve on the map to see the best plan at each moment."
LINES = {
    BEST: ("#0072b2", [1, 0]),
    MEAN: ("#e69f00", [2, 2]),
    BOUND: ("#555555", [6, 4]),
    OPTIMUM: ("#555555", [6, 4]),
    METHOD_NAMES["auto"]: ("#0072b2", [1, 0]),
    METHOD_NAMES["genetic"]: ("#d55e00", [5, 2]),
}
Row = tuple[str, float, float]


def show_convergence(solved: Solved) -> None:
    scenario, curve = solved.scenario, curve_of(solved)
    if curve is None:
        st.info("This plan was changed by hand, so it has no curve.")
    elif isinstance(curve, Rerun):
        st.info(f"{METHODS[curve.method]} is running on this scenario. {COMING}")
    else:
        st.markdown(literal(curve_text(scenario, curve)))
        if curve.optimum or not curve.is_flat:
            st.altair_chart(_convergence_chart(scenario, curve))


def curve_text(scenario: Scenario, curve: Curve) -> str:
    plan, samples = curve.plan, curve.run.curve
    cost = money(scenario, plan.cost.total)
    if curve.optimum:
        return _beside_optimum(scenario, curve, curve.optimum)
    if not curve.is_flat:
        text = f"The best plan's cost went from {money(scenario, samples[0].best)} to {cost}."
        return f"{text} {REPLAY if curve.history else 'Solve again to replay it on the map.'}"
    if plan.status != "optimal":
        return f"The cost stayed at {cost}: nothing cheaper than the first plan was found."
    return f"The optimiser proved the best plan directly, at {cost}, so no cost had to fall."


def _beside_optimum(scenario: Scenario, curve: Curve, optimum: Plan) -> str:
    cost, least = curve.plan.cost.total, optimum.cost.total
    ending = f"{money(scenario, cost - least)} above the optimum"
    if (fewer := len(curve.plan.unserved) - len(optimum.unserved)) > 0:
        ending = f"and serves {counted(fewer, 'point')} fewer"
    elif round(cost - least) <= 0:
        ending = "which is the optimum"
    elif least > 0:
        ending = f"{cost / least - 1:.2%} above the optimum"
    other = "the paper's genetic method"
    if curve.run.method == "auto":
        other = "the search that it uses where there can be no proof,"
    return (
        f"The optimiser proved your plan the best directly, at {money(scenario, least)}. To "
        f"compare, this is {other} on the same scenario. After "
        f"{how_long(curve.run.method, curve.run.curve[-1])} it ends at {money(scenario, cost)}, "
        f"{ending}. {'' if curve.is_flat else REPLAY}"
    )


def _convergence_chart(scenario: Scenario, curve: Curve) -> alt.LayerChart:
    method = curve.run.method
    samples = [(progress_of(method, s), s) for s in axis_samples(method, curve.run.curve)]
    rows: list[Row] = [(BEST, at, s.best) for at, s in samples]
    rows += [(MEAN, at, s.mean) for at, s in samples if s.mean is not None]
    if curve.bound is not None:
        rows += [(curve.bound_name, at, curve.bound) for at in (0, samples[-1][0])]
    return _curves(scenario, rows, "Generation" if method == "genetic" else "Seconds", log=True)


def show_live_curve(history: History) -> None:
    """The map picks this up (static/replay.js), so it follows a solve with no run of the page."""
    update = live_update(history)
    data = base64.b64encode(json.dumps(update, separators=(",", ":")).encode()).decode()
    text = f"The map shows the best routes so far. The first cost {update['chart']['first']}."
    st.html(f'<small data-live-plan="{data}">{escape(text)}</small>')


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


def _curves(scenario: Scenario, rows: list[Row], across: str, log: bool = False) -> alt.LayerChart:
    table = pd.DataFrame(rows, columns=["Line", across, "Cost"])
    names = list(table["Line"].unique())
    colours, dashes = zip(*(LINES[name] for name in names), strict=True)
    legend = alt.Legend(title=None, orient="top", labelLimit=300, symbolSize=500)
    x, end = alt.X(f"{across}:Q").axis(tickCount=10), table[across].max()
    if log and end > 2:
        ticks = [0, *(n * 10**power for power in range(6) for n in (1, 2, 5))]
        x = x.axis(values=ticks, format=",d").scale(type="symlog", domain=[0, end], nice=False)
    y = alt.Y("Cost:Q", title=_cost_title(scenario)).axis(format=",.0f", tickMinStep=1)
    base = alt.Chart(table).encode(x=x, y=y.scale(zero=False, padding=12))
    lines = base.mark_line(interpolate="step-after").encode(
        color=alt.Color("Line:N", legend=legend).scale(domain=names, range=colours),
        strokeDash=alt.StrokeDash("Line:N", legend=None).scale(domain=names, range=dashes),
    )
    dots = base.mark_circle(size=60, opacity=1 if len(table) < 30 else 0).encode(
        fill=alt.Fill("Line:N", legend=None).scale(domain=names, range=colours),
        tooltip=["Line", alt.Tooltip(across, format=",.3~f"), alt.Tooltip("Cost", format=",.0f")],
    )
    return alt.LayerChart(layer=[lines, dots], height=440)
