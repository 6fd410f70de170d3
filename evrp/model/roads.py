"""Which road network a scenario runs on, how fast, and where it is closed (docs/roads.md)."""

from typing import Annotated, Any, Literal

from pydantic import Field, field_validator

from evrp.model.fields import About
from evrp.model.record import Amount, Id, Positive, Record, Switch, refuse, suggestion

ROAD_SPEEDS = {
    "motorway": 80.0,
    "trunk": 70.0,
    "primary": 60.0,
    "secondary": 50.0,
    "tertiary": 40.0,
    "unclassified": 25.0,
    "residential": 25.0,
    "living_street": 10.0,
    "service": 15.0,
    "track": 10.0,
    "ferry": 8.0,
}
SURFACE_SPEEDS = {"paved": 90.0, "gravel": 50.0, "unpaved": 40.0, "dirt": 30.0, "sand": 15.0}
MOST_CORNERS = 200_000

Speed = Annotated[Positive, Field(ge=0.1, le=200)]

_SEQUENCES = (list, tuple)
# How deeply each kind of geometry nests its positions, and how many its innermost list needs.
_SHAPES = {
    "Point": (0, 0),
    "LineString": (1, 2),
    "MultiLineString": (2, 2),
    "Polygon": (2, 4),
    "MultiPolygon": (3, 4),
}


class Roads(Record):
    network: str = ""
    """The digest of an extract, or the name of a network that ships with evrp.

    A vehicle type may leave it out: it drives on the scenario's.
    """
    source: str = ""
    """A label: where the network came from."""
    speeds: dict[str, Speed] = Field(default_factory=dict)
    surface_speeds: dict[str, Speed] = Field(default_factory=dict)
    speed_factor: Annotated[Positive, Field(ge=0.001, le=100)] = 1.0
    tracks: Switch = False
    fords: Switch = True
    ferries: Switch = True
    off_road_speed: Speed = 10.0
    off_road_limit: Annotated[Amount, Field(le=100)] = 5.0
    weight: Annotated[
        Annotated[Positive, Field(le=1000)] | None,
        About(
            "Laden weight", "t", "Keeps it off weaker bridges. Blank: no limit applies.", since=2
        ),
    ] = None
    height: Annotated[
        Annotated[Positive, Field(le=20)] | None,
        About("Height", "m", "Keeps it out of lower passages. Blank: no limit applies.", since=2),
    ] = None
    inherited: Annotated[Switch, About("Follows the scenario", since=2)] = False
    """On a vehicle type: these are a copy of the scenario's settings, and change with them.

    The type has them only because a closure lets it through, so that it needs its own matrix.
    """

    @field_validator("network")
    @classmethod
    def _check_network(cls, name: str) -> str:
        # It becomes part of a file name.
        if not (name.isascii() and name.isalnum() and len(name) <= 64):
            raise refuse("is not the name of a road network. Let `evrp matrix --roads` fill it in.")
        return name

    @field_validator("speeds")
    @classmethod
    def _check_classes(cls, speeds: dict[str, float]) -> dict[str, float]:
        return _with_known_names(speeds, ROAD_SPEEDS, "road class")

    @field_validator("surface_speeds")
    @classmethod
    def _check_surfaces(cls, speeds: dict[str, float]) -> dict[str, float]:
        return _with_known_names(speeds, SURFACE_SPEEDS, "surface")


class Closure(Record):
    """A road (a line, or a point on it) or an area that is closed or slow."""

    id: Id
    name: str = ""
    active: Switch = True
    effect: Literal["closed", "slow"] = "closed"
    speed_factor: Annotated[Positive, Field(ge=0.01, le=1)] = 0.5
    """The share of the usual speed that is left, where the effect is "slow"."""
    geometry: dict[str, Any]
    lets_through: Annotated[
        tuple[Id, ...], About("Lets through", "", "Vehicle types that it does not affect.", since=2)
    ] = ()

    @property
    def label(self) -> str:
        return self.name or self.id

    @property
    def is_area(self) -> bool:
        return self.geometry["type"] in ("Polygon", "MultiPolygon")

    @field_validator("geometry")
    @classmethod
    def _check_geometry(cls, geometry: dict[str, Any]) -> dict[str, Any]:
        kind = geometry.get("type")
        if not isinstance(kind, str) or kind not in _SHAPES:
            raise refuse(f"must be a GeoJSON geometry. Use one of: {', '.join(_SHAPES)}.", "type")
        corners: list[list[float]] = []
        coordinates = _read_coordinates(geometry.get("coordinates"), *_SHAPES[kind], corners)
        if len(corners) > MOST_CORNERS:
            raise refuse(
                f"has {len(corners):,} corners; the limit is {MOST_CORNERS:,}. Simplify it."
            )
        return {"type": kind, "coordinates": coordinates}


def _with_known_names(
    speeds: dict[str, float], known: dict[str, float], noun: str
) -> dict[str, float]:
    for name in speeds:
        if name not in known:
            raise refuse(f"is not a known {noun}. {suggestion(name, known)}", name)
    return {name: speeds[name] for name in known if name in speeds}


def _read_coordinates(value: Any, depth: int, fewest: int, corners: list[list[float]]) -> list[Any]:
    if depth == 0:
        return _read_position(value)
    if not isinstance(value, _SEQUENCES) or len(value) < (fewest if depth == 1 else 1):
        raise refuse(
            "has too few positions for its type. A line needs 2, and the ring of an area 4.",
            "coordinates",
        )
    if depth == 1:
        corners += value
        return list(map(_read_position, value))
    return [_read_coordinates(part, depth - 1, fewest, corners) for part in value]


def _read_position(value: Any) -> list[float]:
    if isinstance(value, _SEQUENCES) and len(value) >= 2:
        lon, lat = value[0], value[1]
        numbers = (isinstance(lon, float) or type(lon) is int) and (
            isinstance(lat, float) or type(lat) is int
        )
        # A shape drawn across the 180th meridian runs past it.
        if numbers and -360 <= lon <= 360 and -90 <= lat <= 90:
            return [float(lon), float(lat)]
    raise refuse(
        f"{repr(value)[:40]} is not a position. Write [longitude, latitude] in degrees (WGS 84).",
        "coordinates",
    )
