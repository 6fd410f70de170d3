"""How far and how long the way between two sites is, for a scenario or for one vehicle type."""

from typing import Annotated, Self

from pydantic import Field, model_validator

from evrp.model.fields import About
from evrp.model.matrix import Matrix
from evrp.model.record import Positive, Record, refuse
from evrp.model.roads import Roads


class Travel(Record):
    speed: Annotated[Annotated[Positive, Field(ge=0.001)] | None, About("Speed", "km/h")] = None
    detour: Annotated[
        Positive,
        About("Detour factor", "", "How many times longer the way is than a straight line."),
    ] = 1.0
    matrix: Matrix | None = None
    roads: Roads | None = None
    """The recipe for `matrix`; `evrp.travel.with_current_travel` keeps the two in step."""

    @model_validator(mode="after")
    def _check(self) -> Self:
        if self.speed is None and self.matrix is None and self.roads is None:
            raise refuse("is missing. Give a speed in km/h, or a travel matrix.", "speed")
        return self
