"""Solomon and VRPLIB benchmark files, as scenarios with fixed demand."""

import json
import re
from dataclasses import dataclass

import numpy as np
from vrplib.parse import parse_solomon

from evrp.files.vrplib_fleet import FLEET_FIELDS, Fleet, Kind, read_fleet
from evrp.files.vrplib_text import VrplibText, check_distinct
from evrp.model.errors import InputError, listed
from evrp.model.scenario import MOST_POINTS, Scenario

_VRPLIB = re.compile(r"^\s*DIMENSION\s*:", re.MULTILINE)
_SOLOMON = re.compile(r"^\s*VEHICLE\s+NUMBER\s+CAPACITY", re.MULTILINE)
_TYPES = [
    *("CVRP", "VRP", "ACVRP", "OVRP", "VRPTW", "CVRPTW", "MDVRP", "MDVRPTW", "PCVRP", "PCVRPTW"),
    *("HFVRP", "SDVRPTW"),
]
_UNDERSTOOD = {
    *("NAME", "COMMENT", "TYPE", "DIMENSION", "VEHICLES", "CAPACITY", "SERVICE_TIME"),
    *("NODE_COORD_TYPE", "DISPLAY_DATA_TYPE", "EDGE_WEIGHT_TYPE", "EDGE_WEIGHT_FORMAT"),
    *("NODE_COORD_SECTION", "DISPLAY_DATA_SECTION", "EDGE_WEIGHT_SECTION", "DEPOT_SECTION"),
    *("DEMAND_SECTION", "TIME_WINDOW_SECTION", "SERVICE_TIME_SECTION", "PRIZE_SECTION"),
    *FLEET_FIELDS,
}


@dataclass(frozen=True)
class _Instance:
    """What either format says. Arrays and `depots` go by the rank of the node's number."""

    name: str
    fleet: Fleet
    nodes: list[float]
    depots: list[int]
    demand: np.ndarray
    service: np.ndarray
    windows: np.ndarray | None
    xy: np.ndarray
    km: np.ndarray | None
    """None: the exact straight line."""
    open_routes: bool = False
    prizes: np.ndarray | None = None


def _text(content: bytes) -> str:
    text = content.decode(json.detect_encoding(content), errors="replace")
    return "\n".join(text.splitlines())


def is_instance(content: bytes) -> bool:
    start = _text(content[:4000])
    return bool(_VRPLIB.search(start) or _SOLOMON.search(start))


def parse_instance(content: bytes) -> Scenario:
    text = _text(content)
    try:
        return _scenario(_vrplib(VrplibText(text)) if _VRPLIB.search(text) else _solomon(text))
    except InputError:
        raise
    except (ValueError, RuntimeError, IndexError) as error:
        raise InputError(
            f"not a whole Solomon or VRPLIB file ({error}). Download it again."
        ) from None


def _solomon(text: str) -> _Instance:
    nodes = _solomon_nodes(text)
    _check_size(len(nodes))
    check_distinct(nodes, "CUSTOMER")
    data, order = parse_solomon(text, compute_edge_weights=False), np.argsort(nodes)
    xy, demand, service, windows = (
        np.asarray(data[key], dtype=float)[order]
        for key in ("node_coord", "demand", "service_time", "time_window")
    )
    return _Instance(
        name=str(data["name"]),
        fleet=Fleet.alike(Kind(float(data["capacity"])), int(data["vehicles"]), [0]),
        nodes=sorted(nodes),
        depots=[0],
        demand=demand,
        service=service,
        windows=windows,
        xy=xy,
        km=_rounded_distances(xy, timed=True),
    )


def _solomon_nodes(text: str) -> list[float]:
    """The library drops the customers' numbers, and reads what is not a whole number as -1."""
    lines = [(n, line) for n, line in enumerate(text.splitlines(), 1) if line.strip()]
    for number, line in lines[6:]:
        if not re.fullmatch(r"\s*(-?\d+\s+){6}-?\d+\s*", line):
            raise InputError(f"line {number}: a customer needs seven whole numbers. Mend the row.")
    return [float(line.split()[0]) for _, line in lines[6:]]


