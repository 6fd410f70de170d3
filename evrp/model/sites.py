"""Centers, demand points and vehicle types."""

from typing import Annotated, Literal, Self

from pydantic import Field, model_validator

from evrp.model.fields import About
from evrp.model.record import Amount, Count, Id, Number, Positive, Record, Switch, refuse

Distribution = Literal["normal", "truncated_normal", "triangular", "uniform", "fixed"]
Latitude = Annotated[Number, Field(ge=-90, le=90)]
Longitude = Annotated[Number, Field(ge=-180, le=180)]

DEMAND_FIELDS: dict[Distribution, tuple[str, ...]] = {
    "normal": ("estimate", "sd", "low", "high"),
    "truncated_normal": ("estimate", "sd", "low", "high"),
    "triangular": ("low", "estimate", "high"),
    "uniform": ("low", "high"),
    "fixed": ("estimate",),
}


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

    @model_validator(mode="after")
    def _check(self) -> Self:
        if self.closes is not None and self.closes < self.opens:
            raise refuse(
                f"the center closes at {self.closes:g} min, before it opens at {self.opens:g} min. "
                "Make closes later, or opens earlier.",
                "closes",
            )
        return self


class Point(Site):
    distribution: Annotated[
        Distribution, About("Distribution", "", "How uncertain demand is spread.")
    ] = "normal"
    estimate: Annotated[Amount | None, About("Estimate", "quantity", "The most likely demand.")] = (
        None
    )
    sd: Annotated[
        Amount | None, About("SD", "quantity", "Standard deviation, for normal distributions.")
    ] = None
    low: Annotated[Amount | None, About("Low", "quantity", "The least that the point needs.")] = (
        None
    )
    high: Annotated[Amount | None, About("High", "quantity", "The most that it may receive.")] = (
        None
    )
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

    @property
    def bounds(self) -> tuple[float, float]:
        """`low` and `high`, which default to the estimate for fixed demand."""
        estimate = self.estimate or 0.0
        return (
            estimate if self.low is None else self.low,
            estimate if self.high is None else self.high,
        )

    @model_validator(mode="after")
    def _check(self) -> Self:
        needed = DEMAND_FIELDS[self.distribution]
        for field in needed:
            if getattr(self, field) is None:
                raise refuse(
                    f"is missing. {self.distribution} demand needs {', '.join(needed)}.", field
                )
        low, high = self.bounds
        if low > high:
            raise refuse(f"low ({low:g}) is above high ({high:g}). Lower it or raise high.", "low")
        if self.distribution == "triangular" and not low <= (self.estimate or 0) <= high:
            raise refuse(
                f"the most likely demand is outside its range. Use {low:g} to {high:g}.", "estimate"
            )
        if self.latest is not None and self.latest < self.earliest:
            raise refuse(
                f"the window ends at {self.latest:g} min, before it starts at {self.earliest:g} "
                "min. Make latest later, or earliest earlier.",
                "latest",
            )
        return self
