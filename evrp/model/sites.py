"""Centers, demand points and vehicle types."""

from typing import Annotated, Literal, Self

from pydantic import Field, model_validator

from evrp.model.record import Amount, Count, Id, Number, Positive, Record, refuse

Distribution = Literal["normal", "truncated_normal", "triangular", "uniform", "fixed"]

DEMAND_FIELDS: dict[Distribution, tuple[str, ...]] = {
    "normal": ("estimate", "sd", "low", "high"),
    "truncated_normal": ("estimate", "sd", "low", "high"),
    "triangular": ("low", "estimate", "high"),
    "uniform": ("low", "high"),
    "fixed": ("estimate",),
}


class VehicleType(Record):
    id: Id
    capacity: Positive
    fixed_cost: Amount
    cost_per_km: Amount
    trips: Annotated[Count, Field(ge=1)] = 1


class Site(Record):
    id: Id
    name: str = ""
    x: Number | None = None
    y: Number | None = None
    lat: Annotated[Number, Field(ge=-90, le=90)] | None = None
    lon: Annotated[Number, Field(ge=-180, le=180)] | None = None

    @property
    def label(self) -> str:
        """What to call the site in a sentence."""
        return self.name or self.id


class Center(Site):
    vehicles: dict[str, Count] = Field(default_factory=dict)
    stock: Amount | None = None
    closes: Amount | None = None
    reload: Amount = 0.0


class Point(Site):
    distribution: Distribution = "normal"
    estimate: Amount | None = None
    sd: Amount | None = None
    low: Amount | None = None
    high: Amount | None = None
    earliest: Amount = 0.0
    latest: Amount | None = None
    service: Amount = 0.0
    priority: Amount = 1.0
    surplus_factor: Amount = 1.0
    center: Id | None = None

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