def _vrplib(file: VrplibText) -> _Instance:
    kind = file.word("TYPE", "CVRP").upper()
    _check_supported(file, kind)
    _check_size(size := file.count("DIMENSION"))
    nodes = file.nodes()
    depots = _depots(file, nodes)
    timed = kind.endswith("TW") or "TIME_WINDOW_SECTION" in file
    exact = any(name in file for name in FLEET_FIELDS)
    km = _distances(file, timed, exact)
    prized = kind.startswith("PC") or "PRIZE_SECTION" in file
    return _Instance(
        name=file.word("NAME", ""),
        fleet=read_fleet(file, nodes, depots),
        nodes=nodes,
        depots=depots,
        demand=file.table("DEMAND_SECTION", "demand")[:, 0],
        service=_service_times(file, size, depots),
        windows=file.table("TIME_WINDOW_SECTION", "earliest", "latest") if timed else None,
        xy=_positions(file, km),
        km=km,
        open_routes=kind == "OVRP",
        prizes=file.table("PRIZE_SECTION", "prize")[:, 0] if prized else None,
    )


def _positions(file: VrplibText, km: np.ndarray | None) -> np.ndarray:
    if km is None or "NODE_COORD_SECTION" in file:
        return file.table("NODE_COORD_SECTION", "x", "y")
    if "DISPLAY_DATA_SECTION" in file:
        return file.table("DISPLAY_DATA_SECTION", "x", "y")
    return _sketch(km)


def _check_supported(file: VrplibText, kind: str) -> None:
    if kind not in _TYPES:
        raise InputError(f"TYPE {kind} is not supported. Use JSON, or one of {listed(_TYPES)}.")
    if unknown := [name for name in file.names() if name not in _UNDERSTOOD]:
        raise InputError(f"{unknown[0]} is not supported. Remove it to plan without, or use JSON.")
    if kind == "OVRP" and "TIME_WINDOW_SECTION" in file:  # unclear what the depot's window limits
        raise InputError("TYPE OVRP with a TIME_WINDOW_SECTION is not supported. Use JSON.")


def _check_size(nodes: int) -> None:
    if nodes > MOST_POINTS + 1:
        raise InputError(f"has {nodes:,} nodes; the limit is {MOST_POINTS:,} points. Split it.")


def _depots(file: VrplibText, nodes: list[float]) -> list[int]:
    if "DEPOT_SECTION" not in file:
        return [0]
    depots = [node for node in file.numbers("DEPOT_SECTION") if node != -1]  # -1 ends the list
    rank = {node: at for at, node in enumerate(nodes)}
    strays = [node for node in depots if node not in rank]
    if strays or not depots:
        named = f"node {strays[0]:g}, which the file lacks" if strays else "no node"
        raise InputError(
            f"DEPOT_SECTION names {named}. Write the depot's number, "
            f"from {nodes[0]:g} to {nodes[-1]:g}."
        )
    return [rank[node] for node in depots]


def _service_times(file: VrplibText, size: int, depots: list[int]) -> np.ndarray:
    if "SERVICE_TIME_SECTION" in file:
        if "SERVICE_TIME" in file:
            raise InputError("SERVICE_TIME and SERVICE_TIME_SECTION are both given. Keep one.")
        return file.table("SERVICE_TIME_SECTION", "service time")[:, 0]
    service = np.full(size, file.number("SERVICE_TIME") if "SERVICE_TIME" in file else 0.0)
    service[depots] = 0
    return service


def _distances(file: VrplibText, timed: bool, exact: bool) -> np.ndarray | None:
    has_matrix = "EDGE_WEIGHT_SECTION" in file
    kind = file.word("EDGE_WEIGHT_TYPE", "EXPLICIT" if has_matrix else "EUC_2D").upper()
    if kind == "EXPLICIT":
        km = file.matrix()
        np.fill_diagonal(km, 0)  # some files hold a filler there, such as 9999
        return km
    if kind != "EUC_2D":
        raise InputError(f"EDGE_WEIGHT_TYPE {kind} is not supported. Use EUC_2D or EXPLICIT.")
    if has_matrix:
        raise InputError(
            "EDGE_WEIGHT_SECTION gives distances, and EDGE_WEIGHT_TYPE EUC_2D says to work them "
            "out. Remove the section, or write EXPLICIT."
        )
    return None if exact else _rounded_distances(file.table("NODE_COORD_SECTION", "x", "y"), timed)


