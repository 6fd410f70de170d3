"""A plan: routes and quantities, with what the evaluator and the solver said of them."""

from typing import Any, Literal, Self

from pydantic import Field, SerializerFunctionWrapHandler, model_serializer, model_validator

from evrp.model.cost import Cost
from evrp.model.record import Count, Figure, Id, OpenRecord, refuse, upgraded

Method = Literal["auto", "genetic"]
VehicleKey = tuple[str, str, int]


class Stop(OpenRecord):
    """With named supplies, `quantities` holds each by its id, and `quantity` is their weight."""

    point: Id
    quantity: Figure = 0.0
    arrival: Figure | None = None
    quantities: dict[str, Figure] | None = None
    loaded: dict[str, Figure] | None = None
    """On a dispatched trip: the rounded `quantities` that were on its sheet when it left."""

    def __hash__(self) -> int:
        return hash((self.point, self.quantity))  # its dicts cannot be hashed

    @property
    def delivery(self) -> tuple[str, float | dict[str, float]]:
        """What is decided, to compare two stops by."""
        if self.quantities is None:
            return self.point, self.quantity
        return self.point, {name: amount for name, amount in self.quantities.items() if amount}

    @model_validator(mode="after")
    def _check(self) -> Self:
        if self.quantities is None and "quantity" not in self.model_fields_set:
            raise refuse("is missing. Add it.", "quantity")
        return self

    @model_serializer(mode="wrap")
    def _without_unused_fields(self, dump: SerializerFunctionWrapHandler) -> dict[str, Any]:
        data: dict[str, Any] = dump(self)
        if self.loaded is None:
            data.pop("loaded", None)
        if self.quantities is None:
            data.pop("quantities", None)
            data["quantity"] = self.quantity  # also where it is 0, and defaults are left out
        return data


class Vehicle(OpenRecord):
    center: Id
    vehicle_type: Id
    vehicle: Count = 1

    @property
    def vehicle_key(self) -> VehicleKey:
        return self.center, self.vehicle_type, self.vehicle

    @property
    def vehicle_label(self) -> str:
        return f"{self.center} {self.vehicle_type} {self.vehicle}"


class Route(Vehicle):
    """One trip of one vehicle, from its center and back."""

    departure: Figure = 0.0
    km: Figure | None = None
    returns: Figure | None = None
    stops: tuple[Stop, ...]

    @property
    def load(self) -> float:
        return sum(stop.quantity for stop in self.stops)

    def same_trip(self, other: "Route") -> bool:
        """Whether the decisions are the same, whatever km and arrivals are reported."""
        return (
            self.vehicle_key == other.vehicle_key
            and self.departure == other.departure
            and [stop.delivery for stop in self.stops] == [stop.delivery for stop in other.stops]
        )


class Unserved(OpenRecord):
    """`reason` is a sentence for the planner, and `cause` a code for programs to compare."""

    point: Id
    reason: str = ""
    cause: str = ""


class Sample(OpenRecord):
    """One point of a convergence curve. `step` is a generation or an iteration."""

    seconds: float
    step: int
    best: float
    mean: float | None = None


class Run(OpenRecord):
    """How a plan was found. The last two fields are the genetic method's stage one."""

    method: Method
    seed: int = 0
    seconds: float = 0.0
    stopped: bool = False
    curve: tuple[Sample, ...] = ()
    assignment: dict[str, str] = Field(default_factory=dict)
    boundary_points: tuple[str, ...] = ()


class Plan(OpenRecord):
    version: Count = 1
    status: Literal["optimal", "feasible"] = "feasible"
    lower_bound: Figure | None = None
    cost: Cost = Cost()
    routes: tuple[Route, ...]
    unserved: tuple[Unserved, ...] = ()
    notes: tuple[str, ...] = ()
    """Sentences for the planner about the plan as a whole."""
    run: Run | None = None

    @property
    def km(self) -> float:
        return sum(route.km or 0.0 for route in self.routes)

    @property
    def vehicles_used(self) -> int:
        return len({route.vehicle_key for route in self.routes})

    @property
    def gap(self) -> float | None:
        """The share of the cost that a better plan could save at most, where that is known."""
        if self.lower_bound is None:
            return None
        return max(1 - self.lower_bound / self.cost.total, 0.0) if self.cost.total > 0 else 0.0

    @property
    def verdict(self) -> str:
        """How good the plan is known to be, in words."""
        if self.status == "optimal":
            return "Proven optimal"
        if self.gap is None:
            return "Best plan found; no bound is known"
        return f"Within {self.gap:.2%} of the best possible cost"

    def to_dict(self) -> dict[str, Any]:
        """The JSON form. A cost that was never stated is left out, and not written as 0."""
        return self.model_dump(mode="json") | {"cost": self.cost.model_dump(exclude_unset=True)}

    @model_validator(mode="before")
    @classmethod
    def _upgrade(cls, data: Any) -> Any:
        return upgraded("plan", data)
