"""The sheets of a scenario kept as a workbook. docs/export.md describes them."""

from evrp.model.record import Record
from evrp.model.roads import Closure
from evrp.model.sites import Center, Point, VehicleType
from evrp.model.supply import Supply

MARK, VALUE = "evrp scenario", "value"
SETTINGS = "Scenario"
LAYOUT_VERSION = "workbook.version"  # a row of the settings, left out for the first layout
LISTS: dict[str, tuple[str, type[Record]]] = {
    "points": ("Points", Point),
    "centers": ("Centers", Center),
    "vehicle_types": ("Vehicle types", VehicleType),
    "closures": ("Closures", Closure),
    "supplies": ("Supplies", Supply),
}
OPTIONAL_LISTS = ("closures", "supplies")
NEEDS = "Needs"  # a row for each point and supply
POINT, POINT_NAME, SUPPLY = "point", "point name", "supply"
MATRICES = {"km": "Matrix km", "minutes": "Matrix minutes"}
FLEET, STOCK = "vehicles: ", "stock: "
SPREAD_OUT = {"vehicles": FLEET, "stocks": STOCK}
"""A center's fields that have a column for each id, and how their headers start."""
ONLY_IF_USED = {
    *("max_km", "max_minutes", "mode", "available"),
    *("opening_cost", "vehicle_types", "lets_through"),
}
"""Columns that are left out while every row has the default."""
UNLIMITED = "unlimited"
ON_OWN_SHEETS = {*LISTS, *(f"travel.matrix.{field}" for field in ("ids", *MATRICES))}
