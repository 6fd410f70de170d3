"""Which road network a scenario runs on, and where it is closed."""

from typing import Any, Literal

from evrp.model.record import Id, Record


class Roads(Record):
    network: Id


class Closure(Record):
    id: Id
    name: str = ""
    active: bool = True
    effect: Literal["closed", "slow"] = "closed"
    geometry: dict[str, Any]
