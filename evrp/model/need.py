"""What one point needs of one supply, and how uncertain that is."""

from typing import Annotated, Literal, Self

from pydantic import model_validator

from evrp.model.fields import About
from evrp.model.record import Amount, Record, refuse

Distribution = Literal["normal", "truncated_normal", "triangular", "uniform", "fixed"]

DEMAND_FIELDS: dict[Distribution, tuple[str, ...]] = {
    "normal": ("estimate", "sd", "low", "high"),
    "truncated_normal": ("estimate", "sd", "low", "high"),
    "triangular": ("low", "estimate", "high"),
    "uniform": ("low", "high"),
    "fixed": ("estimate",),
}


class Need(Record):
    """In a scenario that names no supplies, the point itself holds these fields."""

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

    @property
    def bounds(self) -> tuple[float, float]:
        """`low` and `high`, which default to the estimate for fixed demand."""
        estimate = self.estimate or 0.0
        return (
            estimate if self.low is None else self.low,
            estimate if self.high is None else self.high,
        )

    @property
    def likely(self) -> float:
        """The estimate or, where there is none, the middle of the range."""
        return sum(self.bounds) / 2 if self.estimate is None else self.estimate

    @model_validator(mode="after")
    def _validate_demand(self) -> Self:
        self._check_demand()
        return self

    def _check_demand(self) -> None:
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
