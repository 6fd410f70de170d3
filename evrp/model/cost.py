"""The parts of a plan's cost: each one's name, label and formula. docs/model.md explains them."""

from collections.abc import Callable
from dataclasses import dataclass
from typing import Annotated, NamedTuple, Self

from evrp.model.distributions import Array
from evrp.model.record import Figure, OpenRecord


class Usage(NamedTuple):
    """All that a plan is charged for, and the prices."""

    # By trip
    km: Array
    cost_per_km: Array
    fixed_cost: Array
    # By need
    shortage: Array
    shortage_rate: Array
    surplus: Array
    surplus_rate: Array
    fairness_rate: Array
    unit_minutes: Array  # each unit delivered, times the minutes until its unloading starts
    waiting_rate: Array
    # In all
    opening_cost: float
    minutes_late: float
    late_rate: float
    unserved: int
    unserved_rate: float


@dataclass(frozen=True)
class Term:
    """`paid` is true for money that is spent, and false for a penalty, which nobody pays.

    `since` is the first version of the plan format that has the term.
    """

    label: str
    formula: Callable[[Usage], float | Array]
    paid: bool = False
    since: int = 1


class Cost(OpenRecord):
    total: Figure = 0.0
    transport: Annotated[Figure, Term("Driving", lambda u: u.km @ u.cost_per_km, paid=True)] = 0.0
    vehicles: Annotated[
        Figure, Term("Sending vehicles", lambda u: u.fixed_cost.sum(), paid=True)
    ] = 0.0
    shortage: Annotated[
        Figure, Term("Expected shortage", lambda u: u.shortage @ u.shortage_rate)
    ] = 0.0
    surplus: Annotated[Figure, Term("Expected surplus", lambda u: u.surplus @ u.surplus_rate)] = 0.0
    late: Annotated[Figure, Term("Lateness", lambda u: u.minutes_late * u.late_rate)] = 0.0
    unserved: Annotated[Figure, Term("Unserved points", lambda u: u.unserved * u.unserved_rate)] = (
        0.0
    )
    fairness: Annotated[
        Figure, Term("Unequal shares", lambda u: u.shortage**2 @ u.fairness_rate, since=2)
    ] = 0.0
    waiting: Annotated[
        Figure, Term("Waiting", lambda u: u.unit_minutes @ u.waiting_rate, since=2)
    ] = 0.0
    opening: Annotated[
        Figure, Term("Opening centers", lambda u: u.opening_cost, paid=True, since=2)
    ] = 0.0

    @property
    def paid(self) -> float:
        """The money that is spent. The rest of the total is penalties."""
        return sum(getattr(self, name) for name, term in TERMS.items() if term.paid)

    @classmethod
    def of(cls, usage: Usage, version: int) -> Self:
        parts = {
            name: float(term.formula(usage))
            for name, term in TERMS.items()
            if term.since <= version
        }
        return cls(total=sum(parts.values()), **parts)


TERMS: dict[str, Term] = {
    name: note
    for name, field in Cost.model_fields.items()
    for note in field.metadata
    if isinstance(note, Term)
}
