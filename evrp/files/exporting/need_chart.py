"""Need met over time: the curve and time axis for any chart, and the report's own in pixels."""

from typing import NamedTuple

from evrp.files.exporting.drawing import WIDTH
from evrp.model.impact import Delivery, Impact
from evrp.model.scenario import Scenario
from evrp.wording import DAY, moment

MOST_STEPS = 600
MOST_MINUTES = 720  # a longer axis without a clock is marked in hours
HEIGHT, LEFT, RIGHT, TOP, BOTTOM = 170, 40, WIDTH - 30, 10, 148


class NeedChart(NamedTuple):
    """`nights` are (left, width); `times` and `shares` are a pixel and its label."""

    line: str
    nights: list[tuple[float, float]]
    times: list[tuple[float, str]]
    shares: list[tuple[float, str]]
    height: int = HEIGHT
    left: int = LEFT
    right: int = RIGHT
    top: int = TOP
    bottom: int = BOTTOM


def need_steps(impact: Impact) -> list[Delivery]:
    """From nothing at minute 0 to just past the last delivery, few enough to draw quickly."""
    last = impact.deliveries[-1]
    edge = max(1.04 * last.minute, 1.0)
    latest = {int(each.minute / edge * MOST_STEPS): each for each in impact.deliveries}
    return [Delivery(0.0, 0.0, 0.0), *latest.values(), last._replace(minute=edge)]


def time_ticks(scenario: Scenario, edge: float, most: int) -> dict[int, str]:
    """Round times from minute 0 to `edge`, with their labels."""
    start = scenario.start_minute
    step = next((s for s in (1, 5, 15, 30, 60, 120, 180, 360, 720) if edge / s <= most), None)
    step = step or DAY * int(edge / DAY / most + 1)
    ticks = range(-(start or 0) % step, int(edge) + 1, step)
    if start is None and edge > MOST_MINUTES:
        return {tick: f"{tick // 60} h" for tick in ticks}
    return {tick: moment(scenario, tick) for tick in ticks}


def need_chart(scenario: Scenario, impact: Impact) -> NeedChart | None:
    """None if nothing is delivered."""
    if not impact.deliveries:
        return None
    steps = need_steps(impact)
    edge = steps[-1].minute

    def x(minute: float) -> float:
        return round(LEFT + (RIGHT - LEFT) * minute / edge, 1)

    def y(share: float) -> float:
        return round(BOTTOM - (BOTTOM - TOP) * share, 1)

    nights = scenario.calendar.nights(0, edge)
    return NeedChart(
        line=f"M{LEFT},{BOTTOM}" + "".join(f"H{x(s.minute)}V{y(s.need_met)}" for s in steps),
        nights=[(x(dusk), round(x(dawn) - x(dusk), 1)) for dusk, dawn in nights],
        times=[(x(tick), label) for tick, label in time_ticks(scenario, edge, 8).items()],
        shares=[(y(quarter / 4), f"{quarter / 4:.0%}") for quarter in range(5)],
    )
