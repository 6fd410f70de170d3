"""Solomon and VRPLIB benchmark files, as scenarios with fixed demand that cost only distance."""

import json
import re
from typing import Any

import numpy as np
from vrplib.parse import parse_solomon, parse_vrplib

from evrp.model.errors import InputError
from evrp.model.scenario import MOST_POINTS, Scenario

_VRPLIB = re.compile(r"^\s*DIMENSION\s*:", re.MULTILINE)
_SOLOMON = re.compile(r"^\s*VEHICLE\s+NUMBER\s+CAPACITY", re.MULTILINE)
_UNDERSTOOD = {
    *("name", "comment", "type", "dimension", "vehicles", "capacity", "depot", "demand"),
    *("node_coord", "node_coord_type", "display_data", "display_data_type"),
    *("edge_weight", "edge_weight_type", "edge_weight_format", "time_window", "service_time"),
}


def _text(content: bytes) -> str:
    text = content.decode(json.detect_encoding(content), errors="replace")
    return "\n".join(text.splitlines())


def is_instance(content: bytes) -> bool:
    start = _text(content[:4000])
    return bool(_VRPLIB.search(start) or _SOLOMON.search(start))


def parse_instance(content: bytes) -> Scenario:
    text = _text(content)
    try:
        if _VRPLIB.search(text):
            return _scenario(parse_vrplib(text, compute_edge_weights=False))
        _check_solomon_rows(text)
        return _scenario(parse_solomon(text, compute_edge_weights=False))
    except InputError:
        raise
    except KeyError as error:
        section = str(error.args[0]).upper()
        raise InputError(f"{section} is missing. Add it, or download the file again.") from None
    except (ValueError, RuntimeError, IndexError, TypeError) as error:
        raise InputError(
            f"not a whole Solomon or VRPLIB file ({error}). Download it again."
        ) from None


def _check_solomon_rows(text: str) -> None:
    """The library reads a cell that is not a whole number as -1, without a word."""
    lines = [(n, line) for n, line in enumerate(text.splitlines(), 1) if line.strip()]
    for number, line in lines[6:]:
        if not re.fullmatch(r"\s*(-?\d+\s+){6}-?\d+\s*", line):
            raise InputError(f"line {number}: a customer needs seven whole numbers. Mend the row.")


def _scenario(data: dict[str, Any]) -> Scenario:
    if unknown := sorted(data.keys() - _UNDERSTOOD):
        raise InputError(f"{unknown[0].upper()} is not supported. Remove it, or use JSON.")
    demand = np.asarray(data["demand"], dtype=float)
    size = data.get("dimension", len(demand))
    if len(demand) != size:
        raise InputError(f"DEMAND_SECTION has {len(demand)} rows for {size} nodes. Complete it.")
    if size > MOST_POINTS + 1:
        raise InputError(f"has {size:,} nodes; the limit is {MOST_POINTS:,} points. Split it.")
    km = _distances(data)
    xy = next((data[key] for key in ("node_coord", "display_data") if key in data), None)
    xy = _sketch(km) if xy is None else np.asarray(xy, dtype=float)
    service = np.broadcast_to(np.asarray(data.get("service_time", 0), dtype=float), size)
    windows = np.asarray(data["time_window"], float).tolist() if "time_window" in data else None
    depots = [int(node) for node in data.get("depot", [0])]
    fleet = {"truck": int(data.get("vehicles", size))}

    centers, points = [], []
    for node in range(size):
        site = {"id": str(node), "x": float(xy[node, 0]), "y": float(xy[node, 1])}
        opens, closes = windows[node] if windows else (None, None)
        if node in depots:
            centers.append({**site, "vehicles": fleet, "closes": closes})
            continue
        need = {"distribution": "fixed", "estimate": float(demand[node])}
        timing = {"earliest": opens, "latest": closes, "service": float(service[node])}
        points.append({**site, **need, **timing})
    truck = {"id": "truck", "capacity": float(data["capacity"]), "fixed_cost": 0, "cost_per_km": 1}
    return Scenario.parse(
        {
            "name": str(data.get("name", "")),
            "coordinates": "planar",
            "travel": {"matrix": {"ids": [str(n) for n in range(size)], "km": km, "minutes": km}},
            "penalties": {"shortage": 0, "surplus": 0},
            "vehicle_types": [truck],
            "centers": centers,
            "points": points,
            "operation": {"now": min(windows[node][0] for node in depots) if windows else 0},
        }
    )


def _distances(data: dict[str, Any]) -> np.ndarray:
    """Rounded as the published best solutions are, so that costs compare."""
    if "edge_weight" in data:
        return np.asarray(data["edge_weight"], dtype=float)
    kind = data.get("edge_weight_type", "EUC_2D")
    if kind != "EUC_2D":
        raise InputError(f"EDGE_WEIGHT_TYPE {kind} is not supported. Use EUC_2D or EXPLICIT.")
    x, y = np.asarray(data["node_coord"], dtype=float).T
    exact = np.sqrt((x[:, None] - x) ** 2 + (y[:, None] - y) ** 2)
    return np.floor(exact * 10) / 10 if "time_window" in data else np.floor(exact + 0.5)


def _sketch(km: np.ndarray) -> np.ndarray:
    """Positions that roughly keep the distances (classical scaling), for the map only."""
    squares = ((km + km.T) / 2) ** 2
    centred = squares - squares.mean(axis=0) - squares.mean(axis=1)[:, None] + squares.mean()
    values, vectors = np.linalg.eigh(-centred / 2)
    return vectors[:, -2:] * np.sqrt(np.maximum(values[-2:], 0))
