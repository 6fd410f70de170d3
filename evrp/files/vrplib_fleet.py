"""The vehicles of a VRPLIB file. It lists them one by one, and like ones become one type."""

from collections import Counter
from collections.abc import Sequence
from dataclasses import dataclass, field
from typing import Any, NamedTuple

from evrp.files.vrplib_text import VrplibText
from evrp.model.errors import InputError

# The additions of PyVRP's dialect.
FLEET_FIELDS = (
    *("CAPACITY_SECTION", "VEHICLES_DEPOT_SECTION", "VEHICLES_ALLOWED_CLIENTS_SECTION"),
    *("VEHICLES_FIXED_COST", "VEHICLES_FIXED_COST_SECTION"),
    *("VEHICLES_UNIT_DISTANCE_COST", "VEHICLES_UNIT_DISTANCE_COST_SECTION"),
    *("VEHICLES_MAX_DURATION", "VEHICLES_MAX_DURATION_SECTION"),
)


class Kind(NamedTuple):
    capacity: float
    fixed_cost: float = 0
    cost_per_km: float = 1
    max_minutes: float | None = None
    clients: frozenset[int] | None = None
    """The nodes that it may call at, by rank. None: all."""


@dataclass
class Fleet:
    """How many vehicles of each kind stand at each depot, in the file's order."""

    counts: Counter[tuple[int, Kind]]
    ids: dict[Kind, str] = field(init=False)

    def __post_init__(self) -> None:
        kinds = dict.fromkeys(kind for _, kind in self.counts)
        self.ids = {k: f"type{n}" if len(kinds) > 1 else "truck" for n, k in enumerate(kinds, 1)}

    @classmethod
    def alike(cls, kind: Kind, count: int, depots: Sequence[int]) -> "Fleet":
        return cls(Counter({(depot, kind): count for depot in depots}))

    def types(self) -> list[dict[str, Any]]:
        return [
            {"id": name, **{key: v for key, v in kind._asdict().items() if key != "clients"}}
            for kind, name in self.ids.items()
        ]

    def at(self, depot: int) -> dict[str, int]:
        return {self.ids[kind]: n for (home, kind), n in self.counts.items() if home == depot}

    def admitted(self, node: int) -> list[str] | None:
        names = [name for k, name in self.ids.items() if k.clients is None or node in k.clients]
        return names if len(names) < len(self.ids) else None


def read_fleet(file: VrplibText, nodes: list[float], depots: list[int]) -> Fleet:
    """Without VEHICLES_DEPOT_SECTION, every depot has the whole fleet."""
    sections = [name for name in FLEET_FIELDS if name.endswith("_SECTION") and name in file]
    listed = len(file.vehicle_rows(sections[0])) if sections else 1  # one stands for all
    traits: dict[str, list[Any]] = {
        "capacity": _each(file, "CAPACITY", listed) or [file.number("CAPACITY")],
        "fixed_cost": _each(file, "VEHICLES_FIXED_COST", listed),
        "cost_per_km": _each(file, "VEHICLES_UNIT_DISTANCE_COST", listed),
        "max_minutes": _each(file, "VEHICLES_MAX_DURATION", listed),
        "clients": _clients(file, nodes, depots),
    }
    kinds = [Kind(**{key: each[n] for key, each in traits.items() if each}) for n in range(listed)]
    if not sections:
        count = file.count("VEHICLES") if "VEHICLES" in file else len(nodes)
        return Fleet.alike(kinds[0], count, depots)
    if "VEHICLES_DEPOT_SECTION" not in file:
        return Fleet(Counter((depot, kind) for depot in dict.fromkeys(depots) for kind in kinds))
    return Fleet(Counter(zip(_homes(file, nodes, depots), kinds, strict=True)))


def _each(file: VrplibText, name: str, vehicles: int) -> list[float]:
    """A figure for each vehicle, from a field for all or from a section. Empty without either."""
    section = f"{name}_SECTION"
    if name in file and section in file:
        raise InputError(f"{name} and {section} are both given. Keep one.")
    if section in file:
        return [float(row[0]) for row in file.vehicle_rows(section, "one figure")]
    return [file.number(name)] * vehicles if name in file else []


def _homes(file: VrplibText, nodes: list[float], depots: list[int]) -> list[int]:
    rank = {nodes[depot]: depot for depot in depots}
    homes = [row[0] for row in file.vehicle_rows("VEHICLES_DEPOT_SECTION", "its depot")]
    if strays := [node for node in homes if node not in rank]:
        raise InputError(
            f"VEHICLES_DEPOT_SECTION names node {strays[0]:g}, which is no depot. "
            "Mend the row, or add the node to DEPOT_SECTION."
        )
    return [rank[node] for node in homes]


def _clients(file: VrplibText, nodes: list[float], depots: list[int]) -> list[frozenset[int]]:
    if (name := "VEHICLES_ALLOWED_CLIENTS_SECTION") not in file:
        return []
    rank = {node: at for at, node in enumerate(nodes)}
    rows = file.vehicle_rows(name)
    if strays := [node for row in rows for node in row if node not in rank]:
        raise InputError(f"{name} names node {strays[0]:g}, which the file lacks. Mend the row.")
    return [frozenset(rank[node] for node in row).difference(depots) for row in rows]
