"""How the geography looks, on screen and on paper: pale, to leave the colours to the plan."""

from evrp.geography import outlines, towns
from evrp.model.scenario import Scenario
from evrp.travel import roads_are_invented

CREDITS = f"{outlines.CREDIT} · {towns.CREDIT} · {outlines.NO_ENDORSEMENT}"

COLOURS = {
    "sea": "#D3E5F1",
    "land": "#F8F7F2",
    "coast": "#A5C3D8",
    "river": "#B5D4E9",
    "border": "#B3A3B8",
    "town": "#7A746B",
}

CLOSE_KM_PER_PIXEL = 0.04
"""Closer than this the outlines are visibly off, so rivers are left out and the rest is faded."""
CLOSE_OPACITY = 0.5


def is_on_earth(scenario: Scenario) -> bool:
    """Whether real geography belongs under its sites."""
    return scenario.coordinates == "geographic" and not roads_are_invented(scenario)
