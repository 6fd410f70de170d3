"""Centers, demand points and vehicle types."""

import math
from typing import Annotated, Literal, Self

from pydantic import Field, field_validator, model_validator

from evrp.model.fields import About
from evrp.model.need import DEMAND_FIELDS, Need
from evrp.model.record import (
    Amount,
    Count,
    Id,
    Number,
    Positive,
    Record,
    Switch,
    refuse,
    without_blanks,
)
from evrp.model.travel import Travel

Mode = Literal["truck", "light_truck", "4x4", "boat", "helicopter"]
Latitude = Annotated[Number, Field(ge=-90, le=90)]
Longitude = Annotated[Number, Field(ge=-180, le=180)]


class VehicleType(Record):
    id: Annotated[Id, About("Type")]
    capacity: Annotated[Positive, About("Capacity", "quantity")]
    fixed_cost: Annotated[Amount, About("Cost per trip", "money")]
    cost_per_km: Annotated[Amount, About("Cost per km", "money")]
    trips: Annotated[
        Count,
        Field(ge=1),
        About("Trips per vehicle", "", "The most trips that one vehicle may make."),
    ] = 1
    volume: Annotated[
        Positive | None, About("Volume", "m³", "The room for supplies. Blank: no limit.", since=2)
    ] = None
    max_km: Annotated[
        Positive | None,
        About("Range", "km", "The longest trip, there and back. Blank: no limit.", since=2),
    ] = None
    max_minutes: Annotated[
        Positive | None,
        About(
            "Longest trip",
            "min",
            "From departure to return, waits and nights included. Blank: no limit.",
            since=2,
        ),
    ] = None
    mode: Annotated[
        Mode, About("Kind", "", "Sets its line and symbol. It does not change the plan.", since=2)
    ] = "truck"
    travel: Annotated[Travel | None, About("Own travel", since=2)] = None
    """Takes the place of the scenario's."""
    available: Annotated[
        Count | None,
        About(
            "Vehicles in all",
            "",
            "The most in use over all centers. The plan decides where they are stationed. "
            "Blank: all that the centers have.",
            since=2,
        ),
    ] = None

    @property
    def most_in_use(self) -> float:
        """`available`, or `inf`."""
        return math.inf if self.available is None else self.available

    @property
    def space(self) -> float:
        """`volume`, or `inf`."""
        return self.volume or math.inf

    @property
    def trip_limits(self) -> tuple[float, float]:
        """`max_km` and `max_minutes`, or `inf`."""
        return self.max_km or math.inf, self.max_minutes or math.inf

    def trip_cost(self, km: float) -> float:
        return self.fixed_cost + self.cost_per_km * km


class Site(Record):
    id: Annotated[Id, About("Id")]
    name: Annotated[str, About("Name")] = ""
    x: Annotated[Number | None, About("x", "km")] = None
    y: Annotated[Number | None, About("y", "km")] = None
    lat: Annotated[Latitude | None, About("Latitude")] = None
    lon: Annotated[Longitude | None, About("Longitude")] = None

    @property
    def label(self) -> str:
        """What to call the site in a sentence."""
        return self.name or self.id


class Center(Site):
    vehicles: Annotated[dict[str, Count], About("Vehicles")] = Field(default_factory=dict)
    stock: Annotated[Amount | None, About("Stock", "quantity", "Blank: unlimited.")] = None
    opens: Annotated[Amount, About("Leave from", "moment", "No trip leaves earlier.", since=2)] = (
        0.0
    )
    closes: Annotated[Amount | None, About("Back by", "moment", "Blank: no limit.")] = None
    reload: Annotated[
        Amount, About("Reload", "min", "The time between two trips of one vehicle.")
    ] = 0.0
    stocks: Annotated[dict[str, Amount] | None, About("Stocks", since=2)] = None
    """By supply id, in place of `stock`. A supply that is not named is unlimited."""
    opening_cost: Annotated[
        Amount, About("Opening cost", "money", "Paid only if a trip leaves from it.", since=2)
    ] = 0.0

    _without_blanks = field_validator("stocks", mode="before")(without_blanks)

    @model_validator(mode="after")
    def _check(self) -> Self:
        if self.stock is not None and self.stocks is not None:
            raise refuse(
                'cannot stand beside "stocks". With supplies, keep "stocks"; else "stock".', "stock"
            )
        if self.closes is not None and self.closes < self.opens:
            raise refuse(
                f"the center closes at {self.closes:g} min, before it opens at {self.opens:g} min. "
                "Make closes later, or opens earlier.",
                "closes",
            )
        return self


class Point(Need, Site):
    earliest: Annotated[Amount, About("Opens", "moment", "Blank: from the start.")] = 0.0
    latest: Annotated[Amount | None, About("Deadline", "moment", "Blank: none.")] = None
    service: Annotated[Amount, About("Unloading", "min")] = 0.0
    priority: Annotated[Amount, About("Priority", "", "Multiplies the shortage penalty.")] = 1.0
    surplus_factor: Annotated[
        Amount, About("Surplus factor", "", "Multiplies the surplus penalty.")
    ] = 1.0
    center: Annotated[
        Id | None, About("Pinned to", "", "Only this center may serve it. Blank: any.")
    ] = None
    people: Annotated[
        Amount | None,
        About("People", "", "A head count, for the figures. It does not change the plan.", since=2),
    ] = None
    details: Annotated[
        str, About("Details", "", "For the driver, such as an address.", since=2)
    ] = ""
    active: Annotated[
        Switch,
        About(
            "Active",
            "",
            "A point that is switched off is not visited, charged or counted.",
            since=2,
        ),
    ] = True

    needs: Annotated[dict[str, Need] | None, About("Needs", since=2)] = None
    """By supply id, in place of the point's own demand."""

    vehicle_types: Annotated[
        tuple[Id, ...] | None,
        About("Admits", "", "The vehicle types that may call there. Blank: all.", since=2),
    ] = None

    _without_blanks = field_validator("needs", mode="before")(without_blanks)

    def admits(self, vehicle_type: str) -> bool:
        return self.vehicle_types is None or vehicle_type in self.vehicle_types

    def _check_demand(self) -> None:
        if self.needs is None:
            super()._check_demand()
        for field in DEMAND_FIELDS["normal"] if self.needs is not None else ():
            if getattr(self, field) is not None:
                raise refuse('cannot stand beside "needs". Give it there, by supply.', field)

    @model_validator(mode="after")
    def _check(self) -> Self:
        if self.latest is not None and self.latest < self.earliest:
            raise refuse(
                f"the window ends at {self.latest:g} min, before it starts at {self.earliest:g} "
                "min. Make latest later, or earliest earlier.",
                "latest",
            )
        return self
