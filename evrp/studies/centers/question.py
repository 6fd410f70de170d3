"""What the planner has to set up with, and the places to choose from."""

from dataclasses import dataclass
from typing import Literal

from pydantic import Field

from evrp.model.record import Amount, Count, Id, Number, Record
from evrp.model.scenario import Scenario
from evrp.model.sites import Center

Existing = Literal["keep", "choose", "move"]
EXISTING: dict[Existing, str] = {
    "keep": "Keep them and add more",
    "choose": "Choose among them",
    "move": "Move them where that helps",
}
MOST_STEPS = 20
MOST_VEHICLES = 10_000  # of one type


class Question(Record):
    """Vehicles and stock are totals over all centers, by type and by supply."""

    most: Count
    vehicles: dict[str, Count]
    stock: dict[str, Amount] = Field(default_factory=dict)
    """A supply that is not named is unlimited."""
    existing: Existing = "keep"
    """What becomes of the scenario's own centers."""
    sites: tuple[Id, ...] = ()
    """Points that are marked as candidates."""
    places: tuple[tuple[Number, Number], ...] = ()
    """Further candidates, by position."""
    urgency: Amount | None = None
    """Takes the place of the scenario's price of waiting."""


@dataclass(frozen=True, eq=False)
class Candidates:
    """`scenario` is the planner's, with a center at each marked place and its travel up to date."""

    question: Question
    scenario: Scenario
    own: tuple[Center, ...]
    """The planner's centers. The vehicles of these and of the `new` are the most that they hold."""
    new: tuple[Center, ...]
    site_of: dict[str, str]
    """For each new one, the site of `scenario` at which it stands."""
    fixed: tuple[str, ...]
    """Those of `own` that are in every step."""
    notes: tuple[str, ...] = ()

    @property
    def centers(self) -> tuple[Center, ...]:
        return self.own + self.new

    @property
    def counts(self) -> range:
        """The numbers of centers to try. One without a vehicle would be of no use."""
        fewest = max(len(self.fixed), 1)
        most = min(self.question.most, len(self.centers), sum(self.question.vehicles.values()))
        return range(fewest, max(most, fewest) + 1)
