"""The sheets of a scenario kept as a workbook. docs/export.md describes them."""

from evrp.model.record import Record
from evrp.model.roads import Closure
from evrp.model.sites import Center, Point, VehicleType

MARK, VALUE = "evrp scenario", "value"
SETTINGS = "Scenario"
LAYOUT_VERSION = "workbook.version"  # a row of the settings, left out for the first layout
LISTS: dict[str, tuple[str, type[Record]]] = {
    "points": ("Points", Point),
    "centers": ("Centers", Center),
    "vehicle_types": ("Vehicle types", VehicleType),
    "closures": ("Closures", Closure),
}
MATRICES = {"km": "Matrix km", "minutes": "Matrix minutes"}
FLEET = "vehicles: "
ON_OWN_SHEETS = {*LISTS, *(f"travel.matrix.{field}" for field in ("ids", *MATRICES))}