def _exact_distances(xy: np.ndarray) -> np.ndarray:
    x, y = xy.T
    return np.sqrt((x[:, None] - x) ** 2 + (y[:, None] - y) ** 2)


def _rounded_distances(xy: np.ndarray, timed: bool) -> np.ndarray:
    """Rounded as the published best solutions are, so that costs compare."""
    exact = _exact_distances(xy)
    return np.floor(exact * 10) / 10 if timed else np.floor(exact + 0.5)


def _check_depots(instance: _Instance) -> None:
    """A depot that needs something is most likely a customer, named by a slip in the numbering."""
    for depot in instance.depots:
        for what, values in (("demand", instance.demand), ("service time", instance.service)):
            if values[depot]:
                raise InputError(
                    f"node {instance.nodes[depot]:g} is a depot, and has a {what} of "
                    f"{values[depot]:g}. Check which node is the depot, or make that 0."
                )


def _priority(instance: _Instance, rank: int) -> float:
    """A prize is the shortage penalty of a point's whole demand."""
    if instance.prizes is None:
        return 1.0
    prize, demand = instance.prizes[rank], instance.demand[rank]
    if prize and not demand:
        raise InputError(
            f"node {instance.nodes[rank]:g} has a prize and no demand, so nothing would be lost "
            "by leaving it out. Give it a demand."
        )
    return float(prize / demand) if prize else 0.0


def _scenario(instance: _Instance) -> Scenario:
    _check_depots(instance)
    ids = [str(rank) for rank in range(len(instance.nodes))]
    windows = [(0, None)] * len(ids) if instance.windows is None else instance.windows.tolist()
    start = min(windows[depot][0] for depot in instance.depots)

    centers, points = [], []
    for rank, (x, y) in enumerate(instance.xy.tolist()):
        site = {"id": ids[rank], "x": x, "y": y}
        opens, closes = windows[rank]
        if rank in instance.depots:
            hours = {"opens": opens if opens > start else 0, "closes": closes}
            centers.append({**site, "vehicles": instance.fleet.at(rank), **hours})
            continue
        need = {"distribution": "fixed", "estimate": float(instance.demand[rank])}
        timing = {"earliest": opens, "latest": closes, "service": float(instance.service[rank])}
        terms = {
            "priority": _priority(instance, rank),
            "vehicle_types": instance.fleet.admitted(rank),
        }
        points.append({**site, **need, **timing, **terms})

    km, notes = instance.km, ""
    if instance.open_routes:
        km = _exact_distances(instance.xy) if km is None else km.copy()
        notes = "Routes are open: the way back to a center counts as 0 km."
        km[:, instance.depots] = 0
    travel = {"speed": 60} if km is None else {"matrix": {"ids": ids, "km": km, "minutes": km}}
    penalties = {"shortage": 0} if instance.prizes is None else {"shortage": 1, "unserved": 0}
    return Scenario.parse(
        {
            "name": instance.name,
            "notes": notes,
            "coordinates": "planar",
            "travel": travel,
            "penalties": {**penalties, "surplus": 0},
            "vehicle_types": instance.fleet.types(),
            "centers": centers,
            "points": points,
            "operation": {"now": start},
        }
    )


def _sketch(km: np.ndarray) -> np.ndarray:
    """Positions that roughly keep the distances (classical scaling), for the map only."""
    squares = ((km + km.T) / 2) ** 2
    centred = squares - squares.mean(axis=0) - squares.mean(axis=1)[:, None] + squares.mean()
    values, vectors = np.linalg.eigh(-centred / 2)
    return vectors[:, -2:] * np.sqrt(np.maximum(values[-2:], 0))
